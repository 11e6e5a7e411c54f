"""Seeded random campaigns, as plain data."""

import os

import numpy as np
import pytest


def draws(*seeds, infeasible=()):
    """Runs a slow test on these quick seeds; or on the first ISRU_DRAWS of all seeds, if that is set.

    A named seed must give a plan, unless it is named as ``infeasible``. ``conftest.py`` checks that, so that no test
    compares one None with another by accident.
    """
    if "ISRU_DRAWS" in os.environ:
        cases = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(int(os.environ["ISRU_DRAWS"]))]
    else:
        cases = [
            pytest.param(seed, marks=[pytest.mark.slow, pytest.mark.seeded(has_plan=seed not in infeasible)])
            for seed in (*seeds, *infeasible)
        ]
    return pytest.mark.parametrize("seed", cases)


def random_campaign(seed):
    """A three-node campaign as plain data, using most of the format. Some seeds are infeasible."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def between(low, high):
        return round(float(rng.uniform(low, high)), 4)

    def curve(end, start, rise):
        x = [0, between(0.2, 0.45) * end, between(0.55, 0.8) * end, end]
        return np.column_stack([x, np.cumsum([start, *rng.uniform(0.1, 1, 3) * rise])]).tolist()

    def every(first):
        return {"first": first, "every": 100}

    tug = {"isp_s": between(380, 450), "mixture": {"ox": 5, "h2": 1}, "flight_cost_usd": between(0, 500)}
    fixed = {"dry_mass_kg": between(800, 1500), "propellant_capacity_kg": between(4000, 9000)}
    designed = {"design": {"dry_mass_kg": curve(9000, 400, 600), "cost_usd": curve(2300, 500, 3000)}}
    vehicles = {"tug": tug | pick(fixed, fixed, designed)}
    if pick(True, False):
        vehicles["hopper"] = fixed | {"isp_s": 350, "mixture": {"ox": 3, "ch4": 1}, "uses_kg_per_flight": {"food": 9}}
    if pick(True, False, False):
        vehicles = {name: v | {"payload_capacity_kg": between(1500, 4000)} for name, v in vehicles.items()}
    prices = {"ox": 1, "h2": 4, "ch4": 2, "cargo": 0, "kit": 1, "food": 2, "tank": 2, "crew": 0}
    supplies = {k: {"item": k, "node": "home", "days": every(0), "price_usd": v} for k, v in prices.items()}
    supplies |= {k: {"item": k, "node": "home", "days": every(0), "amount": 2, "price_usd": 6000} for k in vehicles}
    return {
        "format": 1,
        "horizon_days": 204,
        "nodes": {
            "home": {"storage": "none"},
            "orbit": {"storage": pick("tanks", "aboard", "free", "none")},
            "moon": {"storage": pick("tanks", "tanks", "aboard", "free")},
        },
        "commodities": {name: {} for name in prices}
        | {
            "h2": {"boil_off_per_day": pick(0, 0.002)},
            "crew": {"unit_mass_kg": 90, "uses_kg_per_day": {"food": 3}},
            "tank": {"holds": pick(["ox"], ["ox", "h2"], ["h2", "ch4"]), "capacity_kg_per_kg": between(2, 20)},
        },
        "vehicles": vehicles,
        "arcs": {
            "launch": {"from": "home", "to": "orbit", "flight_days": 1, "departs": every(0)}
            | {"cost_usd_per_kg": between(2, 20), "contained": pick(True, False)},
            "down": {
                "from": "orbit",
                "to": "moon",
                "flight_days": 1,
                "departs": every(1),
                "delta_v_km_s": between(1, 3.5),
            },
            "up": {
                "from": "moon",
                "to": "orbit",
                "flight_days": 2,
                "departs": every(99),
                "delta_v_km_s": between(1, 3),
            },
        },
        "plants": {
            "still": {"built_from": "kit", "makes": {"ox": 8, "h2": 1}, "max_mass_kg": 900}
            | {"throughput_kg_per_year": curve(900, 0, 30_000), "cost_usd": curve(900, pick(0, 2000), 4000)}
            | {"upkeep_kg_per_kg_year": {"food": pick(0, 0.1)}}
        },
        "sites": {"still": {"plant": "still", "node": "moon", "day": 2} | pick({}, {}, {"min_mass_kg": 200})},
        "supplies": supplies,
        "demands": {
            "cargo": {"item": "cargo", "node": "moon", "days": every(2), "amount": between(300, 4000)},
            "crew": {"item": "crew", "node": "moon", "days": 102, "amount": pick(1, 3)},
            "ox": {"item": "ox", "node": "orbit", "days": 201, "amount": between(100, 3000)},
        },
    }


def troubled_campaign(seed):
    """The same, with water that one plant mines and another splits, boil-off, and an outage of each site."""
    data, rng = random_campaign(seed), np.random.default_rng([seed, 1])
    still = data["plants"]["still"]
    data["commodities"] |= {"water": {"boil_off_per_day": rng.choice([0, 0.003])}}
    data["commodities"]["ox"] = {"boil_off_per_day": rng.choice([0, 0.001, 0.01])}
    data["plants"] = {"still": still | {"takes": {"water": 9}}, "mine": still | {"makes": {"water": 1}}}
    data["sites"]["mine"] = {"plant": "mine", "node": "moon", "day": 2} | [{}, {"existing_kg": 500}][rng.integers(2)]
    data["demands"]["air"] = {
        "item": "ox",
        "node": "moon",
        "days": [102, 202],
        "amount": rng.integers(200, 3000).item(),
    }
    if "design" in data["vehicles"]["tug"]:
        data["supplies"]["tug"] |= {"days": 0, "amount": 3}  # fewer choices, since sizing is slow to prove
    data["outages"] = {}
    for site in data["sites"]:
        first, last = sorted(rng.choice(np.arange(3, 200), 2, replace=False).tolist())
        data["outages"][site] = {"site": site, "from_day": first, "to_day": last, "level": rng.choice([0, 0, 0.4])}
    return data


def in_other_units(data, mass=1.0, money=1.0):
    """The campaign with every mass and every sum of money multiplied. Its cost is multiplied by ``money``."""
    counted = {"crew", *data["vehicles"]}
    curves = {"throughput_kg_per_year": (mass, mass), "dry_mass_kg": (mass, mass), "cost_usd": (mass, money)}
    curves["operating_usd_per_year"] = (mass, money)
    sums = ("flight_cost_usd", "development_usd")

    def convert(key, value, entry):
        per_unit = entry.get("item") in counted
        if key in curves and isinstance(value, list):
            return (np.array(value) * curves[key]).tolist()
        if key in ("uses_kg_per_day", "uses_kg_per_flight"):
            return {item: amount * mass for item, amount in value.items()}
        if isinstance(value, dict):
            return {inner: convert(inner, child, value) for inner, child in value.items()}
        if key == "amount":
            return value if per_unit else value * mass
        if "usd" in key:
            return value * money if per_unit or key in sums or "capacity_kg" in entry else value * money / mass
        return value * mass if key.endswith("_kg") and key != "capacity_kg_per_kg" else value

    return convert("", data, {})


def output_in_tanks(data):
    """The campaign with plants that hold none of their output."""
    return data | {"nodes": {name: node | {"plants_hold_output": False} for name, node in data["nodes"].items()}}
