"""Small changes that give a campaign a plan: minimal correction sets of its limits.

A remedy is reported only after its plan has been found and audited.
"""

import json
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from isru.diagnosis.minimal_subset import minimal_subset
from isru.diagnosis.reachability import Reachability
from isru.diagnosis.relaxations import (
    Relaxation,
    as_changes,
    burn_limit_kg,
    by_kind,
    relaxed,
)
from isru.errors import AuditError, OutOfTime, SolverError
from isru.plan import Plan
from isru.scenario import Scenario

MOST_REMEDIES = 2
CUT_SHORT = "the search for a change that gives a plan was cut short, so one may exist"
FAILED = "the search for a change that gives a plan failed, so one may exist"
MERELY_HELPS = "would help as cargo"
NEARLY = 0.985  # a little more than one step below a number of three digits
FAULTS = {
    "max_burn_kg": "{} may burn too little on a flight",
    "propellant_capacity_kg": "the tanks of {} hold too little",
    "payload_capacity_kg": "{} has too little payload room",
    "capacity_kg": "the launcher of {} lifts too little",
    "most_per_departure": "{} has too few launchers",
    "amount": "the supply {} offers too little",
    "max_mass_kg": "the largest {} allowed is too small",
    "life_days": "{} wears out too soon",
    "mass_kg": "the mass that is fixed for the site {} does not suit",
    "min_mass_kg": "the plant that must be built at {} is too large",
    "vehicles": "no vehicle may fly {}",
    "contained": "fluids or cargo lack room on {}",
    "storage": "not enough can wait at {}",
    "plants_hold_output": "the output of the plants at {} lacks containers",
}


class Remedy(NamedTuple):
    """A fault, and the new values, by dotted key path, that were tried to fix it."""

    fault: str
    changes: dict[str, Any]

    @property
    def settings(self) -> str:
        """The changes, each as --set takes it."""
        pairs = self.changes.items()
        return " and ".join(f"{path}={as_yaml(value)}" for path, value in pairs)


def find_remedies(
    scenario: Scenario, find_feasible: Callable[[Scenario], Plan], routes_first: bool
) -> tuple[list[Remedy], str | None]:
    """Return the remedies found, and a warning if the search ended early with none.

    With ``routes_first``, changes that open a route are tried first, which saves many
    trials.
    """
    trials = Trials(scenario, find_feasible)
    remedies, warning = [], None
    try:
        for relaxations in islice(trials.remedies(routes_first), MOST_REMEDIES):
            changes = as_changes(scenario, relaxations).items()
            fault = "; ".join(_describe_faults(trials, relaxations))
            remedies.append(Remedy(fault, {".".join(p): new for p, new in changes}))
    except OutOfTime:
        warning = CUT_SHORT
    except (SolverError, AuditError, ValueError):
        warning = FAILED  # that trial proves nothing, but earlier remedies still hold
    remedies.sort(key=lambda remedy: MERELY_HELPS in remedy.fault)
    return remedies, None if remedies else warning


def describe_remedies(
    remedies: list[Remedy], opening: str = "There is a plan"
) -> list[str]:
    """Return a line for each fault, with the changes that fix it."""
    by_fault = defaultdict(list)
    for remedy in remedies:
        by_fault[remedy.fault].append(remedy.settings)
    return [
        f"{fault}. {opening} with {', or with '.join(settings)}"
        for fault, settings in by_fault.items()
    ]


class Trials:
    """Solves a scenario under sets of relaxations, and remembers each result."""

    def __init__(
        self, scenario: Scenario, find_feasible: Callable[[Scenario], Plan]
    ) -> None:
        self.scenario = scenario
        self.find_feasible = find_feasible
        self.plans: dict[frozenset[Relaxation], Plan] = {}

    def plan(self, relaxations: list[Relaxation]) -> Plan:
        key = frozenset(relaxations)
        if key not in self.plans:
            self.plans[key] = self.find_feasible(relaxed(self.scenario, relaxations))
        if self.plans[key].status == "no_plan":
            raise OutOfTime
        return self.plans[key]

    def is_feasible(self, relaxations: list[Relaxation]) -> bool:
        return self.plan(relaxations).found

    def remedies(self, routes_first: bool) -> Iterator[list[Relaxation]]:
        """Yield a remedy for each kind of limit that has one, or else a mixed one."""
        kinds = by_kind(self.scenario, routes_only=routes_first)
        if routes_first and not any(map(self.is_feasible, kinds)):
            kinds = by_kind(self.scenario, routes_only=False)
        everything = [relaxation for kind in kinds for relaxation in kind]
        if not everything or not self.is_feasible(everything):
            return
        for kind in filter(self.is_feasible, kinds):
            yield self._smallest(kind)
        if not any(map(self.is_feasible, kinds)):
            yield self._smallest(everything)

    def _smallest(self, candidates: list[Relaxation]) -> list[Relaxation]:
        """Keep only the relaxations needed, and bisect for each one's least value."""
        needed = minimal_subset(candidates, self.is_feasible)
        for k in range(len(needed)):
            before, after = needed[:k], needed[k + 1 :]
            options = [[*before, step, *after] for step in _steps(needed[k])]
            last = len(options) - 1  # known to be feasible
            needed = options[bisect_left(options, True, hi=last, key=self.is_feasible)]
        return needed


