import math

import numpy as np
import pytest

from solvers import InputError, solve
from solvers.formats import load
from solvers.formula import Formula
from tests.expected import cases

MAIN = ("admm", "barrier", "ipm", "ppa", "alm")
TYPED = [case for case in cases() if case.name.endswith(".txt") and "keywords" not in case.name]
TYPED = [case for case in TYPED if case not in cases("ordinary/")]  # those are tried with the methods
TYPED = [case for case in TYPED if not case.name.startswith(("units/", "stalls/"))]  # those test the methods


@pytest.mark.parametrize("case", [case for case in TYPED if case.status == "refused"], ids=lambda case: case.name)
def test_typed_cases_that_are_refused(case):
    with pytest.raises(InputError, match="line"):
        load(case.path)


@pytest.mark.parametrize("case", [case for case in TYPED if case.status != "refused"], ids=lambda case: case.name)
def test_typed_cases(case):
    problem = load(case.path)
    for method in MAIN if problem.program.conic else MAIN[1:]:
        result = solve(problem, method)
        assert result.status == "optimal", method
        assert abs(result.objective - case.objective) <= 1e-5 * (1 + abs(case.objective)), method


@pytest.mark.parametrize(
    ("text", "kind", "added"),
    [
        ("max x s.t. x <= 1", "linear program, 1 variable, 1 constraint", 0),
        ("min (x - y)^2 + x*y s.t. 0 <= x <= 1; y = 2", "quadratic program, 2 variables, 3 constraints", 0),
        ("min x s.t. |x| <= 1; max(x, y) <= 2", "linear program", 0),
        ("min x s.t. norm(x, y) <= x + 1", "second-order cone program", 0),
        ("min x s.t. sqrt(x^2 + x*y + y^2) <= 1; x^2 <= y", "second-order cone program", 0),
        ("min norm(x - 1, y)^2 + |x|", "quadratic program", 1),
        ("min max(x, 0)^2 + max(x, 0) - x", "quadratic program", 1),
        ("min sqrt(1 + x^2)", "smooth convex program", 0),
        ("min x*(log(x) - 1) + exp(x)*exp(y) + x*sqrt(x)", "smooth convex program", 0),
        ("min x^3 - x s.t. x >= 0", "smooth convex program", 0),
        ("max log(1 - x^2) + sqrt(x*y) - y", "smooth convex program", 0),
        ("min exp(x) + |y|", "convex program", 1),
        ("min x^3", "smooth problem not shown convex", 0),
        ("min x^2 - y^2", "smooth problem not shown convex", 0),
    ],
)
def test_what_is_recognized(text, kind, added):
    formula = Formula(text)
    assert formula.describe().startswith(kind)
    assert formula.program.n == formula.n + added


def test_a_quadratic_program_keeps_its_rows_as_written():
    program = Formula("max 3 + x - (x - y)^2 s.t. y >= 1; x + 2y = 4; 2x <= y + 5").program
    assert (program.f.P.tolist(), program.f.q.tolist(), program.f.r) == ([[2, -2], [-2, 2]], [-1, 0], -3)
    assert (program.G.tolist(), program.h.tolist()) == ([[0, -1], [2, -1]], [-1, 5])
    assert (program.A.tolist(), program.b.tolist()) == ([[1, 2]], [4])


@pytest.mark.parametrize(
    ("objective", "mu", "p", "q", "rows"),
    [
        ("2|x| + |2y| + |x + y - 1| + 3|x - 4|", 2, 1, 1, 2),
        ("0.5 norm1(x, y) + norm(x - 1, x + y, y - 2) + 7", 0.5, 1, 2, 3),
        ("norm(y, x) + norm1(x - 1, 2y - 3)", 1, 2, 1, 2),
        ("2 norm(x - y, y - 1) + 3 sqrt(x^2 + y^2)", 3, 2, 2, 2),
        ("|x| + |x + y - 1| + |y - 2|", 0, 1, 1, 3),
    ],
)
def test_a_norm_regression_gets_its_own_splitting(objective, mu, p, q, rows):
    formula = Formula(f"minimize {objective}")
    fit = formula.program.regression
    assert (fit.mu, fit.p, fit.q, len(fit.b)) == (mu, p, q, rows)
    general = solve(Formula(f"minimize {objective} s.t. x <= 100"), "mehrotra")
    assert solve(formula, "admm").objective == pytest.approx(general.objective, rel=1e-5)


