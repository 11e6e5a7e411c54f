"""Calls into HiGHS: its LP solvers, and its MIP solver."""

import math
import threading
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from isru.errors import Inconclusive, Unbounded
from isru.milp.program import Array, Program
from isru.milp.state import SearchState

ModelStatus = highspy.HighsModelStatus
FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
HAS_DUAL_BOUND = (ModelStatus.kOptimal, ModelStatus.kTimeLimit, ModelStatus.kInterrupt)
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
    if program.A.shape[0] > 2000 and program.integer.any():
        return "ipx"
    return "simplex"


def solve_lp(program: Program, seconds: float = math.inf) -> Array | None:
    """Return an optimum of the LP relaxation, or None if none was found."""
    smaller, kept, x = program.presolve()
    if not kept.any():
        return None if smaller.A.shape[0] else x  # a row that is left is violated
    options = {"time_limit": max(seconds, 0.0), "solver": lp_algorithm(smaller)}
    highs = load_model(smaller.relax(), **options)
    status = run_model(highs)
    if status == ModelStatus.kUnbounded:
        raise Unbounded
    if status != ModelStatus.kOptimal:
        return None
    x[kept] = highs.getSolution().col_value
    x[np.abs(x) * program.column_max() < 1e-10] = 0  # the simplex method's round-off
    return np.clip(x, program.lower, program.upper)


def maximise_sum(lp: highspy.Highs, columns: NDArray[np.intp]) -> float:
    """Maximise the sum of some columns of an LP that has no objective.

    Returns infinity if the LP is not solved to optimality.
    """
    chosen = columns.astype(np.int32)
    lp.changeColsCost(len(chosen), chosen, np.full(len(chosen), -1.0))
    most = math.inf
    if run_model(lp) == ModelStatus.kOptimal:
        most = -float(lp.getObjectiveValue())
    lp.changeColsCost(len(chosen), chosen, np.zeros(len(chosen)))
    return most


def solve_mip(program: Program, state: SearchState, **options: Any) -> None:
    """Run HiGHS's MIP solver until it ends, or until the state says to stop."""
    thread = MipThread(program, state, **options)
    thread.start()
    while thread.is_alive() and not state.should_stop():
        thread.join(0.02)
    thread.cancelled = True
    thread.join(0.05)


class MipThread(threading.Thread):
    """HiGHS's branch and cut, which records its solutions and bounds in a state.

    It has its own thread because HiGHS can go for seconds without looking at the
    clock or at Ctrl-C.
    """

    def __init__(self, program: Program, state: SearchState, **options: Any) -> None:
        super().__init__(name="HiGHS")
        self.program = program
        self.state = state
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

    def _on_solution(self, event: Any) -> None:
        self._record_solution(event.data_out.mip_solution)

    def _on_step(self, event: Any) -> None:
        self._record_bound(event.data_out.mip_dual_bound)
        if self.cancelled:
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
