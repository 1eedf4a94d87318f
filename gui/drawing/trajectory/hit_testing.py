"""What lies under the pointer in a heat map, or among the variables' lines."""

from collections.abc import Sequence

import numpy as np

from gui.drawing.picture import Picture
from gui.drawing.plot_state import PlotState
from gui.drawing.series import row_at
from gui.drawing.text import written
from gui.drawing.trajectory.heat_map import entries, entry_names
from gui.drawing.trajectory.modes import mode_of
from gui.state.run import Run
from solvers.numerics.arrays import Vector


def entry_near(state: PlotState, runs: Sequence[Run], picture: Picture, to: Vector) -> str:
    """The value in a heat map's cell, or on the nearest variable's line."""
    mode, run = mode_of(state.problem, state.view), state.focus(runs)
    place = picture.across.value(to[0]) + (0 if state.view.axis == "seconds" else 0.5)
    if not run or (row := row_at(run.record, state.view, place)) is None:
        return ""
    record, slacks = run.record, mode == "slacks"
    values, index = entries(record, row, slacks), round(-to[1]) - 1
    if mode == "components":
        away = np.nan_to_num(np.abs(values - to[1]), nan=np.inf)
        index = int(away.argmin()) if away.min() < (picture.up.high - picture.up.low) / 40 else -1
    if not 0 <= index < len(values):
        return ""
    name, iteration = entry_names(record, slacks)[index], record.trace.step(row).iteration
    return f"{run.name}, iteration {iteration}\n{'slack of ' * slacks}{name}: {written(values[index], 6)}"
