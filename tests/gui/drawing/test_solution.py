import gc
import json
import weakref
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from gui.background.reference_optimum import optimum_of
from gui.drawing.plot_state import PlotState
from gui.drawing.solution.layers import panels_of
from gui.drawing.solution.pattern import pattern_picture
from gui.drawing.trajectory.pictures import TrajectoryPictures
from gui.state.layers import Layer
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.view_options import View
from solvers import Formula, InputError, QuadraticProgram
from solvers.examples import EXAMPLES
from solvers.runs.driver import complete

SIZE = (400.0, 360.0)
LASSO = Formula("A = randn(12, 8)\nb = randn(12)\nminimize ||A x - b||^2 + 3 ||x||_1")


class Drawn:
    """The solution plot of one run, with its shapes turned back into values."""

    def __init__(self, problem, *layers, cursor=None, method="mehrotra", **view):
        self.record = complete(make_entry(method).record(problem))
        view = View().changed({"trajectory": "solution", "layers": list(layers), **view})
        self.state = PlotState(problem, view, [Run(self.record)], optimum_of(self.record), cursor)
        self.maker = TrajectoryPictures()
        self.draw()

    def draw(self, **changes):
        [self.picture] = self.maker.pictures(replace(self.state, **changes), [self.state.runs], SIZE)
        self.panels = [panel for panel, _ in self.maker.solution.panels]

    def shape(self, whose, what):
        [shape] = (s for name, s in self.picture.shapes.items() if name.startswith(whose) and name.endswith(what))
        return shape

    def values(self, whose, what, panel=0):
        points, panel = self.shape(whose, what).points, self.panels[panel]
        return (points[np.isfinite(points[:, 0])] - panel.low) / panel.stretch + (panel.across.low, panel.up.low)

    def x(self, row=-1):
        return self.record.trace.step(row % len(self.record.trace)).point.x[: self.record.problem.n]


def test_the_solution_at_the_cursor_stands_before_the_optimum_on_axes_that_hold_still():
    drawn = Drawn(LASSO, cursor=3)
    assert drawn.values("run", "heads") == pytest.approx(np.column_stack([np.arange(1, 9), drawn.x(3)]))
    assert drawn.values("optimum", "heads")[:, 1] == pytest.approx(drawn.x())
    names, before = list(drawn.picture.shapes), drawn.picture.shapes
    assert names.index("optimum 0.0 heads") < min(at for at, name in enumerate(names) if name.startswith("run"))
    drawn.draw(cursor=5)
    changed = [name for name, shape in drawn.picture.shapes.items() if shape is not before[name]]
    assert changed
    assert all(name.startswith(("run", "whose")) for name in changed)


def test_each_named_vector_has_a_panel_a_smooth_one_as_a_line_and_a_matrix_as_an_image():
    text = "t = linspace(0, 1, 30)\nC = [1 2 3; -4 5 0]\nminimize ||u - t||^2 + sum((X - C).^2) + (a - 2)^2 + c^2"
    text += "\nsubject to X in R^(2x3)"
    drawn = Drawn(Formula(text))
    titles = [panel.title for panel in drawn.panels]
    assert sorted(titles) == ["X", "u", "variables"]
    assert drawn.values("run", "line", titles.index("u"))[:, 1] == pytest.approx(np.linspace(0, 1, 30), abs=1e-6)
    assert [label.text for label in drawn.shape("run", "values").labels] == ["1", "2", "3", "−4", "5", "0"]
    assert drawn.shape("run", "image").pixels[::-1, :, 3] == pytest.approx(
        204 * np.array([[1, 2, 3], [4, 5, 0]]) / 5, abs=1
    )
    assert drawn.panels[-1].names == ("a", "c")


def test_an_expression_is_drawn_over_given_data_and_read_out():
    drawn = Drawn(LASSO, {"values": "measured: b"}, {"values": "A x", "over": True, "style": "line"})
    A, b = (LASSO.named[name].value for name in "Ab")
    assert drawn.values("data", "points")[:, 1] == pytest.approx(b)
    assert drawn.values("run", "line")[:, 1] == pytest.approx(A @ drawn.x())
    assert [entry.words for entry in drawn.picture.key] == ["measured", "optimum"]
    reading = drawn.maker.solution.entry_near(0, drawn.shape("data", "points").points[4] + 0.2)
    assert reading.startswith("measured, entry 5: ")


def test_points_and_their_separating_line_lie_in_a_plane_with_equal_units():
    text = "P = [0 0; 1 0; 0 1; 3 2; 2 3]\ny = [-1 -1 -1 1 1]\nminimize ||w||^2 s.t. y .* (P w + c) >= 1"
    points = {"values": "P[:, 2]", "against": "P[:, 1]", "by": "y"}
    drawn = Drawn(Formula(text), points, {"values": "w, c", "style": "boundary", "over": True})
    assert drawn.values("data", "points") == pytest.approx(np.array([[3, 2], [2, 3]]))
    assert len(drawn.values("data", "rings")) == 3
    assert drawn.values("run", "line").sum(axis=1) == pytest.approx([3, 3], abs=1e-5)
    assert drawn.panels[0].stretch[0] == pytest.approx(drawn.panels[0].stretch[1])


