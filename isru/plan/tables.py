"""The tables of a plan and their columns. Amounts are in kg, or a count."""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

TABLES: dict[str, dict[str, type]] = {
    "flights": {
        "flight": int,
        "arc": str,
        "origin": str,
        "destination": str,
        "depart_day": float,
        "arrive_day": float,
        "vehicles": int,
        "mass_kg": float,
        "burn_kg": float,
    },
    "loads": {"flight": int, "item": str, "departs": float, "arrives": float},
    "stocks": {
        "node": str,
        "from_day": float,
        "to_day": float,
        "item": str,
        "start": float,
        "end": float,
    },
    "production": {
        "site": str,
        "node": str,
        "from_day": float,
        "to_day": float,
        "output_kg": float,
    },
    "purchases": {
        "supply": str,
        "item": str,
        "node": str,
        "day": float,
        "amount": float,
    },
    "plants": {
        "site": str,
        "plant": str,
        "node": str,
        "day": float,
        "existing": bool,
        "built": bool,
        "mass_kg": float,
        "throughput_kg_per_year": float,
    },
    "vehicles": {
        "item": str,
        "designed": bool,
        "drawn": int,
        "capacity_kg": float,
        "dry_mass_kg": float,
    },
    "costs": {"category": str, "name": str, "cost_usd": float},
    "riders": {"flight": int, "item": str},
    "launchers": {"arc": str, "depart_day": float, "launchers": int},
    "sales": {"demand": str, "item": str, "node": str, "day": float, "amount": float},
    # What did not fit where plants do not hold their output, in the time up to a day.
    "vented": {"node": str, "day": float, "item": str, "amount": float},
    # Types that were paid for on day 0, for another future or by a followed plan.
    "unused_development": {"kind": str, "name": str},
}
# These are saved only if they have rows.
OPTIONAL_TABLES = ("riders", "launchers", "sales", "vented", "unused_development")


Tables = Mapping[str, pd.DataFrame | list[tuple[Any, ...]]]  # or each one's plain rows
ROW_TYPES: dict[str, Any] = {
    name: namedtuple("Row", columns) for name, columns in TABLES.items()
}


def make_table(name: str, rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """Return the rows as the named table, with its columns and their types."""
    if not rows:
        return _empty_table(name).copy()
    typed: dict[str, Any] = {}
    for position, (column, kind) in enumerate(TABLES[name].items()):
        cells = [row[position] for row in rows]
        typed[column] = cells if kind is str else np.array(cells, kind)
    return pd.DataFrame(typed)


@cache
def _empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame(columns=list(TABLES[name])).astype(TABLES[name])


def rows_of(tables: Tables, name: str) -> list[Any]:
    """Return a table's rows as named tuples, far sooner than ``itertuples`` does."""
    table: Any = tables[name]
    if isinstance(table, pd.DataFrame) and len(table):
        table = zip(*(table[column].tolist() for column in TABLES[name]), strict=True)
    elif isinstance(table, pd.DataFrame):
        return []
    return [ROW_TYPES[name](*row) for row in table]
