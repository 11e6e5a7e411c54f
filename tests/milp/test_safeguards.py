"""One small test for each numerical safeguard. Each fails if its safeguard is taken out."""

import cvxpy as cp
import numpy as np
import pytest
from builders import cost, hop
from pytest import approx

from isru.errors import Inconclusive
from isru.milp import highs
from isru.milp.integrality import MAX_COEFFICIENT
from isru.milp.objective_scaling import minimise
from isru.milp.program import compile_program
from isru.milp.state import SearchState
from isru.solver.tie_break import minimise_cost_second


def solved(program, method=highs.solve_mip):
    state = SearchState(gap=1e-9)
    minimise(program, method, state)
    assert state.is_optimal()
    program.set_values(state.incumbent)
    return state


def build_or_buy(M, bought_usd=50):
    """100 kg is needed. A plant of any size up to M costs $1,000, and then $1 a kg; bought, a kg costs more."""
    built, made, bought = cp.Variable(boolean=True), cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    program = compile_program(1000 * built + made + bought_usd * bought, [made <= M * built, made + bought >= 100])
    return program, built


def recording(seen):
    """HiGHS, with each program that it is given noted in ``seen``."""
    return lambda program, state: seen.append(program) or highs.solve_mip(program, state)


def tolerant(tolerance):
    """A solver that takes an LP solution for integral if it is within this tolerance, as real ones do."""

    def method(program, state):
        x = highs.solve_lp(program)
        if x is None or np.abs(x - np.round(x))[program.integer].max() > tolerance:
            return highs.solve_mip(program, state)
        state.update_incumbent(x, program.objective(x))
        state.update_bound(program.objective(x))

    return method


def test_rows_and_columns_are_scaled_so_that_a_milligram_is_delivered():
    changes = {"demands.cargo.amount": 1e-6, "arcs.up.delta_v_km_s": 4e-6, "vehicles.tug.propellant_capacity_kg": 1e5}
    assert cost(hop(changes)) == approx(500.001)  # a tug, and the gram of fuel that it burns


def test_a_nearly_integral_solution_is_polished():
    program, built = build_or_buy(M=100.001)  # the LP builds 0.99999 of a plant
    state = solved(program, tolerant(1e-4))
    assert (built.value, state.primal_bound) == (1, approx(1100, rel=1e-12))


def test_an_integer_that_hides_in_the_tolerance_is_branched_on():
    program, built = build_or_buy(M=1e5)  # the LP builds 0.001 of a plant, and rounded to none it costs $5,000
    state = solved(program, tolerant(1e-2))
    assert (built.value, state.dual_bound) == (1, approx(1100))


def test_a_big_m_is_tightened_so_that_the_solver_sees_the_constraint():
    seen = []
    program, built = build_or_buy(M=1e12)
    assert solved(program, recording(seen)).primal_bound == approx(1100)
    last, column = seen[-1], program.columns[built][0]
    assert last.lower[column] < last.upper[column]  # it took no branch to get here
    assert last.column_max()[column] == approx(1.1 * 1100, rel=1e-3)  # $1,100 buys 1,100 kg, and there is a margin


def test_a_big_m_that_cannot_be_tightened_is_hidden_from_the_solver():
    built, made = cp.Variable(boolean=True), cp.Variable(nonneg=True)  # free, so no cost limits it
    seen = []
    program = compile_program(1000 * built, [made <= 1e12 * built, made >= 100])
    assert solved(program, recording(seen)).primal_bound == 1000
    assert max(abs(each.A).max() for each in seen) <= MAX_COEFFICIENT


def test_tiny_costs_are_scaled_up():
    counts = cp.Variable(3, integer=True, nonneg=True)
    program = compile_program(np.array([7e-12, 5e-12, 4e-12]) @ counts, [np.array([5, 4, 3]) @ counts >= 10])
    assert solved(program).primal_bound == approx(13e-12, abs=1e-15)  # 4 + 3 + 3


def test_a_cost_too_high_to_be_paid_is_capped():
    seen = []
    program, _ = build_or_buy(M=500, bought_usd=1e18)
    assert solved(program, recording(seen)).primal_bound == approx(1100)
    assert max(each.cost.max() for each in seen) < 1e7


def test_a_capped_cost_that_is_paid_after_all_is_restored():
    cheap, dear = cp.Variable(integer=True, bounds=[0, 5]), cp.Variable(nonneg=True)
    # The LP relaxation needs none of what is dear, so the first scale caps its cost.
    program = compile_program(cheap + 1e12 * dear, [2 * cheap <= 5, 2 * cheap + dear >= 5])
    assert solved(program).dual_bound == approx(1e12 + 2)


def test_breaking_ties_leaves_alone_an_integer_with_a_big_m():
    built, made = cp.Variable(boolean=True), cp.Variable(nonneg=True)
    idle, spare = cp.Variable(integer=True, bounds=[0, 3]), cp.Variable(nonneg=True)
    program = compile_program(made, [made <= 1e15 * built, made >= 100, spare <= idle])
    x = program.vector({built: 1, made: 100, idle: 3}, 0.0)
    _, x = minimise_cost_second(1000 * built + idle, program, x, SearchState(gap=1e-9))
    program.set_values(x)
    assert (built.value, idle.value) == (1, 0)


def test_a_start_is_rounded_before_highs_sees_it(monkeypatch):
    starts = []
    monkeypatch.setattr(highs, "run_highs_mip", lambda model, options, start, *_: starts.append(start))
    count, kg = cp.Variable(integer=True, bounds=[0, 5]), cp.Variable(bounds=[0, 5])
    program = compile_program(count + kg, [count + kg >= 1])
    state = SearchState(gap=1e-9)
    state.update_incumbent(program.vector({count: 1 - 5e-7, kg: 0.5}, 0.0), 1.5)
    highs.solve_mip(program, state)
    assert starts[0].tolist() == program.vector({count: 1, kg: 0.5}, 0.0).tolist()


def test_a_solution_that_breaks_a_row_and_has_nothing_to_branch_on_is_refused():
    def claims_nothing_is_needed(program, state):
        state.update_incumbent(np.zeros(len(program.cost)), 0.0)
        state.update_bound(0.0)

    count = cp.Variable(integer=True, bounds=[0, 5])
    with pytest.raises(Inconclusive, match="does not survive a second solve"):
        solved(compile_program(count, [count >= 1.5]), claims_nothing_is_needed)
