"""The geometry of the feasible set within the scene: its flat faces, curved surface and equality planes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gui.drawing.plane.constraint_geometry import feasible_set
from gui.drawing.plane.problem_shapes import TOO_MANY_CONSTRAINTS
from gui.drawing.polylines import convex_outline, crossings, joined
from gui.drawing.space.polyhedron import Polyhedron, box_rows, plane_frame, plane_polygon, polyhedron
from gui.drawing.space.rays import Boundary, boundary
from gui.drawing.space.sheet import Markings, Sheet, markings, rings
from gui.drawing.space.subspace import Subspace
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section

_BOX_SIDES = 6
_MOST_CURVED = 40  # inequalities, each of which is evaluated along every ray
_MOST_PLANES, _MOST_CONTRADICTING = 3, 8  # translucent planes; more would hide one another
_ON_PLANE = 1e-7  # more than the slack that a polyhedron's faces are given


class Face(NamedTuple):
    """``corners`` run anticlockwise about the outward normal, which ``row`` begins with.

    ``name`` is that of its inequality, or None where it is only the box that cuts the set off.
    """

    corners: Array
    row: Vector
    name: str | None


class Edges(NamedTuple):
    """For each: its two ``ends``, and the ``normals`` on its two sides. It is ``real`` unless the box made it."""

    ends: Array
    normals: Array
    real: Array


@dataclass(eq=False)
class Body:
    """``faces``, ``edges``, ``sheet``, ``rings`` and ``creases`` are those of the set that the inequalities allow.

    ``planes`` are polygons of the equalities, and ``cut`` is what those leave of the set: a polygon, or a segment's
    ends. ``contradicting`` are polygons of inequalities that leave it ``empty``.
    """

    faces: list[Face] = field(default_factory=list)
    edges: Edges | None = None
    sheet: Sheet | None = None
    rings: Markings | None = None
    creases: Markings | None = None
    planes: list[Array] = field(default_factory=list)
    cut: Array | None = None
    contradicting: list[Array] = field(default_factory=list)
    empty: bool = False
    remarks: list[str] = field(default_factory=list)

    def points(self) -> Array:
        """Points of the feasible set that span it."""
        if self.cut is not None:
            return self.cut
        curved = [self.sheet.points[self.sheet.margin >= 0]] if self.sheet else []
        return np.vstack([np.zeros((0, 3)), *(face.corners for face in self.faces), *curved])


@np.errstate(all="ignore")
def feasible_body(space: Subspace, half: Vector, fans: int) -> Body:
    """``space`` is in scene coordinates, and ``half`` is half of each side of the box."""
    body, halfspaces = Body(), space.halfspaces
    curved = 0 < space.curved <= _MOST_CURVED
    solid = polyhedron(half, halfspaces.rows)
    rows, found = solid.rows[list(solid.faces)], None
    if not solid.complete or space.curved > _MOST_CURVED:
        body.remarks.append(TOO_MANY_CONSTRAINTS)
    body.empty = not solid.faces
    if solid.faces and curved:
        found = boundary(space, lambda section: section.curves, rows, np.vstack(list(solid.faces.values())), fans)
        body.empty = found is None
    if body.empty:
        if len(halfspaces.rows) <= _MOST_CONTRADICTING:
            body.contradicting = _polygons(halfspaces.rows, half)
    elif space.problem.constraint_counts[0]:
        body.faces = _faces(space, solid, curved)
        if found and (found.sheet.margin > 0).any():
            body.sheet, body.rings, body.creases = found.sheet, rings(found.sheet), _creases(found)
        body.edges = _edges(body.faces, body.sheet)
    if len(equalities := space.equalities.rows):
        body.cut = _cut(space, equalities, rows, curved) if solid.faces else np.zeros((0, 3))
        if len(equalities) > _MOST_PLANES:
            body.remarks.append("The equalities are too many to draw their planes.")
        else:
            planes = (_within_domain(space, row, part) for row in equalities for part in _polygons(row[None], half))
            body.planes = [polygon for polygon in planes if len(polygon)]
    return body


def _faces(space: Subspace, solid: Polyhedron, curved: bool) -> list[Face]:
    """What the curved constraints leave of the polyhedron's."""
    faces = []
    for side, corners in solid.faces.items():
        name = None
        if side >= _BOX_SIDES:
            name = space.problem.inequality_labels[space.halfspaces.indices[side - _BOX_SIDES]]
        if curved:
            corners = _within_curves(space, solid.rows[side], corners)
        if len(corners):
            faces.append(Face(corners, solid.rows[side], name))
    return faces


