"""The layers that show the problem itself."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsPathItem

from gui import theme
from gui.drawing.landscape import boundaries, contours, feasible_set, joined, segments
from gui.plots.items import NOWHERE, Line, Markers
from gui.plots.layers.base import Layer, Scene


class FeasibleSet(Layer):
    depth = -30

    def build(self) -> None:
        colours = theme.colours()
        self.boundaries = self.add(Line(colours.feasible))
        self.region = self.add(QGraphicsPathItem())
        self.region.setBrush(theme.translucent(colours.feasible, 0.14))
        self.region.setPen(Qt.PenStyle.NoPen)
        self.outline = self.add(Line(colours.feasible, 1.4))
        self.equalities = self.add(Line(colours.feasible, 2, dashed=True))

    def draw(self, scene: Scene) -> None:
        if not self.outdated(scene.plane, scene.box):
            return
        section, (left, right, bottom, top) = scene.plane.section, scene.box
        # A little beyond the view, so that its edges are not drawn as constraints.
        wider, taller = (right - left) / 50, (top - bottom) / 50
        box = (left - wider, right + wider, bottom - taller, top + taller)
        polygons = (feasible_set(section, box) or []) if section else []
        self.outline.set_points(joined(np.vstack([polygon, polygon[:1]]) for polygon in polygons))
        self.region.setPath(pg.arrayToQPath(*self.outline.points.T, connect="finite"))
        self.equalities.set_points(joined(segments(section.lines, box)) if section else NOWHERE)
        self.boundaries.setOpacity(0.35 if polygons else 1.0)
        self.boundaries.set_points(joined(boundaries(section, box)) if section else NOWHERE)


class Contours(Layer):
    depth = -20

    def build(self) -> None:
        self.lines = self.add(Line(theme.colours().contour))
        self.lines.setCacheMode(self.lines.CacheMode.DeviceCoordinateCache)

    def draw(self, scene: Scene) -> None:
        if self.outdated(scene.plane, scene.box):
            section = scene.plane.section
            levels = contours(section.objective, scene.box, scene.plane.problem.sign) if section else []
            self.lines.set_points(joined(line for _, lines in levels for line in lines))


class Landmarks(Layer):
    """The start, and the reference optimum."""

    depth = 5

    def build(self) -> None:
        colours = theme.colours()
        self.start = self.add(Markers("o", 12, colours.surface, colours.text, 1.6))
        self.optimum = self.add(Markers("crosshair", 11, None, colours.text, 1.2))
        self._names = [self.add(pg.TextItem(name, colours.muted, anchor=(0.5, -0.3))) for name in ("start", "optimum")]

    def draw(self, scene: Scene) -> None:
        plane, named = scene.plane, not self.workspace.shown  # the names would lie under the paths
        if self.outdated(plane, scene.optimum, named):
            self.start.set_points(plane.project(plane.problem.start)[None])
            self.optimum.set_points(plane.project(scene.optimum.x)[None] if scene.optimum else NOWHERE)
            for name, marker in zip(self._names, (self.start, self.optimum), strict=True):
                name.setVisible(named and len(marker.points) > 0)
                if name.isVisible():
                    name.setPos(*marker.points[0])
