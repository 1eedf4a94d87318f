"""Finding room for a label beside a line, where it covers no line and no other label.

Everything here is in pixels, from the plot's lower left corner.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from solvers.numerics.arrays import Array, Vector

_CELL = 3.0
_ANCHORS = 28  # places along a line that are tried
_MOST_SAMPLES = 6000
_NEAR = 7.0  # another line this close makes it unclear which one a label names
# Where a label may lie from its anchor, the most readable first: right, above, below, the corners, left.
_SIDES = np.array([(1, 0), (0, 1), (1, 1), (0, -1), (1, -1), (-1, -1), (-1, 1), (-1, 0)])


def _along(line: Array, size: Vector) -> Array:
    """Evenly spaced points of a line, as far as it is in view."""
    line = np.clip(line[np.isfinite(line).all(axis=1)], -size, 2 * size)
    if not len(line):
        return line
    travelled = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    stops = np.linspace(0, travelled[-1], min(int(travelled[-1] / 2) + 2, _MOST_SAMPLES))
    points = np.column_stack([np.interp(stops, travelled, part) for part in line.T])
    return points[((points >= 0) & (points <= size)).all(axis=1)]


class LabelPlacer:
    """Labels are placed one at a time, so those that matter most should come first.

    ``lines`` end in a marker. ``rules`` are the heights of level lines, which a label crosses only if it must.
    """

    def __init__(self, size: tuple[float, float], lines: Mapping[Hashable, Array], rules: Sequence[float] = ()) -> None:
        self._size, self._rules = np.array(size), np.array(rules)
        self._cells = (self._size // _CELL).astype(int) + 1
        self._points = {name: _along(line, self._size) for name, line in lines.items()}
        self._counts = {name: self._summed(points) for name, points in self._points.items()}
        self._all = sum(self._counts.values(), self._summed(np.zeros((0, 2))))
        self._taken = [(points[-1] - 5, points[-1] + 5) for points in self._points.values() if len(points)]

    def beside(self, name: Hashable, width: float, height: float) -> tuple[Vector, Vector] | None:
        """A point of the named line, late if possible, and the middle of a label next to it. None if none fits."""
        points, half = self._points[name], np.array([width, height]) / 2
        if not len(points):
            return None
        anchors = points[np.linspace(len(points) - 1, 0, _ANCHORS).astype(int)].repeat(len(_SIDES), axis=0)
        lateness, side = np.divmod(np.arange(len(anchors)), len(_SIDES))
        gap = np.where(lateness == 0, 7.0, 4.0)[:, None]
        middles = anchors + _SIDES[side] * (half + gap)
        others = self._all - self._counts[name]
        crowding = self._within(others, anchors - _NEAR, anchors + _NEAR)
        crowding = 3 * np.minimum(crowding, 4) + self._within(others, middles - half - 4, middles + half + 4) ** 0.5
        crowding += (np.abs(middles[:, 1:] - self._rules) < half[1] - 1).sum(axis=1) / 2
        best = self._take(middles, half, 3 * crowding + 0.3 * lateness + 0.25 * side)
        return None if best is None else (anchors[best], middles[best])

    def level(self, heights: Vector, width: float, height: float) -> Vector | None:
        """The middle of a label at the first of these heights that has room, as far to the right as it can be."""
        half = np.array([width, height]) / 2
        across = np.linspace(self._size[0] - half[0] - 3, half[0] + 3, _ANCHORS)
        middles = np.column_stack([np.tile(across, len(heights)), np.repeat(heights, _ANCHORS)])
        best = self._take(middles, half, np.arange(len(middles), dtype=float))
        return None if best is None else middles[best]

    def _take(self, middles: Array, half: Vector, costs: Vector) -> int | None:
        low, high = middles - half, middles + half
        free = ((low >= 0) & (high <= self._size)).all(axis=1) & (self._within(self._all, low + 1, high - 1) == 0)
        for first, last in self._taken:
            free &= ((high <= first) | (low >= last)).any(axis=1)
        if not free.any():
            return None
        best = int(np.where(free, costs, np.inf).argmin())
        self._taken.append((low[best] - (2, 0), high[best] + (2, 0)))
        return best

    def _summed(self, points: Array) -> Array:
        """A summed-area table of the cells that hold any of the points."""
        table = np.zeros(self._cells + 1, np.int32)
        table[tuple((points // _CELL).astype(int).T + 1)] = 1
        return table.cumsum(axis=0).cumsum(axis=1)

    def _within(self, table: Array, low: Array, high: Array) -> Array:
        """How many cells of each box are covered."""
        left, bottom = np.clip(low // _CELL, 0, self._cells).astype(int).T
        right, top = np.clip(high // _CELL + 1, 0, self._cells).astype(int).T
        return table[right, top] - table[left, top] - table[right, bottom] + table[left, bottom]
