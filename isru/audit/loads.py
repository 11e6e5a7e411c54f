"""What flights and waits share: a load must fit, and it changes on the way."""

from collections.abc import Collection

from isru.audit.arithmetic import ByItem, after_boil_off, max_fluid_held, tally
from isru.audit.ledger import Ledger


def check_capacity(
    ledger: Ledger,
    load: ByItem,
    storage: str,
    where: str,
    riders: Collection[str] = (),
    lifted: bool = False,
) -> None:
    """Check that a load fits in its own tanks and vehicles.

    `storage` is as for a node: "free" sets no limit, "tanks" limits the fluids,
    and "aboard" limits the payload too. `riders` are vehicles that travel as
    payload, so they use payload capacity and give none. `lifted` means that no
    vehicle may fly the arc: vehicles then neither use nor give payload capacity.
    """
    if storage == "free":
        return
    fluids = {name: amount for name, amount in load.items() if name in ledger.fluids}
    containers = {
        name: (ledger.holds[name], ledger.fluid_capacity[name] * amount)
        for name, amount in load.items()
    }
    held = max_fluid_held(fluids, list(containers.values()))
    ledger.require_at_most(sum(fluids.values()), held, f"{where}: fluid capacity")

    vehicles = ledger.scenario.vehicles
    is_limited = any(v.payload_capacity_kg is not None for v in vehicles.values())
    if storage != "aboard" or not is_limited:
        return
    carriers = [name for name in load if name in vehicles]
    if lifted:
        capacity = 0.0
    else:
        carriers = [name for name in carriers if name not in riders]
        capacity = sum(
            (vehicles[name].payload_capacity_kg or 0) * load[name] for name in carriers
        )
    carried = sum(
        ledger.unit_mass[name] * amount
        for name, amount in load.items()
        if name not in carriers
    )
    in_own_tanks = max_fluid_held(fluids, [containers[name] for name in carriers])
    payload = carried - in_own_tanks
    ledger.require_at_most(payload, capacity, f"{where}: payload capacity")


def consumed(ledger: Ledger, load: ByItem, days: float) -> dict[str, float]:
    """Return what crew and the like consume in `days`, as negative amounts."""
    added = tally()
    for name in load.keys() & ledger.scenario.commodities.keys():
        for item, rate in ledger.scenario.commodities[name].uses_kg_per_day.items():
            added[item] -= rate * days * load[name]
    return added


def stock_after(
    ledger: Ledger, stock: ByItem, added: ByItem, days: float, local_rates: ByItem
) -> dict[str, float]:
    """Return the stock after `days` of boil-off, while `added` comes in evenly.

    `local_rates` override the commodities' own rates of boil-off.
    """
    commodities = ledger.scenario.commodities
    rates = {name: item.boil_off_per_day for name, item in commodities.items()}
    rates.update(local_rates)
    return {
        item: after_boil_off(
            stock.get(item, 0), added.get(item, 0), rates.get(item, 0), days
        )
        for item in {*stock, *added}
    }


def check_arrival(
    ledger: Ledger,
    start: tuple[str, float],
    end: tuple[str, float],
    load: ByItem,
    arrives: ByItem,
    left: ByItem,
    where: str,
) -> None:
    """Check that what a flight or a wait delivers is what is left of its load.

    `start` and `end` are each a node and a day. The load enters the balance at
    `start`, and what arrives enters the balance at `end`.
    """
    for item in sorted({*arrives, *left}):
        ledger.require_equal(
            arrives.get(item, 0),
            left.get(item, 0),
            f"{where}: {item} on arrival",
            ledger.scenario.is_counted(item),
        )
        ledger.spent[*start, item] += load.get(item, 0)
        ledger.gained[*end, item] += arrives.get(item, 0)
