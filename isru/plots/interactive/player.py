"""The player, which steps through a plan on a diagram of its network."""

import math
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any, NamedTuple

import altair as alt

from isru.errors import InputError, NoPlanError
from isru.plan import Plan
from isru.plan.text import format_usd
from isru.plots.interactive.amounts import Amounts, Items, format_mass
from isru.plots.interactive.columns import (
    MARGIN,
    WIDTH,
    Column,
    Part,
    chart_of,
    shorten,
)
from isru.plots.interactive.diagram import Diagram, Label, label_arrows
from isru.plots.interactive.playback import Playback, Traffic
from isru.plots.style import BLUE, in_words
from isru.scenario import money
from isru.scenario.dates import date_of

MOST_STEPS = 300
MOST_PLANTS = 3  # types named beside a node
MOST_ROWS = 12  # routes, nodes or bars under one heading
HEADER = 62
NOT_AN_ITEM = "#44546a"  # the colour of a cost that belongs to no item


def player(plan: Plan) -> alt.LayerChart:
    """Return a diagram of the network, with a slider that steps through a plan.

    It opens on the whole campaign. Each later step is a day on which something happens.
    It shows which vehicles fly, what they carry, what each node holds, and what has
    been launched, made and spent so far. Beyond 300 such days, a step covers several.
    What a node holds between two of its own events is interpolated.

    Parameters
    ----------
    plan : Plan
        The plan to play. For a hedge, pass one of its ``plans``.

    Returns
    -------
    altair.LayerChart
        It shows itself in a notebook, with no network.

    Raises
    ------
    InputError
        If `plan` is not a :class:`Plan`.
    NoPlanError
        If the solve found no plan.

    Examples
    --------
    >>> import isru
    >>> isru.plots.player(isru.solve(isru.example("starter")))
    <Altair chart: The plan, day by day, on a diagram of its network>
    """
    if not isinstance(plan, Plan):
        raise InputError(
            f"plan: must be a Plan, as from isru.solve; got {type(plan).__name__}"
        )
    if not plan.found:
        raise NoPlanError(f"there is no plan to play.\n{plan}")
    return play({"": plan})


class Step(NamedTuple):
    """A day or a span of days, or the whole campaign."""

    first: float
    last: float
    is_whole: bool = False


class Scale(NamedTuple):
    """The amounts that fill the widest arrow, a node's ring, and a bar."""

    arrow_kg: float
    disc_kg: float
    bar_kg: float
    bar_usd: float


def play(plans: Mapping[str, Plan], most_steps: int = MOST_STEPS) -> alt.LayerChart:
    """Return the player of one plan, or of two side by side and to one scale."""
    views = [View(name, plan, *plans.values()) for name, plan in plans.items()]
    labels = dict.fromkeys(label for view in views for label in view.all_sources)
    days = sorted(set().union(*(view.playback.event_days() for view in views)))
    size = math.ceil(len(days) / most_steps)
    groups = [days[start : start + size] for start in range(0, len(days), size)]
    daily = [Step(group[0], group[-1]) for group in groups]

    steps = []
    for alike in ([Step(0, days[-1], is_whole=True)], daily):
        scales = [view.scale(step) for view in views for step in alike]
        scale = Scale(*map(max, zip(*scales, strict=True)))
        for step in alike:
            columns = [view.diagram_at(step, scale) for view in views]
            if len(views) == 1:
                columns.append(Column())
            for view, column in zip(views, columns[-len(views) :], strict=True):
                view.write_account(column, step, scale, labels)
            steps.append(columns)
    description = "The plan, day by day, on a diagram of its network"
    return chart_of(steps, description, [view.backdrop for view in views])


