"""The plane that trajectories are drawn on, and the part of it that is in view."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gui.drawing.landscape import feasible_set
from gui.drawing.quantities import Quantity, component
from gui.drawing.series import series
from gui.state.optimum import Optimum
from gui.state.view import Box, View
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem, Section
from solvers.runs.record import Record

_REACH = 6  # how many times the size of the scene a path may stray before it is left to run off the plot


@dataclass(frozen=True, eq=False)
class Plane:
    """x = origin + u·first + v·second, with orthonormal directions. ``coordinates`` read u and v from a run."""

    problem: Problem
    origin: Vector
    first: Vector
    second: Vector
    coordinates: tuple[Quantity, Quantity]

    def project(self, x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return np.array([(x - self.origin) @ self.first, (x - self.origin) @ self.second])

    @cached_property
    def section(self) -> Section | None:
        """The objective and constraints, when the plane is the whole space."""
        return self.problem.section(self.origin, self.first, self.second) if self.problem.n == 2 else None


def shows_plane(problem: Problem, view: View) -> bool:
    """Whether the trajectory is a path across a plane, rather than each variable against the iteration."""
    return problem.n >= 2 and (view.trajectory == "pair" or (view.trajectory == "auto" and problem.n == 2))


def chosen_pair(problem: Problem, view: View) -> tuple[int, int]:
    return view.pair if max(view.pair) < problem.n and view.pair[0] != view.pair[1] else (0, 1)


def plane_of(problem: Problem, view: View) -> Plane:
    i, j = chosen_pair(problem, view)
    origin, first, second = np.zeros((3, problem.n))
    first[i] = second[j] = 1
    names = problem.variables
    return Plane(problem, origin, first, second, (component(i, names[i]), component(j, names[j])))


def landmarks(plane: Plane, optimum: Optimum | None) -> Array:
    """Points that should be in view before any run: the start, the optimum, and a feasible set that is bounded."""
    points = np.array([plane.project(x) for x in (plane.problem.start, *([optimum.x] if optimum else []))])
    if plane.section:
        centre, radius = points.mean(axis=0), _REACH * max(np.ptp(points, axis=0).max(), 1.0)
        around = (centre[0] - radius, centre[0] + radius, centre[1] - radius, centre[1] + radius)
        for polygon in feasible_set(plane.section, around) or ():
            if np.abs(polygon - centre).max() < 0.99 * radius:
                points = np.vstack([points, polygon.min(axis=0), polygon.max(axis=0)])
    return points


def framing(plane: Plane, anchors: Array, records: Sequence[Record], view: View) -> Box:
    """A box around the landmarks and the paths, which grows in jumps."""
    low, high = anchors.min(axis=0), anchors.max(axis=0)
    size = float((high - low).max())
    if size <= 1e-6 * (1 + np.abs(high).max()):
        size = max(2.0, float(np.abs(high).max()))
        low, high = low - size / 2, high + size / 2
    # Two of many variables may happen to start beside their optimum, which then says little about the scale.
    reach = size * (_REACH if plane.problem.n == 2 else 20 * _REACH)
    box = []
    for axis, quantity in enumerate(plane.coordinates):
        paths = [series(record, quantity, view) for record in records]
        own = max(high[axis] - low[axis], size / 50)
        lower, upper = low[axis] - own / 8, high[axis] + own / 8
        below = min(max(lower - min((path.low for path in paths), default=lower), 0), reach)
        above = min(max(max((path.high for path in paths), default=upper) - upper, 0), reach)
        box += [float(lower - _jump(below, own / 4)), float(upper + _jump(above, own / 4))]
    return box[0], box[1], box[2], box[3]


def _jump(excess: float, unit: float) -> float:
    return unit * 1.5 ** math.ceil(math.log(max(1.1 * excess / unit, 1), 1.5)) if excess > 0 else 0.0


def fitted(box: Box, aspect: float, most_stretch: float = 5.0) -> Box:
    """The box widened to a plot's width over height, so that circles are round, unless that would flatten it."""
    left, right, bottom, top = box
    stretch = aspect * (top - bottom) / (right - left)
    if not 1 / most_stretch <= stretch <= most_stretch:
        return box
    wider, taller = (right - left) * max(stretch - 1, 0) / 2, (top - bottom) * max(1 / stretch - 1, 0) / 2
    return left - wider, right + wider, bottom - taller, top + taller


def drawn_in(points: Array, box: Box) -> Array:
    """Points with those far outside the box moved towards it along their direction, to where they can be painted."""
    centre, size = np.array([box[0] + box[1], box[2] + box[3]]) / 2, np.array([box[1] - box[0], box[3] - box[2]])
    with np.errstate(all="ignore"):
        excess = np.abs((points - centre) / (1000 * size)).max(axis=1, keepdims=True)
        return np.where(excess <= 1, points, centre + (points - centre) / excess)
