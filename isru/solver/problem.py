"""What one search minimises, and how its result is read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

import cvxpy as cp

from isru.milp.deadline import Deadline
from isru.milp.program import Program, Values, compile_program
from isru.milp.scaling import scale
from isru.model.framework import Framework
from isru.plan import Plan, Result, Status
from isru.scenario.money import format_cost, on_offer_usd
from isru.scenario.sizes import typical_mass_kg
from isru.solver.fixed_decisions import follow_plan
from isru.solver.objectives import NetCost, UserObjective
from isru.solver.read_plan import read_plan

AnyResult = TypeVar("AnyResult", bound=Result)
Followed = tuple[Plan, float]  # a plan, and the day until which it is followed


@dataclass(frozen=True)
class Problem(Generic[AnyResult]):
    """An objective over some frameworks, with every constraint on them."""

    frameworks: Sequence[Framework]
    constraints: Sequence[cp.Constraint]
    objective: NetCost | UserObjective
    read_result: Callable[[Status], AnyResult]  # from the values of the variables
    start: Sequence[cp.Constraint] | None = None  # these fix a plan to start from
    rules: Sequence[cp.Constraint] = ()  # those of the constraints that a user added

    def compile(
        self, more: Sequence[cp.Constraint] = (), deadline: Deadline | None = None
    ) -> Program:
        """Return the problem, with some more constraints, as scaled matrices."""
        constraints = [*self.constraints, *more]
        program = compile_program(self.objective.expression, constraints, deadline)
        scenarios = [framework.flows.scenario for framework in self.frameworks]
        return scale(program, min(map(typical_mass_kg, scenarios)))


@dataclass(frozen=True)
class Solution(Generic[AnyResult]):
    """A result, with the values of the variables that it was read from.

    ``bound`` is the bound on the objective, which a search may have without a plan.
    """

    result: AnyResult
    values: Values = field(default_factory=dict)
    bound: float = -math.inf

    def amended(self, notes: Sequence[str], **changes: Any) -> "Solution[AnyResult]":
        """Return it with more warnings first, and with some of its result changed."""
        warnings = (*notes, *self.result.warnings)
        return replace(self, result=replace(self.result, warnings=warnings, **changes))


def expected_cost(weighted: Sequence[tuple[float, Framework]]) -> NetCost:
    """Return the objective that sums each framework's cost times its probability."""
    unit = weighted[0][1].flows.scenario.cost_unit
    return NetCost(
        expression=cp.sum([p * each.cost_usd for p, each in weighted]),
        revenue_usd=cp.sum([p * each.sales.revenue for p, each in weighted]),
        on_offer_usd=sum(p * on_offer_usd(f.flows.scenario) for p, f in weighted),
        format_cost=partial(format_cost, unit=unit),
    )


def single_plan(
    framework: Framework,
    added: Sequence[cp.Constraint] = (),
    followed: Followed | None = None,
    minimise: cp.Expression | None = None,
) -> Problem[Plan]:
    """Return the problem of finding one plan, under some added constraints."""
    constraints = [*framework.constraints, *added]
    if followed and framework.flows.network.calendar(followed[1]) > 0:
        fixed = follow_plan(framework, *followed)
        constraints = [*framework.allowing_unused_development, *added, *fixed]
    objective: NetCost | UserObjective = expected_cost([(1.0, framework)])
    if minimise is not None:
        objective = UserObjective(minimise, framework.cost_usd)
    has_rules = bool(added) or minimise is not None
    read = partial(read_plan, framework, has_rules=has_rules)
    return Problem([framework], constraints, objective, read, rules=added)
