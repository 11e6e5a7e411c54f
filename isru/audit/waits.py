"""The audit's replay of waits, by stepping through time."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from isru.audit.arithmetic import (
    ByItem,
    days_at_full_level,
    tally,
)
from isru.audit.ledger import Ledger
from isru.audit.loads import check_arrival, check_capacity, consumed, stock_after
from isru.scenario.fields import SAME_DAY

Wait = tuple[str, float, float]  # node, first day and last day
Vented = dict[tuple[str, float], dict[str, float]]  # by node and day, and then by item


def last_wait_begun(waits: list[Wait], node: str, day: float) -> Wait | None:
    """Return the last of the sorted waits to begin at `node` by `day`.

    If the node has no such wait, the result is a wait at another node, or None.
    """
    begun = bisect_right(waits, (node, day, math.inf))
    return waits[begun - 1] if begun else None


def list_waits(ledger: Ledger) -> list[Wait]:
    """List, sorted, the spans between events at each node that can store."""
    scenario = ledger.scenario
    event_days: dict[str, set[float]] = defaultdict(set)
    for name, arc in scenario.arcs.items():
        event_days[arc.origin].update(ledger.windows[name])
        event_days[arc.destination].update(ledger.windows[name].values())
    for section in (scenario.supplies, scenario.demands):
        for entry in section.values():
            event_days[entry.node] |= ledger.calendar.days_of(entry.days)
    for site in scenario.sites.values():
        event_days[site.node].add(ledger.calendar.snap(site.day))

    waits = []
    for node in sorted(scenario.nodes):
        if scenario.nodes[node].storage != "none":
            for first, last in pairwise(sorted(event_days[node])):
                waits.append((node, first, last))
    return waits


def check_waits(ledger: Ledger) -> None:
    """Check that the stock of each wait fits, and that it ends as stated."""
    starts: dict[Wait, dict[str, float]] = defaultdict(tally)
    ends: dict[Wait, dict[str, float]] = defaultdict(tally)
    for row in ledger.rows("stocks"):
        starts[row.node, row.from_day, row.to_day][row.item] += row.start
        ends[row.node, row.from_day, row.to_day][row.item] += row.end
    waits = list_waits(ledger)
    for node, first, last in starts.keys() - set(waits):
        # A saved plan may wait between two roundings of one day. That is harmless.
        ledger.require(
            first == last,
            f"wait at {node}, days {first:g} to {last:g}: no such wait",
        )

    production = _production_by_wait(ledger, waits)
    vented = _vented(ledger)
    for wait in waits:
        node, first, last = wait
        where = _describe(wait)
        if not _has_free_storage(ledger, wait):
            storage = ledger.scenario.nodes[node].storage
            check_capacity(ledger, starts[wait], storage, where)
        left = _step_through(ledger, wait, starts[wait], production[wait], vented)
        check_arrival(
            ledger, (node, first), (node, last), starts[wait], ends[wait], left, where
        )
    for node, day in vented:
        ledger.faults.append(f"vented at {node} on day {day:g}: no wait allows that")


def _describe(wait: Wait) -> str:
    node, first, last = wait
    return f"wait at {node}, days {first:g} to {last:g}"


def _vented(ledger: Ledger) -> Vented:
    """Total what is vented, by node and day. Counted items cannot be."""
    vented: Vented = defaultdict(tally)
    for row in ledger.rows("vented"):
        is_counted = ledger.scenario.is_counted(row.item)
        ledger.require(not is_counted, f"vented: {row.item} is a counted item")
        vented[row.node, row.day][row.item] += row.amount
    return vented


def _production_by_wait(ledger: Ledger, waits: list[Wait]) -> dict[Wait, list[Any]]:
    """Group the rows of production by wait. Output outside any wait is a fault."""
    production = defaultdict(list)
    for row in ledger.rows("production"):
        wait = last_wait_begun(waits, row.node, row.from_day)
        if wait and wait[0] == row.node and row.from_day < row.to_day <= wait[2]:
            production[wait].append(row)
        else:
            where = f"output of {row.site}, days {row.from_day:g} to {row.to_day:g}"
            ledger.require_at_most(row.output_kg, 0, f"{where}: no such wait")
    return production


def _has_free_storage(ledger: Ledger, wait: Wait) -> bool:
    """Return whether a wait ends before its node's days of free storage run out."""
    node, first, last = wait
    free_days = ledger.scenario.nodes[node].free_up_to_days
    # Either end of the wait may have been rounded.
    free_until = first + free_days + 2 * SAME_DAY
    return free_days > 0 and last <= free_until


