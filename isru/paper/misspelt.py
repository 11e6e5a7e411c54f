"""Telling a notebook's misspelt parameter from its reader's own variables.

A notebook's globals also hold what IPython's startup files and the reader define. So
the names are taken from the cells that have been run, which IPython keeps in ``In``.
"""

import ast
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from types import ModuleType
from typing import Any

from isru.errors import suggest

INJECTED = "# Parameters\n"  # how the cell that papermill adds begins
PAPERMILL_PATHS = {"PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH"}
# What IPython and the notebooks themselves define.
NOTEBOOK_VARIABLES = {
    "In",
    "Out",
    "campaign",
    "folder",
    "plan",
    "futures_file",
    "hedged",
    "results",
}


def unknown_parameters(namespace: Mapping[str, Any], known: list[str]) -> list[str]:
    """Return a message for each name that is meant as a parameter but is not one."""
    cells = namespace.get("In") or []
    if any(_holds_parameters(_assigned(cell), known) for cell in cells):
        names = _meant_as_parameters(cells, known)
    elif "In" in namespace or "__builtins__" in namespace:  # as under %run
        names = [name for name in _variables(namespace) if _nearest(name, known)]
    else:  # a plain mapping, which holds nothing but parameters
        names = list(_variables(namespace))
    unknown = [
        name
        for name in dict.fromkeys(names)
        if name in namespace and name not in (*known, *PAPERMILL_PATHS)
    ]
    return [f"unknown parameter '{name}'; {suggest(name, known)}" for name in unknown]


def _meant_as_parameters(cells: list[str], known: list[str]) -> list[str]:
    """Return the names that papermill passed, and any typed for a known one."""
    declared: set[str] = set()  # a reader's copy may have parameters of its own
    meant: list[str] = []
    for cell in cells:
        names = _assigned(cell)
        if cell.startswith(INJECTED):
            meant += [name for name in names if name not in declared]
            continue
        declared.update(names)
        if _holds_parameters(names, known):  # to run it again is to start afresh
            meant = [name for name in names if _nearest(name, known)]
        else:
            meant += [name for name in names if _is_typo(name, known)]
    return meant


def _holds_parameters(names: list[str], known: list[str]) -> bool:
    """Return whether a cell that assigns these names is the cell of parameters."""
    return len(set(names) & set(known)) > len(known) / 2


def _assigned(cell: str) -> list[str]:
    """Return the names that a cell's own statements assign."""
    targets: list[ast.expr] = []
    with suppress(SyntaxError, ValueError):  # such a cell has assigned nothing
        for statement in ast.parse(cell).body:
            if isinstance(statement, ast.Assign):
                targets += statement.targets
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def _nearest(name: str, known: list[str]) -> str | None:
    """Return the parameter whose spelling is very close to a name's, or None."""
    return next(iter(get_close_matches(name.lower(), known, n=1, cutoff=0.8)), None)


def _is_typo(name: str, known: list[str]) -> bool:
    """Return whether a name is like ``yeras``, and not like ``year`` or ``years2``."""
    nearest = _nearest(name, known)
    if not nearest or nearest[0] != name[0]:
        return False
    return not (nearest.startswith(name) or name.startswith(nearest))


def _variables(namespace: Mapping[str, Any]) -> Iterator[str]:
    """Yield the names of a namespace's values, without those of the notebook's code."""
    for name, value in namespace.items():
        is_code = isinstance(value, ModuleType) or callable(value)
        if not (is_code or name.startswith("_") or name in NOTEBOOK_VARIABLES):
            yield name
