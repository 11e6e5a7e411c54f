"""Calls into HiGHS: its LP solvers, and its MIP solver."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from isru.errors import Unbounded
from isru.milp.child_process import ChildProcess
from isru.milp.deadline import Deadline
from isru.milp.large_limits import LargeLimits
from isru.milp.program import Array, Mask, Program
from isru.milp.solver_calls import load_highs, run_highs, run_highs_mip
from isru.milp.solver_thread import cancellation_test, raise_if_cancelled
from isru.milp.state import SearchState

ModelStatus = highspy.HighsModelStatus
HAS_DUAL_BOUND = (ModelStatus.kOptimal, ModelStatus.kTimeLimit, ModelStatus.kInterrupt)
LARGE_ROWS = 2000  # with more rows, one step of the MIP solver may take seconds
HUGE_ROWS = 5000  # with more rows, so may one LP
# These heuristics are slow, and HiGHS cannot be stopped during one.
NO_SUB_MIPS = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")
}
# Says whether to stop, given the dual bound after each of HiGHS's steps so far. A step
# is about a round of cuts, or a node. Unlike seconds, steps are the same in every run.
StoppingRule = Callable[[list[float]], bool]
TIGHT_TOLERANCES = {
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
}


def load_model(program: Program, **options: Any) -> highspy.Highs:
    """Return a silent HiGHS instance that holds the program."""
    return load_highs(_as_arrays(program), options)


def _as_arrays(program: Program) -> tuple[Any, ...]:
    """Return the program as the arguments of HiGHS's ``passModel``."""
    A = program.A
    return (
        *(A.shape[1], A.shape[0], A.nnz),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        *(program.offset, program.cost),
        *(program.lower, program.upper, program.row_lower, program.row_upper),
        *(A.indptr, A.indices, A.data),
        program.integer.astype(np.int32),
    )


def feasibility_tolerance(gap: float) -> float:
    """Return a tolerance that is tight enough to prove this gap.

    It is never below the tolerance of the LPs. At 1e-9, HiGHS can lose the optimum.
    """
    return min(max(gap, 1e-7), 1e-6)


def lp_algorithm(program: Program) -> str:
    """Choose the algorithm for an LP relaxation that has no basis to start from.

    The interior-point method is far quicker on a large one whose integers are free.
    """
    if program.A.shape[0] > LARGE_ROWS and program.integer.any():
        return "ipx"
    return "simplex"


class Relaxation:
    """A program's LP relaxation in HiGHS, to be changed and solved many times."""

    def __init__(self, program: Program, deadline: Deadline, **options: Any) -> None:
        self.highs = load_model(program.relax(), **options)
        self.deadline = deadline
        if program.A.shape[0] > HUGE_ROWS:
            is_cancelled = cancellation_test()

            def stop_if_asked(event: Any) -> None:
                event.interrupt(deadline.interrupt.requested or is_cancelled())

            self.highs.cbIpmInterrupt.subscribe(stop_if_asked)
            self.highs.cbSimplexInterrupt.subscribe(stop_if_asked)

    def solve(self) -> highspy.HighsModelStatus:
        """Solve the LP, or give up at the deadline. Returns its status."""
        # HiGHS's clock runs on from one solve to the next.
        limit = self.highs.getRunTime() + max(self.deadline.seconds_left(), 0.0)
        self.highs.setOptionValue("time_limit", limit)
        status = run_highs(self.highs)
        raise_if_cancelled()
        return status

    def solution(self) -> Array:
        return np.array(self.highs.getSolution().col_value)

    def minimise_sum(self, columns: NDArray[np.intp], weight: float) -> float:
        """Minimise ``weight`` times the sum of some columns, in an LP with no costs.

        Returns minus infinity if the LP is not solved to optimality.
        """
        chosen = columns.astype(np.int32)
        self.highs.changeColsCost(len(chosen), chosen, np.full(len(chosen), weight))
        least = -math.inf
        if self.solve() == ModelStatus.kOptimal:
            least = float(self.highs.getObjectiveValue())
        self.highs.changeColsCost(len(chosen), chosen, np.zeros(len(chosen)))
        return least


