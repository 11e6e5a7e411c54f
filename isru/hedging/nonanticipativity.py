"""Non-anticipativity: constraints that make futures agree until they are told apart."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from isru.milp.deadline import Deadline
from isru.milp.program import Values
from isru.model.amounts import Amounts
from isru.model.expressions import evaluate
from isru.model.framework import Framework
from isru.plan.decisions import Decision
from isru.scenario.curves import Array
from isru.solver.decisions import add_up, variables_before


class FirstStage(NamedTuple):
    """The values of the decisions that all futures share."""

    amounts: Array
    capacities: dict[str, float]


class NonAnticipativity:
    """Gives each future a vector of its first-stage decisions, all in the same order.

    A future that lacks a decision has 0 in its place, which makes it 0 in all.
    """

    def __init__(
        self, futures: Sequence[Framework], known_on_day: float, deadline: Deadline
    ) -> None:
        self.futures = futures
        self.calendar = futures[0].flows.network.calendar
        self.shares_development = self.calendar(known_on_day) > 0
        self.regrouped_arcs = _regrouped_arcs(futures)

        variables, keys = {}, {}
        is_integer: dict[Hashable, bool] = {}
        for future in futures:
            deadline.raise_if_passed()
            early = variables_before(future, known_on_day)
            variables[future] = [each for each in early if each.can_be_positive]
            keys[future] = [self._key(each.decision) for each in variables[future]]
            for key, variable in zip(keys[future], variables[future], strict=True):
                is_integer[key] = variable.is_integer
        is_integer = is_integer or {"nothing": False}  # cvxpy has no empty vectors

        self.is_integer = np.array(list(is_integer.values()))
        row_of = {key: row for row, key in enumerate(is_integer)}
        self.vectors = {}
        for future in futures:
            deadline.raise_if_passed()
            self.vectors[future] = add_up(variables[future], keys[future], row_of)

    def _key(self, decision: Decision) -> Hashable:
        """Return a name for a decision that is the same in every future."""
        action, name, item, day, node, stack, *_ = decision
        if action == "fly" and name in self.regrouped_arcs:
            stack = frozenset()
        return action, name, item, self.calendar(day), node, stack

    def constraints(self) -> list[cp.Constraint]:
        """Return the futures' constraints, and those for one first stage and design."""
        constraints = [row for future in self.futures for row in self._own(future)]
        no_limit = np.full((1, len(self.is_integer)), np.inf)
        shared = Amounts("start", no_limit, self.is_integer)
        constraints += [vector == shared.flat for vector in self.vectors.values()]
        designed = [name for future in self.futures for name in future.designs]
        for name in dict.fromkeys(designed):
            constraints += self._share_design(name)
        if self.shares_development:
            constraints += self._develop_only_if_used()
        return constraints

    def _own(self, future: Framework) -> list[cp.Constraint]:
        """Return a future's constraints. It may have to pay for another's types."""
        if self.shares_development:
            return future.allowing_unused_development
        return future.constraints

    def _develop_only_if_used(self) -> list[cp.Constraint]:
        """Forbid developing a type that no future uses."""
        developments = [future.development for future in self.futures]
        developed: dict[Hashable, cp.Variable] = {}
        used = defaultdict(list)
        for each in developments:
            developed |= each.developed  # these agree, so any future's will do
            for hardware, number in each.number_used.items():
                used[hardware].append(number)
        return [developed[hardware] <= cp.sum(used[hardware]) for hardware in used]

    def _share_design(self, name: str) -> list[cp.Constraint]:
        """Give a type one capacity in all the futures that draw any of it."""
        offered = [future.flows.columns.designs.get(name) for future in self.futures]
        M = min(design.largest_kg if design else 0.0 for design in offered)
        capacity = cp.Variable(name="design_kg", bounds=[0, M])
        constraints = []
        for future in self.futures:
            if name in future.designs:
                design = future.designs[name]
                constraints.append(design.size <= capacity)
                constraints.append(design.size >= capacity - M * (1 - design.made))
        return constraints

    def read_first_stage(
        self, solved: Sequence[Framework], values: Values
    ) -> FirstStage:
        """Return the first stage of some solved futures, which must agree on it."""
        capacities: dict[str, float] = defaultdict(float)
        for future in solved:
            for name, design in future.designs.items():
                size = float(evaluate(design.size, values.__getitem__))
                capacities[name] = max(capacities[name], size)
        amounts = evaluate(self.vectors[solved[0]], values.__getitem__)
        return FirstStage(amounts, capacities)

    def fix(self, future: Framework, first_stage: FirstStage) -> list[cp.Constraint]:
        """Return one future's constraints, with its first stage fixed."""
        constraints = [*self._own(future), self.vectors[future] == first_stage.amounts]
        for name, design in future.designs.items():
            constraints.append(
                design.size == first_stage.capacities[name] * design.made
            )
        return constraints


def _regrouped_arcs(futures: Sequence[Framework]) -> set[str]:
    """Return the arcs whose stacks differ between futures, so only totals can agree."""
    groupings = defaultdict(set)
    for future in futures:
        stacks = defaultdict(set)
        for leg in future.flows.network.legs:
            if leg.arc:
                stacks[leg.arc].add(frozenset(leg.stack))
        for arc, grouping in stacks.items():
            groupings[arc].add(frozenset(grouping))
    return {arc for arc, seen in groupings.items() if len(seen) > 1}
