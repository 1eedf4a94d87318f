"""Vectors, matrices, data and families."""

import dataclasses

import numpy as np
import pytest
from scipy import sparse

from solvers import Formula, InputError, solve
from solvers.formula.named_data import named_data
from solvers.formula.writing import with_definition
from solvers.methods import applicable

A = np.array([[1.0, 2, 0], [0, -1, 3], [2, 0, 1], [1, 1, 1]])
b, c = np.array([1.0, 2, 3, 5]), np.array([2.0, 1, 4])
P = A.T @ A
x, X = np.array([0.5, 1.5, 2.5]), np.array([[1.0, 2, 3], [4, 5, 7]])
DATA = {"A": A, "b": b, "c": c, "P": P, "n": 3, "mu": 0.5}
norm = np.linalg.norm

VALUES = {
    **dict.fromkeys(("A x", "Ax", "A*x", "A@x", "(x'A')'", "sum_{j=1}^{n} A[:, j] x_j"), A @ x),
    **dict.fromkeys(("c'x", "c^T x", "c^Tx", "cᵀx", "c^{T}x", "x′c", "c x", "dot(c, x)", "sum(c .* x)"), c @ x),
    **dict.fromkeys(("sum_{i=1}^{n} c_i x_i", "∑_{i=1}^3 c_ix_i", "sum_i c_i x_i", "sum(c_i x_i)"), c @ x),
    **dict.fromkeys(("sum(c[i] x[i] for i = 1..n)", "sum_{j in 1..n} c_{j} x_{j}", "c1 x1 + c_2 x[2] + c₃ x₃"), c @ x),
    **dict.fromkeys(("1'x", "1^T x", "sum(x)", "x'ones(3)", "3 mean(x)", "∑ x_i", "cumsum(x)[end]"), x.sum()),
    **dict.fromkeys(("x'Px", "x^T P x", "||Ax||^2", "(Ax)'(Ax)", "sum_{i,j} P_ij x_i x_j", "‖Ax‖₂²"), x @ P @ x),
    **dict.fromkeys(
        ("||Ax - b||_1", "norm(Ax - b, 1)", "sum(|Ax - b|)", "sum_{i=1}^4 |A_i'x - b_i|"), norm(A @ x - b, 1)
    ),
    **dict.fromkeys(("||x||_inf", "‖x‖∞", "norm(x, inf)", "max(x)", "max_{i=1}^{n} x_i", "max_i x_i"), 2.5),
    **dict.fromkeys(("||x||_3", "norm(x, 3)", "‖x‖_n", "||x||_{6/2}", "norm([x1, x2, x3], 3)"), norm(x, 3)),
    **dict.fromkeys(("x[2:3]", "x[2:end]", "x[2:]", "x[[2 3]]", "[x2 x3]", "[x2; x3]", "(x2, x3)"), x[1:]),
    "sum_squares(x) + x.T @ x + Σ (x_i - 0)^2": 3 * x @ x,
    "||x||^2_1": x.sum() ** 2,
    "1/(2n) ||x||^2 + 1/2||x||_1": x @ x / 6 + x.sum() / 2,
    "x.^2.*c./x + 1./x - 2.^x": x * c + 1 / x - 2**x,
    "pos(x - 1) + huber(x, 1) + log2(x) + log10(x)": np.array([0.25, 2.5, 5.5]) + np.log2(x) + np.log10(x),
    "log(1 + exp(1000 x))": 1000 * x,
    "logsumexp(x) + log(sum(c .* exp(x)))": np.log(np.exp(x).sum() * (c @ np.exp(x))),
    "max(x, c) + min(x, 1)": np.maximum(x, c) + np.minimum(x, 1),
    "geomean(x) + x1^0.2 x2^0.3 x3^0.5": x.prod() ** (1 / 3) + (x ** [0.2, 0.3, 0.5]).prod(),
    "diff(x)": np.diff(x),
    "diag(x)": np.diag(x),
    "x c'": np.outer(x, c),
    "[x; 1; c]": [*x, 1, *c],
    "[1 -2; 3 - 4 mu]": [[1, -2], [-1, 0.5]],
    "[[1, 2], [3, 4]]'": [[1, 3], [2, 4]],
    "[A b]": np.column_stack([A, b]),
    "[X; x']": np.vstack([X, x]),
    "[2 x1 + x2]^2": 6.25,
    "A[:, 1:2]": A[:, :2],
    "A[2, 3] + A23 + X[2, 1] + X_{1,2} + X13": 15,
    "X A'": X @ A.T,
    "A X'": A @ X.T,
    "X x": X @ x,
    "trace(X X') + ||X||_F^2": 2 * (X**2).sum(),
    "diag(X'X)": (X**2).sum(axis=0),
    "sum_{i=1}^{2} ||X[i, :] - c||": norm(X - c, axis=1).sum(),
    "sum_{i=1}^{n} sum_{j=1}^{i} i x_j": (np.arange(1, 4) * np.cumsum(x)).sum(),
    "sum_{t=2}^{n} (x_t - x_{t-1})^2 + sum_{t=2}^{1} x_t": 2,
    "sum_{i=1}^{2} max_{j=1}^{3} X_ij": 10,
    "sum_{i=1}^{4} (Ax - b)_i": (A @ x - b).sum(),
    "sum_{i=1}^{2} sum(x[i:i+1])": 6,
    r"\frac{1}{2} \left\| \mathbf{A}\mathbf{x} - b \right\|_2^2 + \mu \lVert x \rVert_1": norm(A @ x - b) ** 2 / 2
    + 2.25,
    r"\sum_{i=1}^n x_i \log x_i + \langle c, x\rangle + \mathbf{1}^\top x": x @ np.log(x) + c @ x + x.sum(),
    r"x^{\mathsf{T}} \begin{bmatrix} 1 & 0 & 0 \\ 0 & 2 & 0 \\ 0 & 0 & -3 \end{bmatrix} x": x**2 @ [1, 2, -3],
    r"\sqrt{x_1} + \sqrt[3]{x_2} + \tfrac12 x_3 + \max\{x_1, 2\} + e^{x_1}": 0.5**0.5
    + 1.5 ** (1 / 3)
    + 3.25
    + np.exp(0.5),
    "（x1＋2）＊x2": 3.75,
}


