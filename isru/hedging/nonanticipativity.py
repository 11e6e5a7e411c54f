"""Beyond the paper: rows that make futures agree until they can be told apart."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from isru.model.amounts import Amounts, placement
from isru.model.framework import Framework
from isru.model.scale import Structure
from isru.network import Leg
from isru.scenario.curves import Array


class Decision(NamedTuple):
    """A name that is the same in every future."""

    what: Hashable
    is_count: bool = False


# A vector of one future's model, and those of its entries that are decided early.
Named = tuple[cp.Expression, dict[int, Decision]]


class Start(NamedTuple):
    """The early decisions of a solved model, as numbers."""

    amounts: Array
    capacities: dict[str, float]


class Ties:
    """``early`` gives each future a vector with the same decision in the same place.

    A future that lacks a decision has 0 there, which makes it 0 in all.
    """

    def __init__(self, futures: Sequence[Framework], known_on_day: float) -> None:
        self.futures, self.known_on_day = futures, known_on_day
        self.day = futures[0].flows.network.calendar  # one name for each early day
        self.regrouped = _regrouped_arcs(futures)
        named = {future: list(self._decided_early(future)) for future in futures}
        names = (n for parts in named.values() for _, at in parts for n in at.values())
        in_order = dict.fromkeys(names) or [Decision("nothing")]  # never empty
        self.place = {decision: k for k, decision in enumerate(in_order)}
        self.early = {future: self._in_place(named[future]) for future in futures}

    def rows(self) -> list[cp.Constraint]:
        """All futures make the same start, and share each design."""
        is_count = np.array([[decision.is_count for decision in self.place]])
        start = Amounts("start", np.full(is_count.shape, np.inf), is_count[0])
        rows = [early == start.flat for early in self.early.values()]
        for name in dict.fromkeys(n for future in self.futures for n in future.designs):
            offered = [f.flows.columns.designs.get(name) for f in self.futures]
            most = min(design.largest_kg if design else 0.0 for design in offered)
            capacity = cp.Variable(name="design_kg", bounds=[0, most])
            for future in self.futures:
                if name in future.designs:
                    rows += _made_to(future.designs[name], capacity, most)
        return rows

    def start_of(self, solved: Sequence[Framework]) -> Start:
        """What these futures, which agree, have decided."""
        capacities: dict[str, float] = defaultdict(float)
        for future in solved:
            for name, design in future.designs.items():
                capacities[name] = max(capacities[name], float(design.size.value))
        return Start(self.early[solved[0]].value, capacities)

    def holding(self, future: Framework, start: Start) -> list[cp.Constraint]:
        """Rows that give one future a start that is already chosen."""
        rows = [self.early[future] == start.amounts]
        for name, design in future.designs.items():
            rows.append(design.size == start.capacities[name] * design.made)
        return rows

    def _decided_early(self, future: Framework) -> Iterator[Named]:
        flows, network = future.flows, future.flows.network
        known, counted = network.calendar(self.known_on_day), flows.columns.counted

        def early(amounts: Amounts, rows: Sequence[tuple[Hashable, float]]) -> Named:
            """Each item of each row that is dated before the day."""
            return amounts.flat, {
                row * flows.columns.size + k: Decision(
                    (what, self.day(day), item), counted[k]
                )
                for row, (what, day) in enumerate(rows)
                for item, k in flows.columns.index.items()
                if day < known and amounts.upper[row, k]
            }

        draws = [(("draw", name, at.node), at.day) for name, at in network.draws]
        sales = [(("sale", name, at.node), at.day) for name, at in network.sales]
        legs = [(self._name_of(leg), leg.start.day) for leg in network.legs]
        yield early(flows.drawn, draws)
        yield early(future.sales.sold, sales)
        yield early(flows.load, legs)

        launches = {
            k: Decision(("launch", arc, self.day(day)), is_count=True)
            for k, (arc, day) in enumerate(future.launchers.slots)
            if day < known
        }
        yield future.launchers.bought.flat, launches

        # By whole waits, since each future's outages may cut a wait into other runs.
        outputs = {
            k: Decision(("output", run.site, self.day(wait.start.day)))
            for k, run in enumerate(network.runs)
            if (wait := network.legs[run.leg]).end.day <= known
        }
        yield future.production.output.flat, outputs

        for name, site in flows.scenario.sites.items():
            if site.existing_kg is None and network.calendar(site.day) < known:
                plant = future.plants[name]
                built = cp.hstack([plant.made, plant.size])
                yield (
                    built,
                    {0: Decision(("built", name), True), 1: Decision(("mass", name))},
                )

    def _name_of(self, leg: Leg) -> Hashable:
        if leg.arc is None:
            return "stock", leg.start.node
        stack = None if leg.arc in self.regrouped else frozenset(leg.stack)
        return "load", leg.arc, leg.start.node, stack

    def _in_place(self, parts: list[Named]) -> cp.Expression:
        """Entries of one name are added up."""
        length = len(self.place)
        early = cp.Constant(np.zeros(length))
        for vector, names in parts:
            if names:
                places = [self.place[name] for name in names.values()]
                choosing = placement(list(names), vector.size).T
                early += (placement(places, length) @ choosing) @ vector
        return early


def _made_to(design: Structure, capacity: cp.Variable, M: float) -> list[cp.Constraint]:
    """A future that draws none of a type has its size at 0, and binds no other."""
    return [design.size <= capacity, design.size >= capacity - M * (1 - design.made)]


def _regrouped_arcs(futures: Sequence[Framework]) -> set[str]:
    """Arcs whose vehicles form other stacks in some future. Only totals can agree."""
    groupings = defaultdict(set)
    for future in futures:
        stacks = defaultdict(set)
        for leg in future.flows.network.legs:
            if leg.arc:
                stacks[leg.arc].add(frozenset(leg.stack))
        for arc, grouping in stacks.items():
            groupings[arc].add(frozenset(grouping))
    return {arc for arc, seen in groupings.items() if len(seen) > 1}
