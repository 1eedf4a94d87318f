"""The product of a Program's cones. It hands each kind its own rows, and joins the results.

Methods see only this product: ``cone`` for slacks, and ``cone.dual`` for multipliers.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np

from solvers.numerics.arrays import Array, Indices, Vector, smallest
from solvers.numerics.cones.exponential import ExponentialCones
from solvers.numerics.cones.interface import Cones, ConeSet, DualCones, Scaling, Weights
from solvers.numerics.cones.orthant import Orthant
from solvers.numerics.cones.power import PowerCones
from solvers.numerics.cones.second_order import SecondOrderCones
from solvers.numerics.cones.semidefinite import SemidefiniteCones
from solvers.numerics.cones.svec import smat

Kind = TypeVar("Kind", bound=ConeSet)

_NO_MATRICES = SemidefiniteCones(())


class _Product(Generic[Kind]):
    """Its members mean what those of ``ConeSet`` do."""

    parts: list[tuple[Kind, slice]]

    def contains(self, v: Vector) -> bool:
        if len(self.parts) == 1:
            return self.parts[0][0].contains(v)
        return all(kind.contains(v[rows]) for kind, rows in self.parts)

    def nearly_contains(self, v: Vector, room: Vector) -> bool:
        return all(kind.nearly_contains(v[rows], room[rows]) for kind, rows in self.parts)

    def margins(self, v: Vector) -> Vector:
        return _joined([kind.margins(v[rows]) for kind, rows in self.parts])

    def margin(self, v: Vector) -> float:
        return smallest(self.margins(v), np.inf)

    def project(self, v: Vector) -> Vector:
        if len(self.parts) == 1:
            return self.parts[0][0].project(v)
        return _joined([kind.project(v[rows]) for kind, rows in self.parts])

    def longest_step(self, v: Vector, dv: Vector) -> float:
        """The largest α that keeps v + α·dv in the cone, for v inside it."""
        if len(self.parts) == 1:
            rate = self.parts[0][0].exit_rate(v, dv)
        else:
            rate = max(0.0, *[kind.exit_rate(v[rows], dv[rows]) for kind, rows in self.parts])
        return 1 / rate if rate > 0 else np.inf


class DualCone(_Product[DualCones]):
    """K*, where the multipliers lie."""

    def __init__(self, cone: "ProductCone") -> None:
        self.parts = [(kind.dual, rows) for kind, rows in cone.parts]

    def inverse_projection_jacobian(self, v: Vector, rho: float) -> Weights:
        return _joined_weights([kind.inverse_projection_jacobian(v[rows], rho) for kind, rows in self.parts])


class ProductCone(_Product[Cones]):
    """K, where the slacks lie: ``orthant`` nonnegative rows, then the other kinds in the order of the arguments.

    Its members mean what those of ``Cones`` do. The cones that are not polyhedral take the last rows, ``curved_rows``.
    Of those, all but the semidefinite ones have weights that are nearly diagonal, and are the ``low_rank_rows``.
    """

    def __init__(
        self,
        orthant: int,
        second_order_sizes: Sequence[int] | Indices = (),
        exponential: int = 0,
        power_exponents: Sequence[float] | Vector = (),
        semidefinite_orders: Sequence[int] | Indices = (),
    ) -> None:
        self.orthant, self.exponential = orthant, exponential
        self.second_order_sizes = np.asarray(second_order_sizes, dtype=np.intp)
        self.power_exponents = np.asarray(power_exponents, dtype=float)
        self.semidefinite = SemidefiniteCones(semidefinite_orders) if len(semidefinite_orders) else _NO_MATRICES
        self.semidefinite_orders = self.semidefinite.orders
        kinds: list[Cones] = [Orthant(orthant)]
        if len(second_order_sizes):
            kinds.append(SecondOrderCones(second_order_sizes))
        if exponential:
            kinds.append(ExponentialCones(exponential))
        if len(power_exponents):
            kinds.append(PowerCones(power_exponents))
        kinds = [kind for kind in (*kinds, self.semidefinite) if kind.count] or kinds[:1]
        first_rows = list(accumulate((kind.size for kind in kinds), initial=0))
        first_cones = list(accumulate((kind.count for kind in kinds), initial=0))
        self.parts = [(kind, slice(at, at + kind.size)) for kind, at in zip(kinds, first_rows, strict=False)]
        self.size, self.count = first_rows[-1], first_cones[-1]
        self.degree = sum(kind.degree for kind in kinds)
        self.barrier_degree = sum(kind.barrier_degree for kind in kinds)
        self.owner = _joined([kind.owner + at for kind, at in zip(kinds, first_cones, strict=False)])
        self.unit = _joined([kind.unit for kind in kinds])
        self.polyhedral = all(kind.polyhedral for kind in kinds)
        self.symmetric = all(kind.symmetric for kind in kinds)
        self.closed_form = all(kind.closed_form for kind in kinds)
        self.curved_rows = slice(orthant, self.size)
        self.low_rank_rows = slice(orthant, self.size - self.semidefinite.size)

    @cached_property
    def dual(self) -> DualCone:
        return DualCone(self)

    def without_semidefinite(self) -> "ProductCone":
        return ProductCone(self.orthant, self.second_order_sizes, self.exponential, self.power_exponents)

    @property
    def semidefinite_rows(self) -> list[slice]:
        firsts = self.low_rank_rows.stop + self.semidefinite.firsts
        return list(map(slice, firsts.tolist(), (firsts + self.semidefinite.sizes).tolist()))

    def matrices(self, v: Vector) -> list[Array]:
        """The matrix of s or λ on each semidefinite cone."""
        return [smat(v[rows]) for rows in self.semidefinite_rows]

    def unit_parts(self, lam: Vector) -> Vector:
        """eᵀλ on each cone, which is the price of its margin: λ₀ on a second-order cone, and a matrix's trace."""
        return np.bincount(self.owner, self.unit * lam, self.count)

    def spread(self, per_cone: Vector) -> Vector:
        """An entry for each row, from an entry for each cone."""
        return per_cone if self.polyhedral else per_cone[self.owner]

    def max_per_cone(self, v: Vector) -> Vector:
        """Row factors of this form keep K as it is."""
        return v if self.polyhedral else _joined([kind.max_per_cone(v[rows]) for kind, rows in self.parts])

    def entry_sizes(self, v: Vector) -> Vector:
        return _joined([kind.entry_sizes(v[rows]) for kind, rows in self.parts])

    def activity(self, v: Vector) -> Vector:
        """For each cone: 1 if v is inside K*, −1 if −v is in K, else 0."""
        return np.where(self.dual.margins(v) > 0, 1.0, 0.0) - np.where(self.margins(-v) >= 0, 1.0, 0.0)

    def diagonal_weights(self, diagonal: float | Vector) -> Weights:
        no_part = np.zeros(self.low_rank_rows.stop - self.orthant)
        return Weights(np.full(self.size, diagonal, dtype=float), no_part, no_part)

    def barrier(self, s: Vector) -> float:
        """φ(s), and ∞ outside the interior."""
        return sum([kind.barrier(s[rows]) for kind, rows in self.parts]) if self.contains(s) else np.inf

    def barrier_dual(self, s: Vector) -> Vector:
        if len(self.parts) == 1:
            return self.parts[0][0].barrier_dual(s)
        return _joined([kind.barrier_dual(s[rows]) for kind, rows in self.parts])

    def inverse(self, s: Vector) -> Vector:
        return _joined([kind.inverse(s[rows]) for kind, rows in self.parts])

    def scaling(self, s: Vector, lam: Vector) -> Scaling:
        return self.parts[0][0].scaling(s, lam) if len(self.parts) == 1 else _ProductScaling(self, s, lam)


