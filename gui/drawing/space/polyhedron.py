"""A box cut by halfspaces a·p ≤ c, which are rows (a, c) with ‖a‖ = 1."""

from typing import NamedTuple

import numpy as np

from gui.drawing.polylines import cut_polygon
from solvers.numerics.arrays import Array, Vector

_MOST_CUTS = 300  # more faces than that are too small to tell apart
_ROWS_AT_ONCE = 100  # whose depths are measured again before each cut
_ON_PLANE = 1e-10
_SLACK = 1e-8  # added to each halfspace, so that a set with no interior still has faces


class Polyhedron(NamedTuple):
    """``faces`` has the corners of each, by its row. ``rows`` are the box's six, and then the given ones."""

    rows: Array
    faces: dict[int, Array]
    complete: bool


def box_rows(half: Vector) -> Array:
    return np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), np.tile(half, 2)])


def plane_frame(row: Vector) -> tuple[Vector, Vector, Vector]:
    """A point of the plane, and two directions in it whose cross product is its normal."""
    normal = row[:3]
    first = np.cross(np.eye(3)[np.abs(normal).argmin()], normal)
    first /= np.linalg.norm(first)
    return row[3] * normal, first, np.cross(normal, first)


def plane_polygon(row: Vector, cuts: Array) -> Array:
    """What the halfspaces ``cuts`` leave of a plane within the scene, anticlockwise about its normal."""
    point, first, second = plane_frame(row)
    polygon = point + 2 * np.array([first + second, second - first, -first - second, first - second])
    for cut in cuts:
        polygon = cut_polygon(polygon, cut, _ON_PLANE)
    return polygon


def polyhedron(half: Vector, halfspaces: Array) -> Polyhedron:
    """Deep cuts are made first, after which most of the other rows have nothing left to cut."""
    box = box_rows(half)
    rows = np.vstack([box, halfspaces + np.array([0, 0, 0, _SLACK])])
    faces = {side: plane_polygon(box[side], box) for side in range(len(box))}
    # How deep each row cuts, at most. That only ever falls, so only the deepest need to be measured again.
    depths, cuts = np.abs(rows[:, :3]) @ half - rows[:, 3], 0
    while faces and len(left := np.flatnonzero(depths > 10 * _ON_PLANE)):
        corners = np.concatenate(list(faces.values()))
        left = left[np.argsort(-depths[left])[:_ROWS_AT_ONCE]]
        depths[left] = (corners @ rows[left, :3].T).max(axis=0) - rows[left, 3]
        deepest = int(left[depths[left].argmax()])
        if depths[deepest] > 10 * _ON_PLANE:
            if cuts == _MOST_CUTS:
                return Polyhedron(rows, faces, False)
            faces, depths[deepest], cuts = _cut_faces(faces, corners, rows, deepest), 0, cuts + 1
    return Polyhedron(rows, faces, True)


def _cut_faces(faces: dict[int, Array], corners: Array, rows: Array, cut: int) -> dict[int, Array]:
    """``corners`` are those of all the faces, in order."""
    outside = corners @ rows[cut, :3] - rows[cut, 3] > _ON_PLANE
    if outside.all():
        return {}
    touched = np.unique(np.repeat(list(faces), list(map(len, faces.values())))[outside])
    changed = {side: cut_polygon(faces[side], rows[cut], _ON_PLANE) for side in touched.tolist()}
    changed[cut] = plane_polygon(rows[cut], rows[touched])
    return {side: polygon for side, polygon in (faces | changed).items() if len(polygon) > 2}
