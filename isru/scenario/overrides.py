"""Changes addressed by a dotted key path, such as ``arcs.launch.cost_usd_per_kg``."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from isru.errors import InputError, InputWarning, suggest
from isru.scenario.fields import is_blank
from isru.scenario.schema import Scenario
from isru.scenario.text import KeyPath, parse


def parse_assignment(text: str, flag: str = "--set") -> tuple[str, Any]:
    """``KEY.PATH=VALUE`` from a command line; the value is YAML."""
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"{flag} {text}: expected KEY.PATH=VALUE")
    document = parse(value, f"{flag} {path}")
    if document.faults:
        raise InputError(
            *(
                f"{flag} {path}: {key[-1]}: repeated key"
                for _, key, _ in document.faults
            )
        )
    if not value.strip():  # as from a shell variable that is not set
        advice = f"write {path}=null if that is meant"
        warnings.warn(
            f"{flag} {path}: the value is empty, so the key is removed; {advice}",
            InputWarning,
            stacklevel=2,
        )
    return path.strip(), document.data


def plain_copy(data: Any) -> Any:
    """A copy in Python's own types, as JSON can hold."""
    if isinstance(data, np.generic | np.ndarray):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {str(key): plain_copy(value) for key, value in data.items()}
    return (
        [plain_copy(value) for value in data]
        if isinstance(data, list | tuple | range)
        else data
    )


def assign(data: dict[str, Any], dotted: str, value: Any) -> KeyPath:
    """Set one value in place, or remove it if the value is None. Returns the path it found."""
    parent: Any = data
    words = dotted.split(".")
    path: KeyPath = ()
    while True:
        key, words = _next_key(parent, words, names=len(path) == 1)
        path = (*path, key)
        present = isinstance(key, int) or key in parent
        # A misspelt name must not quietly make a new entry, nor quietly remove nothing.
        if not present and len(path) == 2 and (words or is_blank(value)):
            raise ValueError(f"{path[0]} has no '{key}'; {suggest(key, parent)}")
        if not present and len(path) == 1 and str(key).lower() not in Scenario.keys():  # noqa: SIM118
            raise ValueError(f"unknown key '{key}'; {suggest(key, Scenario.keys())}")
        if not words:
            break
        if not present or is_blank(parent[key]):
            parent[key] = {}
        parent = parent[key]
    if is_blank(value) and present:
        del parent[key]
    else:
        parent[key] = plain_copy(value)
    return path


def _next_key(
    parent: Any, words: list[str], names: bool
) -> tuple[str | int, list[str]]:
    if isinstance(parent, list):
        if not words[0].isdecimal() or int(words[0]) >= len(parent):
            raise ValueError(
                f"'{words[0]}' is not a position in a list of {len(parent)}; count from 0"
            )
        return int(words[0]), words[1:]
    if not isinstance(parent, dict):
        raise ValueError(
            f"cannot go into '{words[0]}': what comes before it is a single value"
        )
    for length in range(len(words), 0, -1):  # a name may have dots in it
        if (key := ".".join(words[:length])) in parent:
            return key, words[length:]
    same_but_for_case = (
        key for key in parent if not names and key.lower() == words[0].lower()
    )
    return next(same_but_for_case, words[0]), words[1:]
