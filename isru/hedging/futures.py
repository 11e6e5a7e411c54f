"""Futures files, format 1: what may happen, how likely each future is, and when it becomes known."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from operator import getitem
from typing import Annotated, Any

from pydantic import Field, ValidationError

from isru.errors import InputError, InputWarning
from isru.network import expand
from isru.scenario import Scenario, checks, files, limits, messages, overrides
from isru.scenario.checks import Finding
from isru.scenario.fields import Amount, Entry, Positive, Section, number
from isru.scenario.schema import Format, entries, part
from isru.scenario.text import Document, KeyPath

ROUNDING = 1e-5  # in the sum of the probabilities; three of 0.333333 pass
ADVICE = "`isru example well --futures` prints one to start from"


class Future(Entry):
    """One way that things may turn out."""

    probability: Annotated[Positive, Field(le=1)] = Field(
        description="Above 0. Those of all futures add up to 1."
    )
    set: Section[Any] = Field(
        default_factory=dict,
        description="Changes to the scenario, each by its dotted key path.",
    )


class FuturesFile(Entry):
    """What may happen, and when it becomes known."""

    format: Format = Field(description="The version of the file format.")
    known_on_day: Amount = Field(
        description="All futures share what is decided before this day."
    )
    futures: Section[Future] = Field(
        description=f"From 1 to {limits.FUTURES} futures, by name."
    )


@dataclass(frozen=True)
class Futures:
    """A futures file, applied to a scenario."""

    known_on_day: float
    probabilities: dict[str, float]
    scenarios: dict[str, Scenario]
    written: dict[str, Any] = field(compare=False)  # the file's data, to be saved again


def load_futures(source: files.Source, scenario: Scenario) -> Futures:
    """Raises :class:`InputError` with every fault found."""
    reader = FuturesReader(files.read(source, None), scenario)
    reader.warn()
    return reader.futures()


class FuturesReader:
    """Checks a futures file when it is made. Without a scenario, it checks what it can."""

    def __init__(self, document: Document, scenario: Scenario | None) -> None:
        self.data, self.places = (
            files.mapping_in(document, ADVICE),
            files.Places(document),
        )
        if part(self.data, "horizon_days") is not None:
            raise InputError(
                f"{document.source or 'futures'}: is a scenario, not a futures file; {ADVICE}"
            )
        self.listed = entries(self.data, "futures")
        self.scenarios: dict[str, Scenario] = {}
        self.doubts: list[Finding] = []
        findings = list(self._of_the_file())
        if newer := files.newer_format(findings):
            raise InputError(self.places.locate(*newer)[1])
        if scenario and len(self.listed) <= limits.FUTURES:
            findings += self._of_each_future(scenario)
        if faults := self.places.repeated_keys() + [
            self.places.locate(*finding) for finding in findings
        ]:
            raise InputError(*(text for _, text in sorted(faults)))

    def warn(self) -> None:
        """Of values that a future brings in, and that were probably not meant."""
        for finding in self.doubts:
            warnings.warn(self.places.locate(*finding)[1], InputWarning, stacklevel=4)

    def futures(self) -> Futures:
        file = FuturesFile.model_validate(self.data)
        probabilities = {
            name: future.probability for name, future in file.futures.items()
        }
        return Futures(file.known_on_day, probabilities, self.scenarios, self.data)

    def _of_the_file(self) -> Iterator[Finding]:
        try:
            if not FuturesFile.model_validate(self.data).futures:
                yield ("futures",), "must not be empty"
        except ValidationError as failure:
            yield from messages.reworded(failure, FuturesFile)
        if len(self.listed) > limits.FUTURES:
            yield (
                ("futures",),
                f"there are {len(self.listed):,}; the limit is {limits.FUTURES}",
            )
        with suppress(ValueError):  # one that is no number has its own line
            total = math.fsum(
                number(part(future, "probability")) for future in self.listed.values()
            )
            if self.listed and abs(total - 1) > ROUNDING:
                advice = "; write 60% as 0.6" * (abs(total - 100) < 1)
                yield (
                    ("futures",),
                    f"the probabilities add up to {total:.9g}, and must add up to 1{advice}",
                )

    def _of_each_future(self, base: Scenario) -> Iterator[Finding]:
        known_on_day = 0.0
        with suppress(ValueError):
            known_on_day = number(part(self.data, "known_on_day"))
        fixed, doubted = _Outline(base, known_on_day), set(_doubts(base))
        for name, future in self.listed.items():
            changes = _Changes(base, ("futures", name, "set"), entries(future, "set"))
            scenario, findings = files.examined(changes.data)
            yield from (*changes.refused, *map(changes.traced, findings))
            if scenario and not findings:
                self.scenarios[name] = scenario
                self.doubts += [
                    changes.traced(doubt)
                    for doubt in _doubts(scenario)
                    if doubt not in doubted
                ]
                outline = _Outline(scenario, known_on_day)
                self.doubts += [
                    (changes.at, cause) for cause in fixed.idle_plants(outline)
                ]
                yield from ((changes.at, cause) for cause in fixed.differences(outline))
        if (
            size := sum(map(checks.model_size, self.scenarios.values()))
        ) > limits.MODEL_SIZE:
            yield (
                ("futures",),
                f"together they could need {size:.3g} variables; the limit is {limits.MODEL_SIZE:,}",
            )


def _doubts(scenario: Scenario) -> list[Finding]:
    return [*checks.unit_warnings(scenario), *checks.modelling_warnings(scenario)]


class _Changes:
    """One future's ``set``, which stands ``at`` a key path of the futures file, applied to the scenario's data."""

    def __init__(self, base: Scenario, at: KeyPath, changes: Mapping[str, Any]) -> None:
        self.at, self.base, self.data = at, base, base.to_dict()
        self.paths: dict[str, KeyPath] = {}
        self.refused: list[Finding] = []
        for key, value in changes.items():
            try:
                self.paths[key] = overrides.assign(self.data, key.strip(), value)
            except ValueError as error:
                self.refused.append(((*at, key), f"cannot be changed: {error}"))

    def traced(self, finding: Finding) -> Finding:
        """A finding about the changed scenario, moved to the change that led to it."""
        path, cause = finding
        for key, changed in reversed(self.paths.items()):
            if files.is_within(path, changed):
                if cause == "is required" and self._replaces(changed):
                    cause += f"; this replaces all of {key}, so give a dotted path to change one value"
                return (*self.at, key, *path[len(changed) :]), cause
        return self.at, f"with these changes, {files.dotted(path)}: {cause}"

    def _replaces(self, path: KeyPath) -> bool:
        before: Any = self.base.to_dict()
        with suppress(LookupError, TypeError):
            return bool(reduce(getitem, path, before))
        return False


class _Outline:
    """What no future may add or remove: the nodes, the items, and the events before the day."""

    def __init__(self, scenario: Scenario, known_on_day: float) -> None:
        network = expand(scenario)
        self.day = network.calendar
        self.events = [
            event for event in network.events if event.day < self.day(known_on_day)
        ]
        self.on_the_day = {
            event.node
            for event in network.events
            if event.day == self.day(known_on_day)
        }
        self.with_plants = {
            site.node for site in scenario.sites.values() if site.day < known_on_day
        }
        self.parts = [f"the node '{name}'" for name in scenario.nodes]
        self.parts += [f"the vehicle '{name}'" for name in scenario.vehicles]
        self.parts += [
            f"the {'counted ' * scenario.is_counted(c)}commodity '{c}'"
            for c in scenario.commodities
        ]

    def differences(self, future: "_Outline") -> Iterator[str]:
        for verb, one, other in (("adds", future, self), ("removes", self, future)):
            for name in (name for name in one.parts if name not in other.parts):
                yield f"{verb} {name}; every future must have the scenario's nodes and items"
            theirs = set(other.events)
            if odd := [
                (node, day)
                for node, day in one.events
                if (node, other.day(day)) not in theirs
            ]:
                (node, day), more = (
                    odd[0],
                    f" (and {len(odd) - 1} more)" * (len(odd) > 1),
                )
                advice = "keep the scenario's days until then, and use an outage or another amount"
                yield f"{verb} an event at {node} on day {day:g}{more}, before known_on_day; {advice}"

    def idle_plants(self, future: "_Outline") -> Iterator[str]:
        """A wait that ends on the day in only some futures has an early output that the others lack."""
        for node in sorted((self.on_the_day ^ future.on_the_day) & self.with_plants):
            yield (
                f"adds or removes an event at {node} on known_on_day itself; unless every future has that event, "
                "the plants there make nothing in the wait that ends on it; use a slightly later day"
            )
