"""The audit's replay of flights: their burns, their riders and their launchers.

A flight's stack is the vehicles that burn together. Its riders are the vehicles that
it carries as payload.
"""

import math
from collections import defaultdict
from typing import Any

from isru.audit.arithmetic import (
    ByItem,
    tally,
)
from isru.audit.ledger import Ledger
from isru.audit.loads import check_arrival, check_capacity, consumed, stock_after


def check_flights(ledger: Ledger) -> None:
    """Gather each flight's load and riders from their tables, and check it."""
    departs: dict[int, dict[str, float]] = defaultdict(tally)
    arrives: dict[int, dict[str, float]] = defaultdict(tally)
    for row in ledger.rows("loads"):
        departs[row.flight][row.item] += row.departs
        arrives[row.flight][row.item] += row.arrives
    riders = defaultdict(set)
    for row in ledger.rows("riders"):
        riders[row.flight].add(row.item)
        ledger.require(
            departs[row.flight].get(row.item),
            f"riders: flight {row.flight} has no {row.item} aboard",
        )
    for flight in ledger.rows("flights"):
        number = flight.flight
        _check_flight(ledger, flight, departs[number], arrives[number], riders[number])


def _check_flight(
    ledger: Ledger, flight: Any, load: ByItem, arrives: ByItem, riders: set[str]
) -> None:
    """Check one flight from departure to arrival, and record its costs."""
    arc = ledger.scenario.arcs[flight.arc]
    where = f"flight on {flight.arc}, day {flight.depart_day:g}"
    aboard = [name for name in ledger.scenario.vehicles if load.get(name)]
    stack = [name for name in aboard if name not in riders]

    _check_window(ledger, flight, where)
    _check_riders(ledger, flight, stack, riders, where)
    storage = "aboard" if arc.contained else "free"
    check_capacity(ledger, load, storage, where, riders, lifted=arc.vehicles == ())
    if arc.launcher:
        _check_unit_masses(ledger, load, arc.launcher.capacity_kg, where)
    used = _check_burn(ledger, flight, stack, load, where)

    for name in stack:
        usd = load[name] * ledger.scenario.vehicles[name].flight_cost_usd
        ledger.pay("flights", name, flight.depart_day, usd)
    for name, amount in load.items():
        usd = amount * ledger.unit_mass[name] * arc.cost_usd_per_kg
        ledger.pay("freight", name, flight.depart_day, usd)

    days = flight.arrive_day - flight.depart_day
    after_burn = {
        item: load.get(item, 0) - used.get(item, 0) for item in {*load, *used}
    }
    left = stock_after(ledger, after_burn, consumed(ledger, load, days), days, {})
    start = (arc.origin, flight.depart_day)
    end = (arc.destination, flight.arrive_day)
    check_arrival(ledger, start, end, load, arrives, left, where)


def _check_window(ledger: Ledger, flight: Any, where: str) -> None:
    """Check that a flight keeps to its arc's route and days, outside outages."""
    arc = ledger.scenario.arcs[flight.arc]
    arrive_day = ledger.windows[flight.arc].get(flight.depart_day)
    stated = (flight.origin, flight.destination, flight.arrive_day)
    expected = (arc.origin, arc.destination, arrive_day)
    ledger.require(stated == expected, f"{where}: no such window")
    for first, last, _ in ledger.outages(arc=flight.arc):
        closed = first <= flight.depart_day <= last
        ledger.require(not closed, f"{where}: the arc is closed")


