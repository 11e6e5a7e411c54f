"""The framework as users meet it: its quantities by name, and a list of rows."""

from collections.abc import Callable, Collection
from numbers import Real

import cvxpy as cp
import numpy as np

from isru.errors import InputError, suggest
from isru.model import rules
from isru.model.framework import Framework
from isru.network import Event
from isru.scenario import Scenario

Days = float | tuple[float, float] | None


class Model:
    """A scenario as a cvxpy model, to which you can add rows and variables.

    Its quantities are scalar cvxpy expressions in kg, units or dollars. ``days`` is
    one day, or ``(first, last)`` with both included. After :func:`isru.solve`, an
    expression's ``value`` is that of the plan.
    """

    constraints: list[cp.Constraint]
    """The model's own rows. Add yours with ``+=``."""
    cost_usd: cp.Expression
    """The total cost of Eq. (29), discounted and net of sales."""
    revenue_usd: cp.Expression
    """What the sales earn, discounted."""

    def __init__(self, scenario: Scenario) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"Model needs a Scenario, not {type(scenario).__name__}; "
                "read a file with isru.load"
            )
        self.scenario = scenario
        self.framework = Framework(scenario)
        self.constraints = list(self.framework.constraints)
        self.cost_usd = self.framework.cost_usd
        self.revenue_usd = self.framework.sales.revenue
        self._flows = self.framework.flows
        self._network = self._flows.network
        rules.register(self.framework)

    def problem(self) -> cp.Problem:
        """The cost and all the rows, for cvxpy to solve: not scaled, nor audited."""
        added = rules.added(self.framework, self.constraints)
        objective = cp.Minimize(rules.objective(self.framework, self.cost_usd))
        return cp.Problem(objective, [*self.framework.constraints, *added])

    def plant_mass_kg(self, site: str) -> cp.Expression:
        """The mass of the plant at a site; 0 if none is built."""
        return self.framework.plants[_known("site", site, self.scenario.sites)].size

    def built(self, site: str) -> cp.Expression:
        """1 if there is a plant at the site, else 0."""
        return self.framework.plants[_known("site", site, self.scenario.sites)].made

    def drawn(
        self,
        item: str,
        *,
        supply: str | None = None,
        node: str | None = None,
        days: Days = None,
    ) -> cp.Expression:
        """The total of an item that is drawn from supplies."""
        from_supply = _filter("supply", supply, self.scenario.supplies)
        at_node, on = _filter("node", node, self.scenario.nodes), self._within(days)
        chosen = [
            from_supply(name) and at_node(event.node) and on(event.day)
            for name, event in self._network.draws
        ]
        return self._flows.drawn.total(np.outer(chosen, self._one(item)))

    def flown(
        self,
        item: str,
        arc: str | None = None,
        days: Days = None,
        *,
        riding: bool | None = None,
    ) -> cp.Expression:
        """The total of an item that departs on flights, counted on each flight.

        ``riding=True`` counts only what goes as cargo, and ``False`` only the
        vehicles that fly.
        """
        on_arc, on = _filter("arc", arc, self.scenario.arcs), self._within(days)
        chosen = [
            leg.arc is not None
            and on_arc(leg.arc)
            and on(leg.start.day)
            and riding in (None, item not in leg.stack)
            for leg in self._network.legs
        ]
        return self._flows.load.total(np.outer(chosen, self._one(item)))

    def launchers(self, arc: str | None = None, days: Days = None) -> cp.Expression:
        """The number of launchers bought, by their day of departure."""
        served = [name for name, route in self.scenario.arcs.items() if route.launcher]
        on_arc, on = _filter("arc with a launcher", arc, served), self._within(days)
        launchers = self.framework.launchers
        chosen = [on_arc(name) and on(day) for name, day in launchers.slots]
        return launchers.bought.total(np.outer(chosen, [1.0]))

    def sold(
        self,
        item: str,
        *,
        demand: str | None = None,
        node: str | None = None,
        days: Days = None,
    ) -> cp.Expression:
        """The total of an item that is sold to demands with a price."""
        priced = {sale.demand: None for sale in self._network.sales}
        to_demand = _filter("demand with a price", demand, priced)
        at_node, on = _filter("node", node, self.scenario.nodes), self._within(days)
        chosen = [
            to_demand(name) and at_node(event.node) and on(event.day)
            for name, event in self._network.sales
        ]
        return self.framework.sales.sold.total(np.outer(chosen, self._one(item)))

    def stock(self, item: str, node: str, day: float) -> cp.Expression:
        """What is left waiting at a node, after that day's departures and demands."""
        _known("node", node, self.scenario.nodes)
        event = Event(node, self._day(day))
        starts = [leg.start if leg.arc is None else None for leg in self._network.legs]
        if event not in starts:
            days = [start.day for start in starts if start and start.node == node]
            nearest = sorted(sorted(days, key=lambda other: abs(other - day))[:4])
            choices = ", ".join(f"{other:.12g}" for other in nearest)
            raise InputError(
                f"stock: no wait starts at {node} on day {day:g}; "
                + (f"the nearest start on day {choices}" if days else "it has none")
            )
        chosen = [start == event for start in starts]
        return self._flows.load.total(np.outer(chosen, self._one(item)))

    def produced(
        self, site: str, item: str | None = None, days: Days = None
    ) -> cp.Expression:
        """A site's output, or one item of it, in the waits that end on those days.

        Where an outage cuts a wait into parts, each part has its own end.
        """
        _known("site", site, self.scenario.sites)
        makes = self.scenario.plants[self.scenario.sites[site].plant].makes
        share = 1.0
        if item is not None:
            share = makes[_known(f"product of {site}", item, makes)]
            share /= sum(makes.values())
        on = self._within(days)
        chosen = [run.site == site and on(run.to_day) for run in self._network.runs]
        return self.framework.production.output.total(np.outer(chosen, [share]))

    def _one(self, item: str) -> np.ndarray:
        columns = self._flows.columns
        return columns.vector({_known("item", item, columns.index): 1.0})

    def _day(self, day: object) -> float:
        if isinstance(day, bool) or not isinstance(day, Real) or day != day:
            raise InputError(f"days: expected a day or (first, last), got {day!r}")
        return self._network.calendar(float(day))

    def _within(self, days: Days) -> Callable[[float], bool]:
        if days is None:
            return lambda day: True
        is_pair = isinstance(days, tuple | list | np.ndarray) and len(days) == 2
        first, last = map(self._day, days if is_pair else (days, days))  # type: ignore[arg-type]
        if last < first:
            raise InputError(
                f"days: the last, {last:g}, is before the first, {first:g}"
            )
        return lambda day: first <= day <= last

    def __repr__(self) -> str:
        return f"<Model of {self.scenario.name or 'a scenario without a name'}>"


def _known(kind: str, name: str, names: Collection[str]) -> str:
    if not isinstance(name, str) or name not in names:
        raise InputError(f"unknown {kind} {name!r}; {suggest(name, names)}")
    return name


def _filter(
    kind: str, wanted: str | None, names: Collection[str]
) -> Callable[[str], bool]:
    """A test that passes every name, if none is wanted."""
    if wanted is not None:
        _known(kind, wanted, names)
    return lambda name: wanted is None or name == wanted
