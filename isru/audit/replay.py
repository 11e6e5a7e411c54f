"""The whole audit of one plan, and its checks of trades, balances and costs."""

from collections.abc import Mapping
from typing import Any

from isru.audit.arithmetic import tally
from isru.audit.flights import check_flights, check_launchers
from isru.audit.hardware import check_plants, check_unused_development, check_vehicles
from isru.audit.ledger import Ledger
from isru.audit.waits import check_waits
from isru.plan import Plan
from isru.scenario.schema import Demand, Supply

AMOUNT_COLUMNS = ["amount", "departs", "arrives", "start", "end"]


def replay(plan: Plan) -> list[str]:
    """Run every check, and return the faults.

    The order matters. All the checks rely on well-formed tables, and the later ones
    use the sizes, balances and costs that the earlier ones record.
    """
    ledger = Ledger(plan)
    _check_tables(ledger)
    if not ledger.faults:
        check_plants(ledger)
        check_vehicles(ledger)
        check_unused_development(ledger)
        _check_purchases(ledger)
        _check_sales(ledger)
        check_flights(ledger)
        check_launchers(ledger)
        check_waits(ledger)
        _check_balances(ledger)
        _check_costs(ledger)
    return ledger.faults


def _check_tables(ledger: Ledger) -> None:
    """Check that the plan's tables are well formed."""
    flights = ledger.columns["flights"]["flight"]
    ledger.require(
        len(set(flights)) == len(flights), "flights: a flight number is used twice"
    )
    for name in ledger.columns:
        _check_names(ledger, name)
        _check_numbers(ledger, name)


def _check_names(ledger: Ledger, name: str) -> None:
    """Check that every name and flight number in a table exists."""
    known: dict[str, Any] = {
        "item": ledger.unit_mass,
        "site": ledger.scenario.sites,
        "node": ledger.scenario.nodes,
        "arc": ledger.scenario.arcs,
        "supply": ledger.scenario.supplies,
        "demand": ledger.scenario.demands,
        "flight": ledger.columns["flights"]["flight"],
    }
    for column, values in ledger.columns[name].items():
        if column in known:
            for value in set(values) - set(known[column]):
                ledger.faults.append(f"{name}: unknown {column} {value}")


def _check_numbers(ledger: Ledger, name: str) -> None:
    """Check that numbers are finite and not negative, and that counts are whole."""
    columns = ledger.columns[name]
    for column, values in columns.items():
        # A sale is a negative cost. _check_costs will catch a wrong sign.
        least = -1e300 if column == "cost_usd" else -ledger.mass_tolerance
        numbers = [value for value in values if isinstance(value, int | float)]
        ledger.require(
            all(least <= number <= 1e300 for number in numbers),
            f"{name}: {column} is negative or not a number",
        )
    for column in [each for each in AMOUNT_COLUMNS if each in columns]:
        for item, amount in zip(columns["item"], columns[column], strict=True):
            if ledger.scenario.is_counted(item):
                ledger.require(
                    min(amount % 1, -amount % 1) < 1e-6,
                    f"{name}: {amount:g} {item} is not whole",
                )


def _check_purchases(ledger: Ledger) -> None:
    """Check that each purchase is on offer, and record its amount and cost."""
    supplies = ledger.scenario.supplies
    trades = Trades(ledger, supplies)
    for row in ledger.rows("purchases"):
        where = f"supply {row.supply} on day {row.day:g}"
        ledger.require(trades.is_listed(row.supply, row), f"{where}: is not on offer")
        trades.check_total(row.supply, row, where)
        ledger.gained[row.node, row.day, row.item] += row.amount
        usd = row.amount * supplies[row.supply].price_usd
        ledger.pay("supplies", row.item, row.day, usd)


def _check_sales(ledger: Ledger) -> None:
    """Check that each sale has a buyer, and record its amount and revenue."""
    demands = ledger.scenario.demands
    trades = Trades(ledger, demands)
    for row in ledger.rows("sales"):
        price = demands[row.demand].price_usd
        where = f"sale to {row.demand} on day {row.day:g}"
        has_buyer = trades.is_listed(row.demand, row) and price is not None
        ledger.require(has_buyer, f"{where}: there is no such buyer")
        trades.check_total(row.demand, row, where)
        ledger.spent[row.node, row.day, row.item] += row.amount
        ledger.pay("sales", row.demand, row.day, -row.amount * (price or 0))


class Trades:
    """What some supplies or demands allow on each day, and how much has been traded."""

    def __init__(self, ledger: Ledger, entries: Mapping[str, Supply | Demand]) -> None:
        self.ledger = ledger
        self.entries = entries
        self.most = {name: ledger.calendar.amounts_of(e) for name, e in entries.items()}
        self.so_far = tally()  # by name and day

    def is_listed(self, name: str, row: Any) -> bool:
        """Return whether a row has the item, the node and a day of the named entry."""
        entry = self.entries[name]
        matches = (row.item, row.node) == (entry.item, entry.node)
        return matches and row.day in self.most[name]

    def check_total(self, name: str, row: Any, where: str) -> None:
        """Add a row to its day's total, and check that against any limit."""
        self.so_far[name, row.day] += row.amount
        if self.entries[name].amount is not None:
            most = self.most[name].get(row.day, 0.0)
            counted = self.ledger.scenario.is_counted(row.item)
            total = self.so_far[name, row.day]
            self.ledger.require_at_most(total, most, where, counted)


def _check_balances(ledger: Ledger) -> None:
    """Check that no node spends more of an item on any day than it gains."""
    for demand in ledger.scenario.demands.values():
        if demand.price_usd is None:  # _check_sales records those with a price
            for day, amount in ledger.calendar.amounts_of(demand).items():
                ledger.spent[demand.node, day, demand.item] += amount
    for name, site in ledger.scenario.sites.items():
        if site.existing_kg is None:
            material = ledger.scenario.plants[site.plant].built_from
            day = ledger.calendar.snap(site.day)
            ledger.spent[site.node, day, material] += ledger.plant_mass[name]
    for (node, day, item), amount in ledger.spent.items():
        where = f"balance of {item} at {node} on day {day:g}"
        counted = ledger.scenario.is_counted(item)
        ledger.require_at_most(amount, ledger.gained[node, day, item], where, counted)


def _check_costs(ledger: Ledger) -> None:
    """Check the plan's costs, total and lower bound against the audit's costs."""
    total = sum(ledger.costs.values())
    # Sales can cancel costs, so the tolerance follows the terms and not the total.
    tolerance = 1e-7 * sum(map(abs, ledger.costs.values())) + 1e-6

    def compare(what: str, stated: float, worked_out: float) -> None:
        ledger.require(
            abs(stated - worked_out) <= tolerance,
            f"{what}: stated {stated:,.2f}, but it works out at {worked_out:,.2f}",
        )

    stated_costs = tally()
    for row in ledger.rows("costs"):
        stated_costs[row.category, row.name] += row.cost_usd
    for key in sorted({*stated_costs, *ledger.costs}):
        compare(f"cost of {' '.join(key)}", stated_costs[key], ledger.costs[key])
    compare("total cost", ledger.plan.total_cost_usd or 0, total)
    bound = ledger.plan.lower_bound_usd
    ledger.require(
        bound is None or bound <= total + tolerance,
        "the lower bound is above the cost",
    )
