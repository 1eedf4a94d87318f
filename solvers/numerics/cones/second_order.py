"""Second-order cones {(v₀, v₁): ‖v₁‖ ≤ v₀}. A cone's "head" is v₀, and its "tail" is v₁."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from solvers.numerics.arrays import Indices, Matrix, Vector
from solvers.numerics.cones.interface import FREE, LEAST_SHARE, NEARLY_FREE, Weights
from solvers.numerics.deferred import sparse

_MANY = 700  # from this many cones on, a sparse product adds their rows faster than reduceat


class SecondOrderCones:
    polyhedral, symmetric, closed_form = False, True, True

    def __init__(self, sizes: Sequence[int] | Indices) -> None:
        self.sizes = np.asarray(sizes, dtype=np.intp)
        self.count = self.degree = len(self.sizes)
        self.barrier_degree = 2 * self.count
        self.heads = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(self.count), self.sizes)
        self.size = len(self.owner)
        self.in_tail = np.ones(self.size)
        self.in_tail[self.heads] = 0.0
        self.unit = 1 - self.in_tail
        self.J = 1 - 2 * self.in_tail  # the diagonal of the reflection (v₀, v₁) → (v₀, −v₁)

    @property
    def dual(self) -> Self:
        return self

    def contains(self, v: Vector) -> bool:
        return bool(self.margins(v).min() > 0)

    def nearly_contains(self, v: Vector, room: Vector) -> bool:
        return bool(self.margins(v + self.max_per_cone(room) * self.unit).min() >= 0)

    def margins(self, v: Vector) -> Vector:
        return v[self.heads] - self.tail_norm(v)

    def max_per_cone(self, v: Vector) -> Vector:
        return self.spread(np.maximum.reduceat(v, self.heads))

    def entry_sizes(self, v: Vector) -> Vector:
        return self.max_per_cone(v)

    def project(self, v: Vector) -> Vector:
        head, tail = v[self.heads], self.tail_norm(v)
        radius = np.clip((head + tail) / 2, 0, tail)
        return self.join(np.maximum(head, radius), v * self.spread(radius / np.where(tail > 0, tail, 1)))

    def inverse_projection_jacobian(self, v: Vector, rho: float) -> Weights:
        """Between a cone and its polar, DΠ has the eigenvalue 1 along (1, w), 0 along (1, −w), and (1 + κ)/2 elsewhere.

        Here w = v₁/‖v₁‖ and κ = v₀/‖v₁‖.
        """
        head, tail = v[self.heads], self.tail_norm(v)
        polar, between = tail <= -head, tail > np.abs(head)
        kappa = np.where(between, head / np.where(between, tail, 1.0), 1.0)
        middle = np.where(polar, FREE, 2 / np.maximum(1 + kappa, LEAST_SHARE) / rho)
        return self.with_eigenvalues(
            -v, np.where(between, NEARLY_FREE / rho, middle), middle, np.where(polar, FREE, 1 / rho)
        )

    def exit_rate(self, v: Vector, dv: Vector) -> float:
        """Found by mapping v to the cone's axis."""
        size, v_head, dv_head = np.sqrt(self.det(v)), v[self.heads], dv[self.heads]
        head = (v_head * dv_head - self.tail_dot(v, dv)) / size
        tail = dv - self.spread((head + dv_head) / (v_head + size)) * v
        return float(((self.tail_norm(tail) - head) / size).max())

    def barrier(self, s: Vector) -> float:
        """−Σ log(s₀² − ‖s₁‖²)."""
        return -float(np.log(self.det(s)).sum())

    def barrier_dual(self, s: Vector) -> Vector:
        return 2 * self.inverse(s)

    def inverse(self, s: Vector) -> Vector:
        return self.J * s / self.spread(self.det(s))

    def scaling(self, s: Vector, lam: Vector) -> "SecondOrderScaling":
        return SecondOrderScaling(self, s, lam)

    # The algebra of all the cones at once.

    def sum(self, v: Vector) -> Vector:
        if self.count >= _MANY:
            return self._adders[0] @ v
        return np.add.reduceat(v, self.heads) if self.count else v

    @cached_property
    def _adders(self) -> tuple[Matrix, Matrix]:
        """The matrices that add up each cone's rows, and each cone's tail."""
        starts, rows = np.append(self.heads, self.size).astype(np.int32), np.arange(self.size, dtype=np.int32)
        whole, tails = (
            sparse.csr_array((ones, rows.copy(), starts.copy())) for ones in (np.ones(self.size), self.in_tail.copy())
        )
        tails.eliminate_zeros()
        return whole, tails

    def spread(self, per_cone: Vector) -> Vector:
        return per_cone.take(self.owner, mode="clip")

    def join(self, heads: Vector, tails: Vector) -> Vector:
        """Overwrite the heads of ``tails``."""
        tails[self.heads] = heads
        return tails

    def tail_dot(self, u: Vector, v: Vector) -> Vector:
        return self._adders[1] @ (u * v) if self.count >= _MANY else self.sum(u * v * self.in_tail)

    def tail_norm(self, v: Vector) -> Vector:
        return np.sqrt(self.tail_dot(v, v))

    def det(self, v: Vector) -> Vector:
        """v₀² − ‖v₁‖², factored so that it keeps its digits near the boundary."""
        head, tail = v[self.heads], self.tail_norm(v)
        return (head - tail) * (head + tail)

    def product(self, u: Vector, v: Vector) -> Vector:
        """u ∘ v = (uᵀv, u₀v₁ + v₀u₁)."""
        return self.join(self.sum(u * v), self.spread(u[self.heads]) * v + self.spread(v[self.heads]) * u)

    def quotient(self, v: Vector, u: Vector) -> Vector:
        """The w with u ∘ w = v."""
        head = self.sum(self.J * u * v) / self.det(u)
        return self.join(head, (v - self.spread(head) * u) / self.spread(u[self.heads]))

    def with_eigenvalues(self, axis: Vector, large: Vector, middle: Vector, small: Vector) -> Weights:
        """``large`` along (1, w), ``small`` along (1, −w) and ``middle`` elsewhere, where w is axis's unit tail."""
        length = self.tail_norm(axis)
        ray = self.join(np.ones(self.count), axis / self.spread(np.where(length > 0, length, 1.0)))
        up = ray * self.spread(np.sqrt(np.maximum(large - middle, 0) / 2))
        down = self.J * ray * self.spread(np.sqrt(np.maximum(middle - small, 0) / 2))
        return Weights(self.spread(middle), up, down)