def _check_burn(
    ledger: Ledger, flight: Any, stack: list[str], load: ByItem, where: str
) -> ByItem:
    """Check a flight's stack, and its burn against the rocket equation.

    Returns the propellant and other items that the stack uses.
    """
    arc = ledger.scenario.arcs[flight.arc]
    mass = sum(amount * ledger.unit_mass[name] for name, amount in load.items())
    # With no stack, any delta-v counts as burning the whole load, and so fails.
    burn = mass if arc.delta_v_km_s > 0 else 0.0
    burn_limit = 0.0
    used = tally()
    for name in stack:
        vehicle = ledger.scenario.vehicles[name]
        ledger.require(
            arc.vehicles is None or name in arc.vehicles,
            f"{where}: {name} may not fly this arc",
        )
        if vehicle.max_burn_kg is None:
            burn_limit += load[name] * ledger.fluid_capacity[name]
        else:
            burn_limit += load[name] * vehicle.max_burn_kg
        exhaust_m_s = vehicle.isp_s * ledger.scenario.g0_m_s2
        burn = mass - mass * math.exp(-1000 * arc.delta_v_km_s / exhaust_m_s)
        for fluid, parts in vehicle.mixture.items():
            share = parts / sum(vehicle.mixture.values())
            used[fluid] += share * burn / len(stack)
        for item, amount in vehicle.uses_kg_per_flight.items():
            used[item] += amount * load[name]

    engines = [_engine(ledger, name) for name in stack]
    ledger.require(
        all(engine == engines[0] for engine in engines),
        f"{where}: unlike vehicles in one stack",
    )
    ledger.require_at_most(burn, burn_limit, f"{where}: burn")
    ledger.require_equal(flight.burn_kg, burn, f"{where}: burn")
    ledger.require_equal(flight.mass_kg, mass, f"{where}: departure mass")
    count = sum(load[name] for name in stack)
    ledger.require_equal(flight.vehicles, count, f"{where}: vehicles", counted=True)
    return used


def _engine(ledger: Ledger, name: str) -> tuple[float, dict[str, float]]:
    """Return a vehicle's Isp and mixture, which all of a stack must share."""
    vehicle = ledger.scenario.vehicles[name]
    total = sum(vehicle.mixture.values())
    shares = {
        fluid: round(parts / total, 9) for fluid, parts in vehicle.mixture.items()
    }
    return vehicle.isp_s, shares


def _check_riders(
    ledger: Ledger, flight: Any, stack: list[str], riders: set[str], where: str
) -> None:
    """Check that the arc carries each rider, and that none belongs in the stack."""
    arc = ledger.scenario.arcs[flight.arc]
    vehicles = ledger.scenario.vehicles
    for name in sorted(riders):
        carried = arc.carries is True or name in (arc.carries or ())
        ledger.require(
            name in vehicles and carried, f"{where}: the arc does not carry {name}"
        )
    may_fly = list(vehicles) if arc.vehicles is None else arc.vehicles
    # With no vehicle flying, the load may be that of any of the arc's stacks.
    stack_engines = [_engine(ledger, name) for name in stack or may_fly]
    rider_engines = [_engine(ledger, name) for name in riders if name in may_fly]
    if rider_engines:
        ledger.require(
            any(engine not in rider_engines for engine in stack_engines),
            f"{where}: a vehicle rides in its own stack",
        )


def check_launchers(ledger: Ledger) -> None:
    """Check that the launchers bought are on offer and lift what departs."""
    bought = tally()
    for row in ledger.rows("launchers"):
        launcher = ledger.scenario.arcs[row.arc].launcher
        ledger.require(
            launcher and row.depart_day in ledger.windows[row.arc],
            f"launchers on {row.arc}, day {row.depart_day:g}: none are on offer",
        )
        ledger.require(
            row.launchers % 1 == 0,
            f"launchers: {row.launchers:g} on {row.arc} is not whole",
        )
        bought[row.arc, row.depart_day] += row.launchers
        usd = row.launchers * launcher.price_usd if launcher else 0
        ledger.pay("launchers", row.arc, row.depart_day, usd)

    lifted = tally()
    for flight in ledger.rows("flights"):
        lifted[flight.arc, flight.depart_day] += flight.mass_kg
    for arc, day in sorted({*bought, *lifted}):
        launcher = ledger.scenario.arcs[arc].launcher
        if not launcher:
            continue
        where = f"launchers on {arc}, day {day:g}"
        count = bought[arc, day]
        capacity_kg = count * launcher.capacity_kg
        ledger.require_at_most(lifted[arc, day], capacity_kg, f"{where}: mass")
        most = launcher.most_per_departure
        if most is not None:
            ledger.require_at_most(count, most, f"{where}: number", counted=True)


def _check_unit_masses(
    ledger: Ledger, load: ByItem, capacity_kg: float, where: str
) -> None:
    """Check that each counted item of a fixed size fits in one launcher."""
    for name, amount in load.items():
        item = ledger.scenario.vehicles.get(name) or ledger.scenario.commodities[name]
        size_is_free = item.design is not None and item.design.capacity_kg is None
        if amount and ledger.scenario.is_counted(name) and not size_is_free:
            what = f"{where}: one {name} in one launcher"
            ledger.require_at_most(ledger.unit_mass[name], capacity_kg, what)
