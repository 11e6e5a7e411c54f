"""Money over time, as plain numbers: what a payment counts for, and when a plant's bills fall due."""

import math

import numpy as np
from numpy.typing import ArrayLike

from isru.scenario.calendar import Calendar
from isru.scenario.curves import Array
from isru.scenario.schema import DAYS_PER_YEAR, Scenario, Site


def discount(scenario: Scenario, days: ArrayLike) -> Array:
    """What a dollar on each of these days is worth on day 0."""
    years = np.asarray(days, dtype=float) / DAYS_PER_YEAR
    return np.asarray((1 + scenario.discount_rate_per_year) ** -years)


def retirement_day(scenario: Scenario, site: Site) -> float:
    """The end of the plant's life, or of the campaign."""
    return min(
        site.day + (scenario.plants[site.plant].life_days or math.inf),
        scenario.horizon_days,
    )


def operating_bills(scenario: Scenario, site: Site) -> tuple[Array, Array]:
    """The days on which a plant's operating cost is paid, and the years that each payment covers."""
    last = retirement_day(scenario, site)
    days = np.append(np.arange(site.day, last, DAYS_PER_YEAR), last)
    return days[1:], np.diff(days) / DAYS_PER_YEAR


def has_sales(scenario: Scenario) -> bool:
    return any(demand.price_usd is not None for demand in scenario.demands.values())


def on_offer_usd(scenario: Scenario) -> float:
    """What the campaign would earn if it made every sale, discounted."""
    if not (
        sales := [demand for demand in scenario.demands.values() if demand.price_usd]
    ):
        return 0.0
    calendar = Calendar(scenario)
    return sum(
        s.amount
        * (s.price_usd or 0)
        * float(discount(scenario, calendar.days(s.days)).sum())
        for s in sales
    )


def format_cost(amount: float, unit: str) -> str:
    """A cost as it is printed. ``unit`` is a scenario's ``cost_unit``."""
    size = abs(amount)
    in_dollars = f"${size / 1e6:,.1f}M" if size >= 1e6 else f"${size:,.0f}"
    return "-" * (round(amount) < 0) + (
        f"{size:,.0f} kg" if unit == "kg" else in_dollars
    )
