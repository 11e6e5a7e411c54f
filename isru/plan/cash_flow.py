"""Work out a plan's payments from its tables, and total them by purpose and by year."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from isru.errors import InputError
from isru.plan.tables import Tables, rows_of
from isru.scenario import Scenario, limits
from isru.scenario.calendar import Calendar
from isru.scenario.curves import design_curves, piecewise
from isru.scenario.fields import SAME_DAY
from isru.scenario.money import (
    HardwareType,
    development_prices,
    discount,
    operating_bills,
)
from isru.scenario.schema import DAYS_PER_YEAR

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
    """Money that is paid or received on one day."""

    category: str
    name: str
    day: float
    usd: float  # not discounted; a receipt is negative


def costs(scenario: Scenario, tables: Tables) -> list[tuple[str, str, float]]:
    """Return the rows of ``Plan.costs``: a category, a name and a discounted total."""
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for category, name, day, usd in payments(scenario, tables):
        totals[category, name] += usd * float(discount(scenario, day))
    rows = [(category, name, usd) for (category, name), usd in totals.items() if usd]
    return sorted(rows, key=lambda row: CATEGORIES.index(row[0]))


def by_year(scenario: Scenario, tables: Tables) -> pd.DataFrame:
    """Return the table of ``Plan.cash_flow``: what is spent and earned each year."""
    last_year = year_of(scenario.horizon_days)
    if last_year > limits.YEARS:
        raise InputError(
            f"horizon_days: is over {limits.YEARS:,} years, the limit for a cash flow"
        )
    spent = np.zeros(last_year + 1)
    earned = np.zeros(last_year + 1)
    discounted = np.zeros(last_year + 1)
    for category, _, day, usd in payments(scenario, tables):
        year = min(year_of(day), last_year)
        if category == "sales":
            earned[year] += abs(usd)
        else:
            spent[year] += abs(usd)
        discounted[year] -= usd * discount(scenario, day)
    columns = {
        "year": range(last_year + 1),
        "spent_usd": spent,
        "earned_usd": earned,
        "net_usd": earned - spent,
        "discounted_usd": discounted,
        "npv_so_far_usd": discounted.cumsum(),
    }
    return pd.DataFrame(columns)


def payback_year(flow: pd.DataFrame, revenue_usd: float) -> int | None:
    """Return the year from which the net present value stays at or above 0, if any.

    `flow` is a table from `by_year` in which something is earned. The result is never
    before the first year with earnings.
    """
    in_deficit = flow["npv_so_far_usd"] < -1e-9 * revenue_usd  # allows for rounding
    if in_deficit.iloc[-1]:
        return None
    first_earning_year = flow.loc[flow["earned_usd"] > 0, "year"].min()
    years_after_deficit = flow.loc[in_deficit, "year"] + 1
    return int(max([first_earning_year, *years_after_deficit]))


def dated_flows(scenario: Scenario, tables: Tables) -> list[tuple[float, float]]:
    """Return the day and the amount of each payment, with receipts positive."""
    calendar = Calendar(scenario)
    return [(calendar(each.day), -each.usd) for each in payments(scenario, tables)]


def year_of(day: float) -> int:
    """Return the year of a day. Year 0 is day 0 alone, and year 1 ends with day 365."""
    return int(np.ceil((day - SAME_DAY) / DAYS_PER_YEAR))


def payments(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    """Yield every payment and receipt of a plan."""
    yield from _flow_payments(scenario, tables)
    yield from _plant_payments(scenario, tables)
    yield from _vehicle_payments(scenario, tables)
    prices = development_prices(scenario)
    for hardware in developed_types(scenario, tables):
        yield Payment("development", hardware.name, 0.0, prices[hardware])
    for row in rows_of(tables, "launchers"):
        launcher = scenario.arcs[row.arc].launcher
        if launcher:
            usd = row.launchers * launcher.price_usd
            yield Payment("launchers", row.arc, row.depart_day, usd)
    for row in rows_of(tables, "sales"):
        price = scenario.demands[row.demand].price_usd or 0
        yield Payment("sales", row.demand, row.day, -row.amount * price)


def developed_types(scenario: Scenario, tables: Tables) -> list[HardwareType]:
    """Return the types that a plan builds or draws, and any other that it pays for."""
    new = [row for row in rows_of(tables, "plants") if row.built and not row.existing]
    built = dict.fromkeys(row.plant for row in new)
    drawn = [row.item for row in rows_of(tables, "vehicles") if row.drawn > 0]
    unused = rows_of(tables, "unused_development")
    return [
        *(HardwareType("plant", name) for name in built),
        *(HardwareType("vehicle", name) for name in drawn if name in scenario.vehicles),
        *(HardwareType(*row) for row in unused),
    ]


def unit_masses_kg(scenario: Scenario, tables: Tables) -> dict[str, float]:
    """Return the mass of one unit of each item, which is 1 for an item given in kg."""
    masses = {
        name: item.unit_mass_kg or 1.0 for name, item in scenario.commodities.items()
    }
    return masses | {row.item: row.dry_mass_kg for row in rows_of(tables, "vehicles")}


def _flow_payments(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    """Yield the payments for supplies, for freight, and for each vehicle's flights."""
    for row in rows_of(tables, "purchases"):
        price = scenario.supplies[row.supply].price_usd
        yield Payment("supplies", row.item, row.day, row.amount * price)

    unit_kg = unit_masses_kg(scenario, tables)
    riders = set(rows_of(tables, "riders"))
    flights = {row.flight: row for row in rows_of(tables, "flights")}
    for row in rows_of(tables, "loads"):
        flight = flights.get(row.flight)
        if flight is None:  # a damaged table, which the audit reports
            continue
        mass_kg = row.departs * unit_kg[row.item]
        freight = mass_kg * scenario.arcs[flight.arc].cost_usd_per_kg
        yield Payment("freight", row.item, flight.depart_day, freight)
        vehicle = scenario.vehicles.get(row.item)
        rides_as_cargo = (row.flight, row.item) in riders
        if vehicle and not rides_as_cargo:
            usd = row.departs * vehicle.flight_cost_usd
            yield Payment("flights", row.item, flight.depart_day, usd)


def _plant_payments(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    """Yield the payments for building and operating plants."""
    built = [row for row in rows_of(tables, "plants") if row.built]
    for row in built:
        plant = scenario.plants[row.plant]
        if not row.existing:
            cost_curve = piecewise(plant.cost_usd, plant.max_mass_kg)
            yield Payment("plants", row.site, row.day, float(cost_curve(row.mass_kg)))
        if plant.operating_usd_per_year:
            largest_kg = row.mass_kg if row.existing else plant.max_mass_kg
            operating_curve = piecewise(plant.operating_usd_per_year, largest_kg)
            usd_per_year = float(operating_curve(row.mass_kg))
            days, years_covered = operating_bills(scenario, scenario.sites[row.site])
            for day, years in zip(days, years_covered, strict=True):
                yield Payment("operating", row.site, day, years * usd_per_year)


def _vehicle_payments(scenario: Scenario, tables: Tables) -> Iterator[Payment]:
    """Yield the payments for designed vehicles and tanks."""
    drawn = [row for row in rows_of(tables, "vehicles") if row.drawn > 0]
    for row in drawn:
        vehicle = scenario.vehicles.get(row.item)  # None for a tank
        design = (vehicle or scenario.commodities[row.item]).design
        if design:
            _, cost_curve = design_curves(design)
            price = float(cost_curve(row.dry_mass_kg))
            for draw in rows_of(tables, "purchases"):
                if draw.item == row.item:
                    yield Payment("vehicles", row.item, draw.day, draw.amount * price)
