"""Why there is no plan: the least shortfall, and the plain causes of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from isru.network import Event, Leg, Network, expand
from isru.plan import Plan, Shortfall
from isru.scenario import Scenario
from isru.scenario.curves import design_curves
from isru.scenario.schema import DAYS_PER_YEAR


def _needs(scenario: Scenario) -> list[tuple[str, str, list[float], float]]:
    """Item, node, days and amount: the demands, and the delivery and upkeep of plants that must be there."""
    network = expand(scenario)
    needs = [(d.item, d.node, network.calendar.days(d.days), d.amount) for d in scenario.demands.values()]
    for name, site in scenario.sites.items():
        plant, built = scenario.plants[site.plant], site.min_mass_kg or site.mass_kg or 0.0
        needs.append((plant.built_from, site.node, [site.day], built))
        for wait in dict.fromkeys(network.legs[run.leg] for run in network.runs if run.site == name):
            kg_years = (site.existing_kg or built) * wait.days / DAYS_PER_YEAR
            needs += [
                (item, site.node, [wait.start.day], rate * kg_years)
                for item, rate in plant.upkeep_kg_per_kg_year.items()
            ]
    return [need for need in needs if need[3]]


def elastic(scenario: Scenario) -> Scenario:
    """The scenario with everything free, and each need on offer on the spot at a dollar for each kg."""
    data: dict[str, Any] = scenario.to_dict()
    free = {"slope": 0, "change": 0, "every_kg": 1e15}
    prices = {"arcs": "cost_usd_per_kg", "vehicles": "flight_cost_usd", "supplies": "price_usd"}
    for section, key in prices.items():
        for entry in data[section].values():
            entry[key] = 0
    mass = {name: item.unit_mass_kg or 1.0 for name, item in scenario.commodities.items()}
    mass |= {name: vehicle.dry_mass_kg or 1.0 for name, vehicle in scenario.vehicles.items()}
    for section in ("vehicles", "commodities"):
        for name, item in getattr(scenario, section).items():
            if item.design:
                data[section][name]["design"]["cost_usd"] = free
                mass[name] = max(float(design_curves(item.design)[0].y.mean()), 1.0)
    for plant in data.get("plants", {}).values():
        plant["cost_usd"] = free
    prefix = max(scenario.supplies, key=len, default="") + " short "  # longer than any name in use
    for number, (item, node, days, amount) in enumerate(_needs(scenario)):
        offer = {"item": item, "node": node, "days": days, "amount": amount, "price_usd": mass[item]}
        data["supplies"][f"{prefix}{number}"] = offer
    return Scenario.model_validate(data)


def shortfalls(scenario: Scenario, elastic_plan: Plan) -> tuple[Shortfall, ...]:
    short = elastic_plan.purchases[~elastic_plan.purchases["supply"].isin(scenario.supplies)]
    totals = short.groupby(["day", "node", "item"], as_index=False)[["amount"]].sum()
    return tuple(Shortfall(**row) for row in totals.to_dict("records"))


def causes(scenario: Scenario, short: tuple[Shortfall, ...]) -> tuple[str, ...]:
    network = expand(scenario)
    sources: dict[str, set[Event]] = defaultdict(set)
    for draw in network.draws:
        if scenario.supplies[draw.supply].amount != 0:
            sources[scenario.supplies[draw.supply].item].add(draw.event)
    for run in network.runs:
        for item in scenario.plants[scenario.sites[run.site].plant].makes:
            sources[item].add(network.legs[run.leg].end)
    found = [_cause(scenario, network, sources, shortfall) for shortfall in short[:200]]
    stalled = list(_sites_that_never_run(scenario, network))
    idle = [
        f"nothing supplies or makes {item}, which {user} needs"
        for user, items in _inputs(scenario).items()
        for item in items
        if not sources[item]
    ]
    unexplained = None in found and not idle and not stalled
    return tuple(dict.fromkeys([*stalled, *filter(None, found), *idle, *[ENOUGH] * unexplained]))


def _sites_that_never_run(scenario: Scenario, network: Network) -> Iterator[str]:
    running = {run.site for run in network.runs}
    for name, site in scenario.sites.items():
        if name not in running and site.mass_kg != 0:
            why = f"nothing happens at {site.node} after day {site.day:g}, and plants retire at their node's last event"
            if scenario.nodes[site.node].storage == "none":
                why = f"plants work while stock waits, and nodes.{site.node}.storage is none"
            yield f"the plant at site {name} can never run: {why}"


def blame_rules(numbers: list[int]) -> str:
    """The cause, when a scenario has a plan and these added rules, counted from 1, leave none."""
    which = f"added rule {numbers[0]} makes"
    if len(numbers) > 1:
        listed = ", ".join(map(str, numbers)) if len(numbers) <= 12 else f"({len(numbers)} of them)"
        which = f"added rules {listed} together make"
    return f"{which} it infeasible; without added rules there is a plan"


ENOUGH = (
    "a route exists, but too little can be carried or made in time: check fleet size, capacities, delta-v and amounts"
)


def _inputs(scenario: Scenario) -> dict[str, list[str]]:
    inputs = {name: [*v.mixture, *v.uses_kg_per_flight] for name, v in scenario.vehicles.items()}
    inputs |= {name: list(item.uses_kg_per_day) for name, item in scenario.commodities.items()}
    for name, site in scenario.sites.items():
        plant = scenario.plants[site.plant]
        inputs[name] = [*plant.takes, *plant.upkeep_kg_per_kg_year, *[plant.built_from] * (site.existing_kg is None)]
    return inputs


def _reached(network: Network, starts: set[Event], passable: Callable[[Leg], bool]) -> set[Event]:
    onward = defaultdict(list)
    for leg in filter(passable, network.legs):
        onward[leg.start].append(leg.end)
    reached, queue = set(starts), list(starts)
    for event in queue:
        queue += (new := set(onward[event]) - reached)
        reached |= new
    return reached


def _cause(scenario: Scenario, network: Network, sources: dict[str, set[Event]], short: Shortfall) -> str | None:
    item, due = short.item, Event(short.node, network.calendar(short.day))
    if not sources[item]:
        makers = [name for name, site in scenario.sites.items() if item in scenario.plants[site.plant].makes]
        return f"{item} can come only from {' or '.join(makers)}" if makers else f"nothing supplies or makes {item}"
    reached = _reached(
        network, sources[item], lambda leg: not (item in scenario.vehicles and leg.arc and item not in leg.stack)
    )
    if due not in reached:
        later = [event.day for event in reached if event.node == due.node and event.day > due.day]
        hint = f"; the next chance is day {min(later):g}" if later else ""
        if scenario.nodes[due.node].storage == "none":
            hint += f"; nothing can wait at {due.node}, whose storage is none"
        return f"no route brings {item} to {due.node} in time for day {due.day:g}{hint}"

    holders = {name for name, vehicle in scenario.vehicles.items() if item in vehicle.mixture}
    holders |= {name for name, tank in scenario.commodities.items() if item in tank.holds}
    on_hand = {name for name in holders if sources[name]}

    def contained(leg: Leg) -> bool:
        if leg.arc is None:
            return bool(on_hand) or scenario.nodes[leg.start.node].storage == "free"
        return not scenario.arcs[leg.arc].contained or any(c in leg.stack or c in scenario.commodities for c in on_hand)

    def powered(leg: Leg) -> bool:
        return leg.arc is None or not scenario.arcs[leg.arc].delta_v_km_s or any(sources[name] for name in leg.stack)

    if holders and due not in _reached(network, sources[item], contained):
        return f"no container for the fluid {item} can take it to {due.node}: it needs {' or '.join(sorted(holders))}"
    if due not in _reached(network, sources[item], powered):
        return f"no vehicle is supplied that can fly {item} to {due.node}"
    return None