class View:
    """Draws one plan at any step."""

    def __init__(self, name: str, plan: Plan, *beside: Plan) -> None:
        self.name = name
        self.plan = plan
        self.playback = Playback(plan)
        self.items = Items(plan, *beside)
        self.diagram = Diagram(plan.scenario, HEADER + (22 if name else 0))
        self.all_sources = self.playback.sources(math.inf)
        # A label stays in one place, which has room for its longest form.
        whole = Step(0, math.inf, is_whole=True)
        longest = self._node_labels(whole, dict.fromkeys(plan.scenario.nodes, 1e5))
        self.diagram.make_room(longest)
        self.backdrop = Column(self.diagram.bottom)
        self.diagram.draw_network(self.backdrop)
        self.backdrop.legend(self.items.legend())

    def _discs(self, step: Step) -> dict[str, Amounts]:
        if step.is_whole:
            return self.playback.made(math.inf)
        return self.playback.stock(step.last)

    def scale(self, step: Step) -> Scale:
        """Return the least scale that has room for a step."""
        routes = self.playback.traffic(step.first, step.last).values()
        groups = [
            [route.load for route in routes],
            list(self._discs(step).values()),
            list(self.all_sources.values()),
        ]
        arrow_kg, disc_kg, bar_kg = (
            max(map(self.items.mass_kg, group), default=0) for group in groups
        )
        costs = self._costs().values() if step.is_whole else []
        most_usd = max((abs(sum(each.values())) for each in costs), default=0)
        # A disc that is small beside the loads should look small.
        return Scale(arrow_kg, max(disc_kg, arrow_kg), bar_kg, most_usd)

    def _costs(self) -> dict[str, dict[str, float]]:
        """Return the plan's costs by category and name."""
        costs: dict[str, dict[str, float]] = {}
        for row in self.playback.rows["costs"]:
            costs.setdefault(row.category, {})[row.name] = row.cost_usd
        return costs

    def diagram_at(self, step: Step, scale: Scale) -> Column:
        """Return a column with the day, the cost so far, and the diagram."""
        column = Column()
        self._write_header(column, step)
        discs = self._discs(step)
        masses = {node: self.items.mass_kg(each) for node, each in discs.items()}
        taken = []
        for node, label in self._node_labels(step, masses).items():
            parts = self.items.parts(discs.get(node, {}))
            self.diagram.draw_stock(column, node, parts, scale.disc_kg)
            taken += self.diagram.label_node(column, node, label)

        traffic = self.playback.traffic(step.first, step.last)
        arrows = []
        for route in (route for route in self.diagram.routes if route in traffic):
            load, stack = traffic[route].load, traffic[route].stack
            parts = self.items.parts(load)
            arrow = self.diagram.draw_arrow(column, route, parts, scale.arrow_kg)
            label = [(format_mass(self.items.mass_kg(load)), "strong")]
            if stack and step.first == step.last:
                label.append((self.items.listed(stack), "note"))
            arrows.append((arrow, label))
        label_arrows(column, arrows, taken)
        column.height = self.backdrop.height
        return column

    def _write_header(self, column: Column, step: Step) -> None:
        if self.name:
            column.write(shorten(self.name, 38), "title")
        when = _describe_step(step, self.plan.scenario.start_date)
        cost = format_usd(self.plan, self.playback.cost(step.last))
        net = "Net cost " if money.has_sales(self.plan.scenario) else ""
        so_far = "in all" if step.is_whole else "so far"
        middle = (column.height + 12) * 1j
        style = "plain" if self.name else "title"
        column.text(MARGIN + middle, when, style)
        column.text(WIDTH - MARGIN + middle, f"{net}{cost} {so_far}", "strong", "right")

        start = MARGIN + middle + 18j
        length = WIDTH - 2 * MARGIN
        passed = min(step.last / (self.playback.horizon or 1), 1)
        column.line(start, start + length, 4, "#e0e0e0")
        column.line(start, start + max(length * passed, 2), 4, BLUE)
        key = "Arrows show what is in flight, and discs what each node holds."
        if step.is_whole:
            key = "Arrows show all that flies, and discs all that the plants make."
        column.text(start + 16j, key, "note")

    def _node_labels(self, step: Step, masses: Mapping[str, float]) -> dict[str, Label]:
        """Return each node's name, the mass of its disc, and its plants."""
        plants = self.playback.plant_masses(step.first, step.last)
        labels: dict[str, Label] = {}
        for node in self.plan.scenario.nodes:
            lines = [(node, "strong")]
            if masses.get(node):
                verb = "makes" if step.is_whole else "holds"
                lines.append((f"{verb} {format_mass(masses[node])}", "plain"))
            types = [
                f"{shorten(in_words(plant), 13)} {format_mass(kg)}"
                for plant, kg in plants.get(node, {}).items()
            ]
            if len(types) > MOST_PLANTS:
                types[MOST_PLANTS - 1 :] = [
                    f"{len(types) - MOST_PLANTS + 1} more plants"
                ]
            labels[node] = lines + [(text, "note") for text in types]
        return labels

    def write_account(
        self, column: Column, step: Step, scale: Scale, labels: Collection[str]
    ) -> None:
        """Add a bar for each labelled source, and then the costs or the events."""
        column.heading("Mass in all" if step.is_whole else "Mass so far")
        sources = self.playback.sources(step.last)
        for label in _first_rows(labels):
            amounts = sources.get(label, {})
            total = format_mass(self.items.mass_kg(amounts))
            column.bar(label, total, self.items.parts(amounts), scale.bar_kg)
        _count_the_rest(column, labels)
        if step.is_whole:
            fed = self.playback.made(math.inf, "takes").values()
            if fed:
                mass = format_mass(sum(map(self.items.mass_kg, fed)))
                column.write(f"Of all this, {mass} is the input of a plant.", "note")
            self._write_costs(column, scale)
            return

        traffic = self.playback.traffic(step.first, step.last)
        column.heading("In flight" if traffic else "Nothing is in flight")
        for origin, destination in _first_rows(traffic):
            column.write(f"{origin} → {destination}")
            column.write(self._describe(traffic[origin, destination]), "note", 12)
        _count_the_rest(column, traffic)
        by_heading = {
            "Delivered": self.playback.delivered(step.first, step.last),
            "Held": self.playback.stock(step.last),
            "Made so far": self.playback.made(step.last),
        }
        for heading, by_node in by_heading.items():
            if by_node:
                column.heading(heading)
            for node in _first_rows(by_node):
                column.write(f"{node}: {self.items.listed(by_node[node])}", "note")
            _count_the_rest(column, by_node)

    def _describe(self, route: Traffic) -> str:
        carried = [self.items.listed(route.stack), self.items.listed(route.cargo)]
        words = " with ".join(filter(None, carried))
        if route.flights > 1:
            words = f"{route.flights} flights, in all {words}"
        if route.burn_kg:
            words += f"; burns {format_mass(route.burn_kg)}"
        return words

    def _write_costs(self, column: Column, scale: Scale) -> None:
        is_discounted = self.plan.scenario.discount_rate_per_year
        column.heading("Cost, discounted" if is_discounted else "Cost")
        for category, costs in self._costs().items():
            is_by_item = category in ("supplies", "freight", "flights", "vehicles")
            colour = self.items.colour if is_by_item else {}
            parts = [
                Part(
                    abs(costs[name]),
                    colour.get(name, NOT_AN_ITEM),
                    f"{in_words(name)}: {format_usd(self.plan, costs[name])}",
                )
                for name in sorted(costs)
            ]
            total = format_usd(self.plan, sum(costs.values()))
            column.bar(category.capitalize(), total, parts, scale.bar_usd)


def _describe_step(step: Step, start_date: date | None) -> str:
    """Name a step, by its date if there is one."""
    if step.is_whole:
        return "Whole campaign"
    last_date = date_of(step.last, start_date)
    if step.first == step.last:
        return last_date or f"Day {format_day(step.last)}"
    if last_date:
        return f"Up to {last_date}"  # two dates would not fit beside the cost
    return f"Days {format_day(step.first)} to {format_day(step.last)}"


def format_day(day: float) -> str:
    return f"{day:,.3f}".rstrip("0").rstrip(".")


def _first_rows(rows: Collection[Any]) -> list[Any]:
    return list(rows)[:MOST_ROWS]


def _count_the_rest(column: Column, rows: Collection[Any]) -> None:
    if len(rows) > MOST_ROWS:
        column.write(f"and {len(rows) - MOST_ROWS} more", "note")
