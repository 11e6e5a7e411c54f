"""Rows that hold an earlier plan's decisions fixed up to a day, so that a new plan cannot foresee a failure."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import cvxpy as cp
import numpy as np
import pandas as pd

from isru.errors import InputError
from isru.model.amounts import Amounts, placement
from isru.model.beyond.launchers import Launchers
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.network import Event
from isru.plan import Plan
from isru.scenario.curves import Array


def follow(framework: Framework, plan: Plan, until_day: float) -> list[cp.Constraint]:
    """Flights, trades and sizes decided before the day, and the output of waits that end by it, stay as they were.

    Stocks follow from those, except that a surplus which the plan threw away may be kept.
    """
    flows = framework.flows
    calendar = flows.network.calendar
    until_day = calendar(until_day)

    def dated(table: pd.DataFrame, column: str) -> pd.DataFrame:
        return table.assign(day=table[column].map(calendar).astype(float))

    flown = dated(plan.loads.merge(plan.flights), "depart_day").query(
        "day < @until_day"
    )
    bought = dated(plan.purchases, "day").query("day < @until_day")
    sold = dated(plan.sales, "day").query("day < @until_day")
    launched = dated(plan.launchers, "depart_day").query("day < @until_day")
    built = dated(plan.plants, "day").query("day < @until_day")
    designed = plan.vehicles[
        plan.vehicles["designed"] & plan.vehicles["item"].isin(bought["item"])
    ]
    try:
        return [
            *_same_flights(flows, flown, plan.riders, until_day),
            *_same_trades(flows, flows.drawn, flows.network.draws, bought, until_day),
            *_same_trades(
                flows, framework.sales.sold, flows.network.sales, sold, until_day
            ),
            *_same_launchers(framework.launchers, launched, until_day),
            *_same_output(framework, dated(plan.production, "to_day"), until_day),
            *(
                framework.plants[row.site].size == row.mass_kg
                for row in built.itertuples()
            ),
            *(
                framework.designs[row.item].size == row.capacity_kg
                for row in designed.itertuples()
            ),
        ]
    except KeyError as error:
        raise InputError(
            f"follow: before day {until_day:g} the plan uses {error}, which this scenario lacks"
        ) from None


def _held(
    flows: Flows, amounts: Amounts, values: Array, decided: list[bool]
) -> Iterator[cp.Constraint]:
    is_item = np.arange(flows.columns.size) < len(flows.columns.index)
    rows, columns = np.outer(decided, is_item).nonzero()
    if len(rows):
        yield amounts.at(rows, columns) == values[rows, columns]


def _same_flights(
    flows: Flows, flown: pd.DataFrame, riders: pd.DataFrame, until_day: float
) -> Iterator[cp.Constraint]:
    legs, load = flows.network.legs, np.zeros(flows.load.upper.shape)
    in_slot = defaultdict(list)
    for number, leg in enumerate(legs):
        in_slot[leg.arc, leg.start.day].append(number)
    for (flight, arc, day), rows in flown.groupby(["flight", "arc", "day"]):
        riding = set(riders.loc[riders["flight"] == flight, "item"])
        flying = flows.scenario.vehicles.keys() & set(rows["item"]) - riding
        fitting = [
            n
            for n in in_slot[arc, day]
            if flying <= set(legs[n].stack) and riding <= set(legs[n].riders)
        ]
        if not fitting:
            raise KeyError((arc, float(day), *sorted(flying | riding)))
        load[fitting[-1]] += flows.columns.vector(
            dict(zip(rows["item"], rows["departs"], strict=True))
        )
    return _held(
        flows,
        flows.load,
        load,
        [bool(leg.arc) and leg.start.day < until_day for leg in legs],
    )


def _same_trades(
    flows: Flows,
    amounts: Amounts,
    chances: Sequence[tuple[str, Event]],
    trades: pd.DataFrame,
    until_day: float,
) -> Iterator[cp.Constraint]:
    """Purchases or sales. The first column of either table names the supply or the demand."""
    row_of = {(name, event.day): number for number, (name, event) in enumerate(chances)}
    traded = np.zeros(amounts.upper.shape)
    for row in trades.itertuples(index=False):
        traded[row_of[row[0], row.day], flows.columns.index[row.item]] += row.amount
    return _held(
        flows, amounts, traded, [event.day < until_day for _, event in chances]
    )


def _same_launchers(
    launchers: Launchers, launched: pd.DataFrame, until_day: float
) -> Iterator[cp.Constraint]:
    row_of, bought = (
        {slot: number for number, slot in enumerate(launchers.slots)},
        np.zeros(len(launchers.slots)),
    )
    for row in launched.itertuples():
        bought[row_of[row.arc, row.day]] = row.launchers
    if len(decided := np.flatnonzero(launchers.days < until_day)):
        yield launchers.bought.at(decided, 0) == bought[decided]


def _same_output(
    framework: Framework, made: pd.DataFrame, until_day: float
) -> Iterator[cp.Constraint]:
    """By whole waits, since the two scenarios' outages may cut a wait into different runs."""
    network = framework.flows.network
    runs_in: dict[tuple[str, float, float], list[int]] = defaultdict(list)
    for number, run in enumerate(network.runs):
        if (wait := network.legs[run.leg]).end.day <= until_day:
            runs_in[run.site, wait.start.day, wait.end.day].append(number)
    if missing := set(made.loc[made["day"] <= until_day, "site"]) - set(
        framework.plants
    ):
        raise KeyError(min(missing))
    if runs_in:
        site, day, kg = (
            made[column].to_numpy() for column in ("site", "day", "output_kg")
        )
        totals = [
            kg[(site == name) & (first < day) & (day <= last)].sum()
            for name, first, last in runs_in
        ]
        adding = placement(
            [wait for wait, runs in enumerate(runs_in.values()) for _ in runs],
            len(runs_in),
        )
        yield adding @ framework.production.output.at(
            np.concatenate(list(runs_in.values())), 0
        ) == np.array(totals)
