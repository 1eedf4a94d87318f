"""A live run's curve, which takes in the new steps instead of being made again in every frame."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gui.drawing.curves import MOST_MARKS, Curve
from gui.drawing.series import MARKS, Series
from solvers.numerics.arrays import Array, Indices
from solvers.runs.point import Mark

_MOST_NEW = 120  # points that are taken in at once as they are; of more, only the peaks
_MOST_ADDED = 4000  # points, after which the curve is thinned anew


class GrowingCurve:
    """The curve is made whole while it is short, each time that it doubles in length, and when its inputs change."""

    def __init__(self) -> None:
        self._curve = Curve()
        self._inputs: object = None
        self._whole_length = self._length = self._added = 0
        self._strides: dict[Mark, int] = {}

    def get(
        self,
        sources: Sequence[Series],
        inputs: object,
        whole: Callable[[], Curve],
        points: Callable[[Indices], Array],
    ) -> Curve:
        """``sources`` are the series whose peaks the line keeps, and ``points`` places their entries in the plot."""
        length, inputs = min(map(len, sources)), (inputs, *sources)
        same_inputs = inputs == self._inputs
        if same_inputs and length == self._length:
            return self._curve
        if same_inputs and self._can_grow(sources[0], length):
            self._curve = self._grown(sources, length, points)
        else:
            curve = whole()
            if same_inputs and length <= MOST_MARKS and _begins_with(curve, self._curve):
                curve = replace(curve, origin=self._curve.origin)
            self._curve, self._inputs, self._whole_length, self._added = curve, inputs, length, 0
            self._strides = {mark: len(sources[0].marked(mark)) // MOST_MARKS + 1 for mark in MARKS}
        self._length = length
        return self._curve

    def _can_grow(self, source: Series, length: int) -> bool:
        if source.last_undefined >= self._length - 1:  # steps with no value are drawn in a way of their own
            return False
        return MOST_MARKS < self._whole_length <= length < 2 * self._whole_length and self._added < _MOST_ADDED

    def _grown(self, sources: Sequence[Series], length: int, points: Callable[[Indices], Array]) -> Curve:
        before, first = self._curve, self._length
        if length - first > _MOST_NEW:
            indices = np.unique(np.concatenate([source.thinned((first, length), _MOST_NEW) for source in sources]))
        else:
            indices = np.arange(first, length)
        marks = dict(before.marks)
        for mark, stride in self._strides.items():
            marked = sources[0].marked(mark)[::stride]
            if len(marked) and marked[-1] >= first:
                new = points(marked[(first <= marked) & (marked < length)])
                marks[mark] = np.concatenate([marks.get(mark, new[:0]), new])
        self._added += len(indices)
        return Curve(np.concatenate([before.line, points(indices)]), before.dots, marks, before.origin)


def _begins_with(curve: Curve, start: Curve) -> bool:
    """For curves that are too short to have their marks thinned."""
    pairs = (curve.line, start.line), (curve.dots, start.dots)
    return len(start.line) > 1 and all(new[: len(old)].tobytes() == old.tobytes() for new, old in pairs)
