"""Loading, changing and writing scenarios."""

import io
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

from isru.errors import InputError, InputWarning
from isru.scenario import checks, limits, messages, overrides, spreadsheets
from isru.scenario.plain import plain_copy
from isru.scenario.schema import Scenario
from isru.scenario.text import Blank, Document, Finding, KeyPath, decode, dotted, parse

Source = str | PathLike[str] | Mapping[str, Any]


def load(
    source: Source,
    changes: Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
) -> Scenario:
    """Read a scenario from a YAML or JSON file, or from a mapping with the same keys.

    Parameters
    ----------
    source : str, path or mapping
        The file, or the data that a file would hold. A mapping is left unchanged.
    changes : mapping, optional
        Values to replace before the scenario is checked, as in :func:`change`.
    encoding : str, optional
        The file's text encoding, such as ``"cp1252"``. By default it is detected.

    Returns
    -------
    Scenario
        The scenario, checked and frozen.

    Raises
    ------
    InputError
        If the file cannot be read, a change cannot be made, or the scenario is not
        valid. The error lists every fault that was found.

    Warns
    -----
    InputWarning
        If a value is valid but probably not what was meant, or the encoding had to be
        guessed.

    Examples
    --------
    >>> import isru
    >>> data = isru.example("starter").to_dict()
    >>> isru.load(data, {"horizon_days": 30}).horizon_days
    30.0
    """
    # A row of a pandas table will do for a mapping, but has no truth value.
    pairs = [] if changes is None else dict(changes).items()
    return validate(read(source, encoding), pairs)


def read(source: Source, encoding: str | None) -> Document:
    """Parse a file, or copy a mapping, without checking its keys or values."""
    if isinstance(source, Mapping):
        return Document("", plain_copy(source))
    if type(source).__name__ == "DataFrame":
        raise InputError(f"the DataFrame {spreadsheets.ADVICE}")
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a file or a mapping, not {type(source).__name__}")
    try:
        with Path(source).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    if spreadsheets.is_spreadsheet(Path(source), data):
        raise InputError(f"{source}: {spreadsheets.ADVICE}")
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{source}: is larger than the limit of {limits.FILE_BYTES:,} bytes"
        )
    text = decode(data, str(source), encoding)
    return parse(text, str(source))


