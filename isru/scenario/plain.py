"""Values from NumPy, pandas and ``datetime``, as the plain data that a file holds."""

import math
import sys
from collections.abc import Iterable, KeysView, Mapping, ValuesView
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

# NumPy cannot give these spans in days. As text, they follow a file's rules.
CALENDAR_UNITS = {"Y": "years", "M": "months"}
EMPTY_CELL = "is an empty cell"


class Column(list[Any]):
    """The values of a column or an array, with the labels of any pandas index."""

    def __init__(self, values: Iterable[Any], labels: Iterable[Any] = ()) -> None:
        # An empty cell is never None, which would remove a key.
        cells = map(plain_copy, values)
        super().__init__(math.nan if is_empty(cell) else cell for cell in cells)
        self.labels = [str(label) for label in labels]

    def is_misaligned_with(self, other: "Column") -> bool:
        """Return whether both columns have an index, and the two differ."""
        return bool(self.labels and other.labels) and self.labels != other.labels


def plain_copy(data: Any) -> Any:
    """Return a deep copy in the types that JSON can hold.

    A column or an array becomes a list. A date or a time span becomes text, such as
    ``10 years``, so that its unit is checked against its key.
    """
    if type(data) in (str, int, float):
        return data
    if isinstance(data, Mapping):
        return {str(key): plain_copy(value) for key, value in data.items()}
    if isinstance(data, Column):
        return Column(data, data.labels)
    if isinstance(data, list | tuple | range | KeysView | ValuesView):
        return [plain_copy(value) for value in data]
    if isinstance(data, np.generic | np.ndarray):
        return _from_numpy(data)
    if type(data).__module__.partition(".")[0] == "pandas":
        return _from_pandas(data)
    if isinstance(data, Decimal):
        return float(data)
    if isinstance(data, date):
        return data.isoformat().removesuffix("T00:00:00")
    if isinstance(data, timedelta):
        return _in_days(data / timedelta(days=1))
    return data


def is_empty(value: Any) -> bool:
    """Return whether a plain value is what a spreadsheet's empty cell becomes."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def describe_row(values: Any, position: int) -> str:
    """Name a row of a list, by its pandas index if that is not its position."""
    labels = values.labels if isinstance(values, Column) else []
    if position < len(labels) and labels[position] != str(position):
        return f"the row with the index {labels[position]}"
    return f"row {position}, counting from 0"


def empty_cells(values: Any) -> list[str]:
    """Return a message for each empty cell, if the values are a column."""
    cells = enumerate(values) if isinstance(values, Column) else []
    rows = [describe_row(values, at) for at, cell in cells if is_empty(cell)]
    return [f"has an empty cell (in {row})" for row in rows]


def _in_days(days: float) -> str:
    return f"{float(days)!r}".removesuffix(".0") + " days"


def _from_numpy(data: Any) -> Any:
    if data is np.ma.masked:
        return math.nan
    if isinstance(data, np.matrix):  # each of its rows is a matrix again
        data = np.asarray(data)
    if data.ndim:
        return Column(data)
    if data.dtype.kind not in "mM":  # for a time, `item` may drop the unit
        return float(data) if data.dtype.kind == "f" else plain_copy(data.item())
    if np.isnat(data):
        return math.nan
    if data.dtype.kind == "M":
        return plain_copy(data.astype("datetime64[us]").item())
    unit, step = np.datetime_data(data.dtype)
    if unit == "generic":
        return data.item()
    if unit in CALENDAR_UNITS:
        return f"{step * data.item()} {CALENDAR_UNITS[unit]}"
    return _in_days(data / np.timedelta64(1, "D"))


def _from_pandas(data: Any) -> Any:
    pd = sys.modules["pandas"]  # it is slow to import, and the caller already has
    if data is pd.NA or data is pd.NaT:
        return math.nan
    if isinstance(data, pd.Timestamp):
        return plain_copy(data.to_pydatetime(warn=False))
    if isinstance(data, pd.Timedelta):
        return plain_copy(data.to_timedelta64())
    if isinstance(data, pd.Period) and data.freqstr == "D":
        return str(data)
    if isinstance(data, pd.DataFrame):
        if len(data.columns) == 1:
            return plain_copy(data.iloc[:, 0])
        return Column(data.itertuples(index=False), data.index)
    if isinstance(data, pd.Series):
        return Column(data, data.index)
    if isinstance(data, pd.Index | pd.api.extensions.ExtensionArray):
        return Column(data)
    return data
