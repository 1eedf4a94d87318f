import subprocess
import sys
import threading
import weakref
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.smoothness import soak
from solvers import QuadraticProgram
from solvers.runs.record import Record
from solvers.runs.trace import Trace

VALLEY = QuadraticProgram(P=np.diag([1.0, 100.0]), q=np.zeros(2), x0=[100.0, 1.0])
CREEPING = {"line_search": "fixed", "step": 1e-6}


def play(user, script):
    for seconds in script:
        user.qtbot.wait(round(1000 * seconds))


def test_random_rounds_leave_no_run_and_no_thread_behind(user, monkeypatch):
    monkeypatch.setattr("gui.background.runner._CLOSING_MS", 120_000)
    workspace, made, before = user.workspace, weakref.WeakSet(), set(threading.enumerate())
    steps = []
    workspace.runner.advanced.connect(lambda record, new: (made.add(record), steps.append(len(new))))
    play(user, soak.rounds(user.window, 8, Random(1)))
    play(user, soak.reset_to_idle(user.window))
    assert steps
    assert not made
    user.window.close()
    assert workspace.runner._worker.isFinished()
    assert {thread for thread in threading.enumerate() if thread.name == "background task"} <= before


def test_flat_out_every_curve_reaches_the_newest_step_in_every_frame(user):
    workspace, behind = user.workspace, []
    user.open(VALLEY, ("gradient", CREEPING | {"max_iter": 10**9}), quantities=["objective"] * 3)
    user.press("run")
    [run] = workspace.runs
    user.qtbot.waitUntil(lambda: len(run.record.trace) > 1)

    def look():
        items = [pane.plots[0].curves[run] for pane in user.window.plots.convergence]
        ends = [points[-1, 0] for item in items for points in (item.curve.line, item.head)]
        behind.extend(run.record.trace.last.iteration - end for end in ends)

    workspace.frame.connect(look)
    user.qtbot.waitUntil(lambda: len(behind) > 100)
    assert set(behind) == {0}


def test_the_window_says_when_vectors_are_thinned(user):
    user.open(VALLEY, ("gradient", CREEPING | {"max_iter": 1000}))
    whole = user.workspace.method_list.entries[0].record(VALLEY)
    run = user.workspace.add(Record(VALLEY, whole.method, whole.settings, trace=Trace(budget=16 * 300)))
    user.settle()
    user.window.solution.refresh()
    assert len(run.record.trace) == 1001
    assert "one step in 4" in user.window.solution.details.text()


def test_the_window_is_built_without_the_heavy_libraries(tmp_path):
    program = f"""
import sys, main
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from gui.app import open_window
application = QApplication(["test", "-platform", "offscreen"])
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, {str(tmp_path)!r})
window = open_window()
window.workspace.frame.emit()
print(sorted({{"scipy", "ziamath", "h5py", "openpyxl", "PIL"}} & set(sys.modules)))
window.close()
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert done.stdout.strip() == "[]", done.stderr
