"""The plane that trajectories are drawn on, and the part of it that is in view."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.plane.contour_geometry import feasible_set, meeting_points
from gui.drawing.quantities import Quantity, component, kept_iterates
from gui.drawing.series import series
from gui.state.run_ranges import setting_range
from gui.state.view_options import Box, View
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems.base import Problem, Section
from solvers.runs.record import Record

REACH = 6  # the view widens for a path by up to this many times the key points' spread; beyond that it is cut off
_FEW_LINES = 12
FLAT = 5.0  # a box with one side this many times the other is stretched, to be seen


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
    def section(self) -> Section:
        return self.problem.section(self.origin, self.first, self.second)


class Graph(Plane):
    """For one variable: x across, and the objective up."""

    def project(self, x: Vector) -> Vector:
        return np.array([x[0], self.heights(x[:1])[0]])

    def heights(self, places: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return self.section.objective(places, 0 * places) + 0 * places


def chosen_pair(problem: Problem, view: View) -> tuple[int, int]:
    return view.pair if problem.n > 2 and max(view.pair) < problem.n and view.pair[0] != view.pair[1] else (0, 1)


def plane_of(problem: Problem, view: View, through: Vector | None = None) -> Plane:
    """The plane of the chosen pair. The other variables are held at their values in ``through``, or else at 0."""
    names = problem.variables
    origin, first, second = np.zeros((3, problem.n))
    if problem.n == 1:
        return Graph(problem, origin, first + 1, second, (component(0, names[0]), _HEIGHT))
    i, j = chosen_pair(problem, view)
    if through is not None:
        origin[:] = through
    origin[[i, j]], first[i], second[j] = 0, 1, 1
    return Plane(problem, origin, first, second, (component(i, names[i]), component(j, names[j])))


def _read_heights(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    rows, block = kept_iterates(record, first)
    graph = plane_of(record.problem, View())
    assert isinstance(graph, Graph)
    # Outside the domain there is no height, but both coordinates must keep the same rows.
    return rows, np.nan_to_num(graph.heights(block.ravel()), nan=np.inf)


_HEIGHT = Quantity("f(x)", "objective f", _read_heights, "linear")


def key_points(plane: Plane, optimum: Optimum | None) -> Array:
    """Points that should be in view before any run: the start, the optimum, and a feasible set that is bounded."""
    points = np.array([plane.project(x) for x in (plane.problem.start, *([optimum.x] if optimum else []))])
    points = np.nan_to_num(points, posinf=0, neginf=0)
    if isinstance(plane, Graph):  # only its horizontal extent is framed, and that on both sides of the optimum
        points = np.vstack([points, points[-1] + (points[-1] - points[0]) / 2]) * [1, 0]
    if plane.problem.n <= 2:
        centre, radius = points.mean(axis=0), REACH * max(np.ptp(points, axis=0).max(), 1.0)
        around = (centre[0] - radius, centre[0] + radius, centre[1] - radius, centre[1] + radius)
        polygons = feasible_set(plane.section, around)
        if polygons == [] and plane.problem.n == 2 and len(plane.section.halfplanes) <= _FEW_LINES:
            corners = meeting_points(plane.section.halfplanes)  # between which the contradiction lies
            points = np.vstack([points, corners[np.abs(corners - centre).max(axis=1) < radius]])
        for polygon in polygons or ():
            if isinstance(plane, Graph):
                ends = [u for u in (polygon[:, 0].min(), polygon[:, 0].max()) if abs(u - centre[0]) < 0.99 * radius]
                points = np.vstack([points, *([u, points[0, 1]] for u in ends)])
            elif np.abs(polygon - centre).max() < 0.99 * radius:
                points = np.vstack([points, polygon.min(axis=0), polygon.max(axis=0)])
    return points


def auto_range(plane: Plane, points: Array, records: Sequence[Record], view: View) -> Box:
    # Two of many variables may happen to start beside their optimum, which then says little about the scale.
    reach = REACH if plane.problem.n <= 2 else 20 * REACH
    (left, bottom), (right, top) = (
        ends.tolist() for ends in ranges_around(points, plane.coordinates, records, view, reach)
    )
    if isinstance(plane, Graph):
        bottom, top = _heights_within(plane, left, right)
    return left, right, bottom, top


def ranges_around(
    points: Array,
    coordinates: Sequence[Quantity],
    records: Sequence[Record],
    view: View,
    reach: float,
    margin: float = 0.125,
) -> tuple[Vector, Vector]:
    """The lower and upper ends of a box around the key points, with a ``margin`` that is a share of each side.

    It grows for the paths in jumps, by up to ``reach`` times the points' spread.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    size = float((high - low).max())
    if size <= 1e-6 * (1 + np.abs(high).max()):
        size = max(2.0, float(np.abs(high).max()))
        low, high = low - size / 2, high + size / 2
    for axis, quantity in enumerate(coordinates):
        paths = [series(record, quantity, view) for record in setting_range(records)]
        own = max(high[axis] - low[axis], size / 50)
        lower, upper = low[axis] - own * margin, high[axis] + own * margin
        below = min(max(lower - min((path.low for path in paths), default=lower), 0), reach * size)
        above = min(max(max((path.high for path in paths), default=upper) - upper, 0), reach * size)
        low[axis], high[axis] = lower - _jump(below, own * 2 * margin), upper + _jump(above, own * 2 * margin)
    return low, high


