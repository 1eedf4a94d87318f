"""A pair of axes that shows the Scales it is given, and reports what the mouse asks for."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont

from gui import theme
from gui.drawing.landscape import joined
from gui.drawing.scales import Scale
from gui.plots.items import Line

_TICK_SPACING = {"bottom": 42, "left": 20}  # pixels


class Plot(pg.PlotItem):
    zoomed = Signal(object)  # the Box that the user has zoomed or panned to, or None for all of it again
    clicked = Signal(float, float)

    def __init__(self, *, grid: bool = True) -> None:
        super().__init__(enableMenu=False)
        self.across = self.up = Scale(0, 1)
        self._shown: dict[str, object] = {}
        self._title = ""
        colours, font = theme.colours(), QFont()
        font.setPixelSize(11)
        self.hideButtons()
        self.vb.disableAutoRange()
        for side in _TICK_SPACING:
            axis = self.getAxis(side)
            axis.setPen(colours.border)
            axis.setTextPen(colours.muted)
            axis.setStyle(tickFont=font, tickLength=3, hideOverlappingLabels=False)
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
        self.getAxis("left").setWidth(44)
        self.getAxis("bottom").setHeight(18)
        self._grid = Line(colours.grid, smooth=False)
        self._grid.setVisible(grid)
        self._grid.setZValue(-100)
        self.add(self._grid)
        self.vb.sigRangeChangedManually.connect(self._report_zoom)

    def add(self, item: Any) -> None:
        self.vb.addItem(item, ignoreBounds=True)

    def set_title(self, text: str, colour: str) -> None:
        if text != self._title:
            self._title = text
            self.setTitle(html.escape(text) or None, color=colour, size="9pt", bold=True)
            self.titleLabel.setMinimumWidth(0)
            self.titleLabel.updateMin = lambda: None  # a long name must not widen its column
            self.titleLabel.setMaximumHeight(18)
            self.layout.setRowFixedHeight(0, 18 if text else 0)

    def set_scales(self, across: Scale, up: Scale) -> None:
        self.across, self.up = across, up
        wanted = {"scales": (across, up), "size": self.vb.size()}
        if wanted == self._shown:
            return
        self._shown = wanted
        self.vb.setRange(xRange=(across.low, across.high), yRange=(up.low, up.high), padding=0)
        columns = across.ticks(int(self.vb.width() / _TICK_SPACING["bottom"]))
        rows = up.ticks(min(8, int(self.vb.height() / _TICK_SPACING["left"]) + 1))
        self.getAxis("bottom").setTicks([columns])
        self.getAxis("left").setTicks([rows])
        if self.getAxis("left").style["showValues"]:
            self.getAxis("left").setWidth(max(44, 8 + 7 * max((len(text) for _, text in rows), default=0)))
        self._grid.set_points(joined(np.array([(across.low, v), (across.high, v)]) for v, _ in rows))

    def hide_values(self, side: str) -> None:
        """For a plot whose neighbour's ticks serve it too."""
        axis = self.getAxis(side)
        axis.setStyle(showValues=False)
        (axis.setWidth if side == "left" else axis.setHeight)(4)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.vb.sceneBoundingRect().contains(event.scenePos()):
            event.accept()
            if event.double():
                self.zoomed.emit(None)
            else:
                self.clicked.emit(*self.vb.mapSceneToView(event.scenePos()).toTuple())

    def _report_zoom(self) -> None:
        (left, right), (bottom, top) = self.vb.viewRange()
        self._shown = {}
        sides = ((left, right), (bottom, top))
        if all(1e-12 * max(abs(low), abs(high), 1e-3) < high - low < 1e100 for low, high in sides):
            self.zoomed.emit((float(left), float(right), float(bottom), float(top)))
