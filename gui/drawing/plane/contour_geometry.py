"""A function's contours within a box, as arrays with a row (u, v) per point."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gui.drawing.polylines import convex_outline
from gui.drawing.tracer import tracer
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field
from solvers.problems.tidy import tidy

GRID = 120  # points along each side: a few pixels apart in the large plot
_LEVELS = 13
_BISECTIONS = 11  # which find the edge of a domain to within a pixel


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
    if len(finite) == heights.size and bend <= 1e-9 * np.ptp(finite):  # a linear function gets equal steps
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
    for _ in range(_BISECTIONS):  # from the middle towards each point beyond the edge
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


def zero_lines(curve: Field, box: Box) -> list[Array]:
    return _tracer(*sample(curve, box)).lines(0.0)


def regions_below_zero(function: Field, box: Box) -> list[Array]:
    """The outer outline of each."""
    regions, offsets = _tracer(*sample(function, box)).filled(-np.inf, 0.0)
    return [region[: ends[1]] for region, ends in zip(regions, offsets, strict=True)]
