"""What lies under the pointer on the plane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.drawing.plane.viewport import Viewport
from gui.drawing.plot_state import PlotState
from gui.drawing.quantities import Quantity
from gui.drawing.series import series
from gui.drawing.text import written
from gui.state.run import Run
from solvers.numerics.arrays import Vector

POINTER_REACH = 8  # pixels
_SEARCHED = 2000  # points of each path


class IterateReading(NamedTuple):
    """``place`` is where the step lies on the horizontal axis, and ``at`` where it is drawn."""

    text: str
    run: Run
    place: float
    at: Vector


def iterate_near(state: PlotState, runs: Sequence[Run], viewport: Viewport, to: Vector) -> IterateReading | None:
    """The nearest drawn iterate. Of several in one place it is the earliest, and the selected run's."""
    found, least = None, float(POINTER_REACH)
    for run in sorted(runs, key=lambda run: run is not state.selected):
        if run.record.problem.n != state.problem.n:
            continue
        across, up = (series(run.record, quantity, state.view) for quantity in viewport.plane.coordinates)
        end = min(across.index_at(state.cursor) + 1, len(up))
        indices = across.thinned([0, end], _SEARCHED)
        points = np.column_stack([across.values[indices], up.values[indices]])
        with np.errstate(all="ignore"):
            away = np.nan_to_num(np.hypot(*((points - to) / viewport.pixel).T), nan=np.inf).round()
        if len(away) and away.min() < least:
            at, least = int(away.argmin()), away.min()
            coordinates = viewport.plane.coordinates[: state.problem.n]
            text = iterate_text(run, int(across.rows[indices[at]]), coordinates, points[at])
            found = IterateReading(text, run, float(across.places[indices[at]]), points[at])
    return found


def iterate_text(run: Run, row: int, coordinates: Sequence[Quantity], values: Vector) -> str:
    step = run.record.trace.step(row)
    lines = [f"{each.label} = {written(value, 6)}" for each, value in zip(coordinates, values, strict=False)]
    return "\n".join([f"{run.name}, iteration {step.iteration}", *lines, f"f = {written(step.objective, 8)}"])