@pytest.fixture(scope="module", params=[np.array, sparse.csr_array])
def formula(request):
    data = DATA | {"A": request.param(A), "P": request.param(P)}
    return Formula("X in R^(2x3)\nmin ||A x - b|| + sum(X.^2)", data)


@pytest.mark.parametrize("expression", VALUES)
def test_spellings(formula, expression):
    np.testing.assert_allclose(formula.evaluate(expression, [*X.ravel(), *x]), VALUES[expression], rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "shapes"),
    [
        ("min ||A x + t - b||^2 + t^2", {"t": (), "x": (3,)}),
        ("min ||w||^2 + sum(s) s.t. b .* (A w + t) >= 1 - s; s >= 0", {"s": (4,), "t": (), "w": (3,)}),
        ("min t s.t. -t <= A x - b <= t", {"t": (), "x": (3,)}),
        ("min 1'u s.t. -u <= A x - b <= u", {"u": (4,), "x": (3,)}),
        ("min c'x s.t. A x + s = b; s >= 0", {"s": (4,), "x": (3,)}),
        ("min ||z|| s.t. z = A x - b", {"x": (3,), "z": (4,)}),
        ("min ||x - c||^2 s.t. x >= 0", {"x": (3,)}),
        ("x in R\nmin ||x - c||_1", {"x": ()}),
        ("min ||p c + q - c.^2||", {"p": (), "q": ()}),
        ("min c x s.t. x >= 0", {"x": (3,)}),
        ("max b'y s.t. A'y <= c", {"y": (4,)}),
        ("min x[5] + x2 s.t. x >= 0", {"x": (5,)}),
        ("min x1 + x3 s.t. sum(x) = 1", {"x": (3,)}),
        ("min x0 + x1 + x2 s.t. x >= 0", {"x": (3,)}),
        ("min ||A w + w0 - b||", {"w": (3,), "w0": ()}),
        ("min sum_i c_i x_i s.t. x_i >= 0", {"x": (3,)}),
        ("min sum_{i=1}^{2} sum_{j=1}^{n} (X_ij - A_ij)^2", {"X": (2, 3)}),
        ("min sum_{t=0}^{4} u_t^2", {"u": (5,)}),
        ("min ||r||^2 where r = A x - b", {"x": (3,)}),
        ("f(x) = ||A x - b||^2\nmin f(x)", {"x": (3,)}),
        ("T = 4\nx in R^(T+1)\nmin sum_{t=1}^T u_t^2 s.t. x_{t+1} = x_t + u_t for t = 1..T", {"u": (4,), "x": (5,)}),
        ("min x'x\nstart x = [1 2]", {"x": (2,)}),
        (
            "x, y ∈ ℝⁿ; Z in R^{2×n}; S in S^2\nmin 1'(x + y) + sum(Z) + trace(S)",
            {"S": (2, 2), "x": (3,), "y": (3,), "Z": (2, 3)},
        ),
        ("min_{x in R^m} ||A x - b||", {"x": (3,)}),
        ("min pos + load^2 + norm(x - 3, 2)", {"load": (), "pos": (), "x": ()}),
    ],
)
def test_sizes_come_from_use(text, shapes):
    assert {group.name: group.shape for group in Formula(text, DATA).variable_groups} == shapes


