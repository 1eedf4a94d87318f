import itertools

import numpy as np
import pytest

from gui.drawing.axis_scales import Scale
from gui.drawing.convergence import Convergence
from gui.drawing.curve_labels import CurveLabels
from gui.drawing.curves import convergence
from gui.drawing.quantities import SHARED, UNDEFINED
from gui.drawing.text import text_width
from gui.drawing.trajectory.modes import MODES
from gui.export.figure_content import compare
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.view_options import TRAJECTORIES, View
from solvers import Formula, QuadraticProgram
from solvers.examples import EXAMPLES
from solvers.runs.driver import complete
from solvers.runs.trace import Trace

POLYGON = EXAMPLES["polygon"].problem()
VALLEY = QuadraticProgram(P=np.diag([1.0, 100.0]), q=np.zeros(2), x0=[100.0, 1.0])


def solved(problem, method, **settings):
    return complete(make_entry(method, settings).record(problem))


def chart(key, *records):
    return Convergence(SHARED[key], [Run(record) for record in records], View(), lambda problem: None, 120)


def test_a_gap_without_multipliers_lies_above_the_others_and_off_the_line():
    record = solved(POLYGON, "admm")
    plot = chart("gap", record)
    [source] = plot.sources.values()
    without = ~record.trace.vectors("lam")[1].any(axis=1)
    assert without[:2].all()
    assert ((source.values == UNDEFINED) == without).all()
    curve = convergence(source, plot.across, plot.up, 100)
    assert (np.isnan(curve.line[:, 1]) == without).all()
    assert (curve.dots[:, 1] == plot.up.undefined).sum() == without.sum()
    assert plot.up.high > plot.up.undefined > np.nanmax(curve.line[:, 1])
    assert dict(plot.up.ticks(6))[plot.up.undefined] == "n/a"


def test_a_gap_of_zero_at_an_optimum_inside_the_set_is_defined():
    record = solved(Formula("minimize (x - 1)^2 subject to x <= 5"), "alm")
    [source] = chart("gap", record).sources.values()
    assert (source.values[0], source.values[-1]) == (UNDEFINED, 0)


@pytest.mark.parametrize("unit", [1e-4, 1.0, 1e6])
def test_round_off_is_a_floor_in_any_units(unit):
    G, h = np.random.default_rng(1).normal(size=(9, 3)), np.full(9, unit)
    problem = QuadraticProgram(P=np.eye(3) / unit**2, q=np.full(3, 5 / unit), G=G, h=h)
    inside, outside = solved(problem, "barrier"), solved(problem, "admm")
    plot = chart("r_pri", inside, outside)
    noise, real = (record.trace.column("r_pri") for record in (inside, outside))
    assert noise.max() > 0
    assert (plot.up.position(noise) == plot.up.zero).all()
    assert plot.up.position(real[-1:])[0] == np.log10(real[-1])
    assert plot.up.floor > np.log10(plot.up.round_off)  # no room is spent on the decades between
    assert "round-off" in plot.guides(list(plot.sources))


@pytest.mark.parametrize("method", ["admm", "barrier", "ipm", "ppa", "alm", "mehrotra"])
def test_an_optimal_run_ends_below_the_tolerance_that_is_drawn(method):
    record = solved(Formula(POLYGON.text.replace("minimize ", "minimize 1e5 x + ")), method)
    assert record.outcome.status == "optimal"
    for key in ("gap", "r_pri", "r_dual", "error"):
        plot = chart(key, record)
        [tolerance], [source] = plot.tolerances, plot.sources.values()
        assert source.values[-1] <= tolerance.level
        assert plot.up.low < np.log10(tolerance.level) < plot.up.high
    assert tolerance.level == record.settings.tol


def test_the_overall_error_is_estimated_for_a_run_that_was_stored_without_it():
    record = solved(POLYGON, "ipm")
    arrays = {name: array for name, array in record.trace.to_arrays().items() if name != "column.error"}
    record.trace = Trace.from_arrays(arrays)
    [source] = chart("error", record).sources.values()
    assert len(source) == len(record.trace)
    assert source.values[-1] <= record.settings.tol < source.values[-4]


@pytest.mark.parametrize(("step", "status"), [(1, "failed"), (0.0205, "iteration_limit")])
def test_a_run_that_diverges_sets_no_range(step, status):
    good, bad = solved(VALLEY, "newton"), solved(VALLEY, "gradient", line_search="fixed", step=step, max_iter=900)
    assert bad.outcome.status == status
    alone, both = chart("r_dual", good), chart("r_dual", good, bad)
    assert (both.across, both.up) == (alone.across, alone.up)
    assert chart("r_dual", bad).up.high > alone.up.high + 4


def test_labels_cover_no_line_and_no_other_label():
    random, size, name = np.random.default_rng(2), (320, 200), "ppa, tight"
    assert text_width(name, 11) >= 50
    for _ in range(10):
        ends = random.uniform((20, 5), (310, 150), (5, 2))
        lines = {at: np.linspace((0, 195), end, 200) for at, end in enumerate(ends)}
        room = CurveLabels((0, size[0], 0, size[1]), size, lines)
        labels = [label for at in lines if (label := room.beside(at, name, 11))]
        middles = [np.add(label.at, (label.shift[0], -label.shift[1])) for label in labels]
        assert len(middles) >= 4
        for middle in middles:
            assert ((middle >= (25, 5.5)) & (middle <= (295, 194.5))).all()
            assert not (np.abs(np.vstack(list(lines.values())) - middle) < (23, 3.5)).all(axis=1).any()
        assert all((np.abs(a - b) >= (50, 11)).any() for a, b in itertools.combinations(middles, 2))


def test_a_figure_has_the_guides_and_names_and_an_animation_names_a_curve_when_it_gets_there():
    content = compare([solved(POLYGON, method) for method in ("admm", "ipm")])
    [whole], [early] = (content.pictures(0, (400, 300), until) for until in (None, 1))
    texts = [label.text for shape in whole.shapes.values() for label in getattr(shape, "labels", ())]
    assert {"admm", "ipm", "no multipliers yet", "rel. tol 10⁻⁶", "rel. tol 10⁻⁸"} == set(texts)
    assert {"undefined", "tolerance"} <= set(early.shapes)
    assert not [name for name in early.shapes if name.startswith("name")]


def test_a_linear_axis_has_two_ticks_at_least():
    for low, high in ((-430, 420), (-0.04, 0.9), (101, 149)):
        assert len(Scale(low, high).ticks(2)) >= 2


def test_every_mode_can_be_stored():
    assert {"auto", *MODES} == set(TRAJECTORIES)
