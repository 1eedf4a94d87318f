"""The four plots together."""

from PySide6.QtWidgets import QGridLayout, QWidget

from gui.plots.convergence import ConvergencePane
from gui.plots.trajectory import TrajectoryPane
from gui.state.workspace import Workspace


class PlotArea(QWidget):
    """Overlaid, the trajectory stands beside the convergence plots; in columns, above them."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._layout = ""
        self.trajectory = TrajectoryPane(workspace)
        self.convergence = [ConvergencePane(workspace, slot) for slot in range(len(workspace.view.quantities))]
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(6)
        workspace.view_changed.connect(self._arrange)
        self._arrange()

    def _arrange(self) -> None:
        if self._layout == self._workspace.view.layout:
            return
        self._layout, grid = self._workspace.view.layout, self._grid
        overlay = self._layout == "overlay"
        for pane in (self.trajectory, *self.convergence):
            grid.removeWidget(pane)
        grid.addWidget(self.trajectory, 0, 0, 3 if overlay else 1, 1 if overlay else 2)
        for slot, pane in enumerate(self.convergence):
            grid.addWidget(pane, *((slot, 1, 1, 1) if overlay else (slot + 1, 0, 1, 2)))
        for index, stretch in enumerate((10, 10, 11, 0) if overlay else (19, 10, 10, 12)):
            grid.setRowStretch(index, stretch)
        grid.setColumnStretch(0, 11)
        grid.setColumnStretch(1, 9)
