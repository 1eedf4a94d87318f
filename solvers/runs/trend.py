"""Where a run was heading when it ended, which says what an ending may and may not claim."""

from collections import deque
from itertools import pairwise

import numpy as np

from solvers.numerics.arrays import Vector, norm
from solvers.problems.program import Program
from solvers.runs.measures import Measures
from solvers.runs.point import Mark, Point
from solvers.runs.stopping import Terms

_PHASE_ONE, _CENTRE = int(Mark.PHASE_ONE), int(Mark.CENTRE)
_KEPT = 5  # iterations
_NOTICEABLE = 1e-3  # a step, beside the whole way that x has come
_HUGE = 1e4  # the multipliers' terms, beside the objective's slopes that they are to balance


class Trend:
    """The last few iterations. Of a method that follows a central path, only the centres count."""

    def __init__(self) -> None:
        self._first: Vector | None = None
        self._points: deque[Point] = deque(maxlen=_KEPT)
        self._centres: deque[Point] = deque(maxlen=_KEPT)

    def add(self, point: Point) -> None:
        if self._first is None:
            self._first = point.x
        if not point.marks & _PHASE_ONE:
            (self._centres if point.marks & _CENTRE else self._points).append(point)

    def still_moving(self, growth: float = 0.95) -> bool:
        """Whether x was going on in one direction, by steps that had grown by at least this factor."""
        xs = [point.x for point in self._centres or self._points]
        if len(xs) < _KEPT or self._first is None:
            return False
        steps = [norm(after - before) for before, after in pairwise(xs)]
        straight, steady = norm(xs[-1] - xs[0]) > 0.9 * sum(steps), min(steps[-2:]) >= growth * max(steps[:2])
        return straight and steady and steps[-1] > _NOTICEABLE * norm(xs[-1] - self._first)

    def unsettled(self, program: Program, measures: Measures, terms: Terms) -> bool:
        """For a point that has passed the test: whether its value may be approached only in the limit."""
        if not program.conic:
            return self._levels_off(program, measures, terms.curvatures)
        # A quadratic on a polyhedron attains its infimum, if it has one.
        return not program.cone.polyhedral and self.still_moving(growth=2.0)

    def _levels_off(self, program: Program, measures: Measures, curvatures: Vector) -> bool:
        """Whether in some variable a slope that nothing balances still calls for a long Newton step, as on eˣ."""
        point = measures.point
        J, travelled = program.jacobian(point.x), np.abs(point.x - self._first)
        active = np.concatenate([np.zeros(program.p), point.s]) <= _NOTICEABLE * (abs(J) @ travelled)
        y = np.where(active, point.y, 0.0)
        slopes, terms = np.abs(measures.gradient + J.T @ y), np.abs(measures.gradient) + abs(J).T @ np.abs(y)
        long = (curvatures * travelled > 0) & (slopes > 5 * _NOTICEABLE * travelled * curvatures)
        return bool((long & (slopes > terms / 100)).any())


def lacks_multipliers(program: Program, measures: Measures, terms: Terms) -> bool:
    """Whether the multipliers are far larger than the objective's slopes call for, as they become if none exist."""
    point = measures.point
    multiplier_terms = (terms.columns - np.abs(measures.gradient)).dot(terms.box)
    if program.curved:
        multiplier_terms += program.constraint_hessian(point.x, point.lam).diagonal().dot(1 + point.x**2)
    return bool(multiplier_terms > _HUGE * np.abs(measures.gradient).dot(1 + np.abs(point.x)) > 0)
