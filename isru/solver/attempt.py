"""One attempt at a problem: compile, search, break ties, and audit."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp

from isru import audit
from isru.errors import AuditError, Inconclusive
from isru.milp import highs
from isru.milp.deadline import Deadline
from isru.milp.integrality import keeping_incumbent
from isru.milp.objective_scaling import minimise
from isru.milp.program import Array, Program
from isru.milp.state import Heuristic, HeuristicState, Method, SearchState
from isru.plan import Status
from isru.solver import tie_break
from isru.solver.model_audit import broken_rules, cost_faults, option_cost_faults
from isru.solver.problem import AnyResult, Problem, Solution

RESERVE_SHARE = 0.05  # of the time left, at most, for what follows the search
START_GAP = 1e-7
START_UNUSED = "start: the plan's decisions are not feasible here, so it was not used"


class Attempt(NamedTuple):
    """A search method, with the valid inequalities that it needs."""

    name: str
    method: Method
    constraints: Sequence[cp.Constraint] = ()
    gives_bound: bool = True
    first_plan: Heuristic | None = None  # it runs before any relaxation


def run_attempt(
    attempt: Attempt, problem: Problem[AnyResult], state: SearchState, break_ties: bool
) -> Solution[AnyResult]:
    """Return an audited solution.

    Raises Inconclusive or AuditError if there is none, and OutOfTime if the deadline
    passes before the search can start.
    """
    objective = problem.objective
    program, reserve = _compile(attempt, problem, state.deadline)
    after_search = state.deadline.moved(-reserve / 2)
    state.deadline = state.deadline.moved(-reserve)
    early, notes = _early_solution(attempt, problem, program, state)

    shift = objective.shift(program, state)
    program = replace(program, offset=program.offset + shift)
    state.progress = objective.on_progress_line(state.progress, shift)
    state.update_bound(objective.first_bound + shift)
    if early is not None:
        state.update_incumbent(early, program.objective(early))
    scaled = minimise(program, attempt.method, state)

    status = _status(state)
    interrupted = state.deadline.interrupt.requested and not state.is_optimal()
    if state.incumbent is None:
        solution = Solution(problem.read_result(status), bound=state.dual_bound - shift)
        return solution.amended(notes, interrupted=interrupted)

    state.deadline = after_search
    scaled, x = objective.cheapest_of_ties(scaled, state.incumbent, state)
    candidates = [x]
    if break_ties:
        candidates.insert(0, tie_break.break_ties(problem.frameworks, scaled, x, state))
    solution = _first_audited(problem, program, candidates, status)

    value = objective.value(solution.result)
    bound = _checked_bound(value, shift, state)
    if not attempt.gives_bound:
        bound = None
        notes.append(f"{attempt.name} used its own gap and gave no bound")
    if bound is not None:
        solution = replace(solution, bound=bound)
    report = objective.report(value, bound)
    return solution.amended(notes, interrupted=interrupted, **report)


def _compile(
    attempt: Attempt, problem: Problem[AnyResult], deadline: Deadline
) -> tuple[Program, float]:
    """Return the program, and the seconds to keep for breaking ties and the audit."""
    started = time.monotonic()
    # A start is used however short the time limit is.
    until = deadline if problem.start is None else deadline.without_time_limit()
    program = problem.compile(attempt.constraints, until)
    until.raise_if_passed()
    seconds = time.monotonic() - started
    return program, min(8 * seconds, RESERVE_SHARE * deadline.seconds_left())


def _early_solution(
    attempt: Attempt, problem: Problem[AnyResult], program: Program, state: SearchState
) -> tuple[Array | None, list[str]]:
    """Return the better of the start and a heuristic's first plan, and any warning."""
    early = state.child()
    early.update_bound(problem.objective.first_bound)  # at a gap of 1, any plan will do
    notes = []
    if problem.start is not None:
        x = _solve_start(program.with_rows(problem.start), state)
        if x is not None:
            early.update_incumbent(x, program.objective(x))
        elif not state.deadline.interrupt.requested:
            notes.append(START_UNUSED)
    if attempt.first_plan:
        with keeping_incumbent(early):
            attempt.first_plan(program, HeuristicState(early))
    return early.incumbent, notes


def _solve_start(fixed: Program, state: SearchState) -> Array | None:
    """Return the best solution that keeps the decisions of a start, if there is one.

    Little is left to decide, so the time limit does not cut this short.
    """
    inner = state.for_another_program(START_GAP)
    inner.deadline = state.deadline.without_time_limit()
    with suppress(Inconclusive):
        minimise(fixed, highs.solve_mip, inner)
    return inner.incumbent


def _status(state: SearchState) -> Status:
    """Return how a search ended. Raises Inconclusive if it cannot be trusted."""
    if not (state.is_optimal() or state.deadline.has_passed()):
        raise Inconclusive("it could not close the gap")
    if state.incumbent is None:
        return "infeasible" if state.dual_bound == math.inf else "no_plan"
    if state.dual_bound > state.primal_bound + _bound_tolerance(state):
        raise Inconclusive("its bound is above a plan that it found")
    return "optimal" if state.is_optimal() else "time_limit"


def _bound_tolerance(state: SearchState) -> float:
    """Return how far a solver's tolerances can put a bound above a solution."""
    return 1e-5 * abs(state.primal_bound) + 100 * state.abs_tolerance


def _checked_bound(value: float, shift: float, state: SearchState) -> float | None:
    """Return the bound on an audited value. Raises AuditError if they contradict."""
    bound = state.dual_bound - shift
    rounding = _bound_tolerance(state) + 1e-9 * abs(shift) + 1e-6
    if bound > value + rounding:
        fault = f"the lower bound, {bound:,.2f}, is above the plan's {value:,.2f}"
        raise AuditError(f"the plan failed its audit:\n{fault}")
    return min(bound, value) if bound > -math.inf else None


def _first_audited(
    problem: Problem[AnyResult],
    program: Program,
    candidates: list[Array],
    status: Status,
) -> Solution[AnyResult]:
    """Return the first candidate solution that passes the audit."""
    mispriced = [f for each in problem.frameworks for f in option_cost_faults(each)]
    for x in candidates:
        program.set_values(x)
        result = problem.read_result(status)
        faults = audit.faults(result) + broken_rules(problem.rules)
        plans = [plan for _, plan in result._weighted_plans()]
        for framework, plan in zip(problem.frameworks, plans, strict=True):
            faults += cost_faults(framework, plan.costs["cost_usd"], "the plan")
        faults += mispriced
        if not faults:
            return Solution(result, program.values(x))
    raise AuditError("the plan failed its audit:\n" + "\n".join(faults))
