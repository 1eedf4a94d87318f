"""Take the docs' pictures from the real window, and draw the gallery's, with no display.

python -m scripts.pictures [FOLDER]             all of them; with a folder, they go there
python -m scripts.pictures --examples [NAME …]  only the gallery's, or only those of these examples
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageQt
from PySide6.QtCore import QEventLoop, QPoint, QPointF, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from gui import theme
from gui.app import open_window
from gui.background.runner import FULL_SPEED
from gui.whatif.sweep_window import SweepWindow
from gui.window import Window
from scripts import example_pictures
from solvers.examples import EXAMPLES

_LEFT, _NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def _pause(milliseconds: int) -> None:
    """QTest.qWait would hold the interpreter lock, and keep the solvers waiting too."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _wait(done: Callable[[], bool]) -> None:
    """Until it is so, and the panels and the typesetter have caught up."""
    for _ in range(2):
        while not done():
            _pause(10)
        _pause(350)


def _settle(window: Window) -> None:
    workspace, pane = window.workspace, window.plots.trajectory
    _wait(lambda: workspace.runner.idle and not workspace.optima.pending(workspace.problem) and not pane.busy)


def _grab(widget: QWidget) -> Image.Image:
    return ImageQt.fromqpixmap(widget.grab()).convert("RGB")


@contextmanager
def _solved(example: str, scheme: str = "light") -> Iterator[Window]:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    theme.apply(application, scheme)
    window = open_window(example)
    workspace = window.workspace
    workspace.may_discard = lambda: True
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 740)
    window.show()
    speed = workspace.runner.speed
    workspace.set_speed(FULL_SPEED)
    window.commands["run"].trigger()
    _settle(window)
    workspace.set_speed(speed)
    _pause(2000)
    yield window
    window.close()


def _race(window: Window) -> Iterator[tuple[Image.Image, int]]:
    """Frames, each with its milliseconds: the runs unfold, and then the start is dragged."""
    for iteration in (*range(10), 11, 13, 16, 20, 26, 34, None):
        window.workspace.set_cursor(iteration)
        _settle(window)
        yield _grab(window), 1200 if iteration is None else 260
    pane, screen, start = window.plots.trajectory, window.windowHandle(), window.workspace.problem.start

    def spot(share: float) -> QPoint:
        at = QPointF(*(start + share * np.array([3.2, 1.2]) + np.sin(np.pi * share) * np.array([-1.6, 1.2])))
        return pane.canvas.viewport().mapTo(window, pane.canvas.mapFromScene(pane.plots[0].vb.mapViewToScene(at)))

    QTest.mouseMove(screen, spot(0))
    QTest.mousePress(screen, _LEFT, _NO_KEYS, spot(0))
    for share in np.linspace(0, 1, 17)[1:]:
        QTest.mouseMove(screen, spot(share))
        _settle(window)
        frame, pointer = _grab(window), np.array([(0, 0), (0, 17), (5, 12), (12, 12)]) + spot(share).toTuple()
        ImageDraw.Draw(frame).polygon(pointer.ravel().tolist(), "black", "white")
        yield frame, 1500 if share == 1 else 130
    QTest.mouseRelease(screen, _LEFT, _NO_KEYS, spot(1))


def _save_animation(frames: list[tuple[Image.Image, int]], path: Path) -> None:
    """With one palette, so that a frame holds only what changed."""
    colours = np.vstack([np.asarray(image) for image, _ in frames[::8]])
    palette = Image.fromarray(colours).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image, _ in frames)
    first.save(path, save_all=True, append_images=rest, duration=[time for _, time in frames], loop=0)


def _save_for_docs(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    with _solved("polygon") as window:
        _save_animation(list(_race(window)), folder / "race.gif")
    with _solved("central-path", "dark") as window:
        window.workspace.select(window.workspace.shown[1:])
        window.workspace.set_cursor(7)
        _settle(window)
        _grab(window).save(folder / "step.png", optimize=True)
    with _solved("ball") as window:
        _grab(window.plots).save(folder / "space.png", optimize=True)
    with _solved("regression-p2-q2") as window:
        window.commands["sweep"].trigger()
        (sweeps,) = window.findChildren(SweepWindow)
        sweeps.settings.go.click()
        _wait(lambda: not sweeps.settings.runner.busy)
        _grab(sweeps).save(folder / "sweep.png", optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--examples", nargs="*", choices=list(EXAMPLES), metavar="NAME")
    options = parser.parse_args()
    for name in options.examples or EXAMPLES:
        example_pictures.save_picture(EXAMPLES[name], options.folder or example_pictures.FOLDER)
    if options.examples is None:
        _save_for_docs(options.folder or Path(__file__).resolve().parents[1] / "docs" / "pictures")


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    with tempfile.TemporaryDirectory() as preferences:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, preferences)
        main()
