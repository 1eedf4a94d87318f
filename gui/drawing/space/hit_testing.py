"""What lies under the pointer in a three-dimensional picture."""

from collections.abc import Sequence

import numpy as np

from gui.drawing.plane.hit_testing import POINTER_REACH, IterateReading, iterate_text
from gui.drawing.plot_state import PlotState
from gui.drawing.space.viewport import SpaceViewport
from gui.state.run import Run
from solvers.numerics.arrays import Vector


def iterate_in_space(
    state: PlotState, runs: Sequence[Run], viewport: SpaceViewport, to: Vector
) -> IterateReading | None:
    """The nearest drawn iterate. Of several in one place it is the earliest, and the selected run's."""
    found, least = None, float(POINTER_REACH)
    for run in sorted(runs, key=lambda run: run is not state.selected):
        trail = viewport.trails.get(run)
        if trail is None or not len(trail.points) or trail.rows[-1] >= len(run.record.trace):
            continue
        page = viewport.camera.project(trail.points)
        away = np.nan_to_num(np.hypot(*(page - to).T) / viewport.pixel, nan=np.inf).round()
        if away.min() < least:
            at, least = int(away.argmin()), away.min()
            text = iterate_text(run, int(trail.rows[at]), viewport.scene.placement.coordinates, trail.values[at])
            found = IterateReading(text, run, float(trail.places[at]), page[at])
    return found


def face_name(viewport: SpaceViewport, at: Vector) -> str:
    """The constraint of the flat face there, if any."""
    return viewport.scene.body.name_at(viewport.camera, at) if viewport.scene.body else ""
