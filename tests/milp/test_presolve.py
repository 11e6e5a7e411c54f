"""Presolve and compiling in batches change no program, and their work grows with its size alone."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from builders import FERRY, LAUNCH, SIZED, hop
from pytest import approx
from scipy import sparse

import isru
from isru.milp import highs, presolve
from isru.milp.deadline import Deadline
from isru.milp.program import compile_program


def chain(length):
    """Stock that can only fall and starts at nothing, beside one row that holds all of it."""
    stock, other = cp.Variable(length, nonneg=True), cp.Variable(nonneg=True)
    rows = [stock[0] <= 0, stock[1:] <= stock[:-1], cp.sum(stock) + other >= 1]
    return compile_program(other - cp.sum(stock), rows)


def test_a_long_chain_is_removed_in_linear_work(monkeypatch):
    entries, read = presolve._entries, []

    def count(matrix, chosen):
        found = entries(matrix, chosen)
        read.append(len(found[0]))
        return found

    monkeypatch.setattr(presolve, "_entries", count)
    program = chain(1000)
    smaller, _, _ = program.presolve()
    assert smaller.A.shape == (1, 1)
    assert sum(read) < 5 * program.A.nnz


def test_presolve_keeps_the_optimum_of_random_programs():
    rng, removed = np.random.default_rng(0), 0
    x = cp.Variable(12, bounds=[0, 3])
    blank = compile_program(cp.sum(x), [])
    for _ in range(200):
        A = rng.integers(-2, 3, (8, 13)) * (rng.random((8, 13)) < 0.2)
        rhs = rng.choice([0.0, 0.0, 2.0, 9.0], 8)
        program = replace(
            blank,
            cost=rng.integers(-1, 3, 13).astype(float),
            A=sparse.csc_array(A.astype(float)),
            row_lower=np.where((rng.random(8) < 0.2) & (rhs == 0), 0.0, -np.inf),
            row_upper=rhs,
        )
        whole = highs.Relaxation(program, Deadline())
        assert whole.solve() == highs.ModelStatus.kOptimal
        found = highs.solve_lp(program)
        assert program.objective(found) == approx(program.objective(whole.solution()), abs=1e-7)
        assert not program.violated_rows(found).any()
        removed += (~program.presolve()[1]).sum()
    assert removed > 1000


@pytest.mark.parametrize("batch", [1, 4])
def test_compiling_in_batches_gives_the_same_optimum(batch, monkeypatch):
    model = isru.Model(hop(SIZED | FERRY | LAUNCH))
    model.constraints += [cp.abs(model.drawn("cargo") - 2300) <= 100]
    expected = model.problem().solve(solver="HIGHS", mip_rel_gap=1e-9)
    monkeypatch.setattr("isru.milp.program.BATCH_CONSTRAINTS", batch)
    monkeypatch.setattr("isru.milp.program.BATCH_TERMS", batch)
    assert isru.solve(model, gap=1e-9).total_cost_usd == approx(expected)
    plan = isru.solve(model, gap=1e-9, minimise=model.cost_usd + cp.abs(model.launchers() - 9) + 5)
    assert plan.objective.value == approx(expected + 9 - plan.launchers["launchers"].sum() + 5)
