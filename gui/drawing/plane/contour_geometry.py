"""A problem's contours, feasible set and constraint lines within a box, as arrays with a row (u, v) per point."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from gui.drawing.polylines import convex_outline, joined
from gui.drawing.tracer import tracer
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section
from solvers.problems.tidy import tidy

GRID = 120
_LEVELS = 13
_MOST_CUTS = 200
_MOST_LINES = 24
_MOST_CURVES = 40
_TIGHT = 1e-5


def sample(function: Field, box: Box, size: int = GRID) -> tuple[Vector, Vector, Array]:
    u, v = np.linspace(box[0], box[1], size), np.linspace(box[2], box[3], size)
    with np.errstate(all="ignore"):
        return u, v, np.broadcast_to(function(*np.meshgrid(u, v)), (size, size)).astype(float)


def _tracer(u: Vector, v: Vector, heights: Array) -> Any:
    return tracer(*np.meshgrid(u, v), heights)


def contours(function: Field, box: Box, sign: float = 1.0) -> list[tuple[float, list[Array]]]:
    """Round levels with their lines, about evenly spaced on the page. ``sign`` is −1 for a maximized function."""
    u, v, heights = sample(function, box)
    finite = heights[np.abs(heights) < 1e150]
    if not len(finite) or np.ptp(finite) <= 1e-13 * np.abs(finite).max():
        return []
    with np.errstate(all="ignore"):
        bend = max(np.abs(np.diff(heights, 2, axis)).max() for axis in (0, 1))
    if len(finite) == heights.size and bend <= 1e-9 * np.ptp(finite):
        step = tidy(np.ptp(finite) / _LEVELS, 0.35 * np.ptp(finite) / _LEVELS)
        levels = step * np.arange(np.ceil(finite.min() / step), finite.max() / step)
    else:  # the area inside a closed contour grows with the square of its radius
        shares = np.append(0, (np.arange(_LEVELS) + 0.6) / _LEVELS) ** 2
        exact = sign * np.sort(sign * finite)[(shares * (len(finite) - 1)).astype(int)]
        rounded = {tidy(level, abs(gap) / 6) for level, gap in zip(exact[1:], np.diff(exact), strict=True)}
        levels = np.array(sorted(rounded))
    tracing = _tracer(u, v, heights)
    return [(float(level), tracing.lines(level)) for level in levels]


@np.errstate(all="ignore")
def domain_edge(function: Field, box: Box) -> Array:
    """The closed outline of a convex function's domain within the box; no points if that is all of it, or none."""
    u, v, heights = sample(function, box, GRID // 2)
    nodes, defined = np.stack(np.meshgrid(u, v), axis=-1), ~np.isnan(heights)
    if defined.all() or not defined.any():
        return np.zeros((0, 2))
    outside = nodes[~defined]
    inside = np.broadcast_to(nodes[defined].mean(axis=0), outside.shape)
    for _ in range(11):  # bisection, from the middle towards each point beyond the edge
        between = (inside + outside) / 2
        beyond = np.isnan(function(between[:, 0], between[:, 1]))[:, None]
        inside, outside = np.where(beyond, inside, between), np.where(beyond, between, outside)
    sides = np.array(box[1::2]) - box[::2]
    outline = sides * convex_outline(np.vstack([inside, nodes[defined]]) / sides)
    return np.vstack([outline, outline[:1]])


def level_lines(function: Field, box: Box, size: int, choose: Callable[[Vector], Sequence[float]]) -> list[Array]:
    """Contours of a costly function, on a coarse grid and at levels chosen from its finite values.

    The grid is laid again over the domain alone, where that takes up little of the box.
    """
    u, v, heights = sample(function, box, size // 3)
    if len(inside := np.argwhere(np.isfinite(heights))):
        (bottom, left), (top, right) = np.clip([inside.min(axis=0) - 2, inside.max(axis=0) + 2], 0, len(u) - 1)
        box = u[left], u[right], v[bottom], v[top]
    u, v, heights = sample(function, box, size)
    if not np.isfinite(heights).any():
        return []
    tracing = _tracer(u, v, heights)
    levels = choose(heights[np.isfinite(heights)])
    return [line for level in levels if np.isfinite(level) for line in tracing.lines(level)]


def in_view(section: Section, box: Box) -> tuple[Section, bool]:
    """The section without the constraints that don't show in the box, and whether none that does had to go too.

    On a slice of a large problem most constraints are constant, to within the round-off of the point that it goes
    through, and those that are left may still be thousands.
    """
    excess = section.halfplanes[:, :2] @ _corners(box).T - section.halfplanes[:, 2:]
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
    return near, len(chosen) <= _MOST_CURVES and len(lines) <= _MOST_LINES


def _vanishing(rows: Array, box: Box) -> Array:
    """Which rows are 0 ≤ 0 for all that one could see."""
    size = max(box[1] - box[0], box[3] - box[2], 1.0)
    return (np.abs(rows[:, :2]).max(axis=1) * size <= 1e-7) & (np.abs(rows[:, 2]) <= 1e-6)


def feasible_set(section: Section, box: Box) -> list[Array] | None:
    """Polygons that cover what the inequalities allow; None when there are no inequalities."""
    if not len(section.halfplanes) and not section.curves:
        return None
    polygons = [_corners(box)]
    if section.curves:
        outlines, offsets = _tracer(*sample(_worst(section.curves), box)).filled(-np.inf, 0.0)
        polygons = [outline[: ends[1]] for outline, ends in zip(outlines, offsets, strict=True)]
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


def _cut(polygon: Array, rows: Array) -> Array:
    """The deepest cut is made first, after which most of the other rows have nothing left to cut."""
    for _ in range(_MOST_CUTS):
        if not len(polygon):
            break
        depths = (polygon @ rows[:, :2].T - rows[:, 2]).max(axis=0) / (np.hypot(rows[:, 0], rows[:, 1]) + 1e-100)
        (cutting,) = (depths > 0).nonzero()
        if not len(cutting):
            break
        deepest = cutting[depths[cutting].argmax()]
        polygon, rows = _clip(polygon, rows[deepest]), rows[cutting[cutting != deepest]]
    return polygon


def zero_lines(curve: Field, box: Box) -> list[Array]:
    return _tracer(*sample(curve, box)).lines(0.0)


def boundaries(section: Section, box: Box) -> dict[int, Array]:
    """Where each inequality holds with equality, by its index. Of many lines, those nearest the middle of the box."""
    rows, middle = section.halfplanes, _corners(box).mean(axis=0)
    distances = np.abs(rows[:, :2] @ middle - rows[:, 2]) / (np.hypot(rows[:, 0], rows[:, 1]) + 1e-100)
    nearest = np.argsort(distances)[:_MOST_LINES]
    found = {section.halfplane_indices[i]: segments(rows[i : i + 1], box) for i in nearest}
    found |= {index: zero_lines(curve, box) for index, curve in zip(section.curve_indices, section.curves, strict=True)}
    return {index: joined(lines) for index, lines in found.items() if lines}


def edges(polygon: Array, rows: Array) -> Array:
    """For the side from each corner to the next, the row that it lies on, or −1."""
    if not len(rows):
        return np.full(len(polygon), -1)
    away = np.abs(polygon @ rows[:, :2].T - rows[:, 2]) / (np.hypot(rows[:, 0], rows[:, 1]) + 1e-100)
    away = np.maximum(away, np.roll(away, -1, axis=0)) + 1e100 * ~rows[:, :2].any(axis=1)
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


def widened(box: Box, share: float) -> Box:
    left, right, bottom, top = box
    wider, taller = share * (right - left), share * (top - bottom)
    return left - wider, right + wider, bottom - taller, top + taller


def segments(rows: Array, box: Box) -> list[Array]:
    """The parts inside the box of the lines a·u + b·v = c."""
    corners = _corners(box)
    found = (_crossings(corners, corners @ row[:2] - row[2])[1] for row in rows if np.isfinite(row[2]))
    return [ends for ends in found if len(ends) == 2]


def _corners(box: Box) -> Array:
    return np.array(box, dtype=float)[[[0, 2], [1, 2], [1, 3], [0, 3]]]


def _crossings(polygon: Array, excess: Vector) -> tuple[Array, Array]:
    """The edges along which the excess changes sign, and the points where it does."""
    inside, following = excess <= 0, np.arange(1 - len(excess), 1)
    (edges,) = (inside != inside[following]).nonzero()
    ends, here, starts = following[edges], excess[edges], polygon[edges]
    return edges, starts + (here / (here - excess[ends]))[:, None] * (polygon[ends] - starts)


def _clip(polygon: Array, row: Vector) -> Array:
    excess = polygon @ row[:2] - row[2]
    if excess.max() <= 0:
        return polygon
    edges, points = _crossings(polygon, excess)
    places, kept = np.empty((len(polygon), 2, 2)), np.zeros((len(polygon), 2), bool)  # each corner, then its edge
    places[:, 0], places[edges, 1] = polygon, points
    kept[:, 0], kept[edges, 1] = excess <= 0, True
    return places[kept]
