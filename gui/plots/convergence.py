"""One quantity of the shown runs against iterations, inner steps or time."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.drawing.curves import convergence, points_of
from gui.drawing.quantities import SHARED, Quantity, available, plotted
from gui.drawing.scales import Scale, horizontal, vertical
from gui.drawing.series import Series, series
from gui.plots.items import Trails
from gui.plots.pane import Pane, columns
from gui.plots.timed import TimedPlot
from gui.state.run import Run
from gui.state.workspace import Workspace


class ConvergencePlot(TimedPlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.trails = Trails(self.vb)

    def draw(self, runs: Sequence[Run], sources: dict[Run, Series], across: Scale, up: Scale) -> None:
        workspace, pixels = self.workspace, int(self.vb.width())
        self.set_scales(across, up)
        self.trails.match(runs, [run for run in runs if workspace.stale(run)], workspace.selection)
        for run, trail in self.trails.by_run.items():
            source = sources[run]
            if self.trails.outdated(run, source, across, up, pixels):
                trail.set_curve(convergence(source, across, up, pixels))
            index = source.index_at(workspace.cursor)
            trail.head.set_points(points_of(source, np.arange(max(index, 0), index + 1), across, up))


class ConvergencePane(Pane[ConvergencePlot]):
    """``slot`` is its place in the view's ``quantities``."""

    def __init__(self, workspace: Workspace, slot: int) -> None:
        super().__init__(workspace, f"{('Top', 'Middle', 'Bottom')[slot]} plot", "Choose what this plot shows")
        self.slot = slot

    @property
    def quantity(self) -> Quantity:
        workspace = self.workspace
        return plotted(workspace.view.quantities, workspace.problem, [run.record for run in workspace.runs])[self.slot]

    def make_plot(self) -> ConvergencePlot:
        plot = ConvergencePlot(self.workspace)
        if self.slot < len(self.workspace.view.quantities) - 1:
            plot.hide_values("bottom")
        return plot

    def redraw(self) -> None:
        workspace, view, quantity = self.workspace, self.workspace.view, self.quantity
        sources = {}
        for run in workspace.shown:
            optimum = workspace.optima.get(run.record.problem) if quantity.needs_optimum else None
            sources[run] = series(run.record, quantity, view, optimum)
        across = horizontal([run.record for run in sources], view)
        up = vertical(list(sources.values()), quantity.scale)
        groups = columns(workspace)
        self.arrange(groups)
        for plot, runs in zip(self.plots, groups, strict=True):
            plot.draw(runs, sources, across, up)
        self.set_heading(quantity.label)
        self.remark.setText(self._remark(quantity, sources))

    def _remark(self, quantity: Quantity, sources: dict[Run, Series]) -> str:
        if not any(len(run.record.trace) for run in sources):
            return ""
        if any(sources.values()):
            return "exactly 0" if all(source.low == source.high == 0 for source in sources.values()) else ""
        if not quantity.needs_optimum:
            return "not reported by these runs"
        pending = any(self.workspace.optima.pending(run.record.problem) for run in sources)
        return "waiting for the optimum…" if pending else "no optimum was found"

    def fill_menu(self) -> None:
        chosen = self.workspace.view.quantities[self.slot]
        offered = available(run.record for run in self.workspace.runs)
        for index, (key, text) in enumerate({"auto": "Automatic", **{k: q.label for k, q in offered.items()}}.items()):
            if index in (1, len(SHARED) + 1):
                self.menu.addSeparator()
            self.offer(text, partial(self._choose, key), key == chosen)

    def _choose(self, key: str) -> None:
        keys = list(self.workspace.view.quantities)
        keys[self.slot] = key
        self.workspace.set_view(quantities=keys)