def test_a_long_vector_costs_its_width_keeps_its_spike_and_can_be_zoomed():
    n = 50_000
    q = np.zeros(n)
    q[31_337] = -7
    drawn = Drawn(QuadraticProgram(P=sparse.eye_array(n), q=q), method="gradient")
    assert len(drawn.shape("run", "stems").points) <= 3 * SIZE[0]
    across, height = max(drawn.values("run", "stems").tolist(), key=lambda point: point[1])
    assert (across, height) == (pytest.approx(31_338, abs=200), pytest.approx(7))
    for _ in range(4):
        u = drawn.panels[0].place(np.array([31_338.0]), np.zeros(1))[0, 0]
        box = drawn.maker.solution.zoomed((u - u / 10, u + (SIZE[0] - u) / 10, 0, SIZE[1]))
        drawn.draw(view=drawn.state.view.changed({"box": box}))
    heads = drawn.values("run", "heads")
    assert len(heads) < 10
    assert heads[heads[:, 1].argmax()] == pytest.approx([31_338, 7])


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        ({"values": "x + z"}, "z is neither"),
        ({"values": "x", "against": "b"}, "x has 8 entries, but b has 12"),
        ({"values": "x", "style": "boundary"}, "three numbers"),
        ({"values": "x", "by": "b"}, "needs a sign"),
        ({"values": "x,"}, "missing"),
    ],
)
def test_a_layer_that_does_not_suit_the_problem_gives_way_to_the_variables_with_its_reason(layer, cause):
    drawn = Drawn(LASSO, layer)
    assert cause in drawn.picture.caption
    assert [panel.title for panel in drawn.panels] == ["x"]


@pytest.mark.parametrize("style", ["auto", "stems", "line", "steps", "bars", "points", "rings", "image"])
def test_any_shape_of_values_can_be_drawn_in_any_style_and_stays_inside_its_panel(style):
    drawn = Drawn(LASSO)
    for values in ("sum(x)", "x", "A", "diag(x)", "log(x)", "1e90 x", "0 x", "b"):
        for against in ("", values) if style != "image" and values not in ("A", "diag(x)") else ("",):
            view = drawn.state.view.changed({"layers": [{"values": values, "against": against, "style": style}]})
            drawn.draw(view=view, cursor=1)
            assert not drawn.picture.caption
            for name, shape in drawn.picture.shapes.items():
                if name.startswith(("run", "data", "optimum")) and hasattr(shape, "points"):
                    assert drawn.panels[0].holds(shape.points[~np.isnan(shape.points).any(axis=1)]).all()


def test_the_layers_keep_no_problem_alive():
    problems = [Formula(LASSO.text), QuadraticProgram(q=np.ones(8), A=np.eye(2, 8), b=np.ones(2))]
    assert all(len(panels_of(problem, (Layer("x"), Layer("A x - b")))) == 2 for problem in problems)
    references = [weakref.ref(problem) for problem in problems]
    problems.clear()
    gc.collect()
    assert not any(reference() for reference in references)


def test_layers_survive_json_and_bad_ones_are_refused():
    view = View().changed({"layers": [{"values": "x"}, {"values": "b", "style": "rings", "over": True}]})
    assert View().changed(json.loads(json.dumps(view.to_json()))) == view
    for bad in ("x", ["x"], [{"values": 3}], [{"values": "x", "style": "pie"}], [{"values": "x"}] * 99):
        with pytest.raises(InputError, match="layers"):
            View().changed({"layers": bad})


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if "layers" in example.view])
def test_the_examples_layers_suit_their_problems(name):
    example = EXAMPLES[name]
    assert isinstance(panels_of(example.problem(), View().changed(example.view).layers), list)


@pytest.mark.parametrize("n", [6, 30_000])
def test_the_pattern_shows_where_the_nonzeros_are(n):
    A = sparse.csr_array(([2.0, -1.0], ([0, 2], [0, n - 1])), shape=(3, n))
    picture = pattern_picture(QuadraticProgram(q=np.ones(n), A=A, b=np.zeros(3), lb=0), SIZE)
    filled = picture.shapes["block A"].pixels[::-1, :, 3] > 0
    assert np.argwhere(filled).tolist() == [[0, 0], [2, filled.shape[1] - 1]]
    assert picture.shapes["summary"].labels[0].text.startswith("Linear program")
    assert picture.shapes["sizes"].labels[1].text.startswith(f"Equalities, A: 3 × {n:,}, 2 nonzeros")
    assert "block P" not in picture.shapes
