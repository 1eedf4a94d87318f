"""Which parts of a plot are still free for a label."""

import math
from functools import cache

import numpy as np

from gui.drawing.polylines import clipped_segments, points_along
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector

_CELL = 4  # pixels
_LETTER = 3.0  # half a letter's width
_HALF_HEIGHT = 4.0
_MOST_POINTS = 20_000


def half_width(text: str) -> float:
    return _LETTER * len(text) + 3


def upright_angle(along: Vector) -> float:
    """The angle in degrees at which text follows a direction and is not upside down."""
    return 90 - (90 - math.degrees(math.atan2(along[1], along[0]))) % 180


class LabelSpace:
    """A grid of cells over the plot, each taken or free. Places are in pixels from the lower left corner."""

    def __init__(self, box: Box, size: tuple[float, float]) -> None:
        self.size, self._corner = np.array(size), np.array(box[::2])
        self._scale = self.size / (np.array(box[1::2]) - self._corner)
        self._taken = np.zeros((self.size // _CELL + 1).astype(np.intp), bool)

    def to_pixels(self, points: Array) -> Array:
        return (points - self._corner) * self._scale

    def from_pixels(self, places: Array) -> Array:
        return self._corner + places / self._scale

    def segments(self, line: Array) -> Array:
        """What is in view of a line in the plot's coordinates, in pixels."""
        return clipped_segments(self.to_pixels(line), np.zeros(2), self.size)

    def take_line(self, line: Array) -> None:
        segments = self.segments(line)
        length = float(np.abs(segments[:, 1] - segments[:, 0]).sum())
        self._take(points_along(segments, max(_CELL / 2, length / _MOST_POINTS))[0])

    def take_around(self, points: Array, radius: float) -> None:
        """Squares around points in the plot's coordinates."""
        self._take(np.stack(_covered(self.to_pixels(points), np.array([[1.0, 0.0]]), radius, radius), axis=-1))

    def take_label(self, place: Vector, along: Vector, text: str) -> None:
        self._take(np.stack(_covered(place[None], along[None], half_width(text) + _CELL, 2 * _HALF_HEIGHT), axis=-1))

    def free(self, places: Array, along: Array, text: str) -> Array:
        """For each place, whether the text fits there in that direction, wholly in view."""
        across, up = _covered(places, along, half_width(text), _HALF_HEIGHT)
        in_view = (across > 0) & (across < self.size[0]) & (up > 0) & (up < self.size[1])
        cells = (across / _CELL).astype(np.intp) * self._taken.shape[1] + (up / _CELL).astype(np.intp)
        return np.asarray((in_view & ~self._taken.take(cells, mode="clip")).all(axis=1))

    def _take(self, places: Array) -> None:
        places = places.reshape(-1, 2)
        cells = (places[((places >= 0) & (places <= self.size)).all(axis=1)] / _CELL).astype(np.intp)
        self._taken[cells[:, 0], cells[:, 1]] = True


def _covered(places: Array, along: Array, half_length: float, half_height: float) -> tuple[Array, Array]:
    """The two coordinates of points all over a rectangle about each place, with a row for each place."""
    direction = along[:, :1] + 1j * along[:, 1:]
    offsets = direction / (np.abs(direction) + 1e-100) * _rectangle(half_length, half_height)
    return places[:, :1] + offsets.real, places[:, 1:] + offsets.imag


@cache
def _rectangle(half_length: float, half_height: float) -> Array:
    """Points a cell apart, as complex numbers."""
    lengths, heights = (np.linspace(-half, half, int(2 * half / _CELL) + 1) for half in (half_length, half_height))
    return (lengths[:, None] + 1j * heights).ravel()
