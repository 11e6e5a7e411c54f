"""The result of a solve: its status, its cost and its tables."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, ClassVar, Literal

import pandas as pd

from isru.errors import NoPlanError
from isru.plan import text
from isru.plan.cash_flow import by_year, dated_flows, payback_year
from isru.plan.rate_of_return import internal_rate_of_return
from isru.scenario import Scenario, money

Status = Literal["optimal", "time_limit", "infeasible", "no_plan"]


@dataclass(frozen=True)
class Shortfall:
    """An amount that is needed and cannot be delivered, in the item's unit."""

    item: str
    node: str
    day: float
    amount: float


@dataclass(frozen=True)
class Objective:
    """The value and the bound of an objective that took the place of the cost."""

    value: float
    lower_bound: float | None


class Result:
    """What every solve reports, whether it found one plan, several or none.

    Each kind of result is a frozen dataclass that has these fields among its own.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]  # tells mypy that it is a dataclass
    scenario: Scenario
    status: Status
    total_cost_usd: float | None
    lower_bound_usd: float | None
    seconds: float
    interrupted: bool
    options: dict[str, Any]
    versions: dict[str, str]
    causes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def found(self) -> bool:
        """Whether there is a plan."""
        return self.total_cost_usd is not None

    def _repr_html_(self) -> str:
        return text.as_html(str(self))

    def _weighted_plans(self) -> list[tuple[float, "Plan"]]:
        """Return each plan of the result, with its probability."""
        raise NotImplementedError

    def _money_summary(self, gap: float | None, has_sales: bool) -> dict[str, Any]:
        """Return the keys that begin every summary. Those of a hedge are expected."""
        cost, revenue = self.total_cost_usd, self._expected_revenue()
        summary: dict[str, Any] = {
            "status": self.status,
            "total_cost_usd": cost,
            "lower_bound_usd": self.lower_bound_usd,
            "gap": gap,
            "revenue_usd": revenue,
        }
        if has_sales:
            summary["net_present_value_usd"] = None if cost is None else 0.0 - cost
            summary["payback_year"] = self._payback_year()
            summary["internal_rate_of_return"] = self._rate_of_return()
        return summary

    def _expected_revenue(self) -> float | None:
        if not self.found:
            return None
        revenue = 0.0
        for probability, plan in self._weighted_plans():
            is_sale = plan.costs["category"] == "sales"
            revenue -= probability * float(plan.costs["cost_usd"][is_sale].sum())
        return revenue

    def _payback_year(self) -> int | None:
        revenue = self._expected_revenue()
        if not revenue:
            return None
        plans = self._weighted_plans()
        weighted = [p * plan.cash_flow.set_index("year") for p, plan in plans]
        flow = pd.concat(weighted).groupby("year").sum().reset_index()
        flow["npv_so_far_usd"] = flow["discounted_usd"].cumsum()
        return payback_year(flow, revenue)

    def _rate_of_return(self) -> float | None:
        if not self._expected_revenue():
            return None
        return internal_rate_of_return(
            (day, probability * usd)
            for probability, plan in self._weighted_plans()
            for day, usd in dated_flows(plan.scenario, plan.tables)
        )

    def _run_summary(self, shortfalls: list[dict[str, Any]]) -> dict[str, Any]:
        """Return the keys that end every summary, which say how the solve went."""
        return {
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "shortfalls": shortfalls,
            "causes": list(self.causes),
            "warnings": list(self.warnings),
            "options": self.options,
            "versions": self.versions,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """What :func:`isru.solve` found.

    Its tables are pandas DataFrames, with amounts in the item's own unit, which is kg
    or a count. If there is no plan, then the cost is None and every table raises
    :class:`NoPlanError`.

    Attributes
    ----------
    scenario : Scenario
        The campaign that was solved.
    status : str
        It is ``optimal`` if the gap was proved, ``time_limit`` for a plan that was not
        proved best, ``infeasible`` if no plan exists, and ``no_plan`` if the search
        stopped before it found one.
    total_cost_usd, lower_bound_usd : float or None
        The plan's discounted cost, net of sales, and the least that any plan can cost.
    shortfalls : tuple
        If no plan exists, the least amounts that cannot be delivered. Each has an
        ``item``, a ``node``, a ``day`` and an ``amount``.
    causes, warnings : tuple of str
        Why no plan exists, and anything else that you should know of the result.
    seconds : float
        The time that the solve took.
    interrupted : bool
        Whether Ctrl-C ended the search.
    options, versions : dict
        The options of the solve, and the versions of Python and of the main packages.
    added_rules : int
        The number of constraints that were added to the :class:`Model`.
    objective : object or None
        With ``minimise``, the ``value`` and the ``lower_bound`` of that expression.
    """

    scenario: Scenario
    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    seconds: float = 0.0
    interrupted: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    shortfalls: tuple[Shortfall, ...] = ()
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    added_rules: int = 0
    objective: Objective | None = None

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that a better plan could still save.

        With sales, it is a share of the cost plus the discounted value of all the sales
        on offer. If there is an ``objective``, it is a share of that.
        """
        if self.objective:
            value, bound = self.objective.value, self.objective.lower_bound
            return relative_gap(value, bound, self.status, 0.0)
        cost, bound = self.total_cost_usd, self.lower_bound_usd
        return relative_gap(cost, bound, self.status, money.on_offer_usd(self.scenario))

    def _weighted_plans(self) -> list[tuple[float, "Plan"]]:
        return [(1.0, self)]

    def _table(self, name: str) -> pd.DataFrame:
        if not self.found:
            raise NoPlanError(f"there are no {name} without a plan.\n{self}")
        return self.tables[name]

    @property
    def flights(self) -> pd.DataFrame:
        """Each stack that flies, with its arc, its days, its mass and its burn."""
        return self._table("flights")

    @property
    def loads(self) -> pd.DataFrame:
        """What departs and arrives on each flight, by item."""
        return self._table("loads")

    @property
    def stocks(self) -> pd.DataFrame:
        """What starts and ends each wait, by item."""
        return self._table("stocks")

    @property
    def production(self) -> pd.DataFrame:
        """Each site's output in each wait, or in each part that outages cut it into."""
        return self._table("production")

    @property
    def purchases(self) -> pd.DataFrame:
        """What is drawn from each supply, by day."""
        return self._table("purchases")

    @property
    def plants(self) -> pd.DataFrame:
        """Whether each site is built, and its mass and its throughput."""
        return self._table("plants")

    @property
    def vehicles(self) -> pd.DataFrame:
        """The number drawn and the size of each type of vehicle and designed tank."""
        return self._table("vehicles")

    @property
    def costs(self) -> pd.DataFrame:
        """The discounted cost by category and name, which sums to the total.

        The categories are supplies, freight, flights, plants, vehicles, launchers,
        operating, development and sales, which is negative.
        """
        return self._table("costs")

    @property
    def riders(self) -> pd.DataFrame:
        """The vehicles in ``loads`` that ride as cargo and do not fly."""
        return self._table("riders")

    @property
    def launchers(self) -> pd.DataFrame:
        """How many launchers are bought for each departure."""
        return self._table("launchers")

    @property
    def sales(self) -> pd.DataFrame:
        """What is sold to each demand that has a price, by day."""
        return self._table("sales")

    @property
    def cash_flow(self) -> pd.DataFrame:
        """What is spent and earned in each year, with the net present value so far.

        Year 0 is day 0 alone, and year 1 ends with day 365. Each payment is discounted
        from its own day.
        """
        self._table("costs")  # raises if there is no plan
        return by_year(self.scenario, self.tables)

    @property
    def revenue_usd(self) -> float | None:
        """What the sales earn, discounted."""
        return self._expected_revenue()

    @property
    def net_present_value_usd(self) -> float | None:
        """Discounted earnings less discounted spending, or minus the total cost."""
        return None if self.total_cost_usd is None else 0.0 - self.total_cost_usd

    @property
    def payback_year(self) -> int | None:
        """The year from whose end the net present value so far is never negative.

        It is None if nothing is earned, or if the plan does not pay back.
        """
        return self._payback_year()

    @property
    def internal_rate_of_return(self) -> float | None:
        """The yearly rate at which the plan's dated cash flows are worth zero.

        It is a share, so 0.1 is 10% a year. A bill that follows the last sale can give
        a second, negative rate, which is ignored if exactly one rate is positive. It
        is None if no rate above -99% fits, if several do, or if the plan earns before
        it spends.
        """
        return self._rate_of_return()

    @property
    def plant_mass_kg(self) -> dict[str, float]:
        """The mass built at each site. Existing plants are left out."""
        new = self.plants[~self.plants["existing"]]
        return dict(zip(new["site"], new["mass_kg"], strict=True))

    def summary(self) -> dict[str, Any]:
        """Return the plan's main figures as plain data.

        Returns
        -------
        dict
            What ``isru solve --json`` prints.
        """
        summary = self._money_summary(self.gap, money.has_sales(self.scenario))
        if self.objective:
            summary["objective"] = asdict(self.objective)
        if self.added_rules:
            summary["added_rules"] = self.added_rules
        vehicles, commodities = self.scenario.vehicles, self.scenario.commodities
        summary["plant_mass_kg"] = self.plant_mass_kg if self.found else {}
        summary["vehicle_designs"] = self._designs(vehicles, "propellant_capacity_kg")
        summary["tank_designs"] = self._designs(commodities, "capacity_kg")
        shortfalls = [asdict(shortfall) for shortfall in self.shortfalls]
        return summary | self._run_summary(shortfalls)

    def _designs(self, section: dict[str, Any], capacity_key: str) -> dict[str, Any]:
        """Return the size of each designed type in one section of the scenario."""
        if not self.found:
            return {}
        return {
            row.item: {capacity_key: row.capacity_kg, "dry_mass_kg": row.dry_mass_kg}
            for row in self.vehicles.itertuples()
            if row.designed and row.item in section
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan) or self.tables.keys() != other.tables.keys():
            return False
        names = [each.name for each in fields(self) if each.name != "tables"]
        if any(getattr(self, name) != getattr(other, name) for name in names):
            return False
        return all(self.tables[name].equals(other.tables[name]) for name in self.tables)

    def __repr__(self) -> str:
        cost = "no cost"
        if self.found:
            cost = text.format_usd(self, self.total_cost_usd)
        return f"<Plan: {self.status}, {cost}>"

    def __str__(self) -> str:
        return "\n".join(text.plan_lines(self))


def relative_gap(
    value: float | None, bound: float | None, status: Status, on_offer_usd: float
) -> float | None:
    """Return the gap between an objective and its bound, or None if it is unknown."""
    if value is None or bound is None:
        return None
    if on_offer_usd:
        difference = value - bound
        # If all is sold and nothing is spent, both sides of the ratio are rounding.
        if difference <= 1e-12 * on_offer_usd:
            return 0.0
        return difference / max(value + on_offer_usd, difference)
    if value == 0:
        return 0.0 if status == "optimal" or bound == 0 else None
    return abs(1 - bound / value)
