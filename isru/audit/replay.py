"""The whole audit of one plan, and its checks of trades, balances and costs."""

from typing import Any

from isru.audit.arithmetic import tally
from isru.audit.flights import check_flights, check_launchers
from isru.audit.hardware import check_plants, check_unused_development, check_vehicles
from isru.audit.ledger import Ledger
from isru.audit.waits import check_waits
from isru.plan import Plan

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
    offers = {name: ledger.calendar.amounts_of(s) for name, s in supplies.items()}
    drawn = tally()
    for row in ledger.rows("purchases"):
        supply = supplies[row.supply]
        where = f"supply {row.supply} on day {row.day:g}"
        matches = (row.item, row.node) == (supply.item, supply.node)
        on_offer = matches and row.day in offers[row.supply]
        ledger.require(on_offer, f"{where}: is not on offer")
        drawn[row.supply, row.day] += row.amount
        if supply.amount is not None:
            so_far = drawn[row.supply, row.day]
            counted = ledger.scenario.is_counted(row.item)
            most = offers[row.supply].get(row.day, 0.0)
            ledger.require_at_most(so_far, most, where, counted)
        ledger.gained[row.node, row.day, row.item] += row.amount
        ledger.pay("supplies", row.item, row.day, row.amount * supply.price_usd)


def _check_sales(ledger: Ledger) -> None:
    """Check that each sale has a buyer, and record its amount and revenue."""
    demands = ledger.scenario.demands
    orders = {name: ledger.calendar.amounts_of(d) for name, d in demands.items()}
    sold = tally()
    for row in ledger.rows("sales"):
        demand = demands[row.demand]
        where = f"sale to {row.demand} on day {row.day:g}"
        matches = (row.item, row.node) == (demand.item, demand.node)
        wanted = matches and row.day in orders[row.demand]
        ledger.require(
            wanted and demand.price_usd is not None,
            f"{where}: there is no such buyer",
        )
        sold[row.demand, row.day] += row.amount
        so_far = sold[row.demand, row.day]
        counted = ledger.scenario.is_counted(row.item)
        most = orders[row.demand].get(row.day, 0.0)
        ledger.require_at_most(so_far, most, where, counted)
        ledger.spent[row.node, row.day, row.item] += row.amount
        revenue = row.amount * (demand.price_usd or 0)
        ledger.pay("sales", row.demand, row.day, -revenue)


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
