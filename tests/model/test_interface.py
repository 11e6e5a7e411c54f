"""``isru.Model``: rows and objectives that a user adds."""

import json

import cvxpy as cp
import numpy as np
import pytest
from builders import SIZED, hop, run, well
from campaigns import draws, troubled_campaign
from pytest import approx
from searches import use

import isru

both = pytest.mark.parametrize("formulation", ["plain", "tuned"])


def test_the_problem_gives_the_optimum_in_dollars():
    for scenario, expected in ((hop(), 3500), (well(), 10_000), (hop(SIZED), 4850)):
        assert isru.Model(scenario).problem().solve(solver="HIGHS") == approx(expected)


def test_quantities_are_in_kg_and_units():
    windows = {"arcs.up.departs": [0, 4], "demands.more": {"item": "fuel", "node": "A", "days": 9, "amount": 70}}
    model = isru.Model(hop(windows | {"nodes.A.storage": "free"}))
    plan = isru.solve(model)
    assert model.cost_usd.value == approx(plan.total_cost_usd) == 3570
    assert (model.drawn("tug").value, model.drawn("fuel", supply="fuel", node="A", days=0).value) == approx((1, 3070))
    assert model.drawn("fuel", days=(1, 9)).value == model.drawn("fuel", node="B").value == 0
    assert model.flown("cargo").value == model.flown("cargo", arc="up", days=(0, 0)).value == approx(2000)
    assert model.flown("cargo", days=(0.5, 4)).value == 0
    assert model.stock("fuel", "A", 4).value == approx(70)

    model = isru.Model(well({"plants.well.makes": {"water": 4, "spares": 1}}))
    isru.solve(model)
    assert (model.plant_mass_kg("well").value, model.built("well").value) == approx((625, 1))
    assert (model.produced("well").value, model.produced("well", "water", days=365).value) == approx((6250, 5000))


@both
def test_a_cap_on_a_plant(formulation):
    model = isru.Model(well())
    model.constraints += [model.plant_mass_kg("well") <= 200]
    plan = isru.solve(model, formulation=formulation)
    assert (plan.total_cost_usd, plan.lower_bound_usd) == approx((4000 + 30_000, 34_000), rel=1e-4)


@both
def test_spare_vehicles_may_be_bought_and_thrown_away(formulation):
    model = isru.Model(hop({"supplies.cargo.days": [0, 5]}))
    model.constraints += [model.drawn("tug") >= 3, model.flown("tug") <= 1, model.stock("tug", "A", 0) == 0]
    plan = isru.solve(model, formulation=formulation)
    assert (plan.total_cost_usd, plan.vehicles["drawn"].item()) == (approx(4500), 3)


def test_a_plant_that_a_rule_demands_is_reported_as_built():
    model = isru.Model(well({"supplies.water.price_usd": 0}))
    assert not isru.solve(model, minimise=model.plant_mass_kg("well")).plants["built"].item()
    model.constraints += [model.built("well") == 1]
    assert isru.solve(model).plants["built"].item()


def test_variables_of_the_users_own():
    # Plants come in modules of 150 kg: four cost $12,000, and three need 500 kg of water, $14,000.
    model, modules, grid = isru.Model(well()), cp.Variable(integer=True), cp.Variable((2, 3))
    model.constraints += [model.plant_mass_kg("well") == 150 * modules, grid == modules * np.arange(6).reshape(2, 3)]
    assert isru.solve(model).total_cost_usd == approx(12_000)
    assert grid.value == approx(4 * np.arange(6).reshape(2, 3))


@pytest.mark.parametrize("M", [1e4, 1e9, 1e14])
def test_a_big_m_of_the_users_own(M):
    model, licence = isru.Model(well()), cp.Variable(boolean=True)
    model.constraints += [model.plant_mass_kg("well") <= M * licence]
    for fee, best in ((30_000, 40_000), (45_000, 50_000)):
        assert isru.solve(model, minimise=model.cost_usd + fee * licence).objective.value == approx(best)


