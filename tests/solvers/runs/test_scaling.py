"""Entries that are negligible, and rows that say nothing, change neither the units nor the answer."""

import numpy as np
import pytest
from scipy import sparse

from benchmarks.applications.disturbed import disturbed
from solvers import Formula, QuadraticProgram, solve
from solvers.analysis.branch import branch
from solvers.methods import MAIN_METHODS, METHODS
from solvers.numerics.arrays import rescaled
from solvers.runs.driver import complete
from solvers.runs.natural_units import natural_units
from solvers.runs.record import Record


def sparse_program(seed, n=200):
    rng = np.random.default_rng(seed)
    G = sparse.random_array((n, n), density=3 / n, rng=rng, format="csr") + sparse.eye_array(n, format="csr")
    return QuadraticProgram(q=-rng.uniform(1, 2, n), G=G, h=rng.uniform(1, 2, n), lb=0)


@pytest.mark.parametrize("seed", range(4))
def test_negligible_entries_have_no_say(seed):
    problem = sparse_program(seed)
    other = disturbed(problem, seed)
    assert natural_units(other.program).lengths == pytest.approx(natural_units(problem.program).lengths, rel=1e-9)
    for method in ("mehrotra", "simplex"):
        assert solve(other, method).objective == pytest.approx(solve(problem).objective, rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_problem_gets_the_same_lengths_in_odd_units(seed):
    problem, rng = sparse_program(seed), np.random.default_rng(seed)
    units, rows = 10 ** rng.uniform(-5, 5, (2, problem.n))
    odd = QuadraticProgram(q=problem.q * units, G=rescaled(problem.G, rows, units), h=rows * problem.h, lb=0)
    ratios = natural_units(odd.program).lengths * units / natural_units(problem.program).lengths
    assert 0.1 < ratios.min() < ratios.max() < 10


@pytest.mark.parametrize("width", [3e-4, 2e-3, 2e-2])
def test_the_tail_of_a_kernel_does_not_steer_the_lengths(width):
    t = np.linspace(0, 1, 60)
    K = np.exp(-((t[:, None] - t) ** 2) / width)
    lengths = natural_units(Formula("min ||K x - y||_1 + ||x||_1", {"K": K, "y": K[:, 9] + 0.01}).program).lengths
    assert lengths.max() < 100 * lengths.min()


def test_nearly_dependent_columns_do_not_move_the_origin():
    t = np.linspace(0, 1, 30)
    problem = Formula("min ||A x - b||_1 + ||x||^2", {"A": t[:, None] ** np.arange(25), "b": np.sin(40 * t)})
    assert not natural_units(problem.program).origin.any()
    assert solve(problem).status == "optimal"


@pytest.mark.parametrize("method", ["mehrotra", "admm"])
def test_round_off_in_a_zero_does_not_undo_a_conflict(method):
    problem = QuadraticProgram(q=[1, 1], G=[[1, 1e-17], [-1, 0], [0, 1]], h=[-1, 0, 5], P=np.eye(2))
    assert solve(problem, method).status == "infeasible"


ALL_PAIRS = "y = [1 3 2]\nx in R^3\nmin ||x - y||^2 s.t. x_i - x_j <= D[i, j] for i = 1..3, j = 1..3"


@pytest.mark.parametrize("scaling", ["off", "on"])
@pytest.mark.parametrize("method", [*MAIN_METHODS, "mehrotra"])
def test_a_row_that_says_nothing_has_no_multiplier(method, scaling):
    result = solve(Formula(ALL_PAIRS, {"D": 1 - np.eye(3)}), method, scaling=scaling)
    assert result.status == "optimal"
    assert result.x == pytest.approx([1.5, 2.5, 2], abs=1e-4)
    assert not result.lam[[0, 4, 8]].any()


@pytest.mark.parametrize("name", ["ipm", "barrier", "mehrotra"])
def test_a_run_with_such_rows_can_be_branched(name):
    problem = Formula(ALL_PAIRS, {"D": 1 - np.eye(3)})
    parent = complete(Record(problem, METHODS[name], METHODS[name].configure(problem)))
    child = complete(branch(parent, 3, {})).result()
    assert child.status == "optimal"
    assert child.iterations <= parent.result().iterations + 1


def test_a_curvature_that_is_round_off_has_no_say():
    """Along x1 and x5 the mean is linear."""
    A = 0.01 + np.array(
        [[1, 1, 1, 1, 1], [1, 0.5**0.5, 0, 0.5**0.5, 1], [1, 0, 1, 0, 1], [1, 0.5**0.5, 0, 0.5**0.5, 1]]
    )
    data = {"A": A, "p": np.array([234, 0.517, 24.4, 2.24, 15.5])}
    plain, tiny = (solve(Formula(f"max {k} geomean(A x) s.t. p'x <= 1000, x >= 0", data)) for k in (1, 1e-6))
    assert tiny.status == "optimal"
    assert tiny.objective == pytest.approx(1e-6 * plain.objective, rel=1e-6)


def test_the_round_off_of_a_long_sum_is_no_length():
    c = 3 * np.random.default_rng(0).normal(size=10_000)
    result = solve(Formula("min sum(x .* log(x)) + c'x s.t. sum(x) = 1", {"c": c}))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-np.log(np.exp(-c).sum()), rel=1e-7)
