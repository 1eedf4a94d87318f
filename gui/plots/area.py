"""The four plots together."""

from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from gui.plots.convergence import ConvergencePane
from gui.plots.pane import Pane
from gui.plots.trajectory import TrajectoryPane
from gui.state.workspace import Workspace

# The shares of the grid's rows and columns. The lowest plot has the numbers of the horizontal axis, and so gets more.
_HEIGHTS_BESIDE, _HEIGHTS_STACKED, _HEIGHTS_FILLED = (10, 10, 11, 0), (19, 10, 10, 12), (1, 0, 0, 0)
_WIDTHS = (11, 9)


class PlotArea(QWidget):
    """Overlaid, the large plot stands beside the other three; in columns, above them."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._arranged: object = None
        self._panes: list[Pane[Any]] = []  # those in view, the large one first
        self.trajectory = TrajectoryPane(workspace)
        self.convergence = [ConvergencePane(workspace, slot) for slot in range(len(workspace.view.quantities))]
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(6)
        workspace.view_changed.connect(self._arrange)
        workspace.frame.connect(self._draw)
        self._arrange()

    def _draw(self) -> None:
        for pane in self._panes:
            pane.redraw()
        self._align()

    def _align(self) -> None:
        """Plots above one another share a horizontal axis, so they must begin at the same place."""
        stacks = [self._panes]
        if self._workspace.view.layout == "overlay":
            stacks = [self._panes[:1], self._panes[1:]]
        for panes in stacks:
            drawn = [pane for pane in panes if pane.plots]
            margin = max((pane.plots[0].label_width for pane in drawn), default=0)
            for pane in drawn:
                pane.set_margin(margin)

    def _arrange(self) -> None:
        view, grid = self._workspace.view, self._grid
        if self._arranged == (view.layout, view.large, view.filled):
            return
        self._arranged, overlay = (view.layout, view.large, view.filled), view.layout == "overlay"
        every: list[Pane[Any]] = [self.trajectory, *self.convergence]
        self._panes = [pane for pane in every if view.filled in (None, pane.slot)]
        self._panes.sort(key=lambda pane: pane.slot != view.large)
        for pane in every:
            grid.removeWidget(pane)
            pane.setVisible(pane in self._panes)
        large, *small = self._panes
        if small and overlay:
            heights = _HEIGHTS_BESIDE
            grid.addWidget(large, 0, 0, len(small), 1)
            for row, pane in enumerate(small):
                grid.addWidget(pane, row, 1)
        else:
            heights = _HEIGHTS_STACKED if small else _HEIGHTS_FILLED
            for row, pane in enumerate(self._panes):
                grid.addWidget(pane, row, 0, 1, 2)
        for pane in self.convergence:
            pane.numbered = pane in (large, self._panes[-1])
        for row, height in enumerate(heights):
            grid.setRowStretch(row, height)
        for column, width in enumerate(_WIDTHS):
            grid.setColumnStretch(column, width)
