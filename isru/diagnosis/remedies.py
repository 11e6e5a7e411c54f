"""Small changes that give a campaign a plan. Each is named only once that plan has been found and audited."""

import json
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from isru.diagnosis.reachability import Reach
from isru.diagnosis.relaxations import Easing, as_changes, burn_limit_kg, by_kind, eased
from isru.errors import AuditError, Inconclusive, SolverError
from isru.plan import Plan
from isru.scenario import Scenario

MOST_MENDS = 2
MERELY_HELPS = "would help as cargo"
NEARLY = 0.985  # a little more than one step of a three-digit number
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
}


def find(
    scenario: Scenario, solve: Callable[[Scenario], Plan], routes_first: bool
) -> list[str]:
    """For each mend: what is wrong, and the change, as ``--set`` takes it. ``solve`` looks for any plan."""
    search, remedies = Search(scenario, solve), defaultdict(list)
    with suppress(
        SolverError, AuditError, ValueError
    ):  # a trial that fails proves nothing; earlier mends still hold
        for easings in islice(search.mends(routes_first), MOST_MENDS):
            changes = [
                f"{'.'.join(path)}={_written(value)}"
                for path, value in as_changes(scenario, easings).items()
            ]
            remedies["; ".join(_faults(search, easings))].append(" and ".join(changes))
    faults = sorted(remedies, key=lambda fault: MERELY_HELPS in fault)
    return [
        f"{fault}. There is a plan with {', or with '.join(remedies[fault])}"
        for fault in faults
    ]


