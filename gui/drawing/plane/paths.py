"""A run as a path across a plane."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.drawing.boxes import clamped
from gui.drawing.curves import Curve, marked_curve, path_indices
from gui.drawing.picture import Lines, Shape
from gui.drawing.plane.projection import Graph, Plane
from gui.drawing.plot_state import PreviousPath
from gui.drawing.polylines import joined
from gui.drawing.quantities import iterate_at
from gui.drawing.series import Series, row_at, series
from gui.state.view_options import Box, View
from solvers.numerics.arrays import Array, Indices
from solvers.runs.record import Record


def path_points(coordinates: Sequence[Series], box: Box, indices: Indices) -> Array:
    return clamped(np.array([coordinate.values[indices] for coordinate in coordinates]).T, box)


def path(record: Record, plane: Plane, view: View, box: Box, cursor: float | None = None) -> Curve:
    coordinates = [series(record, quantity, view) for quantity in plane.coordinates]
    return marked_curve(coordinates[0], path_indices(coordinates, cursor), partial(path_points, coordinates, box))


def path_head(record: Record, plane: Plane, view: View, box: Box, cursor: float | None) -> Array:
    """The iterate under the cursor, as no row or one."""
    row = row_at(record, view, cursor)
    if row is None:
        return np.zeros((0, 2))
    return clamped(plane.project(iterate_at(record, row))[None], box)


def previous_path_shapes(previous_paths: Sequence[PreviousPath], plane: Plane, box: Box) -> dict[str, Shape]:
    """One faint line for all those of each style."""
    shapes: dict[str, Shape] = {}
    for style in sorted({each.style for each in previous_paths}):
        lines = [each.iterates for each in previous_paths if each.style == style]
        lines = [x for x in lines if x.shape[1] == plane.problem.n]
        if isinstance(plane, Graph):
            lines = [np.column_stack([x, plane.heights(x[:, 0])]) for x in lines]
        shapes[f"traces {style}"] = Lines(clamped(joined(lines), box), style, opacity=0.3)
    return shapes
