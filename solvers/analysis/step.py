"""What a method saw during one step, as plain data in the user's variables."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.analysis.history import as_the_method_saw, iteration_before, scaling_of, step_before
from solvers.methods.admm import splitting
from solvers.methods.admm.composite import composite_admm
from solvers.methods.admm.settings import AdmmSettings
from solvers.numerics.arrays import Array, Vector
from solvers.numerics.least_squares import least_squares
from solvers.problems.base import Field
from solvers.problems.composite import Composite
from solvers.problems.epigraph import Epigraphs
from solvers.runs.point import Point
from solvers.runs.record import Record
from solvers.runs.scaled import Unscaled

_MOST_TRIALS = 40  # rejected points that are drawn
_MOST_STEPS = 30  # of the least squares behind ADMM's z, which is only drawn


@dataclass(frozen=True, eq=False)
class Merit:
    """The function that a step was minimizing, with the variables that lowering added held at the step's values."""

    name: str
    _function: Callable[[Vector], float]
    _scaling: Unscaled
    _x: Vector

    def __call__(self, x: Vector) -> float:
        """∞ outside its domain."""
        with np.errstate(all="ignore"):
            return float(self._function(self._lifted(x)))

    def on_plane(self, origin: Vector, first: Vector, second: Vector) -> Field:
        """The function of (u, v) at x = origin + u·first + v·second. Each point costs a call, so keep grids coarse."""
        base, added = self._lifted(origin), (0, len(self._x) - len(origin))
        across, up = (self._scaling.direction_from_user(np.pad(way, added)) for way in (first, second))

        def field(u: Array, v: Array) -> Array:
            points = base + np.outer(u, across) + np.outer(v, up)
            with np.errstate(all="ignore"):
                values = np.fromiter(map(self._function, points), float, len(points))
            return np.where(np.isfinite(values), values, np.nan).reshape(np.shape(u))

        return field

    def _lifted(self, x: Vector) -> Vector:
        return self._scaling.from_user(Point(np.concatenate([x, self._x[len(x) :]]))).x


@dataclass(frozen=True, eq=False)
class Inside:
    """The step from ``origin`` to ``end``.

    The search direction runs from the origin to ``aim``, the first point that was tried. ``rejected`` has a row for
    each trial that the line search turned down. ``split`` holds a splitting method's two copies of x, with their
    descriptions.
    """

    origin: Vector
    end: Vector
    aim: Vector
    rejected: Array
    split: tuple[tuple[str, Vector], ...]
    merit: Merit | None


def inside(record: Record, row: int) -> Inside | None:
    """The step that led to a row of the trace. None at the start, and where the vectors were thinned."""
    trace, n = record.trace, record.problem.n
    before = step_before(trace, row)
    if before is None or trace.kept_row(row) != row:
        return None
    point = trace.step(row).point
    origin, end = before.point.x[:n], point.x[:n]
    rejected = origin + np.outer(_overshoots(point), end - origin)
    aim = rejected[0] if len(rejected) else end
    return Inside(origin, end, aim, rejected, _split(record, before.point, point), _merit(record, row, point))


def _overshoots(point: Point) -> Vector:
    """The rejected step lengths, as multiples of the accepted one. Backtracking makes them a geometric sequence."""
    step, count = point.info.get("step", 0.0), int(point.info.get("backtracks", 0))
    if not (step and count):
        return np.zeros(0)
    return (point.info.get("first_step", 1.0) / step) ** np.linspace(1, 1 / count, min(count, _MOST_TRIALS))


def _merit(record: Record, row: int, point: Point) -> Merit | None:
    method, before = record.method, iteration_before(record.trace, row)
    if method.merit is None or before is None or not (scaling := scaling_of(record, row)):
        return None
    function = method.merit(
        scaling.program, as_the_method_saw(scaling, before.point), as_the_method_saw(scaling, point)
    )
    return Merit(method.merit_name, function, scaling, point.x)


def _split(record: Record, before: Point, point: Point) -> tuple[tuple[str, Vector], ...]:
    settings, program, n = record.settings, record.problem.program, record.problem.n
    if not isinstance(settings, AdmmSettings) or not program.m + program.p:
        return ()
    if program.regression:
        z = Epigraphs(program.regression).split(point.s, point.x[:n])[0]
        return ("x, linear solve", point.x[:n]), ("z, prox", z)
    if splitting(program) is composite_admm:
        z = Composite(program, point.x).recovered(point.x, point.s, point.y).z
        return ("x, smooth part", point.x[:n]), ("z, prox", z)
    if not program.conic:
        return ()
    solved = before.x + (point.x - before.x) / settings.relaxation
    # The slacks stand for the nearest x at which the equalities, and the rows that the projection moved, hold.
    moved = np.flatnonzero(np.concatenate([np.ones(program.p), program.cone.max_per_cone(np.abs(point.lam))]))
    C, r_pri = program.C[moved], program.residuals(point.x, point.s, point.y)[0][moved]
    shift = least_squares(C, r_pri, most_steps=_MOST_STEPS)
    return ("x, linear solve", solved[:n]), ("z, projection", (point.x - shift)[:n])
