"""The box that is in view."""

from collections.abc import Sequence

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.plane.landmarks import start_and_optimum
from gui.drawing.plane.ranges import FLAT, REACH, SLICE_REACH, ranges_around
from gui.drawing.space.camera import Cuboid, cuboid_of
from gui.drawing.space.feasible_body import feasible_body
from gui.drawing.space.level_surface import Objective
from gui.drawing.space.rays import COARSE
from gui.drawing.space.subspace import Subspace
from gui.state.view_options import View
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem
from solvers.runs.record import Record

_THINNEST = 0.45  # side of the box, as a share of its longest
_AROUND_OPTIMUM = 0.45  # the room on each side of it, over its distance from the start
_CORNER_REACH = 2.5  # how far an unbounded set's corners may be to be framed, over the key points' spread
_PATH_REACH = 1.5  # the same for a path
_MARGIN = 0.08  # of each side


def landmarks(space: Subspace, optimum: Optimum | None) -> Array:
    points = np.array([space.project(x) for x in start_and_optimum(space.problem, optimum)])
    return np.nan_to_num(points, posinf=0, neginf=0)


def key_points(space: Subspace, optimum: Optimum | None) -> Array:
    """The start, the optimum, and with three variables the feasible set, or if it is unbounded its near corners."""
    points = landmarks(space, optimum)
    centre, spread = points.mean(axis=0), float(np.ptp(points, axis=0).max())
    surroundings = points[-1] + _AROUND_OPTIMUM * spread * np.array([[-1], [1]])
    if space.problem.n > 3 or not sum(space.problem.constraint_counts):
        return np.vstack([points, surroundings])
    if spread <= 1e-6 * (1 + np.abs(centre).max()):
        spread = max(1.0, np.abs(centre).max())
    radius = 2 * REACH * spread
    around = cuboid_of(centre - radius, centre + radius, np.ones(3))
    body = feasible_body(space.in_scene(around), around.half, COARSE)
    found = around.from_scene(body.points())
    if not len(found) or np.abs(found - centre).max() > 0.99 * radius:
        corners = around.from_scene(np.vstack([np.zeros((0, 3)), *(face.corners for face in body.faces)]))
        found = np.vstack([surroundings, corners[np.abs(corners - centre).max(axis=1) < _CORNER_REACH * spread]])
    elif optimum and not Objective(space.in_scene(around), around.half).linear:  # room for its level surface
        found = np.vstack([found, surroundings])
    return np.vstack([points, found])


def auto_cuboid(space: Subspace, points: Array, records: Sequence[Record], view: View) -> Cuboid:
    """Around the key points and the paths. As on the plane, a unit is as long on each axis unless the box is flat."""
    problem = space.problem
    reach = _PATH_REACH if problem.n == 3 else SLICE_REACH
    low, high = ranges_around(points, space.coordinates, records, view, reach, _MARGIN)
    sides = high - low
    if _is_stretched(problem, sides, view):
        return cuboid_of(low, high, np.ones(3))
    spare = np.maximum(_THINNEST * sides.max() - sides, 0)
    return cuboid_of(low - spare / 2, high + spare / 2, sides + spare)


def _is_stretched(problem: Problem, sides: Vector, view: View) -> bool:
    if view.aspect != "auto":
        return view.aspect == "fill"
    inequalities, equalities = problem.constraint_counts
    shortest, middle, longest = np.sort(sides)
    compared = middle if equalities else shortest  # on an equality's plane, one short side is to be expected
    return inequalities > 0 and bool(longest > 2 * FLAT * compared)
