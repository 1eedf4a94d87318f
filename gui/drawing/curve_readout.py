"""The point of a curve along the horizontal axis that the pointer is at."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.curves import points_of
from gui.drawing.polylines import nearest_to_origin
from gui.drawing.series import Series
from gui.state.run import Run
from solvers.numerics.arrays import Array, Vector

_REACH = 14.0  # pixels
_SEARCHED = 200  # points of each curve within that reach
_SHARE_WITHIN_REACH = 1 / 40  # of the vertical axis: about ten pixels of the large plot


class CurveReading(NamedTuple):
    """``place`` is on the view's axis, and ``point`` in plot coordinates."""

    run: Run
    place: float
    value: float
    point: Vector


def reading_at(
    sources: Mapping[Run, Series], across: Scale, up: Scale, pointer: Vector, pixels: Vector
) -> CurveReading | None:
    """The step at the nearer end of the nearest piece of any curve within reach. ``pixels`` is the plot's size."""
    stretch = pixels / (across.high - across.low, up.high - up.low)
    window = [across.value(pointer[0] + side * _REACH / stretch[0]) for side in (-1, 1)]
    found, nearest = None, _REACH
    for run, source in sources.items():
        if not len(source):
            continue
        first, end = source.places.searchsorted(window)
        indices = source.thinned([max(first - 1, 0), min(end + 1, len(source))], _SEARCHED)
        points = points_of(source, indices, across, up)
        starts = (points - pointer) * stretch
        distances, shares = nearest_to_origin(starts, np.diff(starts, axis=0, append=starts[-1:]))
        piece = int(distances.argmin())
        if distances[piece] < nearest:
            at = piece + 1 if shares[piece] > 0.5 else piece
            nearest, index = distances[piece], indices[at]
            found = CurveReading(run, float(source.places[index]), float(source.values[index]), points[at])
    return found


def nearest_height(heights: Array, to: float, up: Scale) -> int | None:
    """Among many lines, the flat index of the one that the pointer is at, if any is within reach."""
    away = np.nan_to_num(np.abs(heights - to), nan=np.inf)
    return int(away.argmin()) if away.min() <= (up.high - up.low) * _SHARE_WITHIN_REACH else None
