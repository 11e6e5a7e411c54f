"""Changes addressed by a dotted key path, such as ``arcs.launch.cost_usd_per_kg``."""

import warnings
from collections.abc import Mapping
from typing import Any

from isru.errors import InputError, InputWarning, suggest
from isru.scenario.fields import is_blank
from isru.scenario.plain import plain_copy
from isru.scenario.schema import Scenario, raw_value
from isru.scenario.text import KeyPath, parse


def parse_assignment(text: str, flag: str = "--set") -> tuple[str, Any]:
    """Split a command line's ``KEY.PATH=VALUE``, and parse the value as YAML."""
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"{flag} {text}: expected KEY.PATH=VALUE")
    document = parse(value, f"{flag} {path}")
    if document.faults:
        repeated = [keys[-1] for _, keys, _ in document.faults]
        raise InputError(*(f"{flag} {path}: {key}: repeated key" for key in repeated))
    if not value.strip():  # as from a shell variable that is not set
        advice = f"write {path}=null if that is meant"
        warnings.warn(
            f"{flag} {path}: the value is empty, so the key is removed; {advice}",
            InputWarning,
            stacklevel=2,
        )
    return path.strip(), document.data


def assign(data: dict[str, Any], dotted: str, value: Any) -> KeyPath:
    """Set one value in place, or remove it if it is blank, and return its key path.

    Raises ValueError if the dotted path cannot be followed.
    """
    top_level_keys = Scenario.keys()
    parent: Any = data
    words = dotted.split(".")
    path: KeyPath = ()
    while True:
        # A path is a top-level key, then the user's name for an entry, then its keys.
        is_top_level = len(path) == 0
        is_name = len(path) == 1
        key, words = _next_key(parent, words, match_case=is_name)
        path = (*path, key)
        present = isinstance(key, int) or key in parent
        # A misspelt name must not quietly make a new entry, nor quietly remove nothing.
        if not present and is_name and (words or is_blank(value)):
            raise ValueError(f"{path[0]} has no '{key}'; {suggest(key, parent)}")
        if not present and is_top_level and str(key).lower() not in top_level_keys:
            raise ValueError(f"unknown key '{key}'; {suggest(key, top_level_keys)}")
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


def value_at(data: Any, path: KeyPath) -> Any:
    """Return the value at a key path, in any letter case; or None if there is none."""
    for key in path:
        if isinstance(data, Mapping):
            lowered = str(key).strip().lower()
            data = data[key] if key in data else raw_value(data, lowered)
        elif isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
        else:
            return None
    return data


def in_plain_numbers(written: Any, read: Any) -> Any:
    """Return a value as it was written, but with each number as it was read.

    ``read`` is the same part of the checked data. It shows that ``280 t`` is 280000,
    and that a name such as ``007`` is not a number.
    """
    if isinstance(written, dict):
        return {
            key: in_plain_numbers(value, value_at(read, (key,)))
            for key, value in written.items()
        }
    if isinstance(written, list):
        if not isinstance(read, list) or len(read) != len(written):
            return list(written)  # a later change has altered the list
        return [
            in_plain_numbers(value, value_at(read, (position,)))
            for position, value in enumerate(written)
        ]
    if isinstance(read, list) and len(read) == 1:  # one day in place of a list
        read = read[0]
    is_number = isinstance(read, int | float) and not isinstance(read, bool)
    if not is_number or is_blank(written) or written == read:
        return written
    return int(read) if read == int(read) else read


def _next_key(
    parent: Any, words: list[str], match_case: bool
) -> tuple[str | int, list[str]]:
    """Return the key in ``parent`` that the first words name, and the other words."""
    first, *rest = words
    if isinstance(parent, list):
        if not first.isdecimal() or int(first) >= len(parent):
            raise ValueError(
                f"'{first}' is not a position in a list of {len(parent)}; count from 0"
            )
        return int(first), rest
    if not isinstance(parent, dict):
        raise ValueError(
            f"cannot go into '{first}': what comes before it is a single value"
        )
    for length in range(len(words), 0, -1):  # a name may have dots in it
        key = ".".join(words[:length])
        if key in parent:
            return key, words[length:]
    if not match_case:
        for key in parent:
            if key.lower() == first.lower():
                return key, rest
    return first, rest
