"""Text as students type it: it is read as meant, or refused with a fix that gives what was meant."""

import numpy as np
import pytest

from solvers import Formula, InputError, solve
from tests.expected import CASES

LP = "max 3x + 5y\ns.t.\n{}x <= 4{}\n{}2y <= 12{}\n{}3x + 2y <= 18{}\nx, y >= 0"
PLAIN = LP.format(*[""] * 6)


def same(one, other):
    x = np.linspace(0.3, 1.7, one.n)
    assert (one.n, one.constraint_counts) == (other.n, other.constraint_counts)
    assert one.objective(x) == pytest.approx(other.objective(x))
    assert np.concatenate(one.slacks(x)) == pytest.approx(np.concatenate(other.slacks(x)))


def mended(text):
    """The formula after the first fix of each refusal."""
    for _ in range(6):
        try:
            return Formula(text)
        except InputError as error:
            assert error.fixes, error
            text = error.fixes[0].text
    raise AssertionError(text)


@pytest.mark.parametrize("form", ["{}. ", "{}) ", "({}) ", "({})", "[{}] ", "{}: ", "({}): ", "{}.) ", "• "])
@pytest.mark.parametrize("items", ["1 2 3", "2 3 4", "3 7 8", "a b c", "i ii iii"])
def test_numbered_constraints(form, items):
    if (form == "({})" and items == "3 7 8") or (form == "[{}] " and items[0].isalpha()):
        pytest.skip("these are coefficients in brackets, or a product, and not a numbering")
    a, b, c = (form.format(item) for item in items.split())
    same(mended(LP.format(a, "", b, "", c, "")), Formula(PLAIN))


@pytest.mark.parametrize(
    "remark",
    [
        *(" (labor)", "(labor)", " [kg]", " (machine 1)", " (wood and labor)", " (max hours)", " (man-hours)", " ($)"),
        *(" (kg/day)", " (C1)", " (a)", " (2)", " (limit for x)", " (hours, weekly)", " hours", "kg", " kg/day", " m²"),
        *(" hours of labor", " - labor", " // labor", " % labor", " -- labor", "k", " ----(1)", " ... (ii)"),
    ],
)
def test_a_remark_or_a_unit_after_a_constraint(remark):
    same(mended(LP.format("", "", "", "", "", remark)), Formula(PLAIN))
    same(mended(LP.format("", remark, "", remark, "", remark)), Formula(PLAIN))
    if "labor" not in remark[3:] or "(" in remark:
        same(mended(f"min x s.t. x >= 4{remark}, x <= 5"), Formula("min x s.t. x >= 4, x <= 5"))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("max 3x + 5y (profit) s.t. x + y <= 1", "max 3x + 5y s.t. x + y <= 1"),
        ("max 3x + 5y dollars s.t. x + y <= 1", "max 3x + 5y s.t. x + y <= 1"),
        ("1. max x\n2. x <= 4\n3. x <= 5\n4. x >= 0", "max x s.t. x <= 4; x <= 5; x >= 0"),
        ("max x s.t. (1) x <= 4, (2) -x <= 5", "max x s.t. x <= 4; -x <= 5"),
        ("max x s.t.\n1. -x <= 5", "max x s.t. -x <= 5"),
        ("min x1 + x2 s.t. x1 >= 0, x2 free", "min x1 + x2 s.t. x1 >= 0"),
        ("min x1 + x2 s.t.\nx1 >= 0\nx2 unrestricted in sign", "min x1 + x2 s.t. x1 >= 0"),
        ("min x + y + z s.t. x >= 0, y, z urs", "min x + y + z s.t. x >= 0"),
        ("min x + y s.t. y is free, x >= 0", "min x + y s.t. x >= 0"),
        ("min x + y s.t. x >= 0; free y", "min x + y s.t. x >= 0"),
        ("min x + y s.t. x, y nonnegative", "min x + y s.t. x, y >= 0"),
        ("min x s.t. g(x) = x^2 - 1 <= 0", "min x s.t. x^2 - 1 <= 0"),
        ("min x s.t. g1(x, y) = x^2 - y <= 0\nh(x, y) = x + y - 1 = 0", "min x s.t. x^2 - y <= 0; x + y - 1 = 0"),
        ("min x s.t.\nbounds:\nlow end: x >= 1", "min x s.t. x >= 1"),
        ("max x^1/2 - x", "max sqrt(x) - x"),
        ("min x^-1/2 + x", "min x^(-0.5) + x"),
        ("max (x + 1)^1/3 - x", "max (x + 1)^(1/3) - x"),
        ("min x_1^2 + x_1x_2 + x_2^2", "min x1^2 + x1*x2 + x2^2"),
        ("min x1^2 + x1y + y^2", "min x1^2 + x1*y + y^2"),
        ("min x^2 + xy + y^2", "min x^2 + x*y + y^2"),
        ("min X1^2 + X2^2 s.t. x1 + x2 >= 2", "min x1^2 + x2^2 s.t. x1 + x2 >= 2"),
        ("min x + y s.t. X + y >= 2; x >= 0", "min x + y s.t. x + y >= 2; x >= 0"),
        ("min x + y s.t. х + y >= 2; x >= 0", "min x + y s.t. x + y >= 2; x >= 0"),
        ("min x + y s.t. 𝑥 + y >= 2; x >= 0", "min x + y s.t. x + y >= 2; x >= 0"),
        ("min x1 + x2 s.t. xl + x2 >= 2", "min x1 + x2 s.t. x1 + x2 >= 2"),
        ("max chairs s.t. chiars <= 2; chairs >= 0", "max x s.t. x <= 2; x >= 0"),
        ("max tables s.t. table <= 2; tables >= 0", "max x s.t. x <= 2; x >= 0"),
        ("min x2 + y2 s.t. x + y = 1", "min x^2 + y^2 s.t. x + y = 1"),
        ("min x1 + x2 s.t. x >= 0", "min x1 + x2 s.t. x1, x2 >= 0"),
        ("min x1 + x2 s.t. x_i >= 0", "min x1 + x2 s.t. x1, x2 >= 0"),
        ("min x1 + x2 s.t. xj >= 0", "min x1 + x2 s.t. x1, x2 >= 0"),
        ("min x11 + x12 + x21 s.t. x_ij >= 0", "min x11 + x12 + x21 s.t. x11, x12, x21 >= 0"),
        ("min x1 + x2 s.t. norm(x) <= 1", "min x1 + x2 s.t. norm(x1, x2) <= 1"),
        ("min x1 + x2 s.t. X >= 0", "min x1 + x2 s.t. x1, x2 >= 0"),
        ("min xA + xB s.t. x >= 0", "min xA + xB s.t. xA, xB >= 0"),
        ("min x_a + x_b s.t. x_i >= 0", "min x_a + x_b s.t. x_a, x_b >= 0"),
        ("min x1 + x2 s.t. x_j >= 0 (j = 1,2)", "min x1 + x2 s.t. x1, x2 >= 0"),
        ("min x1 + ... + x4 s.t. x1,...,x4 >= 0", "min x1 + x2 + x3 + x4 s.t. x1, x2, x3, x4 >= 0"),
        ("max x subject to the constraints (wood) x <= 4; c2) x <= y.", "max x s.t. x <= 4; x <= y"),
        ("min x^2 + 2^1/2 + (0,5)x", "min x^2 + sqrt(2) + x/2"),
        ("min 1/2x^2", "min x^2/2"),
        ("min e^2x", "min exp(2x)"),
        ("min x + y s.t. x >= 0 y >= 0", "min x + y s.t. x, y >= 0"),
    ],
)
def test_slips_end_as_what_was_meant(typed, meant):
    same(mended(typed), Formula(meant))


