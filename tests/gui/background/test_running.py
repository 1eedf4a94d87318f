import gc
import threading
import time
import weakref

import numpy as np
import pytest

from gui.background.runner import AUTOMATIC, pace
from gui.state.method_list import MethodEntry
from solvers import QuadraticProgram, solve
from solvers.runs.method import Method
from solvers.runs.outcome import Status
from solvers.runs.point import Point
from solvers.runs.settings import Settings

VALLEY = QuadraticProgram(P=np.diag([1.0, 100.0]), q=np.zeros(2), x0=[100.0, 1.0])
ENDLESS = ("gradient", {"line_search": "fixed", "step": 1e-9, "max_iter": 10**9})


def lengths(runs):
    return [len(run.record.trace) for run in runs]


def start_endless(user):
    user.open(VALLEY, ENDLESS)
    user.press("run")
    [run] = user.workspace.runs
    user.qtbot.waitUntil(lambda: len(run.record.trace) > 10)
    return run


def test_one_click_races_five_methods_and_delivers_every_step(user):
    delivered = {}
    user.workspace.runner.advanced.connect(lambda record, steps: delivered.setdefault(record, []).extend(steps))
    runs = user.run()
    assert user.workspace.problem.n == 2
    assert len({run.style for run in runs}) == len(runs) == 5
    for run in runs:
        record = run.record
        alone = solve(record.problem, record.method.name, **record.settings.values())
        assert record.outcome.status is Status.OPTIMAL
        assert len(delivered[record]) == len(record.trace)
        assert record.history()["objective"].tolist() == alone.history["objective"].tolist()


def test_step_computes_exactly_one_more_iteration(user):
    user.open(user.workspace.problem, "ipm", "admm")
    for iteration in (1, 2, 3):
        user.press("step")
        user.settle()
        assert [run.record.trace.last.iteration for run in user.workspace.runs] == [iteration] * 2
    first = [run.record for run in user.workspace.runs]
    assert [run.record for run in user.run()] == first
    assert all(record.outcome.status is Status.OPTIMAL for record in first)


def test_step_takes_one_inner_step_when_they_are_opened_up(user):
    user.open(user.workspace.problem, ("alm", {"inner": "lbfgs"}))
    user.press("inner")
    for rows in (2, 3, 4):
        user.press("step")
        user.settle()
        assert lengths(user.workspace.runs) == [rows]
    assert user.workspace.view.axis == "work"


def test_pause_resume_and_stop(user):
    run = start_endless(user)
    user.press("pause")
    user.settle()
    [held] = lengths([run])
    user.qtbot.wait(40)
    assert lengths([run]) == [held]
    assert user.window.runs.runs.index(0, 1).data() == "paused"
    user.press("pause")
    user.qtbot.waitUntil(lambda: len(run.record.trace) > held)
    user.press("stop")
    assert run.record.outcome.status is Status.STOPPED
    assert (np.diff(run.record.trace.column("iteration")) == 1).all()


def test_the_default_pace_suits_short_and_long_runs():
    delays = [1 / pace(AUTOMATIC, done) for done in range(10_000)]
    assert sum(delays[:10]) > 2
    assert sum(delays) < 5


def test_the_slider_slows_a_run_down(user):
    user.window.speed.slider.setValue(0)
    user.open(VALLEY, ENDLESS)
    began = time.perf_counter()
    user.press("run")
    [run] = user.workspace.runs
    user.qtbot.waitUntil(lambda: len(run.record.trace) > 1)
    assert len(run.record.trace) <= 1 + (time.perf_counter() - began)  # the start, and one iteration a second


def test_a_method_that_raises_fails_alone_and_off_the_windows_thread(user, caplog):
    threads = []

    def faulty(program, start, settings):
        threads.append(threading.current_thread())
        yield Point(start.x)
        raise ZeroDivisionError("<b>no</b> good")

    user.open(VALLEY, "newton")
    method_list = user.workspace.method_list
    method_list.reset([MethodEntry(Method("faulty", "Faulty", faulty, Settings), ticked=True), method_list.entries[0]])
    failed, fine = user.run()
    user.window.solution.refresh()
    assert (failed.record.outcome.status, fine.record.outcome.status) == (Status.FAILED, Status.OPTIMAL)
    assert "<b>no</b> good" in user.window.solution.message.text()
    assert threads != [threading.main_thread()]
    assert "in faulty" in caplog.text


def test_editing_in_mid_run_marks_the_run_and_leaves_it_its_problem(user):
    run = start_endless(user)
    user.workspace.document.edit(QuadraticProgram(P=np.eye(3), q=np.ones(3)), "Edit")
    [seen] = lengths([run])
    user.qtbot.waitUntil(lambda: len(run.record.trace) > seen)
    user.workspace.frame.emit()
    assert run.record.problem is VALLEY
    assert "earlier problem" in user.window.runs.runs.index(0, 0).data()
    user.press("undo")
    assert not user.workspace.stale(run)


def test_closing_in_mid_run_leaves_no_thread(user, monkeypatch):
    monkeypatch.setattr("gui.background.runner._CLOSING_MS", 120_000)
    run = start_endless(user)
    user.window.close()
    assert run.record.outcome.status is Status.STOPPED
    assert user.workspace.runner._worker.isFinished()


def test_removed_runs_are_freed(user):
    record = weakref.ref(start_endless(user).record)
    user.workspace.frame.emit()
    user.press("clear")
    user.settle()
    user.window.solution.refresh()
    gc.collect()
    assert record() is None


def test_running_again_replaces_only_what_it_repeats(user):
    user.open(user.workspace.problem, "ipm")
    [first] = user.run()
    assert user.run() == [first]
    user.workspace.method_list.set_values(user.workspace.method_list.entries[0], {"gamma": 3})
    assert [run.name for run in user.run()] == ["ipm", "ipm, γ = 3"]


def test_a_large_problems_optimum_waits_for_the_visible_runs(user):
    from scipy import sparse

    problem = QuadraticProgram(P=sparse.eye(1500, format="csr"), q=np.ones(1500))
    user.open(problem, ENDLESS)
    user.press("run")
    optima, [run] = user.workspace.optima, user.workspace.runs
    assert optima.get(problem) is None
    user.qtbot.waitUntil(lambda: len(run.record.trace) > 300)
    assert optima.pending(problem)
    user.press("stop")
    user.settle()
    assert optima.get(problem).objective == pytest.approx(-750)
