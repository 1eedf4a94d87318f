"""The markers and colours that the window and the exported figures both paint with."""

from functools import cache

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPen, QPixmap, QPolygonF, QTransform

from gui import theme
from gui.drawing.picture import ColourKey
from solvers.runs.point import Mark

# shape, size in pixels, and whether it is filled
MARK_SYMBOLS = {
    Mark.PHASE_ONE: ("x", 8, True),
    Mark.CENTRE: ("o", 7, False),
    Mark.CLASSICAL: ("star", 12, False),
}


@cache
def shape(name: str, size: float) -> QPainterPath:
    """A marker, centred on the origin."""
    if name == "dot":
        name = "o"
    return QTransform.fromScale(size, size).map(_flag() if name == "flag" else Symbols[name])


def _flag() -> QPainterPath:
    """It stands on the origin."""
    pole, foot = QPainterPath(), QPainterPath()
    corners = ((-0.05, 0), (-0.05, -1), (0.05, -1), (0.72, -0.74), (0.05, -0.48), (0.05, 0), (-0.05, 0))
    pole.addPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
    foot.addEllipse(QPointF(), 0.17, 0.17)
    pole.addPath(foot)
    pole.setFillRule(Qt.FillRule.WindingFill)
    return pole


@cache
def swatch(style: int, colour: str) -> QIcon:
    """A run's line and marker."""
    picture = QPixmap(66, 42)
    picture.setDevicePixelRatio(3)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(11, 7)
        painter.setPen(QPen(QColor(colour), 2))
        painter.drawLine(-10, 0, 10, 0)
        painter.fillPath(shape(theme.marker(style), 10), QColor(colour))
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


def colour_of(colour_key: ColourKey, colours: theme.Colours) -> str:
    return colours.run(colour_key) if isinstance(colour_key, int) else getattr(colours, colour_key, colour_key)
