"""The audit's replay of waits, by stepping through time."""

import math
from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from typing import Any

from isru.audit.arithmetic import Amounts, after_boil_off, days_at_full_level, tally
from isru.audit.hardware import Hardware
from isru.scenario.fields import SAME_DAY

Wait = tuple[str, float, float]


class Waits(Hardware):
    def waits(self) -> list[Wait]:
        scenario = self.scenario
        days: dict[str, set[float]] = defaultdict(set)
        for name, arc in scenario.arcs.items():
            days[arc.origin].update(self.slots[name])
            days[arc.destination].update(self.slots[name].values())
        for section in (scenario.supplies, scenario.demands):
            for entry in section.values():
                days[entry.node] |= self.day.of(entry.days)
        for site in scenario.sites.values():
            days[site.node].add(self.day(site.day))
        storing = [
            name for name, node in scenario.nodes.items() if node.storage != "none"
        ]
        return [
            (node, *span)
            for node in sorted(storing)
            for span in pairwise(sorted(days[node]))
        ]

    def check_waits(self) -> None:
        starts: dict[Wait, dict[str, float]] = defaultdict(tally)
        ends: dict[Wait, dict[str, float]] = defaultdict(tally)
        for row in self.rows("stocks"):
            starts[row.node, row.from_day, row.to_day][row.item] += row.start
            ends[row.node, row.from_day, row.to_day][row.item] += row.end
        waits = self.waits()
        for node, first, last in starts.keys() - set(waits):
            # A plan from an isru that rounded each day alone may wait between two names of one day.
            self.require(
                first == last,
                f"wait at {node}, days {first:g} to {last:g}: no such wait",
            )

        runs: dict[Wait, list[Any]] = defaultdict(list)
        for row in self.rows("production"):
            after = bisect_right(waits, (row.node, row.from_day, math.inf))
            last_begun = waits[max(after - 1, 0) : after]
            during = [
                w
                for w in last_begun
                if w[0] == row.node and row.from_day < row.to_day <= w[2]
            ]
            where = f"output of {row.site}, days {row.from_day:g} to {row.to_day:g}"
            if during:
                runs[during[0]].append(row)
            else:
                self.at_most(row.output_kg, 0, f"{where}: no such wait")
        for wait in waits:
            node, first, last = wait
            where = f"wait at {node}, days {first:g} to {last:g}"
            if not self.is_exempt(wait):
                self.check_capacity(
                    starts[wait], self.scenario.nodes[node].storage, where
                )
            left = self.step_through(wait, starts[wait], runs[wait], where)
            self.check_arrival(
                (node, first), (node, last), starts[wait], ends[wait], left, where
            )

    def is_exempt(self, wait: Wait) -> bool:
        """Whether a wait ends before its node's days of free storage run out."""
        node, first, last = wait
        free_days = self.scenario.nodes[node].free_up_to_days
        free_until = (
            first + free_days + 2 * SAME_DAY
        )  # either end of the wait may have been rounded
        return free_days > 0 and last <= free_until

    def step_through(
        self, wait: Wait, stock: Amounts, runs: list[Any], where: str
    ) -> Amounts:
        """The stock at the end. It must not run out on any day on which something changes."""
        node, first, last = wait
        sites = {
            name: s
            for name, s in self.scenario.sites.items()
            if s.node == node and self.day(s.day) <= first
        }
        changes = {day for run in runs for day in (run.from_day, run.to_day)}
        changes |= {
            day
            for name in sites
            for outage in self.outages(site=name)
            for day in outage[:2]
        }
        changes |= {self.last_day(name) for name in sites}
        for start, end in pairwise(
            [first, *sorted(day for day in changes if first < day < last), last]
        ):
            added = self.consumed(stock, end - start)
            sites = {
                name: site
                for name, site in sites.items()
                if start < self.last_day(name)
            }
            for name, output in self.outputs(runs, start, end).items():
                plant = self.scenario.plants[self.scenario.sites[name].plant]
                years = days_at_full_level(self.outages(site=name), start, end) / 365
                self.at_most(
                    output,
                    (name in sites) * self.throughput[name] * years,
                    f"{where}: output of {name}",
                )
                for sign, recipe in ((1, plant.makes), (-1, plant.takes)):
                    for item, parts in recipe.items():
                        added[item] += sign * output * parts / sum(plant.makes.values())
            for name, site in sites.items():
                for item, rate in self.scenario.plants[
                    site.plant
                ].upkeep_kg_per_kg_year.items():
                    added[item] -= rate * self.plant_mass[name] * (end - start) / 365
            stock = self.after(
                stock, added, end - start, self.scenario.nodes[node].boil_off_per_day
            )
            for item, amount in stock.items() if end < last else ():
                self.at_most(-amount, 0, f"{where}: lack of {item} on day {end:g}")
        return stock

    def outputs(self, runs: list[Any], start: float, end: float) -> Amounts:
        """Each site's output in a step. A row that spans several steps is made as the plant's level allows."""
        made = tally()
        for run in runs:
            if run.from_day <= start and end <= run.to_day:
                outages = self.outages(site=run.site)
                whole = days_at_full_level(outages, run.from_day, run.to_day)
                made[run.site] += run.output_kg * (
                    days_at_full_level(outages, start, end) / whole if whole else 1
                )
        return made

    def consumed(self, load: Amounts, days: float) -> dict[str, float]:
        """What crew and the like use up, as negative amounts."""
        added = tally()
        for name in load.keys() & self.scenario.commodities.keys():
            for item, rate in self.scenario.commodities[name].uses_kg_per_day.items():
                added[item] -= rate * days * load[name]
        return added

    def after(
        self, stock: Amounts, added: Amounts, days: float, local_rates: Amounts
    ) -> Amounts:
        """The stock after some days, over which ``added`` comes in evenly and all of it boils off."""
        rates = {
            name: item.boil_off_per_day
            for name, item in self.scenario.commodities.items()
        } | dict(local_rates)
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
        load: Amounts,
        arrives: Amounts,
        left: Amounts,
        where: str,
    ) -> None:
        """What arrives must be what is left of the load; both go into the balances."""
        for item in sorted({*arrives, *left}):
            counted = self.scenario.is_counted(item)
            self.same(
                arrives.get(item, 0),
                left.get(item, 0),
                f"{where}: {item} on arrival",
                counted,
            )
            self.spent[*start, item] += load.get(item, 0)
            self.gained[*end, item] += arrives.get(item, 0)
