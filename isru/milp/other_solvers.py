"""Any other mixed-integer solver, reached through cvxpy."""

import math
import threading
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import MI_SOLVERS
from scipy import sparse

from isru.errors import SolverError, suggest
from isru.milp.highs import tolerance_for
from isru.milp.program import Array, Program
from isru.milp.state import Watch

PACKAGES = {
    "SCIP": "pyscipopt", "GUROBI": "gurobipy", "CPLEX": "cplex", "MOSEK": "mosek", "XPRESS": "xpress",
    "COPT": "coptpy", "CBC": "cylp", "GLPK_MI": "cvxopt", "KNITRO": "knitro", "ECOS_BB": "ecos",
}  # fmt: skip
WITH_LIMITS = ("HIGHS", "SCIP", "GUROBI", "SCIPY")


def objections(name: str, time_limit: float | None) -> list[str]:
    if name not in MI_SOLVERS:
        return [
            f"solver: '{name}' is not a mixed-integer solver that cvxpy has; {suggest(name, MI_SOLVERS)}"
        ]
    if name not in cp.installed_solvers():
        how = (
            f"run `pip install {PACKAGES[name]}`"
            if name in PACKAGES
            else "see https://www.cvxpy.org/install"
        )
        return [f"solver: {name} is not installed; {how}"]
    if time_limit is not None and name not in WITH_LIMITS:
        return [
            f"time limit: cannot be passed to {name}, only to {', '.join(WITH_LIMITS)}"
        ]
    return []


def search(program: Program, watch: Watch, name: str, threads: int) -> None:
    """Solve, and report to the watch."""
    smaller, kept, rest = program.reduced()  # Gurobi's free licence counts every row
    # The constant is a fixed column, since the solvers' gaps and bounds would leave it out.
    bounds = [np.append(smaller.lower, 1), np.append(smaller.upper, 1)]
    x = cp.Variable(
        kept.sum() + 1,
        integer=(np.flatnonzero(np.append(smaller.integer, True)),),
        bounds=bounds,
    )
    A, equal = (
        sparse.hstack([smaller.A, sparse.csr_array((smaller.A.shape[0], 1))], "csr"),
        smaller.row_lower > -np.inf,
    )
    rows = [x[-1] <= 1]
    rows += [A[equal] @ x == smaller.row_upper[equal]] if equal.any() else []
    rows += [A[~equal] @ x <= smaller.row_upper[~equal]] if not equal.all() else []
    problem = cp.Problem(cp.Minimize(np.append(smaller.cost, smaller.offset) @ x), rows)
    try:
        answer = SOLVERS.get(name, _on_trust)(problem, name, watch, threads)
    except (
        Exception
    ) as error:  # each solver has errors of its own, such as for a missing licence
        raise SolverError(f"{name} failed: {error}") from error
    if answer.values is not None:
        rest[kept] = answer.values[:-1]
        watch.offer(rest, program.objective(rest))
    watch.prove(answer.bound)


class Answer(NamedTuple):
    values: Array | None
    bound: float  # infinite if there is no plan


def _raw(problem: cp.Problem, name: str, settings: dict[str, Any]) -> Any:
    """What the solver itself returns. ``Problem.solve`` drops the plan of a run that was interrupted."""
    data, chain, _ = problem.get_problem_data(name)
    return chain.solve_via_data(problem, data, solver_opts=settings)


def _seconds(watch: Watch) -> float:
    return min(max(watch.left(), 0.0), 1e9)


def _scip(problem: cp.Problem, name: str, watch: Watch, threads: int) -> Answer:
    limits = {
        "limits/gap": watch.gap,
        "limits/time": _seconds(watch),
        "numerics/feastol": tolerance_for(watch.gap),
    }
    raw = _raw(problem, name, {"scip_params": limits})
    model = raw["model"]
    watch.console.interrupted |= (
        model.getStatus() == "userinterrupt"
    )  # SCIP catches Ctrl-C itself
    if model.getStatus() in ("infeasible", "inforunbd"):
        return Answer(None, math.inf)
    return Answer(
        raw.get("primal"),
        -math.inf
        if model.isInfinity(abs(model.getDualbound()))
        else model.getDualbound(),
    )


def _gurobi(problem: cp.Problem, name: str, watch: Watch, threads: int) -> Answer:
    import gurobipy
    from gurobipy import GRB

    limits = {
        "MIPGap": watch.gap,
        "MIPGapAbs": 0,
        "TimeLimit": _seconds(watch),
        "Threads": threads,
        "Seed": watch.seed,
    }
    limits |= dict.fromkeys(("IntFeasTol", "FeasibilityTol"), tolerance_for(watch.gap))
    model = _raw(
        problem, name, limits | {"env": gurobipy.Env(params={"OutputFlag": 0})}
    )["model"]
    if model.Status == GRB.LOADED:
        model.optimize()  # cvxpy swallowed an error, such as a model too large for the licence; this raises it
    watch.console.interrupted |= model.Status == GRB.INTERRUPTED
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return Answer(None, math.inf)
    bound = getattr(model, "ObjBound", -math.inf)
    return Answer(
        np.array(model.X) if model.SolCount else None,
        bound if abs(bound) < GRB.INFINITY else -math.inf,
    )


def _scipy(problem: cp.Problem, name: str, watch: Watch, threads: int) -> Answer:
    """SciPy's copy of HiGHS cannot be interrupted, so at Ctrl-C it is left to end by itself, and its plan is lost."""
    settings = {
        "scipy_options": {"mip_rel_gap": watch.gap, "time_limit": _seconds(watch)}
    }
    results: list[Any] = []
    thread = threading.Thread(
        target=lambda: results.append(_raw(problem, name, settings)),
        name="HiGHS",
        daemon=True,
    )
    thread.start()
    while thread.is_alive() and not watch.console.interrupted:
        thread.join(0.02)
    if not results:
        return Answer(None, -math.inf)
    result = results[0]
    if result.status == 2:  # infeasible
        return Answer(None, math.inf)
    return Answer(
        result.x, -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    )


def _on_trust(problem: cp.Problem, name: str, watch: Watch, threads: int) -> Answer:
    """For a solver whose settings and bound are not known here: its word is taken for the optimum."""
    problem.solve(solver=name)
    if problem.status in (cp.INFEASIBLE, "infeasible_or_unbounded"):
        return Answer(None, math.inf)
    return Answer(
        problem.variables()[0].value,
        problem.value if problem.status == cp.OPTIMAL else -math.inf,
    )


SOLVERS = {"SCIP": _scip, "GUROBI": _gurobi, "SCIPY": _scipy}
