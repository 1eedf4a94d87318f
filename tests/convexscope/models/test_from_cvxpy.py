"""CVXPY's models as our problems: the same optimum, under the same names and in the same shapes."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as helpers
from cvxpy.transforms.partial_optimize import partial_optimize
from scipy import sparse

from convexscope import Formula, InputError, from_cvxpy, load, solve
from convexscope.models import convert, formulas
from convexscope.models.matrices import as_matrices
from convexscope.models.names import Names
from gui.drawing.solution.layers import usual_panels
from solvers.analysis.expressions import expression
from solvers.formats.save_problem import save

RANDOM = np.random.default_rng(3)
A, b, c, C = (RANDOM.normal(size=shape) for shape in ((7, 4), 7, 4, (2, 3)))
P, THIN = A.T @ A, sparse.csr_array(np.triu(A))
x, t, X = cp.Variable(4, name="x"), cp.Variable(name="t"), cp.Variable((2, 3), name="X")
w, S = cp.Variable(4, name="w", nonneg=True), cp.Variable((3, 3), name="S", PSD=True)
Y = cp.Variable((2, 2), name="Y")
boxed = cp.Variable(4, name="boxed", bounds=[-0.2, np.arange(4.0)])
near, near_X, near_S = cp.sum_squares(x - c), cp.sum_squares(X - C), cp.sum_squares(S - P[:3, :3] + 4 * np.eye(3))
low, high = cp.Minimize, cp.Maximize

FORMULAS = {
    "lasso": (low(cp.sum_squares(A @ x - b) / 2 + 0.5 * cp.norm1(x)), []),
    "sparse": (low(cp.norm(THIN @ x - b) + near), [x >= -0.1]),
    "portfolio": (high(c @ w - 2 * cp.quad_form(w, P)), [cp.sum(w) == 1, cp.norm(w) <= 0.6]),
    "bounds": (low(cp.sum_squares(boxed - c)), []),
    "entries": (low(near + (t - 1) ** 2), [x[0] - 2 * x[-1] >= t, x[1:3] <= x[:2], x[::2] <= [0, 1], x[[3, 1]] >= -1]),
    "reversed": (low(near), [x[::-1] <= 2 * x, x[2::-2] >= 0.3]),
    "signs": (low(near - (-t) + t**2 - 3), [-(x - c) / 2 <= -(-t + 1), x @ A.T <= 1, cp.multiply(c, x) >= -t / 4]),
    "matrix": (low(near_X), [cp.sum(X, axis=0) == 1, cp.sum(X, axis=1) <= 2, X.T @ C[:, 0] <= 1, X[1, :] >= 0.1]),
    "matrix norms": (low(near_X + cp.norm(X, "fro") + cp.sum(cp.abs(X))), [X @ C.T <= 0.3]),
    "kinks": (low(near + cp.max(x) + cp.sum(cp.pos(A @ x)) + cp.norm_inf(x) - cp.min(x)), [cp.pnorm(x, 3) <= 0.4]),
    "huber": (low(cp.sum(cp.huber(A @ x - b, 0.5))), []),
    "logistic": (low(cp.sum(cp.logistic(-cp.multiply(np.sign(b), A @ x))) + near), []),
    "entropy": (high(cp.sum(cp.entr(x)) + cp.sum(cp.log(x)) + cp.sqrt(x[0])), [cp.sum(x) == 1]),
    "divergence": (low(cp.sum(cp.kl_div(x, np.abs(c))) + cp.sum(cp.inv_pos(x))), [cp.log_sum_exp(x) <= 2.2]),
    "stacked": (low(near + t**2), [cp.SOC(t + 0.1, cp.hstack([x[0], 2 * x[1:]]))]),
    "semidefinite": (low(near_S), [cp.trace(S) == 1, S << 0.8 * np.eye(3)]),
    "eigenvalue": (low(near_S + cp.lambda_max(S) - 9 * cp.lambda_min(S)), []),
    "logdet": (high(cp.log_det(S) - cp.trace(P[:3, :3] @ S)), []),
}
MATRICES = {
    "largest": (low(near + cp.sum_largest(x, 2)), [x <= 0.5]),
    "row norms": (low(near_X + cp.sum(cp.norm(X, axis=1))), [X >= -0.1]),
    "nuclear": (low(near_X + cp.normNuc(X)), []),
    "not symmetric": (low(cp.sum_squares(Y - A[:2, :2] + np.eye(2))), [Y >> 0]),
    "made symmetric": (low(cp.sum_squares(Y - A[:2, :2]) + cp.lambda_max(Y)), []),
    "reshaped": (low(near_X), [cp.reshape(X, (3, 2), order="F") <= A[:3, :2]]),
    "a cube's domain": (low(cp.sum(x**3) + near), []),
    "a root's domain": (low(near), [cp.sqrt(x) >= -1]),
    "indicator": (low(near + cp.transforms.indicator([x >= 0.2])), []),
    "mean": (high(cp.geo_mean(x) - near), []),
    "three axes": (low(cp.sum_squares(cp.Variable((2, 3, 2), name="T") - A[:3].reshape(2, 3, 2))), []),
    "column": (low(cp.sum_squares(A @ cp.Variable((4, 1), name="v") - b[:, None])), []),
    "odd names": (low(cp.sum_squares(cp.Variable(4, name="flow, in: m³") - c) + cp.Variable(name="min") ** 2), []),
}


def check_solution(problem, model):
    result = solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(model.solve(solver=cp.CLARABEL), abs=1e-5)
    for variable in model.variables():
        assert np.shape(result.values[variable.name()]) == variable.shape
        assert result.values[variable.name()] == pytest.approx(variable.value, abs=2e-3)
    return result


@pytest.mark.parametrize("name", FORMULAS)
def test_a_model_that_the_language_can_state_keeps_just_its_own_variables(name):
    model = cp.Problem(*FORMULAS[name])
    problem = from_cvxpy(model)
    assert isinstance(problem, Formula)
    assert len(check_solution(problem, model).values) == len(model.variables())


@pytest.mark.parametrize("name", [*MATRICES, *FORMULAS])
def test_any_model_becomes_matrices(name):
    model = cp.Problem(*(MATRICES | FORMULAS)[name])
    problem = from_cvxpy(model) if name in MATRICES else as_matrices(model, Names(model, {}), "")
    check_solution(problem, model)
    assert usual_panels(problem)


@pytest.mark.parametrize("name", ["lp_1", "lp_5", "socp_1", "socp_2", "sdp_2", "expcone_1", "pcp_1", "pcp_2"])
def test_cvxpys_own_problems_have_their_optimum(name):
    case = getattr(helpers, name)()
    assert solve(from_cvxpy(case.prob)).objective == pytest.approx(case.prob.solve(solver=cp.CLARABEL), abs=1e-5)


@pytest.mark.parametrize("extra", [0, cp.sum(cp.norm(X, axis=0)) / 9], ids=["formula", "matrices"])
def test_multipliers_are_cvxpys_duals_under_readable_names(extra):
    constraints = [cp.sum(X) == 1, X >= 0, X[0, :] <= 0.2]
    model = cp.Problem(high(-near_X - extra), constraints)
    found = check_solution(from_cvxpy(model), model).multipliers
    for name, constraint in zip(["sum(X) = 1", "X >= 0", "X[1, :] <= 0.2"], constraints, strict=True):
        assert found[name] == pytest.approx(constraint.dual_value, abs=1e-4)


@pytest.mark.skipif(not hasattr(cp.Constraint, "set_label"), reason="this CVXPY has no labels")
@pytest.mark.parametrize("label", ["budget", "all of it", "a: b <= 1 # c"])
def test_a_label_names_its_constraint(label):
    model = cp.Problem(low(near), [(cp.sum(x) == 1).set_label(label)])
    assert solve(from_cvxpy(model)).equalities[0] == label


def test_a_partial_minimum_becomes_matrices():
    distance = partial_optimize(cp.Problem(low(cp.norm(x - w)), [w >= 1]), opt_vars=[w])
    assert solve(from_cvxpy(cp.Problem(low(distance), [x <= 0]))).objective == pytest.approx(2)


def test_a_parameter_becomes_a_number_that_can_slide():
    gamma = cp.Parameter(nonneg=True, name="gamma", value=0.5)
    model = cp.Problem(low(near + gamma * cp.norm1(x)))
    problem = from_cvxpy(model)
    assert problem.numbers == {"gamma": 0.5}
    gamma.value = 2
    check_solution(problem.with_number("gamma", 2), model)


def test_python_names_serve_for_what_the_model_leaves_unnamed():
    weights, mu = cp.Variable(4), cp.Parameter(nonneg=True, value=1)
    model = cp.Problem(low(cp.sum_squares(A @ weights - b) + mu * cp.norm1(weights)), [weights <= t])
    problem = convert(model, {"weights": weights, "mu": mu, "features": A, "y": b, "other": t, "text": "A"})
    assert "minimize sum_squares(features*weights - y) + mu*norm1(weights)\n" in problem.text
    assert list(solve(problem).values) == ["t", "weights"]
    assert set(solve(from_cvxpy(model)).values) == {"t", weights.name()}


def test_the_variables_in_a_list_are_numbered():
    u = [cp.Variable(2) for _ in range(12)]
    problem = convert(cp.Problem(low(sum(cp.sum_squares(each - k) for k, each in enumerate(u)))), {"u": u})
    result, ((picture,),) = solve(problem), usual_panels(problem)
    assert result.values["u10"] == pytest.approx([10, 10])
    assert (picture.label, picture.values.at(result.x)[:, 0]) == ("u", pytest.approx(np.arange(12)))
    assert expression(problem, "u10").at(result.x) == pytest.approx([10, 10])
    assert problem.legend() == ["u0, …, u11: 2 variables each"]


def test_two_variables_of_one_name_stay_apart():
    twin = cp.Variable(name="t")
    values = solve(from_cvxpy(cp.Problem(low((t - 1) ** 2 + (twin - 2) ** 2)))).values
    assert (values["t"], values["t (2)"]) == pytest.approx((1, 2))


def test_a_formula_that_disagrees_with_cvxpy_is_not_used(monkeypatch):
    monkeypatch.setattr(formulas, "_space", lambda variable: "R^(3x2)")
    model = cp.Problem(low(cp.sum_squares(X)), [cp.sum(X) == 1])
    assert not isinstance(from_cvxpy(model), Formula)


def test_the_model_is_left_as_it_was():
    y = cp.Variable(4, value=c)
    for model in (cp.Problem(low(cp.norm(y))), cp.Problem(low(cp.sum_largest(y, 2)))):
        from_cvxpy(model)
        assert (y.value.tolist(), model.status) == (c.tolist(), None)


@pytest.mark.parametrize("suffix", [".cvxs", ".json", ".npz"])
def test_matrices_keep_their_shapes_in_files_and_pictures(suffix, tmp_path):
    save(from_cvxpy(cp.Problem(*MATRICES["row norms"])), tmp_path / f"model{suffix}")
    problem = load(tmp_path / f"model{suffix}")
    result = solve(problem)
    assert [(layer.label, layer.style) for (layer,) in usual_panels(problem)] == [("X", "image")]
    assert expression(problem, "2 X[2, :]").at(result.x) == pytest.approx(2 * result.values["X"][1])


@pytest.mark.parametrize(
    ("objective", "constraints", "words"),
    [
        (low(cp.Variable(name="n", integer=True)), [], "n is an integer variable"),
        (low(cp.sum(cp.Variable(2, name="on", boolean=True))), [], r"on is a boolean \(0 or 1\) variable"),
        (low(t), [cp.FiniteSet(t, [1, 2])], "allows only separate values"),
        (low(t + x[0] * x[1]), [], r"the objective is not convex .* x\[1\]\*x\[2\] can't be shown convex"),
        (high(cp.norm(x)), [], r"norm\(x\) is convex, so it can only be minimized"),
        (low(cp.log(t)), [], r"log\(t\) is concave"),
        (low(t), [t >= 0, cp.norm(x) >= 1], r"constraint 2, norm\(x\) >= 1, is not convex .* larger side"),
        (low(t), [t**2 == 1], r"t\^2 would have to be linear"),
        (low(t * cp.Parameter(name="price")), [], "the parameter price has no value"),
        (low(t), [t >= np.nan], "not a number"),
        (low(3), [], "no variables"),
    ],
)
def test_refusals_name_their_cause(objective, constraints, words):
    with pytest.raises(InputError, match=words):
        from_cvxpy(cp.Problem(objective, constraints))