class SecondOrderScaling:
    """W is η times the hyperbolic rotation that takes e to w."""

    def __init__(self, cones: SecondOrderCones, s: Vector, lam: Vector) -> None:
        self._cones, self.unit = cones, cones.unit
        s_size, lam_size = np.sqrt(cones.det(s)), np.sqrt(cones.det(lam))
        s_unit, lam_unit = s / cones.spread(s_size), lam / cones.spread(lam_size)
        w = (s_unit + cones.J * lam_unit) / cones.spread(np.sqrt(2 + 2 * cones.sum(s_unit * lam_unit)))
        tail = cones.tail_norm(w)
        self._head = np.sqrt(1 + tail**2)
        self._w = cones.join(self._head, w)
        middle, stretch = s_size / lam_size, (self._head + tail) ** 2
        self._eta = cones.spread(np.sqrt(middle))
        self.squared = cones.with_eigenvalues(w, middle * stretch, middle, middle / stretch)
        self._scaled_point = self.times(lam, 1)

    def times(self, v: Vector, power: int) -> Vector:
        cones = self._cones
        head, along = v[cones.heads], cones.tail_dot(self._w, v)
        tails = v + cones.spread(power * head + along / (1 + self._head)) * self._w
        turned = cones.join(self._head * head + power * along, tails)
        return turned * self._eta if power > 0 else turned / self._eta

    def squared_times(self, v: Vector) -> Vector:
        return self.times(self.times(v, 1), 1)

    def product(self, s: Vector, lam: Vector) -> Vector:
        return self._cones.product(self.times(s, -1), self.times(lam, 1))

    def slack_for(self, product: Vector) -> Vector:
        return self.times(self._cones.quotient(product, self._scaled_point), 1)

    def slack_step(self, base: Vector, dlam: Vector, by_constraint: Callable[[], Vector]) -> Vector:
        """W² would magnify the round-off in dλ."""
        return by_constraint()
