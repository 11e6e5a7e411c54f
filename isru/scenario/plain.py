"""Values from NumPy, pandas and ``datetime``, as the plain data that a file holds."""

import sys
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

# NumPy cannot give these spans in days. As text, they follow a file's rules.
CALENDAR_UNITS = {"Y": "years", "M": "months"}


class EmptyCell(float):
    """A NaN that stands for a missing value, and knows its label in a pandas index."""

    label: Any = None


def plain_copy(data: Any) -> Any:
    """Return a deep copy in the types that JSON can hold.

    A column or an array becomes a list. A date or a time span becomes text, such as
    ``10 years``, so that its unit is checked against its key.
    """
    if type(data) in (str, int, float):
        return data
    if isinstance(data, Mapping):
        return {str(key): plain_copy(value) for key, value in data.items()}
    if isinstance(data, list | tuple | range):
        return [plain_copy(value) for value in data]
    if isinstance(data, np.generic | np.ndarray):
        return _from_numpy(data)
    if type(data).__module__.partition(".")[0] == "pandas":
        return _from_pandas(data)
    if isinstance(data, date):
        return data.isoformat().removesuffix("T00:00:00")
    if isinstance(data, timedelta):
        return _in_days(data / timedelta(days=1))
    return data


def is_empty(value: Any) -> bool:
    """Return whether a plain value is what a spreadsheet's empty cell becomes."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and np.isnan(value).item())


def empty_row(position: int, value: Any) -> str:
    """Return the message for an empty cell, which names its row."""
    label = getattr(value, "label", None)
    if label is None or label == position:
        return f"row {position} is empty (the first row is 0)"
    return f"the row with the index {label} is empty"


def _in_days(days: float) -> str:
    return f"{float(days)!r}".removesuffix(".0") + " days"


def _from_numpy(data: Any) -> Any:
    if data is np.ma.masked:
        return EmptyCell("nan")
    if isinstance(data, np.matrix):  # each of its rows is a matrix again
        data = np.asarray(data)
    if data.ndim:
        return _cells(data, range(len(data)))
    if data.dtype.kind not in "mM":  # for a time, `item` may drop the unit
        return float(data) if data.dtype.kind == "f" else plain_copy(data.item())
    if np.isnat(data):
        return EmptyCell("nan")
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
        return EmptyCell("nan")
    if isinstance(data, pd.Timestamp):
        return plain_copy(data.to_pydatetime(warn=False))
    if isinstance(data, pd.Timedelta):
        return plain_copy(data.to_timedelta64())
    if isinstance(data, pd.Period) and data.freqstr == "D":
        return str(data)
    if isinstance(data, pd.DataFrame):
        return [_cells(row, [label] * len(row)) for label, *row in data.itertuples()]
    if isinstance(data, pd.Series):
        return _cells(data, data.index)
    if isinstance(data, pd.Index | pd.api.extensions.ExtensionArray):
        return _cells(data, range(len(data)))
    return data


def _cells(values: Any, labels: Any) -> list[Any]:
    """Return a column's values. An empty one is never None, which removes a key."""
    cells = []
    for value, label in zip(values, labels, strict=True):
        cell = plain_copy(value)
        if is_empty(cell):
            cell = EmptyCell("nan")
            cell.label = label
        cells.append(cell)
    return cells