def _steps(relaxation: Relaxation) -> list[Relaxation]:
    """Return rising values up to the relaxation's: integers, or three-digit numbers."""
    least, most = relaxation.present, relaxation.value
    if least is None:
        return [relaxation]
    if relaxation.integer:
        values = [least + more for more in range(1, int(most - least))]
    else:
        top = math.ceil(math.log10(most))
        powers = range(top - 8, top - 2)
        values = [float(f"{n}e{power}") for power in powers for n in range(100, 1000)]
    steps = [relaxation._replace(value=v) for v in values if least < v < most]
    return [*steps, relaxation]


def _describe_faults(trials: Trials, relaxations: list[Relaxation]) -> Iterator[str]:
    """Yield what is wrong with the scenario, for each key that a remedy changes."""
    scenario = trials.scenario
    for path in as_changes(scenario, relaxations):
        section, name = path[:2]
        key = "amount" if section == "supplies" else path[-1]  # not a list's position
        if section == "outages":
            yield f"the outage {name} is in the way"
        elif key == "carries":
            vehicles = [each.value for each in relaxations if each.path == path]
            yield _describe_riders(scenario, name, vehicles)
        elif _limits_a_burn(trials, relaxations, name, key):
            burn = _describe_burn(scenario, name, trials.plan(relaxations))
            yield burn or FAULTS[key].format(name)
        else:
            yield FAULTS[key].format(name)


def _limits_a_burn(
    trials: Trials, relaxations: list[Relaxation], vehicle: str, key: str
) -> bool:
    """Return whether a key was raised for a burn, and not just to carry more."""
    if key != "propellant_capacity_kg":
        return key == "max_burn_kg"
    remedied = trials.plan(relaxations).scenario
    if remedied.vehicles[vehicle].max_burn_kg is not None:
        return False
    smaller = NEARLY * burn_limit_kg(remedied, vehicle)
    smaller_burn = Relaxation(("vehicles", vehicle, "max_burn_kg"), smaller)
    return not trials.is_feasible([*relaxations, smaller_burn])


def _describe_riders(scenario: Scenario, name: str, vehicles: list[str]) -> str:
    """Say why these vehicles should ride on the named arc."""
    arc = scenario.arcs[name]
    reach = Reachability(scenario)
    if len(vehicles) == 1:
        who, they, them = vehicles[0], "it", "it"
    else:
        who, they, them = (
            f"{', '.join(vehicles[:-1])} and {vehicles[-1]}",
            "they",
            "them",
        )

    may_fly = arc.vehicles is None or set(vehicles) & set(arc.vehicles)
    if may_fly or not any(map(reach.is_stranded, vehicles)):
        return f"{who} {MERELY_HELPS} on {name}, which does not carry {them}"
    reached = {event.node for vehicle in vehicles for event in reach.events(vehicle)}
    what = f"take {name}" if arc.destination in reached else f"reach {arc.destination}"
    why = f"{they} may not fly {name}, and {name} does not carry {them}"
    return f"{who} cannot {what}: {why}"


def _describe_burn(scenario: Scenario, vehicle: str, remedied: Plan) -> str | None:
    """Describe a burn of the vehicle that needs nearly all of its raised limit."""
    riders = set(remedied.riders.itertuples(index=False, name=None))
    vehicles = remedied.loads[remedied.loads["item"].isin(scenario.vehicles)]
    for flight in remedied.flights.itertuples():
        aboard = vehicles[vehicles["flight"] == flight.flight].itertuples()
        stack = {r.item: r.departs for r in aboard if (r.flight, r.item) not in riders}
        old_limit = _stack_limit_kg(scenario, stack)
        new_limit = _stack_limit_kg(remedied.scenario, stack)
        burn_kg = flight.burn_kg
        too_large = burn_kg > max(old_limit * (1 + 1e-6), NEARLY * new_limit)
        if vehicle not in stack or not too_large:
            continue

        if old_limit >= 1e4 and burn_kg - old_limit > 100:
            needs, has = f"{burn_kg / 1000:,.1f} t", f"{old_limit / 1000:,.1f} t"
        else:
            needs, has = f"{burn_kg:,.0f} kg", f"{old_limit:,.0f} kg"
        # The least limit may come from flying more vehicles than the load needs.
        if sum(stack.values()) > 1:
            counts = [f"{number:g} x {name}" for name, number in stack.items()]
            needs += f" with {' and '.join(counts)}"
        can = "holds" if scenario.vehicles[vehicle].max_burn_kg is None else "may burn"
        return f"the burn on {flight.arc} needs {needs}, and the stack {can} {has}"
    return None


def _stack_limit_kg(scenario: Scenario, stack: dict[str, float]) -> float:
    return sum(count * burn_limit_kg(scenario, name) for name, count in stack.items())


def as_yaml(value: Any) -> str:
    """Return a remedy's new value as it is written in a file or after --set."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return f"[{','.join(map(_quoted_if_needed, value))}]"
    return f"{value:.15g}"


def _quoted_if_needed(name: str) -> str:
    return name if name.isidentifier() else json.dumps(name, ensure_ascii=False)
