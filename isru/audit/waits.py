"""The audit's replay of waits, by stepping through time."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from isru.audit.arithmetic import ByItem, after_boil_off, days_at_full_level, tally
from isru.audit.hardware import Hardware
from isru.scenario.fields import SAME_DAY

Wait = tuple[str, float, float]  # node, first day and last day


def last_wait_begun(waits: list[Wait], node: str, day: float) -> Wait | None:
    """Return the last of the sorted waits to begin at `node` by `day`.

    If the node has no such wait, the result is a wait at another node, or None.
    """
    begun = bisect_right(waits, (node, day, math.inf))
    return waits[begun - 1] if begun else None


class Waits(Hardware):
    """Adds the checks of what is stored, made and used at a node between events."""

    def waits(self) -> list[Wait]:
        """List, sorted, the spans between events at each node that can store."""
        scenario = self.scenario
        event_days: dict[str, set[float]] = defaultdict(set)
        for name, arc in scenario.arcs.items():
            event_days[arc.origin].update(self.windows[name])
            event_days[arc.destination].update(self.windows[name].values())
        for section in (scenario.supplies, scenario.demands):
            for entry in section.values():
                event_days[entry.node] |= self.calendar.days_of(entry.days)
        for site in scenario.sites.values():
            event_days[site.node].add(self.calendar.snap(site.day))

        waits = []
        for node in sorted(scenario.nodes):
            if scenario.nodes[node].storage != "none":
                for first, last in pairwise(sorted(event_days[node])):
                    waits.append((node, first, last))
        return waits

    def check_waits(self) -> None:
        """Check that the stock of each wait fits, and that it ends as stated."""
        starts: dict[Wait, dict[str, float]] = defaultdict(tally)
        ends: dict[Wait, dict[str, float]] = defaultdict(tally)
        for row in self.rows("stocks"):
            starts[row.node, row.from_day, row.to_day][row.item] += row.start
            ends[row.node, row.from_day, row.to_day][row.item] += row.end
        waits = self.waits()
        for node, first, last in starts.keys() - set(waits):
            # A saved plan may wait between two roundings of one day. That is harmless.
            self.require(
                first == last,
                f"wait at {node}, days {first:g} to {last:g}: no such wait",
            )

        production = self.production_by_wait(waits)
        for wait in waits:
            node, first, last = wait
            where = f"wait at {node}, days {first:g} to {last:g}"
            if not self.has_free_storage(wait):
                storage = self.scenario.nodes[node].storage
                self.check_capacity(starts[wait], storage, where)
            left = self.step_through(wait, starts[wait], production[wait], where)
            self.check_arrival(
                (node, first), (node, last), starts[wait], ends[wait], left, where
            )

    def production_by_wait(self, waits: list[Wait]) -> dict[Wait, list[Any]]:
        """Group the rows of production by wait. Output outside any wait is a fault."""
        production = defaultdict(list)
        for row in self.rows("production"):
            wait = last_wait_begun(waits, row.node, row.from_day)
            if wait and wait[0] == row.node and row.from_day < row.to_day <= wait[2]:
                production[wait].append(row)
            else:
                where = f"output of {row.site}, days {row.from_day:g} to {row.to_day:g}"
                self.require_at_most(row.output_kg, 0, f"{where}: no such wait")
        return production

    def has_free_storage(self, wait: Wait) -> bool:
        """Return whether a wait ends before its node's days of free storage run out."""
        node, first, last = wait
        free_days = self.scenario.nodes[node].free_up_to_days
        # Either end of the wait may have been rounded.
        free_until = first + free_days + 2 * SAME_DAY
        return free_days > 0 and last <= free_until

    def step_through(
        self, wait: Wait, stock: ByItem, production: list[Any], where: str
    ) -> ByItem:
        """Return the stock at the end of a wait, and check that it lasts until then.

        Each step ends on a day on which some rate of output or use changes.
        """
        node, first, last = wait
        boil_off = self.scenario.nodes[node].boil_off_per_day
        sites = [
            name
            for name, site in self.scenario.sites.items()
            if site.node == node and self.calendar.snap(site.day) <= first
        ]
        changes = self.days_of_change(sites, production)
        within = sorted(day for day in changes if first < day < last)
        for start, end in pairwise([first, *within, last]):
            working = [name for name in sites if start < self.end_of_life(name)]
            added = self.consumed(stock, end - start)
            for name, output in self.outputs(production, start, end).items():
                limit = self.most_output(name, start, end) if name in working else 0.0
                self.require_at_most(output, limit, f"{where}: output of {name}")
                self.add_output(added, name, output)
            for name in working:
                self.subtract_upkeep(added, name, end - start)
            stock = self.stock_after(stock, added, end - start, boil_off)
            if end < last:  # check_arrival checks the last day
                for item, amount in stock.items():
                    what = f"{where}: lack of {item} on day {end:g}"
                    self.require_at_most(-amount, 0, what)
        return stock

    def days_of_change(
        self, sites: Collection[str], production: list[Any]
    ) -> set[float]:
        """Return the days on which output or an outage starts or stops at the sites."""
        days = set()
        for row in production:
            days.update([row.from_day, row.to_day])
        for name in sites:
            for first, last, _ in self.outages(site=name):
                days.update([first, last])
            days.add(self.end_of_life(name))
        return days

    def outputs(self, production: list[Any], start: float, end: float) -> ByItem:
        """Return each site's output in one step of a wait.

        A row that spans several steps is split by what the plant can make in each.
        """
        made = tally()
        for row in production:
            if row.from_day <= start and end <= row.to_day:
                outages = self.outages(site=row.site)
                row_days = days_at_full_level(outages, row.from_day, row.to_day)
                step_days = days_at_full_level(outages, start, end)
                share = step_days / row_days if row_days else 1
                made[row.site] += row.output_kg * share
        return made

    def most_output(self, site: str, start: float, end: float) -> float:
        """Return the most that a site can make between two days, given its outages."""
        years = days_at_full_level(self.outages(site=site), start, end) / 365
        return self.throughput[site] * years

    def add_output(self, added: dict[str, float], site: str, output: float) -> None:
        """Add a site's products to `added`, and subtract its feedstock."""
        plant = self.scenario.plants[self.scenario.sites[site].plant]
        all_parts = sum(plant.makes.values())
        for item, parts in plant.makes.items():
            added[item] += output * parts / all_parts
        for item, parts in plant.takes.items():
            added[item] -= output * parts / all_parts

    def subtract_upkeep(self, added: dict[str, float], site: str, days: float) -> None:
        """Subtract from `added` what the upkeep of a site's plant uses in `days`."""
        plant = self.scenario.plants[self.scenario.sites[site].plant]
        for item, rate in plant.upkeep_kg_per_kg_year.items():
            added[item] -= rate * self.plant_mass[site] * days / 365

    def consumed(self, load: ByItem, days: float) -> dict[str, float]:
        """Return what crew and the like consume in `days`, as negative amounts."""
        added = tally()
        for name in load.keys() & self.scenario.commodities.keys():
            for item, rate in self.scenario.commodities[name].uses_kg_per_day.items():
                added[item] -= rate * days * load[name]
        return added

    def stock_after(
        self, stock: ByItem, added: ByItem, days: float, local_rates: ByItem
    ) -> ByItem:
        """Return the stock after `days` of boil-off, while `added` comes in evenly.

        `local_rates` override the commodities' own rates of boil-off.
        """
        commodities = self.scenario.commodities
        rates = {name: item.boil_off_per_day for name, item in commodities.items()}
        rates.update(local_rates)
        return {
            item: after_boil_off(
                stock.get(item, 0), added.get(item, 0), rates.get(item, 0), days
            )
            for item in {*stock, *added}
        }

    def check_arrival(
        self,
        start: tuple[str, float],
        end: tuple[str, float],
        load: ByItem,
        arrives: ByItem,
        left: ByItem,
        where: str,
    ) -> None:
        """Check that what a flight or a wait delivers is what is left of its load.

        `start` and `end` are each a node and a day. The load enters the balance at
        `start`, and what arrives enters the balance at `end`.
        """
        for item in sorted({*arrives, *left}):
            self.require_equal(
                arrives.get(item, 0),
                left.get(item, 0),
                f"{where}: {item} on arrival",
                self.scenario.is_counted(item),
            )
            self.spent[*start, item] += load.get(item, 0)
            self.gained[*end, item] += arrives.get(item, 0)
