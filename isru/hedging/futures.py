"""Read and check futures files, in format 1.

A futures file says what may happen, how likely each future is, and when it becomes
known. A future is what stochastic programming calls a scenario.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Any

from pydantic import Field, ValidationError

from isru.errors import InputError, InputWarning
from isru.network import expand
from isru.scenario import Scenario, checks, files, limits, messages, overrides, units
from isru.scenario.fields import AnyDay, Entry, In, Section, day_number, number
from isru.scenario.money import HardwareType, development_prices
from isru.scenario.overrides import value_at
from isru.scenario.schema import Format, raw_entries, raw_value
from isru.scenario.slips import spelling_slips
from isru.scenario.text import Document, Finding, KeyPath, dotted

# How far the sum of the probabilities may be from 1, so that three of 0.333333 pass.
PROBABILITY_TOLERANCE = 1e-5
ADVICE = "`isru example well --futures` prints one to start from"


class Future(Entry):
    """One way that things may turn out."""

    probability: Annotated[float, Field(gt=0, le=1), In(units.SHARE)] = Field(
        description="Above 0. Those of all futures add up to 1."
    )
    set: Section[Any] = Field(
        default_factory=dict,
        description="Changes to the scenario, each by its dotted key path.",
    )


class FuturesFile(Entry):
    """What may happen, and when it becomes known."""

    format: Format = Field(description="The version of the file format.")
    known_on_day: AnyDay = Field(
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
    written: dict[str, Any] = field(compare=False)  # the file, in plain numbers

    def types_to_develop(self) -> list[HardwareType]:
        """Return the types whose development, in any future, is a first-stage cost."""
        if self.known_on_day == 0:  # it is paid on day 0, which is not earlier
            return []
        each = map(development_prices, self.scenarios.values())
        priced = [
            hardware for prices in each for hardware in prices if prices[hardware]
        ]
        return list(dict.fromkeys(priced))


def load_futures(source: files.Source, scenario: Scenario) -> Futures:
    """Read a futures file or mapping, and apply each future to the scenario.

    Raises :class:`InputError` with every fault found.
    """
    reader = FuturesReader(files.read(source, None), scenario)
    reader.warn()
    return reader.futures()


class FuturesReader:
    """A checked futures file. The constructor raises InputError with every fault.

    If `scenario` is None, it makes only the checks that need no scenario.
    """

    def __init__(self, document: Document, scenario: Scenario | None) -> None:
        self.data = files.require_mapping(document, ADVICE)
        self.places = files.MessageLocator(document)
        if raw_value(self.data, "horizon_days") is not None:
            source = document.source or "futures"
            raise InputError(f"{source}: is a scenario, not a futures file; {ADVICE}")
        self.raw_futures = raw_entries(self.data, "futures")  # not yet validated
        self.scenarios: dict[str, Scenario] = {}
        self.changes: dict[str, dict[str, Any]] = {}  # each future's set
        self.warnings: list[Finding] = []
        # Without a scenario, any date may turn out to be valid.
        self.start_date = scenario.start_date if scenario else date.min

        findings = list(self._check_file())
        newer = files.newer_format(findings)
        if newer:
            raise InputError(self._message(newer))
        if scenario and len(self.raw_futures) <= limits.FUTURES:
            findings += self._apply_futures(scenario)
        faults = self.places.repeated_keys()
        faults += [self.places.locate(*finding) for finding in findings]
        if faults:
            raise InputError(*(message for _line, message in sorted(faults)))

    def warn(self) -> None:
        """Warn of values that a future brings in, and that were probably not meant."""
        futures = self.futures()
        lost = [*_undevelopable_types(futures), *_moved_sites(futures)]
        for finding in [*self.warnings, *lost]:
            warnings.warn(self._message(finding), InputWarning, stacklevel=4)

    def futures(self) -> Futures:
        """Return each future's probability and scenario."""
        file = self._validated()
        probabilities = {
            name: future.probability for name, future in file.futures.items()
        }
        read = file.model_dump()
        for name, changes in self.changes.items():
            read["futures"][name]["set"] = changes
        written = overrides.in_plain_numbers(self.data, read)
        return Futures(file.known_on_day, probabilities, self.scenarios, written)

    def _validated(self) -> FuturesFile:
        return FuturesFile.model_validate(self.data, context=self.start_date)

    def _message(self, finding: Finding) -> str:
        _line, message = self.places.locate(*finding)
        return message

    def _check_file(self) -> Iterator[Finding]:
        """Yield the faults that can be found without a scenario."""
        path = ("futures",)
        try:
            if not self._validated().futures:
                yield path, "must not be empty"
        except ValidationError as failure:
            yield from messages.findings_from(failure, FuturesFile)

        count = len(self.raw_futures)
        if count > limits.FUTURES:
            yield path, f"there are {count:,}; the limit is {limits.FUTURES}"

        given = [
            raw_value(future, "probability") for future in self.raw_futures.values()
        ]
        try:
            total = math.fsum(number(each, units.SHARE) for each in given)
        except ValueError:  # a probability that is not a number is reported above
            return
        if count and abs(total - 1) > PROBABILITY_TOLERANCE:
            cause = f"the probabilities add up to {total:.9g}, and must add up to 1"
            if abs(total - 100) < 1:
                cause += "; write 60% or 0.6, not 60"
            yield path, cause

    def _apply_futures(self, base: Scenario) -> Iterator[Finding]:
        """Apply each future's changes to the base scenario, and yield the faults.

        This also fills `self.scenarios`, `self.changes` and `self.warnings`.
        """
        known_on_day = 0.0
        written = raw_value(self.data, "known_on_day")
        self.warnings += spelling_slips(base, {"known_on_day": written})
        with suppress(ValueError):  # `_check_file` reports a bad day
            known_on_day = day_number(written, base.start_date)
        base_warnings = set(checks.scenario_warnings(base))

        size = 0.0
        for name, future in self.raw_futures.items():
            changes = _Changes(
                base, ("futures", name, "set"), raw_entries(future, "set")
            )
            scenario, findings = files.validate_data(changes.data)
            yield from changes.refused
            for finding in findings:
                yield changes.trace_back(finding)
            if scenario is None or findings:
                continue
            if scenario.start_date != base.start_date:
                cause = "must be the scenario's own, since all futures share a calendar"
                yield changes.trace_back((("start_date",), cause))
                continue
            self.scenarios[name] = scenario
            size += checks.model_size(scenario)
            if size > limits.MODEL_SIZE:  # so the rest is too slow to check
                cause = (
                    f"the first {len(self.scenarios)} together could need {size:.3g} "
                    f"variables; the limit for all of them is {limits.MODEL_SIZE:,}"
                )
                yield ("futures",), cause
                return
            self.changes[name] = changes.in_plain_numbers(scenario)
            for finding in checks.scenario_warnings(scenario, changes.data):
                if finding not in base_warnings:
                    self.warnings.append(changes.trace_back(finding))

        base_structure = _NetworkStructure(base, known_on_day)
        for name, scenario in self.scenarios.items():
            path = ("futures", name, "set")
            structure = _NetworkStructure(scenario, known_on_day)
            for cause in base_structure.idle_plant_warnings(structure):
                self.warnings.append((path, cause))
            for cause in base_structure.differences(structure):
                yield path, cause


