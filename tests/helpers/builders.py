"""Small scenarios for tests, with numbers that can be worked on paper."""

import io
import json
import math
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import isru
from isru import cli
from isru.examples import path_of

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
ISRU = str(Path(sys.executable).with_name("isru"))
HALVING = 4 * math.log(2)  # with Isp 400 s and g0 10, this delta-v burns half the departure mass


def run(*arguments, cwd="."):
    """Run the command in this process, which is ten times as quick as ``run_program``."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err), warnings.catch_warnings():
        warnings.simplefilter("default", isru.InputWarning)
        warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=err)
        code = cli.run(list(map(str, arguments)))
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), err.getvalue())


def run_program(*arguments, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run([ISRU, *map(str, arguments)], text=True, **streams | options)


def without_remedies():
    """The search for a remedy takes seconds, which is wasted where only the cost is wanted."""
    return patch("isru.diagnosis.explain.REMEDY_SECONDS", 0)


def cost(scenario, **options):
    with without_remedies():
        plan = isru.solve(scenario, gap=1e-9, **options)
    assert plan.status in ("optimal", "infeasible")
    assert not any("failed" in warning for warning in plan.warnings)  # a fallback must not hide a broken search
    return plan.total_cost_usd


def hop(changes=None):
    """A 1000 kg tug ($500) takes 2000 kg from A to B, burning 3000 kg of fuel at $1: $3,500."""
    data = {
        "format": 1,
        "horizon_days": 10,
        "g0_m_s2": 10,
        "nodes": {"A": {}, "B": {}},
        "commodities": {"cargo": {}, "fuel": {}},
        "vehicles": {
            "tug": {"dry_mass_kg": 1000, "propellant_capacity_kg": 4000, "isp_s": 400, "mixture": {"fuel": 1}}
        },
        "arcs": {"up": {"from": "A", "to": "B", "flight_days": 1, "departs": 0, "delta_v_km_s": HALVING}},
        "supplies": {
            "tug": {"item": "tug", "node": "A", "days": 0, "amount": 3, "price_usd": 500},
            "cargo": {"item": "cargo", "node": "A", "days": 0},
            "fuel": {"item": "fuel", "node": "A", "days": 0, "price_usd": 1},
        },
        "demands": {"cargo": {"item": "cargo", "node": "B", "days": 1, "amount": 2000}},
    }
    return isru.load(data, changes)


def well(changes=None):
    """5000 kg of water is needed in a year, at $10; a plant makes 10 kg per kg and costs $20 per kg: $10,000."""
    plant = {
        "built_from": "kit",
        "makes": {"water": 1},
        "throughput_kg_per_year": [[0, 0], [1000, 10_000]],
        "cost_usd": [[0, 0], [1000, 20_000]],
        "max_mass_kg": 1000,
    }
    data = {
        "format": 1,
        "horizon_days": 365,
        "nodes": {"base": {}},
        "commodities": {"kit": {}, "water": {}, "spares": {}},
        "vehicles": {},
        "arcs": {},
        "plants": {"well": plant},
        "sites": {"well": {"plant": "well", "node": "base", "day": 0}},
        "supplies": {
            "kit": {"item": "kit", "node": "base", "days": 0},
            "spares": {"item": "spares", "node": "base", "days": 0, "price_usd": 30},
            "water": {"item": "water", "node": "base", "days": 365, "price_usd": 10},
        },
        "demands": {"water": {"item": "water", "node": "base", "days": 365, "amount": 5000}},
    }
    return isru.load(data, changes)


def deliveries(count, on_offer=100):
    """100 kg of food is bought for $1 a kg, and shipped for $1 a kg, on each of many days."""

    def daily(first):
        return {"first": first, "every": 1, "last": first + count - 1}

    data = {
        "format": 1,
        "horizon_days": count,
        "nodes": {"A": {}, "B": {}},
        "commodities": {"food": {}},
        "arcs": {"trip": {"from": "A", "to": "B", "flight_days": 1, "departs": daily(0), "cost_usd_per_kg": 1}},
        "supplies": {"food": {"item": "food", "node": "A", "days": daily(0), "price_usd": 1, "amount": on_offer}},
        "demands": {"food": {"item": "food", "node": "B", "days": daily(1), "amount": 100}},
    }
    return isru.load(data)


def either(known_on_day, changes, probability=0.5):
    """Futures in which the scenario stays as it is ("same"), or has these changes ("other")."""
    listed = {"same": {"probability": 1 - probability}, "other": {"probability": probability, "set": changes}}
    return {"format": 1, "known_on_day": known_on_day, "futures": listed}


def expected_cost(scenario, futures, **options):
    with without_remedies():
        hedged = isru.hedge(scenario, futures, gap=1e-9, **options)
    assert hedged.status in ("optimal", "infeasible")
    assert not any("failed" in warning for warning in hedged.warnings)
    return hedged.total_cost_usd


TENTH = {"discount_rate_per_year": 0.1}
HALF = {"demands.water.amount": 2500}
LIGHT = {"demands.cargo.amount": 1000}
WELL, WELL_FUTURES = path_of("well"), path_of("well", futures=True)
DESIGN = {"dry_mass_kg": [[0, 500], [10_000, 2500]], "cost_usd": [[0, 100], [2500, 2600]]}
SIZED = {"vehicles.tug.dry_mass_kg": None, "vehicles.tug.propellant_capacity_kg": None, "vehicles.tug.design": DESIGN}
# A 200 kg probe that must reach B and may not fly there. The fee and the spares are for its own flights.
FERRY = {
    "commodities.spares": {},
    "supplies.spares": {"item": "spares", "node": "A", "days": 0, "price_usd": 9},
    "vehicles.probe": {"dry_mass_kg": 200, "propellant_capacity_kg": 900, "isp_s": 300, "mixture": {"fuel": 1}}
    | {"flight_cost_usd": 77, "uses_kg_per_flight": {"spares": 5}},
    "supplies.probe": {"item": "probe", "node": "A", "days": 0, "amount": 1},
    "demands.probe": {"item": "probe", "node": "B", "days": 1, "amount": 1},
    "arcs.up.vehicles": ["tug"],
    "arcs.up.carries": ["probe"],
}
LAUNCH = {"arcs.up.launcher": {"capacity_kg": 2500, "price_usd": 100}}
# The well's water is wanted at $5 and cannot be bought: 500 kg of plant, for $10,000, earns $25,000.
SALE = {"supplies.water": None, "demands.water.price_usd": 5}
