"""Saved plans, format 1."""

from collections.abc import Collection
from dataclasses import fields
from os import PathLike
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from isru.errors import InputError
from isru.plan.cash_flow import year_of
from isru.plan.result import OPTIONAL_TABLES, TABLES, Plan
from isru.scenario import Scenario, limits
from isru.scenario.files import to_yaml
from isru.scenario.text import parse
from isru.store.files import from_text, to_csv
from isru.store.folder import SUMMARY, Folder, Kind

SCENARIO, CSV_FILES = "scenario.yaml", tuple(f"{name}.csv" for name in TABLES)
PLAN = Kind(
    "plan",
    1,
    (
        SCENARIO,
        *CSV_FILES,
        "cash_flow.csv",
        "timeline.png",
        "costs.png",
        "cash_flow.png",
        SUMMARY,
    ),
)


def save_plan(plan: Plan, folder: str | PathLike[str], figures: bool = True) -> None:
    """Write a plan's summary, scenario, tables and figures into a folder, replacing any plan saved there."""
    if not isinstance(plan, Plan):
        raise InputError(
            f"save_plan needs a Plan, not {type(plan).__name__}; save a hedge with isru.save_hedge"
        )
    saved = Folder(folder, PLAN)
    saved.check_destination()
    tables = dict(plan.tables)
    if plan.found and year_of(plan.scenario.horizon_days) <= limits.YEARS:
        tables["cash_flow"] = plan.cash_flow
    files = files_of(plan.scenario, tables)
    if figures and plan.found:
        from isru import plots  # matplotlib is slow to import
        from isru.plots.style import png

        files |= {
            "timeline.png": png(plots.timeline(plan)),
            "costs.png": png(plots.costs(plan)),
        }
        files |= (
            {"cash_flow.png": png(plots.cash_flow(plan))}
            if "cash_flow" in tables
            else {}
        )
    saved.write(files, plan.summary())


def files_of(scenario: Scenario, tables: dict[str, pd.DataFrame]) -> dict[str, bytes]:
    wanted = {
        name: rows
        for name, rows in tables.items()
        if len(rows) or name not in OPTIONAL_TABLES
    }
    return {SCENARIO: to_yaml(scenario).encode()} | {
        f"{name}.csv": to_csv(rows) for name, rows in wanted.items()
    }


def load_plan(folder: str | PathLike[str]) -> Plan:
    """Read a saved plan. It is not audited again: call ``isru.audit.check`` for that."""
    saved = Folder(folder, PLAN)
    summary = {
        "added_rules": 0,
        "objective": None,
    } | saved.summary()  # written only by a model that has them
    scenario, tables = read_scenario(saved), read_tables(saved, {})
    with saved.reading(SUMMARY):
        return Plan(
            scenario=scenario,
            tables=tables,
            **stated(Plan, summary, ("scenario", "tables")),
        )


def stated(
    kind: Any, summary: dict[str, Any], others: Collection[str]
) -> dict[str, Any]:
    """The fields of a dataclass that a summary states, checked against their types."""
    types: dict[str, Any] = {
        field.name: field.type for field in fields(kind) if field.name not in others
    }
    return {
        name: TypeAdapter(of).validate_python(summary[name])
        for name, of in types.items()
    }


def read_scenario(saved: Folder) -> Scenario:
    """Not through isru.load: its limit on file size and its warnings are for files that people write."""
    with saved.reading(SCENARIO) as path:
        return Scenario.model_validate(
            parse(path.read_text("utf-8-sig"), SCENARIO).data
        )


def read_tables(
    saved: Folder, more_columns: dict[str, type]
) -> dict[str, pd.DataFrame]:
    truth = {"true": True, "false": False}
    readers: dict[type, Any] = {
        str: from_text,
        bool: lambda word: truth[word.lower()],
        int: int,
        float: float,
    }
    summary, tables = saved.summary(), {}
    for title in TABLES if summary.get("total_cost_usd") is not None else ():
        columns, name = more_columns | TABLES[title], f"{title}.csv"
        with saved.reading(name) as path:
            absent = name not in summary["files"] and title in OPTIONAL_TABLES
            text = (
                pd.DataFrame(columns=list(columns))
                if absent
                else pd.read_csv(path, dtype=str, keep_default_na=False)
            )
            cells = {
                column: [readers[kind](cell) for cell in text[column]]
                for column, kind in columns.items()
            }
            tables[title] = pd.DataFrame(cells).astype(columns)
    return tables