def change(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Return a copy of a scenario with some values replaced.

    Parameters
    ----------
    scenario : Scenario
        The scenario to copy.
    changes : mapping
        The new values, each under its dotted key path, such as
        ``"arcs.launch.cost_usd_per_kg"``. They are applied in order. A value of
        ``None`` removes a key or an entry. A pandas column or a NumPy array may stand
        for a list. If the scenario has a ``start_date``, a date may stand for a day.

    Returns
    -------
    Scenario
        The copy, checked as by :func:`load`.

    Raises
    ------
    InputError
        If a change cannot be made, or the changed scenario is not valid.

    Examples
    --------
    >>> import isru
    >>> scenario = isru.example("cislunar")
    >>> cheaper = isru.change(scenario, {"arcs.launch.cost_usd_per_kg": 2000})
    >>> cheaper.arcs["launch"].cost_usd_per_kg
    2000.0
    """
    require_scenario("change", scenario)
    return load(scenario.to_dict(), changes)


def require_scenario(caller: str, given: object) -> None:
    """Raise InputError unless a public function was given a Scenario."""
    if not isinstance(given, Scenario):
        raise InputError(
            f"{caller} needs a Scenario, not {type(given).__name__}; "
            "read a file with isru.load"
        )


class MessageLocator:
    """Turns findings into messages that start with the file and the line.

    Each message is returned with its line number, so that messages can be sorted.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.source = document.source
        lowered = {_lowered(path): line for path, line in document.lines.items()}
        self.lines = lowered | document.lines

    def repeated_keys(self) -> list[tuple[int, str]]:
        """Return a line and a message for each key that the file gives twice."""
        return [
            (line, f"{self.source}:{line}: {dotted(path)}: {cause}")
            for line, path, cause in self.document.faults
        ]

    def locate(self, path: KeyPath, cause: str) -> tuple[int, str]:
        """Return the line of a key, or of its nearest parent, and the message.

        The line is 0 if the data did not come from a file.
        """
        for length in range(len(path), -1, -1):
            prefix = path[:length]
            line = self.lines.get(prefix) or self.lines.get(_lowered(prefix))
            if not line:
                continue
            # Show only what the file has, and any missing key. For example, a lone
            # day is validated as a list of one, but has no position in the file.
            shown = path[: length + 1] if cause == "is required" else prefix
            return line, f"{self.source}:{line}: {dotted(shown or path)}: {cause}"
        return 0, f"{dotted(path)}: {cause}"


def validate(document: Document, changes: Iterable[tuple[str, Any]]) -> Scenario:
    """Apply the changes in order, and return the scenario or raise every fault."""
    data = require_mapping(document, "`isru example starter` prints one to start from")
    if "known_on_day" in data and "horizon_days" not in data:
        raise InputError(
            f"{document.source or 'scenario'}: is a futures file; "
            "use it as in `isru hedge FILE FUTURES`"
        )
    places = MessageLocator(document)
    changed: list[KeyPath] = []
    faults = places.repeated_keys()

    def locate(path: KeyPath, cause: str) -> tuple[int, str]:
        if any(is_within(path, prefix) for prefix in changed):
            return 0, f"{dotted(path)} (as changed): {cause}"
        return places.locate(path, cause)

    for key, value in changes:
        try:
            changed.append(overrides.assign(data, key, value))
        except ValueError as error:
            faults.append((0, f"{key}: cannot be changed: {error}"))

    scenario, findings = validate_data(data)
    faults += [locate(path, cause) for path, cause in findings]
    newer = newer_format(findings)
    if newer:
        _, message = locate(*newer)
        raise InputError(message)
    if faults or scenario is None:
        raise InputError(*(message for _, message in sorted(faults)))

    for path, cause in checks.scenario_warnings(scenario, data):
        _, message = locate(path, cause)
        warnings.warn(message, InputWarning, stacklevel=3)
    return scenario


def require_mapping(document: Document, advice: str) -> dict[str, Any]:
    """Return a document's data, or raise an InputError if it is not a mapping."""
    if isinstance(document.data, dict):
        return document.data
    if document.data is None:
        cause = "is empty"
    else:
        cause = "is not a mapping of keys to values"
    raise InputError(f"{document.source}:1: the file {cause}; {advice}")


def validate_data(data: dict[str, Any]) -> tuple[Scenario | None, list[Finding]]:
    """Return the scenario (None if the data does not fit the schema) and its faults."""
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as failure:
        found = [
            messages.with_row(data, each) for each in messages.findings_from(failure)
        ]
        return None, [*found, *checks.conflicts(data)]
    return scenario, [*checks.scenario_errors(scenario), *checks.conflicts(data)]


def newer_format(findings: list[Finding]) -> Finding | None:
    """Return the finding that the file is in a newer format, if there is one.

    It is reported alone, since the file's other keys may be valid in that format.
    """
    for path, cause in findings:
        if path == ("format",) and "newer" in cause:
            return path, cause
    return None


def is_within(path: KeyPath, prefix: KeyPath) -> bool:
    """Return whether a key path starts with ``prefix``, in any letter case."""
    return _lowered(path[: len(prefix)]) == _lowered(prefix)


def _lowered(path: KeyPath) -> KeyPath:
    return tuple(key.strip().lower() if isinstance(key, str) else key for key in path)


class _Representer(SafeRepresenter):
    """Writes a blank as it was read, and not as text in quotes."""

    def represent_blank(self, blank: Blank) -> Any:
        return self.represent_scalar("tag:yaml.org,2002:null", blank or "null")


_Representer.add_representer(Blank, _Representer.represent_blank)


def to_yaml(content: Scenario | dict[str, Any]) -> str:
    """Return a scenario, or plain data, as YAML with its keys in their own order."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 10_000
    data = content.to_dict() if isinstance(content, Scenario) else content
    text = io.StringIO()
    yaml.dump(data, text)
    return text.getvalue()


def as_read(scenario: Scenario, changes: Mapping[str, Any], key: str) -> Any:
    """Return the new value of one of the changes, with text such as 10% as a number.

    Raises InputError if the changes do not give a valid scenario.
    """
    read = change(scenario, changes).model_dump(mode="json")
    data = scenario.to_dict()
    paths = {each: overrides.assign(data, each, changes[each]) for each in changes}
    stored = overrides.value_at(read, paths[key])
    return overrides.in_plain_numbers(changes[key], stored)
