"""Finding the boundary of a convex set along rays from a point inside it.

A fan of rays lies in one plane, so one section of the problem serves them all. Nothing is assumed of the constraints
but that a section can evaluate them.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from gui.drawing.space.sheet import Sheet, sheet_of
from gui.drawing.space.subspace import Subspace
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section

# The functions of a section that must all be at most 0 in the set.
Conditions: TypeAlias = Callable[[Section], Sequence[Field]]

FINE, COARSE = 36, 12  # fans of rays
_ACCURACY = 2e-3  # of a ray's length
_MOST_TIPS = 8  # sharp ones, each of which takes a search of its own
_SEARCHES = 14  # for a point inside, each in a box half as wide as the last
_SAMPLES = 9  # along each side of a box that is searched for a point inside
_OVERSHOOT = 1.3  # how far past the halfspaces the curved boundary is followed, so that they cut it cleanly


class Boundary(NamedTuple):
    """``values`` has each condition's function at the sheet's points."""

    sheet: Sheet
    values: Array


def worst(functions: Sequence[Field]) -> Field:
    """The largest of them, and ∞ outside the domain of any."""

    @np.errstate(all="ignore")
    def field(u: Array, v: Array) -> Array:
        values = reduce(np.maximum, (function(u, v) for function in functions), np.full(np.shape(u), -np.inf))
        return np.where(np.isnan(values), np.inf, values)

    return field


@np.errstate(all="ignore")
def sampled(space: Subspace, function: Callable[[Section], Field], low: Vector, high: Vector) -> tuple[Array, Vector]:
    """Points on a grid over a box, a row each, and a function's values there."""
    xs, ys, zs = np.linspace(low, high, _SAMPLES).T
    u, v = np.meshgrid(xs, ys)
    first, second, third = np.eye(3)
    values = [function(space.section(z * third, first, second))(u, v) + 0 * u for z in zs]
    return np.vstack([np.column_stack([u.ravel(), v.ravel(), np.full(u.size, z)]) for z in zs]), np.ravel(values)


@np.errstate(all="ignore")
def distances(excess: Field, u: Vector, v: Vector, limits: Vector, parts: int = 8, passes: int = 8) -> Vector:
    """How many times (u, v) each ray from the origin goes before the excess turns positive, up to its limit."""
    near, far, rays = np.zeros(len(u)), limits, np.arange(len(u))
    for _ in range(passes):
        tried = np.linspace(near, far, parts + 1, axis=1)
        outside = ~(excess(tried[:, 1:] * u[:, None], tried[:, 1:] * v[:, None]) <= 0)
        last = np.where(outside.any(axis=1), outside.argmax(axis=1), parts)
        near, far = tried[rays, last], tried[rays, np.minimum(last + 1, parts)]
        if (far - near <= _ACCURACY * near).all():
            break
    # A last step by the secant, since even slight errors would show in the shading.
    ends = np.column_stack([near, far])
    inside, beyond = excess(ends * u[:, None], ends * v[:, None]).T
    return near + (far - near) * np.clip(np.nan_to_num(inside / (inside - beyond)), 0, 1)


def boundary(space: Subspace, conditions: Conditions, rows: Array, corners: Array, fans: int) -> Boundary | None:
    """The curved boundary, drawn within the halfspaces ``rows``, whose ``corners`` are given. None with no interior."""
    inside = _points_inside(space, conditions, rows, corners.min(axis=0), corners.max(axis=0))
    if inside is None:
        return None
    centre, shape = inside
    # The rays are spread to suit the set's proportions, which rough looks at it bring out.
    for _ in range(2):
        points = _cast(space, conditions, rows, centre, shape, 4, overshoot=1.0)[0][1:-1, 1:].reshape(-1, 3)
        centre, shape = points.mean(axis=0), _shape(points, 1e-3 * np.ptp(points, axis=0).max())
    points, values = _cast(space, conditions, rows, centre, shape, fans, _OVERSHOOT)
    for row, column in _near_tips(points, centre, shape, rows):
        points[row, column] = _tip(space, conditions, centre, shape, points[row, column], np.pi / fans)
    return Boundary(sheet_of(points, (rows[:, 3] - points @ rows[:, :3].T).min(axis=-1), closed=True), values)


