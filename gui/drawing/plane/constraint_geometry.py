"""A problem's feasible set and constraint lines within a box, as arrays with a row (u, v) per point.

A row (a, b, c) of a section stands for a·u + b·v ≤ c, or = c.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from gui.drawing.boxes import box_corners, widened
from gui.drawing.plane.contour_geometry import regions_below_zero, sample, zero_lines
from gui.drawing.polylines import crossings, cut_polygon, joined
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section
from solvers.problems.fields import affine

_MOST_CUTS = 200  # of a polygon, whose further sides would be too short to see
_MOST_LINES = 24  # that are drawn across the box; more would hide the feasible set
_MOST_CURVES = 40  # each costs a grid of values
_TIGHT = 1e-5  # the slack, relative to the point's size, up to which a constraint is drawn as active


def excess_of(row: Vector) -> Field:
    """a·u + b·v − c."""
    return affine(row * [1, 1, -1])


def inequality_excesses(section: Section) -> dict[int, Field]:
    """By each inequality's index, the function that is positive where it is violated."""
    curved = dict(zip(section.curve_indices, section.curves, strict=True))
    return curved | dict(zip(section.halfplane_indices, map(excess_of, section.halfplanes), strict=True))


def in_view(section: Section, box: Box) -> tuple[Section, bool]:
    """The section without the constraints that don't show in the box, and whether all the others can be drawn.

    On a slice of a large problem most constraints are constant, to within the round-off of the point that it goes
    through, and those that are left may still be thousands.
    """
    excess = section.halfplanes[:, :2] @ box_corners(box).T - section.halfplanes[:, 2:]
    kept = np.flatnonzero((excess.max(axis=1) > 0) & ~_vanishing(section.halfplanes, box))
    chosen = list(range(len(section.curves)))
    if len(chosen) > _MOST_CURVES:
        shares = np.array([(sample(curve, box, 9)[2] > 1e-6).mean() for curve in section.curves])
        chosen = [int(i) for i in np.argsort(-shares) if shares[i]]
    lines = section.lines[~_vanishing(section.lines, box)]
    near = Section(
        section.objective,
        section.halfplanes[kept],
        [section.halfplane_indices[i] for i in kept.tolist()],
        [section.curves[i] for i in chosen[:_MOST_CURVES]],
        [section.curve_indices[i] for i in chosen[:_MOST_CURVES]],
        lines[:_MOST_LINES],
    )
    return near, len(chosen) <= _MOST_CURVES and len(kept) <= _MOST_LINES and len(lines) <= _MOST_LINES


def _vanishing(rows: Array, box: Box) -> Array:
    """Which rows are 0 ≤ 0 for all that one could see."""
    size = max(box[1] - box[0], box[3] - box[2], 1.0)
    return (np.abs(rows[:, :2]).max(axis=1) * size <= 1e-7) & (np.abs(rows[:, 2]) <= 1e-6)


def feasible_set(section: Section, box: Box) -> list[Array] | None:
    """Polygons that cover what the inequalities allow; None when there are no inequalities."""
    if not len(section.halfplanes) and not section.curves:
        return None
    polygons = regions_below_zero(_worst(section.curves), box) if section.curves else [box_corners(box)]
    return [cut for polygon in polygons if len(cut := _cut(polygon, section.halfplanes))]


def contradictory(section: Section, box: Box) -> bool:
    """Whether the inequalities allow no point in the box, or in any of some far wider ones."""
    return all(feasible_set(section, widened(box, share)) == [] for share in (0, 2, 20, 1e3, 1e6))


def each_allowed(section: Section, box: Box) -> list[list[Array]]:
    """For each inequality, polygons that cover what it allows by itself."""
    alone = [Section(section.objective, row[None]) for row in section.halfplanes]
    alone += [Section(section.objective, curves=[curve]) for curve in section.curves]
    return [feasible_set(each, box) or [] for each in alone]


