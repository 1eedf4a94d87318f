"""What makes the plane readable: its labels, its scale, and the shading of a problem with no solution."""

from dataclasses import replace

import numpy as np
import pytest

from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Fill, RunCurve
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import clipped
from gui.export.figure_content import TRAJECTORY, Comparison
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.view_options import View
from solvers import QuadraticProgram
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.runs.driver import complete

SIZE = (380, 420)


def state_of(name, **view):
    example = EXAMPLES[name]
    problem = example.problem()
    records = (
        complete(make_entry(run.method, {**run.settings, "max_iter": 150}).record(problem)) for run in example.runs
    )
    return PlotState(problem, View(**view), [Run(record, at) for at, record in enumerate(records)])


def picture_of(state, size=SIZE):
    return Comparison(state, {}).pictures(TRAJECTORY, size)[0]


def scale(picture, size=SIZE):
    return np.array(size) / [picture.across.high - picture.across.low, picture.up.high - picture.up.low]


def test_a_line_is_cut_off_at_the_box_and_broken_outside_it():
    line = np.array([[-1, 0.5], [0.5, 0.5], [0.5, 2], [0.7, 2], [0.7, 0], [np.inf, 0]])
    expected = [[0, 0.5], [0.5, 0.5], [0.5, 1], [np.nan] * 2, [0.7, 1], [0.7, 0], [np.nan] * 2]
    np.testing.assert_allclose(clipped(line, np.zeros(2), np.ones(2)), expected)


def test_what_one_kind_of_label_has_taken_is_not_free_for_the_other():
    space, level = LabelSpace((0, 200, 0, 100), (200, 100)), np.array([1.0, 0.0])
    space.take_box(np.array([20, 40]), np.array([60, 60]))
    space.take_label(np.array([150, 50]), level, "text")
    places = np.array([[40, 50], [95, 50], [150, 50]])
    assert space.free(places, np.tile(level, (3, 1)), "text").tolist() == [False, True, False]
    assert space.free_boxes(places - 10, places + 10).tolist() == [False, True, False]


@pytest.mark.parametrize("name", ["polygon", "narrow-valley", "exponentials", "spiral", "phase-one"])
def test_no_path_crosses_a_label_and_scrubbing_moves_none(name):
    state = state_of(name)
    picture = picture_of(state)
    lines = [shape.curve.line for shape in picture.shapes.values() if isinstance(shape, RunCurve)]
    points = np.vstack([np.linspace(line[:-1], line[1:], 150).reshape(-1, 2) for line in lines])
    labels = [*picture.shapes["contour values"].labels, *picture.shapes["constraint names"].labels]
    assert len(labels) > 6
    for label in labels:
        offsets = (points - label.at) * scale(picture) @ [1, 1j] / np.exp(1j * np.radians(label.angle))
        assert not ((np.abs(offsets.real) < 2.8 * len(label.text)) & (np.abs(offsets.imag) < 3.5)).any(), label.text
    assert (
        picture_of(replace(state, cursor=1)).shapes["contour values"].labels == picture.shapes["contour values"].labels
    )


def test_each_constraint_is_written_beside_its_own_line():
    problem = Formula("minimize x + y subject to\nflour: x + 2y >= 2\nx - y <= 3\ny <= 3\nx >= -1\nx + y = 3")
    picture = picture_of(PlotState(problem, View()))
    labels = picture.shapes["constraint names"].labels
    assert [label.text for label in labels] == ["flour", "x − y ≤ 3", "y ≤ 3", "x ≥ -1", "x + y = 3"]
    for at, (label, length) in enumerate(zip(labels, np.sqrt([5, 2, 1, 1, 2]), strict=True)):
        slack = np.concatenate(problem.slacks(np.array(label.at)))[at]
        assert abs(slack) / length * scale(picture)[0] == pytest.approx(10)
    assert "constraint names" not in picture_of(PlotState(problem, View(labels=False))).shapes


@pytest.mark.parametrize("size", [SIZE, (900, 110), (120, 800)])
@pytest.mark.parametrize("name", ["narrow-valley", "polygon"])
def test_a_unit_is_as_long_on_both_axes_in_a_plot_of_any_shape(name, size):
    across, up = scale(picture_of(PlotState(EXAMPLES[name].problem(), View()), size), size)
    assert across == pytest.approx(up)


def test_a_flat_feasible_set_is_stretched_and_the_caption_says_so():
    problem = Formula("maximize x + y subject to 0 <= x <= 1000; 0 <= y <= 40")
    assert picture_of(PlotState(problem, View())).caption == "The vertical axis is stretched 28 times."
    assert picture_of(PlotState(problem, View(aspect="equal"))).caption == ""


def test_each_inequality_of_an_infeasible_problem_shades_its_side():
    problem = EXAMPLES["infeasible"].problem()
    picture = picture_of(PlotState(problem, View()))
    fills = [shape for shape in picture.shapes.values() if isinstance(shape, Fill) and len(shape.points)]
    assert len(fills) >= 3
    for at, fill in enumerate(fills):
        assert min(problem.slacks(x)[0][at] for x in fill.points[:-1]) == pytest.approx(0, abs=1e-9)
    assert picture.across.high > 2 and picture.up.high > 3  # the triangle between the three that contradict
    away = picture_of(PlotState(EXAMPLES["polygon"].problem(), View(box=(50, 60, 50, 60))))
    assert not any(isinstance(shape, Fill) and len(shape.points) for shape in away.shapes.values())


def test_the_edge_of_the_objectives_domain_is_drawn():
    problem = Formula("minimize -log(x) - log(y) - log(3 - x - 2y)\nstart x = 1, y = 0.5")
    x, y = picture_of(PlotState(problem, View(box=(-1, 4, -1, 3)))).shapes["domain"].points.T
    assert np.min([x, y, 3 - x - 2 * y], axis=0) == pytest.approx(0, abs=0.01)
    assert (x.max(), y.max()) == pytest.approx((3, 1.5), abs=0.03)
    assert "domain" not in picture_of(PlotState(EXAMPLES["exponentials"].problem(), View())).shapes


@pytest.mark.parametrize(("sides", "remark"), [(24, ""), (25, "Only some of the many constraints are drawn.")])
def test_the_caption_says_when_straight_boundaries_are_left_out(sides, remark):
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    problem = QuadraticProgram(P=np.eye(2), q=np.ones(2), G=normals, h=np.ones(sides))
    picture = picture_of(PlotState(problem, View(box=(-2, 2, -2, 2))))
    assert np.isfinite(picture.shapes["boundaries"].points[:, 0]).sum() == 2 * 24
    assert picture.caption == remark
