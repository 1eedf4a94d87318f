import clarabel
import numpy as np
import pytest
import ziamath
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from scipy import sparse

from solvers import InputError, solve
from solvers.formula import Formula
from solvers.formula.convert import to_matrices, to_text
from solvers.formula.highlight import spans
from solvers.formula.latex import typeset
from solvers.formula.writing import with_start
from tests.solvers.formula.strategies import conic, mixed, points, smooth

BOX = "-1 <= x <= 1; -1 <= y <= 1"


def differences(function, x, h=1e-5):
    return np.array([(function(x + step) - function(x - step)) / (2 * h) for step in h * np.eye(len(x))])


def search(function):
    """The minimum of a convex function on the box, by one shrinking grid search inside another."""

    def lowest(f):
        low, high = -1.0, 1.0
        for _ in range(11):  # each round keeps the best of nine points and its neighbours
            grid = np.linspace(low, high, 9)
            values = [f(t) for t in grid]
            best = int(np.argmin(values))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 8)]
        return values[best]

    return lowest(lambda x: lowest(lambda y: function((x, y))))


def clarabel_value(program):
    cones = [clarabel.ZeroConeT(program.p), clarabel.NonnegativeConeT(program.cone.orthant)]
    cones += [clarabel.SecondOrderConeT(int(size)) for size in program.cone.second_order_sizes]
    options, f = clarabel.DefaultSettings(), program.quadratic
    options.verbose = False
    P, C = sparse.csc_matrix(sparse.triu(sparse.csc_matrix(f.P))), sparse.csc_matrix(program.C)
    solution = clarabel.DefaultSolver(P, f.q, C, program.d, cones, options).solve()
    assert str(solution.status) in ("Solved", "AlmostSolved")
    return solution.obj_val + f.r


@given(smooth, points)
@settings(max_examples=80)
def test_derivatives_agree_with_finite_differences(e, x):
    formula = Formula(f"minimize {e.text} + 0x + 0y")
    assert formula.program.convex
    f = formula.program.f
    if formula.program.n == 2:
        assert f.value(x) == pytest.approx(e.at(x), rel=1e-11, abs=1e-11)
    x = formula.lift(x)
    assert f.gradient(x) == pytest.approx(differences(f.value, x), rel=1e-6, abs=1e-6)
    assert f.hessian(x) == pytest.approx(differences(f.gradient, x), rel=1e-6, abs=1e-6)


@given(smooth, smooth, points)
def test_derivatives_of_products_agree_with_finite_differences(a, b, x):
    formula = Formula(f"minimize ({a.text})*({b.text}) + x^3*y")
    f = formula.program.f
    assert f.value(x) == pytest.approx(a.at(x) * b.at(x) + x[0] ** 3 * x[1], rel=1e-10, abs=1e-10)
    assert f.gradient(x) == pytest.approx(differences(f.value, x), rel=1e-5, abs=1e-5)
    assert f.hessian(x) == pytest.approx(differences(f.gradient, x), rel=1e-5, abs=1e-5)


@given(conic, conic)
@settings(max_examples=25)
def test_lowering_to_cones_keeps_the_optimal_value(f, g):
    """With the constraint's multiplier λ, the optimal value is that of f + λg on the box, which is searched."""
    level = float(g.at((0.25, -0.5))) + 0.25
    formula = Formula(f"minimize {f.text} subject to {g.text} <= {level!r}; {BOX}")
    assert formula.program.conic
    value, result = clarabel_value(formula.program), solve(formula, "mehrotra")
    assert g.at(result.x) <= level + 1e-6 * (1 + abs(level))
    assert f.at(result.x) == pytest.approx(value, rel=1e-5, abs=1e-5)
    bound = search(lambda p: f.at(p) + result.lam[0] * (g.at(p) - level))
    assert bound == pytest.approx(value, rel=1e-4, abs=1e-4)
    matrices = to_matrices(formula)
    for same in (matrices, Formula(to_text(matrices))):
        assert clarabel_value(same.program) == pytest.approx(value, rel=1e-5, abs=1e-5)


@given(mixed)
@settings(max_examples=10)
def test_lowering_keeps_the_optimal_value_of_smooth_and_kinked_mixtures(e):
    formula = Formula(f"minimize {e.text} subject to {BOX}")
    result = solve(formula, "barrier")
    assert result.objective == pytest.approx(search(e.at), rel=1e-5, abs=1e-5)


@given(st.one_of(conic, mixed), points)
def test_the_objective_its_section_and_the_lift_agree_with_the_text(e, x):
    formula = Formula(f"maximize -({e.text}) subject to {BOX}")
    assert formula.objective(x) == pytest.approx(-e.at(x), abs=1e-9)
    field = formula.section(x, *np.eye(2)).objective
    assert field(np.zeros((2, 3)), np.full((2, 3), 0.05)) == pytest.approx(-e.at((x[0], x[1] + 0.05)), abs=1e-9)
    program = formula.program
    assert program.cone.margin(-program.g(formula.lift(x))) > 0


