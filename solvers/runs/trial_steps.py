"""The steps along which the stopping test looks for a lower value of the Lagrangian. A fall along any is a disproof."""

from collections.abc import Iterator

import numpy as np

from solvers.numerics.arrays import Vector, compact, diagonal, largest, rescaled, zeros
from solvers.numerics.kkt import EqualityKKT
from solvers.problems.program import Program, Smooth
from solvers.runs.measures import Measures

_TRIED_ALONE = 4  # variables, upwards and again downwards. That is all of a classroom problem's, and cheap on any
_NEAR_AN_EDGE = 1e-3  # of the widths. From further off, a step along −r_dual has room to show a fall
_BACK = 1e-6  # of the run's way and of the widths. Curvatures grow as its inverse square, and must leave some digits


def trial_steps(program: Program, measures: Measures, widths: Vector, way: Vector, limit: float) -> Iterator[Vector]:
    """The variables may move by ``widths``, the run has come that ``way``, and a fall above ``limit`` counts."""
    gains = measures.dual * widths
    if not gains.any():
        return
    # Along −r_dual.
    yield -widths * gains / largest(gains)
    # Along each of the variables with the largest residuals of either sign.
    order = np.argsort(gains).tolist()
    for j in dict.fromkeys(order[:_TRIED_ALONE] + order[-_TRIED_ALONE:]):
        step = np.zeros(len(widths))
        step[j] = -np.sign(gains[j]) * widths[j]
        yield step
    # The run's way again, for a narrow valley that falls without end.
    yield way
    # Along a slanted edge of the domain, where every other step leaves the domain or goes uphill.
    barrier = program.domain_barrier
    if not barrier or program.hessian_too_large:
        return
    outwards = barrier.gradient(measures.point.x) * widths
    if 1 / _NEAR_AN_EDGE < largest(outwards) < np.inf:
        back = -_BACK * (way + widths * outwards / largest(outwards))
        if not program.defined_at(measures.point.x + back):  # another edge is as near
            back = -_BACK * way
        yield _along_the_edge(program, barrier, measures, back, limit / widths**2)


def _along_the_edge(program: Program, barrier: Smooth, measures: Measures, back: Vector, damping: Vector) -> Vector:
    """A little way ``back``, then Newton's step with enough of the barrier's curvature to stay inside the domain."""
    z, point = measures.point.x + back, measures.point
    slopes = program.f.gradient(z) + program.adjoint(z, point.y)
    weight = 2 * np.abs(slopes).dot(np.abs(back))
    H = compact(program.hessian(z, np.maximum(point.lam, 0.0)) + weight * barrier.hessian(z) + diagonal(damping))
    units = 1 / np.sqrt(H.diagonal())
    if not np.isfinite(units).all():
        return back
    try:
        system = EqualityKKT(rescaled(H, units, units), zeros(0, program.n))
    except np.linalg.LinAlgError:
        return back
    return back - units * system.solve(units * slopes, np.zeros(0))[0]
