# Publishing needs Settings > Pages > Source set to "GitHub Actions".
name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "0 5 * * 1"

permissions:
  contents: read

jobs:
  test:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Run every check, nbval included, and build the book
        run: make test test-all
        env:
          BOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
          CHROMIUM: /usr/bin/google-chrome
          ISRU_NEED_BROWSER: "1"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The package uses some of cvxpy's internals, which a new release may change.
  newest:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Run the quick tests with the newest cvxpy and HiGHS
        run: |
          pip install -r requirements.txt
          pip install --upgrade "cvxpy<2" highspy
          pytest -q -n 2

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
