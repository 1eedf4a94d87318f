"""A variable's own bounds hold, and the variables that CVXPY adds get none that are false."""

import cvxpy as cp
import numpy as np
import pytest

from convexscope import cvxpy_solver, from_cvxpy, solve
from convexscope.models.matrices import as_matrices
from convexscope.models.names import Names
from tests.convexscope.models import generated

OLDER_CVXPY = tuple(map(int, cp.__version__.split(".")[:2])) < (1, 9)
NEWER = pytest.mark.skipif(OLDER_CVXPY, reason="this CVXPY may refuse such bounds")


def matrices(model):
    return as_matrices(model, Names(model, {}), "")


def check_every_way(build):
    """Each way gets a model of its own, since CVXPY keeps values in the variables."""
    reference, solved = build(), build()
    reference.solve(solver=cp.CLARABEL)
    solved.solve(solver=cvxpy_solver())
    results = [solve(from_cvxpy(build())), solve(matrices(build()))]
    assert [solved.status, *(result.status for result in results)] == 3 * [reference.status]
    if reference.status == cp.OPTIMAL:
        values = [solved.value, *(result.objective for result in results)]
        assert values == pytest.approx(3 * [reference.value], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("bounds", [None, [-5, 5]])
@pytest.mark.parametrize("least", [-9, 3])
def test_a_support_vector_machine_with_zeros_in_its_data(bounds, least):
    random = np.random.default_rng(1)
    X, y = random.normal(size=(20, 4)) * (random.random((20, 4)) < 0.7), random.choice([-1.0, 1.0], 20)

    def build():
        w, v = cp.Variable(4), cp.Variable(bounds=bounds)
        hinge = cp.sum(cp.pos(1 - cp.multiply(y, X @ w - v)))
        return cp.Problem(cp.Minimize(hinge / 20 + 0.1 * cp.norm1(w)), [w[0] >= least])

    check_every_way(build)


@pytest.mark.filterwarnings("ignore:Reading from a sparse CVXPY expression")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "kind", [*generated.VARIABLES, *(pytest.param(kind, marks=NEWER) for kind in generated.NEWER_VARIABLES)]
)
def test_generated_models_have_clarabels_verdict_and_value(kind, seed):
    check_every_way(lambda: generated.model(sum(kind.encode()) + seed, kind))


def test_attributes_are_bounds_of_the_matrices_and_constraints_are_rows():
    X = cp.Variable((2, 2), name="X", bounds=[np.array([[1, 2], [-np.inf, 4]]), 9])
    w = cp.Variable(name="w", nonneg=True)
    problem = matrices(cp.Problem(cp.Minimize(cp.sum(X) + cp.pos(w - 1)), [w <= 3]))
    assert problem.variables == ("X[1,1]", "X[1,2]", "X[2,1]", "X[2,2]", "w", "added[1]")
    assert problem.lb.tolist() == [1, 2, -np.inf, 4, 0, -np.inf]
    assert problem.ub.tolist() == [9, 9, 9, 9, np.inf, np.inf]
    assert problem.inequality_names == ("w <= 3", "added[1]", "added[2]")
    assert "w ≥ 0" in problem.inequality_labels


def test_a_fixed_entry_leaves_the_barrier_method_an_interior():
    x = cp.Variable(2, bounds=[np.array([0, 1]), np.array([2, 1])])
    model = cp.Problem(cp.Minimize(cp.sum_squares(x - 5)))
    assert solve(matrices(model), "barrier").objective == pytest.approx(25)
    assert model.solve(solver=cvxpy_solver("barrier")) == pytest.approx(25)


def test_constraints_that_fix_a_variable_keep_their_duals():
    x = cp.Variable(2)
    above, below = x >= 1, x <= 1
    cp.Problem(cp.Minimize(cp.sum_squares(x - [0, 3])), [above, below]).solve(solver=cvxpy_solver())
    assert [*above.dual_value, *below.dual_value] == pytest.approx([2, 0, 0, 4], abs=1e-6)


@NEWER
def test_a_parameter_that_is_a_bound_can_change_between_solves():
    limit, solver = cp.Parameter(), cvxpy_solver()
    model = cp.Problem(cp.Minimize(cp.abs(cp.Variable(bounds=[1, limit]) - 5)))
    for limit.value in (3, 1, 4):
        assert model.solve(solver=solver) == pytest.approx(5 - limit.value, abs=1e-6)