def meeting_points(rows: Array) -> Array:
    """Where each two of the lines a·u + b·v = c cross."""
    first, second = np.triu_indices(len(rows), 1)
    points = np.cross(rows[first], rows[second]).reshape(-1, 3)
    lengths = np.hypot(rows[:, 0], rows[:, 1])
    points = points[np.abs(points[:, 2]) > 1e-9 * lengths[first] * lengths[second]]
    return -points[:, :2] / points[:, 2:]


def _worst(curves: Sequence[Field]) -> Field:
    return lambda u, v: reduce(np.maximum, (curve(u, v) for curve in curves))


def _lengths(rows: Array) -> Vector:
    """Of their normals, and never quite 0."""
    return np.hypot(rows[:, 0], rows[:, 1]) + 1e-100


def _cut(polygon: Array, rows: Array) -> Array:
    """The deepest cut is made first, after which most of the other rows have nothing left to cut."""
    for _ in range(_MOST_CUTS):
        if not len(polygon):
            break
        depths = (polygon @ rows[:, :2].T - rows[:, 2]).max(axis=0) / _lengths(rows)
        (cutting,) = (depths > 0).nonzero()
        if not len(cutting):
            break
        deepest = cutting[depths[cutting].argmax()]
        polygon, rows = cut_polygon(polygon, rows[deepest]), rows[cutting[cutting != deepest]]
    return polygon


def boundaries(section: Section, box: Box) -> dict[int, Array]:
    """Where each inequality holds with equality, by its index. Of many lines, those nearest the middle of the box."""
    rows, middle = section.halfplanes, box_corners(box).mean(axis=0)
    distances = np.abs(rows[:, :2] @ middle - rows[:, 2]) / _lengths(rows)
    nearest = np.argsort(distances)[:_MOST_LINES]
    found = {section.halfplane_indices[i]: segments(rows[i : i + 1], box) for i in nearest}
    found |= {index: zero_lines(curve, box) for index, curve in zip(section.curve_indices, section.curves, strict=True)}
    return {index: joined(lines) for index, lines in found.items() if lines}


def edges(polygon: Array, rows: Array) -> Array:
    """For the side from each corner to the next, the row that it lies on, or −1."""
    if not len(rows):
        return np.full(len(polygon), -1)
    away = np.abs(polygon @ rows[:, :2].T - rows[:, 2]) / _lengths(rows)
    away = np.maximum(away, np.roll(away, -1, axis=0))
    away[:, ~rows[:, :2].any(axis=1)] = np.inf  # a constant row is no line
    return np.where(away.min(axis=1) <= 1e-9 * np.ptp(polygon) + 1e-13 * np.abs(polygon).max(), away.argmin(axis=1), -1)


def active_parts(section: Section, polygons: Sequence[Array], lines: Mapping[int, Array], at: Vector) -> list[Array]:
    """The stretches of the feasible set's border that belong to constraints active at a point."""
    rows, found = section.halfplanes, []
    tight = np.abs(rows[:, :2] @ at - rows[:, 2]) <= _TIGHT * np.hypot(rows[:, 0], rows[:, 1]) * (1 + np.abs(at).max())
    for polygon in polygons:
        sides = np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)
        found += list(sides[edges(polygon, rows[tight]) >= 0])
    for index, curve in zip(section.curve_indices, section.curves, strict=True):
        if index in lines and abs(curve(at[:1], at[1:])[0]) <= _TIGHT * (1 + at @ at):
            points = lines[index]
            others = [other(*points.T) for other in section.curves if other is not curve]
            worst = np.vstack([rows[:, :2] @ points.T - rows[:, 2:], *others]).max(axis=0, initial=0)
            found.append(np.where(worst[:, None] <= 0, points, np.nan))
    return found


def segments(rows: Array, box: Box) -> list[Array]:
    """The parts inside the box of the lines a·u + b·v = c."""
    corners = box_corners(box)
    found = (crossings(corners, corners @ row[:2] - row[2])[1] for row in rows if np.isfinite(row[2]))
    return [ends for ends in found if len(ends) == 2]
