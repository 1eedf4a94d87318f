"""A pair of axes that paints the shapes it is given, and reports what the mouse asks for."""

import math
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QGraphicsGridLayout

from gui import theme
from gui.drawing.axis_scales import Scale
from gui.drawing.picture import Picture, RunCurve, Shape
from gui.drawing.polylines import level_rules
from gui.plots.picture_renderer import PictureRenderer
from gui.plots.shape_painter import Placement, ShapePainter

_TICK_SPACING = {"bottom": 42, "left": 20}  # pixels
_TITLE_HEIGHT, _NUMBERS_HEIGHT, _LEAST_LABEL_WIDTH = 17, 18, 40  # pixels
_WIDTH_STEP = 6  # pixels by which the room for the vertical axis's numbers grows, so that it seldom moves
TEXT_SIZE = 11  # pixels
UNLABELLED = 4  # the room for an axis without numbers


class Plot(pg.GraphicsWidget):
    """A ViewBox ``vb`` with two axes. pyqtgraph's PlotItem would build some fifty hidden widgets for each.

    It paints its ``shapes`` itself, since a graphics item for each would cost more than the painting. The ``overlay``
    lies above them, and can change without their being painted again. Make the Plot anew when the colours change.
    """

    zoomed = Signal(object)  # the Box that the user has zoomed or panned to, or None for all of it again
    clicked = Signal(float, float)

    def __init__(self, *, grid: bool = True) -> None:
        super().__init__()
        self.across = self.up = Scale(0, 1)
        self.label_width, self.magnification, self.framed = _LEAST_LABEL_WIDTH, 1.0, True
        self._labelled = dict.fromkeys(_TICK_SPACING, True)
        self._shown: object = None
        self._rows: Sequence[tuple[float, str]] = ()
        self._title = "", ""
        self.shapes: Mapping[str, Shape] = {}
        self.overlay: Mapping[str, Shape] = {}
        self.cursor_place: float | None = None  # where a line marks the time cursor
        self._font, self._colours = QFont(), (colours := theme.colours())
        self._renderer = PictureRenderer(colours)
        self._font.setPixelSize(TEXT_SIZE)
        self.vb = pg.ViewBox(self, enableMenu=False)
        self.vb.disableAutoRange()
        self.vb.sigRangeChangedManually.connect(self._report_zoom)
        self.axes = {side: pg.AxisItem(side, colours.border, colours.muted, linkView=self.vb) for side in _TICK_SPACING}
        self._layout = QGraphicsGridLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        for item, row, column in ((self.axes["left"], 0, 0), (self.vb, 0, 1), (self.axes["bottom"], 1, 1)):
            self._layout.addItem(item, row, column)
        for axis in self.axes.values():
            axis.setStyle(tickFont=self._font, tickLength=3, hideOverlappingLabels=False)
            axis.enableAutoSIPrefix(False)  # which would set a hidden label anew with each range
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
        self._margin = self.label_width
        self._size_axes()
        self._has_grid, self._grid = grid, np.zeros((0, 2))

    @property
    def picture_size(self) -> tuple[float, float]:
        """The area inside the axes, in the pixels that a Picture counts, which presenting magnifies."""
        return self.vb.width() / self.magnification, self.vb.height() / self.magnification

    def magnify(self, factor: float) -> None:
        """Enlarge the type, and the lines and markers of the pictures that are shown from now on."""
        self.magnification, self._shown = factor, None
        self._font.setPixelSize(round(TEXT_SIZE * factor))
        for axis in self.axes.values():
            axis.setStyle(tickFont=self._font)
        self._size_axes()

    def set_framed(self, framed: bool) -> None:
        if framed != self.framed:
            self.framed, self._shown = framed, None
            self._size_axes()

    def show_picture(self, picture: Picture) -> None:
        self.set_framed(picture.framed)
        if picture.rows != self._rows:
            self._rows, self._shown = picture.rows, None
        self.set_scales(picture.across, picture.up)
        self.set_shapes(picture.shapes)

    def set_shapes(self, shapes: Mapping[str, Shape]) -> None:
        before, self.shapes = self.shapes, shapes
        if list(shapes.values()) != list(before.values()):
            self.update(self.vb.geometry())

    def set_overlay(self, shapes: Mapping[str, Shape]) -> None:
        if shapes != self.overlay:
            self.overlay = shapes
            self.update(self.vb.geometry())

    def set_title(self, text: str, colour: str) -> None:
        if (text, colour) != self._title:
            self._title = text, colour
            self._layout.setContentsMargins(0, _TITLE_HEIGHT * self.magnification if text else 0, 0, 0)
            self.update()

    def set_scales(self, across: Scale, up: Scale) -> None:
        self.across, self.up = across, up
        if (across, up, self.vb.size()) == self._shown:
            return
        self._shown = (across, up, self.vb.size())
        self._grid = np.zeros((0, 2))
        self.update()
        self.vb.setRange(xRange=(across.low, across.high), yRange=(up.low, up.high), padding=0)
        if not self.framed:
            self.label_width = UNLABELLED
            return
        width, height = self.picture_size
        columns = across.ticks(int(width / _TICK_SPACING["bottom"]))
        rows = list(self._rows) or up.ticks(min(8, int(height / _TICK_SPACING["left"]) + 1))
        self.axes["bottom"].setTicks([columns])
        self.axes["left"].setTicks([rows])
        metrics = QFontMetrics(self._font)
        widest = max((metrics.horizontalAdvance(text) for _, text in rows), default=0)
        # pyqtgraph leaves out a label that is wider than its axis.
        needed = _WIDTH_STEP * (math.ceil(widest / _WIDTH_STEP) + 2)
        self.label_width = max(round(_LEAST_LABEL_WIDTH * self.magnification), needed)
        if self._has_grid and not self._rows:
            self._grid = level_rules(across.low, across.high, (height for height, _ in rows))

    def set_margin(self, width: int) -> None:
        """Room for the vertical axis, whose labels need ``label_width``."""
        if width != self._margin:
            self._margin = width
            self._size_axes()

    def show_values(self, side: str, shown: bool) -> None:
        """They are not shown on a plot whose neighbour's ticks serve it too."""
        if shown != self._labelled[side]:
            self._labelled[side] = shown
            self._size_axes()

    def _size_axes(self) -> None:
        for side, axis in self.axes.items():
            axis.setOpacity(1.0 if self.framed else 0.0)
            axis.setStyle(showValues=self._labelled[side] and self.framed)
        self.axes["left"].setWidth(self._margin if self._labelled["left"] else UNLABELLED)
        numbered = self._labelled["bottom"] and self.framed
        self.axes["bottom"].setHeight(round(_NUMBERS_HEIGHT * self.magnification) if numbered else UNLABELLED)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.save()
        try:
            self._paint_shapes(painter)
        except Exception:  # left to Qt, it would break each Python method that Qt calls in the rest of the frame
            QTimer.singleShot(0, partial(sys.excepthook, *sys.exc_info()))
        painter.restore()
        text, colour = self._title
        if text:
            font, room = QFont(self._font), QRectF(self.vb.x(), 0, self.vb.width(), _TITLE_HEIGHT * self.magnification)
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(room.width()))
            painter.drawText(room, Qt.AlignmentFlag.AlignHCenter, text)

    def _paint_shapes(self, painter: QPainter) -> None:
        """In the screen's own pixels, so that the image is copied as it is."""
        density, area, across, up = painter.device().devicePixelRatioF(), self.vb.geometry(), self.across, self.up
        on_screen = painter.deviceTransform().mapRect(area)
        whole = on_screen.toAlignedRect()
        if whole.isEmpty():
            return
        wide, high = on_screen.width() / (across.high - across.low), -on_screen.height() / (up.high - up.low)
        offset = on_screen.left() - whole.left() - wide * across.low, on_screen.top() - whole.top() - high * up.high
        placement = Placement((wide, high), offset, (whole.width(), whole.height()), density, self.magnification)
        shapes = list(self.shapes.values())
        painter.setTransform(painter.deviceTransform().inverted()[0], True)
        painter.translate(QPointF(whole.topLeft()))
        painter.setClipRect(0, 0, *placement.size, Qt.ClipOperation.IntersectClip)
        painter.drawImage(0, 0, self._renderer.image(shapes, self._grid, placement))
        painting = ShapePainter(painter, placement, self._colours)
        if self.cursor_place is not None:
            painting.rules(np.array([(self.cursor_place, up.low), (self.cursor_place, up.high)]), "muted")
        for shape in shapes:
            if isinstance(shape, RunCurve):
                painting.head(shape)
        for shape in self.overlay.values():
            painting.shape(shape)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.vb.sceneBoundingRect().contains(event.scenePos()):
            event.accept()
            if event.double():
                self.zoomed.emit(None)
            else:
                self.clicked.emit(*self.vb.mapSceneToView(event.scenePos()).toTuple())

    def _report_zoom(self) -> None:
        (left, right), (bottom, top) = sides = self.vb.viewRange()
        self._shown = None
        if all(1e-12 * max(abs(low), abs(high), 1e-3) < high - low < 1e100 for low, high in sides):
            self.zoomed.emit((float(left), float(right), float(bottom), float(top)))
        else:  # beyond what floating point can draw
            self.set_scales(self.across, self.up)
