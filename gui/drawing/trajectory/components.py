"""The trajectory against the horizontal axis, with a line for each variable."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gui.drawing.axis_scales import Scale, growth_limit, horizontal, linear_scale
from gui.drawing.curves import component_curve, piece_edges, run_curve_name
from gui.drawing.picture import FADED, Label, Labels, Picture, RunCurve, Shape
from gui.drawing.plot_state import PlotState
from gui.drawing.quantities import component
from gui.drawing.series import series
from gui.state.run import Run
from gui.state.run_ranges import setting_range
from gui.state.view_options import AXES, View
from solvers.numerics.arrays import Array, Vector
from solvers.runs.record import Record

_MOST_LINES = 100  # more can't be told apart
_POINTS = 6000  # for all runs together, so that a frame stays quick
_FEWEST_STEPS, _MOST_STEPS = 8, 100  # for each piece of the axis
_MOST_NAMED = 12  # variables, whose names stand at the ends of their lines
_NAME_SIZE = 12


def component_pictures(state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
    view, n = state.view, state.problem.n
    across = horizontal([run.record for run in state.runs], view)
    blocks = {run: _components(run.record, view, across, _POINTS // len(state.runs)) for run in state.runs}
    sound = setting_range([run.record for run in state.runs])
    up = _scale([block if run.record in sound else block[:1] for run, (_, block) in blocks.items()])
    heading = "trajectory: each variable"
    if n > _MOST_LINES:
        heading = f"trajectory: {len(range(n)[_chosen(n)])} of {n:,} variables"
    pictures = []
    for runs in groups:
        front, shapes = state.focus(runs), dict[str, Shape]()
        for run in sorted(runs, key=lambda run: run is front):
            behind = state.selected in runs and run is not front
            curve, opacity = component_curve(*blocks[run], up), FADED if behind else state.opacity(run)
            shapes[run_curve_name(run)] = RunCurve(curve, np.zeros((0, 2)), run.style, 1.5, opacity)
        if front and front.record.problem.n <= _MOST_NAMED and len(blocks[front][0]):
            places, block = blocks[front]
            shapes["names"] = _names(front.record.problem.variables, min(places[-1], across.high), block[-1], up, size)
        pictures.append(Picture(heading, across, up, AXES[view.axis], "x", shapes, timed=True))
    return pictures


def _chosen(n: int) -> slice:
    """All the variables, or an even sample of too many."""
    return slice(0, n, math.ceil(n / _MOST_LINES))


def _components(record: Record, view: View, across: Scale, points: int) -> tuple[Array, Array]:
    """Positions on the horizontal axis, and a row of the chosen variables at each: about ``points`` numbers in all."""
    source, chosen = series(record, component(0), view), _chosen(record.problem.n)
    if not source:
        return np.zeros(0), np.zeros((0, 0))
    lines, pieces = len(range(record.problem.n)[chosen]), list(pairwise(piece_edges(source, across)))
    each = max(_FEWEST_STEPS, min(_MOST_STEPS, points // lines // len(pieces)))
    spread = np.concatenate([np.linspace(first, end, each) for first, end in pieces])
    indices = np.unique(np.minimum(spread.round().astype(np.intp), len(source) - 1))
    return across.position(source.places[indices]), record.trace.iterates(source.rows[indices], chosen)


def _scale(blocks: Sequence[Array]) -> Scale:
    """An axis for the variables' values, which a diverging run can't stretch without end."""
    finite = np.concatenate([np.zeros(0), *(block[np.isfinite(block)] for block in blocks)])
    if not len(finite):
        return linear_scale(-1, 1)
    limit = growth_limit(1 + max(np.abs(np.nan_to_num(block[:2])).max(initial=0) for block in blocks))
    return linear_scale(*np.clip([finite.min(), finite.max()], -limit, limit))


def _names(names: Sequence[str], place: float, ends: Vector, up: Scale, size: tuple[float, float]) -> Labels:
    """The variables' names at the ends of their lines, leaving out those that would overlap."""
    labels: list[Label] = []
    apart = _NAME_SIZE * (up.high - up.low) / size[1]
    for name, height in zip(names, ends.tolist(), strict=True):
        if up.low < height < up.high and all(abs(height - other.at[1]) > apart for other in labels):
            labels.append(Label(name, (float(place), height), (-3.5 * len(name) - 3, -8)))
    return Labels(labels, "text", _NAME_SIZE)
