"""H of Eqs. (3) and (31) for one leg: the capacity limits on its load."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from isru.errors import InputError
from isru.model.beyond.stages import burn_limit
from isru.model.columns import Columns
from isru.model.transformation import burn
from isru.network import Leg
from isru.scenario import Scenario, limits
from isru.scenario.curves import Array
from isru.scenario.fields import SAME_DAY

Names = tuple[str, ...]
Holders = dict[str, frozenset[str]]  # for each fluid, the containers that take it


def concurrency(scenario: Scenario, columns: Columns, leg: Leg) -> Array:
    """Return H of Eq. (3) for a leg, such that a load x is allowed if H x <= 0."""
    if leg.arc:
        vehicles = leg.stack
        rule = "aboard" if scenario.arcs[leg.arc].contained else "free"
    else:
        vehicles = tuple(scenario.vehicles)
        rule = storage_rule(scenario, leg)
    tanks = tuple(name for name in columns.holds if name in scenario.commodities)

    rows = burn_fits_in_own_tanks(scenario, columns, leg)
    if rule != "free":
        rows += fluids_fit_in_containers(columns, vehicles + leg.riders + tanks)
    if rule == "aboard":
        rows += payload_fits_aboard(scenario, columns, vehicles, leg.riders)
    return np.array(rows).reshape(-1, columns.size)


def storage_rule(scenario: Scenario, wait: Leg) -> str:
    """Return the node's storage mode, or "free" if the wait is short enough."""
    node = scenario.nodes[wait.start.node]
    if node.free_up_to_days and wait.days <= node.free_up_to_days + SAME_DAY:
        return "free"
    return node.storage


def burn_fits_in_own_tanks(
    scenario: Scenario, columns: Columns, leg: Leg
) -> list[Array]:
    """Return the row of H that limits the burn to what the stack's vehicles allow."""
    burnt = burn(scenario, columns, leg)
    if not burnt.any():
        return []
    room = sum(burn_limit(scenario, columns, name) for name in leg.stack)
    return [burnt - room]


def fluids_fit_in_containers(columns: Columns, containers: Names) -> list[Array]:
    """Return the rows of H that make every fluid fit in containers that take it."""
    rows = []
    for component in _connected_components(_holders(columns, containers)):
        for fluids in _hall_sets(component):
            rows.append(_overflow(columns, fluids, containers))
    return rows


def payload_fits_aboard(
    scenario: Scenario, columns: Columns, vehicles: Names, riders: Names
) -> list[Array]:
    """Return the rows of H that limit the payload to the vehicles' payload capacity.

    Payload is everything but these vehicles and the fluids in their own tanks.
    """
    if all(v.payload_capacity_kg is None for v in scenario.vehicles.values()):
        return []
    bays = {name: scenario.vehicles[name].payload_capacity_kg or 0 for name in vehicles}
    if not vehicles:  # on an arc that no vehicle may fly, riders are not payload
        vehicles = riders
        riders = ()
    holders = {
        fluid: containers
        for fluid, containers in _holders(columns, vehicles).items()
        if containers
    }
    cargo = [name for name in (*scenario.commodities, *riders) if name not in holders]
    excess = sum(columns.mass_of[name] for name in cargo) - columns.vector(bays)
    rows = [excess]
    for fluids in _hall_sets(holders):  # what overflows the tanks is payload too
        rows.append(excess + _overflow(columns, fluids, vehicles))
    return rows


def _overflow(columns: Columns, fluids: set[str], containers: Names) -> Array:
    """Return the row that, times x, is these fluids' mass less the room for them."""
    usable = [name for name in containers if columns.holds[name] & fluids]
    room = sum(columns.room_in[name] for name in usable)
    return columns.vector(dict.fromkeys(fluids, 1.0)) - room


def _holders(columns: Columns, containers: Names) -> Holders:
    """Return, for each fluid, those of the containers that take it."""
    holders = {}
    for fluid in sorted(set().union(*columns.holds.values())):
        holders[fluid] = frozenset(c for c in containers if fluid in columns.holds[c])
    return holders


# Beyond the paper: fluids that share containers, to the end of this file.
# If no fluids share any, each fluid gets one row of its own, as in Eq. (31).


def _connected_components(holders: Holders) -> list[Holders]:
    """Group the fluids that compete for containers, directly or through one another."""
    components: list[Holders] = []
    for fluid, containers in holders.items():
        joined = {fluid: containers}
        for component in list(components):
            if any(containers & theirs for theirs in component.values()):
                components.remove(component)
                joined |= component
        components.append(joined)
    return components


def _hall_sets(holders: Holders) -> Iterator[set[str]]:
    """Yield the sets of fluids that each need a capacity constraint.

    By Hall's theorem, the fluids can all be stowed if every set of them fits in the
    containers that take any of that set. Among the sets that use the same containers,
    only the largest needs a constraint.
    """
    kinds = defaultdict(set)  # fluids are of one kind if the same containers take them
    for fluid, containers in sorted(holders.items()):
        kinds[containers].add(fluid)
    if len(kinds) > limits.FLUID_KINDS:
        raise InputError(
            f"commodities: over {limits.FLUID_KINDS} kinds of fluid "
            "compete for the same containers"
        )
    for size in range(1, len(kinds) + 1):
        for chosen in combinations(kinds, size):
            usable = frozenset().union(*chosen)
            confined = [kind for kind in kinds if kind <= usable]
            if len(confined) == size:  # no other kind is confined to these containers
                yield set().union(*(kinds[kind] for kind in chosen))