def _step_through(
    ledger: Ledger, wait: Wait, stock: ByItem, production: list[Any], vented: Vented
) -> ByItem:
    """Return the stock at the end of a wait, and check that it lasts until then.

    Each step ends on a day on which some rate of output or use changes. What the
    wait vents is taken out of `vented`.
    """
    node, first, last = wait
    where = _describe(wait)
    rules = ledger.scenario.nodes[node]
    must_fit = not (rules.plants_hold_output or _has_free_storage(ledger, wait))
    sites = [
        name
        for name, site in ledger.scenario.sites.items()
        if site.node == node and ledger.calendar.snap(site.day) <= first
    ]
    changes = _days_of_change(ledger, sites, production)
    within = sorted(day for day in changes if first < day < last)
    for start, end in pairwise([first, *within, last]):
        working = [name for name in sites if start < ledger.end_of_life(name)]
        added = consumed(ledger, stock, end - start)
        for name, output in _outputs(ledger, production, start, end).items():
            limit = _most_output(ledger, name, start, end) if name in working else 0.0
            ledger.require_at_most(output, limit, f"{where}: output of {name}")
            _add_output(ledger, added, name, output)
        for name in working:
            _subtract_upkeep(ledger, added, name, end - start)
        stock = stock_after(ledger, stock, added, end - start, rules.boil_off_per_day)
        if must_fit and (end == last or _levels_change(ledger, sites, start, end)):
            for item, amount in vented.pop((node, end), {}).items():
                stock[item] = stock.get(item, 0) - amount
            kept = {item: max(amount, 0) for item, amount in stock.items()}
            check_capacity(ledger, kept, rules.storage, f"{where}: on day {end:g}")
        if end < last:  # check_arrival checks the last day
            for item, amount in stock.items():
                what = f"{where}: lack of {item} on day {end:g}"
                ledger.require_at_most(-amount, 0, what)
    return stock


def _levels_change(
    ledger: Ledger, sites: Collection[str], before: float, after: float
) -> bool:
    """Return whether any site wears out, or its outages differ, between two days."""

    def level(site: str, day: float) -> float | None:
        if day >= ledger.end_of_life(site):
            return None
        outages = ledger.outages(site=site)
        return min([1, *(share for a, b, share in outages if a <= day < b)])

    return any(level(site, before) != level(site, after) for site in sites)


def _days_of_change(
    ledger: Ledger, sites: Collection[str], production: list[Any]
) -> set[float]:
    """Return the days on which output or an outage starts or stops at the sites."""
    days = set()
    for row in production:
        days.update([row.from_day, row.to_day])
    for name in sites:
        for first, last, _ in ledger.outages(site=name):
            days.update([first, last])
        days.add(ledger.end_of_life(name))
    return days


def _outputs(ledger: Ledger, production: list[Any], start: float, end: float) -> ByItem:
    """Return each site's output in one step of a wait.

    A row that spans several steps is split by what the plant can make in each.
    """
    made = tally()
    for row in production:
        if row.from_day <= start and end <= row.to_day:
            outages = ledger.outages(site=row.site)
            row_days = days_at_full_level(outages, row.from_day, row.to_day)
            step_days = days_at_full_level(outages, start, end)
            share = step_days / row_days if row_days else 1
            made[row.site] += row.output_kg * share
    return made


def _most_output(ledger: Ledger, site: str, start: float, end: float) -> float:
    """Return the most that a site can make between two days, given its outages."""
    years = days_at_full_level(ledger.outages(site=site), start, end) / 365
    return ledger.throughput[site] * years


def _add_output(
    ledger: Ledger, added: dict[str, float], site: str, output: float
) -> None:
    """Add a site's products to `added`, and subtract its feedstock."""
    plant = ledger.scenario.plants[ledger.scenario.sites[site].plant]
    all_parts = sum(plant.makes.values())
    for item, parts in plant.makes.items():
        added[item] += output * parts / all_parts
    for item, parts in plant.takes.items():
        added[item] -= output * parts / all_parts


def _subtract_upkeep(
    ledger: Ledger, added: dict[str, float], site: str, days: float
) -> None:
    """Subtract from `added` what the upkeep of a site's plant uses in `days`."""
    plant = ledger.scenario.plants[ledger.scenario.sites[site].plant]
    for item, rate in plant.upkeep_kg_per_kg_year.items():
        added[item] -= rate * ledger.plant_mass[site] * days / 365
