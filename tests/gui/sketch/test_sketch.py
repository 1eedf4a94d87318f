import math
import re

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from gui import theme
from gui.plots.picture_renderer import PictureRenderer
from gui.sketch import gesture, live_solver, slider_gestures
from solvers import Formula, QuadraticProgram, solve
from tests.gui.mouse import LEFT, Mouse

TEXT = """# A bakery
maximize 3x + 2y
subject to
  x + y <= 4  # flour
  x <= 3
  x, y >= 0
start x = 1, y = 0.5
"""
BOWL = "minimize (x - 2)^2/4 + (y - 2)^2\nsubject to x + y <= 3\nstart x = -2, y = -1"
BOX = [-3.0, 6.0, -3.0, 6.0]


@pytest.fixture(autouse=True)
def rounds_wait_for_their_runs(monkeypatch):
    """Or a slow machine would show them half done."""
    for limit in ("_LONGEST_RUN", "_LONGEST_WAIT"):
        monkeypatch.setattr(live_solver, limit, math.inf)


@pytest.fixture
def mouse(user):
    return Mouse(user)


def test_dragging_a_constraint_rewrites_one_number_and_is_one_undo(mouse):
    [run] = mouse.open(Formula(TEXT), "mehrotra", box=BOX)
    before, history = mouse.workspace.problem, mouse.workspace.document.undo_stack
    mouse.drag((1.5, 2.5), (2, 3), release=False)
    mouse.user.qtbot.waitUntil(lambda: run.record.problem is mouse.workspace.problem)
    assert run.record.result().x == pytest.approx([3, 2], abs=1e-6)
    mouse.release((2, 3))
    assert mouse.user.window.editor.formula.toPlainText() == TEXT.replace("<= 4", "<= 5")
    assert (history.count(), history.undoText(), mouse.workspace.runs) == (1, "Move a constraint", [run])
    mouse.user.press("undo")
    mouse.settle()
    assert mouse.workspace.problem is before is run.record.problem
    assert run.record.result().x == pytest.approx([3, 1], abs=1e-6)


def test_a_corner_takes_its_two_sides_along(mouse):
    mouse.open(Formula(TEXT), box=BOX)
    mouse.drag((3, 1), (4, 2))
    assert mouse.workspace.problem.text == TEXT.replace("x + y <= 4", "x + 2y <= 8").replace("x <= 3", "2x - y <= 6")


def test_shift_turns_a_line_about_its_far_end(mouse):
    mouse.open(Formula(TEXT), box=BOX)
    mouse.press((2, 2))
    spot = QPointF(mouse.spot((3, 2.5)))
    window, shift = mouse.user.window, Qt.KeyboardModifier.ShiftModifier
    event = QMouseEvent(QEvent.Type.MouseMove, spot, window.mapToGlobal(spot), Qt.MouseButton.NoButton, LEFT, shift)
    QApplication.sendEvent(window.windowHandle(), event)
    mouse.release((3, 2.5))
    assert "x + 2y <= 8  # flour" in mouse.workspace.problem.text


def test_all_runs_catch_up_with_a_dragged_start(mouse):
    runs = mouse.open(Formula(BOWL), "admm", "barrier", "ipm", "ppa", ("alm", {"rho": 3}), box=BOX)
    mouse.drag((-2, -1), (-1, 1.5))
    assert mouse.workspace.problem.text == BOWL.replace("x = -2, y = -1", "x = -1, y = 1.5")
    assert mouse.workspace.runs == runs
    for run in runs:
        assert run.record.problem is mouse.workspace.problem
        assert run.record.result().x == pytest.approx([1.2, 1.8], abs=1e-4)
    assert runs[-1].record.settings.rho == 3


def test_every_frame_of_a_drag_shows_whole_runs_of_its_own_problem(mouse):
    runs, frames = mouse.open(Formula(BOWL), "admm", "barrier", "ipm", "ppa", "alm", box=BOX), []
    mouse.press((-2, -1))
    workspace = mouse.workspace
    workspace.frame.connect(
        lambda: frames.append((workspace.problem, [(r.record.problem, r.record.outcome) for r in runs]))
    )
    for at in np.linspace((-2, -1), (-1, 1.5), 12):
        QTest.mouseMove(mouse.user.window.windowHandle(), mouse.spot(at))
        mouse.user.qtbot.wait(5)
    mouse.user.qtbot.waitUntil(lambda: workspace.problem.start.tolist() == [-1, 1.5])
    assert len({problem for problem, _ in frames}) > 1
    assert all(own is problem and outcome.status == "optimal" for problem, shown in frames for own, outcome in shown)


