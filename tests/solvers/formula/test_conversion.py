import string
from xml.etree import ElementTree

import numpy as np
import pytest
import ziamath
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from solvers import Cone, ConeProgram, InputError, NormRegression, QuadraticProgram, solve
from solvers.examples.generators import GENERATORS
from solvers.formula import Formula
from solvers.formula.convert import to_matrices, to_text
from solvers.formula.latex import typeset

numbers = st.one_of(st.sampled_from([0.0, 1.0, -1.0]), st.floats(1e-9, 1e9), st.floats(-1e18, -1e-9))


def same_program(a, b):
    for left, right in ((a.f.P, b.f.P), (a.f.q, b.f.q), (a.f.r, b.f.r), (a.C, b.C), (a.d, b.d)):
        np.testing.assert_array_equal(left, right)


@given(arrays(float, (7, 3), elements=numbers), st.booleans(), st.sampled_from(["x y z", "a e f", "e1 e2 θ"]))
def test_a_quadratic_program_comes_back_to_the_last_digit(data, maximize, names):
    P = (np.diag(np.abs(data[0])) + 0.1 * np.ones((3, 3))) * (-1 if maximize else 1)
    rest = {"G": data[2:4], "h": data[4, :2], "A": data[5:6], "b": data[4, 2:], "x0": data[6], "r": data[0, 0]}
    problem = QuadraticProgram(P, data[1], maximize=maximize, variable_names=names.split(), **rest)
    back = to_matrices(Formula(to_text(problem)))
    same_program(back.program, problem.program)
    assert (back.variables, back.maximize, back.x0.tolist()) == (problem.variables, maximize, data[6].tolist())


def test_cones_and_regressions_come_back_to_the_last_digit():
    for problem in (
        GENERATORS["cone"].problem(variables=3, cones=2),
        *(GENERATORS["regression"].problem(variables=4, observations=3, mu=0.3, p=p, q=3 - p) for p in (1, 2)),
    ):
        back = to_matrices(Formula(to_text(problem)))
        assert type(back) is type(problem)
        same_program(back.program, problem.program)


def test_bounds_unused_variables_and_unusable_names_are_written():
    names = ["cost", "a b\nmax", "max", "z"]
    problem = QuadraticProgram(q=[1, 1, 0, 0], lb=[0, 2, None, None], ub=[4, 2, 1, None], variable_names=names)
    assert to_text(problem).splitlines() == [
        "# x2 is a b max",
        "# x3 is max",
        "minimize cost + x2 + 0z",
        "subject to",
        "  0 <= cost <= 4",
        "  x2 = 2",
        "  x3 <= 1",
    ]
    assert Formula(to_text(QuadraticProgram(np.eye(3), variable_names=["a", "ab", "b"]))).variables[0] == "x1"


def test_a_quadratic_objective_beside_a_cone_gets_an_added_variable():
    formula = Formula("max t - (t - 3)^2 - |y| s.t. t^2 + y^2 <= 1\nstart t = 0.5")
    matrices = to_matrices(formula)
    assert isinstance(matrices, ConeProgram)
    assert matrices.variables[:2] == ("t", "y") and matrices.x0[0] == 0.5
    assert solve(matrices).objective == pytest.approx(-3)


def test_a_start_given_beside_the_text_is_written_into_it():
    assert to_text(Formula("min x^2", x0=[3])) == "min x^2\nstart x = 3"


def test_what_cannot_be_converted_says_why():
    with pytest.raises(InputError, match="other functions"):
        to_matrices(Formula("min exp(x)"))
    with pytest.raises(InputError, match="not shown convex"):
        to_matrices(Formula("min x*y"))
    with pytest.raises(InputError, match="too large"):
        to_text(GENERATORS["mpc"].problem(horizon=20_000))


def test_a_formula_is_typeset_as_written():
    assert typeset(Formula("max x_1/2 - (alpha + 1)^2 s.t. 0 ≤ x1, alpha <= 1e-3; |x1| <= 2*3")) == [
        ("maximize", r"\frac{x_{1}}{2} - ({\alpha} + 1)^{2}"),
        ("subject to", r"0 \le x_{1}, {\alpha} \le 10^{-3}"),
        ("", r"\left| x_{1}\right| \le 2\cdot 3"),
    ]


def test_small_matrices_show_their_numbers_and_large_ones_their_sizes():
    small = typeset(QuadraticProgram([[2, 1], [1, 4]], [0, -1], G=[[1, -3]], h=[-2], lb=0))
    assert [latex.replace(" ", "") for _, latex in small] == [
        r"x_{1}^2+x_{1}\,x_{2}+2x_{2}^2-x_{2}",
        r"x_{1}-3x_{2}\le{-2}",
        r"x_{1},x_{2}\ge0",
    ]
    assert ("", r"A \in \mathbb{R}^{100 \times 200}") in typeset(GENERATORS["standard-qp"].problem())


@pytest.mark.parametrize(
    "problem",
    [
        *(generator.problem() for generator in GENERATORS.values()),
        NormRegression([[1, 2]], [3], 0.5, 1, 2),
        ConeProgram([1, 0], [Cone(np.eye(2), [0, 1], [0, 0], 1)], maximize=True),
        QuadraticProgram(np.eye(4), variable_names=[string.punctuation, "<b>x</b>", r"\frac{", ""]),
        Formula("min " + "+".join(f"x{i}" for i in range(999)) + "".join(f"\nx{i} >= 0" for i in range(99))),
    ],
    ids=repr,
)
def test_every_kind_renders_in_a_few_rows(problem):
    rows = typeset(problem)
    assert len(rows) <= 14
    for _, latex in rows:
        assert len(ElementTree.fromstring(ziamath.Latex(latex).svg()))


@pytest.mark.parametrize("names", ["x x1 x2", "X1 x1 y", "Ax b x", "x1y x1 z", "table tables xi", "hours m x_i"])
def test_names_that_look_like_slips_come_back_as_variables(names):
    cone = Cone([[1, 0, 0]], [0], [0, 0, 2], 0)
    for problem in (
        QuadraticProgram(q=[0, 1, 1], lb=[0, None, None], G=[[0, -1, 0]], h=[2], variable_names=names.split()),
        ConeProgram([1, 1, 0], [cone], variable_names=names.split()),
    ):
        back = Formula(to_text(problem))
        assert (back.n, back.constraint_counts) == (3, problem.constraint_counts)


def test_arrays_are_typeset_in_matrix_notation():
    text = (
        "A = randn(3, 2); b = [1 2 3]; n = 2; mu = 1\nmin 1/2 ||Ax - b||^2 + mu norm(x, 1) s.t.\n"
        "a_b c: (1/2) x'[2 0; 0 1]x <= 1'x\nsum_{j=1}^{n} A_ij x_j <= b_i for i = 1..3\nb[1:n] .* x <= [1 2]"
    )
    rows = [latex for _, latex in typeset(Formula(text))]
    assert [latex.replace(" ", "") for latex in rows] == [
        r"\frac{1}{2}\|Ax-b\|_{2}^{2}+{\mu}\|x\|_{1}",
        r"\mathit{a\_b\c}{:}\;\frac{1}{2}x^{T}\begin{bmatrix}2&0\\0&1\end{bmatrix}x\le\mathbf{1}^{T}x",
        r"\sum_{j=1}^{n}{A}_{i,j}{x}_{j}\le{b}_{i},\quadi=1,\ldots,3",
        r"{b}_{1{:}n}\odotx\le(1,2)",
    ]
    assert all(len(ElementTree.fromstring(ziamath.Latex(latex).svg())) for latex in rows)
