"""A plan's mass balance: where its mass comes from, and where it goes."""

import math
from collections import defaultdict

import altair as alt

from isru.plan import Plan
from isru.plots.interactive.amounts import Amounts, Items, format_mass, tally
from isru.plots.interactive.columns import Column, chart_of
from isru.plots.interactive.playback import Playback

BURNT = "Burnt"
DELIVERED = "Delivered"
BUILT = "Built into plants"
FED = "Fed to plants"
USED_UP = "Used up or boiled off"
LEFT = "Thrown away or left behind"
ROUNDING = 1e-6  # of an item's whole amount


class MassBalance:
    """A plan's sources and sinks of mass, each by its label."""

    def __init__(self, plan: Plan) -> None:
        playback, items = Playback(plan), Items(plan)
        self.plan = plan
        self.sources = playback.sources(math.inf)
        self.sinks = sinks(playback)
        self.kg = {
            label: items.mass_kg(amounts)
            for label, amounts in (self.sources | self.sinks).items()
        }

    def chart(self, *beside: "MassBalance") -> alt.LayerChart:
        """Return bars of the sources and sinks, to a scale that suits `beside` too."""
        items = Items(self.plan, *(each.plan for each in beside))
        bars_kg = [kg for each in (self, *beside) for kg in each.kg.values()]
        most_kg = max(bars_kg, default=0)
        sides = {"Where it comes from": self.sources, "Where it goes": self.sinks}
        columns = []
        for heading, side in sides.items():
            column = Column()
            total_kg = sum(self.kg[label] for label in side)
            column.write(f"{heading}: {format_mass(total_kg)}", "title")
            column.height += 6
            for label, amounts in side.items():
                total = format_mass(self.kg[label])
                column.bar(label, total, items.parts(amounts), most_kg)
            columns.append(column)
        columns[0].legend(items.legend())
        return chart_of([columns], "Where the campaign's mass comes from and goes")

    def differences(self, other: "MassBalance") -> list[tuple[str, str, str]]:
        """Return each label whose mass differs, with the two masses as text."""
        rows = []
        for label in self.sources | other.sources | self.sinks | other.sinks:
            ours = format_mass(self.kg.get(label, 0))
            theirs = format_mass(other.kg.get(label, 0))
            if ours != theirs:
                rows.append((label, ours, theirs))
        return rows


def sinks(playback: Playback) -> dict[str, Amounts]:
    """Return what becomes of all that is supplied or made, by fate and item."""
    fates = {
        BURNT: _burnt(playback),
        DELIVERED: _total(playback.delivered(0, math.inf)),
        BUILT: _built(playback),
        FED: _total(playback.made(math.inf, "takes")),
    }
    fates[USED_UP] = _used_up(playback, fates[BURNT], fates[FED])
    supplied = _total(playback.sources(math.inf))
    fates[LEFT] = {
        item: amount - sum(each.get(item, 0) for each in fates.values())
        for item, amount in supplied.items()
    }
    kept = tally()
    for fate, amounts in fates.items():
        for item, amount in amounts.items():
            if amount > ROUNDING * max(supplied.get(item, 0), 1000):
                kept[fate][item] = amount
    return kept


def _total(by_name: dict[str, Amounts]) -> Amounts:
    total: Amounts = defaultdict(float)
    for amounts in by_name.values():
        for item, amount in amounts.items():
            total[item] += amount
    return total


def _burnt(playback: Playback) -> Amounts:
    burnt: Amounts = defaultdict(float)
    for flight in playback.rows["flights"]:
        stack = filter(playback.is_in_stack, playback.loads[flight.flight])
        vehicles = [playback.scenario.vehicles[row.item] for row in stack]
        if vehicles:
            mixture = vehicles[0].mixture  # which the whole stack shares
            for fluid, parts in mixture.items():
                burnt[fluid] += flight.burn_kg * parts / sum(mixture.values())
    return burnt


def _built(playback: Playback) -> Amounts:
    built: Amounts = defaultdict(float)
    for row in playback.plants:
        if not row.existing:
            built[playback.scenario.plants[row.plant].built_from] += row.mass_kg
    return built


def _used_up(playback: Playback, burnt: Amounts, fed: Amounts) -> Amounts:
    """Return what flights and waits lose that is not burnt, fed or vented."""
    lost = _total(playback.made(math.inf))
    for row in playback.rows["loads"]:
        lost[row.item] += row.departs - row.arrives
    for row in playback.rows["stocks"]:
        lost[row.item] += row.start - row.end
    for row in playback.rows["vented"]:
        lost[row.item] -= row.amount
    # A stage or a tank that does not arrive has been thrown away.
    return {
        item: amount - burnt.get(item, 0) - fed.get(item, 0)
        for item, amount in lost.items()
        if not playback.scenario.is_counted(item)
    }
