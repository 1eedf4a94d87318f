"""Keeping labels clear of lines, markers and one another, in every kind of plot.

Each kind of label has a file that proposes places for it and ranks them. A LabelSpace says which of them are free.
"""

import math
from functools import cache

import numpy as np

from gui.drawing.polylines import clipped_segments, points_along
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector

_CELL = 4  # pixels, which is less than a letter
_HALF_LETTER, _HALF_HEIGHT, _PADDING = 3.0, 4.0, 3  # pixels, of the small type that labels along lines are set in
_MOST_POINTS = 20_000  # of a line; one that is longer zigzags so densely that fewer will cover the same cells


def half_width(text: str) -> float:
    return _HALF_LETTER * len(text) + _PADDING


def upright_angle(along: Vector) -> float:
    """The angle in degrees at which text follows a direction and is not upside down."""
    return 90 - (90 - math.degrees(math.atan2(along[1], along[0]))) % 180


class LabelSpace:
    """What is taken of a plot that shows ``box``: cells of a grid, and boxes that are kept exactly.

    Points are in the plot's coordinates, and places in pixels from its lower left corner.
    """

    def __init__(self, box: Box, size: tuple[float, float], cell: int = _CELL) -> None:
        self.size, self._corner, self._cell = np.array(size), np.array(box[::2]), cell
        self._scale = self.size / (np.array(box[1::2]) - self._corner)
        self._counts = np.zeros((self.size // cell + 1).astype(np.intp), np.int32)  # how often each cell was taken
        self._sums: Array | None = None  # the summed-area table of those, made when it is needed
        self._boxes: list[tuple[Vector, Vector]] = []

    def to_pixels(self, points: Array) -> Array:
        return (points - self._corner) * self._scale

    def from_pixels(self, places: Array) -> Array:
        return self._corner + places / self._scale

    def point_at(self, place: Vector) -> tuple[float, float]:
        """As a Label wants it."""
        across, up = self.from_pixels(place).tolist()
        return across, up

    def segments(self, line: Array) -> Array:
        """What is in view of a line of points, in pixels."""
        return clipped_segments(self.to_pixels(line), np.zeros(2), self.size)

    def in_view(self, places: Array) -> Array:
        within = (places >= 0) & (places <= self.size)
        return within[:, 0] & within[:, 1]

    def take(self, places: Array) -> None:
        """A cell counts once, however many of the places are in it."""
        cells = (places[self.in_view(places)] / self._cell).astype(np.intp)
        self._counts[cells[:, 0], cells[:, 1]] += 1
        self._sums = None

    def take_line(self, line: Array) -> None:
        segments = self.segments(line)
        length = float(np.abs(segments[:, 1] - segments[:, 0]).sum())
        self.take(points_along(segments, max(self._cell / 2, length / _MOST_POINTS))[0])

    def take_around(self, points: Array, radius: float) -> None:
        self._take_rectangles(self.to_pixels(points), np.array([[1.0, 0.0]]), radius, radius)

    def take_label(self, place: Vector, along: Vector, text: str) -> None:
        self._take_rectangles(place[None], along[None], half_width(text) + self._cell, 2 * _HALF_HEIGHT)

    def take_box(self, low: Vector, high: Vector) -> None:
        """For level labels, which are packed too closely to be rounded to cells."""
        self._boxes.append((low, high))

    def free(self, places: Array, along: Array, text: str) -> Array:
        """For each place, whether the text fits there in that direction, wholly in view."""
        across, up = self._rectangles(places, along, half_width(text), _HALF_HEIGHT)
        free = (across > 0) & (across < self.size[0]) & (up > 0) & (up < self.size[1])
        cells = (across / self._cell).astype(np.intp) * self._counts.shape[1] + (up / self._cell).astype(np.intp)
        free &= self._counts.take(cells, mode="clip") == 0
        for low, high in self._boxes:
            free &= (across <= low[0]) | (across >= high[0]) | (up <= low[1]) | (up >= high[1])
        return np.asarray(free.all(axis=1))

    def free_boxes(self, low: Array, high: Array) -> Array:
        """For each box, whether it is free and wholly in view. A line may graze its outermost pixels."""
        free = self.in_view(low) & self.in_view(high) & (self.crowding(low + 1, high - 1) == 0)
        for first, last in self._boxes:
            apart = (high <= first) | (low >= last)
            free &= apart[:, 0] | apart[:, 1]
        return free

    def crowding(self, low: Array, high: Array) -> Array:
        """For each box, how many times its cells have been taken."""
        if self._sums is None:
            self._sums = np.zeros(np.add(self._counts.shape, 1), np.int32)
            self._counts.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32, out=self._sums[1:, 1:])
        cells = np.floor(np.array([low, high]) / self._cell).astype(np.intp)
        cells[1] += 1
        (left, bottom), (right, top) = np.minimum(np.maximum(cells, 0), self._counts.shape).swapaxes(1, 2)
        return self._sums[right, top] - self._sums[left, top] - self._sums[right, bottom] + self._sums[left, bottom]

    def _take_rectangles(self, places: Array, along: Array, half_length: float, half_height: float) -> None:
        self.take(np.stack(self._rectangles(places, along, half_length, half_height), axis=-1).reshape(-1, 2))

    def _rectangles(self, places: Array, along: Array, half_length: float, half_height: float) -> tuple[Array, Array]:
        """The two coordinates of places all over a turned rectangle about each place, with a row for each."""
        direction = along[:, :1] + 1j * along[:, 1:]
        offsets = direction / (np.abs(direction) + 1e-100) * _rectangle(half_length, half_height, self._cell)
        return places[:, :1] + offsets.real, places[:, 1:] + offsets.imag


@cache
def _rectangle(half_length: float, half_height: float, cell: int) -> Array:
    """Places a cell apart, as complex numbers."""
    lengths, heights = (np.linspace(-half, half, int(2 * half / cell) + 1) for half in (half_length, half_height))
    return (lengths[:, None] + 1j * heights).ravel()
