"""The result of a hedge: a plan for each future, the start that they share, and what that is worth."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from operator import itemgetter
from typing import Any

import pandas as pd

from isru.errors import NoPlanError
from isru.hedging import text
from isru.hedging.audit import hedge_faults
from isru.hedging.futures import Futures
from isru.plan import cash_flow as cash
from isru.plan.result import Plan, Shortfall, Status, cost_gap
from isru.scenario import Scenario, money
from isru.scenario.calendar import Calendar


@dataclass(frozen=True)
class Outcome:
    """How the solve of one future ended."""

    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None


@dataclass(frozen=True)
class Value:
    """A difference of expected costs: as found, and the least and the most that the gaps allow. Or why it has none."""

    usd: float | None = None
    least_usd: float | None = None
    most_usd: float | None = None
    why_not: str | None = None


@dataclass(frozen=True, repr=False)
class Hedge:
    """What :func:`isru.hedge` found. Its status, cost, bound and gap are of the expected cost."""

    scenario: Scenario
    futures: Futures
    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    """Each future's :class:`Plan`, by name; empty if there is no plan."""
    foreseen: dict[str, Outcome] = field(default_factory=dict)
    committed: dict[str, Outcome] = field(default_factory=dict)
    seconds: float = 0.0
    interrupted: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    shortfalls: dict[str, tuple[Shortfall, ...]] = field(default_factory=dict)
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def found(self) -> bool:
        """Whether there is a plan."""
        return self.total_cost_usd is not None

    @property
    def known_on_day(self) -> float:
        """The day from which the plans may differ."""
        return self.futures.known_on_day

    @property
    def probabilities(self) -> dict[str, float]:
        """Each future's probability, by name."""
        return dict(self.futures.probabilities)

    @property
    def likeliest(self) -> str:
        """The most probable future; the first, if several are."""
        return max(
            self.futures.probabilities, key=self.futures.probabilities.__getitem__
        )

    def expected(self, amounts: Mapping[str, float | None]) -> float | None:
        """The mean of an amount that is given for each future; None if it is missing for some."""
        terms = [
            p * amount
            for name, p in self.probabilities.items()
            if (amount := amounts.get(name)) is not None
        ]
        return sum(terms) if len(terms) == len(self.futures.probabilities) else None

    @property
    def gap(self) -> float | None:
        """As for a plan, of the expected cost."""
        on_offer = self.expected(
            {name: money.on_offer_usd(s) for name, s in self.futures.scenarios.items()}
        )
        return cost_gap(
            self.total_cost_usd, self.lower_bound_usd, self.status, on_offer or 0.0
        )

    @property
    def commitments(self) -> pd.DataFrame:
        """Each ``design``, ``build``, ``buy``, ``launch``, ``fly`` and ``sell`` to commit to before the day.

        A row has the ``day``, that ``action``, the ``name`` of the site, supply, arc or demand, the ``item``, and
        the ``amount`` in the item's unit. For a design or a plant, that is its capacity or its mass.
        """
        if not self.found:
            raise NoPlanError(f"there is nothing to commit to without a plan.\n{self}")
        plan, columns = (
            self.plans[self.likeliest],
            ["day", "action", "name", "item", "amount"],
        )
        rows = [
            (r.day, "buy", r.supply, r.item, r.amount)
            for r in plan.purchases.itertuples()
        ]
        rows += [
            (r.depart_day, "launch", r.arc, "launchers", r.launchers)
            for r in plan.launchers.itertuples()
        ]
        rows += [
            (r.depart_day, "fly", r.arc, r.item, r.departs)
            for r in plan.loads.merge(plan.flights).itertuples()
        ]
        built = plan.plants.query("built and not existing")
        rows += [
            (r.day, "build", r.site, r.plant, r.mass_kg) for r in built.itertuples()
        ]
        rows += [
            (r.day, "sell", r.demand, r.item, r.amount) for r in plan.sales.itertuples()
        ]
        calendar = Calendar(plan.scenario)
        early = [
            row
            for row in sorted(rows, key=itemgetter(0))
            if calendar(row[0]) < calendar(self.known_on_day)
        ]
        drawn = [
            r
            for each in self.plans.values()
            for r in each.vehicles.itertuples()
            if r.designed and r.drawn
        ]
        designs = {
            r.item: (0.0, "design", r.item, r.item, r.capacity_kg) for r in drawn
        }
        table = pd.DataFrame([*designs.values(), *early], columns=columns).astype(
            {"day": float, "amount": float}
        )
        table = table.query("amount != 0 or action == 'build'")
        return table.groupby(
            columns[:-1], sort=False, as_index=False
        ).sum()  # over the stacks of an arc

    @property
    def plant_mass_kg(self) -> dict[str, float]:
        """The mass built at each site whose day is before ``known_on_day``. Later plants are in ``plans``."""
        if not self.found:
            return {}
        plan = self.plans[self.likeliest]
        day, sites = Calendar(plan.scenario), plan.scenario.sites
        return {
            name: kg
            for name, kg in plan.plant_mass_kg.items()
            if day(sites[name].day) < day(self.known_on_day)
        }

    @property
    def value_of_hedging(self) -> Value | None:
        """What the hedge saves over starting on the plan for the likeliest future. None unless asked for."""
        if failing := [
            f"'{name}'"
            for name, outcome in self.committed.items()
            if outcome.status == "infeasible"
        ]:
            start = f"the start of the plan for '{self.likeliest}'"
            return Value(
                why_not=f"after {start}, no plan meets the demands of {text.listed(failing, ', ')}"
            )
        return (
            _difference(self._mean(self.committed), self._cost_and_bound)
            if self.committed
            else None
        )

    @property
    def value_of_knowing(self) -> Value | None:
        """What knowing the future from the start would save over the hedge. None unless asked for."""
        return (
            _difference(self._cost_and_bound, self._mean(self.foreseen))
            if self.foreseen
            else None
        )

    @property
    def _cost_and_bound(self) -> tuple[float | None, float | None]:
        return self.total_cost_usd, self.lower_bound_usd

    def _mean(self, outcomes: dict[str, Outcome]) -> tuple[float | None, float | None]:
        """The expected cost and bound of some outcomes."""
        cost = self.expected(
            {name: outcome.total_cost_usd for name, outcome in outcomes.items()}
        )
        return cost, self.expected(
            {name: outcome.lower_bound_usd for name, outcome in outcomes.items()}
        )

    def summary(self) -> dict[str, Any]:
        """What ``isru hedge --json`` prints."""
        each = {name: plan.summary() for name, plan in self.plans.items()}
        summary = {
            key: getattr(self, key)
            for key in ("status", "total_cost_usd", "lower_bound_usd", "gap")
        }
        summary["revenue_usd"] = self.expected(
            {name: plan.revenue_usd for name, plan in self.plans.items()}
        )
        if any(
            money.has_sales(scenario) for scenario in self.futures.scenarios.values()
        ):
            summary["net_present_value_usd"] = (
                None if self.total_cost_usd is None else 0.0 - self.total_cost_usd
            )
            summary["payback_year"] = self._payback_year(summary["revenue_usd"])
        summary["plant_mass_kg"] = self.plant_mass_kg
        for key in (
            "vehicle_designs",
            "tank_designs",
        ):  # a future that draws none of a type gives it no size
            sizes = [
                (item, size) for one in each.values() for item, size in one[key].items()
            ]
            summary[key] = dict(sorted(sizes, key=lambda pair: max(pair[1].values())))
        summary["known_on_day"] = self.known_on_day
        summary["futures"] = {name: self._future(name) for name in self.probabilities}
        for key in ("value_of_hedging", "value_of_knowing"):
            summary |= {key: asdict(value)} if (value := getattr(self, key)) else {}
        short = [
            {"future": name} | asdict(one)
            for name, needs in self.shortfalls.items()
            for one in needs
        ]
        summary |= {
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "shortfalls": short,
        }
        summary |= {"causes": list(self.causes), "warnings": list(self.warnings)}
        return summary | {"options": self.options, "versions": self.versions}

    def _future(self, name: str) -> dict[str, Any]:
        plan = self.plans.get(name)
        future = {
            "probability": self.futures.probabilities[name],
            "total_cost_usd": plan and plan.total_cost_usd,
            "plant_mass_kg": plan.plant_mass_kg if plan else {},
        }
        return future | {
            key: asdict(got[name])
            for key in ("foreseen", "committed")
            if (got := getattr(self, key))
        }

    def _payback_year(self, revenue_usd: float | None) -> int | None:
        """Of the expected cash flow."""
        if not revenue_usd:
            return None
        flows = [
            self.probabilities[name] * plan.cash_flow.set_index("year")
            for name, plan in self.plans.items()
        ]
        flow = pd.concat(flows).groupby("year").sum().reset_index()
        return cash.payback_year(
            flow.assign(npv_so_far_usd=flow["discounted_usd"].cumsum()), revenue_usd
        )

    def _faults(self) -> list[str]:
        return hedge_faults(self)

    def __repr__(self) -> str:
        cost = (
            f"{text.shown(self, self.total_cost_usd)} expected"
            if self.found
            else "no cost"
        )
        return f"<Hedge: {self.status}, {cost}>"

    def __str__(self) -> str:
        return "\n".join(text.lines(self))


def _difference(
    dearer: tuple[float | None, float | None],
    cheaper: tuple[float | None, float | None],
) -> Value:
    """Each is a cost and its bound. At their optima the first is never the less, so no value is negative."""
    if dearer[0] is None or cheaper[0] is None:
        return Value(
            why_not="the search was stopped before it had a plan for every future"
        )

    def less(one: float | None, other: float | None) -> float | None:
        return None if one is None or other is None else max(one - other, 0.0)

    return Value(
        less(dearer[0], cheaper[0]),
        less(dearer[1], cheaper[0]),
        less(dearer[0], cheaper[1]),
    )