class Search:
    """Eases every limit of one kind, and then takes back all that a plan can do without."""

    def __init__(self, scenario: Scenario, solve: Callable[[Scenario], Plan]) -> None:
        self.scenario, self.solve = scenario, solve
        self.plans: dict[frozenset[Easing], Plan] = {}

    def plan(self, easings: list[Easing]) -> Plan:
        if (key := frozenset(easings)) not in self.plans:
            self.plans[key] = self.solve(eased(self.scenario, easings))
        if self.plans[key].status == "no_plan":
            raise Inconclusive("time ran out")
        return self.plans[key]

    def works(self, easings: list[Easing]) -> bool:
        return self.plan(easings).found

    def mends(self, routes_first: bool) -> Iterator[list[Easing]]:
        kinds = by_kind(self.scenario, routes_only=routes_first)
        if routes_first and not any(map(self.works, kinds)):
            kinds = by_kind(self.scenario, routes_only=False)
        everything = [easing for kind in kinds for easing in kind]
        if not everything or not self.works(everything):
            return
        for kind in filter(self.works, kinds):
            yield self._least(self._fewest([], kind))
        if not any(map(self.works, kinds)):
            yield self._least(self._fewest([], everything))

    def _fewest(self, given: list[Easing], candidates: list[Easing]) -> list[Easing]:
        """Some of the candidates, none of them spare. ``given`` works with all of them, and not alone."""
        if len(candidates) == 1:
            return candidates
        first, second = (
            candidates[: len(candidates) // 2],
            candidates[len(candidates) // 2 :],
        )
        for half in (first, second):
            if self.works(given + half):
                return self._fewest(given, half)
        needed = self._fewest(given + first, second)
        return self._fewest(given + needed, first) + needed

    def _least(self, easings: list[Easing]) -> list[Easing]:
        """Each number in turn, as low as still gives a plan."""
        for place, easing in enumerate(easings):
            trials = [
                [*easings[:place], step, *easings[place + 1 :]]
                for step in _steps(easing)
            ]
            easings = trials[
                bisect_left(trials, True, hi=len(trials) - 1, key=self.works)
            ]
        return easings


def _steps(easing: Easing) -> list[Easing]:
    """Rising values up to the easing's own: whole numbers, or numbers of three digits."""
    if easing.now is None:
        return [easing]
    if easing.whole:
        values = [
            easing.now + more for more in range(1, int(easing.value - easing.now))
        ]
    else:
        top = math.ceil(math.log10(easing.value))
        values = [
            float(f"{digits}e{power}")
            for power in range(top - 8, top - 2)
            for digits in range(100, 1000)
        ]
    return [
        *(
            easing._replace(value=value)
            for value in values
            if easing.now < value < easing.value
        ),
        easing,
    ]


def _faults(search: Search, easings: list[Easing]) -> Iterator[str]:
    scenario = search.scenario
    for section, name, *keys in as_changes(scenario, easings):
        if section == "outages":
            yield f"the outage {name} is in the way"
        elif keys == ["carries"]:
            yield _cannot_ride(
                scenario,
                name,
                [e.value for e in easings if e.path == (section, name, "carries")],
            )
        elif keys == ["max_burn_kg"] or (
            keys == ["propellant_capacity_kg"] and _is_for_a_burn(search, easings, name)
        ):
            yield _too_large_a_burn(scenario, name, search.plan(easings)) or FAULTS[
                keys[-1]
            ].format(name)
        else:
            yield FAULTS[keys[-1]].format(name)


def _is_for_a_burn(search: Search, easings: list[Easing], vehicle: str) -> bool:
    """Whether the larger tanks must be burnt nearly dry, and are not just there to carry more."""
    mended = search.plan(easings).scenario
    smaller_burn = Easing(
        ("vehicles", vehicle, "max_burn_kg"), NEARLY * burn_limit_kg(mended, vehicle)
    )
    return mended.vehicles[vehicle].max_burn_kg is None and not search.works(
        [*easings, smaller_burn]
    )


def _cannot_ride(scenario: Scenario, name: str, vehicles: list[str]) -> str:
    arc, reach = scenario.arcs[name], Reach(scenario)
    who = " and ".join(filter(None, [", ".join(vehicles[:-1]), vehicles[-1]]))
    they, them = ("it", "it") if len(vehicles) == 1 else ("they", "them")
    if (
        arc.vehicles is None
        or set(vehicles) & set(arc.vehicles)
        or not any(map(reach.is_stranded, vehicles))
    ):
        return f"{who} {MERELY_HELPS} on {name}, which does not carry {them}"
    get_there = any(
        event.node == arc.destination
        for vehicle in vehicles
        for event in reach.events(vehicle)
    )
    what = f"take {name}" if get_there else f"reach {arc.destination}"
    return f"{who} cannot {what}: {they} may not fly {name}, and {name} does not carry {them}"


def _too_large_a_burn(scenario: Scenario, vehicle: str, mended: Plan) -> str | None:
    """A burn of that vehicle which takes nearly all that the mended limit allows."""
    riders = set(mended.riders.itertuples(index=False, name=None))
    for flight in mended.flights.itertuples():
        loads = mended.loads[
            (mended.loads["flight"] == flight.flight)
            & mended.loads["item"].isin(scenario.vehicles)
        ]
        stack = {
            row.item: row.departs
            for row in loads.itertuples()
            if (row.flight, row.item) not in riders
        }
        before, after = (
            sum(n * burn_limit_kg(s, name) for name, n in stack.items())
            for s in (scenario, mended.scenario)
        )
        if vehicle in stack and flight.burn_kg > max(
            before * (1 + 1e-6), NEARLY * after
        ):
            in_tonnes = before >= 1e4 and flight.burn_kg - before > 100
            needs, has = (
                f"{kg / 1000:,.1f} t" if in_tonnes else f"{kg:,.0f} kg"
                for kg in (flight.burn_kg, before)
            )
            can = (
                "holds"
                if scenario.vehicles[vehicle].max_burn_kg is None
                else "may burn"
            )
            if (
                sum(stack.values()) > 1
            ):  # the least limit for each may come of flying more than the load needs
                needs += " with " + " and ".join(
                    f"{number:g} x {name}" for name, number in stack.items()
                )
            return f"the burn on {flight.arc} needs {needs}, and the stack {can} {has}"
    return None


def _written(value: Any) -> str:
    if isinstance(value, list):
        names = [
            name if name.isidentifier() else json.dumps(name, ensure_ascii=False)
            for name in value
        ]
        return f"[{','.join(names)}]"
    if value is None or value is False:
        return "null" if value is None else "false"
    return value if isinstance(value, str) else f"{value:.15g}"
