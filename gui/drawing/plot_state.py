"""What a picture of the trajectory is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from gui.background.reference_optimum import Optimum
from gui.drawing.picture import FADED
from gui.state.run import Run
from gui.state.view_options import View
from gui.state.workspace import Workspace
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem

_MOST_COLUMNS = 8  # narrower ones could not be read
NO_RUN_YET = "Run a method to fill it in."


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

    @property
    def held(self) -> bool:
        """Whether the user is looking at one step, by the cursor or by pausing."""
        return self.cursor is not None or self.stepping

    @property
    def comparable_runs(self) -> list[Run]:
        """Those whose iterates have as many variables as the problem."""
        return [run for run in self.runs if run.record.problem.n == self.problem.n]

    def focus(self, runs: Sequence[Run]) -> Run | None:
        """The run that a picture of just one of these is about."""
        return self.selected if self.selected in runs else next(iter(runs), None)

    def faded(self, run: Run) -> bool:
        return run.record.problem is not self.problem

    def opacity(self, run: Run) -> float:
        return FADED if self.faded(run) else 1.0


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


def growth(runs: Sequence[Run]) -> object:
    """Changes when a run doubles in length, or ends. What is made anew only then holds still in between."""
    return [(run.record, len(run.record.trace).bit_length(), run.record.outcome is None) for run in runs]


def columns(runs: Sequence[Run], view: View) -> list[list[Run]]:
    """The runs of each column. When there are too many for one each, the last column takes the rest."""
    shown = list(runs)
    if view.layout == "overlay" or not shown:
        return [shown]
    last = min(len(shown), _MOST_COLUMNS) - 1
    return [*([run] for run in shown[:last]), shown[last:]]