@pytest.mark.parametrize(
    "constraint",
    [
        *("x >= 0", "x_i >= 0", "x[i] >= 0", "xi >= 0", "x ⪰ 0", "x in R^3_+", "x in [0, inf)", "x_i in [0, ∞)"),
        *("x_i >= 0 for i = 1..n", "x_i >= 0, i = 1, ..., n", "x_i >= 0 (i = 1,2,…,3)", "x_j >= 0 for j in 1:3"),
        *("x_i >= 0 for all i", "x_i >= 0 ∀i", "x_t >= 0 for t = 1, 2, 3", "for i = 1..n: x_i >= 0"),
        *("x_i >= 0\n for i in {1..n}", "x_{i+1} >= 0 for i = 0..n-1", r"x_i \ge 0 \quad \forall i \in \{1,\dots,n\}."),
    ],
)
def test_spellings_of_a_family_of_constraints(constraint):
    assert Formula(f"min c'x s.t. {constraint}", DATA).slacks(x)[0].tolist() == x.tolist()


def test_results_are_grouped_and_labelled():
    formula = Formula(
        "X in R^(2x2)\nmin sum(X) + c'x + t s.t.\nbudget: 1'x = 1\nrows: A x <= b\nX >= t\n"
        "x_i <= x_j for i = 1..2, j = i+1..3\nstart x = c, X[2, 1] = 7",
        DATA,
    )
    assert formula.variables == ["t", "X[1,1]", "X[1,2]", "X[2,1]", "X[2,2]", "x1", "x2", "x3"]
    assert formula.start.tolist() == [0, 0, 0, 7, 0, 2, 1, 4]
    assert formula.variable_groups[1:] == [("X", (2, 2), slice(1, 5), False), ("x", (3,), slice(5, 8), False)]
    assert formula.inequality_groups[:2] == [("rows", (4,), slice(0, 4), False), ("X >= t", (2, 2), slice(4, 8), False)]
    assert formula.equality_labels == ["budget"]
    assert formula.inequality_labels[3::3] == ["rows[4]", "X >= t [2,1]", "x_i <= x_j [i=1,j=3]"]
    assert {"A: 4 × 3", "b: 4 entries", "mu = 0.5", "X: 2 × 2 variables", "variable: t"} <= set(formula.legend())


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        ("min ||A x - c||", "A x - c", "A x has 4 entries, but c has 3 entries"),
        ("x in R^2\nmin 2 + ||A x||", "A x", "A is 4 × 3, but x has 2 entries"),
        ("min c'x s.t. A x <= c", "A x <= c", "A x has 4 entries, but c has 3"),
        ("min A x", "A x", "one number, but it has 4 entries"),
        ("B = [1 2; 3]\nmin x", "[1 2; 3]", "1 2 has 2 entries, but 3 is one number"),
        ("min c'x + x4", "x4", "no entry 4"),
        ("min c'x + x[0:1]'x[1:2]", "x[0:1]", "count from 1 to 3"),
        ("min c'x + x[1.5 + 0]", "1.5 + 0", "whole number"),
        ("min sum_i b_i c_i x_i", "c", "b has 4 entries, but c has 3"),
        ("min c'x s.t. x_i >= 0 for i = 3..2", "3..2", "is empty"),
        ("min c'x s.t. x_i >= 0 for i = 1, 3, ..., 9", "i = 1, 3, ..., 9", "steps of 1"),
        ("min c'x\nstart x = b", "b", "x has 3 entries, but b has 4"),
        ("min sum(pos(1 - b*(A x)))", "b*(A x)", "inner product"),
        ("min x'P^2 x", "P^2", "matrix power"),
        ("X in R^(2x2)\nmin ||X||", "||X||", "||X||_F"),
        ("min ||x - c||_0.5", "||x - c||_0.5", "at least 1"),
        ("min c'x s.t. x in {0, 1}", "{0, 1}", "not convex"),
        ("min c'x s.t. x .* x >= 1", "x .* x >= 1", "not convex"),
        ("min x'(P - 9 eye(3)) x s.t. x >= 0", "x'(P - 9 eye(3)) x", "saddle"),
        ("max x^0.5 y^0.7 s.t. x + y <= 1", "x^0.5 y^0.7", "can't be shown"),
        ("p = q\nq = 1\nmin p x", "q", "before it is defined"),
        ("p = 1\np = 2\nmin p x", "p", "twice"),
        ("p + 1 <= 2\nmin x", "p", "Only definitions"),
        ("min x1 + ... + x9", "...", "sum(x)"),
        ("min x s.t. (x <= 1)", "<=", "can't stand here"),
        ("min (x]", "(", "meets ]"),
        (r"\min \frac{x}{2} + \foo y", r"\foo", "LaTeX command"),
        (r"\min \left\| \mathbf{A} x - c \right\|", r"\mathbf{A} x - c", "4 entries"),
        ('D = load("no such file.csv")\nmin x', 'load("no such file.csv")', "no file"),
        ("D = randn(100000, 100000)\nmin x", "randn(100000, 100000)", "50 million"),
        ("D = eye(10^9)\nmin x", "eye(10^9)", "2 million"),
        ("D = ones(10^5) ones(10^5)'\nmin x", "ones(10^5) ones(10^5)'", "50 million"),
        ("D = eye(10^5) + 1\nmin x", "eye(10^5) + 1", "50 million"),
        ("x in R^(2000x2000)\nmin sum(x)", "R^(2000x2000)", "2 million"),
        ("x in R^100000\nmin ||x - mean(x)||", "x - mean(x)", "50 million"),
        ("min sum_{i=1}^{10^12} x_i", "x_i", "2 million"),
        ("x in R^6000\nmin sum(x) s.t. exp(x) <= 2", "exp(x)", "5,000"),
    ],
)
def test_mistakes_are_located(text, marked, words):
    with pytest.raises(InputError) as caught:
        Formula(text, DATA)
    error = caught.value
    assert words in error.cause
    assert text.split("\n")[error.line - 1][error.column - 1 :][: error.length] == marked