@pytest.mark.parametrize(
    "template",
    [
        "max x + y s.t. x^2 + y^2 <= 1 + {}",
        "max x + y s.t. 3x^2 + x*y + y^2 - 4x <= 2 + {}",
        "min x + y s.t. y + {} >= (x - 1)^2",
        "min x + 2y s.t. 3 norm(x - 1, y) <= 2 + {}",
        "min (x - 5)^2 + y^2 s.t. 2|x + y| <= 1 + {}",
        "min (x - 5)^2 + (y - 4)^2 s.t. max(x, y^2) <= 1 + {}",
        "min (x - 5)^2 + (y - 4)^2 s.t. |x| + |y| + x^2 <= 2 + {}",
        "min (x - 5)^2 + y^2 s.t. exp(x) + |y - 1| <= 3 + {}; x >= -9",
        "min x^2 + y^2 s.t. x + y = 2 + {}",
    ],
)
def test_a_multiplier_is_the_price_of_the_constraint_as_written(template):
    below, at, above = (Formula(template.format(change)) for change in (-1e-3, 0, 1e-3))
    tighter, result, looser = (solve(formula, "barrier") for formula in (below, at, above))
    assert {tighter.status, result.status, looser.status} == {"optimal"}
    price = at.sign * (tighter.objective - looser.objective) / 2e-3
    assert [*result.lam, *result.nu][0] == pytest.approx(price, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("min x + 1/x", 2),
        ("max x + 1/x s.t. x <= 0", -2),
        ("min x^3 - 3x s.t. x >= 0", -2),
        ("min -log(x - 1000) - log(1000.001 - x)", -2 * math.log(5e-4)),
        ("min -log(1 - |x - 5|) + x/2", 2.5),
        ("min -log(1 - (x - 7)^2 - (y + 7)^2)", 0),
        ("min -log(log(x)) + x/(2 log(2))", 1 / math.log(2) - math.log(math.log(2))),
        ("min logsumexp(x + 1000, 1000 - x)", 1000 + math.log(2)),
        ("min exp(800 - x) + x", 801),
    ],
)
def test_the_start_is_inside_the_domain(text, value):
    formula = Formula(text)
    assert formula.program.defined_at(formula.lift(formula.start))
    assert solve(formula, "barrier").objective == pytest.approx(value, rel=1e-6, abs=1e-6)


def test_added_variables_stay_inside_a_very_thin_domain():
    formula = Formula("min x - log(min(1e-30, x))")
    assert formula.program.defined_at(formula.lift(formula.start))


def test_outside_the_domain_the_program_is_infinite_and_the_picture_blank():
    formula = Formula("min x*log(x) + 1/y\nstart y = 3")
    assert formula.x0[0] > 0 and formula.x0[1] == 3
    assert formula.program.f.value(np.array([0.0, 1.0])) == formula.program.f.value(np.array([1.0, -1.0])) == math.inf
    field = formula.section(np.zeros(2), *np.eye(2)).objective
    np.testing.assert_equal(field(np.array([-1.0, 0, 1, 1]), np.array([1.0, 1, 2, -2])), [np.nan, 1, 0.5, np.nan])


def test_slacks_and_the_section_follow_the_labels():
    formula = Formula("min x s.t. x^2 + y^2 <= 4; x + y = 1; x >= y - 3")
    inequalities, equalities = formula.slacks(np.array([1.0, 2.0]))
    assert (inequalities.tolist(), equalities.tolist()) == ([-1, 2], [-2])
    section = formula.section(np.array([1.0, 0.0]), *np.eye(2))
    assert (section.halfplanes.tolist(), list(section.halfplane_indices)) == ([[-1, 1, 4]], [1])
    assert (section.curves[0](np.array(0.0), np.array(2.0)), list(section.curve_indices)) == (1, [0])
    assert section.lines.tolist() == [[1, 1, 0]]


def test_a_formula_whose_inner_jacobian_cannot_be_stored_is_left_to_first_order_methods():
    formula = Formula("x in R^8000\nmin sum(exp(x + logsumexp(x))) / 8000^2 + ||x - 1||^2")
    assert formula.program.hessian_too_large
    assert solve(formula, "lbfgs").status == "optimal"


@pytest.mark.parametrize(
    ("text", "power"),
    [
        ("min t s.t. (100x + 1e-20 y)^2 <= t; x + 1e-15 t + y >= 1", 80),
        ("min x + y s.t. (x + 1e-25 y)^2 + (1e-25 x + y)^2 <= 1e4 t; t + 1e-20 x <= 1", -53),
        ("min t s.t. (1e-20 x + y)^2 <= t; 1e-20 x + y >= 1; x + 1e-12 t <= 3", 106),
    ],
)
def test_tiny_entries_balance_a_cone_only_in_the_second_reading(text, power):
    """The powers are those of the release that saved projects with that reading."""

    def constant(formula):
        return 2 * formula.program.h[formula.program.cone.orthant]

    assert constant(Formula(text, reading=2)) == 2.0**power
    assert 1e-5 < constant(Formula(text)) < 1e5
