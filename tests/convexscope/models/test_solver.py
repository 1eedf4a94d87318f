"""Our methods behind cvxpy.Problem.solve, on the problems that CVXPY tests its own solvers with."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as helpers

from convexscope import InputError, cvxpy_solver

# One check needs SDPA, and two ask that bounds reach the solver apart from the rows. Their problems are solved below.
NOT_GENERAL = ("lp_7", "lp_bound_attr", "qp_bound_attr")
STANDARD = [
    pytest.param(getattr(suite, name), id=f"{title.removeprefix('StandardTest')}-{name}")
    for title, suite in vars(helpers).items()
    if title.startswith("StandardTest")
    for name in vars(suite)
    if name.startswith("test_") and "_mi_" not in name and name.removeprefix("test_") not in NOT_GENERAL
]


@pytest.mark.parametrize("check", STANDARD)
def test_cvxpys_own_checks_pass_with_their_duals(check):
    check(cvxpy_solver())


@pytest.mark.parametrize("name", [name for name in NOT_GENERAL if hasattr(helpers, name)])
def test_the_problems_of_the_other_checks_are_solved(name):
    case = getattr(helpers, name)()
    case.solve(cvxpy_solver())
    case.verify_objective(4)
    case.verify_primal_values(4)


def portfolio():
    random = np.random.default_rng(1)
    factors, w = random.normal(size=(6, 6)), cp.Variable(6, nonneg=True)
    objective = cp.Maximize(random.uniform(size=6) @ w - cp.quad_form(w, factors @ factors.T) + 3)
    return cp.Problem(objective, [cp.sum(w) == 1, cp.norm(w) <= 0.45, w[:2] <= 0.1])


@pytest.mark.parametrize("method", ["mehrotra", "admm", "barrier", "ipm", "alm", "ppa"])
def test_each_method_gives_clarabels_values_and_duals(method):
    ours, theirs = portfolio(), portfolio()
    assert ours.solve(solver=cvxpy_solver(method)) == pytest.approx(theirs.solve(solver=cp.CLARABEL), abs=1e-4)
    assert ours.variables()[0].value == pytest.approx(theirs.variables()[0].value, abs=1e-3)
    for one, other in zip(ours.constraints, theirs.constraints, strict=True):
        assert one.dual_value == pytest.approx(other.dual_value, abs=5e-3)
    stats = ours.solver_stats
    assert (stats.solver_name, stats.extra_stats.method) == ("CONVEXSCOPE", method)
    assert stats.num_iters == stats.extra_stats.iterations > 0


def test_settings_given_to_solve_win_and_a_limit_is_reported(capsys):
    model = portfolio()
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=cvxpy_solver("admm", max_iter=50, rho="1/4"), max_iter=3, verbose=True)
    assert (model.status, model.solver_stats.num_iters) == (cp.USER_LIMIT, 3)
    assert model.solver_stats.extra_stats.settings["rho"] == 0.25
    assert "admm: iteration_limit after 3 iterations" in capsys.readouterr().out


@pytest.mark.filterwarnings("error")
def test_free_variables_cause_no_warning():
    x = cp.Variable(2)
    fit = cp.Problem(cp.Minimize(cp.norm1(np.array([[1, 0], [0, 1], [1, -1]]) @ x - [1, 2, 0])))
    assert fit.solve(solver=cvxpy_solver()) == pytest.approx(1, abs=1e-6)


def test_bounds_that_are_attributes_hold():
    x = cp.Variable(2, bounds=[1, 2])
    assert cp.Problem(cp.Minimize(cp.norm(x - [0, 5]))).solve(solver=cvxpy_solver()) == pytest.approx(10**0.5)


def test_a_users_own_method_can_be_the_solver():
    def mine(problem, x, step=0.1):
        while True:
            yield x
            x = x - step * problem.gradient(x)

    x = cp.Variable(2)
    cp.Problem(cp.Minimize(cp.sum_squares(x) - 2 * x[0])).solve(solver=cvxpy_solver(mine, step=0.25))
    assert x.value == pytest.approx([1, 0], abs=1e-5)


def test_one_solver_serves_changing_parameters():
    x, limit, solver = cp.Variable(), cp.Parameter(), cvxpy_solver()
    model = cp.Problem(cp.Minimize(cp.square(x - 5)), [x <= limit])
    for limit.value in (1, 3):
        assert model.solve(solver=solver) == pytest.approx((5 - limit.value) ** 2, abs=1e-6)


def test_geometric_and_complex_models_are_solved():
    x, y, z = cp.Variable(pos=True), cp.Variable(pos=True), cp.Variable(complex=True)
    area = cp.Problem(cp.Maximize(x * y), [x + 2 * y <= 4])
    assert area.solve(gp=True, solver=cvxpy_solver()) == pytest.approx(2, abs=1e-6)
    cp.Problem(cp.Minimize(cp.abs(z - 3 - 4j)), [cp.real(z) <= 1]).solve(solver=cvxpy_solver())
    assert z.value == pytest.approx(1 + 4j, abs=1e-4)


def test_refusals_are_plain_and_of_both_libraries():
    trucks = cp.Variable(name="trucks", integer=True)
    with pytest.raises(cp.SolverError, match="trucks is an integer variable"):
        cp.Problem(cp.Minimize(trucks), [trucks >= 0.5]).solve(solver=cvxpy_solver())
    with pytest.raises(InputError, match="simplex can't take this problem"):
        portfolio().solve(solver=cvxpy_solver("simplex"))
    with pytest.raises(InputError, match="no method 'osqp'"):
        cvxpy_solver("osqp")
    with pytest.raises(InputError, match="eps_abs"):
        cvxpy_solver("admm", eps_abs=1e-3)


def test_a_run_that_fails_says_why():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError, match=r"barrier failed\. .*strictly"):
        cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1, cp.sum(x) <= 2]).solve(solver=cvxpy_solver("barrier"))
