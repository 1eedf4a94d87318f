"""Each variable against the iteration."""

from collections.abc import Mapping, Sequence

import pyqtgraph as pg

from gui import theme
from gui.drawing.curves import component_curve
from gui.drawing.scales import Scale
from gui.plots.items import NOWHERE, Trails
from gui.plots.timed import TimedPlot
from gui.state.run import Run
from gui.state.workspace import Workspace
from solvers.numerics.arrays import Array

_MOST_NAMED = 12


class ComponentsPlot(TimedPlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.trails = Trails(self.vb, width=1.5)
        self._names: list[pg.TextItem] = []

    def draw(self, runs: Sequence[Run], blocks: Mapping[Run, tuple[Array, Array]], across: Scale, up: Scale) -> None:
        workspace = self.workspace
        self.set_scales(across, up)
        front = next((run for run in (workspace.current, *runs) if run in runs), None)
        picked = [run for run in runs if run in workspace.selection] or runs
        faded = [run for run in runs if run not in picked or workspace.stale(run)]
        self.trails.match(runs, faded, [front] if front else [])
        for run, trail in self.trails.by_run.items():
            trail.set_curve(component_curve(*blocks[run], up))
        if front and front.record.problem.n <= _MOST_NAMED and len(blocks[front][0]):
            self._name(front.record.problem.variables, *blocks[front])
        else:
            self._name((), NOWHERE, NOWHERE)

    def _name(self, names: Sequence[str], places: Array, block: Array) -> None:
        """Write the variables' names at the ends of their lines, leaving out those that would overlap."""
        while len(self._names) < len(names):
            self._names.append(pg.TextItem(color=theme.colours().text, anchor=(1, 0.85)))
            self._names[-1].setZValue(20)
            self.add(self._names[-1])
        taken: list[float] = []
        apart = 12 * (self.up.high - self.up.low) / max(self.vb.height(), 1)
        for index, item in enumerate(self._names):
            height = float(block[-1, index]) if index < len(names) else self.up.low
            item.setVisible(self.up.low < height < self.up.high and all(abs(height - other) > apart for other in taken))
            if item.isVisible():
                taken.append(height)
                item.setText(names[index])
                item.setPos(min(places[-1], self.across.high), height)
