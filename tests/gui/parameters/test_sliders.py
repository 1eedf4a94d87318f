"""Sliders and their boxes, by mouse and keyboard."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from solvers import Formula, NormRegression, solve
from tests.gui.mouse import release_slider, slide

KEY = Qt.Key
DISC = "minimize (x - 3)^2 + (y - 2)^2 subject to x + y <= 1"


def form_of(user, method):
    row = user.method_row(method)
    row.fold.setChecked(True)
    QTest.qWait(1)
    return row.form


def enter(user, box, text):
    user.type(box, text)
    QTest.keyClick(box, KEY.Key_Return)
    settle(user)


def settle(user):
    user.qtbot.waitUntil(lambda: not user.window.slider_gestures.busy)
    user.settle()


def undo(user, command="undo"):
    user.press(command)
    user.settle()


def names(user):
    return [run.name for run in user.workspace.shown]


def regression(rows=12, columns=6):
    random = np.random.default_rng(0)
    return NormRegression(random.standard_normal((rows, columns)), random.standard_normal(rows), mu=0.5, p=1, q=2)


def test_a_settings_slider_solves_its_run_again_while_it_moves_and_is_one_undo(user):
    user.open(Formula(DISC), "admm", "ipm")
    admm, ipm = user.run()
    first, other, field = admm.record, ipm.record, form_of(user, "admm").fields["rho"]
    slide(user, field.slider, 0.8, release=False)
    user.qtbot.waitUntil(lambda: admm.record.settings.rho == float(field.control.text()) > 10)
    release_slider(field.slider)
    user.settle()
    rho = admm.record.settings.rho
    assert names(user) == [f"admm, ρ = {rho:g}", "ipm"] and ipm.record is other
    assert admm.record.result().iterations == solve(first.problem, "admm", rho=rho).iterations
    assert user.workspace.document.undo_stack.count() == 1
    undo(user)
    assert admm.record.settings == first.settings and admm.record.result().status == "optimal"
    assert names(user) == ["admm", "ipm"] and field.control.text() == "1"
    undo(user, "redo")
    assert admm.record.settings.rho == rho == float(field.control.text())


def test_enter_solves_again_but_typing_and_run_still_compare(user):
    user.open(Formula(DISC), "admm")
    user.run()
    field = form_of(user, "admm").fields["rho"]
    user.type(field.control, "2")
    user.run()
    assert names(user) == ["admm", "admm, ρ = 2"]
    enter(user, field.control, "1/4")
    assert names(user) == ["admm", "admm, ρ = 0.25"]
    enter(user, field.control, "-1")
    assert names(user) == ["admm", "admm, ρ = 0.25"] and "must be a number > 0" in field.mistake.text()
    undo(user)
    assert names(user) == ["admm", "admm, ρ = 2"] and field.control.text() == "2"


def test_a_copys_slider_leaves_the_original_run(user):
    user.open(Formula(DISC), "mehrotra")
    (original,) = user.run()
    form_of(user, "mehrotra")
    user.click(user.method_row("mehrotra").copy)
    copy = user.window.parameters.rows[user.workspace.method_list.entries[1]]
    enter(user, copy.form.fields["fraction"].control, "0.5")
    slide(user, copy.form.fields["fraction"].slider, 0.7)
    user.settle()
    fractions = [run.record.settings.fraction for run in user.workspace.shown]
    assert fractions == [original.record.method.settings().fraction, copy.entry.values["fraction"]]


def test_a_held_key_is_one_undo_and_escape_takes_a_drag_back(user):
    user.open(Formula(DISC), ("admm", {}, "mine"))
    (run,) = user.run()
    slider, history = form_of(user, "admm").fields["rho"].slider, user.workspace.document.undo_stack
    slide(user, slider, 0.9, release=False)
    QTest.keyPress(slider, KEY.Key_Escape)
    release_slider(slider)
    user.settle()
    assert (run.name, run.record.settings.rho, history.count(), slider.value()) == ("mine", 1, 0, slider.maximum() / 2)
    for _ in range(3):
        QTest.keyPress(slider, KEY.Key_Right)
    QTest.keyRelease(slider, KEY.Key_Right)
    user.settle()
    assert (run.record.settings.rho, history.count()) == (1.5, 1)


def test_the_first_screen_shows_no_slider_and_one_starts_nothing_before_the_first_run(user):
    assert not user.window.numbers.isVisible()
    slide(user, form_of(user, "admm").fields["rho"].slider, 0.8)
    assert not user.workspace.runs and user.method_row("admm").entry.values["rho"] > 10


def test_an_automatic_settings_slider_starts_at_the_value_that_was_chosen(user):
    user.open(Formula("minimize 5000 x^2 + 1000 y^2\nstart x = 1, y = 1"), "heavy-ball")
    slider = form_of(user, "heavy-ball").fields["step"].slider
    (run,) = user.run()
    chosen = run.record.trace.last.point.info["step"]
    assert slider.scale.value(slider.value() / slider.maximum()) == pytest.approx(chosen, rel=0.1)


@pytest.mark.parametrize(("rows", "live"), [(12, True), (1600, False)])
def test_a_number_is_followed_live_or_on_release_and_is_one_undo(user, rows, live):
    problem = regression(rows)
    user.open(problem, "mehrotra")
    (run,) = user.run()
    row = user.window.numbers.rows["mu"]
    slide(user, row.slider, 0.7, release=False)
    assert (user.workspace.problem.mu == float(row.box.text())) == live
    release_slider(row.slider)
    settle(user)
    assert run.record.problem is user.workspace.problem and run.record.problem.mu == float(row.box.text()) > 3
    assert run.record.result().objective == pytest.approx(solve(run.record.problem).objective)
    assert user.workspace.document.undo_stack.count() == 1
    undo(user)
    assert run.record.problem is problem and run.record.result().status == "optimal" and row.box.text() == "0.5"


@pytest.mark.parametrize("rows", [12, 1600])
def test_a_refused_number_changes_nothing_and_says_why(user, rows):
    problem, panel = regression(rows), user.window.numbers
    user.open(problem)
    for text, cause in (("-1", "negative weight"), ("lots", "“lots” is not a number")):
        enter(user, panel.rows["mu"].box, text)
        assert user.workspace.problem is problem and panel.mistake.isVisible() and cause in panel.mistake.text()
    enter(user, panel.rows["mu"].box, "5e4")
    assert user.workspace.problem.mu == 5e4 and not panel.mistake.isVisible()
    scale = panel.rows["mu"].slider.scale
    assert scale.low <= 5e4 <= scale.high


LASSO = "A = randn(15, n)\nb = 3 A[:, 2] + 0.3 randn(15)\nminimize 1/2 ||A x - b||^2 + mu ||x||_1"


@pytest.mark.parametrize("given", [False, True])
def test_moving_mu_makes_the_lasso_sparse(user, given):
    text = f"n = 8\n{LASSO}" if given else f"n = 8\nmu = 0.02  # the weight\n{LASSO}"
    user.open(Formula(text, {"mu": 0.02} if given else {}), "admm", "ipm")
    runs, rows = user.run(), user.window.numbers.rows
    assert list(rows) == ["mu", "n"] and all((np.abs(run.record.result().x) > 1e-4).sum() > 6 for run in runs)
    for _ in range(2):  # at its end, the slider's range moves on
        slide(user, rows["mu"].slider, 1 if rows["mu"].slider.scale.high == 1 else 0.75)
        settle(user)
    mu = user.workspace.problem.numbers["mu"]
    assert 5 < mu < 20 and user.window.editor.formula.toPlainText() == text.replace("0.02", f"{mu:g}")
    assert all(np.flatnonzero(np.abs(run.record.result().x) > 1e-4).tolist() == [1] for run in runs)
    assert user.workspace.document.undo_stack.count() == 2


def test_a_run_that_was_cut_short_is_completed_once_the_pointer_rests(user, monkeypatch):
    monkeypatch.setattr("gui.sketch.live_solver._LONGEST_RUN", 0)
    user.open(Formula(f"n = 8\nmu = 1\n{LASSO}"), "admm")
    (run,) = user.run()
    slide(user, user.window.numbers.rows["mu"].slider, 0.6, release=False)
    problem = user.workspace.problem
    user.qtbot.waitUntil(lambda: run.record.problem is problem and run.record.result().status == "optimal")
    assert user.workspace.dragging


def test_a_size_takes_whole_steps_on_release(user):
    user.open(Formula(f"n = 2\nmu = 1\n{LASSO}"), "ipm")
    (run,) = user.run()
    slider = user.window.numbers.rows["n"].slider
    slide(user, slider, 0.99, release=False)
    assert user.workspace.problem.n == 2
    release_slider(slider)
    settle(user)
    assert len(run.record.result().x) == 10
    undo(user)
    assert len(run.record.result().x) == 2


def test_a_slider_stops_at_the_last_value_that_is_convex_and_never_overwrites_a_mistake(user):
    user.open(Formula("c = 0\nminimize (1 + c) x^2 + y^2 s.t. x + y >= 1"), "ipm")
    user.run()
    panel = user.window.numbers
    slide(user, panel.rows["c"].slider, 0.02)
    settle(user)
    assert -1 <= user.workspace.problem.numbers["c"] == float(panel.rows["c"].box.text()) <= 0
    assert "convex" in panel.mistake.text()
    user.window.editor.formula.appendPlainText("x +")
    user.workspace.document.finish_check()
    assert not panel.rows["c"].slider.isEnabled()
