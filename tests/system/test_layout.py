"""The core stands alone, and the book's tables of the package are true. import-linter checks the layers."""

import importlib
import json
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from builders import CASES, EXPECTED, ROOT

CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
(CORE_RULE,) = (contract for contract in CONTRACTS if contract["id"] == "core")
OPTIONAL = [module.removeprefix("isru.") for module in CORE_RULE["forbidden_modules"]]


def copy_without(folders, tmp_path):
    shutil.copytree(ROOT / "isru", tmp_path / "isru")
    for folder in folders:
        for path in (tmp_path / "isru" / folder).glob("*.py"):  # as git does, this leaves any __pycache__
            path.unlink()


def run_copy(script, tmp_path, *arguments):
    checked = f"import isru; assert isru.__file__.startswith({str(tmp_path)!r}); {script}"
    return subprocess.run([sys.executable, "-c", checked, *arguments], cwd=tmp_path, capture_output=True, text=True)


@pytest.mark.extended
@pytest.mark.parametrize("name", ["one_leg_sized.yaml", "sorties_infeasible.yaml"])
def test_the_core_solves_without_the_optional_folders(name, tmp_path):
    copy_without(OPTIONAL, tmp_path)
    done = run_copy("from isru.cli import main; main()", tmp_path, "solve", CASES / name, "--json")
    assert done.stderr == ""
    result, expected = json.loads(done.stdout), EXPECTED[name]
    assert (result["status"], result["causes"]) == (expected["status"], [])
    best = expected["total_cost_usd"]
    assert result["total_cost_usd"] == (best and pytest.approx(best, rel=1e-4))


@pytest.mark.extended
def test_hedging_works_without_the_other_optional_folders(tmp_path):
    copy_without(set(OPTIONAL) - {"hedging"}, tmp_path)
    script = "print(round(isru.hedge(isru.example('well'), 'isru/examples/well.futures.yaml').total_cost_usd))"
    assert run_copy(script, tmp_path).stdout == "12000\n"


@pytest.mark.parametrize("part", ["network.py", "model", "milp", "solver", "search"])
def test_the_solver_path_knows_no_case_by_name(part):
    files = [path for path in (ROOT / "isru").rglob("*.py") if path.relative_to(ROOT / "isru").parts[0] == part]
    assert files
    assert not [path for path in files if re.search("moon|lunar|eml1|oxygen", path.read_text(), re.I)]


def test_the_guide_lists_every_part_of_the_package():
    guide = (ROOT / "book/contributing.md").read_text()
    parts = [f"{path.parent.name}/" for path in (ROOT / "isru").glob("*/__init__.py")]
    parts += [path.name for path in (ROOT / "isru").glob("[a-z]*.py")]
    assert not [part for part in parts if f"`{part}`" not in guide]


def equation_numbers(text):
    """The numbers in "4, 32" or "(6)-(10) and (15)"."""
    spans = re.findall(r"(\d+)\)?(?:[-–]\(?(\d+))?", text)
    return [number for first, last in spans for number in range(int(first), int(last or first) + 1)]


def test_the_equation_table_is_true():
    row = r"^\| ([\d–, ]+) \|.*\| `(.+)` \| \[.+\]\((.+)\) \| `(.+)::(.+)` \|$"
    covered = []
    for numbers, function, chapter, test_file, test in re.findall(row, (ROOT / "book/equations.md").read_text(), re.M):
        covered += equation_numbers(numbers)
        module, _, name = function.rpartition(".")
        docstring = getattr(importlib.import_module(f"isru.{module}"), name).__doc__
        cited = " ".join(re.findall(r"Eqs?\.\s+((?:[\d(),\s-]|and)+)", docstring))
        assert set(equation_numbers(numbers)) <= set(equation_numbers(cited)), function
        assert (ROOT / "book" / chapter).exists()
        assert f"def {test}(" in (ROOT / "tests" / test_file).read_text()
    assert sorted(covered) == list(range(1, 41))


def test_the_papers_model_is_small():
    guide = (ROOT / "book/contributing.md").read_text().partition("## The paper in code")[2].partition("\n## ")[0]
    files = set(re.findall(r"`((?:model/)?\w+\.py)`", guide))
    assert len(files) == 12
    assert 1100 < sum(len((ROOT / "isru" / name).read_text().splitlines()) for name in files) < 1300


@pytest.mark.slow
def test_building_the_papers_model_imports_none_of_the_toolkit():
    script = "import sys, isru; isru.Model(isru.paper.case('distributed')).problem(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "isru.model.framework" in loaded
    assert not [name for name in loaded if re.match(r"isru\.(milp|solver|search)", name)]