WORDS = (
    "x y x y e x_1 α 0 1 2 2 3 .5 1e3 1e99 + + - - * / ^ ^2 ² ( ) ( ) | | ‖ , ; \n <= >= = abs( max( min( "
    "norm( norm1( exp( log( sqrt( logsumexp( norminf( √ ½ [ ] s.t. start # pi _1"
)
soup = st.lists(st.sampled_from([*WORDS.split(" "), " "]), max_size=14).map("".join)
atoms = st.sampled_from(["x", "y", "x", "0", "1", "2", "0.5", "-1", "3", "1e90", "1e-300"])
shapes = [
    *["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({})^({})", "({})^2", "max({},{})", "min({},{})", "norm({},{})"]
]
shapes += [f"{name}({{}})" for name in ("exp", "log", "sqrt", "abs")] + ["logsumexp({},{})"]
grammatical = st.recursive(
    atoms, lambda inner: st.builds(str.format, st.sampled_from(shapes), inner, inner), max_leaves=8
)
ARRAY_WORDS = (
    "A x x c c X n i x_i x[ x1 1 2 ' ' ^T .* .^ ./ + - * ( ) [ ] [ ] ; , : .. || || _1 _{ } ^{ = <= for in R^ sum( "
    'sum_{i=1}^n diff( diag( max( norm( pos( huber( ones( trace( where end \\frac \\| \\sum { "a" \n'
)
array_soup = st.lists(st.sampled_from([*ARRAY_WORDS.split(" "), " "]), max_size=9).map("".join)
array_shapes = [*shapes, "({})'", "({} .* {})", "({}./{})", "[{}; {}]", "[{}, {}]", "({})[1]", "({})[i]", "({})[1:2]"]
array_shapes += ["({})'({})", "({})[:, 2]", "sum_{{i=1}}^{{2}} ({})", "max_i ({})", "huber({}, 1)", "||{}||_3"]
array_shapes += [f"{name}({{}})" for name in ("sum", "diff", "diag", "trace", "norm", "max", "pos", "geomean")]
arrays = st.recursive(
    st.sampled_from(["x", "x", "y", "X", "A", "c", "2", "x_i", "c_i", "x2"]),
    lambda inner: st.builds(str.format, st.sampled_from(array_shapes), inner, inner),
    max_leaves=5,
)
DATA = "A = [1 2; 0 -1]; c = [1 3]; n = 2; X in R^(2x2)\n"
texts = st.one_of(
    array_soup.map((DATA + "min {}").format),
    array_soup.map((DATA + "min c'x s.t. {}").format),
    st.builds((DATA + "min sum({}) s.t. {} <= {}").format, arrays, arrays, arrays),
    arrays.map((DATA + "min sum({})").format),
    st.text(max_size=30),
    st.text(max_size=10).map("min x + {}".format),
    soup.map("minimize {}".format),
    soup.map("minimize x^2 s.t. x <= {}".format),
    st.builds("minimize {} s.t. {} <= {}".format, grammatical, grammatical, grammatical),
    st.builds("maximize {}".format, grammatical),
)


@given(texts)
@settings(max_examples=1000)
@pytest.mark.filterwarnings("error")
def test_any_text_gives_a_problem_or_a_located_error(text):
    assert all(0 <= start < start + length <= len(text) for start, length, _ in spans(text))
    assert "start" in with_start(text, {"x": 1.0})
    try:
        formula = Formula(text)
    except InputError as error:
        assert error.cause
        assert 1 <= error.line <= len(text.splitlines()) + 1
        assert 1 <= error.column <= len(text) + 1
    else:
        assert formula.program.defined_at(formula.lift(formula.start))
        assert formula.describe()
        assert typeset(formula)[0][1]


@given(grammatical, points, points)
@settings(max_examples=300)
def test_what_is_called_convex_lies_below_its_chords(text, a, b):
    try:
        formula = Formula(f"minimize {text} + 0x + 0y")
    except InputError:
        reject()
    ends = [formula.objective(3 * a), formula.objective(3 * b)]
    assume(formula.program.convex and np.isfinite(ends).all())
    assert formula.objective(1.5 * (a + b)) <= np.mean(ends) + 1e-9 * (1 + np.abs(ends).max())


@given(mixed)
@settings(max_examples=3)
def test_any_formula_can_be_typeset(e):
    for _, latex in typeset(Formula(f"minimize {e.text}")):
        assert "<path" in ziamath.Latex(latex).svg()
