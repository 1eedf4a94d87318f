import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPainter

from gui import theme
from gui.plots import shape_painter
from gui.plots.sprites import marker_images
from gui.state.project import capture, restore
from gui.state.run_styles import HUE_ORDER
from solvers import Formula, QuadraticProgram
from solvers.analysis.branch import branch

VALLEY = QuadraticProgram(P=np.diag([1.0, 100.0]), q=np.zeros(2), x0=[100.0, 1.0])
SHORT_AND_LONG = "newton", ("gradient", {"max_iter": 200})


def panes(user):
    return [user.window.plots.trajectory, *user.window.plots.convergence]


def laid_out(user):
    for _ in range(3):
        user.qtbot.wait(1)
        user.settle()


def test_runs_of_very_different_lengths_get_the_logarithmic_axis_unless_the_user_has_chosen(user):
    user.open(VALLEY, *SHORT_AND_LONG)
    short, _ = user.run()
    plot, log = user.window.plots.convergence[0].plots[0], user.window.commands["log_axis"]
    assert plot.across.log
    assert log.isChecked()
    user.workspace.set_visible([short], False)
    user.settle()
    assert not plot.across.log
    user.workspace.set_visible([short], True)
    user.settle()
    user.press("log_axis")
    user.run()
    assert not plot.across.log
    user.press("auto_log")
    user.settle()
    assert plot.across.log


def test_a_project_from_before_the_automatic_choices_opens_as_it_was_saved(user):
    user.open(QuadraticProgram(P=np.diag([1.0, 100, 9, 3]), q=np.ones(4)), *SHORT_AND_LONG)
    user.run()
    project = capture(user.workspace)
    project.view["options"] = {"log_axis": False, "trajectory": "auto"}
    restore(user.workspace, project)
    user.settle()
    assert (user.workspace.view.log_axis, user.workspace.view.trajectory) == (False, "components")


def test_any_plot_takes_the_large_place_or_fills_the_window(user):
    user.open(user.workspace.problem, "ipm")
    user.run()
    window, middle = user.window, user.window.plots.convergence[1]
    user.click(middle.enlarge)
    laid_out(user)
    assert max(panes(user), key=lambda pane: pane.width() * pane.height()) is middle
    assert [pane.plots[0].axes["bottom"].style["showValues"] for pane in panes(user)] == [True, False, True, True]
    user.press("inspector")
    user.click(panes(user)[0].fill)
    laid_out(user)
    assert [pane.isVisible() for pane in panes(user)] == [True, False, False, False]
    assert panes(user)[0].width() > 0.95 * window.width()
    user.qtbot.keyClick(window.timeline.slider, Qt.Key.Key_Escape)
    assert all(widget.isVisible() for widget in (*panes(user), window.sidebar, window.runs))
    assert window.inspector.isHidden()  # as the user had left it
    assert user.workspace.view.large == 1


@pytest.fixture
def usual_font(themed):
    """Presenting sets type in a fixed size, so how much it grows depends on the font that it starts from."""
    before, font = themed.font(), QFont(theme.own_font())
    font.setPixelSize(12)
    themed.setFont(font)
    yield
    themed.setFont(before)


def test_presenting_enlarges_type_and_markers_and_outlasts_the_example(usual_font, user, monkeypatch):
    painted = []
    monkeypatch.setattr(shape_painter, "marker_images", lambda marker: painted.append(marker) or marker_images(marker))

    def sizes():
        user.run()
        plot = user.window.plots.convergence[0].plots[0]
        user.window.plots.convergence[0].canvas.grab()
        head = painted[-1].size
        return np.array(
            [plot.axes["left"].style["tickFont"].pixelSize(), head, user.window.watch.text.fontMetrics().height()]
        )

    user.open(user.workspace.problem, "ipm")
    usual = sizes()
    user.press("present")
    user.open(user.workspace.problem, "admm")
    assert (sizes() > 1.25 * usual).all()
    user.press("present")
    assert (sizes() == usual).all()
    assert user.window.sidebar.isVisible()


def test_in_columns_the_plots_stand_over_one_another_and_wide_numbers_have_room(user):
    user.open(
        Formula("minimize (x + 25000)^2 + (y + 0.0004)^2 s.t. x + y <= 1"), "ipm", "admm", "alm", layout="columns"
    )
    user.run()
    laid_out(user)
    sides = np.array([[plot.vb.sceneBoundingRect().getRect()[::2] for plot in pane.plots] for pane in panes(user)])
    sides[..., 0] += [[pane.canvas.x()] for pane in panes(user)]
    assert np.ptp(sides, axis=0).max() < 1
    assert np.ptp(sides[..., 1]) < 1
    user.workspace.set_view(trajectory="components", layout="overlay")
    laid_out(user)
    axis = panes(user)[0].plots[0].axes["left"]
    picture = user.window.grab()
    with QPainter(picture) as painter:
        drawn = [text for _, _, text in axis.generateDrawSpecs(painter)[2]]
    assert "−20000" in drawn


def test_variants_and_branches_keep_their_methods_hue(user):
    workspace = user.workspace
    user.open(workspace.problem, "admm", ("admm", {"rho": 5}), "ipm")
    first, variant, other = user.run()
    child = workspace.add(branch(first.record, 3, {"rho": 2}))
    user.settle()
    family = [first, variant, child]
    for colours in (theme.LIGHT, theme.DARK):
        own = [QColor(colours.run(run.style)) for run in family]
        assert np.ptp([colour.hslHue() for colour in own]) <= 2
        assert np.diff(sorted(colour.lightnessF() for colour in own)).min() > 0.12
        assert abs(QColor(colours.run(other.style)).hslHue() - own[0].hslHue()) > 90
    assert sorted(HUE_ORDER) == list(range(len(theme.LIGHT.runs))) == list(range(len(theme.DARK.runs)))
    assert len({theme.marker(run.style) for run in family}) == 3
    user.press("compare")
    user.press("stop")
    hues = {(run.record.method, run.style % len(theme.LIGHT.runs)) for run in workspace.runs}
    assert len(hues) == len({method for method, _ in hues}) == len({hue for _, hue in hues}) > 8


def test_a_remark_with_too_little_room_is_cut_at_its_end(user):
    remark = user.window.plots.convergence[0].remark
    remark.setFixedSize(50, 20)
    pictures = []
    for text in ("not reported by these runs", "not reported at all"):
        remark.setText(text)
        pictures.append(remark.grab().toImage())
    assert pictures[0] == pictures[1]


def test_a_fault_in_painting_is_reported_as_it_was_raised_and_the_plot_recovers(user, monkeypatch):
    user.open(VALLEY, "newton")
    user.run()
    laid_out(user)
    canvas = user.window.plots.trajectory.canvas
    before = canvas.grab().toImage()
    with monkeypatch.context() as patch, user.qtbot.captureExceptions() as faults:
        patch.setattr(shape_painter.ShapePainter, "head", lambda *_: 1 / 0)
        canvas.grab()
        user.qtbot.waitUntil(lambda: bool(faults))
    assert {str(error) for _, error, _ in faults} == {"division by zero"}
    assert canvas.grab().toImage() == before
