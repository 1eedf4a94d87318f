"""Painting a Picture's shapes with a QPainter."""

import struct
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QByteArray, QDataStream, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from gui import theme
from gui.drawing.curves import Curve
from gui.drawing.picture import ColourKey, Dots, Fill, Labels, Lines, Raster, RunCurve, Shape
from gui.plots.sprites import PHASES, Marker, blank, marker_images, text_image
from gui.plots.symbols import MARK_SYMBOLS, colour_of
from solvers.numerics.arrays import Array
from solvers.runs.point import Mark

_SHORT_POINTS = 30  # of a line that a wide pen still strokes quickly
_LONG_PIECE = 60  # points between two breaks
_SHORT_LENGTH, _LONG_LENGTH, _DENSE_LENGTH = 1500, 10_000, 40_000  # pixels of line; see ShapePainter.line
_FAINT = 0.35  # the opacity up to which a fill's edge looks the same without antialiasing
_FAR = 1e8  # pixels
_CENTRE = ((0.0, 0.0),)
_TRIANGLE = ((-0.9, -0.5), (0.9, -0.5), (0.0, 1.0))
_HEXAGON = (*_CENTRE, *_TRIANGLE, *((-right, -down) for right, down in _TRIANGLE))
_ELEMENT = np.dtype([("joined", ">i4"), ("at", ">f8", 2)])
_ANTIALIASING = QPainter.RenderHint.Antialiasing


class Placement(NamedTuple):
    """From plot coordinates to the screen's own pixels, of which a logical pixel has ``density``."""

    scale: tuple[float, float]
    offset: tuple[float, float]
    size: tuple[int, int]
    density: float
    magnification: float


class ShapePainter:
    """The painter must count in the screen's own pixels. A run's head is painted only by ``head``."""

    def __init__(self, painter: QPainter, placement: Placement, colours: theme.Colours) -> None:
        self._painter, self._placement, self._colours = painter, placement, colours
        self._scale, self._offset = np.array(placement.scale), np.array(placement.offset)
        self._unit = placement.density * placement.magnification

    def _pixels(self, points: Array) -> Array:
        return points * self._scale + self._offset

    def shape(self, shape: Shape) -> None:
        if isinstance(shape, Lines | Fill | Dots) and not len(shape.points):
            return
        match shape:
            case Lines():
                self.line(shape.points, shape.colour_key, shape.width, shape.opacity, dashed=shape.dashed)
            case Fill():
                self._painter.setRenderHint(_ANTIALIASING, shape.opacity > _FAINT)
                colour = _colour(colour_of(shape.colour_key, self._colours), shape.opacity)
                self._painter.fillPath(_path(self._pixels(shape.points)), colour)
            case Dots(symbol="dot"):
                self._markers(shape.points, "o", shape.size, "text" if shape.fill is None else shape.fill, None, 0)
            case Dots():
                self._markers(shape.points, shape.symbol, shape.size, shape.fill, shape.outline, shape.width)
            case Labels():
                self._labels(shape)
            case Raster():
                self._raster(shape)
            case RunCurve():
                self.curve(shape, shape.curve)

    def curve(self, run: RunCurve, part: Curve) -> None:
        """A part of a run's curve, or all of it."""
        self.line(part.line, run.style, run.width, run.opacity)
        self._painter.setOpacity(run.opacity)
        self._markers(part.dots, "o", 4, run.style, None, 0)
        for mark in sorted(part.marks, key=lambda mark: mark is Mark.CLASSICAL):
            symbol, size, filled = MARK_SYMBOLS[mark]
            fill, outline = (run.style, None) if filled else ("surface", run.style)
            self._markers(part.marks[mark], symbol, size, fill, outline, 1.4)
        self._painter.setOpacity(1)

    def head(self, run: RunCurve) -> None:
        self._painter.setOpacity(run.opacity)
        self._markers(run.head, theme.marker(run.style), 10, run.style, "surface", 1)
        self._painter.setOpacity(1)

    def rules(self, points: Array, colour_key: ColourKey) -> None:
        """Level or upright lines, which stay sharp."""
        self._painter.setRenderHint(_ANTIALIASING, False)
        pen = _pen(colour_of(colour_key, self._colours), 1.0, round(self._placement.density), False)
        self._painter.strokePath(_path(self._pixels(points)), pen)

    def line(self, points: Array, colour_key: ColourKey, width: float, opacity: float, *, dashed: bool = False) -> None:
        """Qt strokes a hairline many times faster than a wide line.

        So only a short line gets a wide pen. A longer one is a few hairlines side by side, and a dense zigzag, which
        fills its area anyway, is a single one.
        """
        if len(points) < 2:
            return
        painter, pixels, width = self._painter, self._pixels(points), width * self._unit
        colour, path, few = colour_of(colour_key, self._colours), _path(pixels), len(points) <= _SHORT_POINTS
        painter.setRenderHint(_ANTIALIASING)
        if dashed or (few and width <= 1):
            painter.strokePath(path, _pen(colour, opacity, width, dashed))
            return
        length = float(np.fmax(np.abs(pixels[1:] - pixels[:-1]), 0).sum()) / self._placement.density
        if few and length < _SHORT_LENGTH:
            painter.strokePath(path, _pen(colour, opacity, width, False))
        elif opacity < 1 and length > _LONG_LENGTH:  # where it crosses itself, it must not grow darker
            layer = blank(*self._placement.size)
            with QPainter(layer) as on_layer:
                _stroke_hairlines(on_layer, path, colour, 1.0, width, length)
            painter.setOpacity(opacity)
            painter.drawImage(0, 0, layer)
            painter.setOpacity(1)
        else:
            _stroke_hairlines(painter, path, colour, opacity, width, length)

    def _markers(
        self, points: Array, symbol: str, size: float, fill: ColourKey | None, outline: ColourKey | None, width: float
    ) -> None:
        if not len(points):
            return
        inside, edge = (None if key is None else colour_of(key, self._colours) for key in (fill, outline))
        images, reach = marker_images(Marker(symbol, size * self._unit, inside, edge, width * self._unit))
        draw = self._painter.drawImage
        for u, v in self._pixels(points).tolist():
            if abs(u) + abs(v) < _FAR:  # and not NaN
                (left, right), (top, down) = divmod(int(PHASES * u), PHASES), divmod(int(PHASES * v), PHASES)
                draw(left - reach, top - reach, images[down * PHASES + right])

    def _labels(self, labels: Labels) -> None:
        colour, size = colour_of(labels.colour_key, self._colours), round(labels.size * self._unit)
        (wide, high), (left, top) = self._placement.scale, self._placement.offset
        for text, at, shift, angle, align in labels.labels:
            u, v = left + wide * at[0] + self._unit * shift[0], top + high * at[1] + self._unit * shift[1]
            if abs(u) + abs(v) < _FAR:
                image, right, down = text_image(text, size, colour, round(angle), align)
                self._painter.drawImage(round(u) + right, round(v) + down, image)

    def _raster(self, raster: Raster) -> None:
        (rows, columns, _), (left, right, bottom, top) = raster.pixels.shape, raster.box
        (first, last), data = self._pixels(np.array([(left, top), (right, bottom)])), raster.pixels[::-1].tobytes()
        self._painter.setRenderHint(_ANTIALIASING, False)
        image = QImage(data, columns, rows, QImage.Format.Format_RGBA8888)
        self._painter.drawImage(QRectF(*first, *(last - first)), image)


