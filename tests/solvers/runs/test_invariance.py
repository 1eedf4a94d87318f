"""A verdict depends on the problem, and not on the units or the origin that it is stated in."""

import numpy as np
import pytest

from benchmarks.judging import Verdict
from benchmarks.planted import planted
from solvers import Formula, QuadraticProgram, solve
from solvers.methods import MAIN_METHODS, applicable, default_method
from solvers.runs.measures import Measures
from solvers.runs.overall_error import OverallError
from solvers.runs.point import Point
from tests.solvers.support import qp_arrays


@pytest.mark.parametrize("seed", range(40))
def test_a_planted_optimum_is_found(seed):
    case = planted(seed)
    for method in applicable(case.problem):
        must_finish = method.name in MAIN_METHODS or method is default_method(case.problem)
        result = solve(case.problem, method.name, **{} if must_finish else {"max_iter": 30})
        allowed = [Verdict.RIGHT] if must_finish else [Verdict.RIGHT, Verdict.MISSED]
        assert case.verdict(result) in allowed, (method.name, case.changes, result.message)


def restated(seed, P, q, G, h):
    """The same problem with other units for the objective, the rows and the variables, and another origin."""
    rng = np.random.default_rng(seed)
    cost, rows, lengths = (
        10.0 ** rng.choice([-9, 9]),
        10 ** rng.uniform(-6, 6, len(h)),
        10 ** rng.uniform(-4, 4, len(q)),
    )
    origin = 10 ** rng.uniform(0, 6) * rng.standard_normal(len(q))
    P, q, G, h = P / lengths / lengths[:, None], (q - P @ origin) / lengths, G / lengths, h + G @ origin
    return QuadraticProgram(cost * P, cost * q, G=rows[:, None] * G, h=rows * h)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_planted_conflict_or_ray_is_found(status, seed):
    P, q, G, h, *_ = qp_arrays(seed).values()
    if status == "infeasible":
        G, h = np.vstack([G, -G.sum(axis=0)]), np.append(h, -h.sum() - 1)
    else:  # nothing holds the first variable back
        P[0] = P[:, 0] = 0
        q[0], G[:, 0], h = -1, -abs(G[:, 0]), abs(h)
    problem = restated(seed, P, q, G, h)
    assert solve(problem, "mehrotra").status == solve(problem, "admm").status == status
    for method in applicable(problem):
        assert solve(problem, method.name, max_iter=30).status in (status, "failed", "iteration_limit"), method.name


@pytest.mark.parametrize("slope", [1e2, 1e4, 1e6])
def test_a_strictly_convex_objective_is_never_unbounded(slope):
    for text in (f"min -x + (x - {slope} y)^2 + y^2", f"min -x + (x - {slope} y)^2 + y^2 s.t. y >= 1"):
        problem = Formula(text)
        for method in applicable(problem):
            result = solve(problem, method.name, max_iter=100)
            assert result.status not in ("unbounded", "infeasible"), method.name
            if result.status == "optimal":
                assert result.objective == pytest.approx(-(slope**2 + 1) / 4, rel=1e-3), method.name


@pytest.mark.parametrize("method", [*MAIN_METHODS, "mehrotra"])
def test_a_huge_row_does_not_loosen_the_others(method):
    result = solve(Formula("max a + b + c s.t. 1e9 a + 1e9 b <= 1e9; c <= 1; a, b, c >= 0"), method)
    assert result.status == "optimal"
    assert result.x[2] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("method", ["gradient", "heavy-ball", "nesterov", "lbfgs", "newton"])
def test_a_tiny_objective_is_not_optimal_at_its_start(method):
    result = solve(Formula("min 1e-12 (x - 1)^2 + 3e-12 (y - 2)^2"), method, max_iter=300)
    assert result.status != "optimal" or result.x == pytest.approx([1, 2], abs=1e-3)
    assert result.iterations > 0


@pytest.mark.parametrize("method", [*MAIN_METHODS, "mehrotra", "newton"])
def test_a_point_as_good_as_floating_point_allows_ends_the_run(method):
    result = solve(Formula("min (x - 1e8)^2 + 0.3(y - 3e7)^2 s.t. x - y = 7e7 + 1.3"), method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.39, abs=1e-5)


def test_nearly_dependent_constraints_that_almost_hold_are_not_yet_met():
    """Second differences of 10⁻⁸ add up, over many points, to a curve that is far from convex."""
    n = 3000
    text = f"b = -linspace(-1, 1, {n}).^2 / 20; min 1/2 ||x - b||^2 s.t. diff(diff(x)) >= 0"
    problem = Formula(text)
    result = solve(problem, "alm", tol=1e-5, max_iter=4)
    assert result.status == "iteration_limit"
    assert -problem.slacks(result.x)[0].min() < 1e-6
    assert result.objective < solve(problem).objective / 2


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("method", [*MAIN_METHODS, "mehrotra"])
def test_a_parabola_in_other_units(method, factor):
    text = f"min 1e-4 y - 2x s.t. {factor} x^2 <= {factor * 1e-4} y"
    result = solve(Formula(text), method)
    assert result.status == "optimal"
    assert [*result.x, result.lam[0] * factor] == pytest.approx([1, 1e4, 1], rel=1e-3)
    assert Formula(text, reading=1).program.h[0] == 0.5


def test_round_off_excuses_no_point_that_has_strayed_beyond_resolving_the_objective():
    """At 10¹⁵ a unit is a few ulps, so the round-off of the slope is as large as the slope."""
    program = Formula("min exp(x - y) + x").program
    error = OverallError(program, 1e-8)
    error.at(Measures(program, Point(np.zeros(2))))
    assert error.at(Measures(program, Point(np.full(2, 1e15))), renew=True) > 1e-6
