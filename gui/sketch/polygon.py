"""A polygon as it is placed, corner by corner."""

import numpy as np

from gui.drawing.picture import Dots, Fill, Lines, Shape
from solvers.errors import InputError
from solvers.numerics.arrays import Array, Vector
from solvers.problems.tidy import tidy_line


def hull(points: Array) -> Array:
    """The corners of the convex hull, anticlockwise; none if it has no area."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points).vertices] if len(points) > 2 else points[:0]
    except QhullError:  # the points are in one line
        return points[:0]


def sides(points: Array, pixel: Vector) -> Array:
    """A row (a, b, c) for each side a·u + b·v ≤ c of the hull."""
    corners = hull(points)
    if not len(corners):
        raise InputError("A polygon needs three corners that are not in one line.")
    return np.array([tidy_line(*ends, pixel / 2) for ends in zip(corners, np.roll(corners, -1, axis=0), strict=True)])


def preview(points: Array, pointer: Vector | None) -> dict[str, Shape]:
    ahead = points if pointer is None else np.vstack([points, pointer])
    corners = hull(ahead)
    outline = np.vstack([corners, corners[:1]]) if len(corners) else ahead
    return {
        "new polygon": Fill(outline, "accent", 0.16),
        "new sides": Lines(outline, "accent", 1.6),
        "new corners": Dots(points, "o", 9, "surface", "accent", 1.6),
    }
