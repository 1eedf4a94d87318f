from unicodedata import normalize

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from gui.actions.whatif import WhatIfActions
from gui.export.dialog import FigureDialog
from gui.panels.update_rule import wrap_latex
from gui.typeset.outline import outline
from solvers.analysis.rule import rule_lines
from solvers.examples import EXAMPLES
from solvers.methods import applicable
from solvers.runs.record import Record

SLOW = ("admm", {"rho_rule": "fixed", "rho": 300, "max_iter": 1000})


@pytest.fixture
def what_if(user):
    return user.window.groups[WhatIfActions]


def slow_run(user):
    user.open(EXAMPLES["polygon"].problem(), SLOW)
    return user.run()[0]


def step_on_screen(user, run, index):
    """The top convergence plot, its viewport, and where one of a run's steps is drawn."""
    user.lay_out()
    user.settle()
    user.lay_out()
    pane = user.window.plots.convergence[0]
    plot = pane.plots[0]
    point = QPointF(*plot.curves[run].curve.line[index])
    return plot, pane.canvas.viewport(), pane.canvas.mapFromScene(plot.vb.mapViewToScene(point))


def sweep_page(user, what_if, low, high, count):
    user.press("diagnose")
    user.click(what_if.panel.sweep)
    page = what_if.sweeps.settings
    first = page.ranges[0]
    for control, text in ((first.low, low), (first.high, high), (first.count, count)):
        user.type(control, text)
    return page


def finish(user, page):
    user.qtbot.waitUntil(lambda: not page.runner.busy)
    page.refresh()
    page.view.repaint()


def test_hovering_reads_a_curve_and_clicking_goes_there(user):
    user.open(EXAMPLES["polygon"].problem(), "mehrotra", "ipm")
    _, run = user.run()
    plot, viewport, place = step_on_screen(user, run, 12)
    for offset in (QPoint(1, 1), QPoint()):
        user.qtbot.mouseMove(viewport, place + offset)
        user.qtbot.wait(30)  # pyqtgraph drops a move that follows another too soon
    assert (plot.reading.run, plot.reading.value) == (run, run.record.history()["gap"][12])
    assert "at iteration 12" in plot.readout.toPlainText()
    user.click(viewport, pos=place)
    assert (user.workspace.cursor, user.workspace.current) == (12, run)


def test_the_inspector_shows_changes_and_the_rule_s_numbers(user):
    user.open(EXAMPLES["polygon"].problem(), "ipm")
    record, panel = user.run()[0].record, user.window.solution
    user.workspace.set_cursor(3.0)
    panel.refresh()
    before, now = (record.trace.step(row).point for row in (2, 3))
    shown = {group.symbol: group for group in panel.values.groups}
    assert np.array_equal(shown["x"].changes, now.x - before.x)
    assert shown["λ"].changes == pytest.approx(now.lam - before.lam)
    assert shown["s"].values == pytest.approx(now.s)
    number = f"{now.info['step']:.4g}"
    user.qtbot.waitUntil(lambda: number in normalize("NFKC", panel.rule.math.accessibleDescription()))


@pytest.mark.parametrize("example", ["polygon", "exponentials", "regression-p2-q2"])
def test_every_rule_fits_the_narrow_inspector(example):
    problem = EXAMPLES[example].problem()
    for method in applicable(problem):
        for line in rule_lines(Record(problem, method, method.settings()), None):
            assert max(outline(part).width for part in wrap_latex(line, 21)) < 26, line


def test_a_branch_goes_on_from_the_clicked_iteration(user, what_if):
    user.open(EXAMPLES["polygon"].problem(), "ipm")
    (parent,) = user.run()
    user.press("branch")
    section = what_if.panel.branch
    assert not section.button.isEnabled()  # nothing is left to do at the optimum
    _, viewport, place = step_on_screen(user, parent, 5)
    user.click(viewport, pos=place)
    user.qtbot.waitUntil(lambda: section.button.text() == "Branch from iteration 5")
    field = section.form.fields["gamma"]
    user.type(field.control, "0.5")
    assert "gamma must be" in field.mistake.text()
    assert not section.button.isEnabled()
    user.type(field.control, "2")
    user.qtbot.keyClick(field.control, Qt.Key.Key_Return)
    user.settle()
    _, child = user.workspace.runs
    assert child.name == "ipm → γ = 2 from 5"
    assert np.array_equal(child.record.trace.step(0).point.x, parent.record.trace.step(5).point.x)
    assert child.record.outcome.status == "optimal"
    assert child.record.trace.last.iteration > parent.record.trace.last.iteration