def test_another_objective(tmp_path):
    model = isru.Model(well())
    model.constraints += [model.cost_usd <= 18_000]
    least = isru.solve(model, minimise=model.plant_mass_kg("well"))
    assert (least.objective.value, least.total_cost_usd, least.lower_bound_usd) == (approx(400), approx(18_000), None)
    most = isru.solve(model, minimise=-model.plant_mass_kg("well"))
    assert (most.status, most.objective.value, most.objective.lower_bound) == ("optimal", approx(-900), approx(-900))
    assert most.gap <= 1e-4
    assert "the status and gap are of this objective, not of the cost" in str(most)

    isru.save_plan(most, tmp_path, figures=False)
    assert isru.load_plan(tmp_path) == most
    assert json.loads((tmp_path / "summary.json").read_text())["added_rules"] == 1
    assert run("audit", tmp_path).returncode == 0


def test_ties_in_another_objective_go_to_the_cheaper_plan():
    model = isru.Model(well())
    assert isru.solve(model, minimise=model.drawn("spares")).total_cost_usd == approx(10_000)


def test_an_objective_with_no_least_value():
    model = isru.Model(hop())
    with pytest.raises(isru.InputError, match="no least value"):
        isru.solve(model, minimise=-model.drawn("fuel"))
    model.constraints += [model.drawn("tug") == 0]
    assert isru.solve(model, minimise=-model.drawn("fuel")).status == "infeasible"


def test_the_rules_to_blame_are_named():
    model = isru.Model(well())
    model.constraints += [model.drawn("water") <= 10, model.drawn("spares") <= 1, model.plant_mass_kg("well") <= 9]
    plan = isru.solve(model)
    assert (plan.status, plan.shortfalls) == ("infeasible", ())
    assert "added constraints 1, 3 together" in plan.causes[0]
    assert model.drawn("water").value is None

    model = isru.Model(hop({"supplies.cargo": None}))
    model.constraints += [model.drawn("tug") <= 2]
    plan = isru.solve(model)
    assert plan.shortfalls[0].item == "cargo"
    assert "even if the added constraints are left out" in plan.causes[-1]


@pytest.mark.parametrize(
    ("rule", "status"),
    [
        (lambda model: sum([]) <= 4, "optimal"),
        (lambda model: sum([]) >= 4, "infeasible"),
        (lambda model: model.drawn("tug") <= np.inf, "optimal"),
        (lambda model: model.drawn("tug") >= np.inf, "infeasible"),
        (lambda model: model.drawn("tug") == np.inf, "infeasible"),
        (lambda model: model.flown("tug", days=(5, 9)) >= 1, "infeasible"),
        (lambda model: model.drawn("tug") == cp.Variable(integer=True, bounds=[1.2, 1.8]), "infeasible"),
    ],
)
def test_rules_at_the_edge(rule, status):
    model = isru.Model(hop())
    model.constraints += [rule(model)]
    assert isru.solve(model).status == status


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: model.drawn("tugg"), "did you mean 'tug'"),
        (lambda model: model.flown("tug", arc="upp"), "did you mean 'up'"),
        (lambda model: model.built("well"), "unknown site 'well'; there are none"),
        (lambda model: model.flown("tug", days=(4, 2)), "before the first"),
        (lambda model: model.flown("tug", days="soon"), "days: expected a number or a time .*, got 'soon'"),
        (lambda model: model.stock("fuel", "A", 3), "nearest start on day 0"),
        (lambda model: isru.solve(model, minimise=cp.square(model.cost_usd)), "minimise: is not linear"),
        (lambda model: isru.solve(model, minimise=-cp.abs(model.cost_usd)), "minimise: is not linear, and not convex"),
        (lambda model: isru.solve(model, minimise=np.inf * model.drawn("tug")), "minimise: has a coefficient"),
        (lambda model: isru.solve(model, minimise=model.cost_usd - np.inf), "minimise: has a term that is infinite"),
        (lambda model: model.flown("tug", days=(0, 10**400)), "too large"),
        (lambda model: model.flown("tug", riding="yes"), "riding: must be True"),
        (lambda model: isru.solve(model, minimise="mass"), "must be one cvxpy expression"),
        (lambda model: isru.solve(model.scenario, minimise=model.cost_usd), "needs the Model"),
        (lambda model: isru.Model("hop.yaml"), "needs a Scenario"),
    ],
)
def test_bad_requests(ask, message):
    with pytest.raises(isru.InputError, match=message):
        ask(isru.Model(hop({"supplies.cargo.days": [0, 5]})))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda model: model.drawn("tug") * model.drawn("fuel") <= 9, "added constraint 1: is not linear"),
        (lambda model: cp.abs(model.drawn("tug") - 2) >= 1, "is not linear, and not convex"),
        (lambda model: cp.square(model.drawn("tug")) <= 4, "only piecewise-linear"),
        (
            lambda model: model.drawn("tug") <= np.inf * cp.Variable(boolean=True),
            "added constraint 1: has a coefficient",
        ),
        (lambda model: (model.drawn("tug") / cp.Parameter(value=0) <= 1).set_label("cap"), r"1 \(cap\): .* by zero"),
        (lambda model: np.array([1, np.inf]) @ cp.Variable(2) <= 1, "infinite"),
        (lambda model: cp.abs(cp.Parameter(value=np.inf) * model.drawn("tug")) <= 1, "infinite"),
        (lambda model: 1e200 * (1e200 * model.drawn("tug")) <= 1, "infinite"),
        (lambda model: model.drawn("tug") + np.inf <= np.inf, "infinite"),
        (lambda model: model.drawn("tug") <= cp.sqrt(cp.Parameter(value=-1)), "added constraint 1"),
        (lambda model: cp.SOC(model.drawn("tug"), cp.Variable(2)), "is not linear"),
        (lambda model: model.drawn("tug"), "must be a cvxpy constraint"),
        (lambda model: model.drawn("tug") <= cp.Parameter(), "with no value"),
        (lambda model: model.drawn("tug") <= np.nan, "NaN"),
        (lambda model: isru.Model(hop()).drawn("tug") <= 0, "another Model"),
    ],
)
def test_bad_rules(rule, message):
    model = isru.Model(hop())
    model.constraints += [rule(model)]
    for attempt in (model.problem, lambda: isru.solve(model)):
        with pytest.raises(isru.InputError, match=message):
            attempt()


