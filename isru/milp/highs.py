"""Calls into HiGHS: its LP solvers, and its MIP solver."""

import math
import threading
from collections.abc import Callable
from typing import Any, Self

import highspy
import numpy as np
from numpy.typing import NDArray

from isru.errors import Inconclusive, Unbounded
from isru.milp.deadline import Deadline
from isru.milp.program import Array, Mask, Program
from isru.milp.state import SearchState

ModelStatus = highspy.HighsModelStatus
FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
HAS_DUAL_BOUND = (ModelStatus.kOptimal, ModelStatus.kTimeLimit, ModelStatus.kInterrupt)
LARGE_ROWS = 2000  # an LP with more rows may take seconds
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
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    A = program.A
    status = highs.passModel(
        *(A.shape[1], A.shape[0], A.nnz),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        *(program.offset, program.cost),
        *(program.lower, program.upper, program.row_lower, program.row_upper),
        *(A.indptr, A.indices, A.data),
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise Inconclusive(
            "HiGHS refused the model, whose numbers span too many orders of magnitude"
        )
    return highs


def run_model(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Run HiGHS on the model that it holds, and return the model's status."""
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == ModelStatus.kNotset:
        # HiGHS refuses a new thread count until its scheduler is reset. Resetting is
        # reported to be unsafe on Windows, so it is done only when needed.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    return highs.getModelStatus()


def feasibility_tolerance(gap: float) -> float:
    """Return a tolerance that is tight enough to prove this gap."""
    return min(max(gap, 1e-9), 1e-6)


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
        if program.A.shape[0] > LARGE_ROWS:

            def check_for_ctrl_c(event: Any) -> None:
                event.interrupt(deadline.interrupt.requested)

            self.highs.cbIpmInterrupt.subscribe(check_for_ctrl_c)

    def solve(self) -> highspy.HighsModelStatus:
        """Solve the LP, or give up at the deadline. Returns its status."""
        # HiGHS's clock runs on from one solve to the next.
        limit = self.highs.getRunTime() + max(self.deadline.seconds_left(), 0.0)
        self.highs.setOptionValue("time_limit", limit)
        return run_model(self.highs)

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
    smaller, kept, x = program.presolve(rows)
    if not kept.any():
        return None if smaller.A.shape[0] else x  # a row that is left is violated
    lp = Relaxation(smaller, deadline or Deadline(), solver=lp_algorithm(smaller))
    status = lp.solve()
    if status == ModelStatus.kUnbounded:
        raise Unbounded
    if status != ModelStatus.kOptimal:
        return None
    x[kept] = lp.solution()
    x[np.abs(x) * program.column_max() < 1e-10] = 0  # the simplex method's round-off
    return np.clip(x, program.lower, program.upper)


def solve_mip(program: Program, state: SearchState, **options: Any) -> None:
    """Run HiGHS's MIP solver until it ends, or until the state says to stop."""
    with MipThread(program, state, **options) as thread:
        thread.wait()
        if not state.deadline.has_passed():
            thread.join(1)  # let it finish its step, so that every run ends alike


class MipThread(threading.Thread):
    """HiGHS's branch and cut, which records its solutions and bounds in a state.

    It has its own thread because HiGHS can go for seconds without looking at the
    clock or at Ctrl-C. The thread runs for the length of a ``with`` block, or until
    it has done ``enough``.
    """

    def __init__(
        self,
        program: Program,
        state: SearchState,
        enough: StoppingRule = lambda bounds: False,
        **options: Any,
    ) -> None:
        super().__init__(name="HiGHS")
        self.program = program
        self.state = state
        self.enough = enough
        self.bounds: list[float] = []
        self.cancelled = False
        defaults = {
            "random_seed": state.seed,
            "mip_rel_gap": state.gap,
            "mip_abs_gap": 0.0,
            "time_limit": max(state.deadline.seconds_left(), 0.0),
            "mip_feasibility_tolerance": feasibility_tolerance(state.gap),
        }
        self.highs = load_model(program, **(defaults | options))
        self.highs.cbMipImprovingSolution.subscribe(self._on_solution)
        self.highs.cbMipInterrupt.subscribe(self._on_step)
        if state.incumbent is not None:  # a MIP start
            columns = np.arange(len(state.incumbent), dtype=np.int32)
            self.highs.setSolution(len(columns), columns, state.incumbent)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.cancelled = True
        self.join(0.05)

    def wait(self) -> None:
        """Wait until HiGHS ends, or until the state says to stop."""
        while self.is_alive() and not self.state.should_stop():
            self.join(0.02)

    def take_better_solutions(self) -> None:
        """Pass HiGHS the solutions that another thread records in the state."""

        def offer(event: Any) -> None:
            if self.state.primal_bound < event.data_out.mip_primal_bound:
                event.data_in.setSolution(self.state.incumbent)

        self.highs.cbMipUserSolution.subscribe(offer)

    def _on_solution(self, event: Any) -> None:
        self._record_solution(event.data_out.mip_solution)

    def _on_step(self, event: Any) -> None:
        self._record_bound(event.data_out.mip_dual_bound)
        self.bounds.append(self.state.dual_bound)
        if self.cancelled or self.state.gap_is_closed() or self.enough(self.bounds):
            event.interrupt()

    def _record_solution(self, values: Any) -> None:
        if not self.cancelled:  # otherwise the caller has moved on
            x = np.array(values)
            self.state.update_incumbent(x, self.program.objective(x))

    def _record_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.state.update_bound(bound)

    def run(self) -> None:
        status = run_model(self.highs)
        info = self.highs.getInfo()
        if info.primal_solution_status == FEASIBLE:
            self._record_solution(self.highs.getSolution().col_value)

        infeasible = status == ModelStatus.kInfeasible
        if status == ModelStatus.kUnboundedOrInfeasible:
            infeasible = self.state.dual_bound > -math.inf
        if infeasible:
            if self.state.incumbent is None:
                self.state.update_bound(math.inf)
        elif self.program.integer.any() and status in HAS_DUAL_BOUND:
            self._record_bound(info.mip_dual_bound)
        elif status == ModelStatus.kOptimal:
            self.state.update_bound(info.objective_function_value)
        if self.state.is_optimal():
            self.state.finished = True
