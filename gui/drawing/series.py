"""One quantity of one run along the horizontal axis, kept up to date at the cost of the new steps alone."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.downsampling import GrowingArray, PeakPyramid
from gui.drawing.quantities import UNDEFINED, Quantity, column
from gui.state.view_options import View
from solvers.numerics.arrays import Indices, Vector
from solvers.runs.point import Mark
from solvers.runs.record import Record

MARKS = {Mark.PHASE_ONE: "phase I", Mark.CENTRE: "centre", Mark.CLASSICAL: "classical stop"}
_INNER = int(Mark.INNER)
_KEPT = 12  # series of a run: more than one frame asks for
_EVERY_STEP = column("iteration", "iteration", "linear")


class Series:
    """The trace's ``rows`` at which the quantity has a value, their ``places`` on the axis, and the ``values``.

    ``first``, ``low``, ``high`` and ``least_positive`` are over the finite values. ``decades`` holds the exponents of
    the positive ones, unless the quantity is always drawn on a linear axis. ``last_undefined`` is an index, or −1.
    """

    def __init__(self, quantity: Quantity, axis: str, inner: bool, optimum: Optimum | None) -> None:
        self.low, self.high, self.least_positive = math.inf, -math.inf, math.inf
        self.first, self.decades, self.last_undefined = math.nan, set[int](), -1
        self._quantity, self._axis, self._inner, self._optimum = quantity, axis, inner, optimum
        self._rows, self._places, self._values = GrowingArray(np.intp), GrowingArray(), GrowingArray()
        self._marked = {mark: GrowingArray(np.intp) for mark in MARKS}
        self._peaks = PeakPyramid()
        self._read = 0

    def __len__(self) -> int:
        return len(self._rows.array)

    @property
    def rows(self) -> Indices:
        return self._rows.array

    @property
    def places(self) -> Vector:
        return self._places.array

    @property
    def values(self) -> Vector:
        return self._values.array

    def marked(self, mark: Mark) -> Indices:
        """The indices that carry a mark; for the classical stop, only the first."""
        indices = self._marked[mark].array
        return indices[:1] if mark is Mark.CLASSICAL else indices

    def index_at(self, place: float | None) -> int:
        """The last index at or before a place, or −1. None stands for the end."""
        return len(self) - 1 if place is None else int(self.places.searchsorted(place, "right")) - 1

    def thinned(self, edges: Sequence[int], budget: int) -> Indices:
        """Indices from the first edge up to the last, about ``budget`` at most between each two, with their peaks."""
        if edges[-1] - edges[0] <= budget:
            return np.arange(edges[0], edges[-1])
        self._peaks.update(self.values)
        return np.concatenate([self._peaks.pick(int(first), int(end), budget) for first, end in pairwise(edges)])

    def update(self, record: Record) -> None:
        trace = record.trace
        if self._read == len(trace) or (self._quantity.needs_optimum and not self._optimum):
            return
        with np.errstate(all="ignore"):
            rows, values = self._quantity.read(record, self._read, self._optimum)
        self._read = len(trace)
        marks = trace.column("marks")[rows].astype(np.uint8)
        present = int(np.bitwise_or.reduce(marks))
        unwanted = np.isnan(values)
        if present & _INNER and not self._inner:
            unwanted |= marks & _INNER != 0
        if unwanted.any():
            rows, values, marks = rows[~unwanted], values[~unwanted], marks[~unwanted]
        if not len(rows):
            return
        for mark, indices in self._marked.items():
            if present & mark.value:
                indices.extend(len(self) + (marks & mark.value).nonzero()[0])
        self._widen_range(values)
        self._rows.extend(rows)
        self._places.extend(trace.column(self._axis)[rows])
        self._values.extend(values)

    def _widen_range(self, values: Vector) -> None:
        """For values that are about to be added."""
        low, high, logarithmic = float(values.min()), float(values.max()), self._quantity.scale != "linear"
        if low == UNDEFINED and logarithmic:
            self.last_undefined = len(self) + int((values == UNDEFINED).nonzero()[0][-1])
        if math.isinf(low) or math.isinf(high):
            if not len(values := values[np.isfinite(values)]):
                return
            low, high = float(values.min()), float(values.max())
        self.low, self.high = min(self.low, low), max(self.high, high)
        if math.isnan(self.first):
            self.first = float(values[0])
        if logarithmic and high > 0:
            positive = values if low > 0 else values[values > 0]
            least = low if low > 0 else float(positive.min())
            self.least_positive = min(self.least_positive, least)
            if not self.decades.issuperset(range(math.floor(math.log10(least)), math.floor(math.log10(high)) + 1)):
                self.decades.update(np.floor(np.log10(positive)).astype(int).tolist())


_cache: WeakKeyDictionary[Record, dict[object, Series]] = WeakKeyDictionary()


def series(record: Record, quantity: Quantity, view: View, optimum: Optimum | None = None) -> Series:
    """The up-to-date series. A run's most recently used ones are remembered for as long as the run lives."""
    if (kept := _cache.get(record)) is None:
        kept = _cache[record] = {}
    key = (quantity.key, view.axis, view.inner, optimum)
    found = kept.pop(key) if key in kept else Series(quantity, view.axis, view.inner, optimum)
    kept[key] = found
    if len(kept) > _KEPT:
        del kept[next(iter(kept))]
    found.update(record)
    return found


def steps(record: Record, view: View) -> Series:
    """Every step that the view shows."""
    return series(record, _EVERY_STEP, view)


def row_at(record: Record, view: View, cursor: float | None) -> int | None:
    """The trace's row under the time cursor; None before the run's first step."""
    shown = steps(record, view)
    index = shown.index_at(cursor)
    return int(shown.rows[index]) if index >= 0 else None


def last_place(records: Iterable[Record], view: View) -> float:
    """How far along the axis the longest run has come."""
    return max((float(shown.places[-1]) for record in records if (shown := steps(record, view))), default=0.0)
