"""A sweep's results as sentences and as a table."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import pandas as pd

from isru.plots.savings import LOSES, NO_PLAN, OPEN, SAME, SAVES, Savings, verdicts
from isru.plots.sweeps import AXIS_LABELS, format_value
from isru.reports.saved import SavedSweep
from isru.reports.words import counted, listed
from isru.scenario.money import format_cost

MOST_VARIANTS = 6  # that get a sentence each
MOST_DEFINED = 12  # variants of an axis whose changes are listed
SHOWN_GAP = 5e-5  # a smaller gap is written as 0.00%
STATUSES = {
    "optimal": "proved optimal",
    "time_limit": "not proved",
    "infeasible": "infeasible",
    "no_plan": "no plan found",
    "error": "error",
    "pending": "not yet solved",
}


class SweepView:
    """Describes a saved sweep."""

    def __init__(self, sweep: SavedSweep) -> None:
        if sweep.is_sensitivity:
            sweep = _with_readable_axes(sweep)
        self.results = sweep.results
        self.vary = sweep.vary
        self.axes = list(sweep.vary)
        self.unit = min(sweep.cost_units, default=sweep.scenario.cost_unit)
        self.mixes_units = len(sweep.cost_units) > 1
        self.savings = None
        if sweep.baseline:
            self.savings = Savings(sweep.results, self.axes, *sweep.baseline)

    def money(self, amount: float) -> str:
        if pd.isna(amount):
            return ""
        return f"{amount:,.0f}" if self.mixes_units else format_cost(amount, self.unit)

    def point(self, row: int, axes: list[str]) -> str:
        values = self.results[axes].map(format_value).loc[row]
        return listed(f"{name} is {value}" for name, value in values.items())

    def headlines(self) -> Iterator[str]:
        """Yield what each variant saves or, with no baseline, the range of costs."""
        if self.savings is None or self.results[self.savings.axis].nunique() == 1:
            yield self._range_of_costs()
            return
        variants = self.savings.variants().groupby(self.savings.axis, sort=False)
        for label, rows in list(variants)[:MOST_VARIANTS]:
            against = f"Compared with {self.savings.baseline}, {label}"
            yield f"{against} {listed(self._outcomes(rows))}."
        if len(variants) > MOST_VARIANTS:
            rest = counted(len(variants) - MOST_VARIANTS, "more variant")
            yield f"The table has {rest}."

    def _outcomes(self, rows: pd.DataFrame) -> Iterator[str]:
        for verdict, alike in rows.groupby(verdicts(rows), sort=False):
            sizes = alike["saving_usd"].abs()
            span = self._span(sizes.min(), sizes.max())
            words = {
                SAVES: f"saves {span}{_percentages(alike)}",
                LOSES: f"costs {span}{_percentages(alike)} more",
                SAME: "costs the same",
                OPEN: "is not proved to differ",
                NO_PLAN: "cannot be judged, for want of a plan,",
            }[verdict]
            if len(rows) == 1:
                allowed = self._range_of_saving(rows.iloc[0])
                aside = f", and the gaps allow a saving of {allowed}"
                yield words.rstrip(",") + (aside if " to " in allowed else "")
            elif len(alike) == len(rows):
                every = "both" if len(rows) == 2 else f"all {len(rows):,}"
                yield f"{words} at {every} points"
            else:
                yield f"{words} at {len(alike):,} of {len(rows):,} points"

    def _span(self, least: float, most: float) -> str:
        return " to ".join(dict.fromkeys([self.money(least), self.money(most)]))

    def _range_of_costs(self) -> str:
        costs = self.results["total_cost_usd"].dropna()
        if costs.empty:
            return "No run has a plan."
        if self.mixes_units:
            return "The runs count their costs in different units."
        return f"The campaign costs {self._span(costs.min(), costs.max())}."

    def proof(self) -> Iterator[str]:
        """Yield how many runs are proved, and what became of the others."""
        counts = self.results["status"].value_counts()
        states = [f"{n:,} {STATUSES.get(name, name)}" for name, n in counts.items()]
        runs = counted(len(self.results), "run")
        yield f"The sweep varies {listed(self.axes)}, in {runs}: {listed(states)}."
        if self.results["gap"].notna().any():
            widest = self.results["gap"].max()
            yield f"Every plan passed its audit, and the widest gap is {widest:.2%}."
            yield "A gap is the share by which a cost may exceed the least possible."
            if self.savings is not None and widest >= SHOWN_GAP:
                yield "Savings are those of the plans found, and each has a range."

    def definitions(self) -> Iterator[str]:
        """Yield the changes that each variant makes to the scenario."""
        for axis in self.vary.values():
            if isinstance(axis, dict):
                for label, changes in list(axis.items())[:MOST_DEFINED]:
                    words = listed(map(_describe_change, changes.items()))
                    yield f"The variant '{label}' {words or 'changes nothing'}."

    def largest_difference(self) -> int | None:
        """Return the row of the largest proved saving or, if there is none, loss."""
        if self.savings is not None:
            rows = self.savings.variants()
            for verdict in (SAVES, LOSES):
                sizes = rows.loc[verdicts(rows) == verdict, "saving_usd"].abs()
                if len(sizes):
                    return int(sizes.idxmax())
        return None

    def cheapest(self) -> int | None:
        costs = self.results["total_cost_usd"].dropna()
        return int(costs.idxmin()) if len(costs) and not self.mixes_units else None

    @cached_property
    def table(self) -> pd.DataFrame:
        """Return a row of text for each run, with those of the baseline last."""
        results = self.results
        table = results[self.axes].map(format_value)
        # The space keeps these headings apart from the names of axes.
        if self.savings is not None:
            is_variant = results[self.savings.axis] != self.savings.baseline
            table[" Saving"] = results["saving_usd"].map(self.money)
            table[" Saving"] = table[" Saving"].where(is_variant, "baseline")
            ranges = results.apply(self._range_of_saving, axis=1)
            table[" Range of the saving"] = ranges.where(is_variant, "")
        table[" Cost"] = results["total_cost_usd"].map(self.money)
        table[" Gap"] = results["gap"].map("{:.2%}".format, "ignore").fillna("")
        table[" Status"] = results["status"].replace(STATUSES)
        if results["message"].any():
            table[" Message"] = results["message"]
        if self.savings is not None:
            return pd.concat([table[is_variant], table[~is_variant]])
        return table

    def _range_of_saving(self, row: pd.Series) -> str:
        if pd.isna(row["saving_usd"]):
            return ""
        ends = [self.money(row[f"{end}_saving_usd"]) for end in ("least", "most")]
        return " to ".join(dict.fromkeys(end or "unknown" for end in ends))


def _percentages(rows: pd.DataFrame) -> str:
    """Return the range of some savings, as shares of their baselines' costs."""
    baseline_usd = rows["total_cost_usd"] + rows["saving_usd"]
    if not (baseline_usd > 0).all():  # as with a profit, of which it would be no share
        return ""
    shares = rows["saving_usd"].abs() / baseline_usd
    ends = [f"{share:.1%}" for share in (shares.min(), shares.max())]
    return f" ({' to '.join(dict.fromkeys(ends))})"


def _describe_change(change: tuple[str, object]) -> str:
    key, value = change
    if value is None:
        return f"removes {key}"
    return f"sets {key}" if isinstance(value, dict | list) else f"sets {key} to {value}"


def _with_readable_axes(sweep: SavedSweep) -> SavedSweep:
    """Return a sensitivity with its parameter and its setup phase in words."""
    parameter = sweep.results["parameter"][0]
    label = AXIS_LABELS.get(parameter, parameter)
    results = sweep.results.rename(columns={"value": label})
    has_setup = results["setup"].str.lower() == "true"
    results["setup"] = has_setup.map({True: "included", False: "left out"})
    vary = dict(zip([label, "setup", "architecture"], sweep.vary.values(), strict=True))
    return replace(sweep, results=results, vary=vary)
