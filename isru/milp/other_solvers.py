"""Any other mixed-integer solver, reached through cvxpy."""

import math
import threading
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import MI_SOLVERS
from scipy import sparse

from isru.errors import SolverError, suggest
from isru.milp.highs import feasibility_tolerance
from isru.milp.program import Array, Program
from isru.milp.state import SearchState

PACKAGES = {
    "SCIP": "pyscipopt",
    "GUROBI": "gurobipy",
    "CPLEX": "cplex",
    "MOSEK": "mosek",
    "XPRESS": "xpress",
    "COPT": "coptpy",
    "CBC": "cylp",
    "GLPK_MI": "cvxopt",
    "KNITRO": "knitro",
    "ECOS_BB": "ecos",
}
WITH_LIMITS = ("HIGHS", "SCIP", "GUROBI", "SCIPY")  # these take a gap and a time limit

SolutionAndBound = tuple[Array | None, float]
INFEASIBLE: SolutionAndBound = (None, math.inf)


def solver_problems(name: str, time_limit: float | None) -> list[str]:
    """Return the reasons why this solver cannot be used, if there are any."""
    if name not in MI_SOLVERS:
        cause = f"'{name}' is not a mixed-integer solver that cvxpy has"
        return [f"solver: {cause}; {suggest(name, MI_SOLVERS)}"]
    if name not in cp.installed_solvers():
        how = "see https://www.cvxpy.org/install"
        if name in PACKAGES:
            how = f"run `pip install {PACKAGES[name]}`"
        return [f"solver: {name} is not installed; {how}"]
    if time_limit is not None and name not in WITH_LIMITS:
        others = ", ".join(WITH_LIMITS)
        return [f"time limit: cannot be passed to {name}, only to {others}"]
    return []


def solve_with(name: str, threads: int, program: Program, state: SearchState) -> None:
    """Run the named solver, and record its solution and bound in the state."""
    smaller, kept, x = program.presolve()  # Gurobi's free licence counts every row
    problem = _as_cvxpy(smaller)
    try:
        if name == "SCIP":
            values, bound = _run_scip(problem, state)
        elif name == "GUROBI":
            values, bound = _run_gurobi(problem, state, threads)
        elif name == "SCIPY":
            values, bound = _run_scipy(problem, state)
        else:
            values, bound = _run_with_defaults(problem, name)
    except Exception as error:  # each solver has its own, such as for a licence
        raise SolverError(f"{name} failed: {error}") from error
    if values is not None:
        x[kept] = values[:-1]
        state.update_incumbent(x, program.objective(x))
    state.update_bound(bound)


def _as_cvxpy(program: Program) -> cp.Problem:
    """Return the program as a cvxpy problem, with one more column, fixed at 1.

    That column carries the offset, which the solvers' gaps and bounds would leave out.
    """
    bounds = [np.append(program.lower, 1), np.append(program.upper, 1)]
    integer = np.flatnonzero(np.append(program.integer, True))
    x = cp.Variable(len(program.cost) + 1, integer=(integer,), bounds=bounds)
    A = sparse.hstack([program.A, sparse.csr_array((program.A.shape[0], 1))], "csr")
    equality = program.row_lower > -np.inf
    constraints = [x[-1] <= 1]
    if equality.any():
        constraints.append(A[equality] @ x == program.row_upper[equality])
    if not equality.all():
        constraints.append(A[~equality] @ x <= program.row_upper[~equality])
    objective = np.append(program.cost, program.offset) @ x
    return cp.Problem(cp.Minimize(objective), constraints)


def _raw_result(problem: cp.Problem, name: str, settings: dict[str, Any]) -> Any:
    """Return the solver's own result. ``Problem.solve`` drops an interrupted run's."""
    data, chain, _ = problem.get_problem_data(name)
    return chain.solve_via_data(problem, data, solver_opts=settings)


def _time_limit(state: SearchState) -> float:
    return min(max(state.deadline.seconds_left(), 0.0), 1e9)


def _run_scip(problem: cp.Problem, state: SearchState) -> SolutionAndBound:
    settings = {
        "limits/gap": state.gap,
        "limits/time": _time_limit(state),
        "numerics/feastol": feasibility_tolerance(state.gap),
    }
    result = _raw_result(problem, "SCIP", {"scip_params": settings})
    model = result["model"]
    if model.getStatus() == "userinterrupt":  # SCIP catches Ctrl-C itself
        state.deadline.interrupt.requested = True
    if model.getStatus() in ("infeasible", "inforunbd"):
        return INFEASIBLE
    bound = model.getDualbound()
    if model.isInfinity(abs(bound)):
        bound = -math.inf
    return result.get("primal"), bound


def _run_gurobi(
    problem: cp.Problem, state: SearchState, threads: int
) -> SolutionAndBound:
    import gurobipy
    from gurobipy import GRB

    settings = {
        "MIPGap": state.gap,
        "MIPGapAbs": 0,
        "TimeLimit": _time_limit(state),
        "Threads": threads,
        "Seed": state.seed,
        "IntFeasTol": feasibility_tolerance(state.gap),
        "FeasibilityTol": feasibility_tolerance(state.gap),
        "env": gurobipy.Env(params={"OutputFlag": 0}),
    }
    model = _raw_result(problem, "GUROBI", settings)["model"]
    if model.Status == GRB.LOADED:
        # cvxpy swallowed an error, such as a model too large for the licence.
        model.optimize()  # raises it again
    if model.Status == GRB.INTERRUPTED:
        state.deadline.interrupt.requested = True
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return INFEASIBLE
    bound = getattr(model, "ObjBound", -math.inf)
    if not abs(bound) < GRB.INFINITY:
        bound = -math.inf
    values = np.array(model.X) if model.SolCount else None
    return values, bound


def _run_scipy(problem: cp.Problem, state: SearchState) -> SolutionAndBound:
    """Run SciPy's copy of HiGHS.

    It cannot be interrupted, so at Ctrl-C it is left to end, and its solution is lost.
    """
    settings = {"mip_rel_gap": state.gap, "time_limit": _time_limit(state)}
    results: list[Any] = []

    def run() -> None:
        results.append(_raw_result(problem, "SCIPY", {"scipy_options": settings}))

    thread = threading.Thread(target=run, name="HiGHS", daemon=True)
    thread.start()
    while thread.is_alive() and not state.deadline.interrupt.requested:
        thread.join(0.02)
    if not results:
        return None, -math.inf
    result = results[0]
    if result.status == 2:
        return INFEASIBLE
    bound = -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    return result.x, bound


def _run_with_defaults(problem: cp.Problem, name: str) -> SolutionAndBound:
    """Run a solver whose settings and bound we cannot reach, and trust its optimum."""
    problem.solve(solver=name)
    if problem.status in (cp.INFEASIBLE, "infeasible_or_unbounded"):
        return INFEASIBLE
    bound = problem.value if problem.status == cp.OPTIMAL else -math.inf
    return problem.variables()[0].value, bound
