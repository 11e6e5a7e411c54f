"""What each column of a compiled program stands for in the network."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import cvxpy as cp
import numpy as np

from isru.milp.program import Array, Mask, Program
from isru.model import rules
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.network import Leg
from isru.search.optional_nodes import optional_nodes

ByVariable = dict[cp.Variable, Array]


class Annotations:
    """Arrays with an entry for each column of the program of some frameworks.

    A set of flights is held as a mask over the columns of their loads.
    """

    def __init__(
        self, frameworks: Sequence[Framework], program: Program, days: ByVariable
    ) -> None:
        self.frameworks = frameworks
        self.program = program
        self.day = program.vector(days, math.nan)  # sizes and a user's own have none
        self.waiting = self.on_legs(lambda leg: leg.arc is None)

    @cached_property
    def decisions(self) -> Mask:
        """The integers of the first framework, other than those of its waits."""
        variables = rules.variables(self.frameworks[0].constraints)
        return self.program.integer & self.program.columns_of(variables) & ~self.waiting

    @cached_property
    def cargo(self) -> Mask:
        """The amounts of every item but the vehicles."""

        def mark(flows: Flows) -> ByVariable:
            cargo = np.ones(flows.columns.size)
            cargo[[flows.columns.index[name] for name in flows.scenario.vehicles]] = 0
            return flows.load.by_variable(cargo) | flows.drawn.by_variable(cargo)

        return self._lay_out(mark) > 0

    @cached_property
    def flight(self) -> Array:
        """A number from 1 for each flight, or 0 for a column of no flight."""
        return self._number_flights(lambda leg: leg)

    @cached_property
    def arc(self) -> Array:
        """A number from 1 for the arc of each flight."""
        return self._number_flights(lambda leg: leg.arc)

    @cached_property
    def all_flights(self) -> Mask:
        return self.flight > 0

    @cached_property
    def optional(self) -> set[str]:
        """The nodes that the campaign can do without."""
        return optional_nodes([each.flows.scenario for each in self.frameworks])

    @cached_property
    def required_flights(self) -> Mask:
        """The flights that neither leave nor reach an optional node."""
        kept = self.on_legs(
            lambda leg: not self.optional & {leg.start.node, leg.end.node}
        )
        return kept & self.all_flights

    @cached_property
    def without_burn(self) -> Mask:
        """The flights on arcs that have no delta-v."""
        scenarios = [framework.flows.scenario for framework in self.frameworks]
        arcs = [pair for scenario in scenarios for pair in scenario.arcs.items()]
        names = {name for name, arc in arcs if not arc.delta_v_km_s}
        return self.on_legs(lambda leg: leg.arc in names)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """Numbers from 1 for the nodes that each flight leaves and reaches."""
        nodes = [node for each in self.frameworks for node in each.flows.scenario.nodes]
        number = {node: position for position, node in enumerate(nodes, start=1)}
        origin = self._by_leg(lambda leg: number[leg.start.node])
        destination = self._by_leg(lambda leg: number[leg.end.node])
        return origin * self.all_flights, destination * self.all_flights

    def on_legs(self, is_chosen: Callable[[Leg], bool]) -> Mask:
        """Mark the loads of the chosen legs."""
        return self._by_leg(is_chosen) > 0

    def _number_flights(self, key: Callable[[Leg], Hashable]) -> Array:
        """Give the flights that have the same key the same number, from 1."""
        numbers: dict[Hashable, int] = {}
        return self._by_leg(
            lambda leg: numbers.setdefault(key(leg), len(numbers) + 1) if leg.arc else 0
        )

    def flights_with(self, columns: Mask) -> Mask:
        """Return the flights that have any of these columns."""
        return self.all_flights & np.isin(self.flight, self.flight[columns])

    def only(self, flights: Mask, program: Program) -> Program:
        """Return a program with all other flights closed."""
        return program.fix(self.all_flights & ~flights, program.lower)

    def _by_leg(self, value: Callable[[Leg], float]) -> Array:
        def table(flows: Flows) -> ByVariable:
            values = np.array([value(leg) for leg in flows.network.legs], dtype=float)
            return flows.load.by_variable(values[:, None])

        return self._lay_out(table)

    def _lay_out(self, table: Callable[[Flows], ByVariable]) -> Array:
        parts: ByVariable = {}
        for framework in self.frameworks:
            parts |= table(framework.flows)
        return self.program.vector(parts, 0.0)
