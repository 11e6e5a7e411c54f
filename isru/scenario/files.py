"""Loading, changing and writing scenarios."""

import io
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML

from isru.errors import InputError, InputWarning
from isru.scenario import checks, limits, messages, overrides
from isru.scenario.schema import Scenario
from isru.scenario.text import Document, KeyPath, decode, parse

Source = str | PathLike[str] | Mapping[str, Any]


def load(source: Source, changes: Mapping[str, Any] | None = None, *, encoding: str | None = None) -> Scenario:
    """Read a scenario from a YAML or JSON file, or from a mapping with the same keys.

    ``changes`` are applied first, as in :func:`change`. Raises :class:`InputError` with every fault found.
    """
    if isinstance(source, Mapping):
        return _validate(Document("", overrides.plain_copy(source)), changes or {})
    try:
        with Path(source).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{source}: is larger than the limit of {limits.FILE_BYTES:,} bytes")
    return _validate(parse(decode(data, str(source), encoding), str(source)), changes or {})


def change(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy with values replaced, each named by its dotted key path. ``None`` removes a key or an entry."""
    return load(scenario.to_dict(), changes)


def _validate(document: Document, changes: Mapping[str, Any]) -> Scenario:
    data = document.data
    if not isinstance(data, dict):
        cause = "is empty" if data is None else "is not a mapping of keys to values"
        raise InputError(f"{document.source}:1: the file {cause}; `isru example starter` prints one to start from")
    lines = {_lowered(path): line for path, line in document.lines.items()} | document.lines
    changed: list[KeyPath] = []
    faults = [(line, f"{document.source}:{line}: {_dotted(path)}: {cause}") for line, path, cause in document.faults]

    def locate(path: KeyPath, cause: str) -> tuple[int, str]:
        if any(_lowered(path[: len(prefix)]) == _lowered(prefix) for prefix in changed):
            return 0, f"{_dotted(path)} (as changed): {cause}"
        for length in range(len(path), -1, -1):
            if line := lines.get(path[:length]) or lines.get(_lowered(path[:length])):
                written = path[: length + (cause == "is required")]  # a lone day has no position in a list
                return line, f"{document.source}:{line}: {_dotted(written or path)}: {cause}"
        return 0, f"{_dotted(path)}: {cause}"

    for dotted, value in changes.items():
        try:
            changed.append(overrides.assign(data, dotted, value))
        except ValueError as error:
            faults.append((0, f"{dotted}: cannot be changed: {error}"))
    try:
        scenario = Scenario.model_validate(data)
        findings = list(checks.excesses(scenario))
    except ValidationError as failure:
        findings = list(messages.reworded(failure))
    if newer := [finding for finding in findings if finding[0] == ("format",) and "newer" in finding[1]]:
        raise InputError(locate(*newer[0])[1])  # its other keys may be sound in that format
    faults += [locate(*finding) for finding in (*findings, *checks.conflicts(data))]
    if faults:
        raise InputError(*(text for _, text in sorted(faults)))
    for finding in (*checks.slips(scenario), *checks.surprises(scenario)):
        warnings.warn(locate(*finding)[1], InputWarning, stacklevel=3)
    return scenario


def _lowered(path: KeyPath) -> KeyPath:
    return tuple(key.strip().lower() if isinstance(key, str) else key for key in path)


def _dotted(path: KeyPath) -> str:
    return ".".join(str(key) if str(key).isprintable() else repr(key) for key in path)


def to_yaml(scenario: Scenario) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 10_000
    yaml.dump(scenario.to_dict(), text)
    return text.getvalue()


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a scenario file, for editors."""

    def allow_short_forms(part: Any) -> Any:
        if isinstance(part, list):
            return [allow_short_forms(child) for child in part]
        if not isinstance(part, dict):
            return part
        part = {key: allow_short_forms(child) for key, child in part.items()}
        if part.get("type") == "object" and "minLength" in part:  # pydantic gives a mapping the keyword for text
            part["minProperties"] = part.pop("minLength")
        if part.get("type") == "array" and part.get("items", {}).get("type") in ("number", "string"):
            return {"anyOf": [part["items"], part]} | {key: part[key] for key in part.keys() & {"description"}}
        return part

    schema: dict[str, Any] = allow_short_forms(Scenario.model_json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
