PYTHON ?= python3
READY := .venv/.ready
BIN := $(CURDIR)/.venv/bin
RUN := PATH="$(BIN):$$PATH" PYTHONPATH="$(CURDIR)/notebooks" env -u MPLBACKEND
PYTEST := OPENBLAS_NUM_THREADS=1 pytest -q -n 2

.PHONY: all table5 sensitivities book test test-all studies bench notebooks
.NOTPARALLEL:

all: table5 book

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "The book needs Python 3.11 to 3.14, as in: make PYTHON=python3.13")'
	"$(BIN)/python" -m pip --version > /dev/null 2>&1 || $(PYTHON) -m venv --clear .venv
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt
	@# pip would compile on one core, and the packages' own tests as well.
	-@"$(BIN)/python" -m compileall -qq -j 0 -x /tests/ .venv/lib isru
	touch $@

table5: $(READY)
	@$(RUN) python -m studies.table5

# Figs. 9-13 through notebooks/sweep.ipynb, and then the chapters that show them.
sensitivities: $(READY)
	@$(RUN) python -m studies.sensitivities
	@$(RUN) python -m studies.refresh sensitivity claims index

# From scratch, since a second build passes over warnings that the first gave.
# BOOK_REPOSITORY=https://github.com/OWNER/NAME adds a link to it, and Binder buttons.
book: $(READY)
	rm -rf _build && mkdir _build
	@$(RUN) python -m studies.book_config > _build/config.yml
	@$(RUN) jupyter-book build --config _build/config.yml --warningiserror --keep-going --quiet . > /dev/null
	@echo "The book is in _build/html/index.html"

# The linters run beside the book's build, which uses one core.
# compare.ipynb repeats large solves, so test-all checks it, in an empty folder.
test: $(READY)
	@$(RUN) sh -c 'ruff check . && ruff format --check . && mypy && lint-imports --no-logo' & linters=$$!; \
	$(MAKE) --no-print-directory book; built=$$?; wait $$linters && exit $$built
	@$(RUN) $(PYTEST) --dist loadfile --no-loadscope-reorder -m "not extended" --nbval --nbval-current-env \
		--ignore notebooks/compare.ipynb notebooks tests

# Also the checks that start a whole tool or repeat a large solve. Gurobi is kept apart, or
# cvxpy would make it the default solver. It is not pinned, because its free licence expires.
test-all: test
	@$(RUN) $(PYTEST) -m extended -k "not GUROBI"
	@"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --upgrade --target .venv/gurobi gurobipy
	@PYTHONPATH="$(CURDIR)/.venv/gurobi" "$(BIN)/pytest" -q -m extended -k GUROBI

# ONLY="stress sized" limits this to some studies; for `notebooks`, to some notebooks.
studies: $(READY)
	@$(RUN) python -m studies $(ONLY)

bench: $(READY)
	@$(RUN) python -m studies.benchmark $(ONLY)

# Refreshes what is committed but generated: the notebooks' outputs and the JSON Schemas.
notebooks: $(READY)
	@$(RUN) isru schema > book/static/scenario.schema.json
	@$(RUN) isru schema --futures > book/static/futures.schema.json
	@# compare.ipynb would reuse its saved runs, even after a change to the model.
	@rm -rf notebooks/comparison
	@$(RUN) python -m studies.refresh $(ONLY)
