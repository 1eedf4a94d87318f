"""What a figure shows: a comparison of runs, or pictures that are ready made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gui.background.reference_optimum import Optimum, optimum_of, reference_runs
from gui.drawing.axis_scales import horizontal
from gui.drawing.convergence import Convergence
from gui.drawing.curves import Curve, convergence, head_at
from gui.drawing.picture import Fill, Label, Labels, Lines, Picture, RunCurve, Shape
from gui.drawing.plot_state import PlotState, columns
from gui.drawing.quantities import Quantity, plotted
from gui.drawing.series import last_place
from gui.drawing.text import capitalized
from gui.drawing.trajectory.modes import shows_optimum, shows_space
from gui.drawing.trajectory.pictures import TrajectoryPictures
from gui.export.canvas import Notation
from gui.state.run import Run
from gui.state.run_ranges import lengths_differ, setting_range
from gui.state.run_styles import free_style
from gui.state.view_options import AXES, TRAJECTORY, View
from solvers.problems.base import Problem
from solvers.runs.driver import complete
from solvers.runs.record import Record

_SPARE = 0.035  # of an axis, for the markers at its ends


class FigureContent:
    """``titles`` names its plots by number. Each plot has a picture for each of the ``groups`` of runs.

    It caches what it has computed, so only one thread may draw it at a time.
    """

    name: str
    titles: dict[int, str]
    runs: Sequence[Run]
    groups: Sequence[Sequence[Run]]
    turnable = False  # whether the trajectory has three dimensions

    def pictures(
        self, plot: int, size: tuple[float, float], until: float | None = None, turn: float = 0.0
    ) -> list[Picture]:
        """``until`` shows the runs only up to that place on the horizontal axis. ``turn`` is in degrees."""
        raise NotImplementedError

    def label(self, run: Run) -> str:
        return run.name


class ReadyPictures(FigureContent):
    def __init__(self, name: str, pictures: Sequence[Picture], runs: Sequence[Run] = ()) -> None:
        self.name, self.runs, self.groups, self._pictures = name, runs, [runs], pictures
        self.titles = {at: picture.heading for at, picture in enumerate(pictures)}

    def pictures(
        self, plot: int, size: tuple[float, float], until: float | None = None, turn: float = 0.0
    ) -> list[Picture]:
        return [self._pictures[plot]]


class Comparison(FigureContent):
    """The window's four plots. An optimum that a plot needs and ``optima`` lacks is sought when it is drawn."""

    def __init__(self, state: PlotState, optima: Mapping[Problem, Optimum | None]) -> None:
        state = replace(state, view=_fitted(state))
        self.state, self.name, self.runs = state, state.problem.name, state.runs
        self.groups = columns(state.runs, state.view)
        self.turnable = shows_space(state.problem, state.view)
        self._optima = dict(optima)
        self._quantities = plotted(state.view.quantities, state.problem, [run.record for run in state.runs])
        self._trajectory = TrajectoryPictures()
        self.titles = {TRAJECTORY: "trajectory"} | {at: each.label for at, each in enumerate(self._quantities)}

    def label(self, run: Run) -> str:
        return f"{run.name} (earlier problem)" if self.state.faded(run) else run.name

    def pictures(
        self, plot: int, size: tuple[float, float], until: float | None = None, turn: float = 0.0
    ) -> list[Picture]:
        if plot != TRAJECTORY:
            return self._convergence(self._quantities[plot], size, until)
        state = replace(self.state, turn=turn)
        if until is not None:  # an animation looks inside its steps only if the window does
            inside = state.view.inside and state.held
            state = replace(state, cursor=until, view=replace(state.view, inside=inside))
        if state.optimum is None and shows_optimum(state.problem, state.view):
            state = replace(state, optimum=self._optimum(state.problem))
        pictures = self._trajectory.pictures(state, self.groups, size)
        return [_on_the_axis(picture, until, len(pictures) == 1) if picture.timed else picture for picture in pictures]

    def _optimum(self, problem: Problem) -> Optimum | None:
        if problem not in self._optima:
            found = (optimum_of(complete(record)) for record in reference_runs(problem))
            self._optima[problem] = next(filter(None, found), None)
        return self._optima[problem]

    def _convergence(self, quantity: Quantity, size: tuple[float, float], until: float | None) -> list[Picture]:
        chart = Convergence(quantity, self.runs, self.state.view, self._optimum, size[1])
        axis, label = AXES[self.state.view.axis], Notation(quantity.label)
        shapes = (self._convergence_shapes(chart, runs, size, until) for runs in self.groups)
        return [Picture(label, chart.across, chart.up, axis, label, each, timed=True) for each in shapes]

    def _convergence_shapes(
        self, chart: Convergence, runs: Sequence[Run], size: tuple[float, float], until: float | None
    ) -> dict[str, Shape]:
        across, up, shapes = chart.across, chart.up, chart.guides(runs)
        cursor = self.state.cursor if until is None else until
        end = None if until is None else across.position_of(until)
        if until is None and cursor is not None:
            place = across.position_of(cursor)
            shapes["cursor"] = Lines(np.array([[place, up.low], [place, up.high]]), "muted", 0.8, dashed=True)
        for at, run in enumerate(runs):
            source = chart.sources[run]
            curve = convergence(source, across, up, int(2 * size[0]))  # a file may be looked at more closely
            head = head_at(source, source.index_at(cursor), across, up)
            if end is not None:
                curve = _cut(curve, end)
                curve = replace(curve, line=np.vstack([curve.line, head]))
            shapes[f"run {at}"] = RunCurve(curve, head, run.style, opacity=self.state.opacity(run))
        for name, labels in chart.labels(runs, size, names=len(self.groups) == 1).items():
            if end is None or name == "notes" or labels.labels[0].at[0] <= end:
                shapes[name] = labels  # in an animation, a name appears when its curve gets there
        if runs and not any(chart.sources[run] for run in runs):
            middle = ((across.low + across.high) / 2, (up.low + up.high) / 2)
            shapes["remark"] = Labels([Label("no values", middle)], "muted")
        return shapes


