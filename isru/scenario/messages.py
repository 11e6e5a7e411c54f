"""Pydantic's errors, reworded for someone who is editing a file."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import ValidationError

from isru.errors import suggest
from isru.scenario.fields import REPEATED, Entry, brief, is_blank
from isru.scenario.overrides import value_at
from isru.scenario.plain import EMPTY_CELL, Column, describe_row, is_empty
from isru.scenario.schema import Scenario
from isru.scenario.text import Finding, KeyPath
from isru.scenario.units import as_percentage

MAPPING = "expected a mapping of keys to values, got {input}"
# These appear in pydantic's key paths, but not in the file.
TAGS = ("<list>", "<mapping>", "<flag>", "<number>", "[key]")
WORDING = {
    "missing": "is required",
    "model_type": MAPPING,
    "dict_type": MAPPING,
    "tuple_type": "expected a list, got {input}",
    "greater_than_equal": "must not be negative, got {input}",
    "greater_than": "must be above {gt:g}, got {input}",
    "less_than": "must be below {lt:g}, got {input}",
    "less_than_equal": "must be at most {le:g}, got {input}",
    "too_short": "must not be empty",
    "too_long": "expected an [x, y] point, got {input}",
    "bool_parsing": "expected true or false, got {input}",
    "bool_type": "expected true or false, got {input}",
    "value_error": "{error}",
}


def _entry_class(annotation: Any) -> type[Entry] | None:
    """Return the first subclass of Entry in a type annotation, however deep."""
    if isinstance(annotation, type) and issubclass(annotation, Entry):
        return annotation
    for argument in get_args(annotation):
        found = _entry_class(argument)
        if found:
            return found
    return None


def _allowed_keys(path: KeyPath, kind: type[Entry]) -> list[str]:
    """Return the keys that could stand in place of the last key of a path."""
    parents = path[:-1]
    # Skip the second key, which is the user's own name for an entry.
    for key in parents[:1] + parents[2:]:
        field = kind.model_fields.get(str(key))
        if field:
            kind = _entry_class(field.annotation) or kind
    return list(kind.keys())


def _is_empty_cell(path: KeyPath, given: Any) -> bool:
    """Return whether a value is NaN, or is a blank item of a list."""
    if any(isinstance(key, int) for key in path):
        return is_empty(given) or is_blank(given)
    return isinstance(given, float) and is_empty(given)


def with_row(data: Any, finding: Finding) -> Finding:
    """Add the row to a finding about an empty cell, or about any cell of a column."""
    path, cause = finding
    for length, key in enumerate(path):
        values = value_at(data, path[:length])
        if isinstance(values, list) and isinstance(key, int):
            if isinstance(values, Column) or cause == EMPTY_CELL:
                return path, f"{cause} (in {describe_row(values, key)})"
            break
    return finding


def _reword(error: Mapping[str, Any], root: type[Entry]) -> Finding:
    """Return one of pydantic's errors as a key path and a cause."""
    path = tuple(key for key in error["loc"] if key not in TAGS)
    kind = error["type"]
    given = error["input"]
    context = error.get("ctx", {})
    if kind == "value_error" and _is_empty_cell(path, given):
        return path, EMPTY_CELL
    if kind == "extra_forbidden":
        key = str(path[-1])
        if key.endswith(REPEATED):
            path = (*path[:-1], key.removesuffix(REPEATED))
            return path, "repeated key, in another letter case"
        return path, f"unknown key; {suggest(key, _allowed_keys(path, root))}"
    if kind == "literal_error":
        expected = context["expected"]  # such as "'a', 'b' or 'c'"
        choices = expected.replace(" or ", ", ").replace("'", "").split(", ")
        return path, f"{brief(given)} is not allowed; {suggest(given, choices)}"
    if kind in WORDING:
        cause = WORDING[kind].format(input=brief(given), **context)
        # Only a share has 1 or -1 as a bound.
        is_share = any(context.get(bound) in (1, -1) for bound in ("lt", "le", "gt"))
        if is_share and 1 < abs(given) < 100:
            cause += f"; {as_percentage(given)}"
        return path, cause
    return path, error["msg"]


def findings_from(
    failure: ValidationError, root: type[Entry] = Scenario
) -> Iterator[Finding]:
    """Yield a finding for each fault. ``root`` is the class that was validated."""
    found: list[tuple[KeyPath, str, str]] = []
    for error in failure.errors():
        if error["type"] == "too_short" and error["input"]:
            continue  # it is empty only because its entries have faults of their own
        path, cause = _reword(error, root)
        found.append((path, error["type"], cause))
    unknown_keys = {
        (path[:-1], cause) for path, kind, cause in found if kind == "extra_forbidden"
    }
    for path, kind, cause in found:
        if kind == "missing":
            # One typo is one fault: do not also report the intended key as missing.
            typo = (path[:-1], f"unknown key; did you mean '{path[-1]}'?")
            if typo in unknown_keys:
                continue
        yield path, cause
