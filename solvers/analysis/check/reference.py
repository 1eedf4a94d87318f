"""Our method's iterations from a given start, computed as far as they are asked for, with no stopping test."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from time import perf_counter
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Vector, largest
from solvers.numerics.deadline import DEADLINE, INTERRUPTED, OutOfTime, check_deadline
from solvers.problems.base import Problem
from solvers.runs.measures import Measures
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Mark, Point
from solvers.runs.scaled import scaled_points
from solvers.runs.settings import Settings

_log = logging.getLogger(__name__)

# How far two correct programs may differ, beside the size of x. A linear solve or a line search costs digits.
_PLAIN_ROUND_OFF, _SOLVED_ROUND_OFF, _REMEMBERED_ROUND_OFF = 1e-11, 1e-7, 1e-12
# Once a barrier's centres are this close, t is so large that round-off decides how many Newton steps a centring takes.
_LATE = 3e-5
_NEARBY_STARTS = 4  # runs that show how much the start's rounding matters


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """A Reference that is asked for new rows inside raises OutOfTime once this time is up."""
    token = DEADLINE.set(perf_counter() + seconds)
    try:
        yield
    finally:
        DEADLINE.reset(token)


class Row(NamedTuple):
    """``values`` are what the table should hold, within ``round_off``. ``ended`` says why there are no more."""

    iteration: int
    values: Vector
    round_off: float
    point: Point
    ended: str = ""

    @property
    def centre(self) -> bool:
        return bool(self.point.marks & Mark.CENTRE and not self.point.marks & Mark.PHASE_ONE)


class Start(NamedTuple):
    """x, and by how much rounding may have changed each entry."""

    x: Vector
    doubt: Vector


class Reference:
    """With ``measured``, a row holds so many of the objective, the gap and the residuals in place of x."""

    def __init__(self, problem: Problem, method: Method, settings: Settings, start: Start, measured: int) -> None:
        self.problem, self.method, self.settings, self.start, self.measured = problem, method, settings, start, measured
        self._rows: list[Row] = []
        self._source = self._computed()
        self._ended = ""

    def changed(self, values: dict[str, object]) -> "Reference":
        return Reference(self.problem, self.method, self.settings.changed(values), self.start, self.measured)

    def __getitem__(self, iteration: int) -> Row:
        """Past the method's end, its last row again. Raises OutOfTime, and Stuck if the method can't even begin."""
        while len(self._rows) <= iteration and not self._ended:
            check_deadline()
            if INTERRUPTED.get()():
                raise OutOfTime
            try:
                self._rows.append(next(self._source))
            except (Stuck, StopIteration, ArithmeticError, ValueError) as reason:
                if not isinstance(reason, Stuck | StopIteration):  # the search tries settings far from any sensible one
                    _log.info("%s broke down during a check", self.method.name, exc_info=True)
                self._ended = str(reason) or "It has nothing more to do."
        if not self._rows:
            raise Stuck(self._ended)
        return self._rows[iteration] if iteration < len(self._rows) else self._rows[-1]._replace(ended=self._ended)

    def centres(self) -> Iterator[Row]:
        """For ever: after the method's end, its last row."""
        return (row for iteration in count() if (row := self[iteration]).centre or row.ended)

    def sensitivity(self, iteration: int) -> Vector:
        """How far a row moves if the start is off by its rounding, or by round-off."""
        try:
            moves = [np.abs(other[iteration].values - self[iteration].values) for other in self._from_nearby_starts]
        except Stuck:  # the start is at the edge of a domain
            return np.zeros(len(self[0].values))
        return np.nan_to_num(np.sum(moves, axis=0))

    @cached_property
    def _from_nearby_starts(self) -> list["Reference"]:
        x, n = self.start.x, len(self.start.x)
        signs = np.eye(n) if n <= _NEARBY_STARTS else np.random.default_rng(0).choice((-1.0, 1.0), (_NEARBY_STARTS, n))
        starts = (Start(x + row * (self.start.doubt + 1e-13 * np.abs(x)), 0 * x) for row in signs)
        return [Reference(self.problem, self.method, self.settings, start, self.measured) for start in starts]

    def _computed(self) -> Iterator[Row]:
        problem, program = self.problem, self.problem.program
        start = Point(problem.lift(self.start.x))
        if not program.defined_at(start.x):
            raise Stuck("The start is outside the domain of the objective or of a constraint.")
        share = _PLAIN_ROUND_OFF if self.method.absolute and not self.measured else _SOLVED_ROUND_OFF
        before = peak = late = 0.0
        centre: Vector = np.array(np.inf)
        for scaling, scaled in scaled_points(self.method, program, start, self.settings):
            if scaled.marks & Mark.INNER:
                continue
            point = scaling.to_user(scaled)
            values = point.x[: problem.n]
            if self.measured:
                measures = Measures(program, point)
                values = np.array([problem.objective(values), measures.gap, measures.r_pri, measures.r_dual])
                values = values[: self.measured]
            if not np.isfinite(values).all():
                raise Stuck("Its iterates have diverged.")
            if point.info.get("backtracks"):
                share = _SOLVED_ROUND_OFF
            size, peak = largest(values), max(peak, largest(values))
            round_off = share * max(size, before) + _REMEMBERED_ROUND_OFF * peak + late
            row, before = Row(len(self._rows), values, round_off, point), size
            if row.centre:
                moved, centre = largest(values - centre), values
                if 0 < moved < _LATE * peak:
                    late = moved
            yield row
