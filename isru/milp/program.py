"""A cvxpy problem compiled once to matrices, so that variations of it are cheap."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from isru.milp.deadline import Deadline
from isru.milp.presolve import reductions
from isru.milp.solver_thread import raise_if_cancelled

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Values = dict[cp.Variable, Array]
# The most of each in one batch. cvxpy takes about half a second over that much.
BATCH_TERMS, BATCH_CONSTRAINTS, BATCH_ROWS = 100, 300, 50_000


@dataclass(frozen=True)
class Program:
    """Minimise ``cost @ x + offset``, with ``row_lower <= A x <= row_upper``.

    A row is either an equality or has no lower side. Each column of x lies between
    ``lower`` and ``upper``. The cvxpy variables are ``x * unit``.
    """

    cost: Array
    offset: float
    A: sparse.csc_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    integer: Mask
    low_priority: Mask  # branch on these only when the other integers are integral
    unit: Array
    columns: dict[cp.Variable, NDArray[np.intp]]

    def objective(self, x: Array) -> float:
        return float(self.cost @ x + self.offset)

    def vector(self, parts: Mapping[cp.Variable, ArrayLike], elsewhere: float) -> Array:
        """Lay out numbers that are given by cvxpy variable like x."""
        vector = np.full(len(self.cost), elsewhere)
        for variable, values in parts.items():
            vector[self.columns[variable]] = values
        return vector

    def columns_of(self, variables: Iterable[cp.Variable]) -> Mask:
        """Mark the columns of these cvxpy variables."""
        return self.vector(dict.fromkeys(variables, 1.0), 0.0) > 0

    def values(self, x: Array) -> Values:
        """Return the value of each cvxpy variable in the solution x."""
        unscaled = x * self.unit
        return {
            variable: unscaled[columns].reshape(variable.shape, order="F")
            for variable, columns in self.columns.items()
        }

    def set_values(self, x: Array) -> None:
        """Give the cvxpy variables their values in the solution x."""
        for variable, value in self.values(x).items():
            variable.save_value(value)

    def column_max(self) -> Array:
        """Return the largest absolute coefficient of each column, or 1 if larger."""
        entries = self.A.tocoo()
        largest = np.ones(len(self.cost))
        np.maximum.at(largest, entries.col, np.abs(entries.data))
        return largest

    def latest_in_row(self, period: NDArray[np.intp]) -> NDArray[np.intp]:
        """Given each column's period, or -1 for none, return the latest in each row."""
        entries = self.A.tocoo()
        latest = np.full(self.A.shape[0], -1)
        np.maximum.at(latest, entries.row, period[entries.col])
        return latest

    def violated_rows(self, x: Array) -> Mask:
        """Mark the rows that x violates by more than rounding."""
        activity = self.A @ x
        tolerance = 1e-6 + 1e-12 * (abs(self.A) @ np.abs(x))
        too_high = activity > self.row_upper + tolerance
        too_low = activity < self.row_lower - tolerance
        return too_high | too_low

    def rounded(self, x: Array) -> Array:
        """Return x with its integers rounded."""
        return np.where(self.integer, np.round(x) + 0.0, x)  # + 0.0 turns -0 into 0

    def fix(self, which: NDArray[Any], x: Array) -> "Program":
        """Return a copy with these columns fixed as in x. Integers are rounded."""
        values = self.rounded(x)
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[which] = upper[which] = values[which]
        return replace(self, lower=lower, upper=upper)

    def relax(self, which: Mask | bool = True) -> "Program":
        """Return a copy in which these columns, by default all, are continuous."""
        return replace(self, integer=self.integer & ~np.asarray(which))

    def with_rows(self, constraints: Sequence[cp.Constraint]) -> "Program":
        """Return a copy with more rows, each scaled to a largest coefficient of 1."""
        more = compile_program(cp.Constant(0.0), constraints)
        shared = {v: self.columns[v] for v in more.columns if v in self.columns}
        our_column = more.vector(shared, -1).astype(int)
        known = np.flatnonzero(our_column >= 0)
        to_our_columns = sparse.csr_array(
            (self.unit[our_column[known]], (known, our_column[known])),
            shape=(len(our_column), len(self.cost)),
        )
        rows = more.A @ to_our_columns
        size = abs(rows).max(axis=1).toarray().ravel()
        size[size == 0] = 1
        rows = sparse.diags_array(1 / size) @ rows
        return replace(
            self,
            A=sparse.csc_array(sparse.vstack([self.A, rows])),
            row_lower=np.append(self.row_lower, more.row_lower / size),
            row_upper=np.append(self.row_upper, more.row_upper / size),
        )

    def with_objective(self, cost: Array, old_at_most: float) -> "Program":
        """Return a copy with a new objective, and a row that limits the old one."""
        old_objective = sparse.csc_array(self.cost[None])
        return replace(
            self,
            cost=cost,
            offset=0.0,
            A=sparse.csc_array(sparse.vstack([self.A, old_objective])),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, old_at_most - self.offset),
        )

    def block(self, columns: Mask, rows: Mask) -> "Program":
        """Return the program of these columns and rows alone."""
        return Program(
            cost=self.cost[columns],
            offset=self.offset,
            A=sparse.csc_array(self.A[:, columns].tocsr()[rows]),
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            low_priority=self.low_priority[columns],
            unit=self.unit[columns],
            columns={},
        )

    def without_idle_rows(self) -> "Program":
        """Return a copy with the same columns, and only the rows that can bind."""
        upper, active = reductions(self, True)
        every_column = np.full(len(self.cost), True)
        smaller = replace(self, upper=upper).block(every_column, active)
        return replace(smaller, columns=self.columns)

    def presolve(self, rows: Mask | bool = True) -> tuple["Program", Mask, Array]:
        """Remove redundant rows, and columns that are fixed, forced or dominated.

        Only the chosen ``rows`` count. Returns the smaller program, which has the same
        optimum, the columns that it keeps, and an x with the values of the others.
        """
        upper, active = reductions(self, rows)
        kept = upper > self.lower
        x = np.where(kept, 0, self.lower)
        # Drop a row with no variable left, unless it is off by more than rounding.
        active &= (abs(self.A) @ kept > 0) | self.violated_rows(x)
        activity = self.A @ x
        shifted = replace(
            self,
            offset=self.objective(x),
            upper=upper,
            row_lower=self.row_lower - activity,
            row_upper=self.row_upper - activity,
        )
        return shifted.block(kept, active), kept, x