def _fitted(state: PlotState) -> View:
    """The window's horizontal axis leaves room for runs to grow. A figure's ends where they do."""
    view, records = state.view, [run.record for run in state.runs]
    last = last_place(setting_range(records), view)
    if view.span or not last:
        return view
    window_axis = horizontal(records, view)
    end = window_axis.position_of(last)
    low = window_axis.low if window_axis.log else -_SPARE * end
    return replace(view, span=(low, end + _SPARE * (end - low))) if end > low else view


def _on_the_axis(picture: Picture, until: float | None, alone: bool) -> Picture:
    """A heat map or the variables' lines, whose axes don't say which run or which variables they show."""
    heading = picture.heading.partition(":")[0] if picture.rows and not alone else picture.heading
    shapes, across, up = dict(picture.shapes), picture.across, picture.up
    if until is not None:
        place = across.position_of(until)
        corners = [[place, up.low], [place, up.high], [across.high, up.high], [across.high, up.low]]
        shapes["still to come"] = Fill(np.array(corners), "surface")
    return replace(picture, shapes=shapes, caption=f"{capitalized(heading)}. {picture.caption}")


def _cut(curve: Curve, place: float) -> Curve:
    line, dots = (points[~(points[:, 0] > place)] for points in (curve.line, curve.dots))
    return Curve(line, dots, {mark: points[points[:, 0] <= place] for mark, points in curve.marks.items()})


def compare(records: Sequence[Record]) -> Comparison:
    """Runs as the window would first show them, on a logarithmic axis if some are far longer than others."""
    runs: list[Run] = []
    for record in records:
        runs.append(Run(record, free_style(record, runs)))
    return Comparison(PlotState(records[0].problem, View(log_axis=lengths_differ(records, "iteration")), runs), {})