def _points_inside(
    space: Subspace, conditions: Conditions, rows: Array, low: Vector, high: Vector
) -> tuple[Vector, Array] | None:
    """The middle and the shape of some points of the set. The search closes in on the least violation."""
    for _ in range(_SEARCHES):
        points, excess = sampled(space, lambda section: worst(conditions(section)), low, high)
        excess = np.maximum(excess, (points @ rows[:, :3].T - rows[:, 3]).max(axis=1) + 1e-9)
        if len(inside := points[excess < 0]):
            return inside.mean(axis=0), _shape(inside, (high - low).max() / _SAMPLES / 2)
        best, quarter = points[excess.argmin()], (high - low) / 4
        low, high = best - quarter, best + quarter
    return None


def _shape(points: Array, least: float) -> Array:
    """The symmetric matrix that takes a ball to an ellipsoid like the points."""
    spreads, directions = np.linalg.eigh(np.cov(points.T, bias=True) + (least**2 + 1e-30) * np.eye(3))
    return directions * np.sqrt(np.abs(spreads)) @ directions.T


@np.errstate(all="ignore")
def _cast(
    space: Subspace, conditions: Conditions, rows: Array, centre: Vector, shape: Array, fans: int, overshoot: float
) -> tuple[Array, Array]:
    """The rays' ends, with a row for each latitude and a column for each longitude, and the functions there."""
    latitudes = np.linspace(-np.pi / 2, np.pi / 2, max(fans, 8) + 1)
    u, v = np.concatenate([np.cos(latitudes), -np.cos(latitudes)]), np.tile(np.sin(latitudes), 2)
    room = np.maximum(rows[:, 3] - rows[:, :3] @ centre, 1e-12)
    ends, values = [], []
    for longitude in np.pi * np.arange(fans) / fans:
        first, second = shape @ [np.cos(longitude), np.sin(longitude), 0], shape[2]
        rays = np.outer(u, first) + np.outer(v, second)
        functions = conditions(space.section(centre, first, second))
        lengths = distances(worst(functions), u, v, overshoot / (rays @ rows[:, :3].T / room).max(axis=1))
        ends.append(centre + lengths[:, None] * rays)
        values.append(np.column_stack([function(lengths * u, lengths * v) + 0 * u for function in functions]))
    return _as_globe(np.array(ends)), _as_globe(np.array(values))


def _near_tips(points: Array, centre: Vector, shape: Array, rows: Array) -> list[tuple[int, int]]:
    """The nodes that stand out from all their neighbours, as the one nearest to a sharp tip does.

    Towards the poles the nodes are so close together that moving one would fold the grid.
    """
    radii = np.linalg.norm((points[:, :-1] - centre) @ np.linalg.inv(shape), axis=-1)
    shifts = [shift for shift in product((-1, 0, 1), repeat=2) if any(shift)]
    around = np.array([np.roll(radii, shift, axis=(0, 1)) for shift in shifts])
    peaks = (radii > around.max(axis=0)) & (radii > 1.02 * around.mean(axis=0))
    peaks &= (points[:, :-1] @ rows[:, :3].T < rows[:, 3]).all(axis=-1)
    peaks[:4], peaks[-4:], peaks[:, 0] = False, False, False
    return [(row, column) for row, column in np.argwhere(peaks)[:_MOST_TIPS].tolist()]


def _tip(space: Subspace, conditions: Conditions, centre: Vector, shape: Array, near: Vector, spacing: float) -> Vector:
    """The end of the longest ray within about the grid's spacing of one, found with ever narrower bundles."""
    ray, offsets = np.linalg.solve(shape, near - centre), np.linspace(-1, 1, 5)
    sideways = np.cross(ray, [0, 0, 1])
    sideways, upward = (
        np.linalg.norm(ray) * each / np.linalg.norm(each) for each in (sideways, np.cross(sideways, ray))
    )
    for width in spacing * np.array([0.6, 0.25, 0.1]):
        ends = []
        for first in ray + width * np.outer(offsets, sideways):
            excess = worst(conditions(space.section(centre, shape @ first, shape @ upward)))
            lengths = distances(excess, np.ones(len(offsets)), width * offsets, np.full(len(offsets), 1.5))
            ends.append(lengths[:, None] * (first + width * np.outer(offsets, upward)))
        ray = max(np.vstack(ends), key=lambda end: float(end @ end))
    return centre + shape @ ray


def _as_globe(by_fan: Array) -> Array:
    """Each fan holds a meridian and the one opposite. They all share the poles."""
    near, opposite = np.split(by_fan, 2, axis=1)
    globe = np.concatenate([near, opposite, near[:1]]).swapaxes(0, 1)
    globe[[0, -1]] = globe[[0, -1], :1]
    return globe
