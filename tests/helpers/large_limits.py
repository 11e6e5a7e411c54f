"""Seeded campaigns in pairs: one with limits of 1e6 to 1e15, and a twin with none, or with modest ones."""

from copy import deepcopy
from typing import NamedTuple

from campaigns import random_campaign
from futures import random_futures
from real_campaigns import Dice, real_campaign

from studies.generated import campaign, small_hedge

MODEST_KG = 3e5


class Pair(NamedTuple):
    limited: dict
    twin: dict
    limit: float
    kinds: list[str]
    futures: dict | None
    formulation: str


def pair(seed):
    dice = Dice(seed + 2_000_000)
    source, futures = dice.pick("chain", "chain", "chain", "random", "real"), None
    is_hedge = dice.chance(0.08)
    if source != "chain":
        data = deepcopy((random_campaign if source == "random" else real_campaign)(seed))
        if "design" in data["vehicles"]["tug"] and (is_hedge or dice.chance(0.8)):  # sizing is slow to prove
            del data["vehicles"]["tug"]["design"]
            data["vehicles"]["tug"] |= {"dry_mass_kg": 1100, "propellant_capacity_kg": 8000}
        futures = random_futures(data, seed) if is_hedge else None
    elif is_hedge:
        scenario, futures = small_hedge(seed, most_windows=4)
        data = scenario.to_dict()
    else:
        data = campaign(seed, most_windows=4).to_dict()

    for name, vehicle in data["vehicles"].items():  # so that most campaigns have a counted item with no limit
        if not {"design", "development_usd"} & vehicle.keys() and dice.chance(0.8):
            del data["supplies"][name]["amount"]
    kinds = [kind for kind, (chance, _) in KINDS.items() if dice.chance(chance)] or ["supplies"]
    if futures:  # a future's own curve would end before the raised cap
        kinds = [kind for kind in kinds if kind != "plants"] or ["supplies"]
    limit = 10.0 ** dice.pick(*range(6, 16))
    limited, twin = deepcopy(data), deepcopy(data)
    for kind in kinds:
        _, apply = KINDS[kind]
        apply(limited, limit)
        apply(twin, None)
    return Pair(limited, twin, limit, kinds, futures, dice.pick("tuned", "tuned", "plain"))


def supplies(data, limit):
    for supply in data["supplies"].values():
        supply.setdefault("amount", limit)


def required_amounts(data, limit):
    """The supply of a type that is designed or developed must have an amount."""
    for name, vehicle in data["vehicles"].items():
        if {"design", "development_usd"} & vehicle.keys():
            data["supplies"][name] |= {"days": 0, "amount": limit or 7}


def launchers(data, limit):
    for arc in data["arcs"].values():
        if "launcher" in arc:
            arc["launcher"]["most_per_departure"] = limit


def launcher_capacity(data, limit):
    if launcher := data["arcs"]["launch"].get("launcher"):
        launcher["capacity_kg"] = limit or MODEST_KG


def vehicle_key(key):
    def apply(data, limit):
        for vehicle in data["vehicles"].values():
            if key != "propellant_capacity_kg" or "design" not in vehicle:
                vehicle[key] = limit or MODEST_KG

    return apply


def plants(data, limit):
    """Each curve goes on in a straight line, gently enough to stay within the format's largest number."""
    for plant in data.get("plants", {}).values():
        end, cap = plant["max_mass_kg"], limit or MODEST_KG
        for key in ("throughput_kg_per_year", "cost_usd", "operating_usd_per_year"):
            if curve := plant.get(key):
                points = curve if isinstance(curve, list) else [[0, 0], [end, end * curve["slope"]]]
                plant[key] = [*points, [cap, points[-1][1] + 0.5 * (cap - end)]]
        plant["max_mass_kg"] = cap
        plant.setdefault("life_days", limit)


def market(data, limit):
    """A buyer who pays less for hydrogen than any supply of it asks."""
    item = "h2" if "h2" in data["commodities"] else "hydrogen"
    buyer = {"item": item, "node": list(data["nodes"])[-1], "days": data["horizon_days"]}
    data["demands"]["market"] = buyer | {"amount": limit or MODEST_KG, "price_usd": 0.09}


# The chance of each kind of limit, and the function that sets it.
KINDS = {
    "supplies": (0.85, supplies),
    "required amounts": (0.4, required_amounts),
    "launchers": (0.5, launchers),
    "launcher capacity": (0.15, launcher_capacity),
    "payload": (0.12, vehicle_key("payload_capacity_kg")),
    "tanks": (0.08, vehicle_key("propellant_capacity_kg")),
    "burn": (0.1, vehicle_key("max_burn_kg")),
    "plants": (0.15, plants),
    "market": (0.15, market),
}
