"""Loading, changing and writing scenarios."""

import io
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

from isru.errors import InputError, InputWarning
from isru.scenario import checks, limits, messages, overrides
from isru.scenario.checks import Finding
from isru.scenario.fields import Entry
from isru.scenario.schema import Scenario
from isru.scenario.text import Blank, Document, KeyPath, decode, parse

Source = str | PathLike[str] | Mapping[str, Any]


def load(
    source: Source,
    changes: Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
) -> Scenario:
    """Read a scenario from a YAML or JSON file, or from a mapping with the same keys.

    ``changes`` are applied first, as in :func:`change`. Raises :class:`InputError` with every fault found.
    """
    return _validate(read(source, encoding), changes or {})


def read(source: Source, encoding: str | None) -> Document:
    if isinstance(source, Mapping):
        return Document("", overrides.plain_copy(source))
    try:
        with Path(source).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{source}: is larger than the limit of {limits.FILE_BYTES:,} bytes"
        )
    return parse(decode(data, str(source), encoding), str(source))


def change(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy with values replaced, each named by its dotted key path. ``None`` removes a key or an entry."""
    return load(scenario.to_dict(), changes)


class Places:
    """Puts the file and the line before a finding. Each comes with its line, to sort by."""

    def __init__(self, document: Document) -> None:
        self.document, self.source = document, document.source
        self.lines = {
            _lowered(path): line for path, line in document.lines.items()
        } | document.lines

    def repeated_keys(self) -> list[tuple[int, str]]:
        return [
            (line, f"{self.source}:{line}: {dotted(path)}: {cause}")
            for line, path, cause in self.document.faults
        ]

    def locate(self, path: KeyPath, cause: str) -> tuple[int, str]:
        for length in range(len(path), -1, -1):
            if line := self.lines.get(path[:length]) or self.lines.get(
                _lowered(path[:length])
            ):
                written = path[
                    : length + (cause == "is required")
                ]  # a lone day has no position in a list
                return line, f"{self.source}:{line}: {dotted(written or path)}: {cause}"
        return 0, f"{dotted(path)}: {cause}"


def _validate(document: Document, changes: Mapping[str, Any]) -> Scenario:
    data = mapping_in(document, "`isru example starter` prints one to start from")
    if "known_on_day" in data and "horizon_days" not in data:
        raise InputError(
            f"{document.source or 'scenario'}: is a futures file; use it as in `isru hedge FILE FUTURES`"
        )
    places = Places(document)
    changed: list[KeyPath] = []
    faults = places.repeated_keys()

    def locate(path: KeyPath, cause: str) -> tuple[int, str]:
        if any(is_within(path, prefix) for prefix in changed):
            return 0, f"{dotted(path)} (as changed): {cause}"
        return places.locate(path, cause)

    for key, value in changes.items():
        try:
            changed.append(overrides.assign(data, key, value))
        except ValueError as error:
            faults.append((0, f"{key}: cannot be changed: {error}"))
    scenario, findings = examined(data)
    faults += [locate(*finding) for finding in findings]
    if newer := newer_format(findings):
        raise InputError(locate(*newer)[1])
    if faults or scenario is None:
        raise InputError(*(text for _, text in sorted(faults)))
    for finding in (
        *checks.unit_warnings(scenario),
        *checks.modelling_warnings(scenario),
    ):
        warnings.warn(locate(*finding)[1], InputWarning, stacklevel=3)
    return scenario


def mapping_in(document: Document, advice: str) -> dict[str, Any]:
    if not isinstance(document.data, dict):
        cause = (
            "is empty"
            if document.data is None
            else "is not a mapping of keys to values"
        )
        raise InputError(f"{document.source}:1: the file {cause}; {advice}")
    return document.data


def examined(data: dict[str, Any]) -> tuple[Scenario | None, list[Finding]]:
    """The scenario, if the data makes one, and all its faults."""
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as failure:
        return None, [*messages.reworded(failure), *checks.conflicts(data)]
    return scenario, [*checks.size_errors(scenario), *checks.conflicts(data)]


def newer_format(findings: list[Finding]) -> Finding | None:
    """This finding is reported alone, since the file's other keys may be sound in that format."""
    return next(
        (
            finding
            for finding in findings
            if finding[0] == ("format",) and "newer" in finding[1]
        ),
        None,
    )


def is_within(path: KeyPath, prefix: KeyPath) -> bool:
    return _lowered(path[: len(prefix)]) == _lowered(prefix)


def _lowered(path: KeyPath) -> KeyPath:
    return tuple(key.strip().lower() if isinstance(key, str) else key for key in path)


def dotted(path: KeyPath) -> str:
    return ".".join(str(key) if str(key).isprintable() else repr(key) for key in path)


class _Writer(SafeRepresenter):
    """Writes a blank as it was read, and not as text in quotes."""


_Writer.add_representer(
    Blank,
    lambda writer, blank: writer.represent_scalar(
        "tag:yaml.org,2002:null", blank or "null"
    ),
)


def to_yaml(content: Scenario | dict[str, Any]) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.Representer = _Writer
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 10_000
    yaml.dump(content.to_dict() if isinstance(content, Scenario) else content, text)
    return text.getvalue()


def json_schema(kind: type[Entry] = Scenario) -> dict[str, Any]:
    """The JSON Schema of a kind of file, for editors."""

    def allow_short_forms(part: Any) -> Any:
        if isinstance(part, list):
            return [allow_short_forms(child) for child in part]
        if not isinstance(part, dict):
            return part
        part = {key: allow_short_forms(child) for key, child in part.items()}
        if (
            part.get("type") == "object" and "minLength" in part
        ):  # pydantic gives a mapping the keyword for text
            part["minProperties"] = part.pop("minLength")
        if part.get("type") == "array" and part.get("items", {}).get("type") in (
            "number",
            "string",
        ):
            return {"anyOf": [part["items"], part]} | {
                key: part[key] for key in part.keys() & {"description"}
            }
        return part

    schema: dict[str, Any] = allow_short_forms(kind.model_json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
