"""The package on its own, installed outside the checkout with none of the book's dependencies; and their pins."""

import json
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import requires

import pytest
from builders import EXPECTED, ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def sh(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.extended
def test_wheel_and_git_url_with_every_dependency_at_its_floor(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each command compiles pandas and cvxpy again
    source, venv = tmp_path / "source", tmp_path / "venv"
    shutil.copytree(ROOT / "isru", source / "isru", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = [
        "git",
        "-C",
        source,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for step in (["init"], ["add", "."], ["commit", "-m", "Package"]):
        sh(*git, *step)
    sh(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    sh(sys.executable, "-m", "venv", venv)

    pip = [venv / "bin/python", "-m", "pip"]
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    floors = [requirement.split(",")[0].replace(">=", "==") for requirement in declared]
    assert all("==" in floor for floor in floors)
    # NumPy 2.0 and pandas 2.2.2 have no wheels for Python 3.13 or later, where the newest versions are used instead.
    versions = floors if sys.version_info < (3, 13) else declared
    sh(*pip, "install", "--no-compile", "--only-binary", ":all:", *versions)
    installed = sh(*pip, "freeze")
    for origin in (next(tmp_path.glob("isru-*.whl")), f"git+{source.as_uri()}"):
        sh(*pip, "install", "--no-compile", origin)
        assert not {"jupyter-book", "papermill", "pytest"} & set(sh(*pip, "list").split())
        (tmp_path / "mine.yaml").write_text(sh(venv / "bin/isru", "example", "starter", cwd=tmp_path))
        result = json.loads(sh(venv / "bin/isru", "solve", "mine.yaml", "--json", "--out", "plan", cwd=tmp_path))
        assert result["total_cost_usd"] == pytest.approx(EXPECTED["one_leg.yaml"]["total_cost_usd"])
        assert subprocess.run([venv / "bin/isru", "solve"], capture_output=True).returncode == 2
        assert "passed" in sh(venv / "bin/isru", "audit", "plan", cwd=tmp_path)
        sh(venv / "bin/isru", "report", "plan", cwd=tmp_path)  # it needs the templates and the script
        assert "vegaEmbed(chart" in (tmp_path / "plan/report.html").read_text()
        sh(*pip, "uninstall", "--yes", "isru")
        assert not (venv / "bin/isru").exists()
    assert sh(*pip, "freeze") == installed  # so all of that ran at those versions


def needed_by(name):
    """The names of a package and of all that it needs here."""
    found, waiting = set(), [(name, frozenset())]
    while waiting:
        name, extras = each = waiting.pop()
        if each not in found:
            found.add(each)
            for needed in map(Requirement, requires(name) or ()):
                if not needed.marker or any(needed.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
                    waiting.append((canonicalize_name(needed.name), frozenset(needed.extras)))
    return {name for name, _ in found}


@pytest.mark.skipif(sys.platform != "linux" or sys.version_info[:2] != (3, 11), reason="the pins are of this platform")
def test_all_that_builds_the_book_is_pinned():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pinned = {canonicalize_name(Requirement(line).name) for line in lines if "==" in line}
    needed = needed_by("jupyter-book") | needed_by("sphinx-mathjax-offline")
    assert {"myst-nb", "pydata-sphinx-theme"} <= needed <= pinned
