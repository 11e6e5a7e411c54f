"""Pydantic's errors, reworded for someone who is editing a file."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import ValidationError

from isru.errors import suggest
from isru.scenario.checks import Finding
from isru.scenario.fields import REPEATED, Entry, brief
from isru.scenario.schema import Scenario
from isru.scenario.text import KeyPath

MAPPING = "expected a mapping of keys to values, got {input}"
TAGS = (
    "<list>",
    "<mapping>",
    "<flag>",
    "[key]",
)  # in pydantic's paths, but not in the file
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


def _entry_in(annotation: Any) -> type[Entry] | None:
    if isinstance(annotation, type) and issubclass(annotation, Entry):
        return annotation
    return next(filter(None, map(_entry_in, get_args(annotation))), None)


def _keys_beside(path: KeyPath, kind: type[Entry]) -> list[str]:
    for key in (
        path[:1] + path[2:-1] if len(path) > 1 else ()
    ):  # the second word is the user's own name
        if field := kind.model_fields.get(str(key)):
            kind = _entry_in(field.annotation) or kind
    return list(kind.keys())


def reworded(
    failure: ValidationError, root: type[Entry] = Scenario
) -> Iterator[Finding]:
    errors = failure.errors()
    paths = [tuple(key for key in error["loc"] if key not in TAGS) for error in errors]
    found: list[tuple[KeyPath, str, str]] = []
    for path, error in zip(paths, errors, strict=True):
        kind, context = error["type"], error.get("ctx", {})
        if kind == "extra_forbidden" and str(path[-1]).endswith(REPEATED):
            path, cause = (
                (*path[:-1], str(path[-1]).removesuffix(REPEATED)),
                "repeated key, in another letter case",
            )
        elif kind == "extra_forbidden":
            cause = f"unknown key; {suggest(path[-1], _keys_beside(path, root))}"
        elif kind == "literal_error":
            choices = (
                context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            )
            cause = f"{brief(error['input'])} is not allowed; {suggest(error['input'], choices)}"
        elif kind == "too_short" and error["input"]:
            continue  # its entries were refused, and each has its own line
        else:
            cause = (
                WORDING[kind].format(input=brief(error["input"]), **context)
                if kind in WORDING
                else error["msg"]
            )
        found.append((path, kind, cause))
    suggested = {
        (path[:-1], cause) for path, kind, cause in found if kind == "extra_forbidden"
    }
    for path, kind, cause in found:
        # One typo is one fault: do not also report the key it stood for as missing.
        if (
            kind != "missing"
            or (path[:-1], f"unknown key; did you mean '{path[-1]}'?") not in suggested
        ):
            yield path, cause
