"""Keeping an image of a plot's shapes up to date, at the cost of what has changed."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from PySide6.QtGui import QColor, QImage, QPainter

from gui import theme
from gui.drawing.curves import Curve
from gui.drawing.picture import RunCurve, Shape
from gui.plots.shape_painter import Placement, ShapePainter
from solvers.numerics.arrays import Array

_UNDER_THE_HEAD = 2.0  # pixels of a growing line that wait for more, since painting over and over would thicken it


class PictureRenderer:
    """There are three cases, from the cheapest to the dearest.

    - Runs have only grown: their new segments are painted on the image.
    - The first shapes are the same: they are copied from a second image, the backdrop, and the rest is painted.
    - The axes have changed: everything is painted.

    The runs' heads move in every frame, so they are never part of the image.
    """

    def __init__(self, colours: theme.Colours) -> None:
        self._colours = colours
        self._placement: Placement | None = None
        self._image, self._backdrop = QImage(), QImage()
        self._painted: list[Shape] = []  # on the image
        self._in_backdrop = 0  # how many of those
        self._reached: dict[int, Curve] = {}  # by a run's place among the shapes, as much of it as is painted

    def image(self, shapes: Sequence[Shape], grid: Array, placement: Placement) -> QImage:
        if placement != self._placement:
            if not self._placement or placement.size != self._placement.size:
                self._image, self._backdrop = (QImage(*placement.size, QImage.Format.Format_RGB32) for _ in range(2))
            self._placement, self._painted, self._in_backdrop = placement, [], 0
            self._repaint(shapes, grid, placement)
        elif len(shapes) == len(self._painted) and all(map(_goes_on, self._painted, shapes)):
            self._grow(shapes, placement)
        else:
            self._repaint(shapes, grid, placement)
        self._painted = list(shapes)
        return self._image

    def _repaint(self, shapes: Sequence[Shape], grid: Array, placement: Placement) -> None:
        same = len(list(takewhile(lambda pair: _same(*pair), zip(self._painted, shapes, strict=False))))
        first = self._in_backdrop if self._in_backdrop <= same else 0
        if same > first:
            with QPainter(self._backdrop) as painter:
                self._paint(painter, shapes[first:same], None if first else grid, placement)
        with QPainter(self._image) as painter:
            if same:
                painter.drawImage(0, 0, self._backdrop)
            self._paint(painter, shapes[same:], None if same else grid, placement)
        self._in_backdrop = same
        self._reached = {at: shape.curve for at, shape in enumerate(shapes) if isinstance(shape, RunCurve)}

    def _paint(self, painter: QPainter, shapes: Sequence[Shape], grid: Array | None, placement: Placement) -> None:
        """With a grid, it begins afresh."""
        painting = ShapePainter(painter, placement, self._colours)
        if grid is not None:
            painter.fillRect(0, 0, *placement.size, QColor(self._colours.surface))
            painting.rules(grid, "grid")
        for shape in shapes:
            painting.shape(shape)

    def _grow(self, shapes: Sequence[Shape], placement: Placement) -> None:
        grown = [at for at, shape in enumerate(shapes) if not _same(self._painted[at], shape)]
        if not grown:
            return
        if grown[0] < self._in_backdrop:
            self._in_backdrop = 0
        with QPainter(self._image) as painter:
            painting = ShapePainter(painter, placement, self._colours)
            for at in grown:
                run = shapes[at]
                assert isinstance(run, RunCurve)
                line = run.curve.line[max(len(self._reached[at].line) - 1, 0) :]
                if not (np.abs((line - line[:1]) * placement.scale) <= _UNDER_THE_HEAD * placement.density).all():
                    painting.curve(run, _added(self._reached[at], run.curve, line))
                    self._reached[at] = run.curve


def _added(before: Curve, curve: Curve, line: Array) -> Curve:
    """A mark at the point where the new line begins is painted again, since it must lie above the line."""
    marks = {}
    for mark, points in curve.marks.items():
        first = len(before.marks.get(mark, ()))
        if first > 0 and points[first - 1].tolist() == line[0].tolist():
            first -= 1
        marks[mark] = points[first:]
    return Curve(line, curve.dots[len(before.dots) :], marks)


def _alike(before: RunCurve, run: RunCurve) -> bool:
    return (before.style, before.width, before.opacity) == (run.style, run.width, run.opacity)


def _same(before: Shape, shape: Shape) -> bool:
    """But for a run's head."""
    if before is shape:
        return True
    if not (isinstance(before, RunCurve) and isinstance(shape, RunCurve)):
        return False
    return before.curve is shape.curve and _alike(before, shape)


def _goes_on(before: Shape, shape: Shape) -> bool:
    """A translucent line can't be added to, since the joints would show."""
    if _same(before, shape):
        return True
    if not (isinstance(before, RunCurve) and isinstance(shape, RunCurve)):
        return False
    return before.curve.origin is shape.curve.origin and _alike(before, shape) and shape.opacity == 1