def _undevelopable_types(futures: Futures) -> Iterator[Finding]:
    """Yield a warning for each type that needs development, and that a future lacks."""
    for future, scenario in futures.scenarios.items():
        offered = development_prices(scenario)
        for kind, name in futures.types_to_develop():
            if (kind, name) not in offered:
                cause = (
                    f"lacks the {kind} type '{name}', so no future can develop it; "
                    "define the type in every future, and let only its sites differ"
                )
                yield ("futures", future), cause


def _moved_sites(futures: Futures) -> Iterator[Finding]:
    """Yield a warning for each early site whose delivery differs between futures."""
    first_seen: dict[str, tuple[str, tuple[float, str, str]]] = {}
    for future, scenario in futures.scenarios.items():
        for name, site in scenario.sites.items():
            if site.existing_kg is not None or site.day >= futures.known_on_day:
                continue
            material = scenario.plants[site.plant].built_from
            delivery = round(site.day, 5), site.node, material
            other, theirs = first_seen.setdefault(name, (future, delivery))
            if delivery != theirs:
                cause = (
                    f"gives the site '{name}' another day, node or material than "
                    f"'{other}' does, before known_on_day, so no future can build "
                    "there; for a late start, keep the site and add an outage"
                )
                yield ("futures", future), cause


class _Changes:
    """One future's ``set``, applied to a copy of the base scenario's data."""

    def __init__(
        self, base: Scenario, path: KeyPath, changes: Mapping[str, Any]
    ) -> None:
        self.base = base
        self.path = path  # of the ``set`` in the futures file
        self.written = changes
        self.data = base.to_dict()
        self.targets: dict[str, KeyPath] = {}  # what each key changed in the scenario
        self.refused: list[Finding] = []
        for key, value in changes.items():
            try:
                self.targets[key] = overrides.assign(self.data, key.strip(), value)
            except ValueError as error:
                self.refused.append(((*path, key), f"cannot be changed: {error}"))

    def in_plain_numbers(self, changed: Scenario) -> dict[str, Any]:
        """Return the changes, with each number as the changed scenario has it."""
        read = changed.model_dump(mode="json")
        return {
            key: overrides.in_plain_numbers(self.written[key], value_at(read, target))
            for key, target in self.targets.items()
        }

    def trace_back(self, finding: Finding) -> Finding:
        """Move a finding about the changed scenario to the change that led to it."""
        path, cause = finding
        for key, target in reversed(self.targets.items()):
            if files.is_within(path, target):
                if cause == "is required" and value_at(self.base.to_dict(), target):
                    cause += (
                        f"; this replaces all of {key}, "
                        "so give a dotted path to change one value"
                    )
                return (*self.path, key, *path[len(target) :]), cause
        return self.path, f"with these changes, {dotted(path)}: {cause}"


