"""The one form that every method sees."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, compact, multiplying, nonzeros, stack
from solvers.numerics.cones import ProductCone
from solvers.numerics.schur import System, kkt_system

_CANCELLED = 1e-3  # a sum this much smaller than its terms has lost digits that matter


class Smooth(Protocol):
    """A twice differentiable function. Outside its domain the value is ∞, and the derivatives are not asked for."""

    def value(self, x: Vector) -> float: ...

    def gradient(self, x: Vector) -> Vector: ...

    def hessian(self, x: Vector) -> Matrix: ...


class Squares(NamedTuple):
    """½‖Ax − b‖² + ½Σ diagonal·x² + qᵀx, apart from a constant, in the variables that A has columns for."""

    A: Matrix
    b: Vector
    diagonal: Vector
    q: Vector


@dataclass(frozen=True, eq=False)
class Quadratic:
    """½xᵀPx + qᵀx + r.

    Multiplied out, (x − 10⁸)² has a constant that swallows every digit of its value near 10⁸. So a quadratic that was
    typed as a sum of products keeps that form in ``as_typed``, which gives the value and gradient where digits cancel.
    A least-squares objective keeps its factors in ``squares``, since AᵀA may be far larger than A.
    """

    P: Matrix
    q: Vector
    r: float = 0.0
    as_typed: Callable[[Vector], tuple[float, Vector]] | None = None
    squares: Squares | None = None

    @cached_property
    def linear(self) -> bool:
        return nonzeros(self.P) == 0

    @cached_property
    def diagonal(self) -> Vector:
        return np.array(self.P.diagonal())

    def times(self, v: Vector) -> Vector:
        """Pv. A large sum of squares gives it without forming P."""
        return self._times_P(v)

    @cached_property
    def _times_P(self) -> Callable[[Vector], Vector]:
        return multiplying(self.P)

    def magnitudes(self, sizes: Vector) -> Vector:
        """|P|·sizes + |q|, the terms that the gradient's round-off goes by."""
        return np.abs(self.q) if self.linear else self._abs_P @ sizes + np.abs(self.q)

    @cached_property
    def _abs_P(self) -> Matrix:
        return abs(self.P)

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        gradient = self.gradient(x)
        value = (float(x.dot(gradient)) + float(x.dot(self.q))) / 2 + self.r
        if self.as_typed and abs(value) < _CANCELLED * (abs(self.r) + self.diagonal.dot(x * x)):
            return self.as_typed(x)
        return value, gradient

    def value(self, x: Vector) -> float:
        return self.value_and_gradient(x)[0]

    def gradient(self, x: Vector) -> Vector:
        return self.q if self.linear else self._times_P(x) + self.q

    def hessian(self, x: Vector) -> Matrix:
        return self.P


@dataclass(frozen=True, eq=False)
class Sum:
    """first + weight·second."""

    first: Smooth
    second: Smooth
    weight: float = 1.0

    def value(self, x: Vector) -> float:
        return self.first.value(x) + self.weight * self.second.value(x)

    def gradient(self, x: Vector) -> Vector:
        return self.first.gradient(x) + self.weight * self.second.gradient(x)

    def hessian(self, x: Vector) -> Matrix:
        return compact(self.first.hessian(x) + self.weight * self.second.hessian(x))


@dataclass(frozen=True, eq=False)
class Regression:
    """μ‖x‖_p + ‖Ax − b‖_q, kept beside its lowered form for methods that exploit it."""

    A: Matrix
    b: Vector
    mu: float
    p: int
    q: int


