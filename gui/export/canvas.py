"""Text and lines on any of Qt's paint devices, the same on every machine."""

import re
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPaintEngine, QPainter, QPainterPath, QPen

from gui.drawing.picture import ColourKey
from gui.plots.symbols import colour_of, shape
from gui.theme import Colours, own_font, translucent
from solvers.numerics.arrays import Array

TEXT = 12.0  # the height of ordinary text, in the units that a canvas is drawn in
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0

_MASTER = 128  # text is laid out at this size and scaled, so that no resolution changes its width
_SCRIPT = 0.72  # the size of a superscript or a subscript
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "−0123456789")
_SCRIPTS = re.compile(r"([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)|_([a-z]+)")
_LONG_LINE = 60  # points
_WIDE_LINE = 1.3  # up to which Qt strokes even a long line quickly
BASELINE = 0.36  # how far it lies under the middle of a line of text, over the text's size


class Notation(str):
    """Text of our own, in which 10⁻⁸ and r_pri are set with true superscripts and subscripts."""


class _Span(NamedTuple):
    text: str
    scale: float = 1.0
    drop: float = 0.0


def _spans(text: str) -> list[_Span]:
    if not isinstance(text, Notation):
        return [_Span(" ".join(text.split()))]
    spans, end = [], 0
    for match in _SCRIPTS.finditer(text):
        script = _Span(match[1].translate(_RAISED), _SCRIPT, -0.4) if match[1] else _Span(match[2], _SCRIPT, 0.2)
        spans += [_Span(text[end : match.start()]), script]
        end = match.end()
    return [*spans, _Span(text[end:])]


class Canvas:
    """Text is kept as text in a PDF, which embeds the font, and is drawn as outlines elsewhere."""

    def __init__(self, painter: QPainter, colours: Colours) -> None:
        self.painter, self.colours = painter, colours
        self._engine = painter.paintEngine().type()
        self._font = QFont(own_font())
        self._font.setPixelSize(_MASTER)
        self._font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self._metrics = QFontMetricsF(self._font)
        painter.setFont(self._font)
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)

    def colour(self, colour_key: ColourKey, opacity: float = 1.0) -> QColor:
        return translucent(colour_of(colour_key, self.colours), opacity)

    def width(self, text: str, size: float = TEXT) -> float:
        return sum(self._metrics.horizontalAdvance(span.text) * span.scale for span in _spans(text)) * size / _MASTER

    def elided(self, text: str, room: float, size: float = TEXT) -> str:
        if self.width(text, size) <= room + 0.01:
            return text
        return self._metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, room * _MASTER / size)

    def wrapped(self, text: str, room: float, size: float = TEXT) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self.width(type(text)(f"{lines[-1]} {word}"), size) <= room + 0.01:
                word = f"{lines.pop()} {word}"
            lines.append(self.elided(type(text)(word), room, size))
        return lines

    def text(
        self,
        text: str,
        x: float,
        y: float,
        align: float = LEFT,
        colour_key: ColourKey = "text",
        size: float = TEXT,
        turn: float = 0,
    ) -> None:
        """One line with its middle at height ``y``, turned anticlockwise by degrees."""
        painter, colour, at = self.painter, self.colour(colour_key), -align * self.width(text, size)
        for span in _spans(text):
            if not span.text:
                continue
            scale = span.scale * size / _MASTER
            painter.save()
            painter.translate(x, y)
            painter.rotate(-turn)
            painter.translate(at, (BASELINE + span.drop) * size)
            painter.scale(scale, scale)
            if self._engine == QPaintEngine.Type.Pdf:
                painter.setPen(colour)
                painter.drawText(QPointF(), span.text)
            else:
                path = QPainterPath()
                path.setFillRule(Qt.FillRule.WindingFill)
                path.addText(QPointF(), self._font, span.text)
                painter.fillPath(path, colour)
            painter.restore()
            at += self._metrics.horizontalAdvance(span.text) * scale

    def rule(
        self, x0: float, y0: float, x1: float, y1: float, colour_key: ColourKey = "text", width: float = 0.8
    ) -> None:
        self.painter.setPen(QPen(self.colour(colour_key), width))
        self.painter.drawLine(QLineF(x0, y0, x1, y1))

    def line(self, points: Array, colour: QColor, width: float, dashed: bool = False) -> None:
        """A row of NaN breaks the line."""
        if len(points) < 2:
            return
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = QPen(colour, width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
        long_and_wide = len(points) > _LONG_LINE and width > _WIDE_LINE
        if self._engine == QPaintEngine.Type.Raster and long_and_wide and not dashed:
            # Filling one wide outline that crosses itself a thousand times takes Qt seconds.
            ends = np.hstack([points[:-1], points[1:]])
            if colour.alpha() < 255:
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            self.painter.setPen(pen)
            self.painter.drawLines([QLineF(*segment) for segment in ends[np.isfinite(ends).all(axis=1)].tolist()])
        else:
            self.painter.strokePath(pg.arrayToQPath(points[:, 0], points[:, 1], connect="finite"), pen)

    def fill(self, points: Array, colour: QColor) -> None:
        if len(points) > 2:
            path = pg.arrayToQPath(points[:, 0], points[:, 1], connect="finite")
            path.setFillRule(Qt.FillRule.WindingFill)
            self.painter.fillPath(path, colour)

    def markers(
        self, points: Array, symbol: str, size: float, fill: QColor | None, outline: QColor | None, width: float = 1.2
    ) -> None:
        self.painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
        self.painter.setPen(Qt.PenStyle.NoPen if outline is None else QPen(outline, width))
        for x, y in points[np.isfinite(points).all(axis=1)].tolist():
            self.painter.drawPath(shape(symbol, size).translated(x, y))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
