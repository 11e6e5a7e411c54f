"""Why there is no plan, as far as the network shows it without a solver."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from isru.model.beyond.stages import may_board
from isru.model.columns import Columns
from isru.model.concurrency import storage_rule
from isru.network import Event, Leg, Network, expand
from isru.plan import Shortfall
from isru.scenario import Scenario
from isru.scenario.fields import SAME_DAY

UNEXPLAINED = (
    "no one limit was found to blame; perhaps too little can be carried or made in time: "
    "check fleet size, capacities, delta-v, departure days and amounts"
)


class Reach:
    """Where each item can get to, whatever the amounts."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.network, self.columns = (
            scenario,
            expand(scenario),
            Columns(scenario),
        )
        self.allowed = {
            leg: may_board(scenario, self.columns, leg) for leg in self.network.legs
        }
        self.sources: dict[str, set[Event]] = defaultdict(set)
        for draw in self.network.draws:
            if scenario.supplies[draw.supply].amount != 0:
                self.sources[scenario.supplies[draw.supply].item].add(draw.event)
        for run in self.network.runs:
            for item in scenario.plants[scenario.sites[run.site].plant].makes:
                self.sources[item].add(self.network.legs[run.leg].end)

    def boards(self, item: str, leg: Leg) -> bool:
        return bool(self.allowed[leg][self.columns.index[item]])

    def events(
        self, item: str, passable: Callable[[Leg], bool] | None = None
    ) -> set[Event]:
        """Over the legs that are passable: by default, those that the item may board."""
        onward = defaultdict(list)
        for leg in self.network.legs:
            if passable(leg) if passable else self.boards(item, leg):
                onward[leg.start].append(leg.end)
        reached, queue = set(self.sources[item]), list(self.sources[item])
        for event in queue:
            queue += (new := set(onward[event]) - reached)
            reached |= new
        return reached

    def is_stranded(self, vehicle: str) -> bool:
        """Whether it can never get to some node where it is needed, or from which it may fly."""
        wanted = {leg.start.node for leg in self.network.legs if vehicle in leg.stack}
        wanted |= {
            demand.node
            for demand in self.scenario.demands.values()
            if demand.item == vehicle
        }
        return not wanted <= {event.node for event in self.events(vehicle)}


def causes(
    scenario: Scenario,
    short: tuple[Shortfall, ...],
    find_mends: Callable[[bool], list[str]],
) -> tuple[str, ...]:
    """What is proved comes first, and then what is only suspected.

    ``find_mends`` is told whether every shortfall is for want of a route, which spares it most of its trials.
    """
    reach = Reach(scenario)
    found = [_cause(reach, shortfall) for shortfall in short[:200]]
    mends = find_mends(bool(found) and None not in found)
    suspects = list(_sites_that_never_run(scenario, reach.network))
    suspects += [
        f"nothing supplies or makes {item}, which {user} needs"
        for user, items in _inputs(scenario).items()
        for item in items
        if not reach.sources[item]
    ]
    guesses = [f"this may be why: {suspect}" for suspect in suspects]
    unexplained = None in found and not mends and not guesses
    return tuple(
        dict.fromkeys(
            [*filter(None, found), *mends, *guesses, *[UNEXPLAINED] * unexplained]
        )
    )


def _sites_that_never_run(scenario: Scenario, network: Network) -> Iterator[str]:
    running = {run.site for run in network.runs}
    for name, site in scenario.sites.items():
        if name not in running and site.mass_kg != 0:
            why = f"nothing happens at {site.node} after day {site.day:g}, and plants retire at their node's last event"
            if (scenario.plants[site.plant].life_days or 1) <= SAME_DAY:
                why = "its life_days are next to none"
            if scenario.nodes[site.node].storage == "none":
                why = f"plants work while stock waits, and nodes.{site.node}.storage is none"
            yield f"the plant at site {name} can never run: {why}"


def blame_rules(numbers: list[int]) -> str:
    """The cause, when a scenario has a plan and these added rules, counted from 1, leave none."""
    which = f"added rule {numbers[0]} makes"
    if len(numbers) > 1:
        listed = (
            ", ".join(map(str, numbers))
            if len(numbers) <= 12
            else f"({len(numbers)} of them)"
        )
        which = f"added rules {listed} together make"
    return f"{which} it infeasible; without added rules there is a plan"


def what_to_try(scenario: Scenario, interrupted: bool) -> str:
    """For a search that stopped with neither a plan nor a proof that there is none."""
    steps = [
        "let it run longer" if interrupted else "allow a longer time limit",
        "try a shorter horizon or fewer departures",
    ]
    steps += [
        f"fix the size of {name} with its design's capacity_kg"
        for name in Columns(scenario).sized
    ]
    return f"a plan may still exist: {', or '.join(steps)}"


def _inputs(scenario: Scenario) -> dict[str, list[str]]:
    inputs = {
        name: [*v.mixture, *v.uses_kg_per_flight]
        for name, v in scenario.vehicles.items()
    }
    inputs |= {
        name: list(item.uses_kg_per_day) for name, item in scenario.commodities.items()
    }
    for name, site in scenario.sites.items():
        plant = scenario.plants[site.plant]
        inputs[name] = [
            *plant.takes,
            *plant.upkeep_kg_per_kg_year,
            *[plant.built_from] * (site.existing_kg is None),
        ]
    return inputs


def _cause(reach: Reach, short: Shortfall) -> str | None:
    scenario, sources = reach.scenario, reach.sources
    item, due = short.item, Event(short.node, reach.network.calendar(short.day))
    if not sources[item]:
        makers = [
            name
            for name, site in scenario.sites.items()
            if item in scenario.plants[site.plant].makes
        ]
        return (
            f"{item} can come only from {' or '.join(makers)}"
            if makers
            else f"nothing supplies or makes {item}"
        )
    if due not in (reached := reach.events(item, lambda leg: True)):
        later = [
            event.day
            for event in reached
            if event.node == due.node and event.day > due.day
        ]
        hint = f"; the next chance is day {min(later):g}" if later else ""
        if scenario.nodes[due.node].storage == "none":
            hint += f"; nothing can wait at {due.node}, whose storage is none"
        return f"no route brings {item} to {due.node} in time for day {due.day:g}{hint}"
    if due not in reach.events(item):
        return f"no route that {item} may take brings it to {due.node} in time for day {due.day:g}"

    holders = {name for name, fluids in reach.columns.holds.items() if item in fluids}
    on_hand = {name for name in holders if sources[name]}

    def contained(leg: Leg) -> bool:
        is_free = (
            not scenario.arcs[leg.arc].contained
            if leg.arc
            else storage_rule(scenario, leg) == "free"
        )
        return is_free or any(reach.boards(holder, leg) for holder in on_hand)

    def powered(leg: Leg) -> bool:
        return (
            leg.arc is None
            or not scenario.arcs[leg.arc].delta_v_km_s
            or any(sources[name] for name in leg.stack)
        )

    if holders and due not in reach.events(item, contained):
        return f"no container for the fluid {item} can take it to {due.node}: it needs {' or '.join(sorted(holders))}"
    if due not in reach.events(item, powered):
        return f"no vehicle is supplied that may fly the arcs which take {item} to {due.node}"
    return None
