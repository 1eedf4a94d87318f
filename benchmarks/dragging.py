"""How smoothly a two-variable problem is dragged: python benchmarks/dragging.py [SECONDS]

A frame counts only if it is painted with a problem that the last one did not show. A path's age is the time since
the problem that it solves was on the screen first.
"""

import sys
import tempfile
from collections.abc import Sequence
from time import perf_counter

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QPointF, QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui import theme
from gui.app import open_window
from gui.state.lineup import make_entry
from gui.state.runner import FULL_SPEED
from gui.window import Window
from solvers.examples import OPENER
from solvers.methods import MAIN_METHODS
from solvers.problems.base import Problem

_MOUSE_MS = 8
_RADIUS, _LAP_SECONDS = 45, 1.0  # of the circle that the pointer goes round, in pixels


class Frames(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__()
        self.shown: dict[Problem, float] = {}
        self.ages: list[float] = []
        self._workspace = window.workspace

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._workspace.problem not in self.shown:
            now = self.shown[self._workspace.problem] = perf_counter()
            self.ages.append(max(now - self.shown.get(run.record.problem, now) for run in self._workspace.shown))
        return False


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def measure(window: Window, methods: Sequence[str], handle: str, seconds: float) -> str:
    workspace, pane, screen = window.workspace, window.plots.trajectory, window.windowHandle()
    workspace.open(OPENER.problem(), [make_entry(method) for method in methods])
    window.commands["run"].trigger()
    wait(1)
    at = next(each.middle for each in pane.tools.handles if each.name.startswith(handle))
    inside = pane.canvas.mapFromScene(pane.plots[0].vb.mapViewToScene(QPointF(*at)))
    origin, began, frames = pane.canvas.viewport().mapTo(window, inside), perf_counter(), Frames(window)

    def move() -> None:
        offset = _RADIUS * (np.exp(2j * np.pi * (perf_counter() - began) / _LAP_SECONDS) - 1) * (1 + 0.4j)
        QTest.mouseMove(screen, origin + QPoint(round(offset.real), round(offset.imag)))

    mouse = QTimer(interval=_MOUSE_MS, timerType=Qt.TimerType.PreciseTimer)
    mouse.timeout.connect(move)
    pane.canvas.viewport().installEventFilter(frames)
    QTest.mousePress(screen, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, origin)
    mouse.start()
    wait(seconds)
    mouse.stop()
    gaps, age = np.diff(list(frames.shown.values())), np.median(frames.ages)
    pane.canvas.viewport().removeEventFilter(frames)
    QTest.mouseRelease(screen, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, origin)
    return f"| {', '.join(methods)} | {handle} | {1 / gaps.mean():.1f} | {1e3 * gaps.max():.0f} | {1e3 * age:.0f} |"


def main() -> None:
    application = QApplication([])
    QStandardPaths.setTestModeEnabled(True)
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        theme.apply(application, "light")
        window = open_window()
        window.workspace.may_discard = lambda: True
        window.workspace.set_speed(FULL_SPEED)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 740)
        window.show()
        wait(2)
        print("| shown | dragging | frames/s | longest gap (ms) | oldest path, median (ms) |\n|---|---|---|---|---|")
        for methods in (["mehrotra"], list(MAIN_METHODS)):
            for handle in ("corner", "centre", "start"):
                print(measure(window, methods, handle, float(sys.argv[1]) if sys.argv[1:] else 4), flush=True)
        window.close()


if __name__ == "__main__":
    main()
