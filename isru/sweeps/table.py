"""The table of a sweep's results, with each run's saving over its baseline."""

from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.plan import Plan

# An axis is a key path with its values, or a name with the changes of each variant.
Axes = dict[str, list[Any] | dict[str, dict[str, Any]]]
Point = dict[str, Any]  # one value or label for each axis
Row = dict[str, Any]  # the result of one run, by column

OUTCOME_COLUMNS = ["status", "total_cost_usd", "lower_bound_usd", "gap"]
SAVING_COLUMNS = ["saving_usd", "least_saving_usd", "most_saving_usd"]
SALES_COLUMNS = [
    "revenue_usd",
    "payback_year",
    "net_present_value_usd",
    "internal_rate_of_return",
]


def is_result_column(name: str) -> bool:
    """Return whether the results of some sweep have a column of this name."""
    fixed = [*OUTCOME_COLUMNS, *SAVING_COLUMNS, *SALES_COLUMNS, "plan", "message"]
    return name in fixed or name.startswith("plant_mass_kg.")


def row_of(run: str, plan: Plan | Exception) -> Row:
    """Return the row for a run's plan, or for the error that it raised."""
    if isinstance(plan, Exception):
        cause = str(plan)
        if not isinstance(plan, InputError):
            cause = f"{type(plan).__name__}: {cause}"
        return {"status": "error", "message": "; ".join(cause.splitlines())}
    summary = plan.summary()
    row = {key: summary[key] for key in OUTCOME_COLUMNS}
    if "payback_year" in summary:  # the scenario has something for sale
        row |= {key: summary[key] for key in SALES_COLUMNS}
    for site, mass in summary["plant_mass_kg"].items():
        row[f"plant_mass_kg.{site}"] = mass
    row["version"] = plan.versions.get("isru", "of no known version")
    row["scenario"] = plan.scenario.fingerprint()
    row["start"] = plan.options.get("start")  # the fingerprint of another scenario
    row["plan"] = f"runs/{run}"
    row["message"] = "; ".join(plan.causes + plan.warnings)
    return row


def results_table(points: list[Point], rows: list[Row]) -> pd.DataFrame:
    """Return each run's point, outcome, plant masses, folder and message as a row."""
    results = pd.DataFrame(rows)
    masses = [column for column in results if column.startswith("plant_mass_kg.")]
    sales = [column for column in SALES_COLUMNS if column in results]
    outcome = OUTCOME_COLUMNS + sales
    results = results.reindex(columns=[*outcome, *masses, "plan", "message"])
    results = results.astype({name: float for name in outcome if name != "status"})
    if "revenue_usd" in results:
        revenue = results["revenue_usd"]
        nothing_for_sale = results["total_cost_usd"].notna() & revenue.isna()
        results["revenue_usd"] = revenue.mask(nothing_for_sale, 0.0)
    results = results.astype({"plan": object, "message": object})
    results = results.fillna({"plan": "", "message": ""})
    return pd.DataFrame(points).join(results)


def baseline_rows(points: list[Point], axis: str, baseline: str) -> list[int]:
    """Return, for each point, the position of the baseline at the same other values."""
    # A value may be a list or a dict, and so is compared by its text.
    position = {repr(point): number for number, point in enumerate(points)}
    return [position[repr(point | {axis: baseline})] for point in points]


def with_savings(results: pd.DataFrame, baselines: list[int]) -> pd.DataFrame:
    """Return the results with each run's saving, and the range that the gaps allow.

    `baselines` gives the position of each row's baseline.
    """
    base = results.iloc[baselines].set_axis(results.index)
    saving = base["total_cost_usd"] - results["total_cost_usd"]
    least = base["lower_bound_usd"] - results["total_cost_usd"]
    most = base["total_cost_usd"] - results["lower_bound_usd"]
    savings = pd.concat([saving, least, most], axis=1, keys=SAVING_COLUMNS)
    # A run saves exactly nothing over itself, whatever its gap.
    savings.loc[base["plan"] == results["plan"]] = 0.0
    savings.loc[saving.isna()] = float("nan")
    split = list(results.columns).index("gap") + 1
    return pd.concat(
        [results.iloc[:, :split], savings, results.iloc[:, split:]], axis=1
    )
