"""A run as a path across a plane."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.drawing.curves import Curve, marked_curve, path_indices
from gui.drawing.plane.projection import Plane, clamped
from gui.drawing.series import Series, row_at, series
from gui.state.view_options import Box, View
from solvers.numerics.arrays import Array, Indices
from solvers.runs.record import Record


def path_points(coordinates: Sequence[Series], box: Box, indices: Indices) -> Array:
    return clamped(np.array([coordinate.values[indices] for coordinate in coordinates]).T, box)


def path(record: Record, plane: Plane, view: View, box: Box, cursor: float | None = None) -> Curve:
    coordinates = [series(record, quantity, view) for quantity in plane.coordinates]
    return marked_curve(coordinates[0], path_indices(coordinates, cursor), partial(path_points, coordinates, box), True)


def path_head(record: Record, plane: Plane, view: View, box: Box, cursor: float | None) -> Array:
    """The iterate under the cursor, as no row or one."""
    row = row_at(record, view, cursor)
    if row is None:
        return np.zeros((0, 2))
    return clamped(plane.project(record.trace.step(row).point.x[: record.problem.n])[None], box)
