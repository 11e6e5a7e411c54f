"""Calls into HiGHS: linear programs, and its own mixed-integer search."""

import math
import threading
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from isru.errors import Inconclusive, Unbounded
from isru.milp.program import Array, Program
from isru.milp.state import Watch

Status = highspy.HighsModelStatus
CAREFUL = {
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
}


def loaded(program: Program, **options: Any) -> highspy.Highs:
    highs, A = highspy.Highs(), program.A
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    sizes = (
        A.shape[1],
        A.shape[0],
        A.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
    )
    bounds = (program.lower, program.upper, program.row_lower, program.row_upper)
    integer = program.integer.astype(np.int32)
    status = highs.passModel(
        *sizes,
        program.offset,
        program.cost,
        *bounds,
        A.indptr,
        A.indices,
        A.data,
        integer,
    )
    if status == highspy.HighsStatus.kError:
        raise Inconclusive(
            "HiGHS refused the model, whose numbers span too many orders of magnitude"
        )
    return highs


def run(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """A thread keeps the thread count of its first run, and HiGHS refuses another until that is reset."""
    if (
        highs.run() == highspy.HighsStatus.kError
        and highs.getModelStatus() == Status.kNotset
    ):
        highspy.Highs.resetGlobalScheduler(
            True
        )  # only when needed: it is reported to be unsafe on Windows
        highs.run()
    return highs.getModelStatus()


def tolerance_for(gap: float) -> float:
    """No gap is proved beyond the tolerance on rows and whole numbers."""
    return min(max(gap, 1e-9), 1e-6)


def linear_method(program: Program) -> str:
    """From cold, the interior-point method is far quicker on a large relaxation, whose flights are still open."""
    return "ipx" if program.A.shape[0] > 2000 and program.integer.any() else "simplex"


def solve_linear(program: Program, seconds: float = math.inf) -> Array | None:
    """An optimum with integrality ignored, or None if none was found."""
    smaller, kept, x = program.reduced()
    if not kept.any():
        return None if smaller.A.shape[0] else x
    highs = loaded(
        smaller.relaxing(), time_limit=max(seconds, 0.0), solver=linear_method(smaller)
    )
    if (status := run(highs)) == Status.kUnbounded:
        raise Unbounded
    if status != Status.kOptimal:
        return None
    x[kept] = highs.getSolution().col_value
    x[np.abs(x) * program.leverage() < 1e-10] = (
        0  # what the simplex method leaves where it means zero
    )
    return np.clip(x, program.lower, program.upper)


def largest_sum(lp: highspy.Highs, columns: NDArray[np.intp]) -> float:
    """The most that these columns can add up to, in a linear program with no objective; infinite if unknown."""
    chosen = columns.astype(np.int32)
    lp.changeColsCost(len(chosen), chosen, np.full(len(chosen), -1.0))
    most = -lp.getObjectiveValue() if run(lp) == Status.kOptimal else math.inf
    lp.changeColsCost(len(chosen), chosen, np.zeros(len(chosen)))
    return float(most)


def search(program: Program, watch: Watch, **options: Any) -> None:
    running = Search(program, watch, **options)
    running.start()
    running.finish()


class Search(threading.Thread):
    """HiGHS's branch and cut, reporting to a watch.

    It has its own thread because HiGHS can go for seconds without looking at the clock or at Ctrl-C.
    """

    def __init__(self, program: Program, watch: Watch, **options: Any) -> None:
        super().__init__(name="HiGHS")
        self.program, self.watch, self.cancelled = program, watch, False
        limits = {
            "mip_rel_gap": watch.gap,
            "mip_abs_gap": 0.0,
            "time_limit": max(watch.left(), 0.0),
        }
        limits["mip_feasibility_tolerance"] = tolerance_for(watch.gap)
        self.highs = loaded(program, random_seed=watch.seed, **(limits | options))
        self.highs.cbMipImprovingSolution.subscribe(
            lambda event: self._offer(event.data_out.mip_solution)
        )
        self.highs.cbMipInterrupt.subscribe(self._report)
        if watch.best is not None:
            self.highs.setSolution(
                len(watch.best), np.arange(len(watch.best), dtype=np.int32), watch.best
            )

    def _offer(self, values: Any) -> None:
        if not self.cancelled:  # whoever started the search has moved on
            x = np.array(values)
            self.watch.offer(x, self.program.objective(x))

    def _report(self, event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            self.watch.prove(event.data_out.mip_dual_bound)
        if self.cancelled:
            event.interrupt()

    def run(self) -> None:
        status, info = run(self.highs), self.highs.getInfo()
        if info.primal_solution_status == int(
            highspy.SolutionStatus.kSolutionStatusFeasible
        ):
            self._offer(self.highs.getSolution().col_value)
        bounded = self.watch.bound > -math.inf
        if status == Status.kInfeasible or (
            status == Status.kUnboundedOrInfeasible and bounded
        ):
            if self.watch.best is None:
                self.watch.prove(math.inf)
        elif self.program.integer.any() and status in (
            Status.kOptimal,
            Status.kTimeLimit,
            Status.kInterrupt,
        ):
            self.watch.prove(
                info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
            )
        elif status == Status.kOptimal:
            self.watch.prove(info.objective_function_value)

    def finish(self) -> None:
        """Wait until HiGHS ends or the watch says stop."""
        while self.is_alive() and not self.watch.over():
            self.join(0.02)
        self.cancelled = True
        self.join(0.05)
