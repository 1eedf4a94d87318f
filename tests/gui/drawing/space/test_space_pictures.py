"""Three-dimensional pictures and their exports, with no window."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from gui.drawing.curves import run_curve_name
from gui.drawing.picture import Dots, Fill, Lines
from gui.drawing.plot_state import PlotState
from gui.drawing.trajectory.modes import MODES
from gui.drawing.trajectory.pictures import TrajectoryPictures
from gui.export.animation import Animation, save_animation
from gui.export.figure import Style
from gui.export.figure_content import TRAJECTORY, Comparison
from gui.export.figure_files import save_figure
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.view_options import View
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.runs.driver import complete

pytestmark = pytest.mark.usefixtures("qapp")
SIZE = (400, 420)


def state_of(problem, *methods, cursor=None, **view):
    problem = EXAMPLES[problem].problem() if problem in EXAMPLES else Formula(problem)
    runs = [Run(complete(make_entry(name, {"max_iter": 60}).record(problem)), at) for at, name in enumerate(methods)]
    return PlotState(problem, View().changed(view), runs, cursor=cursor)


def drawn(state):
    pictures = TrajectoryPictures()
    return pictures.pictures(state, [state.runs], SIZE)[0], pictures.space_viewport


def iterates(run):
    return run.record.trace.vectors("x")[1][:, : run.record.problem.n]


def test_seen_from_above_x_runs_to_the_right_and_nearer_things_are_larger():
    _, viewport = drawn(state_of("polyhedron", angles=(-90, 90)))
    low, right, up, high = viewport.camera.project(np.array([[0.3, 0, 0], [0.5, 0, 0], [0, 0.5, 0], [0.3, 0, 0.4]]))
    assert [*right, *up] == pytest.approx([0.5, 0, 0, 0.5])
    assert high[0] > low[0]


@pytest.mark.parametrize("angles", [None, (10, 0), (135, -60), (0, 90)])
def test_the_box_is_in_view_and_a_near_face_is_named_and_shaded_over_the_paths(angles):
    state = state_of("polyhedron", "ipm", angles=angles)
    picture, viewport = drawn(state)
    walls = picture.shapes["walls"].points
    assert (np.nanmin(walls, axis=0) > viewport.box[::2]).all() and (
        np.nanmax(walls, axis=0) < viewport.box[1::2]
    ).all()
    order, run = list(picture.shapes), run_curve_name(state.runs[0])
    assert order.index("hidden edges") < order.index("edges") < order.index(run) < order.index("near faces 0")
    assert picture.shapes["constraint names"].labels
    for label in picture.shapes["constraint names"].labels:
        name = viewport.scene.body.name_at(viewport.camera, np.array(label.at))
        assert name.replace("<=", "≤").replace(">=", "≥") == label.text


def test_the_level_plane_goes_through_the_iterate_at_the_cursor():
    state = state_of("polyhedron", "ipm", cursor=3)
    _, viewport = drawn(state)
    corners = viewport.scene.cuboid.from_scene(viewport.scene.surfaces[0].__self__.border[:-1])
    assert corners @ [3, 2, 4] == pytest.approx(iterates(state.runs[0])[3] @ [3, 2, 4])
    assert "level" not in drawn(replace(state, view=View(level=False)))[0].shapes


@pytest.mark.parametrize("example", ["exponentials", "central-path"])
def test_a_path_lies_on_the_objectives_surface(example):
    state = state_of(example, "newton" if example == "exponentials" else "ipm", trajectory="surface")
    _, viewport = drawn(state)
    line = viewport.scene.cuboid.from_scene(viewport.trails[state.runs[0]].curve.line[:-1])
    assert len(line) > 2 * len(iterates(state.runs[0]))
    assert line[:, 2] == pytest.approx([state.problem.objective(x) for x in line[:, :2]])


def test_a_barrier_step_goes_down_the_surface_of_its_function():
    state = state_of("polygon", "barrier", cursor=2, trajectory="step-surface")
    _, viewport = drawn(state)
    record, scene = state.runs[0].record, viewport.scene
    ends = scene.cuboid.from_scene(np.vstack([scene.over[name].points for name in ("step origin", "step end")]))
    assert ends[:, :2] == pytest.approx(iterates(state.runs[0])[1:3])
    t = record.trace.step(2).point.info["t"]
    before, after = (state.problem.objective(x) - np.log(state.problem.slacks(x)[0]).sum() / t for x in ends[:, :2])
    assert ends[0, 2] - ends[1, 2] == pytest.approx(before - after)


def test_a_method_with_no_function_of_its_own_is_shown_on_the_objective():
    picture, _ = drawn(state_of("exponentials", "newton", trajectory="step-surface"))
    assert "minimizes no function of its own" in picture.caption
    assert picture.heading.startswith("surface of f")


def test_three_principal_directions_hold_a_path_that_has_three():
    text = "minimize (a + b - 1)^2 + 5(c - d - 2)^2 + 9(f + a - 3)^2"
    state = state_of(text, "gradient", trajectory="principal-space")
    picture, viewport = drawn(state)
    xs, seen = iterates(state.runs[0]), viewport.trails[state.runs[0]].values
    assert np.linalg.norm(np.diff(seen, axis=0), axis=1) == pytest.approx(np.linalg.norm(np.diff(xs, axis=0), axis=1))
    assert "100%" in picture.caption


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "text",
    [
        "minimize 0*x + 0*y + 0*z",
        "minimize x + y + z subject to x = 1; x = 2; y >= 0; z >= 0",
        "minimize x + y subject to x >= 0; x <= 0; 0 <= y <= 1; 0 <= z <= 1",
        "minimize x + y + z subject to 0*x <= -1; y >= 0; z >= 0",
        "maximize x + y + z subject to 0 <= x <= 1e6; 0 <= y <= 1; 0 <= z <= 1e-3",
        "minimize z subject to x^2 + y^2 <= z",
        "minimize 0*x + 0*y",
        "maximize log(x) + log(y) subject to x + y <= 1",
        "minimize exp(50x) + y^2\nstart x = 3, y = 1",
    ],
)
def test_degenerate_problems_give_pictures_that_can_be_painted(text):
    state = state_of(text, "alm", cursor=1)
    for name in (name for name, mode in MODES.items() if mode.space and mode.fits(state.problem)):
        picture, _ = drawn(replace(state, view=View(trajectory=name)))
        points = np.vstack(
            [shape.points for shape in picture.shapes.values() if isinstance(shape, Lines | Fill | Dots)]
        )
        assert 0.3 < np.nanmax(np.abs(points)) < 1.5


def test_a_curved_body_is_exported_as_a_small_vector_drawing(tmp_path):
    save_figure(Comparison(state_of("ball", "ipm"), {}), Style((TRAJECTORY,)), tmp_path / "ball.svg")
    drawing = (tmp_path / "ball.svg").read_text("utf-8")
    assert "<image" not in drawing and 'fill-rule="nonzero"' in drawing
    assert len(drawing) < 600_000


def test_an_animation_turns_to_the_views_own_angles(tmp_path):
    content = Comparison(state_of("polyhedron", angles=(30, 10)), {})
    style = Style((TRAJECTORY,), 3, 3, 50, legend=False, turn=120)
    animation, seen = Animation(content, style, 1), []
    for at in (0, len(animation) - 1):
        animation.frame(at)
        seen.append(content._trajectory.space_viewport)
    assert [viewport.camera.angles for viewport in seen] == [(-90, 10), (30, 10)]
    assert seen[0].box == seen[1].box
    save_animation(content, style, 1, tmp_path / "turn.gif")
    with Image.open(tmp_path / "turn.gif") as image:
        assert len({frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(image)}) == 12