class _ProductScaling:
    """Its members mean what those of ``Scaling`` do."""

    def __init__(self, cone: ProductCone, s: Vector, lam: Vector) -> None:
        self._parts = [(kind.scaling(s[rows], lam[rows]), rows) for kind, rows in cone.parts]
        self.squared = _joined_weights([W.squared for W, _ in self._parts])
        self.unit = cone.unit if cone.symmetric else _joined([W.unit for W, _ in self._parts])

    def times(self, v: Vector, power: int) -> Vector:
        return _joined([W.times(v[rows], power) for W, rows in self._parts])

    def squared_times(self, v: Vector) -> Vector:
        return _joined([W.squared_times(v[rows]) for W, rows in self._parts])

    def product(self, s: Vector, lam: Vector) -> Vector:
        return _joined([W.product(s[rows], lam[rows]) for W, rows in self._parts])

    def slack_for(self, product: Vector) -> Vector:
        return _joined([W.slack_for(product[rows]) for W, rows in self._parts])

    def slack_step(self, base: Vector, dlam: Vector, by_constraint: Callable[[], Vector]) -> Vector:
        constrained = cache(by_constraint)

        def on(rows: slice) -> Callable[[], Vector]:
            return lambda: constrained()[rows]

        return _joined([W.slack_step(base[rows], dlam[rows], on(rows)) for W, rows in self._parts])


def _joined(pieces: Sequence[Vector]) -> Vector:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _joined_weights(pieces: Sequence[Weights]) -> Weights:
    if len(pieces) == 1:
        return pieces[0]
    diagonals, ups, downs, matrices = zip(*pieces, strict=True)
    return Weights(np.concatenate(diagonals), np.concatenate(ups), np.concatenate(downs), sum(matrices, ()))
