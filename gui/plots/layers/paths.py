"""The runs' paths, up to the time cursor."""

from gui.drawing.curves import path, path_head
from gui.drawing.series import row_at
from gui.plots.items import Trails
from gui.plots.layers.base import Layer, Scene


class Paths(Layer):
    depth = 10

    def build(self) -> None:
        self.trails = Trails(self.plot.vb, depth=self.depth)

    def draw(self, scene: Scene) -> None:
        workspace, view, cursor = self.workspace, self.workspace.view, self.workspace.cursor
        self.trails.match(scene.runs, [run for run in scene.runs if workspace.stale(run)], workspace.selection)
        for run, trail in self.trails.by_run.items():
            if self.trails.outdated(run, scene.plane, scene.box, view, row_at(run.record, view, cursor)):
                trail.set_curve(path(run.record, scene.plane, view, scene.box, cursor))
                trail.head.set_points(path_head(run.record, scene.plane, view, scene.box, cursor))
