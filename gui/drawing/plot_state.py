"""What a picture of the trajectory is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from gui.background.reference_optimum import Optimum
from gui.state.run import Run
from gui.state.view_options import View
from gui.state.workspace import Workspace
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem

MOST_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class PreviousPath:
    """An earlier path on a problem of one or two variables: a run's style, and a row of x for each step."""

    style: int
    iterates: Array


@dataclass(frozen=True, eq=False)
class PlotState:
    """``runs`` are the shown ones, and ``selected`` the one that the user has picked, if any.

    ``stepping``: the runs are paused at their newest step.
    ``optimum_pending``: the reference optimum is still being computed.
    ``dragging``: the problem changes in every frame.
    ``turn``: the degrees by which an animation has turned a three-dimensional view on from its angles.
    """

    problem: Problem
    view: View
    runs: Sequence[Run] = ()
    optimum: Optimum | None = None
    cursor: float | None = None
    selected: Run | None = None
    stepping: bool = False
    optimum_pending: bool = False
    dragging: bool = False
    previous_paths: tuple[PreviousPath, ...] = ()
    turn: float = 0.0

    def focus(self, runs: Sequence[Run]) -> Run | None:
        """The run that a picture of just one of these is about."""
        return self.selected if self.selected in runs else next(iter(runs), None)

    def faded(self, run: Run) -> bool:
        return run.record.problem is not self.problem


def plot_state_of(workspace: Workspace, *, seek: bool = True) -> PlotState:
    """Asking for the optimum starts a hidden run, which ``seek`` allows."""
    problem, runner = workspace.problem, workspace.runner
    return PlotState(
        problem,
        workspace.view,
        workspace.shown,
        workspace.optima.get(problem) if seek else None,
        workspace.cursor,
        next((run for run in workspace.selection if run.visible), None),
        stepping=bool(runner.live) and not runner.running,
        optimum_pending=workspace.optima.pending(problem),
    )


def columns(runs: Sequence[Run], view: View) -> list[list[Run]]:
    """The runs of each column. When there are too many for one each, the last column takes the rest."""
    shown = list(runs)
    if view.layout == "overlay" or not shown:
        return [shown]
    return [*([run] for run in shown[:-1][: MOST_COLUMNS - 1]), shown[min(len(shown), MOST_COLUMNS) - 1 :]]
