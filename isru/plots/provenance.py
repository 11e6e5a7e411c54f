"""Traces the propellant that each flight burns to the nodes that supplied or made it.

All of an item that is at one node on one day is a pool, which is taken to be well
mixed. Flights and waits move propellant from one pool to another.
"""

from bisect import bisect_left
from collections import defaultdict
from graphlib import TopologicalSorter
from typing import NamedTuple

import pandas as pd

from isru.plan import Plan

Pool = tuple[str, str, float]  # item, node and day


class Move(NamedTuple):
    """Propellant that leaves a pool, on a flight or in a wait."""

    end: Pool
    arrives_kg: float
    made_kg: float = 0.0  # the part of arrives_kg that plants make during a wait
    flight: int | None = None
    used_kg: float = 0.0  # what a flight burns or boils off


def burn_by_origin(plan: Plan) -> pd.DataFrame:
    """Return the kg burnt, with a row for each flight and a column for each origin.

    An origin is a node at which propellant is supplied or made.
    """
    by_node = pd.DataFrame(
        _used_by_origin(plan),
        index=list(plan.scenario.nodes),
        columns=plan.flights["flight"],
        dtype=float,
    )
    used = by_node.T.fillna(0.0)
    # What a flight uses includes boil-off, so scale each row to the flight's burn.
    scale = plan.flights["burn_kg"].to_numpy() / used.sum(axis=1).clip(lower=1e-9)
    burn = used.mul(scale, axis=0)
    return burn.loc[:, burn.sum() > 1e-6]


def _used_by_origin(plan: Plan) -> dict[int, dict[str, float]]:
    """Return the kg of propellant used, by flight and then by origin."""
    pools: dict[Pool, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in plan.purchases.itertuples():
        pools[row.item, row.node, row.day][row.node] += row.amount

    # A pool is shared out only after every move into it is made.
    moves = _moves(plan)
    successors = {}
    for start, onward in moves.items():
        successors[start] = [move.end for move in onward]
    last_first = list(TopologicalSorter(successors).static_order())

    used: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for start in reversed(last_first):
        total = sum(pools[start].values())
        shares = {origin: kg / total for origin, kg in pools[start].items() if kg > 0}
        for move in moves.get(start, []):
            _, node, _ = move.end
            pools[move.end][node] += move.made_kg
            for origin, share in shares.items():
                pools[move.end][origin] += share * (move.arrives_kg - move.made_kg)
                if move.flight is not None:
                    used[move.flight][origin] += share * move.used_kg
    return used


def _moves(plan: Plan) -> dict[Pool, list[Move]]:
    """List the moves of propellant out of each pool."""
    propellants: set[str] = set()
    for vehicle in plan.scenario.vehicles.values():
        propellants.update(vehicle.mixture)
    moves = defaultdict(list)

    loads = plan.loads[plan.loads["item"].isin(propellants)]
    for row in loads.merge(plan.flights).itertuples():
        start = (row.item, row.origin, row.depart_day)
        end = (row.item, row.destination, row.arrive_day)
        used_kg = row.departs - row.arrives
        moves[start].append(Move(end, row.arrives, flight=row.flight, used_kg=used_kg))

    made = _made(plan)
    for row in plan.stocks[plan.stocks["item"].isin(propellants)].itertuples():
        start = (row.item, row.node, row.from_day)
        end = (row.item, row.node, row.to_day)
        made_kg = row.end * made[end] / (row.start + made[end]) if made[end] else 0.0
        moves[start].append(Move(end, row.end, made_kg=made_kg))
    return moves


def _made(plan: Plan) -> dict[Pool, float]:
    """Return the kg that plants make in each wait, by the pool at the wait's end."""
    scenario = plan.scenario
    wait_ends = {
        node: sorted(set(days)) for node, days in plan.stocks.groupby("node")["to_day"]
    }
    made: dict[Pool, float] = defaultdict(float)
    for row in plan.production.itertuples():
        days = wait_ends.get(row.node, [])
        index = bisect_left(days, row.to_day)
        wait_end = days[index] if index < len(days) else row.to_day
        makes = scenario.plants[scenario.sites[row.site].plant].makes
        for item, parts in makes.items():
            kg = row.output_kg * parts / sum(makes.values())
            made[item, row.node, wait_end] += kg
    return made
