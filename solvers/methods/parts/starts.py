"""Where the methods begin."""

from collections.abc import Mapping

import numpy as np

from solvers.numerics.arrays import Vector, zeros
from solvers.numerics.cones import ProductCone
from solvers.numerics.kkt import EqualityKKT
from solvers.numerics.schur import System
from solvers.problems.program import Program
from solvers.runs.point import Point

_FAR_WORSE = 1e10  # on an exponential, Newton's method takes over twenty steps to undo this factor
_MARGIN = 1e-2  # keeps a start inside even if all of s or λ is 0, in a problem of unit size


def first_point(program: Program, start: Point, info: Mapping[str, float] | None = None) -> Point:
    """For methods that may leave the cone's interior: no multipliers yet, and the slacks nearest to −g(x)."""
    if start.warm:
        return Point(start.x, start.s, start.lam, start.nu, info or start.info)
    s = program.cone.project(-program.g(start.x))
    return Point(start.x, s, np.zeros(program.m), np.zeros(program.p), info or {})


def interior_start(program: Program, start: Point, kkt: System) -> Point:
    """The user's point if g < 0 there, else G⁺(h − 1) if g < 0 there, else a start with free slacks."""
    cone = program.cone
    if continued(program, start):
        return start
    x = start.x if cone.contains(-program.g(start.x)) else _a_unit_inside(program)
    s = -program.g(x)
    if cone.contains(s) and (program.conic or _not_far_worse(program, x, start.x)):
        return Point(x, s, cone.inverse(s), np.zeros(program.p))
    if program.conic:
        return least_squares_start(program, kkt)
    return Point(start.x, *pushed_inside(cone, -program.g(start.x), cone.unit), np.zeros(program.p))


def _not_far_worse(program: Program, x: Vector, start: Vector) -> bool:
    """A smooth objective may be undefined at a point that was chosen without it, or close to overflow."""
    return program.defined_at(x) and program.f.value(x) < _FAR_WORSE * (1 + abs(program.f.value(start)))


def _a_unit_inside(program: Program) -> Vector:
    """G⁺(h − 1), where the system's regularization picks the solution of least norm."""
    kkt = EqualityKKT(zeros(program.n, program.n), program.G, dual_regularization=1.0)
    return kkt.solve(np.zeros(program.n), program.h - program.cone.unit[len(program.curved) :])[0]


def least_squares_start(program: Program, kkt: System, near: bool = False) -> Point:
    """Minimize f + ½‖s‖² subject to Ax = b and Gx + s = h, then push s and λ well inside. Mehrotra (1992).

    A ``near`` start stays closer to that minimum and is less central, which suits a method with centrality correctors.
    """
    f, p, cone = program.quadratic, program.p, program.cone
    kkt.factor(cone.diagonal_weights(1.0))
    if f.linear:  # then the primal and the dual each have a least-squares problem of their own
        x, y = kkt.solve(np.zeros(program.n), program.d, np.inf)
        s, y = -y[p:], kkt.solve(-f.q, np.zeros(len(y)), np.inf)[1]
    else:
        x, y = kkt.solve(-f.q, program.d, None if not cone.size else np.inf)
        s = -y[p:]
    return Point(x, *(projected_inside if near else pushed_inside)(cone, s, y[p:]), y[:p])


def pushed_inside(cone: ProductCone, s: Vector, lam: Vector) -> tuple[Vector, Vector]:
    """s and λ moved along the cone's axis until they are inside, and no product sᵢλᵢ is far below the others."""
    if not cone.size:
        return s, lam
    margins = (s, cone.margin(s)), (lam, cone.dual.margin(lam))
    s, lam = (v + max(-1.5 * margin, 0.0) * cone.unit + _MARGIN * cone.unit for v, margin in margins)
    return _balanced(cone, s, lam, 0.5)


def projected_inside(cone: ProductCone, s: Vector, lam: Vector) -> tuple[Vector, Vector]:
    """s and λ projected onto the cone and moved a little way in. One outlier does not move all the other entries."""
    s, lam = (K.project(v) + (0.3 * np.abs(v).mean() + _MARGIN) * cone.unit for K, v in ((cone, s), (cone.dual, lam)))
    return _balanced(cone, s, lam, 0.2)


def _balanced(cone: ProductCone, s: Vector, lam: Vector, share: float) -> tuple[Vector, Vector]:
    """Both moved along the axis, each by as much as would add that share to the gap."""
    gap = share * s.dot(lam)
    return s + gap / lam.dot(cone.unit) * cone.unit, lam + gap / s.dot(cone.unit) * cone.unit


def continued(program: Program, start: Point) -> bool:
    """Whether the start comes from an earlier run, with s and λ inside the cone."""
    return start.warm and program.cone.contains(start.s) and program.cone.dual.contains(start.lam)
