"""Seeded campaigns that are unlike the paper's, for the benchmark."""

from itertools import pairwise, permutations
from typing import Any

import numpy as np

import isru

ENGINES = [(450, {"oxygen": 6, "hydrogen": 1}), (360, {"oxygen": 3.5, "methane": 1}), (320, {"storable": 1})]


def campaign(seed: int, most_windows: int = 20) -> isru.Scenario:
    """A chain of places with some launch windows, and at times a way back, a plant, a launcher or a discount."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def chance(probability: float) -> bool:
        return bool(rng.random() < probability)

    windows, period = int(rng.integers(most_windows // 2, most_windows + 1)), float(rng.choice([90, 182.5, 365]))
    places = ["A", "B", "C"][: 2 + chance(0.35)]

    def every(first: float) -> dict[str, float]:
        return {"first": first, "every": period}

    vehicles = {}
    for number in range(rng.integers(1, 3)):
        isp, mixture = ENGINES[rng.integers(len(ENGINES))]
        dry = between(1500, 7000)
        sizes = {"dry_mass_kg": dry, "propellant_capacity_kg": round(dry * between(5, 11))}
        vehicles[f"v{number}"] = sizes | {"isp_s": isp, "mixture": mixture, "flight_cost_usd": between(1e4, 1e6)}
    fluids = ["oxygen", "hydrogen", "methane", "storable"]
    commodities: dict[str, Any] = {name: {} for name in ("cargo", "spares", "hardware", *fluids)}
    commodities["hydrogen"] = {"boil_off_per_day": 0.001 * chance(0.4)}
    commodities["tank"] = {"holds": fluids[: rng.integers(1, 5)], "capacity_kg_per_kg": between(2, 20)}
    if counted := chance(0.25):
        commodities["cargo"] = {"unit_mass_kg": between(500, 3000)}

    arcs: dict[str, Any] = {"launch": {"from": "Earth", "to": "A", "flight_days": 1, "departs": every(0)}}
    arcs["launch"] |= {"cost_usd_per_kg": between(1000, 10_000), "contained": chance(0.6)}
    if chance(0.2):
        arcs["launch"]["launcher"] = {"capacity_kg": between(15_000, 60_000), "price_usd": between(2e7, 1e8)}
    for step, (here, there) in enumerate(pairwise(places), start=1):
        leg = {"flight_days": 1, "delta_v_km_s": between(0.5, 4) * chance(0.85)}
        arcs[f"{here}_{there}"] = leg | {"from": here, "to": there, "departs": every(step)}
        if chance(0.5):
            arcs[f"{there}_{here}"] = leg | {"from": there, "to": here, "departs": every(10 - step)}

    supplies = {name: {"item": name, "price_usd": between(0.1, 10)} for name in commodities}
    supplies |= {
        name: {"item": name, "price_usd": between(1e7, 1.5e8), "amount": int(rng.integers(2, 5))} for name in vehicles
    }
    wanted = {"cargo": int(rng.integers(1, 5)) if counted else between(300, 12_000)}
    wanted |= {"oxygen": between(300, 4000)} if chance(0.5) else {}
    data = {
        "format": 1,
        "horizon_days": (windows - 1) * period + 10,
        "discount_rate_per_year": 0.08 * chance(0.3),
        "nodes": {"Earth": {"storage": "none"}} | {name: {} for name in places},
        "commodities": commodities,
        "vehicles": vehicles,
        "arcs": arcs,
        "supplies": {name: supply | {"node": "Earth", "days": every(0)} for name, supply in supplies.items()},
        "demands": {
            name: {"item": name, "node": str(rng.choice(places[1:])), "days": every(period + 4), "amount": amount}
            for name, amount in wanted.items()
        },
    }
    if chance(0.6):
        rate = {"slope": between(3, 30), "change": 0.1, "every_kg": 1500}
        price = {"slope": between(3000, 20_000), "change": -0.1, "every_kg": 1500}
        plant = {"built_from": "hardware", "makes": vehicles["v0"]["mixture"], "max_mass_kg": 6000}
        plant |= {"throughput_kg_per_year": rate, "cost_usd": price, "upkeep_kg_per_kg_year": {"spares": 0.05}}
        data |= {"plants": {"plant": plant}, "sites": {"plant": {"plant": "plant", "node": places[-1], "day": 3}}}
    return isru.load(data)


def small_hedge(seed: int, most_windows: int = 6) -> tuple[isru.Scenario, dict[str, Any]]:
    """A campaign of a few windows, and futures that may bring more cargo or a dearer launch."""
    scenario = campaign(seed, most_windows)
    more = {"demands.cargo.amount": 2 * scenario.demands["cargo"].amount}
    dearer = {"arcs.launch.cost_usd_per_kg": 3 * scenario.arcs["launch"].cost_usd_per_kg}
    listed = {
        "as planned": {"probability": 0.5},
        "more cargo": {"probability": 0.3, "set": more},
        "dearer launch": {"probability": 0.2, "set": dearer},
    }
    second_window = scenario.days(scenario.arcs["launch"].departs)[1]
    return scenario, {"format": 1, "known_on_day": second_window, "futures": listed}


def many_small_futures(seed: int) -> tuple[isru.Scenario, dict[str, Any]]:
    """A campaign of two to four windows, and 20 to 30 futures with other demands and launch prices."""
    rng = np.random.default_rng(seed)
    scenario, futures = small_hedge(seed, most_windows=4)
    count = 20 + 2 * (seed % 6)
    futures["futures"] = {}
    for number in range(count):
        more, dearer = rng.uniform(0.7, 1.5, 2)
        changes = {
            "demands.cargo.amount": round(more * scenario.to_dict()["demands"]["cargo"]["amount"]),
            "arcs.launch.cost_usd_per_kg": round(dearer * scenario.arcs["launch"].cost_usd_per_kg),
        }
        futures["futures"][f"future {number}"] = {"probability": f"1/{count}", "set": changes}
    return scenario, futures


def dense_timetable(days: int, nodes: int = 6, seed: int = 0) -> isru.Scenario:
    """Tugs take cargo from the first node to the last, and may fly between any two nodes every ten days.

    One new tug for each delivery is a plan, but there are thousands of flights to choose from.
    """
    rng = np.random.default_rng(seed)
    names = [f"N{number}" for number in range(nodes)]
    height = dict(zip(names, [0, *np.sort(rng.uniform(2.4, 3.9, nodes - 2)), 4.1], strict=True))
    often = {"first": 0, "every": 10}
    arcs = {}
    for here, there in permutations(names, 2):
        delta_v = round(float(abs(height[here] - height[there])) + 0.15, 2)
        leg = {"flight_days": int(rng.choice([10, 20])), "departs": often, "delta_v_km_s": delta_v}
        arcs[f"{here}_{there}"] = leg | {"from": here, "to": there}

    first, last = names[0], names[-1]
    supplies = {
        "tugs": {"item": "tug", "node": first, "days": 0, "price_usd": 120e6},
        "tanks": {"item": "tank", "node": first, "days": 0, "price_usd": 5000},
        "propellant": {"item": "propellant", "node": first, "days": often, "price_usd": 4000},
    }
    demands = {}
    for day in range(40, days + 1, 50):
        cargo = {"item": "cargo", "amount": 1000 * int(rng.integers(4, 11))}
        supplies[f"cargo_{day}"] = cargo | {"node": first, "days": day - 30}
        demands[f"cargo_{day}"] = cargo | {"node": last, "days": day}
    tug = {"dry_mass_kg": 5500, "propellant_capacity_kg": 38_000, "isp_s": 430, "mixture": {"propellant": 1}}
    data = {
        "format": 1,
        "horizon_days": days,
        "nodes": {name: {} for name in names},
        "commodities": {"cargo": {}, "propellant": {}, "tank": {"holds": ["propellant"], "capacity_kg_per_kg": 1.5}},
        "vehicles": {"tug": tug},
        "arcs": arcs,
        "supplies": supplies,
        "demands": demands,
    }
    return isru.load(data)


def wide_network(seed: int) -> isru.Scenario:
    """The paper's case with two more gateways, other demands and prices, and a choice of places for electrolysis."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{rng.uniform(low, high):.3g}")

    reading = "calibrated" if seed % 3 < 2 else "demands_later+launcher_holds_propellant"
    data = isru.paper.case("distributed", setup=True, reading=reading).to_dict()
    arcs, sites = data["arcs"], data["sites"]
    for gateway in ("G1", "G2"):
        data["nodes"][gateway] = data["nodes"]["EML1"]
        sites[f"{gateway}_dwe"] = sites["eml1_dwe"] | {"node": gateway}
        delta_v = {"LEO": between(3.4, 4.2), "GEO": between(1.2, 2.2)}
        delta_v["Moon"] = round(between(5.9, 6.4) - delta_v["LEO"], 2)
        for name in ("leo_eml1", "eml1_leo", "geo_eml1", "eml1_geo", "moon_eml1", "eml1_moon"):
            ends = {end: arcs[name][end].replace("EML1", gateway) for end in ("from", "to")}
            (other,) = set(ends.values()) - {gateway}
            arcs[name.replace("eml1", gateway)] = arcs[name] | ends | {"delta_v_km_s": delta_v[other]}
        arcs[f"{gateway}_eml1"] = arcs["leo_eml1"] | {"from": gateway, "delta_v_km_s": between(0.1, 0.8)}
    if seed % 2:  # each plant may also be built a window later
        later = {name: site for name, site in sites.items() if "existing_kg" not in site}
        sites |= {f"{name}_later": site | {"day": site["day"] + 182.5} for name, site in later.items()}

    for demand in data["demands"].values():
        demand["amount"] = round(demand["amount"] * between(0.6, 1.5))
    data["supplies"]["payload"]["amount"] = None
    data["supplies"]["spacecraft"]["price_usd"] = between(6e7, 2e8)
    arcs["launch"]["cost_usd_per_kg"] = between(2500, 8000)
    return isru.load(data)