def _heights_within(graph: Graph, left: float, right: float) -> tuple[float, float]:
    """Room for the graph and the start, but not for the whole of a pole or an exponential."""
    heights = graph.problem.sign * graph.heights(np.append(np.linspace(left, right, 101), graph.problem.start))
    heights = heights[np.abs(heights) < 1e100]
    if not len(heights):
        return -1.0, 1.0
    low, high = heights.min(), max(np.quantile(heights, 0.92), heights[-1])
    margin = (high - low) / 8 if high - low > 1e-9 * abs(high) + 1e-100 else max(1.0, abs(high) / 8)
    bottom, top = sorted(graph.problem.sign * np.array([low - margin, high + margin]))
    return float(bottom), float(top)


def _jump(excess: float, unit: float) -> float:
    return unit * 1.5 ** math.ceil(math.log(max(1.1 * excess / unit, 1), 1.5)) if excess > 0 else 0.0


def stretch_of(box: Box, aspect: float) -> float:
    """How many times longer a unit is across than up, when the box fills a plot with that width over height."""
    return aspect * (box[3] - box[2]) / (box[1] - box[0])


def equal_axes(problem: Problem, view: View, box: Box, aspect: float) -> bool:
    """A flat feasible set is stretched to fill the plot. With no constraints, the contours' true shape matters more."""
    if view.aspect != "auto":
        return view.aspect == "equal"
    if problem.n == 2 and not sum(problem.constraint_counts) and not view.box:
        return True
    return any(1 / FLAT <= stretch_of(box, shape) <= FLAT for shape in (1.0, aspect))


def fitted(box: Box, aspect: float) -> Box:
    """The box widened to a plot's width over height, so that circles are round."""
    left, right, bottom, top = box
    stretch = stretch_of(box, aspect)
    wider, taller = (right - left) * max(stretch - 1, 0) / 2, (top - bottom) * max(1 / stretch - 1, 0) / 2
    return left - wider, right + wider, bottom - taller, top + taller


def clamped(points: Array, box: Box) -> Array:
    """Points with those far outside the box moved towards it along their direction, to where they can be painted."""
    if np.abs(points - box[::2]).max(initial=0) < 999 * min(box[1] - box[0], box[3] - box[2]):
        return points
    centre, size = np.array([box[0] + box[1], box[2] + box[3]]) / 2, np.array([box[1] - box[0], box[3] - box[2]])
    with np.errstate(all="ignore"):
        excess = np.abs((points - centre) / (1000 * size)).max(axis=1, keepdims=True)
        return np.where(excess <= 1, points, centre + (points - centre) / excess)
