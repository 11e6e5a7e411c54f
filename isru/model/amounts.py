"""Tables of variables, stored as one long vector because cvxpy is quick with those."""

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from isru.scenario.curves import Array


def placement(positions: ArrayLike, length: int) -> sparse.csr_array:
    """Return the matrix that adds entry k of a vector into entry ``positions[k]``."""
    rows = np.asarray(positions, dtype=int)
    columns = np.arange(len(rows))
    ones = np.ones(len(rows))
    return sparse.csr_array((ones, (rows, columns)), shape=(length, len(rows)))


def by_rows(matrix: sparse.sparray, width: int) -> sparse.csr_array:
    """Expand a matrix to act on the rows of a table that is stored row after row."""
    return sparse.csr_array(sparse.kron(matrix, sparse.eye_array(width), "csr"))


class Amounts:
    """A table with a row for each leg or draw, and the columns of x.

    ``flat`` is the table, row after row. A cell whose upper bound is 0 gets no
    variable; the others are kg, or integers in the ``counted`` columns. ``cells``
    maps each cvxpy variable to the positions of its entries in ``flat``.
    """

    def __init__(self, name: str, upper: Array, counted: NDArray[np.bool_]) -> None:
        self.upper = upper
        self.cells: dict[cp.Variable, NDArray[np.intp]] = {}
        allowed = upper > 0
        masses = self._add_variable(f"{name}_kg", allowed & ~counted, integer=False)
        numbers = self._add_variable(f"{name}_units", allowed & counted, integer=True)
        self.flat = masses + numbers

    def _add_variable(
        self, name: str, chosen: NDArray[np.bool_], integer: bool
    ) -> cp.Expression:
        """Create a variable for the chosen cells, and return it laid out as a table."""
        cells = np.flatnonzero(chosen)
        if not len(cells):
            return cp.Constant(np.zeros(self.upper.size))
        bounds = [np.zeros(len(cells)), self.upper[chosen]]
        variable = cp.Variable(len(cells), name=name, integer=integer, bounds=bounds)
        self.cells[variable] = cells
        return placement(cells, self.upper.size) @ variable

    def at(self, rows: ArrayLike, columns: ArrayLike) -> cp.Expression:
        """Return the cells in these rows and columns, as a vector."""
        width = self.upper.shape[1]
        cells = np.asarray(rows, dtype=int) * width + np.asarray(columns, dtype=int)
        return placement(cells, self.upper.size).T @ self.flat

    def total(self, weights: Array) -> cp.Expression:
        """Return the weighted sum of the cells. One row of weights may serve all."""
        if not self.cells:
            return cp.Constant(0.0)
        return np.broadcast_to(weights, self.upper.shape).ravel() @ self.flat

    def by_variable(self, table: ArrayLike) -> dict[cp.Variable, Array]:
        """Split a table of this shape into one vector for each variable."""
        flat = np.broadcast_to(table, self.upper.shape).ravel()
        return {variable: flat[cells] for variable, cells in self.cells.items()}

    @property
    def value(self) -> Array:
        """The table as numbers, after a solve."""
        table = np.zeros(self.upper.shape)
        for variable, cells in self.cells.items():
            table.flat[cells] = variable.value
        return table
