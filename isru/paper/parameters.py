"""Checks the parameters of the notebooks that papermill runs, since it only warns about a misspelt one."""

import inspect
import sys
import warnings
from collections.abc import Mapping
from numbers import Real
from types import ModuleType
from typing import Any

from isru.errors import InputError, InputWarning, suggest
from isru.examples import path_of
from isru.paper.campaign import case
from isru.scenario import Scenario, load

# What IPython and the notebook itself define.
NOT_PARAMETERS = {
    "In",
    "Out",
    "exit",
    "quit",
    "open",
    "get_ipython",
    "requested",
    "campaign",
    "folder",
    "plan",
}
NOT_PARAMETERS |= {"futures_file", "hedged"}


def path(name: str, value: Any) -> str | None:
    """A parameter that names a file or folder. papermill turns ``0`` or ``2026_12_21`` into a number."""
    if isinstance(value, Real) and value is not False:
        message = f"{name}: came as the number {value}, which may not be how it was written; pass it with -r, not -p"
        warnings.warn(message, InputWarning, stacklevel=2)
        print(
            f"warning: {message}", file=sys.__stderr__
        )  # papermill's console does not show a cell's warnings
        return str(value)
    return str(value) if value else None


def requested(namespace: Mapping[str, Any]) -> Scenario:
    """The scenario that a notebook's variables ask for."""
    defaults = {
        name: argument.default
        for name, argument in inspect.signature(case).parameters.items()
    }
    defaults["architecture"] = "distributed"
    problems = _misspelt(namespace, [*defaults, "scenario", "out"])
    # A copy of the notebook from an earlier release lacks the parameters added since.
    arguments = {
        name: namespace.get(name, default) for name, default in defaults.items()
    }
    if file := path("scenario", namespace["scenario"]):
        changed = [
            name for name, default in defaults.items() if arguments[name] != default
        ]
        problems += [
            f"{name}: has no effect when a scenario file is given" for name in changed
        ]
    try:
        scenario = load(file) if file else case(**arguments)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    return scenario


def requested_hedge(namespace: Mapping[str, Any]) -> tuple[Scenario, str]:
    """The scenario and the futures file that a notebook's variables ask for; by default, the Mars example's."""
    problems = _misspelt(
        namespace, ["scenario", "futures", "values", "gap", "time_limit", "out"]
    )
    file, futures = (
        path("scenario", namespace["scenario"]),
        path("futures", namespace["futures"]),
    )
    if bool(file) != bool(futures):
        problems.append(
            "scenario and futures: give both files, or neither for the Mars example"
        )
    if problems:
        raise InputError(*problems)
    return load(file or path_of("mars")), futures or str(path_of("mars", futures=True))


def check_sweep(namespace: Mapping[str, Any]) -> None:
    """Raise an InputError if a notebook's variables include one that ``sweep.ipynb`` does not take."""
    known = ["parameter", "values", "reading", "years", "time_limit", "out"]
    # `results` is the notebook's own, and is still there when a cell is run twice.
    problems = _misspelt(
        {name: value for name, value in namespace.items() if name != "results"}, known
    )
    if problems:
        raise InputError(*problems)


def _misspelt(namespace: Mapping[str, Any], known: list[str]) -> list[str]:
    return [
        f"unknown parameter '{name}'; {suggest(name, known)}"
        for name, value in namespace.items()
        if name not in {*known, *NOT_PARAMETERS}
        and not name.startswith("_")
        and not isinstance(value, ModuleType)
        and not callable(value)
    ]
