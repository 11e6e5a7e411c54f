"""Any other mixed-integer solver.

SCIP and Gurobi are called directly, so that Ctrl-C keeps their plans. So is SciPy,
whose time limit cvxpy reports as a failure if it has no plan yet. The rest are reached
through cvxpy.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import MI_SOLVERS
from scipy import sparse

from isru.errors import SolverError, SolverLost, suggest
from isru.milp.child_process import ChildProcess
from isru.milp.highs import feasibility_tolerance
from isru.milp.program import Array, Program
from isru.milp.solver_calls import run_scipy_mip
from isru.milp.solver_thread import cancellation_test, raise_if_cancelled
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
NOTHING: SolutionAndBound = (None, -math.inf)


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
    smaller = _with_offset_column(smaller)
    try:
        if name == "SCIP":
            values, bound = _run_scip(smaller, state)
        elif name == "GUROBI":
            values, bound = _run_gurobi(smaller, state, threads)
        elif name == "SCIPY":
            values, bound = _run_scipy(smaller, state)
        else:
            run = partial(_run_with_defaults, smaller, name)
            values, bound = _in_child_process(run, state) or NOTHING
    except (SolverLost, MemoryError):
        raise
    except Exception as error:  # each solver has its own, such as for a licence
        raise SolverError(f"{name} failed: {error}") from error
    raise_if_cancelled()
    if values is not None:
        x[kept] = values[:-1]
        state.update_incumbent(x, program.objective(x))
    state.update_bound(bound)


def _with_offset_column(program: Program) -> Program:
    """Return the program with one more column, fixed at 1, whose cost is the offset.

    Some solvers would leave the offset out of their gaps and bounds.
    """
    empty = sparse.csc_array((program.A.shape[0], 1))
    return replace(
        program,
        cost=np.append(program.cost, program.offset),
        offset=0.0,
        A=sparse.hstack([program.A, empty], "csc"),
        lower=np.append(program.lower, 1),
        upper=np.append(program.upper, 1),
        integer=np.append(program.integer, True),
    )


def _time_limit(state: SearchState) -> float:
    return min(max(state.deadline.seconds_left(), 0.0), 1e9)


def _stop_test(state: SearchState) -> Callable[[], bool]:
    """Return a test of whether Ctrl-C was pressed, or the caller has gone."""
    is_cancelled = cancellation_test()
    return lambda: state.deadline.interrupt.requested or is_cancelled()


def _in_child_process(run: Callable[[list[Any]], None], state: SearchState) -> Any:
    """Return what a solver appends to a list, or None if it is killed at Ctrl-C."""
    results: list[Any] = []
    with ChildProcess(run, results) as child:
        child.wait(_stop_test(state))
    return results[0] if results else None


def _run_scip(program: Program, state: SearchState) -> SolutionAndBound:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/gap", state.gap)
    model.setParam("numerics/feastol", feasibility_tolerance(state.gap))
    model.setParam("misc/catchctrlc", False)
    columns = program.lower, program.upper, program.cost, program.integer
    x = [
        model.addVar(vtype="I" if integer else "C", lb=lower, ub=upper, obj=cost)
        for lower, upper, cost, integer in zip(*columns, strict=True)
    ]
    rows = program.A.tocsr(), program.row_lower, program.row_upper
    for row, lower, upper in zip(*rows, strict=True):
        terms = zip(row.data, row.indices, strict=True)
        activity = pyscipopt.quicksum(a * x[column] for a, column in terms)
        model.addCons(pyscipopt.ExprCons(activity, lower, upper))

    asked_to_stop = _stop_test(state)

    def stop_if_asked(*_: object) -> None:
        if asked_to_stop():
            model.interruptSolve()

    kinds = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(stop_if_asked, [kinds.LPEVENT, kinds.NODESOLVED])
    model.setParam("limits/time", _time_limit(state))
    model.optimizeNogil()
    if model.getStatus() in ("infeasible", "inforunbd"):
        return INFEASIBLE
    bound = model.getDualbound()
    if model.isInfinity(abs(bound)):
        bound = -math.inf
    if not model.getNSols():
        return None, bound
    best = model.getBestSol()
    return np.array([best[variable] for variable in x]), bound


def _run_gurobi(program: Program, state: SearchState, threads: int) -> SolutionAndBound:
    import gurobipy
    from gurobipy import GRB

    settings = {
        "OutputFlag": 0,
        "MIPGap": state.gap,
        "MIPGapAbs": 0,
        "TimeLimit": _time_limit(state),
        "Threads": threads,
        "Seed": state.seed,
        "IntFeasTol": feasibility_tolerance(state.gap),
        "FeasibilityTol": feasibility_tolerance(state.gap),
    }
    asked_to_stop = _stop_test(state)

    def stop_if_asked(model: Any, _: int) -> None:
        if asked_to_stop():
            model.terminate()

    with gurobipy.Env(params=settings) as env, gurobipy.Model(env=env) as model:
        kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
        x = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
        senses = np.where(program.row_lower > -np.inf, GRB.EQUAL, GRB.LESS_EQUAL)
        model.addMConstr(program.A.tocsr(), x, senses, program.row_upper)
        model.optimize(stop_if_asked)
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            return INFEASIBLE
        bound = getattr(model, "ObjBound", -math.inf)
        if not abs(bound) < GRB.INFINITY:
            bound = -math.inf
        return (x.X if model.SolCount else None), bound


def _run_scipy(program: Program, state: SearchState) -> SolutionAndBound:
    """Run SciPy's copy of HiGHS, whose solution is lost at Ctrl-C."""
    arguments = {
        "c": program.cost,
        "integrality": program.integer,
        "bounds": (program.lower, program.upper),
        "constraints": (program.A, program.row_lower, program.row_upper),
        "options": {"mip_rel_gap": state.gap, "time_limit": _time_limit(state)},
    }
    result = _in_child_process(partial(run_scipy_mip, arguments), state)
    if result is None:
        return NOTHING
    if result.status == 2:
        return INFEASIBLE
    bound = -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    return result.x, bound


def _run_with_defaults(
    program: Program, name: str, results: list[SolutionAndBound]
) -> None:
    """Run a solver whose settings and bound we cannot reach, and trust its optimum."""
    integer = np.flatnonzero(program.integer)
    bounds = [program.lower, program.upper]
    x = cp.Variable(len(program.cost), integer=(integer,), bounds=bounds)
    A = program.A.tocsr()
    equality = program.row_lower > -np.inf
    constraints = [x[-1] <= 1]
    if equality.any():
        constraints.append(A[equality] @ x == program.row_upper[equality])
    if not equality.all():
        constraints.append(A[~equality] @ x <= program.row_upper[~equality])
    problem = cp.Problem(cp.Minimize(program.cost @ x), constraints)

    problem.solve(solver=name)
    if problem.status in (cp.INFEASIBLE, "infeasible_or_unbounded"):
        results.append(INFEASIBLE)
    else:
        bound = problem.value if problem.status == cp.OPTIMAL else -math.inf
        results.append((x.value, bound))