@dataclass(frozen=True, eq=False)
class Program:
    """minimize f(x) subject to Ax = b and g(x) + s = 0 with s in ``cone``.

    The first rows of g are the smooth convex functions ``curved``, which count among the cone's orthant rows; the
    rest are Gx − h. The user's variables come first in x, before any that lowering added. ``convex`` is false when f
    could not be shown convex, so that only a stationary point is claimed. If f and g are not defined everywhere, then
    ``domain_barrier`` is −Σ log u over the arguments u that must be positive. ``linear_added`` counts the added
    variables if f is linear in all of them, and is otherwise 0. ``hessian_too_large`` says that a Hessian would not
    fit in memory. ``domain_edges`` builds (G, h) with Gx ≤ h for those of the arguments u that are affine,
    or gives None if there are none or too many.
    """

    f: Smooth
    A: Matrix
    b: Vector
    G: Matrix
    h: Vector
    cone: ProductCone
    curved: tuple[Smooth, ...] = ()
    regression: Regression | None = None
    convex: bool = True
    domain_barrier: Smooth | None = None
    linear_added: int = 0
    hessian_too_large: bool = False
    domain_edges: Callable[[], tuple[Matrix, Vector] | None] | None = None

    @cached_property
    def n(self) -> int:
        return int(self.A.shape[1])

    @cached_property
    def p(self) -> int:
        """The number of equalities."""
        return len(self.b)

    @cached_property
    def m(self) -> int:
        """The number of rows of g."""
        return self.cone.size

    @cached_property
    def conic(self) -> bool:
        """Whether f is quadratic and g affine."""
        return isinstance(self.f, Quadratic) and not self.curved

    @cached_property
    def quadratic(self) -> Quadratic:
        """f, for callers that take quadratic objectives only."""
        assert isinstance(self.f, Quadratic)
        return self.f

    @cached_property
    def C(self) -> Matrix:
        """A above G."""
        return stack([self.A, self.G])

    @cached_property
    def Ct(self) -> Matrix:
        return self.C.T

    @cached_property
    def times_C(self) -> Callable[[Vector], Vector]:
        return multiplying(self.C)

    @cached_property
    def times_Ct(self) -> Callable[[Vector], Vector]:
        return multiplying(self.Ct)

    @cached_property
    def abs_C(self) -> Matrix:
        return abs(self.C)

    @cached_property
    def abs_Ct(self) -> Matrix:
        return self.abs_C.T

    @cached_property
    def d(self) -> Vector:
        """b above h."""
        return np.concatenate([self.b, self.h])

    def constraints(self, x: Vector) -> Vector:
        """Ax − b above g(x). The multipliers that go with it are y = (ν, λ)."""
        affine = self.times_C(x) - self.d
        if not self.curved:
            return affine
        return np.concatenate([affine[: self.p], [row.value(x) for row in self.curved], affine[self.p :]])

    def g(self, x: Vector) -> Vector:
        return self.constraints(x)[self.p :]

    def violations(self, x: Vector) -> Vector:
        """Ax − b above the part of g(x) that lies outside −K."""
        values = self.constraints(x)
        return np.concatenate([values[: self.p], self.cone.dual.project(values[self.p :])])

    def jacobian(self, x: Vector) -> Matrix:
        """A above Dg(x)."""
        if not self.curved:
            return self.C
        return stack([self.A, np.array([row.gradient(x) for row in self.curved]), self.G])

    def adjoint(self, x: Vector, y: Vector) -> Vector:
        """Aᵀν + Dg(x)ᵀλ for y = (ν, λ)."""
        return self.jacobian(x).T @ y if self.curved else self.times_Ct(y)

    def hessian(self, x: Vector, lam: Vector) -> Matrix:
        """The Hessian of the Lagrangian, ∇²f + Σ λᵢ∇²gᵢ."""
        if not self.curved:
            return self.f.hessian(x)
        return compact(self.f.hessian(x) + self.constraint_hessian(x, lam))

    def constraint_hessian(self, x: Vector, lam: Vector) -> Matrix:
        """Σ λᵢ∇²gᵢ, for a Program with curved constraints."""
        first, *others = (lam[i] * row.hessian(x) for i, row in enumerate(self.curved))
        return sum(others, first)

    def kkt(self, x: Vector, lam: Vector, previous: System | None = None) -> System:
        """The Newton system at (x, λ). A conic Program's is the same everywhere, so the previous one serves again."""
        if previous and self.conic:
            return previous
        return kkt_system(self.hessian(x, lam), self.jacobian(x), self.cone)

    def residuals(self, x: Vector, s: Vector, y: Vector) -> tuple[Vector, Vector]:
        """r_pri = (Ax − b, g(x) + s) and r_dual = ∇f + Aᵀν + Dgᵀλ."""
        r_pri = self.constraints(x)
        slack_error = r_pri[self.p :]
        slack_error += s
        return r_pri, self.f.gradient(x) + self.adjoint(x, y)

    def value_terms(self, x: Vector) -> float:
        """The size of what may cancel in f(x), in a Program of about unit size. Its round-off is ε times this."""
        return 100 * abs(self.f.value(x)) + float((1 + np.abs(self.f.gradient(x))).dot(1 + np.abs(x)))

    def defined_at(self, x: Vector) -> bool:
        return self.conic or all(np.isfinite(function.value(x)) for function in (self.f, *self.curved))