class _NetworkStructure:
    """The nodes, the items, and the events before `known_on_day`.

    No future may add or remove any of these, since all share the first stage.
    """

    def __init__(self, scenario: Scenario, known_on_day: float) -> None:
        network = expand(scenario)
        self.calendar = network.calendar
        day = self.calendar(known_on_day)
        self.early_events = [event for event in network.events if event.day < day]
        self.nodes_with_event_on_day = {
            event.node for event in network.events if event.day == day
        }
        self.nodes_with_early_site = {
            site.node for site in scenario.sites.values() if site.day < known_on_day
        }
        # Each node and item, as a message names it.
        self.labels = [f"the node '{name}'" for name in scenario.nodes]
        self.labels += [f"the vehicle '{name}'" for name in scenario.vehicles]
        for name in scenario.commodities:
            kind = "counted commodity" if scenario.is_counted(name) else "commodity"
            self.labels.append(f"the {kind} '{name}'")

    def differences(self, future: "_NetworkStructure") -> Iterator[str]:
        """Yield a message for what a future adds, and for what it removes."""
        yield from future._missing_from(self, verb="adds")
        yield from self._missing_from(future, verb="removes")

    def _missing_from(self, other: "_NetworkStructure", verb: str) -> Iterator[str]:
        """Yield messages, which start with `verb`, for what `other` lacks of this."""
        for label in self.labels:
            if label not in other.labels:
                yield (
                    f"{verb} {label}; "
                    "every future must have the scenario's nodes and items"
                )
        other_events = set(other.early_events)
        missing = [
            (node, day)
            for node, day in self.early_events
            if (node, other.calendar(day)) not in other_events
        ]
        if missing:
            node, day = missing[0]
            more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
            yield (
                f"{verb} an event at {node} on day {day:g}{more}, before known_on_day; "
                "keep the scenario's days until then, "
                "and use an outage or another amount"
            )

    def idle_plant_warnings(self, future: "_NetworkStructure") -> Iterator[str]:
        """Yield a warning for each node whose plants the future forces to be idle.

        The output of a wait that ends on `known_on_day` is a first-stage decision. If
        some futures lack that wait, the futures can agree only on an output of zero.
        """
        differing = self.nodes_with_event_on_day ^ future.nodes_with_event_on_day
        for node in sorted(differing & self.nodes_with_early_site):
            yield (
                f"adds or removes an event at {node} on known_on_day itself; "
                "unless every future has that event, "
                "the plants there make nothing in the wait that ends on it; "
                "use a slightly later day"
            )
