"""Arrays that grow at the end, and thinning that keeps their peaks without reading all of them."""

import numpy as np
from numpy.typing import DTypeLike

from solvers.numerics.arrays import Array, Indices, Vector

_BLOCK = 8  # entries, of which the next level keeps two
_BATCH = 32  # a level takes in no fewer entries at once, since each call has its overhead


class GrowingArray:
    def __init__(self, dtype: DTypeLike = float) -> None:
        self._store = np.empty(32, dtype)
        self.array: Array = self._store[:0]

    def extend(self, values: Array) -> None:
        first, end = len(self.array), len(self.array) + len(values)
        if end > len(self._store):
            self._store = np.empty(2 * end, self._store.dtype)
            self._store[:first] = self.array
        self._store[first:end] = values
        self.array = self._store[:end]


class PeakPyramid:
    """A pyramid of indices: each level holds the lowest and the highest of every block in the level below."""

    def __init__(self) -> None:
        self._levels: list[GrowingArray] = []

    def update(self, values: Vector) -> None:
        """Take in the values added since the last call."""
        below: Indices | None = None
        size, depth = len(values), 0
        while size >= _BLOCK:
            if depth == len(self._levels):
                self._levels.append(GrowingArray(np.intp))
            level = self._levels[depth]
            first, end = len(level.array) // 2 * _BLOCK, size - size % _BLOCK
            if end - first < _BATCH:
                return
            blocks = (np.arange(first, end) if below is None else below[first:end]).reshape(-1, _BLOCK)
            heights = values[blocks]
            places = np.sort(np.column_stack([heights.argmin(axis=1), heights.argmax(axis=1)]))
            level.extend(np.take_along_axis(blocks, places, axis=1).ravel())
            below, size, depth = level.array, len(level.array), depth + 1

    def pick(self, first: int, end: int, budget: int) -> Indices:
        """About ``budget`` rising indices in [first, end), or fewer, among them both ends and the extremes."""
        depth = 0
        while (end - first) >> (2 * depth) > budget and depth < len(self._levels):
            depth += 1
        if not depth:
            return np.arange(first, end)
        return np.concatenate([np.array([first]), *self._cover(first, end, depth), np.array([end - 1])])

    def _cover(self, first: int, end: int, depth: int) -> list[Indices]:
        """Whole blocks of a level, with finer levels for the ragged ends."""
        if not depth or first >= end:
            return [np.arange(first, end)]
        reach = 2 << (2 * depth)
        level = self._levels[depth - 1].array
        low, high = (first + reach - 1) // reach, min(end // reach, len(level) // 2)
        if low >= high:
            return self._cover(first, end, depth - 1)
        middle = level[2 * low : 2 * high]
        return [*self._cover(first, low * reach, depth - 1), middle, *self._cover(high * reach, end, depth - 1)]


def geometric_sample(length: int, most: int) -> Indices:
    """Up to ``most`` indices from the first to the last, the early ones more densely."""
    return np.unique(np.geomspace(1, length, most).round().astype(np.intp)) - 1


def steady_sample(indices: Indices, last: int, most: int) -> Indices:
    """Each index rounded down, apart from the ``last``, so that about ``most`` differ.

    Keeping only an index's leading bits thins late steps more, and picks the same steps frame after frame.
    """
    lengths, coarse = np.frexp(indices)[1], indices
    for bits in range(12, 0, -1):
        if len(np.unique(coarse)) <= most:
            break
        dropped = np.maximum(lengths - bits, 0)
        coarse = np.where(indices == last, indices, indices >> dropped << dropped)
    return coarse