def _stroke_hairlines(
    painter: QPainter, path: QPainterPath, colour: str, opacity: float, width: float, length: float
) -> None:
    spread = (width - 1) / 2 if length < _LONG_LENGTH else 0
    offsets = _hairline_offsets(spread)
    overlap = len(offsets) / width if len(offsets) > 1 else 1
    pen = _pen(colour, 1 - (1 - opacity) ** (1 / overlap), 0, False)
    painter.setRenderHint(_ANTIALIASING, length < _DENSE_LENGTH)
    for right, down in offsets:
        painter.strokePath(path.translated(right * spread, down * spread), pen)


def _hairline_offsets(spread: float) -> tuple[tuple[float, float], ...]:
    """The fewest that leave no gap in a line that reaches ``spread`` pixels beyond a hairline, on each side."""
    if spread < 0.1:
        return _CENTRE
    return _TRIANGLE if spread < 0.6 else _HEXAGON


def _path(pixels: Array) -> QPainterPath:
    """Through the points, with a break at each that is not finite. Qt is handed arrays, never single points."""
    finite, path = np.isfinite(pixels[:, 0] + pixels[:, 1]), QPainterPath()
    breaks = (~finite).nonzero()[0].tolist()
    if len(breaks) < 4 + len(pixels) / _LONG_PIECE:
        for before, end in pairwise([-1, *breaks, len(pixels)]):
            if end - before > 2:
                polygon = create_qpolygonf(end - before - 1)
                ndarray_from_qpolygonf(polygon)[:] = pixels[before + 1 : end]
                path.addPolygon(polygon)
    elif len(breaks) < len(pixels):  # many short pieces are read from a stream, which costs by the point
        elements = np.empty(len(pixels), _ELEMENT)
        elements["at"], elements["joined"] = pixels, np.append(False, finite[:-1])
        data = struct.pack(">i", len(pixels) - len(breaks)) + elements[finite].tobytes() + bytes(8)
        QDataStream(QByteArray(data)) >> path
    path.setFillRule(Qt.FillRule.WindingFill)
    return path


@lru_cache(512)
def _colour(colour: str, opacity: float) -> QColor:
    return theme.translucent(colour, min(opacity, 1.0))


@lru_cache(512)
def _pen(colour: str, opacity: float, width: float, dashed: bool) -> QPen:
    pen = QPen(_colour(colour, opacity), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    pen.setCosmetic(True)
    return pen