@pytest.mark.parametrize(
    ("text", "given", "name"),
    [
        ("min ||Ax - b||^2", "", "A"),
        ("min ||A x - b||^2", "", "A"),
        ("min 1/2 ||Ax - b||^2 + mu ||x||_1", "b mu", "A"),
        ("min 1/2 ||Ax - b||^2 + mu ||x||_1", "A mu", "b"),
        ("min 1/2 ||Ax - b||^2 + mu ||x||_1", "A b", "mu"),
        ("min c'x s.t. Ax <= b", "", "c"),
        ("min c'x s.t. Ax <= b", "c", "A"),
        ("min c'x s.t. Ax <= b", "c A", "b"),
        ("min c'x s.t. Ax = b; x >= 0", "c A", "b"),
        ("min x'Px + c'x", "c", "P"),
        ("min sum_{i=1}^{n} c_i x_i", "c", "n"),
        ("min sum_{i=1}^{n} c_i x_i", "n", "c"),
        ("D = randn(m, 3)\nmin ||D x||", "", "m"),
        ("min_x (x - a)^2", "", "a"),
        ("min p x s.t. x >= 1", "", "p"),
    ],
)
def test_a_name_that_needs_a_value_is_named(text, given, name):
    with pytest.raises(InputError) as caught:
        Formula(text, {each: DATA[each] for each in given.split()})
    assert (caught.value.code, caught.value.array) == ("undefined", name)


@pytest.mark.parametrize(
    "data", [{"A": [[1, np.nan]]}, {"A": np.ones((2, 2, 2))}, {"A": "text"}, {"A": []}, {"A": None}, {"a b": 1}, [1]]
)
def test_bad_data_is_refused(data):
    with pytest.raises(InputError):
        Formula("min x", data)


def test_data_is_private_and_is_not_copied_again():
    mine = A.copy()
    formula = Formula("min ||A x - b||^2/2", {"A": mine, "b": b[:, None]})
    mine[:] = 0
    assert formula.objective(x) == pytest.approx(norm(A @ x - b) ** 2 / 2)
    assert dataclasses.replace(formula, text="min ||A x||").data["A"] is formula.data["A"]


