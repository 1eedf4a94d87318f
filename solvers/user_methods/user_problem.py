"""The ``problem`` that a user's method is handed."""

from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, dense
from solvers.numerics.deferred import sparse
from solvers.problems.program import Quadratic
from solvers.user_methods.stated import Stated

_MOST_DENSE_CELLS = 4_000_000  # 32 MB, which is copied at every call
_OFFERED = (
    "value, gradient, hessian, inequalities, inequality_jacobian, inequality_hessian, equalities, equality_jacobian, "
    "P, q, r, G, h, A, b, n, m, p and data"
)
_ABSENT = {
    **dict.fromkeys("Pqr", "the objective is not quadratic; use value, gradient and hessian"),
    **dict.fromkeys("Gh", "the inequalities are not all linear; use inequalities and inequality_jacobian"),
}


def _copied(M: Matrix) -> Matrix:
    """Dense unless it is large, so that numpy.linalg takes it."""
    small = isinstance(M, np.ndarray) or M.shape[0] * M.shape[1] <= _MOST_DENSE_CELLS
    return np.array(dense(M)) if small else sparse.csr_array(M, copy=True)


def _checked(given: object, name: str, size: int) -> Vector:
    v = np.array(given, dtype=float)
    if v.size != size or v.squeeze().ndim > 1:
        raise ValueError(f"{name} has the shape {v.shape}, but the problem needs ({size},)")
    return v.ravel()


class UserProblem:
    """minimize value(x) subject to inequalities(x) ≤ 0 and equalities(x) = 0, in the user's variables and units.

    There are n variables, m inequalities and p equalities. Every array is a copy, so changing one harms nothing else.
    """

    def __init__(self, stated: Stated) -> None:
        self._stated = stated
        self.n, self.m, self.p = stated.problem.n, stated.m, stated.program.p

    def value(self, x: Vector) -> float:
        """∞ outside the objective's domain."""
        return float(self._stated.f.value(self._x(x)))

    def gradient(self, x: Vector) -> Vector:
        return np.array(self._stated.f.gradient(self._x(x)))

    def hessian(self, x: Vector) -> Matrix:
        return _copied(self._stated.f.hessian(self._x(x)))

    def inequalities(self, x: Vector) -> Vector:
        """g(x), with the bounds among its rows."""
        return np.array(self._stated.g(self._x(x)))

    def inequality_jacobian(self, x: Vector) -> Matrix:
        return _copied(self._stated.jacobian(self._x(x)))

    def inequality_hessian(self, x: Vector, lam: Vector) -> Matrix:
        """Σ λᵢ∇²gᵢ(x)."""
        return _copied(self._stated.hessian(self._x(x), _checked(lam, "lam", self.m)))

    def equalities(self, x: Vector) -> Vector:
        """Ax − b."""
        return np.asarray(self._A @ self._x(x) - self._stated.program.b)

    def equality_jacobian(self, x: Vector) -> Matrix:
        return _copied(self._A)

    @cached_property
    def P(self) -> Matrix:
        return _copied(self._quadratic.P[: self.n, : self.n])

    @cached_property
    def q(self) -> Vector:
        return self._quadratic.q[: self.n].copy()

    @cached_property
    def r(self) -> float:
        return self._quadratic.r

    @cached_property
    def G(self) -> Matrix:
        return self.inequality_jacobian(self._origin_of_linear_rows)

    @cached_property
    def h(self) -> Vector:
        return 0.0 - self.inequalities(self._origin_of_linear_rows)

    @cached_property
    def A(self) -> Matrix:
        return _copied(self._A)

    @cached_property
    def b(self) -> Vector:
        return self._stated.program.b.copy()

    @cached_property
    def data(self) -> dict[str, Any]:
        """A formula's named data, or a norm regression's A, b, mu, p and q."""
        return deepcopy(self._stated.data)

    def __getattr__(self, name: str) -> Any:
        """Python comes here for an unknown name, and for a property that has raised AttributeError."""
        raise AttributeError(f"problem has no {name}: {_ABSENT.get(name, f'it has {_OFFERED}')}")

    def __repr__(self) -> str:
        return repr(self._stated.problem)

    def _x(self, x: object) -> Vector:
        return _checked(x, "x", self.n)

    @cached_property
    def _A(self) -> Matrix:
        return self._stated.program.A[:, : self.n]

    @property
    def _quadratic(self) -> Quadratic:
        if f := self._stated.quadratic:
            return f
        raise AttributeError

    @property
    def _origin_of_linear_rows(self) -> Vector:
        if self._stated.linear:
            return np.zeros(self.n)
        raise AttributeError
