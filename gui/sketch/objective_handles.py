"""The handles of an objective: a linear one's direction, or a quadratic one's centre and axes."""

import math
from functools import partial

import numpy as np

from gui.drawing.picture import Lines, Shape
from gui.drawing.plane.viewport import Viewport
from gui.drawing.polylines import arrow, joined
from gui.sketch import edits
from gui.sketch.handles import SNAP, Handle, snapped, within
from solvers.errors import InputError
from solvers.numerics.arrays import Array, Vector, dense
from solvers.problems.base import Problem
from solvers.problems.program import Quadratic
from solvers.problems.tidy import tidy

_ARROW = 56  # pixels
_LONG_AXIS = 90  # pixels from the centre to its handles, when their contour is chosen
_SHORTEST_AXIS, _LONGEST_AXIS = 30, 0.45  # in pixels, and as a share of the plot; past these it is chosen anew
_INSET = 9  # pixels from the border
_TURN_TOLERANCE = 0.006  # of the costs' size: a third of a degree, which is well under a step of a full turn
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 73)).view(float).reshape(-1, 2)


def linear_objective(problem: Problem) -> Quadratic | None:
    f = edits.quadratic_objective(problem) if problem.n == 2 else None
    return f if f and f.linear else None


def turned(problem: Problem, angle: float) -> Problem:
    """With its linear objective turned anticlockwise."""
    f = linear_objective(problem)
    assert f
    q = complex(*f.q) * complex(math.cos(angle), math.sin(angle)) or 1
    return edits.with_costs(problem, [tidy(part, _TURN_TOLERANCE * abs(q)) for part in (q.real, q.imag)], f.r)


class ObjectiveHandles:
    """Remembers which contour carries the axes' handles, so that they stay where they were let go."""

    def __init__(self) -> None:
        self._height = 0.0

    def make(self, viewport: Viewport, *, dragging: bool) -> tuple[list[Handle], dict[str, Shape]]:
        """The handles, and the guides that lead to them."""
        problem = viewport.plane.problem
        f = edits.quadratic_objective(problem) if problem.n == 2 else None
        if f is None:
            return [], {}
        if f.linear:
            return _direction(viewport, f)
        curvatures, axes = np.linalg.eigh(problem.sign * dense(f.P))
        if curvatures[0] <= 1e-9 * abs(curvatures[1]):
            return [], {}
        centre = np.linalg.solve(dense(f.P), -f.q)
        constant = tidy(f.value(centre), 1e-4 * abs(f.value(centre)) + 1e-9 * abs(f.r))
        # A centre beyond the view has its handle at the border.
        inset = _INSET * viewport.pixel
        held = np.clip(centre, viewport.box[::2] + inset, viewport.box[1::2] - inset)

        def move(grabbed: Vector, now: Vector) -> Problem:
            return edits.with_quadratic(problem, dense(f.P), snapped(centre + now - grabbed, viewport), constant)

        in_view, help = within(centre, viewport), "Drag to move the objective's centre"
        if not in_view:
            help += ", which is out of view\nZoom out to reach it and its axes"
        handles = [Handle("centre", held[None], "Move the objective", help, move, symbol="d")]
        if not in_view:
            return handles, {}
        unit = axes.T * np.sqrt(2 / curvatures)[:, None]
        lengths = np.hypot(*(unit / viewport.pixel).T)
        fits = _SHORTEST_AXIS < lengths.max() * math.sqrt(self._height) < _LONGEST_AXIS * min(viewport.size)
        if not (dragging or fits):
            self._height = (_LONG_AXIS / lengths.max()) ** 2
        radii = unit * math.sqrt(self._height)
        reshape = partial(self._reshape, viewport, centre, constant)
        for axis, way in ((0, 1), (0, -1), (1, 1), (1, -1)):
            tip, help = centre + way * radii[axis], "Drag to stretch and turn this axis of the objective"
            stretch = partial(reshape, curvatures[1 - axis])
            handles.append(Handle(f"axis {axis} {way}", tip[None], "Reshape the objective", help, stretch, symbol="s"))
        guide = joined([centre + _CIRCLE @ radii, *(centre + np.outer([-1, 1], radius) for radius in radii)])
        return handles, {"axes": Lines(guide, "accent", opacity=0.55)}

    def _reshape(
        self, viewport: Viewport, centre: Vector, constant: float, other: float, grabbed: Vector, now: Vector
    ) -> Problem:
        """The axis ends at the pointer, and the other keeps its length."""
        problem, radius = viewport.plane.problem, now - centre
        pixels = float(np.hypot(*(radius / viewport.pixel)))
        if pixels < 2 * SNAP:
            raise InputError("an axis needs a length")
        own, along = 2 * self._height / (radius @ radius), np.outer(radius, radius) / (radius @ radius)
        P = own * along + other * (np.eye(2) - along)
        halves = np.array([[2.0, 1], [1, 2]])  # the weights as they are written
        tolerance = min(own, other) * min(SNAP / pixels, 0.05)
        P = problem.sign * halves * np.vectorize(tidy)(P / halves, tolerance / 2)
        plain_centre = [tidy(at, size / 100) for at, size in zip(centre, viewport.pixel, strict=True)]
        return edits.with_quadratic(problem, P, plain_centre, constant)


def _direction(viewport: Viewport, f: Quadratic) -> tuple[list[Handle], dict[str, Shape]]:
    """An arrow from the middle of the feasible set, the way that the objective improves."""
    problem, pixel = viewport.plane.problem, viewport.pixel
    corners: Array = np.vstack(viewport.constraints.polygons or [np.reshape(viewport.box, (2, 2)).T])
    tail, size = (corners.min(axis=0) + corners.max(axis=0)) / 2, float(np.hypot(*f.q)) or 1.0
    better = -problem.sign * f.q * pixel if f.q.any() else np.array([1.0, 0])  # across the contours, on the page
    tip = tail + _ARROW * pixel * better / np.hypot(*better)

    def move(grabbed: Vector, now: Vector) -> Problem:
        page = (now - tail) / pixel
        if np.hypot(*page) < 2 * SNAP:
            raise InputError("a direction needs a length")
        q = -problem.sign * page / pixel
        q *= size / np.hypot(*q)
        tolerances = np.hypot(*(q * pixel)) / pixel * min(1.5 / np.hypot(*page), 0.03)
        return edits.with_costs(problem, [tidy(*pair) for pair in zip(q, tolerances, strict=True)], f.r)

    help = "The objective improves this way\nDrag to turn it"
    handle = Handle("direction", tip[None], "Turn the objective", help, move)
    return [handle], {"improving": Lines(arrow(tail, tip, pixel), "accent", 2)}
