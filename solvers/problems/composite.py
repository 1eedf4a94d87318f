"""A Program seen as f(x) + h(x), with f smooth and h simple, and the way back and forth between the two.

h is a sum of weighted absolute values and 2-norms of groups, on a box that one plane may cut, as in a simplex.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, zeros
from solvers.numerics.cones import ProductCone
from solvers.problems.program import Program, Quadratic, Smooth
from solvers.problems.simple_rows import simple_rows


class Proximal(NamedTuple):
    """A point z with a subgradient of h there. ``nu`` times the plane's normal is a part of that subgradient."""

    z: Vector
    subgradient: Vector
    nu: float = 0.0


@dataclass(frozen=True, eq=False)
class _SmoothPart:
    """The Program's objective with the added variables at 0."""

    whole: Smooth
    zeros: Vector

    def value(self, x: Vector) -> float:
        return self.whole.value(np.concatenate([x, self.zeros]))

    def gradient(self, x: Vector) -> Vector:
        return self.whole.gradient(np.concatenate([x, self.zeros]))[: len(x)]

    def hessian(self, x: Vector) -> Matrix:
        return self.whole.hessian(np.concatenate([x, self.zeros]))[: len(x), : len(x)]


class Composite:
    """f and the prox of h, in the user's ``n`` variables. ``start`` is any x of the Program at which f is defined.

    If f is least squares, ``squares`` has its factors.
    """

    def __init__(self, program: Program, start: Vector) -> None:
        rows, added = simple_rows(program), program.linear_added
        assert not isinstance(rows, str), rows
        self._program, self._rows = program, rows
        self.n = n = program.n - added
        self.f: Smooth = _SmoothPart(program.f, np.zeros(added)) if added else program.f
        self.quadratic = isinstance(program.f, Quadratic)
        self.squares = program.quadratic.squares if self.quadratic else None
        costs, kinks, groups = program.f.gradient(start)[n:], rows.kinks, rows.groups
        self._corner = (kinks.intercepts[0] - kinks.intercepts[1]) / (kinks.slopes[1] - kinks.slopes[0])
        self._left, self._right = costs[kinks.t] * kinks.slopes  # h's slopes on the two sides of each corner
        self._weight = costs[groups.t] / rows.e[groups.head] * groups.scale  # of each group's norm

    def smooth_program(self) -> Program:
        """Minimizing f alone."""
        barrier, no_rows = self._program.domain_barrier, (zeros(0, self.n), np.zeros(0))
        if barrier and self._program.linear_added:
            barrier = _SmoothPart(barrier, np.zeros(self._program.linear_added))
        return Program(self.f, *no_rows, *no_rows, ProductCone(0), domain_barrier=barrier)

    def prox(self, v: Vector, step: float | Vector) -> Proximal:
        """z = argmin h(z) + ‖z − v‖²/(2·step). The step may differ by variable, but not within a group."""
        rows, z, steps = self._rows, v.copy(), np.broadcast_to(step, self.n)
        # Soft thresholding: move towards the corner, by the step times the slope at most.
        j = rows.kinks.variable
        z[j] = np.clip(self._corner, v[j] - steps[j] * self._right, v[j] - steps[j] * self._left)
        # The same for the length of each group.
        j, group, centre = rows.groups.variable, rows.groups.group, rows.groups.centre
        if len(j):
            length, cut = self._lengths(v[j] - centre)[group], steps[j] * self._weight[group]
            kept = np.divide(length - cut, length, out=np.zeros_like(cut), where=length > cut)
            z[j] = centre + (v[j] - centre) * kept
        # Projection onto the box, from the point along the plane's normal that lands on the plane.
        nu = self._plane_multiplier(v, steps * rows.normal) if rows.plane >= 0 else 0.0
        z = np.clip(z - nu * steps * rows.normal, rows.lower.value, rows.upper.value)
        return Proximal(z, (v - z) / step, nu)

    def nearest(self, x: Vector) -> Proximal:
        """The nearest point at which h is finite, with no multipliers yet."""
        z, rows = x, self._rows
        if rows.plane >= 0:
            z = x - self._plane_multiplier(x, rows.normal) * rows.normal
        return Proximal(np.clip(z, rows.lower.value, rows.upper.value), np.zeros(self.n))

    def max_per_cone(self, v: Vector) -> Vector:
        """v with the entries of each group replaced by their mean."""
        groups, v = self._rows.groups, v.copy()
        v[groups.variable] = (np.bincount(groups.group, v[groups.variable]) / np.bincount(groups.group))[groups.group]
        return v

    def _lengths(self, members: Vector) -> Vector:
        return np.sqrt(np.bincount(self._rows.groups.group, members**2))

    def _plane_multiplier(self, v: Vector, direction: Vector) -> float:
        """The ν that puts clip(v − ν·direction) on the plane.

        Its height above the plane falls with ν, and is linear between the places where a variable meets a bound.
        """
        rows, j = self._rows, np.flatnonzero(direction)
        v, direction, normal, low, high = v[j], direction[j], rows.normal[j], rows.lower.value[j], rows.upper.value[j]

        def height(nu: float) -> float:
            return float(normal.dot(np.clip(v - nu * direction, low, high)) - self._program.d[rows.plane])

        first, last = np.sort([(v - low) / direction, (v - high) / direction], axis=0)
        places = np.unique(np.concatenate([first, last, [-np.inf, 0.0, np.inf]]))
        k = bisect_left(places, True, 1, len(places) - 1, key=lambda nu: height(nu) <= 0)
        moving = (first <= places[k - 1]) & (places[k] <= last)
        nu, slope = float(np.clip(0.0, places[k - 1], places[k])), normal[moving].dot(direction[moving])
        return nu + height(nu) / slope if slope else nu

    def lowered(self, x: Vector, at: Proximal) -> tuple[Vector, Vector, Vector, Vector]:
        """The Program's x, s, λ and ν. Its r_pri then comes from x − z, and its r_dual is ∇f(x) + the subgradient."""
        program, rows, z = self._program, self._rows, at.z
        kinks, groups = rows.kinks, rows.groups
        t, y = np.empty(program.linear_added), np.zeros(len(program.d))
        s = program.d - rows.a * z[rows.column]
        rest = at.subgradient - at.nu * rows.normal

        j = kinks.variable
        lines = kinks.slopes * z[j] + kinks.intercepts
        t[kinks.t] = lines.max(axis=0)
        s[kinks.rows] = (t[kinks.t] - lines) * rows.e[kinks.rows]
        beside = np.where(z[j] < self._corner, self._left, self._right)
        slope = np.where(z[j] == self._corner, np.clip(rest[j], self._left, self._right), beside)
        y[kinks.rows] = [self._right - slope, slope - self._left] / (np.diff(kinks.slopes, axis=0) * rows.e[kinks.rows])
        rest[j] -= slope

        if len(j := groups.variable):
            s[groups.head] = self._lengths(s[groups.row])
            t[groups.t] = (s[groups.head] - program.d[groups.head]) / rows.e[groups.head]
            y[groups.head] = np.maximum(self._weight, self._lengths(rest[j])) / groups.scale
            y[groups.row] = rest[j] / rows.a[groups.row]

        for bounds, side in ((rows.lower, -1), (rows.upper, 1)):
            j = np.flatnonzero((z == bounds.value) & (side * rest > 0))
            y[bounds.row[j]] = rest[j] / bounds.coefficient[j]
        if rows.plane >= 0:
            y[rows.plane] = at.nu
        flat = s[program.p : program.p + program.cone.orthant]
        np.maximum(flat, 0.0, out=flat)
        return np.concatenate([x, t]), s[program.p :], y[program.p :], y[: program.p]

    def recovered(self, x: Vector, s: Vector, y: Vector) -> Proximal:
        """z and the subgradient, back from ``lowered``. A variable that has no row of its own has z = x."""
        program, rows, n = self._program, self._rows, self.n
        r_pri, own = program.constraints(x) + np.concatenate([np.zeros(program.p), s]), rows.column >= 0
        gaps = np.bincount(rows.column[own], r_pri[own] / rows.a[own], n)
        counts = np.bincount(rows.column[own], minlength=n)
        nu = float(y[rows.plane]) if rows.plane >= 0 else 0.0
        return Proximal(x[:n] - gaps / np.maximum(counts, 1), program.adjoint(x, y)[:n], nu)
