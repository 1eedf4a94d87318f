"""Graphics items for lines, markers and whole runs. Each is repainted only when its data has changed."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from gui import theme
from gui.drawing.curves import Curve
from gui.plots.symbols import MARK_SYMBOLS, shape
from gui.state.run import Run
from solvers.numerics.arrays import Array
from solvers.runs.point import Mark

NOWHERE = np.zeros((0, 2))


class Line(pg.PlotCurveItem):
    """Points joined by a line, which a row of NaN breaks."""

    def __init__(self, colour: str | QColor, width: float = 1.0, *, smooth: bool = True) -> None:
        super().__init__(pen=pg.mkPen(colour, width=width), connect="finite", antialias=smooth)
        self.setSegmentedLineMode("on" if width > 1 else "off")  # Qt is slow to join the segments of a wide line
        self.points = NOWHERE

    def set_points(self, points: Array) -> None:
        if not np.array_equal(points, self.points, equal_nan=True):
            self.points = points
            self.setData(points[:, 0], points[:, 1], connect="finite")


class Markers(pg.ItemGroup):
    """A few markers of one shape. Qt paints these itself, so a frame never waits for the interpreter lock on them."""

    def __init__(self, symbol: str, size: float, fill: str | None, outline: str | None, width: float = 1.2) -> None:
        super().__init__()
        self.points = NOWHERE
        self._look = shape(symbol, size), pg.mkBrush(fill), pg.mkPen(outline, width=width)
        self._pool: list[QGraphicsPathItem] = []

    def set_points(self, points: Array) -> None:
        points = points[np.isfinite(points).all(axis=1)]
        if np.array_equal(points, self.points):
            return
        while len(self._pool) < len(points):
            path, brush, pen = self._look
            item = QGraphicsPathItem(path, self)
            item.setBrush(brush)
            item.setPen(pen)
            item.setFlag(QGraphicsItem.GraphicsItemFlag.ItemIgnoresTransformations)
            self._pool.append(item)
        for item, (u, v) in zip(self._pool, points.tolist(), strict=False):
            item.setPos(u, v)
        fewer, more = sorted((len(points), len(self.points)))
        for item in self._pool[fewer:more]:
            item.setVisible(len(points) == more)
        self.points = points


class Trail(pg.ItemGroup):
    """One run in one plot: its line, steps and marks, and its own marker at the time cursor."""

    def __init__(self, style: int, width: float) -> None:
        super().__init__()
        colours = theme.colours()
        colour = colours.run(style)
        self.line = Line(colour, width)
        self.dots = Markers("o", 4, colour, None)
        self.marks = {
            mark: Markers(symbol, size, colour if filled else colours.surface, None if filled else colour, 1.4)
            for mark, (symbol, size, filled, _) in MARK_SYMBOLS.items()
        }
        self.head = Markers(theme.marker(style), 10, colour, colours.surface, 1.0)
        for item in (self.line, self.dots, *self.marks.values(), self.head):
            self.addItem(item)
        self.marks[Mark.CLASSICAL].setZValue(1)

    def set_curve(self, curve: Curve) -> None:
        self.line.set_points(curve.line)
        self.dots.set_points(curve.dots)
        for mark, markers in self.marks.items():
            markers.set_points(curve.marks.get(mark, NOWHERE))


class Trails:
    """The trails of a plot, kept in step with the runs that it shows."""

    def __init__(self, view_box: pg.ViewBox, width: float = 1.8, depth: float = 10) -> None:
        self.by_run: dict[Run, Trail] = {}
        self._view_box, self._width, self._depth = view_box, width, depth
        self._made_from: dict[Run, object] = {}

    def match(self, runs: Sequence[Run], faded: Sequence[Run] = (), raised: Sequence[Run] = ()) -> None:
        for run in [run for run in self.by_run if run not in runs]:
            self._view_box.removeItem(self.by_run.pop(run))
            self._made_from.pop(run, None)
        for run in runs:
            if run not in self.by_run:
                self.by_run[run] = Trail(run.style, self._width)
                self._view_box.addItem(self.by_run[run], ignoreBounds=True)
            self.by_run[run].setOpacity(0.35 if run in faded else 1.0)
            self.by_run[run].setZValue(self._depth + (run in raised))

    def outdated(self, run: Run, *inputs: object) -> bool:
        """Whether the run has grown, or the other inputs of its curve have changed, since this was last asked."""
        made_from = (run.record, len(run.record.trace), inputs)
        before, self._made_from[run] = self._made_from.get(run), made_from
        return before != made_from