def test_random_data_is_the_same_each_time_until_the_seed_changes():
    def made(before):
        named = Formula(f"{before}D = randn(2, 3)\nE = randn(2, 3)\nu = rand(4)\nmin x").named
        return np.concatenate([named[name].value.ravel() for name in "DEu"]).tolist()

    assert made("") == made("other = rand(5)\n") != made("seed = 3\n") == made("seed = 3\n")
    assert len(set(made(""))) == 16
    assert made("")[0] == 1.3348905966000482  # stored formulas depend on it


def test_named_numbers_and_data_can_be_changed():
    formula = Formula("m = 2\nw = 1/4  # weight\nv = 2w\nd = ones(m)\nmin w ||x - d||^2 + mu v ||x||_1", {"mu": 3})
    assert (formula.numbers, formula.whole_numbers) == ({"mu": 3, "m": 2, "w": 0.25}, {"m"})
    assert [datum.origin for datum in formula.named.values()] == ["given", "typed", "typed", "computed", "generated"]
    assert formula.with_number("w", 1e-3).text == formula.text.replace("1/4", "0.001")
    assert (formula.with_number("m", 5).n, formula.with_number("mu", 0).objective(np.zeros(2))) == (5, 0.5)
    assert with_definition("min x where a = [1 2; 3 4], b = 1", "a", "3") == "min x where a = 3, b = 1"
    assert list(named_data("a = [1 2]\nb = oops(\n)\nd = 2a\nmin ||Ax +", {"c": c}, {}, None)) == ["c", "a", "d"]


def test_a_lasso_keeps_its_factors_and_forms_no_product_until_asked():
    rng = np.random.default_rng(0)
    formula = Formula("min 1/2 ||A x - b||^2 + ||x||^2 + ||x||_1", {"A": rng.normal(size=(30, 600)), "b": np.ones(30)})
    f, z = formula.program.f, formula.lift(rng.normal(size=600))
    assert (f.squares.A is formula.data["A"], formula.program.linear_added, f.linear) == (True, 600, False)
    assert (set(f.squares.diagonal), set(f.squares.b)) == ({2}, {1})
    value, gradient, diagonal, product = f.value(z), f.gradient(z), f.diagonal, f.times(z)
    assert solve(formula, "admm").status == solve(formula, "proximal-gradient", acceleration="on").status == "optimal"
    formula.describe(), formula.section(z[:600], *np.eye(600)[:2]).objective(np.zeros(2), np.ones(2))
    assert applicable(formula) and "P" not in vars(f)
    np.testing.assert_allclose([value, *gradient], [z @ f.P @ z / 2 + f.q @ z + f.r, *(f.P @ z + f.q)])
    np.testing.assert_allclose([diagonal, product], [f.P.diagonal(), f.P @ z])


def test_sparse_structure_stays_sparse():
    program = Formula("y = randn(20000)\nmin sum((x - y).^2) + norm(diff(x), 1)").program
    assert (program.f.P.nnz, program.G.nnz) == (20_000, 6 * 19_999)
    f = Formula("y = randn(20000)\nmin sum((x - y).^2) + sum(sqrt(1 + diff(x).^2))").program.f
    assert f.hessian(np.arange(20_000.0)).nnz == 3 * 20_000 - 2


def test_entries_with_no_weight_bring_no_variable_and_no_domain():
    formula = Formula("w = [1 0 2]\nmin w'|x - c| - log(x)[1] + x2^2 + 2 x2", DATA)
    assert formula.program.n == 5
    assert solve(formula).x[1] == pytest.approx(-1, abs=1e-4)


def test_a_start_is_found_inside_a_polytope_away_from_the_origin():
    formula = Formula("G = randn(30, 4)\nh = G [9 9 9 9] + rand(30)\nmin -sum(log(h - G x))")
    assert formula.evaluate("min(h - G x)", formula.start) > 0


@pytest.mark.parametrize("seed", range(4))
def test_a_huber_fit_is_solved_from_where_nearly_every_residual_is_beyond_m(seed):
    formula = Formula(f"seed = {seed}\nA = randn(20, 3); b = 30 randn(20) + 50\nmin sum(huber(A x - b, 0.1))")
    conic = solve(dataclasses.replace(formula, text=formula.text + " s.t. x <= 1000"))
    for method in ("newton", "barrier"):
        result = solve(formula, method)
        assert (result.status, result.objective) == ("optimal", pytest.approx(conic.objective))
