"""Why there is no plan, as far as the network shows it without a solver."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import deepcopy

from isru.model.beyond.stages import may_board
from isru.model.columns import Columns
from isru.model.concurrency import storage_rule
from isru.network import Event, Leg, expand
from isru.plan import Shortfall
from isru.scenario import Scenario
from isru.scenario.dates import describe_day
from isru.scenario.fields import SAME_DAY


class Reachability:
    """The events that each item can get to, whatever the amounts."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = expand(scenario)
        self.columns = Columns(scenario)
        legs = self.network.legs
        self.allowed = {leg: may_board(scenario, self.columns, leg) for leg in legs}
        self.sources: dict[str, set[Event]] = defaultdict(set)
        for draw in self.network.draws:
            supply = scenario.supplies[draw.supply]
            if draw.most > 0:
                self.sources[supply.item].add(draw.event)
        # The sources at which an item is on hand even if nothing can contain it.
        self.uncontained = deepcopy(self.sources)
        for run in self.network.runs:
            wait = legs[run.leg]
            is_held = scenario.nodes[wait.end.node].plants_hold_output
            for item in scenario.plants[scenario.sites[run.site].plant].makes:
                self.sources[item].add(wait.end)
                if is_held or storage_rule(scenario, wait) == "free":
                    self.uncontained[item].add(wait.end)

    def may_board(self, item: str, leg: Leg) -> bool:
        return bool(self.allowed[leg][self.columns.index[item]])

    def events(
        self, item: str, passable: Callable[[Leg], bool] | None = None
    ) -> set[Event]:
        """Return the events reached over passable legs, or else those it may board."""
        onward = defaultdict(set)
        for leg in self.network.legs:
            is_passable = passable(leg) if passable else self.may_board(item, leg)
            if is_passable:
                onward[leg.start].add(leg.end)
        reached = set(self.sources[item])
        queue = list(reached)
        while queue:
            new = onward[queue.pop()] - reached
            reached |= new
            queue += new
        return reached

    def is_stranded(self, vehicle: str) -> bool:
        """Return whether a vehicle never reaches a node where it flies or is needed."""
        wanted = {leg.start.node for leg in self.network.legs if vehicle in leg.stack}
        for demand in self.scenario.demands.values():
            if demand.item == vehicle:
                wanted.add(demand.node)
        return not wanted <= {event.node for event in self.events(vehicle)}

    def why_short(self, short: Shortfall) -> str | None:
        """Return why an item cannot get to where it is due, or None if it can."""
        item = short.item
        due = Event(short.node, self.network.calendar(short.day))
        in_time = f"to {due.node} in time for {self._when(due.day)}"
        if not self.sources[item]:
            return self._why_no_source(item)
        over_any_leg = self.events(item, lambda leg: True)
        if due not in over_any_leg:
            return f"no route brings {item} {in_time}{self._hints(due, over_any_leg)}"
        if due not in self.events(item):
            return f"no route that {item} may take brings it {in_time}"

        holds = self.columns.holds
        containers = sorted(name for name in holds if item in holds[name])
        on_hand = [name for name in containers if self.sources[name]]
        if containers and not on_hand and not self.uncontained[item]:
            cause = f"the fluid {item} is vented, since plants_hold_output is false"
            return f"{cause}: it needs {' or '.join(containers)}"
        if containers and due not in self.events(
            item, lambda leg: self._can_contain(leg, on_hand)
        ):
            cause = f"no container for the fluid {item} can take it to {due.node}"
            return f"{cause}: it needs {' or '.join(containers)}"
        if due not in self.events(item, self._can_burn):
            arcs = f"the arcs which take {item} to {due.node}"
            return f"no vehicle is supplied that may fly {arcs}"
        return None

    def _when(self, day: float) -> str:
        return describe_day(day, self.scenario.start_date)

    def _why_no_source(self, item: str) -> str:
        sites, plants = self.scenario.sites, self.scenario.plants
        makers = [name for name in sites if item in plants[sites[name].plant].makes]
        if makers:
            return f"{item} can come only from {' or '.join(makers)}"
        return f"nothing supplies or makes {item}"

    def _hints(self, due: Event, reached: set[Event]) -> str:
        hints = ""
        later = [day for node, day in reached if node == due.node and day > due.day]
        if later:
            hints += f"; the next chance is {self._when(min(later))}"
        if self.scenario.nodes[due.node].storage == "none":
            hints += f"; nothing can wait at {due.node}, whose storage is none"
        return hints

    def _can_contain(self, leg: Leg, containers: list[str]) -> bool:
        """Return whether a leg needs no container, or one of these may board it."""
        if leg.arc:
            needs_none = not self.scenario.arcs[leg.arc].contained
        else:
            needs_none = storage_rule(self.scenario, leg) == "free"
        return needs_none or any(self.may_board(name, leg) for name in containers)

    def _can_burn(self, leg: Leg) -> bool:
        """Return whether a leg needs no burn, or a vehicle of its stack is supplied."""
        if leg.arc is None or not self.scenario.arcs[leg.arc].delta_v_km_s:
            return True
        return any(self.sources[name] for name in leg.stack)

    def suspects(self) -> Iterator[str]:
        """Yield oddities that may be why there is no plan, although none is proved."""
        yield from self._sites_that_never_run()
        for user, items in _inputs(self.scenario).items():
            for item in items:
                if not self.sources[item]:
                    yield f"nothing supplies or makes {item}, which {user} needs"

    def _sites_that_never_run(self) -> Iterator[str]:
        running = {run.site for run in self.network.runs}
        for name, site in self.scenario.sites.items():
            if name in running or site.mass_kg == 0:
                continue
            if self.scenario.nodes[site.node].storage == "none":
                why = (
                    "plants work while stock waits, "
                    f"and nodes.{site.node}.storage is none"
                )
            elif (self.scenario.plants[site.plant].life_days or 1) <= SAME_DAY:
                why = "its life_days are next to none"
            else:
                why = (
                    f"nothing happens at {site.node} after {self._when(site.day)}, "
                    "and plants retire at their node's last event"
                )
            yield f"the plant at site {name} can never run: {why}"


def _inputs(scenario: Scenario) -> dict[str, list[str]]:
    """Return the items that each vehicle, commodity and site consumes."""
    inputs = {}
    for name, vehicle in scenario.vehicles.items():
        inputs[name] = [*vehicle.mixture, *vehicle.uses_kg_per_flight]
    for name, commodity in scenario.commodities.items():
        inputs[name] = list(commodity.uses_kg_per_day)
    for name, site in scenario.sites.items():
        plant = scenario.plants[site.plant]
        inputs[name] = [*plant.takes, *plant.upkeep_kg_per_kg_year]
        if site.existing_kg is None:
            inputs[name].append(plant.built_from)
    return inputs