@pytest.mark.parametrize(
    "text",
    [
        "max x s.t.\n2. x <= 4",
        "max x s.t. x <= 4 cap",
        "max x s.t. x <= 4 - slack",
        "max x + labor s.t. x <= 4 (labor)",
        "max x^1/2 s.t. x <= 4",
        "min x s.t. X >= 1",
        "min x2 + x",
        "min x1 + x2 + y s.t. x + y >= 1",
        "min a + 5e+6f",
    ],
)
def test_both_readings_can_be_had(text):
    with pytest.raises(InputError) as caught:
        Formula(text)
    one, other = (Formula(fix.text) for fix in caught.value.fixes)
    assert one.text != other.text


@pytest.mark.parametrize(
    "text",
    [
        "min R + r s.t. r >= 1",
        "min R s.t. r <= R; r >= 1",
        "min x^2/2 + y^4/4 + x^2/3",
        "min x + y s.t. 2. x + 3. y >= 1\n1. x + 1. y >= 0",
        "min x + y s.t. (2)x + y >= 1\n(5)x >= 0",
        "min x s.t. x >= 2 (y + z); y, z >= 1",
        "min x s.t. x >= 2 y",
        "min x s.t. x >= 2 (y); y >= 0",
        "min x + cost s.t. x <= 3 cost",
        "max 3 apples + 5 pears s.t. apples <= 4",
        "min x s.t. x = 10 - rest",
        "min x s.t. x >= 2 pi",
        "min (x - 1)^2 + (x2 - 3)^2",
        "min costA s.t. costB >= 1",
        "min x + x1 + x2 s.t. x + x1 >= 0",
        "min (x - x0)^2 s.t. x >= 1",
        "min Fx^2 + Fy^2 s.t. norm(Fx, Fy) <= 1",
        "min x s.t.\n1 x <= 4\n2 x <= 5",
    ],
)
def test_what_only_resembles_a_slip_keeps_its_meaning(text):
    same(Formula(text), Formula(text, reading=1))


@pytest.mark.parametrize(
    ("name", "value"),
    [("vector-bound", 1), ("numbered", 36), ("labelled", 45), ("joined-subscripts", -3), ("letter-case", 8)],
)
def test_the_cases(name, value):
    formula = mended((CASES / "slips" / f"{name}.txt").read_text(encoding="utf-8"))
    assert solve(formula).objective == pytest.approx(value, abs=1e-5)


def test_data_with_no_value_is_refused():
    with pytest.raises(InputError, match="A has no value"):
        Formula((CASES / "slips/undefined-data.txt").read_text(encoding="utf-8"))


def test_labels_and_remarks_name_their_constraints():
    formula = Formula("min x + y s.t.\nbudget: x + y = 1\nx <= 4 (wood)\ng(x) = y - 2 <= 0\nsigns: x, y >= 0\nx <= 9")
    assert list(formula.equality_labels) == ["budget"]
    assert list(formula.inequality_labels) == ["wood", "g", "signs: x >= 0", "signs: y >= 0", "x <= 9"]
    assert formula.legend() == ["variables: x, y"]


@pytest.mark.parametrize("slip", ["X1", "xl", "х1"])
@pytest.mark.parametrize("vector", ["x >= 0", "x in R^2", "sum(x) >= 1"])
def test_a_slip_for_an_entry_of_a_vector(slip, vector):
    text = f"min (x1 - 1)^2 + x2^2 s.t.\n{vector}\n{{}} <= 3"
    same(mended(text.format(slip)), Formula(text.format("x1")))