def _polygons(rows: Array, half: Vector) -> list[Array]:
    crossing = rows[np.abs(rows[:, 3]) < 1]
    return [polygon for row in crossing if len(polygon := plane_polygon(row, box_rows(half))) > 2]


def _within_domain(space: Subspace, row: Vector, polygon: Array) -> Array:
    """The part of a convex polygon in a plane where the objective is defined."""
    point, *directions = plane_frame(row)
    flat, objective = (polygon - point) @ np.transpose(directions), space.section(point, *directions).objective
    if not np.isnan(objective(flat[:, 0], flat[:, 1])).any():
        return polygon
    return _within_curves(space, row, polygon, [lambda u, v: np.where(np.isnan(objective(u, v)), 0.5, -0.5)])


def _within_curves(space: Subspace, row: Vector, polygon: Array, curves: Sequence[Field] = ()) -> Array:
    """What these curves, or else the curved constraints, leave of a convex polygon in a plane."""
    point, *directions = plane_frame(row)
    flat = (polygon - point) @ np.transpose(directions)
    outward = (np.roll(flat, -1, axis=0) - flat)[:, ::-1] * [1, -1]
    sides = np.column_stack([outward, (outward * flat).sum(axis=1)])[np.hypot(*outward.T) > 1e-9]
    section = space.section(point, *directions)
    for _ in range(2):  # the second look is a closer one
        (left, bottom), (right, top) = flat.min(axis=0), flat.max(axis=0)
        spare = 0.03 * np.ptp(flat, axis=0).max() + 1e-9
        box = left - spare, right + spare, bottom - spare, top + spare
        if not (found := feasible_set(Section(section.objective, sides, curves=curves or section.curves), box)):
            return np.zeros((0, 3))
        flat = max(found, key=len)
        if np.ptp(flat, axis=0).max() > 10 * spare:
            break
    return point + convex_outline(flat) @ np.array(directions)


def _edges(faces: list[Face], sheet: Sheet | None) -> Edges | None:
    """A side that two faces share is listed once. One that no other face shares borders on the curved surface."""
    if not faces:
        return None
    rows, real = np.array([face.row for face in faces]), np.array([face.name is not None for face in faces])
    parts = []
    for at, face in enumerate(faces):
        ends = np.stack([face.corners, np.roll(face.corners, -1, axis=0)], axis=1)
        away = np.abs(ends @ rows[:, :3].T - rows[:, 3]).max(axis=1)
        away[:, np.abs(rows[:, :3] @ face.row[:3]) > 1 - 1e-12] = np.inf
        others, shared = away.argmin(axis=1), away.min(axis=1) <= _ON_PLANE
        beside = rows[others, :3]
        if sheet and not shared.all():
            nodes = sheet.points.reshape(-1, 3)
            nearest = ((nodes**2).sum(axis=1) - 2 * ends.mean(axis=1) @ nodes.T).argmin(axis=1)
            beside = np.where(shared[:, None], beside, sheet.normals.reshape(-1, 3)[nearest])
        normals = np.stack([np.broadcast_to(face.row[:3], beside.shape), beside], axis=1)
        kept = ~shared | ((others > at) & (real[at] | real[others]))
        parts.append((ends[kept], normals[kept], (real[at] & (real[others] | ~shared))[kept]))
    return Edges(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def _creases(found: Boundary) -> Markings:
    """Where one curved constraint takes over from another."""
    sheet, values = found.sheet, np.nan_to_num(found.values, nan=0.0, posinf=0.0, neginf=0.0)
    values = values / (np.abs(values).max(axis=(0, 1)) + 1e-100)
    binding = np.unique(values.argmax(axis=-1)[sheet.margin > 0])
    lines = [sheet.lines(values[..., own] - values[..., binding[binding != own]].max(axis=-1)) for own in binding[1:]]
    return markings(sheet, joined(lines))


def _cut(space: Subspace, equalities: Array, rows: Array, curved: bool) -> Array:
    """The feasible points of the equalities' plane or line. There are none to draw if they meet in a point."""
    first, nothing = equalities[0], np.zeros((0, 3))
    polygon = plane_polygon(first, rows) if np.abs(equalities[:, 3]).max() < 1 else nothing
    if curved and len(polygon) > 2:
        polygon = _within_curves(space, first, polygon)
    if len(polygon) > 2:
        polygon = _within_domain(space, first, polygon)
    for row in equalities[1:]:
        excess = polygon @ row[:3] - row[3]
        if (np.abs(excess) <= 1e-6).all():
            continue
        if len(polygon) < 3:
            return nothing
        _, polygon = crossings(polygon, excess)
    return polygon
