import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gui.sketch import edits
from gui.sketch.objective_handles import turned
from solvers import Formula, QuadraticProgram
from solvers.errors import InputError
from solvers.problems.cone import Cone, ConeProgram
from solvers.problems.tidy import tidy, tidy_line

SQUARE = np.array([[-1.0, 0, 0], [0, -1, 0], [1, 0, 2], [0, 1, 2]])


@pytest.mark.parametrize(
    ("value", "tolerance", "expected"),
    [
        (2.98, 0.03, 3),
        (2.47, 0.05, 2.5),
        (0.3712, 0.002, 0.37),
        (0.01, 0.02, 0),
        (1234.5, 40, 1200),
        (-7e-9, 1e-10, -7e-9),
    ],
)
def test_numbers_are_tidied(value, tolerance, expected):
    assert tidy(value, tolerance) == expected


@given(st.lists(st.integers(-900, 900), min_size=4, max_size=4))
def test_a_tidy_line_stays_near_its_points_and_has_its_inside_on_the_left(coordinates):
    first, second = np.reshape(coordinates, (2, 2)) / 97
    assume(np.abs(first - second).max() > 0.1)
    row = tidy_line(first, second, np.full(2, 0.01))
    assert np.abs(np.array([first, second]) @ row[:2] - row[2]).max() <= 0.0101 * np.abs(row[:2]).sum()
    assert row[:2] @ ((second - first)[::-1] * [-1, 1]) < 0


@pytest.mark.parametrize(
    ("constraints", "index", "expected"),
    [
        ("x/2 + y ≤ 3  # flour", 0, "x/2 + y ≤ 4  # flour"),
        ("x + y >= 1/2", 0, "x + y >= -0.5"),
        ("0 <= x <= 4, y >= 0", 0, "-1 <= x <= 4, y >= 0"),
        ("x, y >= 0", 1, "x >= 0; y >= -1"),
        ("0 <= x, y <= 2", 2, "0 <= x; 0 <= y; x <= 3; y <= 2"),
        ("norm(x, y) <= x + 2", 0, "norm(x, y) <= x + 3"),
        ("y >= x^2", 0, "y >= x^2 - 1"),
        ("-1 <= x <= y <= 5", 1, "-1 <= x; x <= y + 1; y <= 5"),
    ],
)
def test_moving_a_constraint_changes_only_its_constant(constraints, index, expected):
    before = Formula(f"# mine\nmin x + y\ns.t. {constraints}\n")
    after = edits.loosened(before, index, 1.003, 0.01)
    assert after.text == f"# mine\nmin x + y\ns.t. {expected}\n"
    x = np.array([0.3, 0.7])
    assert after.slacks(x)[0] - before.slacks(x)[0] == pytest.approx(np.eye(before.constraint_counts[0])[index])


def test_a_turned_constraint_keeps_its_sign_and_its_neighbours():
    problem = Formula("max z = 3a + b # profit\n  a, b ≥ 0 # signs\n  a + b = 4")
    assert edits.with_rows(problem, {1: np.array([0.5, -1, 2])}).text == problem.text.replace(
        "a, b ≥ 0", "a ≥ 0; 0.5a - b ≤ 2"
    )
    assert edits.with_rows(problem, {0: np.array([-1, -2, -4])}, equality=True).text.endswith("\n  a + 2b = 4")


def test_a_variable_never_vanishes_from_the_text():
    assert turned(Formula("min x + y s.t. x >= 0"), -np.pi / 4).text == "min 1.41x + 0y s.t. x >= 0"


def test_the_objective_keeps_its_spelling_where_it_can():
    P, problem = np.diag([0.2, 2]), Formula("minimize (x - 9)^2/10 + y² + 1  # cost")
    assert edits.with_quadratic(problem, P, [0, -2.5], 1).text == "minimize x^2/10 + (y + 2.5)² + 1  # cost"
    expanded = Formula("maximize 2x - x^2 - y^2 + x*y/2")
    moved = edits.with_quadratic(expanded, np.array([[-2, 0.5], [0.5, -2]]), [1, 2], 3)
    assert moved.text == "maximize -(x - 1)^2 + 0.5(x - 1)*(y - 2) - (y - 2)^2 + 3"


