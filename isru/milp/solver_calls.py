"""The bare calls to HiGHS and SciPy, which a child process can make.

They take plain arrays, so that the child need not wait for cvxpy to load.
"""

from typing import Any, Protocol

import highspy
import numpy as np

from isru.errors import Inconclusive

ModelStatus = highspy.HighsModelStatus
FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)


class MipListener(Protocol):
    """What HiGHS's MIP solver reports to."""

    def found(self, x: Any) -> None: ...

    def stops_after_step(self, dual_bound: float) -> bool: ...

    def ended(self, status: int, dual_bound: float, objective: float) -> None: ...


def load_highs(model: tuple[Any, ...], options: dict[str, Any]) -> highspy.Highs:
    """Return a silent HiGHS instance, given the arguments of its ``passModel``."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    if highs.passModel(*model) == highspy.HighsStatus.kError:
        raise Inconclusive(
            "HiGHS refused the model, whose numbers span too many orders of magnitude"
        )
    return highs


def run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Run HiGHS on the model that it holds, and return the model's status."""
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == ModelStatus.kNotset:
        # HiGHS refuses a new thread count until this thread's scheduler is reset.
        highspy.Highs.resetThreadScheduler(True)
        highs.run()
    return highs.getModelStatus()


def run_highs_mip(
    model: tuple[Any, ...],
    options: dict[str, Any],
    start: Any,
    listener: MipListener,
) -> None:
    """Run HiGHS's branch and cut, and report its solutions and bounds as they come."""

    def on_solution(event: Any) -> None:
        listener.found(np.array(event.data_out.mip_solution))

    def on_step(event: Any) -> None:
        if listener.stops_after_step(event.data_out.mip_dual_bound):
            event.interrupt()

    highs = load_highs(model, options)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_step)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    status = run_highs(highs)
    info = highs.getInfo()
    if info.primal_solution_status == FEASIBLE:
        listener.found(np.array(highs.getSolution().col_value))
    listener.ended(int(status), info.mip_dual_bound, info.objective_function_value)


def run_scipy_mip(arguments: dict[str, Any], results: list[Any]) -> None:
    """Append the result of ``scipy.optimize.milp`` to a list."""
    from scipy.optimize import milp

    results.append(milp(**arguments))
