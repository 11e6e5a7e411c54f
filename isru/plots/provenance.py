"""Where the propellant that each flight burns came from, taking stock at an event to be well mixed."""

from bisect import bisect_left
from collections import defaultdict
from graphlib import TopologicalSorter
from typing import Any

import pandas as pd

from isru.plan import Plan


def burn_by_origin(plan: Plan) -> pd.DataFrame:
    """kg burnt, with a row for each flight and a column for each node where propellant is supplied or made."""
    scenario = plan.scenario
    fuels = {
        fluid for vehicle in scenario.vehicles.values() for fluid in vehicle.mixture
    }
    pools: dict[Any, dict[str, float]] = defaultdict(
        lambda: defaultdict(float)
    )  # by item, node and day
    for row in plan.purchases.itertuples():
        pools[row.item, row.node, row.day][row.node] += row.amount
    made: dict[Any, float] = defaultdict(
        float
    )  # by item, node and the last day of the wait
    ends = {
        node: sorted(set(days)) for node, days in plan.stocks.groupby("node")["to_day"]
    }
    for row in plan.production.itertuples():
        days = ends.get(row.node, [])
        wait_end = (
            days[after]
            if (after := bisect_left(days, row.to_day)) < len(days)
            else row.to_day
        )
        makes = scenario.plants[scenario.sites[row.site].plant].makes
        for item, parts in makes.items():
            made[item, row.node, wait_end] += (
                row.output_kg * parts / sum(makes.values())
            )

    moves = defaultdict(
        list
    )  # start -> (end, amount at the end, how much of that is new, flight, amount used)
    for row in (
        plan.loads[plan.loads["item"].isin(fuels)].merge(plan.flights).itertuples()
    ):
        end = (row.item, row.destination, row.arrive_day)
        moves[row.item, row.origin, row.depart_day].append(
            (end, row.arrives, 0.0, row.flight, row.departs - row.arrives)
        )
    for row in plan.stocks[plan.stocks["item"].isin(fuels)].itertuples():
        end = (row.item, row.node, row.to_day)
        new = row.end * made[end] / (row.start + made[end]) if made[end] else 0.0
        moves[row.item, row.node, row.from_day].append((end, row.end, new, None, 0.0))

    used: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    last_first = TopologicalSorter(
        {start: [move[0] for move in onward] for start, onward in moves.items()}
    )
    for start in reversed(list(last_first.static_order())):
        total = sum(pools[start].values())
        for end, amount, new, flight, spent in moves[start]:
            pools[end][end[1]] += new
            for origin, share in (
                (origin, kg / total) for origin, kg in pools[start].items() if kg > 0
            ):
                pools[end][origin] += share * (amount - new)
                if flight is not None:
                    used[flight][origin] += share * spent
    table = pd.DataFrame(
        used, index=list(scenario.nodes), columns=plan.flights["flight"], dtype=float
    ).T.fillna(0.0)
    burn = table.mul(
        plan.flights["burn_kg"].to_numpy() / table.sum(axis=1).clip(lower=1e-9), axis=0
    )  # less boil-off
    return burn.loc[:, burn.sum() > 1e-6]
