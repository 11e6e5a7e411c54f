"""Saved hedges, format 1: the tables of a saved plan, each with a first column that names the future."""

from contextlib import suppress
from os import PathLike
from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.hedging.futures import FuturesReader
from isru.hedging.result import Hedge
from isru.plan.result import TABLES, Plan
from isru.scenario.files import to_yaml
from isru.scenario.text import parse
from isru.store.folder import SUMMARY, Folder, Kind
from isru.store.plans import (
    CSV_FILES,
    SCENARIO,
    files_of,
    read_scenario,
    read_tables,
    stated,
)

FUTURES = "futures.yaml"
HEDGE = Kind(
    "hedge",
    1,
    (SCENARIO, FUTURES, *CSV_FILES, "commitments.csv", "branches.png", SUMMARY),
)


def save_hedge(hedge: Hedge, folder: str | PathLike[str], figures: bool = True) -> None:
    """Write a hedge's summary, scenario, futures, tables and figure into a folder, replacing any hedge saved there."""
    if not isinstance(hedge, Hedge):
        raise InputError(
            f"save_hedge needs a Hedge, not {type(hedge).__name__}; save a plan with isru.save_plan"
        )
    saved = Folder(folder, HEDGE)
    saved.check_destination()
    tables = (
        {title: _stacked(hedge, title) for title in TABLES}
        | {"commitments": hedge.commitments}
        if hedge.found
        else {}
    )
    files = files_of(hedge.scenario, tables) | {
        FUTURES: to_yaml(_unquoted(hedge.futures.written)).encode()
    }
    if figures and hedge.found:
        from isru import plots  # matplotlib is slow to import
        from isru.plots.style import png

        files["branches.png"] = png(plots.branches(hedge))
    saved.write(files, {"kind": HEDGE.name, **hedge.summary()})


def _unquoted(data: Any) -> Any:
    """A file's numbers were read as text. They are written as numbers, unless that would respell them."""
    if isinstance(data, dict):
        return {key: _unquoted(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_unquoted(value) for value in data]
    for kind in (int, float) if isinstance(data, str) and data[-1:].isdigit() else ():
        with suppress(ValueError):
            if str(kind(data)) == data:
                return kind(data)
    return data


def _stacked(hedge: Hedge, title: str) -> pd.DataFrame:
    parts = [
        plan.tables[title].assign(future=name) for name, plan in hedge.plans.items()
    ]
    return pd.concat(parts)[["future", *TABLES[title]]]


def load_hedge(folder: str | PathLike[str]) -> Hedge:
    """Read a saved hedge. It is not audited again: call ``isru.audit.check`` for that."""
    saved = Folder(folder, HEDGE)
    summary, scenario, tables = (
        saved.summary(),
        read_scenario(saved),
        read_tables(saved, {"future": str}),
    )
    with saved.reading(FUTURES) as path:
        futures = FuturesReader(
            parse(path.read_text("utf-8-sig"), FUTURES), scenario
        ).futures()
    for title, rows in tables.items():
        if unknown := set(rows["future"]) - futures.scenarios.keys():
            raise InputError(
                f"{saved.path / title}.csv: names a future, '{min(unknown)}', that {FUTURES} lacks"
            )
    with saved.reading(SUMMARY):
        each = {name: summary["futures"][name] for name in futures.scenarios}
        for key in ("foreseen", "committed"):
            summary[key] = {
                name: future[key] for name, future in each.items() if key in future
            }
        short: dict[str, list[Any]] = {}
        for need in summary["shortfalls"]:
            short.setdefault(need["future"], []).append(need)
        given = stated(
            Hedge, summary | {"shortfalls": short}, ("scenario", "futures", "plans")
        )
        plans = {}
        for name, future in futures.scenarios.items() if tables else ():
            own = {title: _of(name, rows) for title, rows in tables.items()}
            plans[name] = Plan(
                future,
                given["status"],
                float(each[name]["total_cost_usd"]),
                None,
                own,
                options={"future": name},
            )
        return Hedge(scenario, futures, plans=plans, **given)


def _of(future: str, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["future"] == future].drop(columns="future").reset_index(drop=True)
