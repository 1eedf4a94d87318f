"""LaTeX laid out by ziamath, and drawn by Qt at any size and in any colour."""

import logging
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from xml.etree.ElementTree import tostring

from PySide6.QtCore import QByteArray, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

_LAYOUT_SIZE = 24
_PLACEHOLDER_COLOUR = "#010203"  # stands in the SVG for the colour, which is chosen when it is drawn
_SIGN = re.compile(r"((?:[(=,]|\\leftarrow)\s*)-")  # a minus that ziamath would space as a subtraction
_ZIAMATH = Lock()  # its fonts and settings are shared between threads


@dataclass(frozen=True)
class Outline:
    """A formula's shapes, measured in units of the font size. With no ``svg``, it is shown as its source."""

    latex: str
    svg: str | None
    width: float
    ascent: float
    descent: float

    @property
    def height(self) -> float:
        return self.ascent + self.descent

    def paint(self, painter: QPainter, baseline: QPointF, color: QColor | str, size: float) -> None:
        box = QRectF(baseline.x(), baseline.y() - self.ascent * size, self.width * size, self.height * size)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.svg is None:
            font = QFont(painter.font())
            font.setPixelSize(max(1, round(0.8 * size)))
            painter.setFont(font)
            painter.setPen(QColor(color))
            painter.drawText(baseline, self.latex)
        else:
            _renderer(self.svg, QColor(color).name()).render(painter, box)
        painter.restore()

    def image(self, color: QColor | str, size: float, ratio: float, above: float, below: float) -> QImage:
        """``above`` and ``below`` are the least room in pixels on either side of the baseline."""
        above, below = max(above, self.ascent * size), max(below, self.descent * size)
        # Whole pixels at any density, or Qt would resample the image when it lays it out.
        width, height = (max(1, round(math.ceil(length) * ratio)) for length in (self.width * size, above + below))
        image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            self.paint(painter, QPointF(0, height / ratio - below), color, size)
        return image


@lru_cache(maxsize=1024)
def outline(latex: str, inline: bool = False) -> Outline:
    """This is the slow step. It uses nothing of Qt's, so any thread may take it ahead of drawing."""
    with _ZIAMATH:
        import ziamath

        ziamath.config.svg2 = False  # Qt doesn't draw SVG 2's symbols
        signed = _SIGN.sub(r"\1\\text{−}", latex)
        try:
            svg = ziamath.Latex(signed, size=_LAYOUT_SIZE, color=_PLACEHOLDER_COLOUR, inline=inline).svgxml()
            _, top, width, height = (float(part) / _LAYOUT_SIZE for part in svg.get("viewBox").split())
        except Exception:  # ziamath and its parser raise errors of many kinds on LaTeX they don't know
            logging.getLogger(__name__).warning("Could not typeset %r, so its source is shown", latex, exc_info=True)
            return Outline(latex, None, 0.5 * len(latex), 0.8, 0.25)
    return Outline(latex, tostring(svg, encoding="unicode"), width, -top, height + top)


@lru_cache(maxsize=128)
def _renderer(svg: str, color: str) -> QSvgRenderer:
    return QSvgRenderer(QByteArray(svg.replace(_PLACEHOLDER_COLOUR, color).encode()))
