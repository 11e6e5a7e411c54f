"""H of Eqs. (3) and (31) for one leg: what must fit in what."""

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
    """H of Eqs. (3) and (31): a load is allowed if H x <= 0."""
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
    burnt = burn(scenario, columns, leg)
    room = sum(burn_limit(scenario, columns, name) for name in leg.stack)
    return [burnt - room] if burnt.any() else []


def fluids_fit_in_containers(columns: Columns, containers: Names) -> list[Array]:
    return [
        _overflow(columns, fluids, containers)
        for family in _families(_holders(columns, containers))
        for fluids in _groups(family)
    ]


def payload_fits_aboard(
    scenario: Scenario, columns: Columns, vehicles: Names, riders: Names
) -> list[Array]:
    """Payload is all that is neither one of these vehicles nor in their own tanks."""
    if all(v.payload_capacity_kg is None for v in scenario.vehicles.values()):
        return []
    bays = {v: scenario.vehicles[v].payload_capacity_kg or 0 for v in vehicles}
    if not vehicles:  # on an arc that none may fly, riders are nobody's payload
        vehicles, riders = riders, ()
    holders = {f: held for f, held in _holders(columns, vehicles).items() if held}
    cargo = [name for name in (*scenario.commodities, *riders) if name not in holders]
    excess = sum(columns.mass_of[name] for name in cargo) - columns.vector(bays)
    overflows = [_overflow(columns, fluids, vehicles) for fluids in _groups(holders)]
    return [excess, *(excess + overflow for overflow in overflows)]


def _overflow(columns: Columns, fluids: set[str], containers: Names) -> Array:
    """Times x: these fluids, less the room in the containers that take any of them."""
    room = [columns.room_in[c] for c in containers if columns.holds[c] & fluids]
    return columns.vector(dict.fromkeys(fluids, 1.0)) - sum(room)


def _holders(columns: Columns, containers: Names) -> Holders:
    return {
        fluid: frozenset(name for name in containers if fluid in columns.holds[name])
        for fluid in sorted(set().union(*columns.holds.values()))
    }


def _families(holders: Holders) -> list[Holders]:
    """Fluids that compete for containers, directly or through one another."""
    families: list[Holders] = []
    for fluid, containers in holders.items():
        joined = {fluid: containers}
        for family in list(families):
            if any(containers & theirs for theirs in family.values()):
                families.remove(family)
                joined |= family
        families.append(joined)
    return families


def _groups(holders: Holders) -> Iterator[set[str]]:
    """Hall's theorem: all can be stowed if each group fits in what takes any of it.

    Only the largest group for each set of containers needs a row.
    """
    kinds = defaultdict(set)
    for fluid, containers in sorted(holders.items()):
        kinds[containers].add(fluid)
    if len(kinds) > limits.FLUID_KINDS:
        raise InputError(
            f"commodities: over {limits.FLUID_KINDS} kinds of fluid "
            "compete for the same containers"
        )
    for size in range(1, len(kinds) + 1):
        for chosen in combinations(kinds, size):
            open_to_them = frozenset().union(*chosen)
            if sum(kind <= open_to_them for kind in kinds) == size:
                yield set().union(*(kinds[kind] for kind in chosen))