def test_one_click_tries_the_diagnosis_s_advice(user, what_if):
    slow = slow_run(user)
    user.press("diagnose")
    section = what_if.panel.diagnosis
    user.qtbot.waitUntil(
        lambda: section.button.isVisible() and not (section._task.busy or section._throttle.isActive())
    )
    assert "out of balance" in section.text.text()
    user.click(section.button)
    user.settle()
    _, better = user.workspace.shown
    assert (slow.record.outcome.status, better.record.outcome.status) == ("iteration_limit", "optimal")
    user.qtbot.waitUntil(lambda: "Nothing held this run back" in section.text.text())
    assert not section.button.isVisible()


def test_a_sweep_finds_a_better_rho_and_one_click_adopts_it(user, what_if):
    slow_run(user)
    page = sweep_page(user, what_if, "0.01", "100", "5")
    user.qtbot.keyClick(page.ranges[0].high, Qt.Key.Key_Return)
    finish(user, page)
    sweep = page.runner.sweep
    assert sweep.axes[0].values == (0.01, 0.1, 1, 10, 100)
    assert len(page.view.chart.curves.shapes) == 5
    best = min((trial for trial in sweep.trials.values() if trial.solved), key=lambda trial: trial.costs["iteration"])
    user.click(page.adopt)
    user.settle()
    record = user.workspace.current.record
    assert (record.settings, record.trace.last.iteration) == (best.settings, best.costs["iteration"])
    assert user.workspace.method_list.entries[0].settings(record.problem) == best.settings
    assert not page.isVisible()


def test_two_settings_give_a_heat_map_whose_cells_can_be_picked_and_exported(user, what_if):
    slow_run(user)
    page = sweep_page(user, what_if, "0.1", "10", "3")
    user.qtbot.keyClicks(page.ranges[1].setting, "relax")
    for each in page.ranges:
        user.type(each.count, "3")
    user.click(page.go)
    finish(user, page)
    assert len(page.view.spots) == 9
    user.click(page.view, pos=page.view.spots[2, 1].toPoint())
    assert page.adopt.text() == "Adopt ρ = 10, relaxation = 1"
    user.click(page.export)
    dialog = page.findChild(FigureDialog)
    user.qtbot.waitUntil(lambda: not dialog.preview.image.isNull())
    dialog.reject()


def test_a_sweep_is_checked_and_can_be_cancelled(user, what_if):
    user.open(EXAMPLES["polygon"].problem(), ("admm", {"rho_rule": "fixed", "max_iter": 10**9}))
    user.press("sweep")
    page = what_if.sweeps.settings
    user.type(page.ranges[0].low, "1e9")
    user.click(page.go)
    assert "must rise" in page.mistake.text()
    user.type(page.ranges[0].high, "1e10")
    user.click(page.go)
    user.qtbot.waitUntil(lambda: page.runner.iterations > 0)
    assert (page.go.text(), page.progress.isVisible(), page.mistake.isVisible()) == ("Cancel", True, False)
    user.click(page.go)
    assert not page.runner.busy
    assert page.status.text().startswith("Closest")
    user.click(page.go)
    user.window.close()
    assert not page.runner.busy


@pytest.mark.parametrize(("rule", "warned"), [("balanced", True), ("fixed", False)])
def test_a_sweep_says_when_its_setting_is_only_a_first_value(user, what_if, rule, warned):
    user.open(EXAMPLES["polygon"].problem(), ("admm", {"rho_rule": rule}))
    user.run()
    user.press("sweep")
    assert what_if.sweeps.settings.caution.isVisible() is warned
