"""What lies under the pointer in a heat map, or among the variables' lines."""

from collections.abc import Sequence

from gui.drawing.curve_readout import nearest_height
from gui.drawing.picture import Picture
from gui.drawing.plot_state import PlotState
from gui.drawing.series import row_at
from gui.drawing.text import written
from gui.drawing.trajectory.heat_map import entries, entry_names, half_step
from gui.drawing.trajectory.modes import mode_of
from gui.state.run import Run
from solvers.numerics.arrays import Vector


def entry_near(state: PlotState, runs: Sequence[Run], picture: Picture, to: Vector) -> str:
    """The value in a heat map's cell, or on the nearest variable's line."""
    mode, run = mode_of(state.problem, state.view), state.focus(runs)
    place = picture.across.value(to[0]) + half_step(state.view)
    if not run or (row := row_at(run.record, state.view, place)) is None:
        return ""
    record, slacks = run.record, mode == "slacks"
    values = entries(record, row, slacks)
    index = nearest_height(values, to[1], picture.up) if mode == "components" else round(-to[1]) - 1
    if index is None or not 0 <= index < len(values):
        return ""
    name = entry_names(record, slacks)[index]
    if slacks:
        name = f"slack of {name}"
    return f"{run.name}, iteration {record.trace.step(row).iteration}\n{name}: {written(values[index], 6)}"
