"""Amounts of items, as words and as coloured parts of a chart."""

from collections import defaultdict
from collections.abc import Mapping

from isru.plan import Plan
from isru.plan.cash_flow import unit_masses_kg
from isru.plots.interactive.columns import Part
from isru.plots.style import colours, in_words

Amounts = dict[str, float]  # by item, in kg or as a count
NEGLIGIBLE = 1e-3  # less than this is the solver's rounding


def tally() -> dict[str, Amounts]:
    """Return empty amounts by name and item, to which more can be added."""
    return defaultdict(lambda: defaultdict(float))


def format_mass(kg: float) -> str:
    if kg >= 999.5:
        return f"{kg / 1000:,.1f} t"
    return f"{kg:.0f} kg" if kg >= 10 else f"{kg:.2g} kg"


class Items:
    """The masses, names and colours of a plan's items."""

    def __init__(self, plan: Plan, *beside: Plan) -> None:
        """Choose colours that also suit the plans shown `beside` this one."""
        self.scenario = plan.scenario
        self.unit_kg = unit_masses_kg(plan.scenario, plan.tables)
        # Only what is used takes a colour, since there are few that can be told apart.
        used = {item for each in (plan, *beside) for item in _used_items(each)}
        self.colour = colours(sorted(used))

    def mass_kg(self, amounts: Mapping[str, float]) -> float:
        return sum(amount * self.unit_kg[item] for item, amount in amounts.items())

    def describe(self, item: str, amount: float) -> str:
        if self.scenario.is_counted(item):
            return f"{amount:,.0f} × {in_words(item)}"
        return f"{format_mass(amount)} {in_words(item)}"

    def listed(self, amounts: Mapping[str, float]) -> str:
        """Return the amounts in words, with the heaviest first."""
        items = [item for item in amounts if amounts[item] > NEGLIGIBLE]
        items.sort(key=lambda item: -round(amounts[item] * self.unit_kg[item], 3))
        return ", ".join(self.describe(item, amounts[item]) for item in items)

    def parts(self, amounts: Mapping[str, float]) -> list[Part]:
        """Return a part for each item that has mass, always in the same order."""
        parts = []
        for item, colour in self.colour.items():
            amount = amounts.get(item, 0)
            if amount > NEGLIGIBLE and self.unit_kg[item]:
                kg = amount * self.unit_kg[item]
                parts.append(Part(kg, colour, self.describe(item, amount)))
        return parts

    def legend(self) -> dict[str, str]:
        return {in_words(item): colour for item, colour in self.colour.items()}


def _used_items(plan: Plan) -> set[str]:
    """Return the items that a plan draws from a supply or makes."""
    items = set(plan.purchases["item"])
    for plant in plan.plants.query("built")["plant"]:
        items.update(plan.scenario.plants[plant].makes)
    return items
