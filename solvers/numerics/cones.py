"""The cone K: a nonnegative orthant followed by second-order cones {(v₀, v₁): ‖v₁‖ ≤ v₀}.

Every operation works on all the cones at once, so ten thousand small cones cost no more than one large one.
"""

from collections.abc import Sequence

import numpy as np

from solvers.numerics.arrays import Indices, Vector


class SecondOrderCones:
    """Consecutive second-order cones. A vector has an entry per row; a "head" is the first entry of each cone."""

    def __init__(self, sizes: Sequence[int] | Indices) -> None:
        self.sizes = np.asarray(sizes, dtype=np.intp)
        self.count = len(self.sizes)
        self.heads = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(self.count), self.sizes)
        self.in_tail = np.ones(len(self.owner))
        self.in_tail[self.heads] = 0.0
        self.J = 1 - 2 * self.in_tail  # the diagonal of the reflection (v₀, v₁) → (v₀, −v₁)

    def sum(self, v: Vector) -> Vector:
        return np.add.reduceat(v, self.heads) if self.count else v

    def spread(self, per_cone: Vector) -> Vector:
        return per_cone[self.owner]

    def join(self, heads: Vector, tails: Vector) -> Vector:
        """Overwrite the heads of ``tails``."""
        tails[self.heads] = heads
        return tails

    def tail_dot(self, u: Vector, v: Vector) -> Vector:
        return self.sum(u * v * self.in_tail)

    def tail_norm(self, v: Vector) -> Vector:
        return np.sqrt(self.tail_dot(v, v))

    def det(self, v: Vector) -> Vector:
        """v₀² − ‖v₁‖², factored so that it keeps its digits near the boundary."""
        head, tail = v[self.heads], self.tail_norm(v)
        return (head - tail) * (head + tail)

    def project(self, v: Vector) -> Vector:
        head, tail = v[self.heads], self.tail_norm(v)
        radius = np.clip((head + tail) / 2, 0, tail)
        return self.join(np.maximum(head, radius), v * self.spread(radius / np.where(tail > 0, tail, 1)))

    def product(self, u: Vector, v: Vector) -> Vector:
        """u ∘ v = (uᵀv, u₀v₁ + v₀u₁)."""
        return self.join(self.sum(u * v), self.spread(u[self.heads]) * v + self.spread(v[self.heads]) * u)

    def quotient(self, v: Vector, u: Vector) -> Vector:
        """The w with u ∘ w = v."""
        head = self.sum(self.J * u * v) / self.det(u)
        return self.join(head, (v - self.spread(head) * u) / self.spread(u[self.heads]))

    def fastest_exit(self, v: Vector, dv: Vector) -> float:
        """1/α for the α at which v + α·dv leaves a cone, found by mapping v to the cone's axis."""
        size = self.spread(np.sqrt(self.det(v)))
        v, dv = v / size, dv / size
        head = self.sum(self.J * v * dv)
        tail = dv - self.spread((head + dv[self.heads]) / (v[self.heads] + 1)) * v
        return float((self.tail_norm(tail) - head).max())


class ProductCone:
    """``orthant`` nonnegative rows, then second-order cones of the given sizes. It is its own dual."""

    def __init__(self, orthant: int, sizes: Sequence[int] | Indices = ()) -> None:
        self.orthant = orthant
        self.round = SecondOrderCones(sizes)
        self.size = orthant + len(self.round.owner)
        self.degree = orthant + self.round.count
        self.unit = np.concatenate([np.ones(orthant), 1 - self.round.in_tail])

    def margins(self, v: Vector) -> Vector:
        """How far inside v is, for each orthant row and each cone; negative outside."""
        if not self.round.count:
            return v
        rest = v[self.orthant :]
        return np.concatenate([v[: self.orthant], rest[self.round.heads] - self.round.tail_norm(rest)])

    def margin(self, v: Vector) -> float:
        return float(self.margins(v).min(initial=np.inf))

    def spread(self, per_part: Vector) -> Vector:
        """An entry per row, from an entry per orthant row and cone."""
        if not self.round.count:
            return per_part
        return np.concatenate([per_part[: self.orthant], self.round.spread(per_part[self.orthant :])])

    def pooled(self, v: Vector) -> Vector:
        """v with the rows of each cone replaced by their largest: a row scaling of this form keeps K as it is."""
        if not self.round.count:
            return v
        k = self.orthant
        return np.concatenate([v[:k], self.round.spread(np.maximum.reduceat(v[k:], self.round.heads))])

    def sides(self, v: Vector) -> Vector:
        """For each orthant row and cone: 1 if v is inside it, −1 if −v is, else 0."""
        return (self.margins(v) > 0) - 1.0 * (self.margins(-v) >= 0)

    def project(self, v: Vector) -> Vector:
        projected = np.maximum(v, 0.0)
        if self.round.count:
            projected[self.orthant :] = self.round.project(v[self.orthant :])
        return projected

    def longest_step(self, v: Vector, dv: Vector) -> float:
        """The largest α with v + α·dv in K, for v inside K."""
        k = self.orthant
        rate = -float((dv[:k] / v[:k]).min(initial=0.0))
        if self.round.count:
            rate = max(rate, self.round.fastest_exit(v[k:], dv[k:]))
        return 1 / rate if rate > 0 else np.inf

    @property
    def barrier_degree(self) -> int:
        """The m of the barrier method's gap m/t: a cone's logarithm counts twice."""
        return self.orthant + 2 * self.round.count

    def barrier(self, s: Vector) -> float:
        """φ = −Σ log sᵢ − Σ log(s₀² − ‖s₁‖²), and ∞ outside the interior."""
        if not self.margin(s) > 0:
            return np.inf
        value = -np.log(s[: self.orthant]).sum()
        return float(value - np.log(self.round.det(s[self.orthant :])).sum() if self.round.count else value)

    def inverse(self, s: Vector) -> Vector:
        """The λ with s ∘ λ = unit, for s inside K."""
        if not self.round.count:
            return 1 / s
        rest = s[self.orthant :]
        return np.concatenate([1 / s[: self.orthant], self.round.J * rest / self.round.spread(self.round.det(rest))])

    def barrier_dual(self, s: Vector) -> Vector:
        """−∇φ(s), which lies inside K."""
        dual = self.inverse(s)
        dual[self.orthant :] *= 2
        return dual
