"""The public Model: the framework's quantities by name, and its constraints."""

from collections.abc import Callable, Collection
from datetime import date
from typing import Any

import cvxpy as cp
import numpy as np

from isru.errors import InputError, suggest
from isru.model import rules
from isru.model.amounts import Amounts
from isru.model.expressions import forget_compiled_forms, reserve_ids
from isru.model.framework import Framework
from isru.network import Event
from isru.scenario import Scenario
from isru.scenario.dates import describe_day
from isru.scenario.fields import day_argument
from isru.scenario.files import require_scenario
from isru.scenario.plain import plain_copy

Day = float | date | str
DayRange = Day | tuple[Day, Day] | None


class Model:
    """A scenario as a cvxpy model, to which you can add constraints and variables.

    Its quantities are scalar cvxpy expressions in kg, units or dollars. After
    :func:`isru.solve`, an expression's ``value`` is that of the plan. A model can
    be pickled, with what you added to it, and solved in another process. If the
    scenario has a ``start_date``, a date may stand for any day that a method takes.

    Parameters
    ----------
    scenario : Scenario
        The campaign to model, as :func:`isru.load` or :func:`isru.example` returns it.

    Raises
    ------
    InputError
        If ``scenario`` is not a :class:`Scenario`, or too many kinds of fluid compete
        for the same containers.

    Examples
    --------
    Require a second tug, although one is enough:

    >>> import isru
    >>> model = isru.Model(isru.example("starter"))
    >>> model.constraints += [model.drawn("tug") >= 2]
    >>> plan = isru.solve(model)
    >>> plan.status
    'optimal'
    >>> round(float(model.drawn("tug").value))
    2
    """

    constraints: list[cp.Constraint]
    """The model's constraints. Add yours with ``+=``, and remove none of its own."""
    cost_usd: cp.Expression
    """The total cost of Eq. (29), discounted and net of sales."""
    revenue_usd: cp.Expression
    """The revenue from sales, discounted."""

    def __init__(self, scenario: Scenario) -> None:
        require_scenario("Model", scenario)
        self.scenario = scenario
        self.framework = Framework(scenario)
        self.constraints = list(self.framework.constraints)
        self.cost_usd = self.framework.cost_usd
        self.revenue_usd = self.framework.sales.revenue
        self._flows = self.framework.flows
        self._network = self._flows.network
        rules.register(self.framework)

    def problem(self) -> cp.Problem:
        """Return the model as a cvxpy problem that minimises the cost.

        Unlike :func:`isru.solve`, solving this problem neither scales the model nor
        audits the solution.

        Returns
        -------
        cvxpy.Problem
            The cost, with the model's own constraints and those that you added.

        Raises
        ------
        InputError
            If one of the model's own constraints was removed, or an added one is not
            linear, uses another model's variables, or holds a NaN, an infinite
            coefficient or a parameter with no value.
        """
        framework = self.framework
        added, cost = rules.checked_additions(
            framework, self.constraints, self.cost_usd
        )
        return cp.Problem(cp.Minimize(cost), framework.constraints + added)

    def plant_mass_kg(self, site: str) -> cp.Expression:
        """Return the mass of the plant at a site.

        Parameters
        ----------
        site : str
            A site of the scenario.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg, which is 0 if no plant is built. It is a constant if the
            plant already exists.

        Raises
        ------
        InputError
            If the site is not in the scenario.
        """
        _check_name("site", site, self.scenario.sites)
        return self.framework.plants[site].size

    def built(self, site: str) -> cp.Expression:
        """Return whether there is a plant at a site.

        Parameters
        ----------
        site : str
            A site of the scenario.

        Returns
        -------
        cvxpy.Expression
            A scalar, which is 1 if there is a plant and 0 if not. It is a constant if
            the plant already exists.

        Raises
        ------
        InputError
            If the site is not in the scenario.
        """
        _check_name("site", site, self.scenario.sites)
        return self.framework.plants[site].made

    def drawn(
        self,
        item: str,
        *,
        supply: str | None = None,
        node: str | None = None,
        days: DayRange = None,
    ) -> cp.Expression:
        """Return the total of an item that is drawn from supplies.

        Parameters
        ----------
        item : str
            A commodity or a vehicle.
        supply : str, optional
            Count only this supply.
        node : str, optional
            Count only the supplies at this node.
        days : float or (float, float), optional
            Count only what is drawn on these days: one day, or the first and the
            last, both included. All days by default.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg, or in units if the item is counted.

        Raises
        ------
        InputError
            If a name is not in the scenario, or ``days`` is not valid.

        Examples
        --------
        >>> import isru
        >>> model = isru.Model(isru.example("starter"))
        >>> payload = model.drawn("payload", node="Earth", days=(0, 1))
        >>> plan = isru.solve(model)
        >>> round(float(payload.value))
        10000
        """
        from_supply = _name_filter("supply", supply, self.scenario.supplies)
        at_node = _name_filter("node", node, self.scenario.nodes)
        on_day = self._day_filter(days)
        chosen = [
            from_supply(name) and at_node(event.node) and on_day(event.day)
            for name, event, _ in self._network.draws
        ]
        return self._total(self._flows.drawn, chosen, item)

    def flown(
        self,
        item: str,
        arc: str | None = None,
        days: DayRange = None,
        *,
        riding: bool | None = None,
    ) -> cp.Expression:
        """Return the total of an item that departs on flights.

        An amount that takes several flights is counted on each of them.

        Parameters
        ----------
        item : str
            A commodity or a vehicle.
        arc : str, optional
            Count only the flights on this arc.
        days : float or (float, float), optional
            Count only the departures on these days: one day, or the first and the
            last, both included. All days by default.
        riding : bool, optional
            If True, count only what goes as cargo. If False, count only the vehicles
            that fly under their own power. Both by default.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg, or in units if the item is counted.

        Raises
        ------
        InputError
            If a name is not in the scenario, or ``days`` is not valid.
        """
        if riding not in (None, True, False):
            raise InputError(f"riding: must be True, False or None; got {riding!r}")
        on_arc = _name_filter("arc", arc, self.scenario.arcs)
        on_day = self._day_filter(days)
        chosen = [
            leg.arc is not None
            and on_arc(leg.arc)
            and on_day(leg.start.day)
            and (riding is None or riding == (item not in leg.stack))
            for leg in self._network.legs
        ]
        return self._total(self._flows.load, chosen, item)

    def launchers(self, arc: str | None = None, days: DayRange = None) -> cp.Expression:
        """Return the number of launchers that are bought.

        Parameters
        ----------
        arc : str, optional
            Count only the launchers on this arc.
        days : float or (float, float), optional
            Count only the departures on these days: one day, or the first and the
            last, both included. All days by default.

        Returns
        -------
        cvxpy.Expression
            A scalar, in launchers.

        Raises
        ------
        InputError
            If ``arc`` is not an arc with a launcher, or ``days`` is not valid.
        """
        served = [name for name, route in self.scenario.arcs.items() if route.launcher]
        on_arc = _name_filter("arc with a launcher", arc, served)
        on_day = self._day_filter(days)
        launchers = self.framework.launchers
        chosen = [on_arc(name) and on_day(day) for name, day in launchers.slots]
        return launchers.bought.total(np.outer(chosen, [1.0]))

    def sold(
        self,
        item: str,
        *,
        demand: str | None = None,
        node: str | None = None,
        days: DayRange = None,
    ) -> cp.Expression:
        """Return the total of an item that is sold to demands with a price.

        Parameters
        ----------
        item : str
            A commodity or a vehicle.
        demand : str, optional
            Count only this demand.
        node : str, optional
            Count only the demands at this node.
        days : float or (float, float), optional
            Count only the sales on these days: one day, or the first and the
            last, both included. All days by default.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg, or in units if the item is counted.

        Raises
        ------
        InputError
            If a name is not in the scenario, ``demand`` has no price, or ``days`` is
            not valid.
        """
        priced = dict.fromkeys(sale.demand for sale in self._network.sales)
        to_demand = _name_filter("demand with a price", demand, priced)
        at_node = _name_filter("node", node, self.scenario.nodes)
        on_day = self._day_filter(days)
        chosen = [
            to_demand(name) and at_node(event.node) and on_day(event.day)
            for name, event, _ in self._network.sales
        ]
        return self._total(self.framework.sales.sold, chosen, item)

    def stock(self, item: str, node: str, day: Day) -> cp.Expression:
        """Return what stays at a node, after that day's departures and demands.

        Parameters
        ----------
        item : str
            A commodity or a vehicle.
        node : str
            A node of the scenario.
        day : float
            A day on which a wait starts. At a node with storage, a wait runs from each
            day with a departure, arrival, supply, demand or site to the next such day.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg, or in units if the item is counted.

        Raises
        ------
        InputError
            If a name is not in the scenario, or no wait starts at the node on that
            day. The message then lists the nearest days on which one does.
        """
        _check_name("node", node, self.scenario.nodes)
        event = Event(node, self._calendar_day(day))
        starts = [leg.start if leg.arc is None else None for leg in self._network.legs]
        if event not in starts:
            days = [start.day for start in starts if start and start.node == node]
            hint = _suggest_days(event.day, days)
            when = describe_day(event.day, self.scenario.start_date)
            raise InputError(f"stock: no wait starts at {node} on {when}; {hint}")
        chosen = [start == event for start in starts]
        return self._total(self._flows.load, chosen, item)

    def produced(
        self, site: str, item: str | None = None, days: DayRange = None
    ) -> cp.Expression:
        """Return the output of the plant at a site.

        Output is dated by the end of the wait in which it is made. Where an outage
        cuts a wait into parts, each part has its own end.

        Parameters
        ----------
        site : str
            A site of the scenario.
        item : str, optional
            Count only this product of the plant. All its products by default.
        days : float or (float, float), optional
            Count only the waits that end on these days: one day, or the first and the
            last, both included. All days by default.

        Returns
        -------
        cvxpy.Expression
            A scalar, in kg.

        Raises
        ------
        InputError
            If the site is not in the scenario, its plant does not make ``item``, or
            ``days`` is not valid.
        """
        _check_name("site", site, self.scenario.sites)
        makes = self.scenario.plants[self.scenario.sites[site].plant].makes
        share = 1.0
        if item is not None:
            _check_name(f"product of {site}", item, makes)
            share = makes[item] / sum(makes.values())
        on_day = self._day_filter(days)
        chosen = [run.site == site and on_day(run.to_day) for run in self._network.runs]
        return self.framework.production.output.total(np.outer(chosen, [share]))

    def _total(self, amounts: Amounts, chosen: list[bool], item: str) -> cp.Expression:
        """Return the sum of one item over the chosen rows of a table."""
        columns = self._flows.columns
        _check_name("item", item, columns.index)
        return amounts.total(np.outer(chosen, columns.vector({item: 1.0})))

    def _calendar_day(self, day: object) -> float:
        """Check a day, and round it as the network's days are rounded."""
        number = day_argument("days", day, self.scenario.start_date)
        return self._network.calendar(number)

    def _day_filter(self, days: DayRange) -> Callable[[float], bool]:
        """Return a test of whether a day is within ``days``. None passes every day."""
        if days is None:
            return lambda day: True
        days = plain_copy(days)
        if isinstance(days, list) and len(days) == 2:
            first = self._calendar_day(days[0])
            last = self._calendar_day(days[1])
        else:
            first = last = self._calendar_day(days)
        if last < first:
            raise InputError(
                f"days: the last, {last:g}, is before the first, {first:g}"
            )
        return lambda day: first <= day <= last

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Finish a copy or an unpickling, after which cvxpy's ids need care."""
        vars(self).update(state)
        ours = [*self.framework.constraints, *self.constraints, self.cost_usd]
        reserve_ids(ours)
        forget_compiled_forms(ours)

    def __repr__(self) -> str:
        return f"<Model of {self.scenario.name or 'a scenario without a name'}>"


def _check_name(kind: str, name: str, names: Collection[str]) -> None:
    """Raise InputError, with a suggestion, unless ``name`` is one of ``names``."""
    if not isinstance(name, str) or name not in names:
        raise InputError(f"unknown {kind} {name!r}; {suggest(name, names)}")


def _name_filter(
    kind: str, wanted: str | None, names: Collection[str]
) -> Callable[[str], bool]:
    """Return a test of whether a name is the one wanted. None passes every name."""
    if wanted is None:
        return lambda name: True
    _check_name(kind, wanted, names)
    return lambda name: name == wanted


def _suggest_days(day: float, starts: list[float]) -> str:
    """Return the end of a message that lists the starts of waits nearest to a day."""
    if not starts:
        return "it has none"
    nearest = sorted(starts, key=lambda start: abs(start - day))[:4]
    choices = ", ".join(f"{start:.12g}" for start in sorted(nearest))
    return f"the nearest start on day {choices}"
