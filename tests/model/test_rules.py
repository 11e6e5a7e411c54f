"""What a user adds is either honoured or refused, whatever valid cvxpy it is written in."""

import copy
import itertools
import pickle
import subprocess
import sys
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from builders import cost, well
from pytest import approx

import isru
from isru.solver.problem import Problem

AT_200_KG = 34_000  # $4,000 of plant, and 3,000 kg of water at $10


def parameter(value):
    return cp.Parameter(value=value, nonneg=True)


# Each of these makes 200 kg the best mass that the plant may have.
AT_MOST_200 = {
    "abs": lambda kg: cp.abs(kg - 150) <= 50,
    "max": lambda kg: cp.max(cp.hstack([kg, 2 * kg - 300])) <= 200,
    "maximum": lambda kg: cp.maximum(kg, 20) <= 200,
    "minimum": lambda kg: cp.minimum(300 - kg, np.inf) >= 100,
    "norm1": lambda kg: cp.norm1(cp.hstack([kg - 100, kg])) <= 300,
    "norm_inf": lambda kg: cp.norm(cp.hstack([kg, -kg]), "inf") <= 200,
    "pos": lambda kg: cp.pos(kg - 120) <= 80,
    "cummax": lambda kg: cp.cummax(cp.hstack([kg, kg / 2])) <= 200,
    "sum_largest": lambda kg: cp.sum_largest(cp.hstack([kg, 2 * kg, 3 * kg]), 2) <= 1000,
    "finite set": lambda kg: cp.FiniteSet(kg, [0, 70, 200]),
    "a parameter squared": lambda kg: kg <= 50 * (1 + parameter(1)) ** 2,
    "its root": lambda kg: kg * cp.sqrt(parameter(4)) <= 400,
    "its exponential": lambda kg: kg <= 100 * cp.exp(parameter(np.log(2))),
    "as an exponent": lambda kg: kg <= 25 * cp.power(parameter(2), parameter(3)),
    "as a divisor": lambda kg: kg / (1 + parameter(1)) ** 2 <= 50,
    "times abs": lambda kg: parameter(2) ** 2 * cp.abs(kg) <= 800,
    "as a bound": lambda kg: kg == cp.Variable(bounds=[0, parameter(200)]),
    "two parameters": lambda kg: parameter(2) * parameter(3) * kg <= 1200,
    "a function of a number": lambda kg: kg <= 200 * cp.log(np.e),
    "a first power": lambda kg: kg**1 <= 200,
}


@pytest.mark.filterwarnings("ignore:(?s).*(not DPP|order of the flatten)")
@pytest.mark.parametrize("name", AT_MOST_200)
def test_linear_constraints_in_other_words(name):
    model = isru.Model(well())
    model.constraints += [AT_MOST_200[name](model.plant_mass_kg("well"))]
    assert cost(model) == approx(AT_200_KG)
    assert model.problem().solve(solver="HIGHS") == approx(AT_200_KG)


def test_a_function_of_a_parameter_follows_it():
    model, rate = isru.Model(well()), parameter(1)
    model.constraints += [model.plant_mass_kg("well") <= 50 * (1 + rate) ** 2]
    problem = model.problem()
    assert problem.solve(solver="HIGHS") == approx(AT_200_KG)
    rate.value = 0
    assert (cost(model), problem.solve(solver="HIGHS")) == approx((46_000, 46_000))


@pytest.mark.parametrize("formulation", ["plain", "tuned"])
@pytest.mark.parametrize(
    ("objective", "value", "usd"),
    [
        (lambda usd, kg: cp.abs(kg - 200), 0, AT_200_KG),
        (lambda usd, kg: cp.Minimize(cp.maximum(kg, 200)), 200, AT_200_KG),
        (lambda usd, kg: usd + 100 * cp.pos(kg - 200), AT_200_KG, AT_200_KG),
        (lambda usd, kg: usd + cp.norm1(cp.hstack([kg, kg - 600])), 10_600, 10_000),
        (lambda usd, kg: usd / (1 + parameter(1)) ** 2, 2500, 10_000),
    ],
)
def test_convex_objectives(objective, value, usd, formulation):
    model = isru.Model(well())
    plan = isru.solve(model, minimise=objective(model.cost_usd, model.plant_mass_kg("well")), formulation=formulation)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert (plan.objective.value, plan.total_cost_usd) == approx((value, usd), abs=1e-4)


@pytest.mark.parametrize("factor", [1e-300, 1e-30, 1e-15, 1e-9, 1e15, 1e30, 1e300])
def test_a_constraint_in_any_units_is_honoured_or_named(factor):
    model = isru.Model(well())
    model.constraints += [factor * model.plant_mass_kg("well") <= factor * 200]
    try:
        assert isru.solve(model).total_cost_usd == approx(AT_200_KG)
    except (isru.InputError, isru.AuditError) as error:
        assert "added constraint 1" in str(error)
        assert not 1e-12 < factor < 1e20


def test_a_constraint_that_the_solver_never_saw_is_named(monkeypatch):
    compiled = Problem.compile

    def without_rules(problem, *arguments):
        return compiled(replace(problem, constraints=problem.frameworks[0].constraints), *arguments)

    monkeypatch.setattr(Problem, "compile", without_rules)
    model = isru.Model(well())
    kg = model.plant_mass_kg("well")
    model.constraints += [kg <= 500, (kg <= 499.99).set_label("cap")]
    with pytest.raises(isru.AuditError, match=r"audit:\nadded constraint 2 \(cap\): is violated by 0.01;[^\n]*$"):
        isru.solve(model)


def test_constraints_that_can_be_read_only_once():
    model = isru.Model(well())
    model.constraints = itertools.chain(model.constraints, [model.plant_mass_kg("well") <= 200])
    assert cost(model) == approx(AT_200_KG)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_solved_model_is_its_own(duplicate):
    model = isru.Model(well())
    model.constraints += [model.plant_mass_kg("well") <= 300]
    assert cost(model) == approx(26_000)
    other = duplicate(model)
    other.constraints += [other.plant_mass_kg("well") <= 200]
    assert (cost(other), cost(model)) == approx((AT_200_KG, 26_000))
    other.constraints += [model.plant_mass_kg("well") <= 100]
    with pytest.raises(isru.InputError, match="another Model"):
        isru.solve(other)


@pytest.mark.extended
def test_a_model_in_another_process():
    pickled = subprocess.check_output(
        [sys.executable, "-c", "import isru, pickle; print(pickle.dumps(isru.Model(isru.example('well'))).hex())"]
    )
    script = """
import pickle, cvxpy as cp, isru
early = [cp.Variable(boolean=True) for _ in range(40)]
model = pickle.loads(bytes.fromhex(input()))
late = [cp.Variable(boolean=True) for _ in range(40)]
model.constraints += [model.plant_mass_kg("well") <= 1000 * permit for permit in late]
print(round(isru.solve(model, minimise=model.cost_usd + sum(late)).objective.value))
isru.solve(model, minimise=model.cost_usd + sum(early))
"""
    done = subprocess.run([sys.executable, "-c", script], input=pickled, capture_output=True)
    assert int(done.stdout) == 3040
    assert b"InputError: minimise: has a variable or parameter that cvxpy cannot tell from another" in done.stderr
