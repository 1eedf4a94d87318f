"""The trajectory against the horizontal axis, with a line for each variable."""

from collections.abc import Sequence

import numpy as np

from gui.drawing.axis_scales import Scale, horizontal
from gui.drawing.curves import (
    MOST_COMPONENTS,
    chosen_components,
    component_curve,
    component_scale,
    components,
    run_curve_name,
)
from gui.drawing.picture import Label, Labels, Picture, RunCurve, Shape
from gui.drawing.plot_state import PlotState
from gui.state.run import Run
from gui.state.run_ranges import setting_range
from gui.state.view_options import AXES
from solvers.numerics.arrays import Vector

_COMPONENT_POINTS = 6000  # for all runs together
_MOST_NAMED = 12


def component_pictures(state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
    view, n = state.view, state.problem.n
    across = horizontal([run.record for run in state.runs], view)
    blocks = {run: components(run.record, view, across, _COMPONENT_POINTS // len(state.runs)) for run in state.runs}
    sound = setting_range([run.record for run in state.runs])
    up = component_scale([block if run.record in sound else block[:1] for run, (_, block) in blocks.items()])
    sampled = f"{len(range(n)[chosen_components(n)])} of {n:,} variables"
    heading = f"trajectory: {sampled if n > MOST_COMPONENTS else 'each variable'}"
    pictures = []
    for runs in groups:
        front, shapes = state.focus(runs), dict[str, Shape]()
        for run in sorted(runs, key=lambda run: run is front):
            faded = state.faded(run) or (state.selected in runs and run is not front)
            curve = component_curve(*blocks[run], up)
            shapes[run_curve_name(run)] = RunCurve(curve, np.zeros((0, 2)), run.style, 1.5, 0.35 if faded else 1.0)
        if front and front.record.problem.n <= _MOST_NAMED and len(blocks[front][0]):
            places, block = blocks[front]
            shapes["names"] = _names(front.record.problem.variables, min(places[-1], across.high), block[-1], up, size)
        pictures.append(Picture(heading, across, up, AXES[view.axis], "x", shapes, timed=True))
    return pictures


def _names(names: Sequence[str], place: float, ends: Vector, up: Scale, size: tuple[float, float]) -> Labels:
    """The variables' names at the ends of their lines, leaving out those that would overlap."""
    labels: list[Label] = []
    apart = 12 * (up.high - up.low) / size[1]
    for name, height in zip(names, ends.tolist(), strict=True):
        if up.low < height < up.high and all(abs(height - other.at[1]) > apart for other in labels):
            labels.append(Label(name, (float(place), height), (-3.5 * len(name) - 3, -8)))
    return Labels(labels, "text", 12)
