"""Directional derivatives of a linear program's optimum.

Where an optimum is degenerate, a dual value can be anything from the saving of one unit
less to the cost of one unit more. So we find the cost of more directly, as the cheapest
direction in which the optimum can move.
"""

import math
from dataclasses import replace

import highspy
import numpy as np
from numpy.typing import NDArray

from isru.errors import SolverError
from isru.milp import highs
from isru.milp.deadline import Deadline
from isru.milp.highs import ModelStatus
from isru.milp.program import Array, Mask, Program

ACTIVE = 1e-7  # a bound or a row that is this close to binding counts as binding
Columns = NDArray[np.intp]


def slopes(program: Program, x: Array, columns: Columns) -> Array:
    """Return how fast the cost of the optimum x rises with each of some fixed columns.

    Raising such a column must only tighten rows. A slope is infinite if the column
    cannot rise. Integers stay as they are.
    """
    cone = _directions(program, x)
    positions = np.cumsum(~program.integer)[columns] - 1
    found = np.where(_may_rise(cone, positions), math.nan, math.inf)
    lp = highs.Relaxation(cone, Deadline(), presolve="off")

    # One solve for each column would take quadratic time, so try them together first.
    while np.isnan(found).any():
        pending = np.isnan(found)
        found[pending] = _slopes_of_one_basis(lp, positions[pending])
        if np.isnan(found).sum() > 0.9 * pending.sum():
            break
    for k in np.flatnonzero(np.isnan(found)):
        found[k] = _slope(lp, positions[k])
    return found / program.unit[columns]


def _directions(program: Program, x: Array) -> Program:
    """Return the LP of small moves from x, which only its binding constraints limit."""
    slack = program.row_upper - program.A @ x
    is_equality = np.isfinite(program.row_lower)
    directions = replace(
        program,
        offset=0.0,
        row_lower=np.where(is_equality, 0.0, -np.inf),
        row_upper=np.where(is_equality | (slack <= ACTIVE), 0.0, np.inf),
        lower=np.where(x - program.lower <= ACTIVE, 0.0, -np.inf),
        upper=np.where(program.upper - x <= ACTIVE, 0.0, np.inf),
    )
    return directions.block(~program.integer, np.isfinite(directions.row_upper))


def _may_rise(cone: Program, columns: Columns) -> Mask:
    """Mark the columns that are not proved unable to rise.

    Directions can be scaled and added, so all that can rise can reach 1 together.
    """
    cost, upper = np.zeros(len(cone.cost)), cone.upper.copy()
    cost[columns], upper[columns] = -1.0, 1.0
    x = highs.solve_lp(replace(cone, cost=cost, upper=upper))
    return np.full(len(columns), True) if x is None else x[columns] > 0


def _slopes_of_one_basis(lp: highs.Relaxation, columns: Columns) -> Array:
    """Raise the columns together, and return the slopes that this basis proves.

    A reduced cost is a column's slope if the basis stays feasible when that column
    alone rises. The other slopes are NaN.
    """
    unknown = np.full(len(columns), math.nan)
    raised = _solve_at(lp, columns, 1.0)
    lowered = _solve_at(lp, columns, 0.0)
    if raised != ModelStatus.kOptimal or lowered != ModelStatus.kOptimal:
        return unknown
    status, ranging = lp.highs.getRanging()
    if status != highspy.HighsStatus.kOk:
        return unknown
    reach = np.array(ranging.col_bound_up.value_)[columns]
    basis = lp.highs.getBasis().col_status
    is_basic = np.array([basis[k] == highspy.HighsBasisStatus.kBasic for k in columns])
    reduced_costs = np.array(lp.highs.getSolution().col_dual)[columns]
    return np.where(~is_basic & (reach == np.inf), reduced_costs, unknown)


def _slope(lp: highs.Relaxation, column: int) -> float:
    """Raise one column by itself, and return the cost."""
    status = _solve_at(lp, np.array([column]), 1.0)
    slope = float(lp.highs.getObjectiveValue())
    lp.highs.changeColBounds(column, 0.0, 0.0)
    if status == ModelStatus.kInfeasible:
        return math.inf
    if status != ModelStatus.kOptimal:
        raise SolverError(f"HiGHS found no marginal cost: its status is {status.name}")
    return slope


def _solve_at(
    lp: highs.Relaxation, columns: Columns, value: float
) -> highspy.HighsModelStatus:
    values = np.full(len(columns), value)
    lp.highs.changeColsBounds(len(columns), columns.astype(np.int32), values, values)
    return lp.solve()
