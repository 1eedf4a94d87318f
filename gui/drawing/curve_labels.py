"""Where a convergence plot's labels go: a name beside its curve, and a note along a level line or a band."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Label
from gui.drawing.text import text_width
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector

_CELL = 3  # pixels; finer than on the plane, since these plots are small and their curves close together
_ANCHORS = 28  # places along a line that are tried
_MOST_SAMPLES = 6000  # of a line
_MARKER = 5  # pixels from the end of a line that its marker covers
_GAP, _GAP_AT_MARKER = 4.0, 7.0  # pixels between a line and its name
_NEAR = 7.0  # another line this close makes it unclear which one a label names
# Where a label may lie from its anchor, the most readable first: right, above, below, the corners, left.
_SIDES = np.array([(1, 0), (0, 1), (1, 1), (0, -1), (1, -1), (-1, -1), (-1, 1), (-1, 0)])
# A name moves far back along its line rather than stand among other lines, and changes side sooner than move back.
_CROWDING_COST, _EARLIER_COST, _SIDE_COST = 3, 0.3, 0.25


class CurveLabels:
    """Labels are placed one at a time, so those that matter most should come first.

    ``lines`` end in a marker. ``rules`` are the heights of level lines, which a name had better not cross.
    """

    def __init__(
        self, box: Box, size: tuple[float, float], lines: Mapping[Hashable, Array], rules: Sequence[float] = ()
    ) -> None:
        self._space = LabelSpace(box, size, _CELL)
        self._rules = np.array([self._pixels_up(height) for height in rules])
        self._places = {name: self._along(line) for name, line in lines.items()}
        self._alone = {name: LabelSpace(box, size, _CELL) for name in lines}  # to tell each line from the others
        for name, places in self._places.items():
            self._space.take(places)
            self._alone[name].take(places)
            if len(places):
                self._space.take_box(places[-1] - _MARKER, places[-1] + _MARKER)

    def beside(self, name: Hashable, text: str, size: int) -> Label | None:
        """Next to the named line, late if possible. None if it fits nowhere."""
        places, half = self._places[name], np.array([text_width(text, size), size]) / 2
        if not len(places):
            return None
        anchors = places[np.linspace(len(places) - 1, 0, _ANCHORS).astype(int)].repeat(len(_SIDES), axis=0)
        earlier, side = np.divmod(np.arange(len(anchors)), len(_SIDES))
        middles = anchors + _SIDES[side] * (half + np.where(earlier == 0, _GAP_AT_MARKER, _GAP)[:, None])
        at_anchor = self._others_within(name, anchors - _NEAR, anchors + _NEAR)
        at_label = self._others_within(name, middles - half - _GAP, middles + half + _GAP)
        rules_crossed = (np.abs(middles[:, 1:] - self._rules) < half[1] - 1).sum(axis=1)
        crowding = 3 * np.minimum(at_anchor, 4) + at_label**0.5 + rules_crossed / 2
        costs = _CROWDING_COST * crowding + _EARLIER_COST * earlier + _SIDE_COST * side
        best = self._take_cheapest(middles, half, costs)
        if best is None:
            return None
        right, above = (middles[best] - anchors[best]).tolist()
        return Label(text, self._space.point_at(anchors[best]), (right, -above))

    def level(self, height: float, offsets: Sequence[float], text: str, size: int) -> Label | None:
        """At the first of the ``offsets``, in pixels above the height, that has room; as far right as it can be."""
        half, heights = np.array([text_width(text, size), size]) / 2, self._pixels_up(height) + np.array(offsets)
        across = np.linspace(self._space.size[0] - half[0] - 3, half[0] + 3, _ANCHORS)
        middles = np.column_stack([np.tile(across, len(heights)), np.repeat(heights, _ANCHORS)])
        best = self._take_cheapest(middles, half, np.arange(len(middles), dtype=float))
        return None if best is None else Label(text, self._space.point_at(middles[best]))

    def _pixels_up(self, height: float) -> float:
        return float(self._space.to_pixels(np.array([0, height]))[1])

    def _along(self, line: Array) -> Array:
        """Evenly spaced places on a line, as far as it is in view."""
        line, size = self._space.to_pixels(line), self._space.size
        line = np.clip(line[np.isfinite(line).all(axis=1)], -size, 2 * size)
        if not len(line):
            return line
        travelled = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        stops = np.linspace(0, travelled[-1], min(int(travelled[-1] / 2) + 2, _MOST_SAMPLES))
        places = np.column_stack([np.interp(stops, travelled, part) for part in line.T])
        return places[self._space.in_view(places)]

    def _others_within(self, name: Hashable, low: Array, high: Array) -> Array:
        return self._space.crowding(low, high) - self._alone[name].crowding(low, high)

    def _take_cheapest(self, middles: Array, half: Vector, costs: Vector) -> int | None:
        low, high = middles - half, middles + half
        free = self._space.free_boxes(low, high)
        if not free.any():
            return None
        best = int(np.where(free, costs, np.inf).argmin())
        self._space.take_box(low[best] - (2, 0), high[best] + (2, 0))
        return best
