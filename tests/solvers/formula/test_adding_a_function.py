"""One more file among the functions is all that it takes to add to the language."""

import copy
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers import Formula, InputError, solve
from solvers.formula import functions
from solvers.formula.functions.catalog import CATALOG, define
from solvers.formula.functions.definition import Function
from solvers.formula.highlight import spans
from solvers.formula.latex import typeset
from solvers.formula.parsing import tokens
from solvers.numerics.arrays import dense


@pytest.fixture(autouse=True)
def with_the_sample_file(monkeypatch):
    for name, table in vars(CATALOG).items():
        monkeypatch.setattr(CATALOG, name, copy.copy(table))
    monkeypatch.setattr(functions, "__path__", [*functions.__path__, str(Path(__file__).with_name("added"))])
    functions._import_all()
    tokens._scanner.cache_clear()
    yield
    del sys.modules[f"{functions.__name__}.sample_functions"], functions.sample_functions
    tokens._scanner.cache_clear()


@pytest.mark.parametrize("text", ["min catenary(x)", "min Chain(x)", r"\min \catenary x", r"\min \catenary(x)"])
def test_it_is_read_in_each_spelling(text):
    assert Formula(text).objective(np.array([2.0])) == pytest.approx(np.cosh(2))


def test_the_editor_and_the_messages_know_it():
    assert spans("catenary(x)")[0] == (0, 8, "function")
    with pytest.raises(InputError, match=r"catenry is not a known function: .* catenary, "):
        Formula("min catenry(x)")
    with pytest.raises(InputError, match="spread takes one argument, not 2"):
        Formula("min spread(x, y)")


def test_its_name_is_still_free_for_a_variable():
    assert Formula("min spread^2").variables == ["spread"]


def test_a_name_is_defined_only_once():
    with pytest.raises(ValueError, match="two functions are called tr"):
        define(type("Again", (Function,), {"name": "tr"}))


def test_sizes_are_found_through_it():
    assert Formula("c = [1 2 3]\nmin c'catenary(x)").n == 3
    assert Formula("c = [1 2 3]\nmin spread(x) s.t. x >= c").n == 3


@pytest.mark.parametrize(
    ("constraint", "why"),
    [
        ("catenary(x^2) <= y", None),
        ("catenary(x)^2 <= y", None),
        ("in_parallel(sqrt(x), y) >= 1", None),
        ("catenary(x^2 - 1) <= y", "can't be shown convex"),
        ("catenary(x) >= y", "curves the wrong way"),
        ("in_parallel(x, y) <= 1", "curves the wrong way"),
        ("spread([x^2; y]) <= 1", "can't be shown convex"),
    ],
)
def test_its_curvature_is_judged(constraint, why):
    text = f"min x + y s.t. {constraint}"
    if why:
        with pytest.raises(InputError, match=why):
            Formula(text)
    else:
        assert Formula(text).program.convex


@pytest.mark.parametrize(
    ("objective", "latex"),
    [
        ("catenary(x)", r"\cosh(x)"),
        ("spread(x)", r"\mathrm{spread}(x)"),
        ("over_det(x)", r"\mathrm{over\_det}(x)"),
        ("||X||_gain", r"\| X\|_{g}"),
    ],
)
def test_it_is_typeset(objective, latex):
    assert typeset(Formula(f"X in R^(2x3)\nmin {objective}")) == [("minimize", latex)]


def test_it_is_differentiated_by_the_chain_rule():
    f = Formula("x in R^3\nmin sum(catenary(x - x1/2)) - log(in_parallel(x, 2x2 + 1))").program.f
    x, steps = np.array([0.5, 1.0, 2.0]), 1e-6 * np.eye(3)
    assert f.gradient(x) == pytest.approx([(f.value(x + d) - f.value(x - d)) / 2e-6 for d in steps], abs=1e-7)
    differences = np.array([(f.gradient(x + d) - f.gradient(x - d)) / 2e-6 for d in steps])
    assert dense(f.hessian(x)) == pytest.approx(differences, abs=1e-7)


def test_a_matrix_that_must_be_definite_gets_a_start_and_a_barrier():
    formula = Formula("C = [2 1; 1 2]\nmin over_det(X) + trace(C X)")
    X = formula.evaluate("X", formula.start)
    assert np.linalg.eigvalsh(X).min() > 0
    assert formula.program.domain_barrier.value(formula.start) == pytest.approx(-np.log(np.linalg.det(X)))


@pytest.mark.parametrize(
    ("text", "kind", "optimum"),
    [
        ("min catenary(x) + catenary(y) s.t. x + y = 2", "smooth convex program", 2 * np.cosh(1)),
        ("max in_parallel(x, y) s.t. x + y <= 4", "smooth convex program", 1),
        ("x in R^3\nmin spread(x) s.t. x1 <= 1; x3 >= 4", "linear program", 3),
        ("x in R^3\nmax x3 - x1 s.t. spread(i x) <= 4 for i = 1..2", "linear program", 2),
        ("X in R^(2x3)\nmin ||X||_gain s.t. X[1,1] = 3; X[1,3] = 4", "semidefinite program", 5),
        ("X in R^(2x3)\nmax X[1,1] + X[2,3] s.t. 2 gain(X) <= 3", "semidefinite program", 3),
    ],
)
def test_problems_with_it_are_solved(text, kind, optimum):
    formula = Formula(text)
    assert formula.describe().startswith(kind)
    result = solve(formula, "ipm")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))