def test_the_objective_has_a_centre_and_axes(mouse):
    mouse.open(Formula(BOWL), box=BOX)
    mouse.drag((2, 2), (3, 1.5))
    assert mouse.workspace.problem.text.startswith("minimize (x - 3)^2/4 + (y - 1.5)^2\n")
    target = np.array([4.5, 3.0])
    mouse.drag(mouse.handle("axis 0 1"), target)
    P = mouse.workspace.problem.program.quadratic.P
    assert np.abs(np.linalg.eigh(P)[1][:, 0]) == pytest.approx([0.707, 0.707], abs=0.04)
    assert min(np.abs(mouse.handle(f"axis 0 {way}") - target).max() for way in (1, -1)) < 4 * mouse.pixel
    assert not re.search(r"\d{4}", mouse.workspace.problem.text)


def test_a_linear_objective_of_a_matrix_problem_turns(mouse):
    [run] = mouse.open(QuadraticProgram(q=[-2, 0], G=[[1, 1]], h=[4], lb=[0, 0], x0=[1, 1]), "mehrotra", box=BOX)
    mouse.drag(mouse.handle("direction"), (2, 5))
    assert mouse.workspace.problem.q.tolist() == [0, -2]
    assert run.record.result().x == pytest.approx([0, 4], abs=1e-6)


def test_curves_and_equalities_can_be_dragged(mouse):
    mouse.open(Formula("min exp(x) + exp(y) s.t. x^2 + y^2 <= 4; x - y = 1"), box=BOX)
    mouse.drag((-2, 0), (-2.45, 0))
    mouse.drag((4, 3), (4, 2))
    assert mouse.workspace.problem.text == "min exp(x) + exp(y) s.t. x^2 + y^2 <= 6; x - y = 2"


def test_escape_gives_up_a_drag_and_a_click_changes_nothing(mouse):
    [run] = mouse.open(Formula(TEXT), "ipm", box=BOX)
    problem, record = mouse.workspace.problem, run.record
    mouse.click((1.5, 2.5))
    mouse.drag((1.5, 2.5), (2, 3), release=False)
    assert mouse.workspace.problem is not problem
    mouse.key(Qt.Key.Key_Escape)
    mouse.release((2, 3))
    assert (mouse.workspace.problem, run.record, mouse.workspace.document.undo_stack.count()) == (problem, record, 0)


def test_the_start_stops_at_the_edge_of_the_domain(mouse):
    mouse.open(Formula("min x - log(x)\nstart x = 3"), "newton", box=[-2, 5, 0, 4])
    start = mouse.handle("start")
    mouse.drag(start, (-1, start[1]), release=False)
    assert "domain" in mouse.pane.key.text()
    mouse.release((-1, start[1]))
    assert 0 < mouse.workspace.problem.start[0] < 1.1


def test_the_view_holds_still_until_the_problem_is_typed_anew(mouse):
    mouse.open(Formula(TEXT))
    box = mouse.pane.tools.viewport.box
    mouse.drag((3, 0.5), (2, 0.5))
    assert mouse.workspace.view.box == box
    mouse.workspace.document.edit(Formula(BOWL), "Typing")
    assert mouse.workspace.view.box is None


def test_a_draft_with_a_mistake_is_not_overwritten(mouse):
    mouse.open(Formula(TEXT), box=BOX)
    mouse.user.qtbot.keyClicks(mouse.user.window.editor.formula, "oops ")
    mouse.workspace.document.finish_check()
    mouse.drag((1.5, 2.5), (2, 3))
    assert mouse.workspace.document.draft.text.startswith("oops ")


def test_handles_show_under_the_pointer_and_explain_themselves(mouse):
    mouse.open(Formula(TEXT), box=BOX)
    mouse.pane.tools.hover(None)
    mouse.settle()
    assert list(mouse.pane.plots[0].overlay) == ["improving"]
    assert "Drag the start" in mouse.pane.key.text()
    mouse.move((1.5, 2.5))
    viewport = mouse.pane.canvas.viewport()
    assert len(mouse.pane.plots[0].overlay["handles o"].points) == 4
    assert viewport.cursor().shape() == Qt.CursorShape.OpenHandCursor
    QApplication.sendEvent(viewport, QHelpEvent(QEvent.Type.ToolTip, viewport.pos(), viewport.pos()))
    assert "x + y &lt;= 4" in QToolTip.text()


def test_the_keyboard_moves_handles_too(mouse):
    mouse.open(Formula(TEXT), box=BOX)
    mouse.key(Qt.Key.Key_Space)
    mouse.key(Qt.Key.Key_Right)
    assert mouse.workspace.problem.start == pytest.approx([1 + 6 * mouse.pixel, 0.5], abs=2.6 * mouse.pixel)
    assert mouse.workspace.document.undo_stack.count() == 1


def test_a_polygon_is_clicked_out(mouse):
    [run] = mouse.open(Formula(TEXT), "ipm", box=BOX)
    mouse.user.press("polygon")
    for corner in ((0, 0), (4, 0)):
        mouse.click(corner)
    mouse.key(Qt.Key.Key_Return)
    assert "three corners" in mouse.pane.key.text()
    mouse.click((5, 5))
    mouse.key(Qt.Key.Key_Backspace)
    for corner in ((0, 2), (1, 0.5), (0, 0)):
        mouse.click(corner)
    problem = mouse.workspace.problem
    assert sorted(problem.inequality_labels) == ["x + 2y <= 4", "x >= 0", "y >= 0"]
    assert problem.text.startswith("# A bakery\nmaximize 3x + 2y\nsubject to\n")
    assert run.record.result().x == pytest.approx([4, 0], abs=1e-6)
    assert mouse.workspace.document.undo_stack.count() == 1
    assert not mouse.user.window.commands["polygon"].isChecked()


