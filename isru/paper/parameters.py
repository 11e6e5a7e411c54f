"""Checks on the parameters of the notebooks that papermill runs.

papermill itself only warns about a misspelt parameter, and runs on with the default.
"""

import inspect
import sys
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

from isru.errors import InputError, InputWarning
from isru.examples import path_of
from isru.paper.campaign import case
from isru.paper.misspelt import unknown_parameters
from isru.scenario import Scenario, load


def path(name: str, value: Any) -> str | None:
    """Return a notebook parameter that names a file or a folder, as text.

    Parameters
    ----------
    name : str
        The parameter's name, for the warning.
    value : object
        The parameter's value, as papermill passed it.

    Returns
    -------
    str or None
        The path, or None if the value is None, False or empty.

    Warns
    -----
    InputWarning
        If the value is a number. papermill turns a name such as ``0`` or ``2026_12_21``
        into a number, which may not be spelt as the name was.
    """
    if isinstance(value, Real) and value is not False:
        message = (
            f"{name}: came as the number {value}, which may not be how it was written; "
            "pass it with -r, not -p"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        # papermill's console does not show a cell's warnings.
        print(f"warning: {message}", file=sys.__stderr__)
        return str(value)
    return str(value) if value else None


def requested(namespace: Mapping[str, Any]) -> Scenario:
    """Return the scenario that the parameters of ``case.ipynb`` ask for.

    Parameters
    ----------
    namespace : mapping
        The notebook's variables, from ``globals()``. It must have ``scenario``, and
        may have ``out`` and any argument of :func:`isru.paper.case`.

    Returns
    -------
    Scenario
        The file that ``scenario`` names or, if it names none, the paper's case.

    Raises
    ------
    InputError
        If a parameter is unknown or not valid, the file is not a valid scenario, or an
        argument of the paper's case is changed although a file is given.
    """
    parameters = inspect.signature(case).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    defaults["architecture"] = "distributed"
    problems = unknown_parameters(namespace, [*defaults, "scenario", "out"])
    # A copy of the notebook from an earlier release lacks the parameters added since.
    arguments = {
        name: namespace.get(name, default) for name, default in defaults.items()
    }
    file = path("scenario", namespace["scenario"])
    if file:
        for name, default in defaults.items():
            if arguments[name] != default:
                problems.append(f"{name}: has no effect when a scenario file is given")
    try:
        scenario = load(file) if file else case(**arguments)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    return scenario


def requested_hedge(namespace: Mapping[str, Any]) -> tuple[Scenario, str]:
    """Return the scenario and futures that the parameters of ``hedge.ipynb`` ask for.

    Parameters
    ----------
    namespace : mapping
        The notebook's variables, from ``globals()``. It must have ``scenario`` and
        ``futures``. If neither names a file, the Mars example is used.

    Returns
    -------
    scenario : Scenario
        The scenario to hedge.
    futures : str
        The path of the futures file, which is not read here.

    Raises
    ------
    InputError
        If a parameter is unknown, only one of the two files is given, or the scenario
        file is not a valid scenario.
    """
    known = ["scenario", "futures", "values", "gap", "time_limit", "out"]
    problems = unknown_parameters(namespace, known)
    scenario_file = path("scenario", namespace["scenario"])
    futures_file = path("futures", namespace["futures"])
    if bool(scenario_file) != bool(futures_file):
        problems.append(
            "scenario and futures: give both files, or neither for the Mars example"
        )
    if problems:
        raise InputError(*problems)
    if scenario_file and futures_file:
        return load(scenario_file), futures_file
    return load(path_of("mars")), str(path_of("mars", futures=True))


def check_sweep(namespace: Mapping[str, Any], known: list[str] | None = None) -> None:
    """Check that a notebook that sweeps was given only the parameters that it takes.

    Parameters
    ----------
    namespace : mapping
        The notebook's variables, from ``globals()``.
    known : list of str, optional
        The notebook's parameters. The default is those of ``sweep.ipynb``.

    Raises
    ------
    InputError
        If a parameter is unknown.
    """
    known = known or ["parameter", "values", "reading", "years", "time_limit", "out"]
    problems = unknown_parameters(namespace, known)
    if problems:
        raise InputError(*problems)
