"""A problem's contours, feasible set and constraint lines within a box, as arrays with a row (u, v) per point."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gui.state.view import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section

_GRID = 120
_LEVELS = 13


def _sample(function: Field, box: Box) -> tuple[Vector, Vector, Array]:
    u, v = np.linspace(box[0], box[1], _GRID), np.linspace(box[2], box[3], _GRID)
    with np.errstate(all="ignore"):
        return u, v, np.broadcast_to(function(*np.meshgrid(u, v)), (_GRID, _GRID)).astype(float)


def _tracer(u: Vector, v: Vector, heights: Array) -> Any:
    from contourpy import contour_generator

    return contour_generator(u, v, np.ma.masked_invalid(heights), line_type="Separate", fill_type="OuterOffset")


def contours(function: Field, box: Box, sign: float = 1.0) -> list[tuple[float, list[Array]]]:
    """Levels with their lines, about evenly spaced on the page. ``sign`` is −1 for a function that is maximized."""
    u, v, heights = _sample(function, box)
    finite = heights[np.isfinite(heights)]
    if not len(finite) or finite.min() == finite.max():
        return []
    shares = (np.arange(_LEVELS) + 0.6) / _LEVELS
    with np.errstate(all="ignore"):
        bend = max(np.abs(np.diff(heights, 2, axis)).max() for axis in (0, 1))
    if len(finite) == heights.size and bend <= 1e-9 * np.ptp(finite):
        levels = finite.min() + shares * np.ptp(finite)
    else:  # the area inside a closed contour grows with the square of its radius
        levels = np.unique(sign * np.quantile(sign * finite, shares**2))
    tracer = _tracer(u, v, heights)
    return [(float(level), tracer.lines(level)) for level in levels]


def feasible_set(section: Section, box: Box) -> list[Array] | None:
    """Polygons that cover what the inequalities allow; None when there are no inequalities."""
    if not len(section.halfplanes) and not section.curves:
        return None
    polygons = [_corners(box)]
    if section.curves:
        u, v, worst = _sample(lambda u, v: np.max([curve(u, v) + 0 * u for curve in section.curves], axis=0), box)
        outlines, offsets = _tracer(u, v, worst).filled(-np.inf, 0.0)
        polygons = [outline[: ends[1]] for outline, ends in zip(outlines, offsets, strict=True)]
    for row in section.halfplanes:
        polygons = [cut for polygon in polygons if len(cut := _clip(polygon, row))]
    return polygons


def boundaries(section: Section, box: Box) -> list[Array]:
    """Where each inequality holds with equality."""
    curved = [line for curve in section.curves for line in _tracer(*_sample(curve, box)).lines(0.0)]
    return [*segments(section.halfplanes, box), *curved]


def segments(rows: Array, box: Box) -> list[Array]:
    """The parts inside the box of the lines a·u + b·v = c."""
    corners = _corners(box)
    found = (_crossings(corners, corners @ row[:2] - row[2])[1] for row in rows if np.isfinite(row[2]))
    return [ends for ends in found if len(ends) == 2]


def joined(lines: Iterable[Array]) -> Array:
    """One array, with a row of NaN after each line."""
    return np.vstack([np.zeros((0, 2)), *(part for line in lines for part in (line, np.full((1, 2), np.nan)))])


def _corners(box: Box) -> Array:
    return np.array(box, dtype=float)[[[0, 2], [1, 2], [1, 3], [0, 3]]]


def _crossings(polygon: Array, excess: Vector) -> tuple[Array, Array]:
    """The edges along which the excess changes sign, and the points where it does."""
    after = np.roll(excess, -1)
    edges = np.flatnonzero((excess <= 0) != (after <= 0))
    share = (excess[edges] / (excess[edges] - after[edges]))[:, None]
    return edges, polygon[edges] + share * (np.roll(polygon, -1, axis=0)[edges] - polygon[edges])


def _clip(polygon: Array, row: Vector) -> Array:
    excess = polygon @ row[:2] - row[2]
    if excess.max() <= 0:
        return polygon
    edges, points = _crossings(polygon, excess)
    return np.insert(polygon, edges + 1, points, axis=0)[np.insert(excess <= 0, edges + 1, True)]