def compile_program(
    objective: cp.Expression,
    constraints: Sequence[cp.Constraint],
    deadline: Deadline | None = None,
) -> Program:
    """Compile a linear objective and linear constraints to matrices.

    cvxpy cannot be stopped, so a large problem is compiled in batches. Raises OutOfTime
    if the deadline passes before the last of them.
    """
    terms = objective.args if isinstance(objective, AddExpression) else [objective]
    batches = list(_batches([*terms, *constraints]))
    if len(batches) == 1:
        return _compile(objective, constraints)
    parts = []
    for batch in batches:
        raise_if_cancelled()
        if deadline:
            deadline.raise_if_passed()
        rows = [each for each in batch if isinstance(each, cp.Constraint)]
        costs = [cp.sum(each) for each in batch if isinstance(each, cp.Expression)]
        parts.append(_compile(sum(costs, cp.Constant(0.0)), rows))
    return _join(parts)


def _batches(items: list[Any]) -> Iterator[list[Any]]:
    """Group terms and constraints, in order, into batches that compile in a moment."""
    batch: list[Any] = []
    work = 0.0
    for item in items:
        if work >= 1:
            yield batch
            batch, work = [], 0.0
        batch.append(item)
        is_row = isinstance(item, cp.Constraint)
        work += 1 / BATCH_CONSTRAINTS if is_row else 1 / BATCH_TERMS
        work += item.size / BATCH_ROWS
    yield batch


def _join(parts: list[Program]) -> Program:
    """Merge programs into one, in which a shared variable has one set of columns."""
    columns: dict[cp.Variable, NDArray[np.intp]] = {}
    places, width = [], 0  # for each part, where its columns go
    for part in parts:
        known = {v: columns[v] for v in part.columns if v in columns}
        place = part.vector(known, -1).astype(int)
        new = np.flatnonzero(place < 0)
        place[new] = width + np.arange(len(new))
        width += len(new)
        columns |= {variable: place[own] for variable, own in part.columns.items()}
        places.append(place)

    cost, lower, upper = np.zeros((3, width))
    integer = np.zeros(width, dtype=bool)
    blocks = []
    for part, place in zip(parts, places, strict=True):
        cost[place] += part.cost
        lower[place], upper[place] = part.lower, part.upper
        integer[place] = part.integer
        A = part.A.tocoo()
        shape = A.shape[0], width
        blocks.append(sparse.coo_array((A.data, (A.row, place[A.col])), shape))
    row_lower = np.concatenate([part.row_lower for part in parts])
    row_upper = np.concatenate([part.row_upper for part in parts])
    order = np.argsort(np.isinf(row_lower), kind="stable")  # equalities come first
    return Program(
        cost=cost,
        offset=sum(part.offset for part in parts),
        A=sparse.csc_array(sparse.vstack(blocks, "csr")[order]),
        row_lower=row_lower[order],
        row_upper=row_upper[order],
        lower=lower,
        upper=upper,
        integer=integer,
        low_priority=np.zeros_like(integer),
        unit=np.ones(width),
        columns=columns,
    )


def _compile(objective: cp.Expression, constraints: Sequence[cp.Constraint]) -> Program:
    # cvxpy does not compile a problem without variables, such as an empty campaign.
    dummy = cp.Variable(1, bounds=[0, 0])
    total = cp.sum(objective) + cp.sum(dummy)
    problem = cp.Problem(cp.Minimize(total), [*constraints, dummy <= 0])
    data, _, inverse = problem.get_problem_data(cp.HIGHS, ignore_dpp=True)

    lower, upper = data["lower_bounds"].copy(), data["upper_bounds"].copy()
    binary = data["bool_vars_idx"]
    lower[binary] = np.maximum(lower[binary], 0)
    upper[binary] = np.minimum(upper[binary], 1)
    integer = np.zeros(len(lower), dtype=bool)
    integer[binary + data["int_vars_idx"]] = True
    lower[integer] = np.ceil(lower[integer] - 1e-9) + 0.0
    upper[integer] = np.floor(upper[integer] + 1e-9)

    A = sparse.csc_array(data["A"], copy=True)
    A.eliminate_zeros()
    is_equality = np.arange(len(data["b"])) < data["dims"].zero
    first_column = data["param_prob"].var_id_to_col
    variables = [variable for variable in problem.variables() if variable.size]
    return Program(
        cost=data["c"],
        offset=float(inverse[-1]["offset"]),
        A=A,
        row_lower=np.where(is_equality, data["b"], -np.inf),
        row_upper=data["b"],
        lower=lower,
        upper=upper,
        integer=integer,
        low_priority=np.zeros_like(integer),
        unit=np.ones(len(lower)),
        columns={v: first_column[v.id] + np.arange(v.size) for v in variables},
    )
