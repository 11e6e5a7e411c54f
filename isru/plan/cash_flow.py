"""A plan's payments and receipts, read from its tables: by what they are for, and by year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from isru.errors import InputError
from isru.scenario import Scenario, limits
from isru.scenario.curves import design_curves, piecewise
from isru.scenario.fields import SAME_DAY
from isru.scenario.money import discount, operating_bills
from isru.scenario.schema import DAYS_PER_YEAR

Tables = Mapping[str, pd.DataFrame]
CATEGORIES = (
    "supplies",
    "freight",
    "flights",
    "plants",
    "vehicles",
    "launchers",
    "operating",
    "development",
    "sales",
)


class Payment(NamedTuple):
    category: str
    name: str
    day: float
    usd: float  # not discounted; a receipt is negative


def costs(scenario: Scenario, tables: Tables) -> list[tuple[str, str, float]]:
    """The rows of ``Plan.costs``."""
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for category, name, day, usd in payments(scenario, tables):
        totals[category, name] += usd * float(discount(scenario, day))
    return sorted(
        ((*key, usd) for key, usd in totals.items() if usd),
        key=lambda row: CATEGORIES.index(row[0]),
    )


def by_year(scenario: Scenario, tables: Tables) -> pd.DataFrame:
    """The table of ``Plan.cash_flow``."""
    if (last := year_of(scenario.horizon_days)) > limits.YEARS:
        raise InputError(
            f"horizon_days: is over {limits.YEARS:,} years, the limit for a cash flow"
        )
    spent, earned, discounted = np.zeros((3, last + 1))
    for category, _, day, usd in payments(scenario, tables):
        year = min(year_of(day), last)
        (earned if category == "sales" else spent)[year] += abs(usd)
        discounted[year] -= usd * discount(scenario, day)
    columns = {
        "spent_usd": spent,
        "earned_usd": earned,
        "net_usd": earned - spent,
        "discounted_usd": discounted,
    }
    return pd.DataFrame(
        {"year": range(last + 1), **columns, "npv_so_far_usd": discounted.cumsum()}
    )


def payback_year(flow: pd.DataFrame, revenue_usd: float) -> int | None:
    """For a table of ``by_year`` in which something is earned."""
    behind = flow["npv_so_far_usd"] < -1e-9 * revenue_usd
    first_earning = flow.loc[flow["earned_usd"] > 0, "year"].min()
    return (
        None
        if behind.iloc[-1]
        else int(max([first_earning, *(flow.loc[behind, "year"] + 1)]))
    )


def year_of(day: float) -> int:
    """Year 0 is day 0 alone, and year 1 ends with day 365."""
    return int(np.ceil((day - SAME_DAY) / DAYS_PER_YEAR))


def payments(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    yield from _for_flows(scenario, tables)
    yield from _for_plants(scenario, tables)
    yield from _for_vehicles(scenario, tables)
    for row in tables["launchers"].itertuples():
        if launcher := scenario.arcs[row.arc].launcher:
            yield Payment(
                "launchers", row.arc, row.depart_day, row.launchers * launcher.price_usd
            )
    for row in tables["sales"].itertuples():
        yield Payment(
            "sales",
            row.demand,
            row.day,
            -row.amount * (scenario.demands[row.demand].price_usd or 0),
        )


def unit_masses_kg(scenario: Scenario, tables: Tables) -> dict[str, float]:
    """The mass of one of each item's own units."""
    masses = {
        name: item.unit_mass_kg or 1.0 for name, item in scenario.commodities.items()
    }
    return masses | dict(
        zip(tables["vehicles"]["item"], tables["vehicles"]["dry_mass_kg"], strict=True)
    )


def _for_flows(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    for row in tables["purchases"].itertuples():
        yield Payment(
            "supplies",
            row.item,
            row.day,
            row.amount * scenario.supplies[row.supply].price_usd,
        )
    unit_kg, riders = (
        unit_masses_kg(scenario, tables),
        set(tables["riders"].itertuples(index=False, name=None)),
    )
    for row in tables["loads"].merge(tables["flights"]).itertuples():
        freight = (
            row.departs * unit_kg[row.item] * scenario.arcs[row.arc].cost_usd_per_kg
        )
        yield Payment("freight", row.item, row.depart_day, freight)
        if (vehicle := scenario.vehicles.get(row.item)) and (
            row.flight,
            row.item,
        ) not in riders:
            yield Payment(
                "flights",
                row.item,
                row.depart_day,
                row.departs * vehicle.flight_cost_usd,
            )


def _for_plants(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    built = tables["plants"][tables["plants"]["built"]]
    for row in built.itertuples():
        plant = scenario.plants[row.plant]
        if not row.existing:
            yield Payment(
                "plants",
                row.site,
                row.day,
                float(piecewise(plant.cost_usd, plant.max_mass_kg)(row.mass_kg)),
            )
        if plant.operating_usd_per_year:
            reach = row.mass_kg if row.existing else plant.max_mass_kg
            yearly = float(piecewise(plant.operating_usd_per_year, reach)(row.mass_kg))
            for day, years in zip(
                *operating_bills(scenario, scenario.sites[row.site]), strict=True
            ):
                yield Payment("operating", row.site, day, years * yearly)
    for name in built.loc[~built["existing"], "plant"].unique():
        yield Payment("development", name, 0.0, scenario.plants[name].development_usd)


def _for_vehicles(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    purchases = tables["purchases"]
    for row in tables["vehicles"][tables["vehicles"]["drawn"] > 0].itertuples():
        vehicle = scenario.vehicles.get(row.item)
        if design := (vehicle or scenario.commodities[row.item]).design:
            price = float(design_curves(design)[1](row.dry_mass_kg))
            for draw in purchases[purchases["item"] == row.item].itertuples():
                yield Payment("vehicles", row.item, draw.day, draw.amount * price)
        if vehicle:
            yield Payment("development", row.item, 0.0, vehicle.development_usd)
