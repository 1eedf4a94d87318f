"""The part of the plane that is in view, until the user zooms."""

import math
from collections.abc import Sequence

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.boxes import stretch_of
from gui.drawing.plane.constraint_geometry import feasible_set, meeting_points
from gui.drawing.plane.landmarks import start_and_optimum
from gui.drawing.plane.projection import Graph, Plane
from gui.drawing.quantities import Quantity
from gui.drawing.series import series
from gui.state.run_ranges import setting_range
from gui.state.view_options import Box, View
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem
from solvers.runs.record import Record

REACH = 6  # the view widens for a path by up to this many times the key points' spread; beyond that it is cut off
# A few of many variables may happen to start beside their optimum, which then says little about the scale.
SLICE_REACH = 20 * REACH
FLAT = 5.0  # a box with one side this many times the other is stretched, to be seen
NOTICEABLE_STRETCH = 1.5  # from which on the caption says that the axes' scales differ
_FEW_LINES = 12  # whose meeting points are framed, if they contradict one another
_JUMP = 1.5  # the factor by which the room for a path grows, so that the view seldom moves
_GRAPH_SHOWN = 0.92  # the share of a graph's width whose heights are in view


def key_points(plane: Plane, optimum: Optimum | None) -> Array:
    """Points that should be in view before any run: the start, the optimum, and a feasible set that is bounded."""
    points = np.array([plane.project(x) for x in start_and_optimum(plane.problem, optimum)])
    points = np.nan_to_num(points, posinf=0, neginf=0)
    if plane.problem.n > 2:
        return points
    if isinstance(plane, Graph):  # only its horizontal extent is framed, and that on both sides of the optimum
        points = np.vstack([points, points[-1] + (points[-1] - points[0]) / 2]) * [1, 0]
    centre, radius = points.mean(axis=0), REACH * max(np.ptp(points, axis=0).max(), 1.0)
    around = (centre[0] - radius, centre[0] + radius, centre[1] - radius, centre[1] + radius)
    polygons = feasible_set(plane.section, around)
    if polygons == [] and plane.problem.n == 2 and len(plane.section.halfplanes) <= _FEW_LINES:
        corners = meeting_points(plane.section.halfplanes)  # between which the contradiction lies
        points = np.vstack([points, corners[np.abs(corners - centre).max(axis=1) < radius]])
    inner = 0.99 * radius  # a corner that is farther out is the box's, and not the set's own
    for polygon in polygons or ():
        if isinstance(plane, Graph):
            ends = [u for u in (polygon[:, 0].min(), polygon[:, 0].max()) if abs(u - centre[0]) < inner]
            points = np.vstack([points, *([u, points[0, 1]] for u in ends)])
        elif np.abs(polygon - centre).max() < inner:
            points = np.vstack([points, polygon.min(axis=0), polygon.max(axis=0)])
    return points


def auto_range(plane: Plane, points: Array, records: Sequence[Record], view: View) -> Box:
    low, high = ranges_around(points, plane.coordinates, records, view, REACH if plane.problem.n <= 2 else SLICE_REACH)
    (left, bottom), (right, top) = low.tolist(), high.tolist()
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
    low, high = heights.min(), max(np.quantile(heights, _GRAPH_SHOWN), heights[-1])
    margin = (high - low) / 8 if high - low > 1e-9 * abs(high) + 1e-100 else max(1.0, abs(high) / 8)
    bottom, top = sorted(graph.problem.sign * np.array([low - margin, high + margin]))
    return float(bottom), float(top)


def _jump(excess: float, unit: float) -> float:
    """The room for an excess and a tenth more, rounded up to the unit times a power of the jump."""
    if not excess > 0:
        return 0.0
    return unit * _JUMP ** math.ceil(math.log(max(1.1 * excess / unit, 1), _JUMP))


def equal_axes(problem: Problem, view: View, box: Box, aspect: float) -> bool:
    """A flat feasible set is stretched to fill the plot. With no constraints, the contours' true shape matters more."""
    if view.aspect != "auto":
        return view.aspect == "equal"
    if problem.n == 2 and not sum(problem.constraint_counts) and not view.box:
        return True
    return any(1 / FLAT <= stretch_of(box, shape) <= FLAT for shape in (1.0, aspect))
