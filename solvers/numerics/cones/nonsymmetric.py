"""What the exponential and power cones share. Each takes three rows, and is not its own dual.

Their formulas take points as arrays of shape (3, count), which unpack as x, y, z.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from solvers.numerics.arrays import TINY, Array, Vector
from solvers.numerics.cones.interface import FREE, LEAST_SHARE, NEARLY_FREE, Weights

# The range of a bisection, and its halvings: a margin is wanted to the last digit, and a step only to three.
_MARGIN_SEARCH, _STEP_SEARCH = (1e-20, 1e2, 54), (1e-20, 1e6, 18)
_CENTRAL = 1e-8  # nearer than this to the central path, the second secant condition is all round-off


class _ThreeRowSet(ABC):
    """A boundary has no closed form here, so it is found by bisection."""

    unit: Vector

    @abstractmethod
    def inside(self, v: Array) -> Array:
        """For each cone, whether its point is strictly inside."""

    @abstractmethod
    def nearly_inside(self, v: Array, room: Array) -> Array:
        """For each cone, whether some point within the room is in it. Entries that may be 0 are 0."""

    def nearly_contains(self, v: Vector, room: Vector) -> bool:
        with np.errstate(all="ignore"):
            return bool(self.nearly_inside(_points(np.where(np.abs(v) > room, v, 0.0)), _points(room)).all())

    def contains(self, v: Vector) -> bool:
        with np.errstate(all="ignore"):
            return bool(self.inside(_points(v)).all())

    def margins(self, v: Vector) -> Vector:
        points = _points(v)
        sizes = np.abs(points).max(axis=0)
        with np.errstate(all="ignore"):
            signs = np.where(self.inside(points), 1.0, -1.0)
            return signs * sizes * self._crossing(points, -signs * sizes * _points(self.unit), *_MARGIN_SEARCH)

    def exit_rate(self, v: Vector, dv: Vector) -> float:
        with np.errstate(all="ignore"):
            step = self._crossing(_points(v), _points(dv), *_STEP_SEARCH).min()
            return 0.0 if step > 0.99 * _STEP_SEARCH[1] else float(1 / step)

    def _crossing(self, v: Array, dv: Array, least: float, most: float, halvings: int) -> Vector:
        """The last t before v + t·dv crosses the boundary, or 0 if that is below ``least``."""
        side, t, ratio = self.inside(v), np.full(v.shape[1], least), most / least
        for _ in range(halvings):
            ratio **= 0.5
            further = t * ratio
            t = np.where(self.inside(v + further * dv) == side, further, t)
        return np.where(t > least, t, 0.0)


class NonsymmetricCones(_ThreeRowSet):
    polyhedral = symmetric = closed_form = False

    def __init__(self, units: Array) -> None:
        """``units`` are the points with e = −∇φ(e)."""
        self.count = units.shape[1]
        self.size = self.degree = self.barrier_degree = 3 * self.count
        self.owner, self.unit = np.repeat(np.arange(self.count), 3), _rows(units)

    @abstractmethod
    def as_primal(self, lam: Array) -> Array:
        """A linear map that takes K* onto K."""

    @abstractmethod
    def split(self, v: Array) -> tuple[Array, Array]:
        """Moreau's decomposition: v as a point of K plus one of −K*, at right angles. Each is its nearest point."""

    @abstractmethod
    def bend(self, p: Array, d: Array, n: Array) -> Vector:
        """For the parts p and d of a split, the curvature of K's boundary at p along the unit tangent n, times ‖d‖."""

    @abstractmethod
    def logarithms(self, s: Array) -> tuple[Array, Array]:
        """The weights w and the concave functions ψ in φ = −Σ w·log ψ."""

    @abstractmethod
    def hessian_factor(self, s: Array) -> Array:
        """B with ∇²φ = BᵀB, of shape (rows, 3, count). Its first rows are √w·∇ψ/ψ. It must take a complex s too."""

    @abstractmethod
    def units_at(self, s: Array) -> Array:
        """The unit in which to measure a change in each entry of s: those of e⁻³⁰ and of 1 may share a cone."""

    @abstractmethod
    def shadow(self, lam: Array) -> Array:
        """The s with −∇φ(s) = λ."""

    @property
    def dual(self) -> "NonsymmetricDuals":
        return NonsymmetricDuals(self)

    def max_per_cone(self, v: Vector) -> Vector:
        return np.repeat(_points(v).max(axis=0), 3)

    def entry_sizes(self, v: Vector) -> Vector:
        return self.max_per_cone(v)

    def project(self, v: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return _rows(self.split(_points(v))[0])

    def barrier(self, s: Vector) -> float:
        weights, functions = self.logarithms(_points(s))
        return -float((weights * np.log(functions)).sum())

    def barrier_dual(self, s: Vector) -> Vector:
        weights, _ = self.logarithms(_points(s))
        return _rows((np.sqrt(weights)[:, None] * self.hessian_factor(_points(s))[: len(weights)]).sum(axis=0))

    def inverse(self, s: Vector) -> Vector:
        return self.barrier_dual(s)

    def scaling(self, s: Vector, lam: Vector) -> "NonsymmetricScaling":
        return NonsymmetricScaling(self, s, lam)


class NonsymmetricDuals(_ThreeRowSet):
    def __init__(self, cones: NonsymmetricCones) -> None:
        self._cones, self.unit = cones, cones.unit

    def inside(self, v: Array) -> Array:
        return self._cones.inside(self._cones.as_primal(v))

    def nearly_inside(self, v: Array, room: Array) -> Array:
        return self._cones.nearly_inside(self._cones.as_primal(v), np.abs(self._cones.as_primal(room)))

    def project(self, v: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return -_rows(self._cones.split(-_points(v))[1])

    def inverse_projection_jacobian(self, v: Vector, rho: float) -> Weights:
        """With −v split as p + d, DΠ has the eigenvalue 1 along d, 0 along p, and bend/(1 + bend) across both."""
        with np.errstate(all="ignore"):
            p, d = self._cones.split(-_points(v))
            polar, between = ~d.any(axis=0), np.asarray(p.any(axis=0) & d.any(axis=0))
            along_p, along_d = _unit(p.T) * between[:, None], _unit(d.T) * between[:, None]
            bend = self._cones.bend(p, d, np.cross(along_p, along_d).T)
            middle = np.where(between, 1 + 1 / np.maximum(bend, LEAST_SHARE), 1.0)
        up, down = (
            along_p * np.sqrt((NEARLY_FREE - middle) / rho)[:, None],
            along_d * np.sqrt((middle - 1) / rho)[:, None],
        )
        return Weights(np.repeat(np.where(polar, FREE, middle / rho), 3), up.ravel(), down.ravel())


class NonsymmetricScaling:
    """The scaling of Dahl and Andersen (2022): W² takes λ to s, and −∇φ(s) to the shadow of λ.

    Its inverse is the BFGS update of μ∇²φ(s) by those two pairs, which on the central path changes nothing. All is
    worked out in the coordinates Rs and R⁻ᵀλ, for ∇²φ = RᵀR, where no digits cancel. Arrays have a row for each cone.
    """

    def __init__(self, cones: NonsymmetricCones, s: Vector, lam: Vector) -> None:
        self._cones, self._s = cones, _points(s)
        self._orthogonal, R = np.linalg.qr(cones.hessian_factor(self._s).transpose(2, 0, 1))
        self._R_inverse = np.linalg.inv(R)
        shadow = _times(R, _rows(cones.shadow(_points(lam))))
        s, lam = _times(R, s), _times(self._R_inverse.swapaxes(1, 2), lam)  # here −∇φ(s) is s itself
        mu = _dot(s, lam) / _dot(s, s)
        ds, dlam = s - mu * shadow, lam / mu - s  # both 0 on the central path
        ds -= lam * _dot(ds, lam) / _dot(lam, lam)  # which is round-off, but would spoil W²λ = s
        central = ~(_dot(ds, dlam) > _CENTRAL)
        across = _unit(np.cross(lam, np.where(central, np.eye(3)[np.abs(lam).argmin(axis=1)], dlam)))
        second = np.where(central, _unit(np.cross(lam, across)), ds / np.sqrt(np.maximum(_dot(ds, dlam), _CENTRAL)))
        across /= np.where(central, 1.0, _dot(across, _unit(np.cross(s, ds))))
        self._V = np.stack([s / np.sqrt(_dot(s, s)), second, across], axis=2) / np.sqrt(mu)[:, None]
        self._W, self._W_inverse = self._R_inverse @ self._V, np.linalg.inv(self._V) @ R
        self.squared, self.unit = _squared(self._W, cones.units_at(self._s).T), s.ravel()

    def times(self, v: Vector, power: int) -> Vector:
        return _times(self._W if power > 0 else self._W_inverse, v).ravel()

    def squared_times(self, v: Vector) -> Vector:
        return _times(self._W, _times(self._W.swapaxes(1, 2), v)).ravel()

    def product(self, s: Vector, lam: Vector) -> Vector:
        """−½∇³φ[s, ∇²φ⁻¹λ], which is what s ∘ λ comes to on a symmetric cone. At the scaling's own point it is λ.

        The derivative of B along s is the imaginary part of B a tiny imaginary step away, which loses no digits.
        """
        change = self._cones.hessian_factor(self._s + 1e-60j * _points(s)).imag.transpose(2, 0, 1) * 1e60
        half = self._orthogonal.swapaxes(1, 2) @ (change @ self._R_inverse)
        return -_times(half + half.swapaxes(1, 2), _times(self._R_inverse.swapaxes(1, 2), lam)).ravel() / 2

    def slack_for(self, product: Vector) -> Vector:
        return _times(self._W, _times(self._V.swapaxes(1, 2), product)).ravel()

    def slack_step(self, base: Vector, dlam: Vector, by_constraint: Callable[[], Vector]) -> Vector:
        """W² would magnify the round-off in dλ."""
        return by_constraint()


def _squared(W: Array, rows: Array) -> Weights:
    """WWᵀ by its three eigenvalues in the units ``rows``. The least must not be lost beside the middle one."""
    U, sizes, _ = np.linalg.svd(W / rows[:, :, None])
    large, middle, small = sizes.T[:, :, None] ** 2
    up, down = U[:, :, 0] * np.sqrt(large - middle), U[:, :, 2] * np.sqrt(middle - np.maximum(small, 1e-14 * middle))
    return Weights((rows**2 * middle).ravel(), (rows * up).ravel(), (rows * down).ravel())


def _points(v: Vector) -> Array:
    return np.ascontiguousarray(v.reshape(-1, 3).T)


def _rows(points: Array) -> Vector:
    return points.T.ravel()


def _times(M: Array, v: Array) -> Array:
    return np.einsum("cij,cj->ci", M, v.reshape(-1, 3))


def _dot(u: Array, v: Array) -> Array:
    return (u * v).sum(axis=1, keepdims=True)


def _unit(v: Array) -> Array:
    v = v / np.maximum(np.abs(v).max(axis=1, keepdims=True), TINY)
    return v / np.sqrt(np.maximum(_dot(v, v), 1.0))
