"""Scales the objective by the size of its optimum, and caps costs that dwarf it.

A cap can only lower the optimum, so bounds stay valid. If the solution pays no capped
cost, then the cap has made no difference.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from isru.milp import highs
from isru.milp.big_m import tighten_big_m
from isru.milp.integrality import Solve, keeping_incumbent, relax_big_m, solve_exactly
from isru.milp.program import Array, Program
from isru.milp.scaling import power_of_two
from isru.milp.state import Method, SearchState

SCALED_OBJECTIVE = 1e3  # the size that scaling aims for
MAX_COST_RATIO = 1e3  # one unit of a column may cost this many times the objective


@dataclass(frozen=True)
class ObjectiveScale:
    """Costs are lowered to ``cap``, and then divided by ``unit``."""

    unit: float
    cap: float

    @classmethod
    def for_value(
        cls, program: Program, objective: float, least_cap: float = 0.0
    ) -> "ObjectiveScale":
        """Return the scale for an objective of about this size."""
        never_capped = (program.cost < 0) | (program.lower < 0)
        largest = np.abs(program.cost[never_capped]).max(initial=0)
        size = max(abs(objective), _distinct_costs(program)[0], 1e-6 * largest)
        unit = float(power_of_two(size / SCALED_OBJECTIVE))
        return cls(unit, max(MAX_COST_RATIO * size, least_cap))

    @classmethod
    def guess(cls, program: Program) -> "ObjectiveScale":
        """Return a scale from the costs alone, for use before anything is solved."""
        costs = _distinct_costs(program)
        median_cost = costs[(len(costs) - 1) // 2]
        return cls.for_value(program, 100 * median_cost)

    def apply(self, program: Program) -> Program:
        capped = np.minimum(program.cost, self.cap)
        cost = np.where(program.lower < 0, program.cost, capped)
        return replace(
            program, cost=cost / self.unit, offset=program.offset / self.unit
        )

    def is_too_coarse(self, program: Program, x: Array) -> bool:
        """Return whether the solver's tolerance may hide a better solution than x."""
        suitable = ObjectiveScale.for_value(program, program.objective(x))
        return self.unit > 100 * suitable.unit


def minimise(
    program: Program, method: Method, state: SearchState, solve: Solve = solve_exactly
) -> Program:
    """Solve to the requested gap, and again if the objective's scale proves wrong.

    Returns the program as it was last scaled.
    """
    cannot_hold = (program.row_upper == -np.inf) | (program.row_lower == np.inf)
    if (program.lower > program.upper).any() or cannot_hold.any():
        state.update_bound(math.inf)
        return program
    scale = _scale_from_relaxation(program, state)
    while True:
        scaled = scale.apply(program)
        inner = _scaled_state(state, scale.unit, scaled)
        with keeping_incumbent(inner):
            solve(tighten_big_m(scaled, method, inner, solve), method, inner)

        x = inner.incumbent
        if x is not None:
            state.update_incumbent(x, program.objective(x))
        too_coarse = x is not None and scale.is_too_coarse(program, x)
        if not too_coarse:
            state.update_bound(inner.dual_bound * scale.unit)
            state.abs_tolerance = inner.abs_tolerance * scale.unit
        if x is None or state.is_optimal() or state.deadline.has_passed():
            return scaled

        # A cost that has been paid stays uncapped, or the loop could cycle.
        paid = _largest_cost_paid(program, x)
        if not too_coarse and paid <= scale.cap:
            return scaled
        scale = ObjectiveScale.for_value(program, state.primal_bound, least_cap=paid)


def _scale_from_relaxation(program: Program, state: SearchState) -> ObjectiveScale:
    """Choose a first scale from the LP relaxation, which also gives the first bound."""
    first_guess = ObjectiveScale.guess(program)
    # Without a solution, most of the time is kept for finding one.
    share = 0.25 if state.incumbent is None else 1.0
    relaxed = relax_big_m(program)

    scale = first_guess
    for _ in range(4):
        scaled = scale.apply(relaxed)
        x = highs.solve_lp(scaled, state.deadline.after_share(share))
        if x is None and state.incumbent is not None:
            return ObjectiveScale.for_value(program, state.primal_bound)
        if x is None:
            return scale
        if program.objective(x) == 0:
            return first_guess
        paid = _largest_cost_paid(program, x)
        was_capped = paid > scale.cap
        too_coarse = scale.is_too_coarse(program, x)
        if not too_coarse:
            state.update_bound(scaled.objective(x) * scale.unit)
        scale = ObjectiveScale.for_value(program, program.objective(x), least_cap=paid)
        if not was_capped and not too_coarse:
            break
    return scale


def _scaled_state(state: SearchState, unit: float, scaled: Program) -> SearchState:
    """Return a child of the state, with its bounds in the scaled program's units."""
    primal_bound = math.inf
    if state.incumbent is not None:
        primal_bound = scaled.objective(state.incumbent)
    return state.child(
        primal_bound=primal_bound,
        dual_bound=min(state.dual_bound / unit, primal_bound),
        abs_tolerance=1e-6,
        progress=replace(state.progress, unit=unit),
    )


def _distinct_costs(program: Program) -> Array:
    """Return the distinct sizes of the free columns' costs, in order; 1 if none."""
    counted = (program.cost != 0) & (program.upper > program.lower)
    costs = np.unique(np.abs(program.cost[counted]))
    return costs if len(costs) else np.ones(1)


def _largest_cost_paid(program: Program, x: Array) -> float:
    return float(program.cost[(x > 0) & (program.lower >= 0)].max(initial=0))
