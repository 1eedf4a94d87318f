import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gui.drawing.axis_scales import Scale, horizontal, vertical
from gui.drawing.curves import convergence
from gui.drawing.downsampling import PeakPyramid
from gui.drawing.plane.constraint_geometry import feasible_set, segments
from gui.drawing.plane.contour_geometry import contours
from gui.drawing.quantities import SHARED
from gui.drawing.series import row_at, series
from gui.state.view_options import View
from solvers import InputError, QuadraticProgram
from solvers.methods import METHODS
from solvers.problems.base import Section
from solvers.runs.outcome import Step
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record

BOX = (-2.0, 2.0, -2.0, 2.0)


def record_with(gaps, marks=None):
    method = METHODS["ipm"]
    record = Record(QuadraticProgram(P=np.eye(2), q=np.zeros(2)), method, method.settings())
    marks = marks or [0] * len(gaps)
    record.trace.extend(
        Step(k, k, k / 10, 0.0, gap, 0.0, 0.0, Point(np.zeros(2), marks=mark))
        for k, (gap, mark) in enumerate(zip(gaps, marks, strict=True))
    )
    return record


def drawn(gaps, pixels=300, **options):
    record, view = record_with(gaps), View().changed(options)
    source = series(record, SHARED["gap"], view)
    across, up = horizontal([record], view), vertical([source], "log")
    return convergence(source, across, up, pixels), across, up


def area(polygon):
    u, v = polygon.T
    return abs(u @ np.roll(v, 1) - v @ np.roll(u, 1)) / 2


@given(st.integers(0, 2**32), st.integers(1, 20_000), st.integers(10, 200))
def test_thinning_keeps_ends_and_extremes_however_the_values_arrive(seed, size, budget):
    random = np.random.default_rng(seed)
    values, peaks = random.normal(size=size), PeakPyramid()
    for end in [*np.sort(random.integers(0, size, 5)), size]:
        peaks.update(values[:end])
    first, last = np.sort(random.integers(0, size, 2))
    picked, part = peaks.pick(int(first), int(last) + 1, budget), values[first : last + 1]
    assert (picked[0], picked[-1]) == (first, last)
    assert (np.diff(picked) >= 0).all()
    assert (values[picked].min(), values[picked].max()) == (part.min(), part.max())
    assert len(picked) <= budget + 100


@pytest.mark.parametrize("log_axis", [False, True])
def test_a_long_run_is_thinned_to_the_plot_and_keeps_its_spike(log_axis):
    gaps = np.full(50_000, 1e-3)
    gaps[31_337] = 10
    curve, _, _ = drawn(gaps, log_axis=log_axis)
    assert len(curve.line) < 1500
    assert curve.line[:, 1].max() == 1


def test_exact_zeros_lie_on_a_tick_of_their_own():
    curve, _, up = drawn([1.0, 1e-4, 0.0])
    ticks = {label: place for place, label in up.ticks(6)}
    assert curve.line[-1, 1] == ticks["0"] < ticks["10⁻³"]
    assert up.low < ticks["0"]


def test_a_diverging_run_leaves_through_the_top():
    curve, _, up = drawn([1.0, 1e100, 1e300, np.inf, np.nan])
    assert np.isfinite(curve.line).all()
    assert len(curve.line) == 4
    assert up.high < 30 < curve.line[1, 1]


def test_the_horizontal_range_grows_in_jumps():
    ends = {horizontal([record_with(np.ones(count))], View()).high for count in range(100, 200)}
    assert len(ends) <= 3


def test_ticks_are_round_and_distinct():
    assert [label for _, label in Scale(-0.1, 1.1).ticks(3)] == ["0", "0.5", "1.0"]
    assert [label for _, label in Scale(0, 1e6, whole=True).ticks(2)] == ["0", "5×10⁵", "10⁶"]
    assert [label for _, label in Scale(-0.2, 3.2, whole=True).ticks(10)] == ["0", "1", "2", "3"]


def test_inner_steps_are_left_out_until_opened_up():
    record = record_with([4, 3, 2, 1], [0, Mark.INNER, Mark.INNER, Mark.CENTRE])
    closed, opened = View(axis="work"), View().changed({"inner": True})
    assert series(record, SHARED["gap"], closed).values.tolist() == [4, 1]
    assert series(record, SHARED["gap"], opened).marked(Mark.CENTRE).tolist() == [3]
    assert (row_at(record, closed, 2), row_at(record, opened, 2)) == (0, 2)


def test_the_feasible_set_is_cut_by_halfplanes_and_curves():
    quadrant = np.array([[-1.0, 0, 0], [0, -1, 0]])
    [triangle] = feasible_set(Section(np.add, np.vstack([quadrant, [1, 1, 1]])), BOX)
    [quarter] = feasible_set(Section(np.add, quadrant, curves=[lambda u, v: u**2 + v**2 - 1]), BOX)
    assert area(triangle) == pytest.approx(0.5)
    assert area(quarter) == pytest.approx(np.pi / 4, rel=2e-3)
    assert feasible_set(Section(np.add, np.array([[1.0, 0, -1], [-1, 0, -1]])), BOX) == []
    assert feasible_set(Section(np.add), BOX) is None


def test_lines_and_contours_lie_where_they_should():
    [segment] = segments(np.array([[1.0, 1, 1], [1, 0, 9], [0, 0, 0]]), BOX)
    assert segment.sum(axis=1) == pytest.approx([1, 1])
    levels = contours(lambda u, v: u**2 + v**2 + 0 * np.log(u), BOX)
    assert len(levels) > 5
    for level, lines in levels:
        points = np.vstack(lines)
        assert (points**2).sum(axis=1) == pytest.approx(level, abs=1e-3)
        assert points[:, 0].min() > 0


def test_view_options_survive_json_and_bad_ones_are_refused():
    view = View().changed({"inner": True, "pair": [3, 1], "box": [0, 1, 2, 3], "span": [1, 2]})
    assert View().changed(json.loads(json.dumps(view.to_json()))) == view
    for bad in ({"axis": "space"}, {"pair": [0]}, {"box": [1, 0, 0, 1]}, {"quantities": "gap"}, {"axis": {}}):
        with pytest.raises(InputError, match=next(iter(bad))):
            View().changed(bad)
