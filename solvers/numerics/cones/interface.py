"""What a kind of cone must offer. One object stands for all the cones of its kind, so that no loop runs over them.

Slacks lie in K, and multipliers in the dual cone K* = {λ: sᵀλ ≥ 0 for all s in K}. The orthant, second-order and
semidefinite cones are symmetric, and so their own duals. The exponential and power cones are not.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from solvers.numerics.arrays import Array, Indices, Vector

FREE = 1e30  # the weight of a row that constrains nothing
# Within one cone the weights are differences of each other, so those of its free directions must stay nearer to 1.
NEARLY_FREE, LEAST_SHARE = 1e10, 1e-8


class MatrixWeights(NamedTuple):
    """The map V → Q(Ω ∘ QᵀVQ)Qᵀ on each of a stack of symmetric matrices. Q is orthogonal, and ∘ goes by entries."""

    Q: Array
    omega: Array


class Weights(NamedTuple):
    """The positive definite matrix that a Newton system puts on the rows of K.

    It is diag(diagonal), plus uuᵀ − vvᵀ on each second-order, exponential or power cone, where u and v are that cone's
    rows of ``up`` and ``down``. Kept in this form, a cone with thousands of rows costs thousands of entries and not
    millions. On the semidefinite cones ``matrices``, if given, take the diagonal's place: one for each order.
    """

    diagonal: Vector
    up: Vector = np.zeros(0)
    down: Vector = np.zeros(0)
    matrices: tuple[MatrixWeights, ...] = ()


class Scaling(Protocol):
    """The primal-dual scaling at (s, λ): a matrix W with Wᵀλ = W⁻¹s. ``squared`` is W² = WWᵀ, which takes λ to s.

    On a symmetric cone it is Nesterov and Todd's. On the central path, ``product`` is μ·``unit``.
    """

    squared: Weights
    unit: Vector

    def times(self, v: Vector, power: int) -> Vector:
        """Wv, or W⁻¹v with the power −1."""

    def squared_times(self, v: Vector) -> Vector:
        """W²v."""

    def product(self, s: Vector, lam: Vector) -> Vector:
        """W⁻¹s ∘ Wᵀλ, the measure of complementarity."""

    def slack_for(self, product: Vector) -> Vector:
        """The ds that changes that product by the given amount while λ stays."""

    def slack_step(self, base: Vector, dlam: Vector, by_constraint: Callable[[], Vector]) -> Vector:
        """ds = base − W²dλ, or the same ds as the linearized constraint gives it, if that has less round-off."""


class ConeSet(Protocol):
    """What can be asked of the cones and of their duals alike."""

    def contains(self, v: Vector) -> bool:
        """Whether v is strictly inside every cone."""

    def nearly_contains(self, v: Vector, room: Vector) -> bool:
        """Whether v is in every cone or on its boundary, given that each entry may be off by its ``room``."""

    def margins(self, v: Vector) -> Vector:
        """How far inside each cone v is, along e; negative outside."""

    def project(self, v: Vector) -> Vector:
        """Π(v), the nearest point of the cones."""

    def exit_rate(self, v: Vector, dv: Vector) -> float:
        """1/α for the α at which v + α·dv first leaves a cone, from v inside; not positive if it never does."""


class DualCones(ConeSet, Protocol):
    def inverse_projection_jacobian(self, v: Vector, rho: float) -> Weights:
        """(ρ·DΠ(v))⁻¹. Where DΠ is singular, the weight is merely very large."""


class Cones(ConeSet, Protocol):
    """``count`` cones of one kind, which take ``size`` consecutive rows. ``owner`` is each row's cone.

    ``unit`` is a point e well inside both K and K*: on a symmetric cone, the identity of the product ∘. On the central
    path sᵀλ is ``degree``·μ, and the barrier method's gap is ``barrier_degree``/t. ``polyhedral`` cones have one row
    each, and a flat boundary. Without a ``closed_form``, a projection takes an iteration of its own.
    """

    count: int
    size: int
    degree: int
    barrier_degree: int
    owner: Indices
    unit: Vector
    polyhedral: bool
    symmetric: bool
    closed_form: bool

    @property
    def dual(self) -> DualCones: ...

    def max_per_cone(self, v: Vector) -> Vector:
        """v with the rows of each cone replaced by their largest."""

    def entry_sizes(self, v: Vector) -> Vector:
        """Like ``max_per_cone``, but as near to v ≥ 0 as row factors can be that keep K and K* as they are.

        Where a size is 0, so is the entry of any point of the cone that is no larger than v.
        """

    def barrier(self, s: Vector) -> float:
        """φ(s), for s inside."""

    def barrier_dual(self, s: Vector) -> Vector:
        """−∇φ(s), which lies inside K*."""

    def inverse(self, s: Vector) -> Vector:
        """The λ that goes with s on the central path at μ = 1, for s inside."""

    def scaling(self, s: Vector, lam: Vector) -> Scaling: ...
