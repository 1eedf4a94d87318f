import dataclasses

import numpy as np
import pytest

from solvers import InputError
from solvers.formula import Formula
from solvers.formula.highlight import spans
from solvers.formula.writing import with_start


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("MIN 2x + 3(x + y)", 19),
        ("Minimise: x**2 + y²", 13),
        ("max z = 3x + 5y", 21),
        ("minimize f(x, y) = x − 2·y", -4),
        ("min -x^2 + 2^3*y", 20),
        ("min 2^-1*x + 2^3^2*y", 1537),
        ("min x/2/4 + y", 3.25),
        ("min 1/2 x^2 + ½y", 3.5),
        ("min x(x + 1) + y y", 15),
        ("min 2|x - 5| + |y|", 9),
        ("min |x + 0*y| + ||y| + 1|", 6),
        ("min |x^2 + 2|y||", 10),
        ("min |x - 3|+|y - 1|", 3),
        ("min ||x - 5, y + 1||", 5),
        ("min ‖x - 5, y + 1‖₁ + ||x, y||_inf", 10),
        ("min norm([x - 5, y + 1]) + norm([x, y], 1) + norm([x, y], inf)", 13),
        ("min max(x, y) - min(x, y, 1)", 2),
        ("min e^(x - 2) + 2^y - ln(x - 1) - √(y + 1)", 7),
        ("min 1e-3 x + 2E2*y + 1e1x", 620.002),
        ("min x # the first\n  + y\n  - 1", 4),
        ("min [x +\n y] * {2}", 10),
        ("\ufeffmin x +\r\n y\r\n", 5),
    ],
)
def test_spellings(text, value):
    assert Formula(text).objective(np.array([2.0, 3.0])) == pytest.approx(value)


@pytest.mark.parametrize(
    ("constraints", "labels"),
    [
        (" s.t. x >= 0, y <= 1", ["x >= 0", "y <= 1"]),
        ("\nSUBJECT TO: x ≥ 0; y == 1", ["x ≥ 0", "y == 1"]),
        ("\nst\n x, y >= 0,\n x + y <= 1", ["x >= 0", "y >= 0", "x + y <= 1"]),
        (" such that 0 <= x <= y and y < 4", ["0 <= x", "x <= y", "y < 4"]),
        (" s.t. 0 <= x, y <= 1", ["0 <= x", "0 <= y", "x <= 1", "y <= 1"]),
        (" s.t. 0 <= x; y <= 1", ["0 <= x", "y <= 1"]),
        (" s.t. 0 <= x, y", ["0 <= x", "0 <= y"]),
        ("\n-x <= 1\n-y <= 2", ["-x <= 1", "-y <= 2"]),
        ("\ns.t. x # more follows\n + y\n <= 3", ["x + y <= 3"]),
        ("\nsubject to\n", []),
    ],
)
def test_constraints_are_labelled_as_written(constraints, labels):
    formula = Formula("min x + y" + constraints)
    assert [*formula.inequality_labels, *formula.equality_labels] == labels


