"""From the user's x to a whole point of the Program, with estimates for the multipliers that the user did not give.

The estimate minimizes ‖r_dual‖² + Σ (sᵢλᵢ/L)² over λ ≥ 0 and ν, where L is a length of the problem. At an optimum both
terms vanish. It is Dikin's (1967) estimate with the signs enforced, and on a second-order cone the weight sᵢ² is the
inverse Hessian of the barrier. The stopping test checks it like any other, so a poor estimate can't make a point pass.
"""

import numpy as np

from solvers.numerics.arrays import Array, Matrix, Vector, diagonal, largest, rescaled
from solvers.numerics.kkt import KKT
from solvers.runs.point import Point
from solvers.user_methods.stated import Stated

ESTIMATED = "estimated_multipliers"  # reported, as 1, by a point that has any
_NEAR, _FAR = 1e-7, 1e6  # in units of L: the least slack, and the slack that keeps a multiplier at 0
_BLOCK_ROUNDS, _MOST_ROUNDS = 4, 30  # at first every wrong sign is mended at once; that can cycle, so then one a round
_WRONG_SIGN = 1e-12  # beside r_dual, which is scaled to 1; less is round-off


class Points:
    """The points of one run. Which multipliers were 0 at the last one is the first guess for the next."""

    def __init__(self, stated: Stated) -> None:
        self._stated, self._program, self._cone = stated, stated.program, stated.program.cone
        self._zero = np.zeros(self._cone.count, dtype=bool)
        self._system: tuple[KKT, Matrix, Vector] | None = None
        self._first: Vector | None = None
        self._travelled = 0.0

    def at(self, x: Vector, lam: Vector | None = None, nu: Vector | None = None) -> Point | None:
        """``lam`` goes with the stated inequalities; a negative entry counts as 0. None outside a function's domain."""
        program, cone, p = self._program, self._cone, self._program.p
        x = self._stated.lifted(x)
        if not program.defined_at(x):
            return None
        if program.m + p == 0:
            return Point(x)
        s, y = cone.project(-program.g(x)), np.zeros(p + program.m)
        given = (self._stated.owners >= 0) & (lam is not None)
        if lam is not None and given.any():
            y[p:] = self._lowered(s, np.maximum(lam, 0.0), given)
        if nu is not None:
            y[:p] = nu
        if not given.all() or (p and nu is None):
            y += self._estimate(x, s, program.f.gradient(x) + program.adjoint(x, y), given, nu is not None)
            return Point(x, s, y[p:], y[:p], {ESTIMATED: 1.0})
        return Point(x, s, y[p:], y[:p])

    def _lowered(self, s: Vector, lam: Vector, given: Array) -> Vector:
        """Each stated multiplier on the rows that stand for its inequality, in the shares that a barrier would give."""
        cone = self._cone
        shares = cone.barrier_dual(s + (1e-12 * cone.max_per_cone(np.abs(s)) + 1e-30) * cone.unit) * cone.spread(given)
        totals = self._stated.multipliers(shares)
        factors = np.divide(lam, totals, out=np.zeros(len(lam)), where=totals > 0)
        return shares * cone.spread(factors[self._stated.owners])

    def _estimate(self, x: Vector, s: Vector, r_dual: Vector, given: Array, nu_given: bool) -> Vector:
        """Least squares, again and again: a multiplier that comes out negative is held at 0 until it would help."""
        cone, p, size = self._cone, self._program.p, largest(r_dual)
        if not 0 < size < np.inf:
            return np.zeros(p + cone.size)
        kkt, J, rows = self._normalized(x)
        s, r_dual = s * rows[p:] / self._length(x, s * rows[p:]), r_dual / size
        best, least = np.zeros(len(rows)), r_dual.dot(r_dual)
        normals = cone.inverse(s + _NEAR * cone.unit)  # the direction in which each cone's λ should lie
        normals /= cone.spread(self._per_cone(cone.unit * normals))
        for count in range(_MOST_ROUNDS):
            held = self._zero | given
            inside = s + cone.spread(np.where(held, _FAR, _NEAR)) * cone.unit
            kkt.factor(cone.scaling(inside, cone.inverse(inside)).squared, _FAR**2 if nu_given else 0.0)
            y = kkt.solve(-r_dual, np.zeros(len(rows)))[1]
            signed = self._per_cone(normals * y[p:])
            nu = np.zeros(p) if nu_given else y[:p]
            y = np.concatenate([nu, cone.project(y[p:]) * cone.spread(~held)])
            left, gaps = r_dual + J.T @ y, self._per_cone(s * y[p:])
            if (misfit := left.dot(left) + gaps.dot(gaps)) < least:
                best, least = y, misfit
            wrong = np.where(held, signed * _FAR**2, -signed)
            wrong[given] = 0.0
            if not wrong.max(initial=0.0) > _WRONG_SIGN:
                break
            if count < _BLOCK_ROUNDS:
                self._zero ^= wrong > _WRONG_SIGN
            else:
                self._zero ^= wrong == wrong.max()
        return size * rows * best

    def _per_cone(self, v: Vector) -> Vector:
        return np.bincount(self._cone.owner, v, self._cone.count)

    def _normalized(self, x: Vector) -> tuple[KKT, Matrix, Vector]:
        """The system for the Jacobian with rows of unit size, in which a slack is a distance; and the rows' factors."""
        if self._system is None or self._program.curved:
            J, p, ones = self._program.jacobian(x), self._program.p, np.ones(len(x))
            sizes = abs(J) @ ones
            sizes[p:] = self._cone.max_per_cone(sizes[p:])
            rows = 1 / np.where(sizes > 1e-100, sizes, 1.0)
            J = rescaled(J, rows, ones)
            self._system = KKT(diagonal(ones), J, self._cone), J, rows
        return self._system

    def _length(self, x: Vector, distances: Vector) -> float:
        """How far the run has come, or if that is less, the distance to a typical constraint."""
        self._first = x if self._first is None else self._first
        self._travelled = max(self._travelled, largest(x - self._first))
        ordered = np.sort(np.abs(distances))
        length = max(self._travelled, float(ordered[(len(ordered) - 1) // 2]) if len(ordered) else 0.0)
        if length > 1e-12 * largest(x):  # or else it is round-off
            return length
        return largest(x) or 1.0
