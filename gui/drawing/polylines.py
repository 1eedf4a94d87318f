"""Lines in any number of dimensions, as arrays with a row per point. A row of NaN breaks a line."""

from collections.abc import Iterable

import numpy as np

from solvers.numerics.arrays import Array, Vector

_BARB = 9  # pixels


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
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False) + 0.01
    farthest = (points @ [np.cos(angles), np.sin(angles)]).argmax(axis=0)
    return points[farthest[farthest != np.roll(farthest, 1)]]


def joined(lines: Iterable[Array]) -> Array:
    """One array, with a row of NaN after each line."""
    return np.vstack([np.zeros((0, 2)), *(part for line in lines for part in (line, np.full((1, 2), np.nan)))])


def arrow(tail: Array, tip: Array, pixel: Array) -> Array:
    along = (tip - tail) / pixel
    length = float(np.hypot(*along))
    if not 1 < length < np.inf:
        return np.zeros((0, 2))
    back = -along / length * min(_BARB, length / 2)
    side = 0.4 * np.array([-back[1], back[0]])
    return joined([np.array([tail, tip]), tip + pixel * np.array([back + side, [0, 0], back - side])])
