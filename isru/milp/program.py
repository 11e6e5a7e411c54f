"""A cvxpy problem compiled once to matrices, so that many variations of it can be solved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Program:
    """Minimise ``cost @ x + offset`` with ``row_lower <= A x <= row_upper`` and x within its bounds.

    A row is either an equality or has no lower side. The cvxpy variables are ``x * unit``.
    """

    cost: Array
    offset: float
    A: sparse.csc_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    integer: Mask
    late: Mask  # a hint: branch on these only when the other integers are whole
    unit: Array
    columns: dict[cp.Variable, NDArray[np.intp]]

    def objective(self, x: Array) -> float:
        return float(self.cost @ x + self.offset)

    def vector(self, parts: Mapping[cp.Variable, ArrayLike], elsewhere: float) -> Array:
        """Numbers that are given by variable, laid out like x."""
        vector = np.full(len(self.cost), elsewhere)
        for variable, values in parts.items():
            vector[self.columns[variable]] = values
        return vector

    def columns_of(self, variables: Iterable[cp.Variable]) -> Mask:
        return self.vector(dict.fromkeys(variables, 1.0), 0.0) > 0

    def store(self, x: Array) -> None:
        """Give the cvxpy variables their values."""
        for variable, columns in self.columns.items():
            variable.save_value(
                (x * self.unit)[columns].reshape(variable.shape, order="F")
            )

    def leverage(self) -> Array:
        """For each column, the most that a change of 1 in it moves any row; at least 1."""
        entries, most = self.A.tocoo(), np.ones(len(self.cost))
        np.maximum.at(most, entries.col, np.abs(entries.data))
        return most

    def broken(self, x: Array) -> Mask:
        """The rows that x breaks by more than rounding."""
        used, slack = self.A @ x, 1e-6 + 1e-12 * (abs(self.A) @ np.abs(x))
        return (used > self.row_upper + slack) | (used < self.row_lower - slack)

    def fixing(self, which: NDArray[Any], x: Array) -> "Program":
        """A copy with the chosen columns held at their values in x."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[which] = upper[which] = np.where(self.integer, np.round(x) + 0.0, x)[
            which
        ]
        return replace(self, lower=lower, upper=upper)

    def relaxing(self, which: Mask | bool = True) -> "Program":
        return replace(self, integer=self.integer & ~np.asarray(which))

    def with_rows(self, inequalities: Sequence[cp.Constraint]) -> "Program":
        """A copy with more rows on the same variables, each scaled so that its largest entry is near 1."""
        more = compile_program(cp.Constant(0.0), inequalities)
        ours = more.vector(
            {v: self.columns[v] for v in more.columns if v in self.columns}, -1
        ).astype(int)
        known = np.flatnonzero(ours >= 0)
        moving = sparse.csr_array(
            (self.unit[ours[known]], (known, ours[known])), (len(ours), len(self.cost))
        )
        A = more.A @ moving
        size = np.maximum(abs(A).max(axis=1).toarray().ravel(), 1e-300)
        return replace(
            self,
            A=sparse.csc_array(
                sparse.vstack([self.A, sparse.diags_array(1 / size) @ A])
            ),
            row_lower=np.append(self.row_lower, more.row_lower),
            row_upper=np.append(self.row_upper, more.row_upper / size),
        )

    def then_minimising(self, cost: Array, at_most: float) -> "Program":
        """A copy with another objective, in which the present one may be at most this much."""
        return replace(
            self,
            cost=cost,
            offset=0.0,
            A=sparse.csc_array(
                sparse.vstack([self.A, sparse.csc_array(self.cost[None])])
            ),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, at_most - self.offset),
        )

    def block(self, columns: Mask, rows: Mask) -> "Program":
        """The program of these columns and rows alone."""
        by_column = {
            name: getattr(self, name)[columns]
            for name in ("cost", "lower", "upper", "integer", "late", "unit")
        }
        A = sparse.csc_array(self.A[:, columns].tocsr()[rows])
        return replace(
            self,
            A=A,
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            columns={},
            **by_column,
        )

    def reduced(self, rows: Mask | bool = True) -> tuple["Program", Mask, Array]:
        """The same optimum over the chosen rows, without fixed or useless columns and idle rows.

        Also returns which columns were kept, and a vector with the values of the others.
        """
        lower, upper = self.lower, self.upper.copy()
        plus, minus = _positive_part(self.A), _positive_part(-self.A)
        equality = np.isfinite(self.row_lower) & rows
        while True:
            least, most = plus @ lower - minus @ upper, plus @ upper - minus @ lower
            live = rows & (
                (most > self.row_upper + 1e-9) | (least < self.row_lower - 1e-9)
            )
            no_room = plus.T @ (live & (least >= self.row_upper)) > 0
            no_use = (
                (minus.T @ live == 0)
                & (plus.T @ equality == 0)
                & (self.cost >= 0)
                & np.isfinite(lower)
            )
            if not (settled := (no_room | no_use) & (upper > lower)).any():
                break
            upper[settled] = lower[settled]
        kept = upper > lower
        rest = np.where(kept, 0, lower)
        used = self.A @ rest
        # Rounding in values that were fixed must not make a row that no longer has a variable infeasible.
        live &= (abs(self.A) @ kept > 0) | self.broken(rest)
        sides = {"row_lower": self.row_lower - used, "row_upper": self.row_upper - used}
        smaller = replace(
            self, offset=self.objective(rest), upper=upper, **sides
        ).block(kept, live)
        return smaller, kept, rest


def _positive_part(matrix: sparse.csc_array) -> sparse.csc_array:
    part = matrix.copy()
    part.data[part.data < 0] = 0
    part.eliminate_zeros()  # a stored zero times an infinite bound would be NaN
    return part


def compile_program(
    objective: cp.Expression, constraints: Sequence[cp.Constraint]
) -> Program:
    # cvxpy does not compile a problem without variables, which an empty campaign would be.
    anchor = cp.Variable(1, bounds=[0, 0])
    problem = cp.Problem(
        cp.Minimize(cp.sum(objective) + cp.sum(anchor)), [*constraints, anchor <= 0]
    )
    data, _, inverse = problem.get_problem_data(cp.HIGHS)

    lower, upper, binary = (
        data["lower_bounds"].copy(),
        data["upper_bounds"].copy(),
        data["bool_vars_idx"],
    )
    lower[binary], upper[binary] = (
        np.maximum(lower[binary], 0),
        np.minimum(upper[binary], 1),
    )
    integer = np.zeros(len(lower), dtype=bool)
    integer[binary + data["int_vars_idx"]] = True
    lower[integer], upper[integer] = (
        np.ceil(lower[integer] - 1e-9) + 0.0,
        np.floor(upper[integer] + 1e-9),
    )

    A = sparse.csc_array(data["A"], copy=True)
    A.eliminate_zeros()
    is_equality = np.arange(len(data["b"])) < data["dims"].zero
    first = data["param_prob"].var_id_to_col
    return Program(
        cost=data["c"],
        offset=float(inverse[-1]["offset"]),
        A=A,
        row_lower=np.where(is_equality, data["b"], -np.inf),
        row_upper=data["b"],
        lower=lower,
        upper=upper,
        integer=integer,
        late=np.zeros_like(integer),
        unit=np.ones(len(lower)),
        columns={
            v: first[v.id] + np.arange(v.size) for v in problem.variables() if v.size
        },
    )
