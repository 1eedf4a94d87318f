"""Keeping the paths of runs that have been replaced."""

from PySide6.QtCore import QObject

from gui.drawing.downsampling import geometric_sample
from gui.drawing.plot_state import PreviousPath
from gui.drawing.quantities import kept_iterates
from gui.state.run import Run
from gui.state.workspace import Workspace
from solvers.runs.record import Record

_MOST_TRACES = 200  # of all runs together; one run leaves 180 in a full turn of the objective
_MOST_POINTS = 40  # of each, since all are drawn again in every frame of a drag


class PreviousPaths(QObject):
    """While the view asks for traces, a path is ``kept`` when its run is solved again or is hidden by newer ones."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.kept: tuple[PreviousPath, ...] = ()
        self._workspace = workspace
        self._shown: dict[Run, Record] = {}
        workspace.runs_changed.connect(self._follow)
        workspace.frame.connect(self._follow)
        workspace.opened.connect(self.clear)

    def clear(self) -> None:
        self.kept = ()
        self._workspace.request_frame()

    def _follow(self) -> None:
        workspace = self._workspace
        before, self._shown = self._shown, {run: run.record for run in workspace.shown}
        if not workspace.view.traces:
            self.kept = ()
            return
        for run, record in before.items():
            replaced = run.record is not record or (not run.visible and workspace.stale(run))
            if replaced and record.problem.n <= 2 and len(x := kept_iterates(record, 0)[1]) > 1:
                points = x.copy() if len(x) <= _MOST_POINTS else x[geometric_sample(len(x), _MOST_POINTS)]
                self.kept = (*self.kept[1 - _MOST_TRACES :], PreviousPath(run.style, points))
