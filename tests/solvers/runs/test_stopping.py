"""What the stopping test accepts, tried on points that no method need have found."""

import numpy as np
import pytest

from solvers import Formula, QuadraticProgram, solve
from solvers.methods import MAIN_METHODS
from solvers.runs.measures import Measures
from solvers.runs.overall_error import OverallError
from solvers.runs.point import Point


def passes(problem, x, lam=(), nu=(), tol=1e-6):
    program, x = problem.program, np.array(x, dtype=float)
    point = Point(x, np.maximum(-program.g(x), 0.0), np.array(lam, dtype=float), np.array(nu, dtype=float))
    with np.errstate(all="ignore"):
        return OverallError(program, tol).at(Measures(program, point)) <= tol


@pytest.mark.parametrize("y", [1e-9, 1e-13, 1e-16, 1e-40])
def test_the_curvature_at_an_edge_excuses_nothing(y):
    problem = Formula("max 3 sqrt(x) + sqrt(y) s.t. x + y = 2")
    assert not passes(problem, [2 - y, y], nu=[1.5 / 2**0.5])
    assert passes(problem, [1.8, 0.2], nu=[0.5 / 0.2**0.5])


def test_values_tell_a_variable_that_is_stuck_at_an_edge_from_many_that_belong_there():
    c = np.r_[0.0, 0.0, np.full(50, 200.0)]
    problem = Formula("min sum(x .* log(x)) + c'x", {"c": c})
    x = np.r_[np.exp(-1), np.exp(-1), np.full(50, 1e-30)]
    assert passes(problem, x)
    x[1] = 1e-30
    assert not passes(problem, x)


def test_the_slope_at_an_edge_excuses_no_violation():
    problem = Formula("min x s.t. x^0.25 >= 0.1")
    assert not passes(problem, [1e-12], lam=[4e-9])
    assert passes(problem, [1e-4], lam=[4e-3])


def test_a_variable_at_zero_is_judged_by_its_own_length():
    """The corner (10⁹, 0) is 1% short, and the reduced cost of y is tiny beside the objective."""
    problem = QuadraticProgram(q=[-1, -0.01], lb=0, ub=1e9)
    assert not passes(problem, [1e9, 0], lam=[0, 0, 1, 0], tol=1e-8)
    assert passes(problem, [1e9, 1e9], lam=[0, 0, 1, 0.01], tol=1e-8)


@pytest.mark.parametrize("factor", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("method", [*MAIN_METHODS, "newton"])
def test_an_optimum_near_an_edge_is_found_whatever_the_objectives_unit(method, factor):
    c = np.array([0.0, 1.0, 5.0, 40.0])
    result = solve(Formula(f"min {factor} (sum(x .* log(x)) + c'x) s.t. sum(x) = 1", {"c": c}), method)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.exp(-c) / np.exp(-c).sum(), abs=1e-4)


def _endless_valley(seed):
    """The curved terms are constant along a direction in which the rest falls, and which the constraints allow."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    way = rng.uniform(0.5, 2, n)
    A = rng.normal(size=(n + 1, n))
    A -= np.outer(A @ way, way) / way.dot(way)
    data = {"A": A, "b": rng.normal(size=n + 1), "c": rng.uniform(0.1, 1, n) * 10 ** rng.uniform(-2, 2)}
    walls = rng.choice(["sum((A x - b).^4)", "sum(exp(A x - b) + exp(b - A x))", "sum(log(1 + exp(A x - b)))"])
    slope = rng.choice(["c'x", "log(1 + c'x)", "sqrt(1 + c'x)"])
    return Formula(f"minimize {walls} - {slope} {rng.choice(['', 's.t. x >= 0', 's.t. sum(x) >= 1'])}", data)


@pytest.mark.parametrize("seed", range(8))
def test_no_point_in_a_valley_that_falls_without_end_is_optimal(seed):
    for method in ("ipm", "barrier", "alm"):
        assert solve(_endless_valley(seed), method, max_iter=6 if method == "alm" else 150).status != "optimal", method


def test_ppa_lifts_its_limit_on_rho_for_a_very_flat_objective():
    result = solve(Formula("minimize exp(-x) + y^2 + 1e-9 x s.t. y >= 1"), "ppa")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1)


@pytest.mark.parametrize("factor", [1e9, 1e13, 1e20])
@pytest.mark.parametrize("method", ["newton", *MAIN_METHODS])
def test_a_huge_factor_does_not_ask_for_more_than_round_off_allows(factor, method):
    """At y = 0 the gradient cancels inside, so neither it nor y shows how large its terms are."""
    text = f"minimize {factor} (exp(x + 3y - 0.1) + exp(x - 3y - 0.1) + exp(-x - 0.1))\nstart x = -1, y = 1"
    result = solve(Formula(text), method)
    assert result.status == "optimal"
    assert result.x == pytest.approx([-np.log(2) / 2, 0], abs=1e-6)


@pytest.mark.parametrize("term", ["-1e-4 sqrt(x + y)", "(x + y)^1.5", "(x + y) log(x + y)"])
@pytest.mark.parametrize("method", ["lbfgs", "nesterov", "proximal-gradient"])
def test_a_point_that_is_stuck_at_a_slanted_edge_is_not_optimal(term, method):
    problem = Formula(f"min {term} + 50(x + y) + (x - y - 1)^2\nstart x = 1, y = 3")
    result = solve(problem, method, max_iter=150)
    assert result.status != "optimal" or result.objective == pytest.approx(0, abs=1e-6)
