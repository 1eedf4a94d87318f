"""Power cones {(x, y, z): |z| ≤ g, x ≥ 0, y ≥ 0}, where g = x^α·y^(1−α) is a weighted geometric mean, 0 < α < 1.

(u, v, w) is in the dual if (u/α, v/(1 − α), w) is in the cone. The barrier is
−log(g² − z²) − (1 − α)·log x − α·log y. Chares (2009).
"""

from collections.abc import Sequence

import numpy as np

from solvers.numerics.arrays import Array, Vector
from solvers.numerics.cones.nonsymmetric import NonsymmetricCones
from solvers.numerics.roots import increasing_roots


class PowerCones(NonsymmetricCones):
    def __init__(self, exponents: Sequence[float] | Vector) -> None:
        alpha = np.asarray(exponents, dtype=float)
        self._weights = np.array([alpha, 1 - alpha])
        super().__init__(np.array([*np.sqrt(1 + self._weights), 0 * alpha]))

    def inside(self, v: Array) -> Array:
        return _mean(v[:2], self._weights) > np.abs(v[2])

    def nearly_inside(self, v: Array, room: Array) -> Array:
        return _mean(np.where(v[:2] > 0, v[:2] + room[:2], v[:2]), self._weights) + room[2] >= np.abs(v[2])

    def as_primal(self, lam: Array) -> Array:
        return np.array([*lam[:2] / self._weights, lam[2]])

    def entry_sizes(self, v: Vector) -> Vector:
        return self.units_at(v.reshape(-1, 3).T).T.ravel()

    def split(self, v: Array) -> tuple[Array, Array]:
        in_cone, in_polar = self.inside(v), self.inside(self.as_primal(-v))
        p = np.where(in_cone, v, np.maximum(v, 0.0) * np.array([[1.0], [1.0], [0.0]]))
        d = v - p
        sizes = np.abs(v).max(axis=0)
        if (curved := np.flatnonzero(~(in_cone | in_polar) & (np.abs(v[2]) > 1e-100 * sizes))).size:
            parts = _split_at_the_boundary(v[:, curved] / sizes[curved], self._weights[:, curved])
            p[:, curved], d[:, curved] = (part * sizes[curved] for part in parts)
        return p, d

    def bend(self, p: Array, d: Array, n: Array) -> Vector:
        """At an edge, where z = 0, the boundary is flat if the vanishing one of x and y has the smaller exponent."""
        on_curve = self._weights.prod(axis=0) * np.abs(p[2] * d[2]) * (n[0] / p[0] - n[1] / p[1]) ** 2
        vanishing = np.where(p[0] < p[1], *self._weights)
        return np.select([p.all(axis=0), vanishing < 0.5, vanishing > 0.5], [on_curve, 0.0, np.inf], 1.0)

    def logarithms(self, s: Array) -> tuple[Array, Array]:
        g, one = _mean(s[:2], self._weights), np.ones(self.count)
        return np.array([one, one, *self._weights[::-1]]), np.array([g - s[2], g + s[2], s[0], s[1]])

    def hessian_factor(self, s: Array) -> Array:
        (x, y, z), (alpha, beta), g, zero = s, self._weights, _mean(s[:2], self._weights), np.zeros(self.count)
        root = g * np.sqrt(2 * alpha * beta / ((g - z) * (g + z)))
        return np.array(
            [
                np.array([alpha * g / x, beta * g / y, zero - 1]) / (g - z),
                np.array([alpha * g / x, beta * g / y, zero + 1]) / (g + z),
                [np.sqrt(beta) / x, zero, zero],
                [zero, np.sqrt(alpha) / y, zero],
                [root / x, -root / y, zero],
            ]
        )

    def units_at(self, s: Array) -> Array:
        return np.array([*s[:2], _mean(s[:2], self._weights)])

    def shadow(self, lam: Array) -> Array:
        """All three entries follow from j = (g² − z²)/(2z²), which solves one equation."""
        weights, gains = self._weights, 1 + 1 / self._weights
        mean = _mean(lam[:2] / weights, weights)
        room = np.log(mean / np.maximum(np.abs(lam[2]), 1e-18 * mean))

        def equation(log_j: Vector) -> tuple[Vector, Vector]:
            j = np.exp(log_j)
            left = (weights * np.log1p(gains * j)).sum(axis=0) - np.log1p(2 * j) / 2
            slope = (weights * gains / (1 + gains * j)).sum(axis=0) - 1 / (1 + 2 * j)
            return np.log(left / room), j * slope / left

        j = np.exp(increasing_roots(equation, np.log(room / 2), 100.0))
        sides = (1 + weights + weights / j) / lam[:2]
        return np.array([*sides, -np.sign(lam[2]) * _mean(sides, weights) / np.sqrt(1 + 2 * j)])


def _mean(sides: Array, weights: Array) -> Vector:
    """NaN if a side is negative."""
    powers = sides**weights
    return powers[0] * powers[1]


def _split_at_the_boundary(v: Array, weights: Array) -> tuple[Array, Array]:
    """The nearest point has |z| = r, and x(r) = (x + √(x² + 4αr(|z| − r)))/2, likewise y(r), with r as their mean.

    Hien (2015). The unknown is the logit of r/|z|, which may be within round-off of 0 or of 1.
    """
    sides, height, positive = v[:2], np.abs(v[2]), v[:2] > 0

    def parts(u: Vector) -> tuple[Vector, Vector, Array, Array]:
        """r and |z| − r; x(r) and y(r); and how far those are beyond x and y."""
        odds = np.exp(u)
        rest = height / (1 + odds)
        product = weights * (odds * rest * rest)
        large = (np.abs(sides) + np.sqrt(sides**2 + 4 * product)) / 2
        small = product / large
        return odds * rest, rest, np.where(positive, large, small), np.where(positive, small, large)

    def equation(u: Vector) -> tuple[Vector, Vector]:
        r, rest, near, beyond = parts(u)
        slope = (rest - (rest - r) * (weights * beyond / (near + beyond)).sum(axis=0)) / height
        return np.log(r) - (weights * np.log(near)).sum(axis=0), slope

    r, rest, near, beyond = parts(increasing_roots(equation, np.zeros(len(height)), 80.0))
    r, rest = np.minimum(r, _mean(near, weights)), np.minimum(rest, _mean(beyond / weights, weights))
    return np.array([*near, np.sign(v[2]) * r]), np.array([*-beyond, np.sign(v[2]) * rest])