def test_a_polygon_can_start_from_any_problem(mouse):
    mouse.open(QuadraticProgram(np.eye(3)))
    mouse.user.press("polygon")
    mouse.settle()
    for corner in ((1, 1), (6, 1), (2, 5)):
        mouse.click(corner)
    mouse.key(Qt.Key.Key_Return)
    problem = mouse.workspace.problem
    assert (problem.slacks(problem.start)[0] > 0).all()
    assert solve(problem).objective == pytest.approx(7)


def test_a_full_turn_visits_every_corner_and_leaves_traces(mouse, monkeypatch):
    monkeypatch.setattr(gesture, "TURN_STEPS", 24)
    [run] = mouse.open(Formula(TEXT), "mehrotra")
    problem, record = mouse.workspace.problem, run.record
    mouse.user.press("traces")
    mouse.user.press("turn")
    mouse.user.qtbot.waitUntil(lambda: not mouse.pane.tools.gesture.turning)
    mouse.settle()
    ends = {tuple(trace.iterates[-1].round(3) + 0) for trace in mouse.pane.previous_paths.kept}
    assert ends >= {(0, 0), (3, 0), (3, 1), (0, 4)}
    assert len(mouse.picture.shapes[f"traces {run.style}"].points) > 40
    assert (mouse.workspace.problem, run.record, mouse.workspace.document.undo_stack.count()) == (problem, record, 0)
    mouse.user.press("wipe")
    mouse.settle()
    assert f"traces {run.style}" not in mouse.picture.shapes


def test_opening_another_problem_ends_a_drag(mouse):
    mouse.open(Formula(TEXT), "ipm", box=BOX)
    mouse.drag((1.5, 2.5), (2, 3), release=False)
    mouse.open(other := Formula(BOWL), box=BOX)
    mouse.move((3, 3))
    mouse.release((3, 3))
    assert (mouse.workspace.problem, mouse.workspace.runs) == (other, [])


def test_the_panels_are_told_of_a_drag_while_it_lasts(mouse):
    mouse.open(Formula(TEXT), "mehrotra", box=BOX)
    mouse.drag((1.5, 2.5), (2, 3), release=False)
    assert mouse.workspace.dragging
    mouse.release((2, 3))
    assert not mouse.workspace.dragging


def test_running_or_going_to_the_editor_stops_a_turn(mouse):
    mouse.open(Formula(TEXT), "mehrotra", box=BOX)
    turn, window = mouse.pane.tools.gesture, mouse.user.window
    mouse.user.qtbot.waitUntil(window.isActiveWindow)
    for interrupt in (lambda: mouse.user.press("run"), window.editor.setFocus):
        mouse.user.press("turn")
        mouse.workspace.frame.emit()
        assert turn.turning
        interrupt()
        assert not turn.turning
        mouse.settle()
    assert [run.record.problem for run in mouse.workspace.shown] == [mouse.workspace.problem]


def test_a_view_that_has_lost_the_problem_leads_back_to_it(mouse):
    mouse.open(Formula(TEXT), box=[50.0, 60.0, 50.0, 60.0])
    assert "Double-click" in mouse.pane.key.text()
    mouse.workspace.document.edit(Formula("minimize (x - 1)^2"), "Type")
    mouse.settle()
    assert mouse.workspace.view.box is None
    assert "Double-click" not in mouse.pane.key.text()


def test_the_axes_of_the_objective_follow_a_pan(mouse):
    def drawn():
        mouse.move((5, -2))
        mouse.settle()
        assert "axes" in mouse.pane.plots[0].overlay
        return mouse.pane.canvas.grab().toImage()

    mouse.open(Formula(BOWL), box=BOX)
    drawn()
    mouse.workspace.set_view(box=[side + 0.5 for side in BOX])
    mouse.settle()
    panned = drawn()
    mouse.pane.plots[0]._renderer = PictureRenderer(theme.colours())
    assert drawn() == panned


def test_a_bug_in_making_a_sliders_problem_is_logged(mouse, monkeypatch, caplog):
    mouse.open(Formula("n = 2\nminimize sum_squares(x - ones(n))"))
    sliders, told = slider_gestures.SliderGestures(mouse.workspace, mouse.pane.tools.gesture, mouse.pane), []
    sliders.settled.connect(told.append)
    monkeypatch.setattr(slider_gestures, "with_number", lambda *_: 1 / 0)
    sliders.move_number("n", 3)
    sliders.end()
    mouse.user.qtbot.waitUntil(lambda: bool(told))
    assert told == ["division by zero"]
    assert "ZeroDivisionError" in caplog.text
