"""What a search minimises: the cost net of sales, or an expression of the user's."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.integrality import relax_big_m
from isru.milp.large_limits import LargeLimits
from isru.milp.objective_scaling import ObjectiveScale
from isru.milp.program import Array, Program
from isru.milp.progress import Progress
from isru.milp.state import SearchState
from isru.model.expressions import evaluate
from isru.plan import Objective, Result
from isru.solver.tie_break import minimise_cost_second


@dataclass(frozen=True)
class NetCost:
    """The cost less the revenue, which is the usual objective."""

    expression: cp.Expression
    revenue_usd: cp.Expression
    on_offer_usd: float  # what all the sales on offer would earn
    format_cost: Callable[[float], str]

    @property
    def first_bound(self) -> float:
        """A bound that needs no search, since no price is negative."""
        return -self.on_offer_usd

    def shift(self, program: Program, state: SearchState) -> float:
        """Return a constant to add, so that the gap is a share of a positive amount.

        It is the value of the sales on offer. But against a market of 1e9 kg, written
        for "no limit", any plan would be within the gap. So it is at most twice what
        the LP relaxation earns, which is more than any plan can gain.
        """
        if not self.on_offer_usd:
            return 0.0
        scale = ObjectiveScale.for_value(program, program.cost.min())
        relaxed = scale.apply(relax_big_m(program))
        x = highs.solve_lp(relaxed, state.deadline.after_share(0.25))
        if x is None:
            return 0.0 if LargeLimits(program).hidden.any() else self.on_offer_usd
        earned = evaluate(self.revenue_usd, program.values(x).__getitem__)
        return min(self.on_offer_usd, 2 * float(np.sum(earned)))

    def on_progress_line(self, progress: Progress, shift: float) -> Progress:
        return replace(progress, format_value=self.format_cost, shift=shift)

    def cheapest_of_ties(
        self, program: Program, x: Array, state: SearchState
    ) -> tuple[Program, Array]:
        return program, x

    def value(self, result: Result) -> float:
        return result.total_cost_usd or 0.0

    def report(self, value: float, bound: float | None) -> dict[str, Any]:
        """Return the fields of a result that give this objective and its bound."""
        return {"lower_bound_usd": bound}


@dataclass(frozen=True)
class UserObjective:
    """An expression that takes the place of the cost. Ties go to the cheaper plan."""

    expression: cp.Expression
    cost_usd: cp.Expression
    first_bound: float = -math.inf

    def shift(self, program: Program, state: SearchState) -> float:
        return 0.0

    def on_progress_line(self, progress: Progress, shift: float) -> Progress:
        return progress

    def cheapest_of_ties(
        self, program: Program, x: Array, state: SearchState
    ) -> tuple[Program, Array]:
        return minimise_cost_second(self.cost_usd, program, x, state)

    def value(self, result: Result) -> float:
        return float(np.sum(self.expression.value))

    def report(self, value: float, bound: float | None) -> dict[str, Any]:
        return {"objective": Objective(value, bound)}