def test_the_models_own_rows_must_stay():
    model = isru.Model(hop())
    model.constraints = [model.drawn("tug") <= 2]
    with pytest.raises(isru.InputError, match="own constraints are gone"):
        isru.solve(model)


def random_rules(model, rng):
    """Rules that a speed-up might not expect: idle vehicles, waste, and variables with no day."""
    either, batches, peak = cp.Variable(boolean=True), cp.Variable(integer=True), cp.Variable()
    rules = [
        [model.drawn("tug") >= rng.integers(2, 6)],
        [model.drawn("tug") - model.flown("tug", arc="launch") >= 1],
        [model.flown("tug", arc="up") >= 1],
        [model.stock("tug", "moon", 2) == 0, model.stock("tug", "moon", 102) <= 1],
        [2 * model.stock("tug", "moon", 2) >= 1, model.stock("tug", "moon", 102) <= 1.5],
        [model.drawn("ox") >= rng.uniform(1e4, 5e4)],
        [model.produced("mine") >= rng.uniform(1e3, 1e4)],
        [model.flown("cargo", days=(0, 50)) >= model.flown("cargo", days=(51, 204))],
        [model.plant_mass_kg("still") <= 900 * either, model.drawn("tug") <= 6 - 4 * either],
        [model.drawn("h2") == 700 * batches],
        [model.built("still") + model.built("mine") == rng.integers(1, 3)],
        [model.flown("ox", days=day) <= peak for day in (0, 100, 200)] + [peak <= model.drawn("ox") / 2],
        [model.cost_usd >= rng.uniform(1e5, 1e6)],
    ]
    return [row for chosen in rng.choice(len(rules), 3, replace=False) for row in rules[chosen]]


@draws(0, 1, 3, 5, 6, 7, infeasible=[8])
def test_generated_rules_against_cvxpy(seed, monkeypatch):
    use(monkeypatch, seed)
    model, rng = isru.Model(isru.load(troubled_campaign(seed))), np.random.default_rng(seed)
    model.constraints += (rules := random_rules(model, rng))
    objective = model.cost_usd if seed % 2 else model.cost_usd / 100 - 20 * model.plant_mass_kg("still")
    plan = isru.solve(model, gap=1e-7, minimise=objective)
    assert not any("failed" in warning for warning in plan.warnings)
    assert not plan.found or max(np.max(rule.violation()) for rule in rules) < 1e-3

    problem = cp.Problem(cp.Minimize(objective), model.problem().constraints)
    problem.solve(solver="HIGHS", mip_rel_gap=1e-8, mip_feasibility_tolerance=1e-8)
    assert plan.status == problem.status
    if plan.found:
        assert (plan.total_cost_usd if seed % 2 else plan.objective.value) == approx(problem.value, rel=1e-6, abs=1e-3)