def solve_lp(
    program: Program, deadline: Deadline | None = None, rows: Mask | bool = True
) -> Array | None:
    """Return an optimum of the LP relaxation over these rows, if one is found."""
    if deadline and deadline.has_passed():
        return None
    smaller, kept, x = program.presolve(rows)
    if not kept.any():
        return None if smaller.A.shape[0] else x  # a row that is left is violated
    solution = _solve_lazily(smaller, deadline or Deadline())
    if solution is None:
        return None
    x[kept] = solution
    x[np.abs(x) * program.column_max() < 1e-10] = 0  # the simplex method's round-off
    return np.clip(x, program.lower, program.upper)


def _solve_lazily(program: Program, deadline: Deadline) -> Array | None:
    """Solve an LP, with only those of its large limits that prove to be needed."""
    limits = LargeLimits(program)
    while not deadline.has_passed():
        lp = Relaxation(limits.relaxation(), deadline, solver=lp_algorithm(program))
        status = lp.solve()
        if status == ModelStatus.kOptimal:
            x = lp.solution()
            if limits.are_kept_by(x):
                return x
            limits.restore_near(x)
        elif status != ModelStatus.kInfeasible and limits.hidden.any():
            limits.restore_for_unbounded()
        elif status == ModelStatus.kUnbounded:
            raise Unbounded
        else:
            break
    return None


def solve_mip(program: Program, state: SearchState, **options: Any) -> None:
    """Run HiGHS's MIP solver until it ends, or until the state says to stop.

    HiGHS can be stopped only between its steps, and on a large program one step can
    take minutes. So a large program is solved in a process that can be killed.
    """
    if state.deadline.has_passed():
        return
    search = MipSearch(program, state, **options)
    if program.A.shape[0] <= LARGE_ROWS:
        search.call(search)
        raise_if_cancelled()
        return
    with ChildProcess(search.call, search) as child:
        child.wait(state.should_stop)
        # Let it finish its step, so that every run ends alike.
        child.wait(state.deadline.within(1).has_passed)


class MipSearch:
    """HiGHS's branch and cut, which records its solutions and bounds in a state.

    It runs until the state says to stop, or until it has done ``enough``.
    """

    def __init__(
        self,
        program: Program,
        state: SearchState,
        enough: StoppingRule = lambda bounds: False,
        **options: Any,
    ) -> None:
        self.program = program
        self.state = state
        self.enough = enough
        self.is_cancelled = cancellation_test()
        self.bounds: list[float] = []
        defaults = {
            "random_seed": state.seed,
            "mip_rel_gap": state.gap,
            "mip_abs_gap": 0.0,
            "time_limit": max(state.deadline.seconds_left(), 0.0),
            "mip_feasibility_tolerance": feasibility_tolerance(state.gap),
        }
        model, start = _as_arrays(program), state.incumbent
        if start is not None:
            # HiGHS would complete a start that is not quite integral by a smaller MIP,
            # and report that MIP's bounds as if they held for the whole program.
            start = program.rounded(start)
        settings = defaults | options
        self.call = partial(run_highs_mip, model, settings, start)

    def found(self, x: Array) -> None:
        self.state.update_incumbent(x, self.program.objective(x))

    def stops_after_step(self, dual_bound: float) -> bool:
        self._record_bound(dual_bound)
        self.bounds.append(self.state.dual_bound)
        if self.is_cancelled() or self.state.should_stop():
            return True
        return self.enough(self.bounds)

    def ended(self, status: int, dual_bound: float, objective: float) -> None:
        outcome = ModelStatus(status)
        infeasible = outcome == ModelStatus.kInfeasible
        if outcome == ModelStatus.kUnboundedOrInfeasible:
            infeasible = self.state.dual_bound > -math.inf
        if infeasible:
            if self.state.incumbent is None:
                self.state.update_bound(math.inf)
        elif self.program.integer.any() and outcome in HAS_DUAL_BOUND:
            self._record_bound(dual_bound)
        elif outcome == ModelStatus.kOptimal:
            self.state.update_bound(objective)
        if self.state.is_optimal():
            self.state.finished = True

    def _record_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.state.update_bound(bound)
