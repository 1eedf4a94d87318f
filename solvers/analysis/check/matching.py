"""Pairing a table's rows with our iterations, and finding the first pair that differs.

Most tables have a row for each iteration. A barrier method is also printed with each centre twice, once as the end of
a centring and once as the start of the next, or with the centres alone.
"""

from collections.abc import Callable, Iterator
from enum import StrEnum
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from solvers.analysis.check.reference import Reference, Row
from solvers.numerics.arrays import Vector, largest
from solvers.user_methods.table_run import Iterates

_ROUNDING = 0.51  # of the last digit's unit
_MOST_SENSITIVITY = 100  # times what rounding allows; beyond it a nearby start takes another path, and excuses nothing
_CENTRING = 0.01  # how well a centre is defined, beside its distance from the next


class Layout(StrEnum):
    EVERY = "every iteration"
    REPEATS = "centres twice"
    CENTRES = "centres only"
    CENTRES_NO_START = "centres only, with no start"

    @property
    def of_centres(self) -> bool:
        return self in (Layout.CENTRES, Layout.CENTRES_NO_START)


class Match(NamedTuple):
    """``agreed`` rows, the last of them paired with ``last``. ``next`` is paired with the first that differs."""

    reference: Reference
    layout: Layout
    agreed: int
    last: Row | None
    next: Row | None = None
    misfit: float = 0.0

    @property
    def whole(self) -> bool:
        return self.next is None


def errors(table: Iterates, at: int, row: Row) -> Vector:
    """The difference in each entry, as a multiple of what is allowed."""
    return np.asarray((table.values[at] - row.values) / _allowed(table, at, row))


def _allowed(table: Iterates, at: int, row: Row) -> Vector:
    return np.asarray(_ROUNDING * 10.0 ** table.places[at].astype(float) + row.round_off + 1e-300)


def _agrees(table: Iterates, reference: Reference, at: int, row: Row) -> bool:
    worst = largest(errors(table, at, row))
    if not 1 < worst < _MOST_SENSITIVITY:
        return worst <= 1
    allowed = _allowed(table, at, row) + reference.sensitivity(row.iteration)
    return bool((np.abs(table.values[at] - row.values) <= allowed).all())


def paired(table: Iterates, reference: Reference, layout: Layout) -> Iterator[Row]:
    """Our row for each of the table's."""
    if layout is Layout.EVERY:
        return (reference[iteration] for iteration in table.iterations.tolist())
    if layout is Layout.REPEATS:
        return _with_repeats(reference, len(table.values), lambda at, row: _agrees(table, reference, at, row))
    start = [reference[0]] if layout is Layout.CENTRES else []
    return islice(chain(start, loose_centres(reference)), len(table.values))


def _with_repeats(reference: Reference, rows: int, agrees: Callable[[int, Row], bool]) -> Iterator[Row]:
    iteration, repeated = 0, False
    for at in range(rows):
        before = reference[max(iteration - 1, 0)]
        may_repeat = at > 0 and before.centre and not repeated
        repeated = may_repeat and agrees(at, before)
        if repeated:
            yield before
            continue
        if at and not agrees(at, reference[iteration]):
            while not (row := reference[iteration]).ended and (row.values == before.values).all():
                iteration += 1  # a centring of ours that took no step
        yield reference[iteration]
        iteration += 1


def loose_centres(reference: Reference) -> Iterator[Row]:
    """A centring ends near its centre, and where depends on its line search and its tolerance."""
    centres = reference.centres()
    row, behind = next(centres), 0.0
    for following in centres:
        ahead = largest(following.values - row.values)
        yield row._replace(round_off=row.round_off + _CENTRING * max(ahead, behind / 3))
        row, behind = following, ahead or behind


def match(table: Iterates, reference: Reference, layout: Layout) -> Match:
    last = None
    for at, row in enumerate(paired(table, reference, layout)):
        if not _agrees(table, reference, at, row):
            misfit = largest(errors(table, at, row))
            return Match(reference, layout, at, last, row, np.inf if np.isnan(misfit) else misfit)
        last = row
    return Match(reference, layout, len(table.values), last)


def best_match(table: Iterates, reference: Reference, centres: bool = True) -> Match:
    """In the layout that takes it furthest. Those of ``centres`` alone cost most, and can be left out."""
    best = match(table, reference, Layout.EVERY)
    if reference.method.name != "barrier" or table.measured or table.iterations[-1] >= len(table.values):
        return best
    layouts = [Layout.REPEATS, Layout.CENTRES, Layout.CENTRES_NO_START] if centres else [Layout.REPEATS]
    for layout in layouts:
        if best.whole:
            break
        other = match(table, reference, layout)
        # A method that has stopped moving repeats a centre too, which is then its first difference.
        stalled = not other.whole and (table.values[other.agreed] == table.values[other.agreed - 1]).all()
        reached = other.agreed - 1 if stalled else other.agreed
        if reached > best.agreed:
            best = other
    return best
