"""A notebook refuses a misspelt parameter, and leaves every other variable alone."""

import sys

import nbformat
import papermill
import pytest
from builders import CASES
from IPython.core.interactiveshell import InteractiveShell
from papermill.translators import translate_parameters
from traitlets.config import Config

import isru
from isru.paper.parameters import check_sweep, requested, requested_hedge
from studies.notebook import NOTEBOOKS, run_notebook


def parameters_of(name):
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells
    return next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ()))


def injected(**parameters):
    return translate_parameters("python3", "python", parameters)


CASE = parameters_of("case")
PATHS = injected(PAPERMILL_INPUT_PATH="a", PAPERMILL_OUTPUT_PATH="b")
OWN = "year = 2030\nscenario2 = 'b.yaml'\nheading = 'Notes'\noutput = value = result = 1"


@pytest.fixture
def after(tmp_path, monkeypatch):
    """Returns the globals of IPython after these cells, and after a startup file."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it

    def after(*cells, store_history=True):
        config = Config(HistoryManager={"enabled": False})
        shell = InteractiveShell(config=config, ipython_dir=str(tmp_path), user_ns={"G0": 9.80665})
        for cell in cells:
            shell.run_cell(cell, store_history=store_history)
        return shell.user_ns

    return after


@pytest.mark.parametrize(("name", "check"), [("case", requested), ("hedge", requested_hedge), ("sweep", check_sweep)])
def test_other_variables_are_left_alone(after, name, check):
    check(after(OWN, parameters_of(name) + "\nnote = 'mine'", PATHS, OWN, "not Python"))
    with pytest.raises(isru.InputError, match="unknown parameter 'G0'.*\nunknown parameter 'folder'"):
        check(after(parameters_of(name), injected(G0=1, folder="a")))


@pytest.mark.parametrize(
    "cells",
    [
        [CASE, injected(year=4)],
        [CASE.replace("years =", "year =")],
        [CASE + "\nYears = 4"],
        [CASE, "yeras = 4"],
    ],
)
def test_a_misspelt_parameter_fails(after, cells):
    with pytest.raises(isru.InputError, match="unknown parameter '.*'; did you mean 'years'"):
        requested(after(*cells))


def test_a_mistake_can_be_mended_and_a_copy_can_add_parameters(after):
    wanted = isru.paper.case("distributed", years=4)
    assert requested(after(CASE + "\nyeras = 4", CASE + "\nyears = 4")) == wanted
    assert requested(after(CASE + "\nlabel = ''", injected(label="mine", years=4))) == wanted


def test_without_a_record_of_the_cells(after):
    assert requested(after(CASE, "note = 1", store_history=False)) == isru.paper.case("distributed")
    with pytest.raises(isru.InputError, match="unknown parameter 'yeras'"):
        requested(after(CASE, "yeras = 4", store_history=False))
    with pytest.raises(isru.InputError, match="unknown parameter 'note'"):
        requested({"scenario": None, "note": 1})


@pytest.mark.extended
def test_through_papermill_with_its_paths_and_a_startup_file(tmp_path, monkeypatch):
    (startup := tmp_path / "profile_default" / "startup").mkdir(parents=True)
    (startup / "00-mine.py").write_text("G0 = 9.80665\n")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    given = {"scenario": str(CASES / "one_leg.yaml"), "PAPERMILL_OUTPUT_PATH": "run.ipynb"}
    run_notebook("case.ipynb", tmp_path / "run.ipynb", tmp_path, out="plan", **given)
    assert isru.load_plan(tmp_path / "plan").found
    with pytest.raises(papermill.PapermillExecutionError, match="unknown parameter 'launch_price'"):
        run_notebook("case.ipynb", tmp_path / "run.ipynb", tmp_path, launch_price=1, **given)
