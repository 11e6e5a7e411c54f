"""Imports go one way, and the book's tables of the package are true."""

import ast
import importlib
import re

import pytest
from builders import ROOT

import isru

ORDER = [
    *("errors", "disk", "scenario", "examples", "network", "futures", "cash", "plan", "hedged", "audit", "model"),
    *("milp", "search", "solver", "paper", "plots", "store", "sweeps", "cli"),
]


def parts_imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "isru":
            yield from node.module.split(".")[1:2] or [name.name for name in node.names]


@pytest.mark.parametrize("part", ORDER)
def test_imports_go_one_way(part):
    files = [*(ROOT / "isru").glob(f"{part}.py"), *(ROOT / "isru").glob(f"{part}/*.py")]
    imported = {name for path in files for name in parts_imported(path)}
    assert files
    assert imported <= set(ORDER[: ORDER.index(part) + 1])
    if part == "audit":
        assert not imported & {"network", "model"}
        assert not any("scenario.curves" in path.read_text() for path in files)
    if part == "milp":
        assert imported <= {"errors", "milp"}
    if part in ("network", "model", "milp", "search", "solver"):
        assert not any(re.search("moon|lunar|eml1|oxygen", path.read_text(), re.I) for path in files)


def test_the_studies_use_only_the_public_interface():
    reference = (ROOT / "book/api.md").read_text()
    # The benchmark times the building of a hedge, which has no public name.
    building = {"futures.load_futures", "model.ties.Ties", "search.strategy.Tuned", "solver.task.Task"}
    for path in (ROOT / "notebooks/studies").glob("*.py"):
        tree = ast.parse(path.read_text())
        used = set(re.findall(r"\bisru(?:\.paper|\.plots|\.audit)?\.\w+", path.read_text()))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "isru":
                used |= {f"{node.module}.{name.name}" for name in node.names}
        if path.name == "benchmark.py":
            used -= {f"isru.{name}" for name in building} | {f"isru.{name.split('.')[0]}" for name in building}
        assert not {name for name in used if name not in reference}, path.name


def test_the_equation_table_is_true():
    rows = re.findall(
        r"^\| ([\d–, ]+) \|.*\| `(.+)` \| \[.+\]\((.+)\) \| `(.+)::(.+)` \|$",
        (ROOT / "book/equations.md").read_text(),
        re.M,
    )
    covered = []
    for numbers, function, chapter, test_file, test in rows:
        for span in numbers.split(", "):
            first, _, last = span.partition("–")
            covered += range(int(first), int(last or first) + 1)
        module, _, name = function.rpartition(".")
        cited = re.findall(r"\d+", getattr(importlib.import_module(f"isru.{module}"), name).__doc__)
        assert set(cited) & set(map(str, range(covered[-1] - 12, covered[-1] + 12))), (
            f"{function} cites no such equation"
        )
        assert (ROOT / "book" / chapter).exists()
        assert f"def {test}(" in (ROOT / "tests" / test_file).read_text()
    assert sorted(covered) == list(range(1, 41))


def test_the_public_names_are_documented():
    reference = (ROOT / "book/api.md").read_text()
    for name in isru.__all__:
        assert getattr(isru, name)
        assert f"isru.{name}" in reference