def test_matrices_stay_matrices_and_a_tilted_bound_becomes_a_row():
    problem = QuadraticProgram(np.eye(2), [1, 1], G=[[1, 1]], h=[4], lb=[0, 0], inequality_names=["sum"])
    assert edits.loosened(problem, 2, 1.5, 0.01).lb.tolist() == [0, -1.5]
    tilted = edits.with_rows(problem, {0: np.array([1, 2, 5]), 1: np.array([-1, 0.5, 1])})
    assert (tilted.G.tolist(), tilted.h.tolist(), tilted.lb.tolist()) == ([[1, 2], [-1, 0.5]], [5, 1], [-np.inf, 0])
    assert edits.with_quadratic(problem, np.eye(2), [0.1, 0.2], 0).q.tolist() == [-0.1, -0.2]
    disc = ConeProgram([1, 0], [Cone(np.eye(2), None, None, 1)], ub=[5, np.inf])
    assert edits.loosened(disc, 1, 1, 0.01).cones[0].d == 2
    assert edits.with_polygon(disc, SQUARE).constraint_counts == (4, 0)


@pytest.mark.parametrize(
    "text",
    ["min x + y", "min x + y # why\nstart x = 1, y = 1", "min x + y s.t. x >= 1, y = 2\r\n", "min x + y; x >= 1"],
)
def test_a_polygon_takes_the_place_of_the_constraints(text):
    before = Formula(text)
    after = edits.with_polygon(before, SQUARE)
    assert list(after.inequality_labels) == ["x >= 0", "y >= 0", "x <= 2", "y <= 2"]
    assert not after.equality_labels
    assert after.text.startswith("min x + y # why" if "why" in text else "min x + y")
    assert after.start.tolist() == before.start.tolist()


def test_a_start_outside_the_domain_is_refused():
    with pytest.raises(InputError, match="domain"):
        edits.with_start_at(Formula("min x - log(x)"), [-1])


@pytest.mark.parametrize(
    "text",
    [
        "A = [1 2; 3 1]\nmin ||x - [3 3]||^2 s.t. rows: A x <= [4 6]\nx >= 0",
        "min (x1 - 3)^2 + (x2 - 3)^2 s.t.\n1. x1 + 2x2 <= 4 (wood)\n2. 3x1 + x2 <= 6\n3. x_i >= 0 for i = 1..2",
        "h = 4\nmin (x1 - 3)^2 + (x2 - 3)^2 s.t. x1 + 2x2 <= h; 3x1 + x2 <= 6; x in R^2_+",
        r"\begin{aligned} \min \; & (x_1 - 3)^2 + (x_2 - 3)^2 \\ \text{s.t.} \; & x_1 + 2x_2 \le \frac{8}{2} \\"
        r" & 3x_1 + x_2 \le 6 \\ & \mathbf{x} \ge 0 \end{aligned}",
    ],
)
def test_formulas_with_arrays_remarks_or_latex_can_be_edited(text):
    formula, x = Formula(text), np.array([1.0, 1.0])
    for index, moved in enumerate(np.eye(4)):
        assert edits.loosened(formula, index, 1.0, 0.01).slacks(x)[0] == pytest.approx(formula.slacks(x)[0] + moved)
        assert edits.with_rows(formula, {index: np.array([1.0, 1, 9])}).slacks(x)[0][index] == 7
    triangle = edits.with_polygon(formula, np.array([[-1.0, 0, 0], [0, -1, 0], [1, 1, 5]]))
    assert (triangle.slacks(x)[0].tolist(), "wood" in triangle.text) == ([1, 1, 3], False)
    assert edits.with_quadratic(formula, 2 * np.eye(2), [1, 2], 0).objective(x) == pytest.approx(1)
    assert edits.with_start_at(formula, [0.5, 0.25]).start.tolist() == [0.5, 0.25]
