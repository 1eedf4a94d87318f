import numpy as np
import pytest

from solvers import Formula, QuadraticProgram, solve
from solvers.examples.generators import GENERATORS


def linear_program(seed, n=120, p=50):
    """In standard form, with a planted optimum whose entries span four orders of magnitude."""
    rng = np.random.default_rng(seed)
    A, sizes = rng.standard_normal((p, n)) * (rng.random((p, n)) < 0.15), 10 ** rng.uniform(-2, 2, n)
    x, lam = sizes * (np.arange(n) < p), sizes * (np.arange(n) >= p)
    c = lam + A.T @ rng.standard_normal(p)
    return QuadraticProgram(np.zeros((n, n)), c, A=A, b=A @ x, lb=0), c @ x


def test_correctors_save_iterations():
    counts = {0: 0, "auto": 0}
    for seed in range(5):
        problem, best = linear_program(seed)
        for correctors in counts:
            result = solve(problem, "mehrotra", correctors=correctors)
            assert result.objective == pytest.approx(best, rel=1e-6)
            counts[correctors] += result.iterations
    assert counts["auto"] < counts[0]


def test_a_small_problem_gets_the_textbook_steps():
    problem, _ = linear_program(0, n=20, p=8)
    assert (solve(problem, "mehrotra").x == solve(problem, "mehrotra", correctors=0).x).all()


def test_only_a_linear_program_takes_steps_of_two_lengths():
    problem, _ = linear_program(0)
    linear = solve(problem, "mehrotra").history
    quadratic = solve(GENERATORS["mpc"].problem(), "mehrotra").history
    assert (linear["step"][1:] != linear["dual_step"][1:]).any()
    assert (quadratic["step"][1:] == quadratic["dual_step"][1:]).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_residuals_do_not_outrun_the_gap_of_a_quadratic_with_no_interior(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 12))
    data = {"p": rng.integers(1, 10, n) / 100, "u": np.r_[np.full(n - 1, 1250.0), 0.0]}
    problem = Formula("min p'x + 0.01 ||x||^2 s.t. 0 <= cumsum(x) <= 5000, |x| <= u, sum(x) = 0", data)
    assert solve(problem).status == "optimal"