def test_variables_are_in_natural_order_and_an_index_has_many_spellings():
    formula = Formula("min x10 + x_2 + x₂ + x[2] + x_{2} + β + alpha + B + x1")
    assert formula.variables == ["alpha", "B", "x1", "x_2", "x10", "β"]
    assert formula.program.f.q.tolist() == [1, 1, 1, 4, 1, 1]


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        ("x + y", "x", "begins with minimize"),
        ("min", "min", "objective is missing"),
        ("min x +", "+", "missing after +"),
        ("min x + * y", "*", "missing between + and *"),
        ("min (x + 1\ns.t. x >= 0", "(", "never closed"),
        ("min x + 1)", ")", "closes nothing"),
        ("min |x", "|", "never closed"),
        ("min x $ y", "$", "no meaning"),
        ("min x\nmax y", "max", "is a function"),
        ("min x\nmaximize y", "maximize", "only one objective"),
        ("min x <= 1", "<=", "can't be a comparison"),
        ("min x\ns.t. x + 1", "x + 1", "needs <=, >= or ="),
        ("min x s.t. x <=\n x >= 0", "<=", "missing after <="),
        ("min x s.t. 0 <= x >= 1", ">=", "point one way"),
        ("min x s.t. 1 <= 2", "1 <= 2", "no variables"),
        ("min x s.t. x >= 0,5", ",", "with a point"),
        ("min x s.t. x <= inf", "inf", "infinite bound"),
        ("min x s.t. x >= 0 integer", "integer", "not convex"),
        ("min x s.t. x >= 0 if y", "if", "no meaning"),
        ("min x s.t. x >= 0 y >= 0", "0 y", "between two constraints"),
        ("min x s.t. x >= 4  (2)", "(2)", "sign is missing"),
        ("min 3", "3", "no variables"),
        ("min x 2", "2", "sign is missing"),
        ("min x^2 + xy + y^2", "xy", "x*y"),
        ("min x - logx", "logx", "log(x)"),
        ("min 1/2x", "1/2x", "(1/2)*x or 1/(2*x)"),
        ("min e^2x", "e^2x", "e^(2*x)"),
        ("min a + 5e+6f", "5e+6f", "5*e + 6*f or 5000000*f"),
        ("min e + 3e+9", "3e+9", "3*e + 9"),
        ("min e + e^x", "e", "exp("),
        ("min sin(x)", "sin", "not a known function"),
        ("min log x", "log", "log(…)"),
        ("min exp(x, y)", "exp(x, y)", "one argument"),
        ("min x^y", "x^y", "exponent"),
        ("min x/(1 - 1)", "x/(1 - 1)", "divides by zero"),
        ("min x + log(0)", "log(0)", "positive"),
        ("min x + 9^9^9^9", "9^9^9", "too large"),
        ("min 1e999*x", "1e999", "too large"),
        ("min (x + 1)^99999", "(x + 1)^99999", "power is too large"),
        ("max z = x s.t. z <= 1", "z", "names the objective"),
        ("min x^2\nstart y = 1", "y", "not a variable"),
        ("min x^2\nstart x = 1, x = 2", "x", "twice"),
        ("min x^2\nstart x >= 1", ">=", "write the start as"),
        ("min x^2 + y^2\nstart x = y", "y", "must be a number"),
        ("min -log(x)\nstart x = -1", "x = -1", "domain of log(x)"),
        ("min -log(x) - log(-x)", "log(x)", "found no point"),
        ("min x s.t. x^2 = 1", "x^2 = 1", "must be linear"),
        ("min x s.t.\n x*y <= 1", "x*y <= 1", "saddle"),
        ("min x s.t. log(x) <= 1", "log(x) <= 1", "log(x) curves the wrong way"),
        ("min x - |x|", "|x|", "not convex"),
        ("max x^2 s.t. x <= 1", "x^2", "not concave"),
        ("min x^3 s.t. x >= -1", "x^3", "can't be shown"),
        ("min |x^2 - 1|", "|x^2 - 1|", "can't be shown"),
        ("min __import__('os')", "_", "no meaning"),
    ],
)
def test_mistakes_are_located(text, marked, words):
    with pytest.raises(InputError) as caught:
        Formula(text)
    error = caught.value
    assert words in error.cause
    assert text.split("\n")[error.line - 1][error.column - 1 :][: error.length] == marked


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("min x s.t. x > 0", "read as ≤ and ≥"),
        ("min 1/2 x^2", "read as (1/2)*x^2"),
        ("min x + 1/x", "denominator is positive"),
        ("min norm(x - 3, 1)", "an entry, not the order"),
        ("min (x - pi)^2", "3.14159"),
        ("min x + y s.t. 0 <= x, y <= 1", "both bounds"),
        ("min (1 - x)^2 + 100(y - x^2)^2", "only a stationary point"),
    ],
)
def test_a_choice_of_reading_is_noted(text, words):
    formula = Formula(text, notes=("mine",))
    assert words in formula.notes[1]
    assert dataclasses.replace(formula, text="min x^2").notes == ("mine",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("min x" + " + x" * 300_000, "1 MB"),
        ("min " + "(" * 101 + "x" + ")" * 101, "100 deep"),
        ("min " + "-" * 5000 + "x", "100 deep"),
        ("min x" + "^1" * 5000, "100 deep"),
        ("min " + "√" * 5000 + "x", "100 deep"),
        ("min " + "x" * 65, "64 characters"),
        ("min x s.t. " + "x, " * 500 + "x <= " + "y, " * 500 + "y", "200,000 constraints"),
        ("min (" + "+".join(f"x{i}" for i in range(7500)) + ")^2", "50 million"),
    ],
    ids=lambda value: value[:20],
)
def test_limits(text, words):
    with pytest.raises(InputError, match=words):
        Formula(text)


def test_long_and_deep_formulas_within_the_limits_are_read():
    long = Formula("min " + " + ".join(f"(x{i} - {i})^2" for i in range(3000)))
    assert long.program.f.gradient(np.arange(3000.0)) == pytest.approx(0)
    wide = Formula("min x0^2 + " + " + ".join(f"x{i}" for i in range(4000)))
    assert wide.program.f.P.nnz == 1
    deep = Formula("min " + "logsumexp(0, 1*" * 100 + "x" + ")" * 100)
    assert deep.program.f.value(np.zeros(1)) == pytest.approx(np.log(101))


@pytest.mark.parametrize(
    ("line", "start"),
    [("start y = 1/4", [0, 0.25]), ("Start: x = y = -2", [-2, -2]), ("start (x, y) = (1, 2)", [1, 2])],
)
def test_the_start_line(line, start):
    assert Formula(f"min x^2 + y^2\n{line}").x0.tolist() == start


@pytest.mark.parametrize(
    ("before", "after", "removed"),
    [
        ("min x^2", "min x^2\nstart x = 0.1", "min x^2"),
        ("min x^2  # start\r\n", "min x^2  # start\r\nstart x = 0.1\r\n", "min x^2  # start\r\n"),
        ("min x^2\n start x=5 # here\nst x<=9", "min x^2\n start x = 0.1 # here\nst x<=9", None),
        ("min x^2\nstart\n x = 5\nst x <= 9\n", "min x^2\nstart x = 0.1\nst x <= 9\n", "min x^2\nst x <= 9\n"),
    ],
)
def test_rewriting_the_start_keeps_the_rest(before, after, removed):
    assert with_start(before, {"x": 0.1}) == after
    assert Formula(with_start(before, None)).x0 is None
    assert removed in (None, with_start(before, None))


def test_highlighting():
    line = "max 2x - max(y, $ # no"
    assert [(line[start : start + length], kind) for start, length, kind in spans(line) if kind != "operator"] == [
        ("max", "keyword"),
        ("2", "number"),
        ("x", "variable"),
        ("max", "function"),
        ("y", "variable"),
        ("$", "error"),
        ("# no", "comment"),
    ]


@pytest.mark.parametrize(("written", "value"), [(r"\log_2 8", 3), (r"\log_2 x", 2), (r"\log_{10} 100", 2)])
def test_a_logarithm_with_a_base_needs_no_brackets_in_latex(written, value):
    assert Formula(rf"\min x - {written}").objective(np.array([4.0])) == pytest.approx(4 - value)


def test_the_second_reading_keeps_the_rows_that_it_made_of_such_a_logarithm():
    assert Formula(r"\min x \text{ s.t. } x \ge \log_2 8", reading=2).program.m == 8
