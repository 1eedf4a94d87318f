"""Lines in any number of dimensions, as arrays with a row per point. A row of NaN breaks a line."""

from collections.abc import Iterable

import numpy as np

from solvers.numerics.arrays import Array, Indices, Vector

_BARB = 9  # pixels, of an arrow's head
_DIRECTIONS = 180  # in which a convex outline is measured


def joined(lines: Iterable[Array], dimensions: int = 2) -> Array:
    """One array, with a row of NaN after each line."""
    gap = np.full((1, dimensions), np.nan)
    return np.vstack([gap[:0], *(part for line in lines for part in (line, gap))])


def outlines(polygons: Iterable[Array], dimensions: int = 2) -> Array:
    """Each closed, and all as one line."""
    gap = np.full((1, dimensions), np.nan)
    return np.vstack([gap[:0], *(part for polygon in polygons for part in (polygon, polygon[:1], gap))])


def strokes(starts: Array, ends: Array) -> Array:
    """Separate segments as one line."""
    return np.stack([starts, ends, np.full(starts.shape, np.nan)], axis=1).reshape(-1, starts.shape[1])


def level_rules(left: float, right: float, heights: Iterable[float]) -> Array:
    return joined(np.array([(left, height), (right, height)]) for height in heights)


def nearest_to_origin(starts: Array, along: Array) -> tuple[Vector, Vector]:
    """For each segment in a plane: its distance from the origin, and the share of it at which it comes nearest."""
    shares = np.clip(-(starts * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-30), 0, 1)
    return np.hypot(*(starts + shares[:, None] * along).T), shares


def crossings(polygon: Array, excess: Vector, tolerance: float = 0.0) -> tuple[Indices, Array]:
    """The sides along which an excess at the corners changes sign, and the points where it does."""
    inside, following = excess <= tolerance, np.arange(1 - len(excess), 1)
    (sides,) = (inside != inside[following]).nonzero()
    ends, here, starts = following[sides], excess[sides], polygon[sides]
    shares = here / (here - excess[ends])
    if tolerance:
        shares = np.clip(shares, 0, 1)
    return sides, starts + shares[:, None] * (polygon[ends] - starts)


def cut_polygon(polygon: Array, row: Vector, tolerance: float = 0.0) -> Array:
    """The part of a polygon where a·p ≤ c, for a row (a, c)."""
    excess = polygon @ row[:-1] - row[-1]
    inside = excess <= tolerance
    if inside.all():
        return polygon
    sides, points = crossings(polygon, excess, tolerance)
    # Each corner, and then the crossing on its side.
    places, kept = np.empty((len(polygon), 2, polygon.shape[1])), np.zeros((len(polygon), 2), bool)
    places[:, 0], places[sides, 1] = polygon, points
    kept[:, 0], kept[sides, 1] = inside, True
    return places[kept]


@np.errstate(all="ignore")
def clipped_segments(line: Array, low: Vector, high: Vector) -> Array:
    """The parts of a line's segments that lie in a box, with the shape (segments, 2, dimensions)."""
    starts, along = line[:-1], np.diff(line, axis=0)
    to_low, to_high = (low - starts) / along, (high - starts) / along
    enters = np.fmax.reduce(np.minimum(to_low, to_high), axis=1, initial=0.0)
    leaves = np.fmin.reduce(np.maximum(to_low, to_high), axis=1, initial=1.0)
    ends = starts[:, None] + np.column_stack([enters, leaves])[:, :, None] * along[:, None]
    ends[leaves == 1, 1] = line[1:][leaves == 1]  # exactly, so that the next segment is seen to go on from there
    return ends[(enters <= leaves) & np.isfinite(ends).all(axis=(1, 2))]


def chained(segments: Array) -> Array:
    """Segments as one line, which is broken only where one does not begin at the end of the last."""
    places = np.full((len(segments), 3, segments.shape[2]), np.nan)
    places[:, :2] = segments
    kept = np.ones((len(segments), 3), bool)
    kept[:-1, 1:] = (segments[:-1, 1] != segments[1:, 0]).any(axis=1)[:, None]
    return places[kept]


def clipped(line: Array, low: Vector, high: Vector) -> Array:
    return chained(clipped_segments(line, low, high))


def points_along(segments: Array, spacing: float) -> tuple[Array, Array]:
    """Points at most ``spacing`` apart, from each segment's start to its end, and the segment of each."""
    along = segments[:, 1] - segments[:, 0]
    counts = np.ceil(np.linalg.norm(along, axis=1) / spacing).astype(np.intp) + 1
    owners = np.repeat(np.arange(len(segments)), counts)
    shares = (np.arange(len(owners)) - (counts.cumsum() - counts)[owners]) / np.maximum(counts - 1, 1)[owners]
    return segments[owners, 0] + shares[:, None] * along[owners], owners


def smoothed(points: Array) -> Array:
    """With three points of a cubic between each two, so that a curve through them stays smooth when it is zoomed."""
    for _ in range(2):
        padded = np.vstack([points[:1], points, points[-1:]])
        finer = np.empty((2 * len(points) - 1, points.shape[1]))
        finer[::2], finer[1::2] = points, (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16
        points = finer
    return points


def convex_outline(points: Array) -> Array:
    """Anticlockwise, those points of a plane that are the farthest in one of many directions."""
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False) + 0.01  # none square to an upright or level side
    farthest = (points @ [np.cos(angles), np.sin(angles)]).argmax(axis=0)
    return points[farthest[farthest != np.roll(farthest, 1)]]


def arrow(tail: Array, tip: Array, pixel: Array) -> Array:
    """``pixel`` is the width and height of one. An arrow that is shorter than that has no points."""
    along = (tip - tail) / pixel
    length = float(np.hypot(*along))
    if not 1 < length < np.inf:
        return np.zeros((0, 2))
    back = -along / length * min(_BARB, length / 2)
    side = 0.4 * np.array([-back[1], back[0]])
    return joined([np.array([tail, tip]), tip + pixel * np.array([back + side, [0, 0], back - side])])
