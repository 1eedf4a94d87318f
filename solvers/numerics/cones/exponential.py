"""Exponential cones: the closure of {(x, y, z): y·exp(x/y) ≤ z, y > 0}.

The dual is the closure of {(u, v, w): −u·exp(v/u − 1) ≤ w, u < 0}. The barrier is −log ψ − log y − log z, with
ψ = y·log(z/y) − x.
"""

import numpy as np

from solvers.numerics.arrays import Array, Vector
from solvers.numerics.cones.nonsymmetric import NonsymmetricCones
from solvers.numerics.roots import increasing_roots

_UNIT = (-0.8278383990656786, 0.8051020015847954, 1.290927709856958)
_STEEPEST = 50.0  # beyond this x/y, the boundary is one of its two flat limits to round-off


class ExponentialCones(NonsymmetricCones):
    def __init__(self, count: int) -> None:
        super().__init__(np.outer(_UNIT, np.ones(count)))

    def inside(self, v: Array) -> Array:
        x, y, z = v
        return (y > 0) & (y * np.log(z / y) > x)

    def nearly_inside(self, v: Array, room: Array) -> Array:
        x, y, z = v
        on_face = (y == 0) & (x <= 0) & (z >= 0)
        return on_face | ((y > 0) & (z > 0) & (y * np.log((z + room[2]) / y) + room[0] + room[1] >= x))

    def as_primal(self, lam: Array) -> Array:
        u, v, w = lam
        return np.array([u - v, -u, w])

    def split(self, v: Array) -> tuple[Array, Array]:
        """The parts lie on the rays (ρ, 1, eᵖ) and (1, 1 − ρ, −e⁻ᵖ), for one ρ. Friberg (2023)."""
        x, y, z = v
        in_cone, in_polar = self.inside(v), self.inside(self.as_primal(-v))
        low, high = np.where(x > 0, 1 - y / x, -np.inf), np.where(y > 0, x / y, np.inf)
        flat = ((x <= 0) & (y <= 0)) | (low >= _STEEPEST) | (high <= -_STEEPEST)
        on_face = np.array([np.minimum(x, 0.0), np.where(x < 0, np.maximum(y, 0.0), 0.0), np.maximum(z, 0.0)])
        p = np.where(in_cone, v, np.where(in_polar, 0.0, on_face))
        d = v - p
        # A part on a flat limit must still be in its cone, however little it takes.
        p[2] = np.where(high <= -_STEEPEST, np.maximum(p[2], p[1] * np.exp(high)), p[2])
        d[2] = np.where(low >= _STEEPEST, np.minimum(d[2], -d[0] * np.exp(-low)), d[2])
        if (curved := np.flatnonzero(~(in_cone | in_polar | flat))).size:
            v = v[:, curved]
            rho = _ratio(v, low[curved], high[curved])
            one, power = np.ones(len(rho)), np.exp(rho)
            for part, ray in ((p, np.array([rho, one, power])), (d, np.array([one, 1 - rho, -1 / power]))):
                part[:, curved] = ray * (np.maximum((v * ray).sum(axis=0), 0.0) / (ray * ray).sum(axis=0))
        return p, d

    def bend(self, p: Array, d: Array, n: Array) -> Vector:
        on_curve = d[0] / p[1] * (n[0] - p[0] / p[1] * n[1]) ** 2
        return np.where(p[1] > 0, on_curve, np.where((p[0] < 0) & (p[2] > 0), 0.0, np.inf))

    def logarithms(self, s: Array) -> tuple[Array, Array]:
        x, y, z = s
        return np.ones((3, 1)), np.array([y * np.log(z / y) - x, y, z])

    def hessian_factor(self, s: Array) -> Array:
        x, y, z = s
        log, zero = np.log(z / y), np.zeros(len(x))
        psi = y * log - x
        root = np.sqrt(y / psi)
        return np.array(
            [
                [-1 / psi, (log - 1) / psi, y / z / psi],
                [zero, 1 / y, zero],
                [zero, zero, 1 / z],
                [zero, root / y, -root / z],
            ]
        )

    def units_at(self, s: Array) -> Array:
        return s[[1, 1, 2]]

    def shadow(self, lam: Array) -> Array:
        """ψ = −1/u, and k = ψ/y solves k + log(1 + k) = room, and Newton's method nears it from below."""
        u, v, w = lam
        room = 1 - v / u + np.log(w / -u)
        k = room / 2
        for _ in range(5):
            k -= (k + np.log1p(k) - room) / (1 + 1 / (1 + k))
        y, z = -1 / (u * k), (1 + 1 / k) / w
        return np.array([y * np.log(z / y) + 1 / u, y, z])


def _ratio(v: Array, low: Vector, high: Vector) -> Vector:
    """The ρ with a·eᵖ − b·e⁻ᵖ = q·z, for a = (ρ − 1)x + y, b = x − ρy and q = ρ² − ρ + 1.

    It is often within round-off of ``low``, where a = 0, or of ``high``, where b = 0. So the unknown is the logit of
    its place between them, and the equation is the logarithm of the ratio of its positive and its negative terms.
    """
    x, y, z = v
    first, last = np.maximum(low, -_STEEPEST - 1), np.minimum(high, _STEEPEST + 1)
    width, ends = last - first, np.array([first, last])
    a_ends, b_ends = np.maximum((ends - 1) * x + y, 0.0), np.maximum(x - ends * y, 0.0)
    a_ends[0, low >= first] = b_ends[1, high <= last] = 0.0
    z_above, z_below = np.maximum(z, 0.0), np.maximum(-z, 0.0)

    def equation(u: Vector) -> tuple[Vector, Vector]:
        odds = np.exp(u)
        rest = 1 / (1 + odds)
        share = odds * rest
        rho, a, b = first + width * share, a_ends[0] * rest + a_ends[1] * share, b_ends[0] * rest + b_ends[1] * share
        power, q, dq = np.exp(rho), rho * (rho - 1) + 1, 2 * rho - 1
        plus, minus = a * power + q * z_below, b / power + q * z_above
        slope = ((a + x) * power + dq * z_below) / plus + ((b + y) / power - dq * z_above) / minus
        return np.log(plus / minus), slope * width * share * rest

    room = np.minimum(width / 2, 1.0)
    start = np.minimum(np.maximum(0.0, first + room), last - room)
    u = increasing_roots(equation, np.log((start - first) / (last - start)), 45.0)
    return first + width / (1 + np.exp(-u))
