"""Minimizing a quadratic f(x) + ½Σρ(x − centre)² again and again. It is factored anew only when ρ changes."""

from collections.abc import Callable

import numpy as np

from solvers.numerics.arrays import ROUNDING, Array, Matrix, Vector, compact, diagonal, zeros
from solvers.numerics.deadline import check_deadline
from solvers.numerics.deferred import lapack, qdldl, sparse
from solvers.numerics.kkt import EqualityKKT
from solvers.problems.composite import Composite
from solvers.problems.program import Squares
from solvers.runs.method import Stuck

Solver = Callable[[Vector], Vector]


class Ridge:
    def __init__(self, problem: Composite) -> None:
        self._problem, self._rho = problem, np.zeros(0)
        self._gram: tuple[Vector, Array] | None = None  # the weights on A's columns that it was made with, and itself
        self._solver: Solver | None = None

    def solve(self, centre: Vector, rho: Vector) -> Vector:
        if not (self._solver and np.array_equal(rho, self._rho)):
            self._solver = None  # which frees the old factors first
            self._solver, self._rho = self._factored(rho), rho
        return self._solver(rho * centre)

    def _factored(self, rho: Vector) -> Solver:
        """v → the x with ∇f(x) + ρx = v."""
        f, squares, n = self._problem.f, self._problem.squares, self._problem.n
        if not squares:
            solve, q = shifted_solver(f.hessian(np.zeros(n)), rho), f.gradient(np.zeros(n))
            return lambda v: solve(v - q)
        A, b, ridge, q = squares
        if not A.shape[0]:
            return lambda v: (v - q) / (ridge + rho)
        if not isinstance(A, np.ndarray):  # AᵀA and AAᵀ may both fill in, where the system that holds A does not
            unit = 1 / np.sqrt(ridge + rho)
            kkt = EqualityKKT(zeros(n, n), A @ diagonal(unit), dual_regularization=1.0, shift=1.0)
            return lambda v: unit * kkt.solve(unit * (v - q), b)[0]
        if A.shape[0] < n:
            return self._wide(squares, ridge + rho)
        self._gram = self._gram or (np.ones(n), A.T @ A)
        solve, fixed = shifted_solver(self._gram[1], ridge + rho), A.T @ b - q
        return lambda v: solve(v + fixed)

    def _wide(self, squares: Squares, shift: Vector) -> Solver:
        """By the matrix inversion lemma, only ρI + AAᵀ is factored."""
        A, b, _, q = squares
        weights = shift[0] / shift
        if not (self._gram and np.allclose(weights, self._gram[0], rtol=1e-14, atol=0)):
            weighted = A if (weights == 1).all() else A * np.sqrt(weights)
            self._gram = weights, weighted @ weighted.T
        solve = shifted_solver(self._gram[1], np.full(len(b), shift[0]))

        def solver(v: Vector) -> Vector:
            centre = (v - q) / shift
            return centre + weights * (A.T @ solve(b - A @ centre))

        return solver


def shifted_solver(H: Matrix, shift: Vector) -> Solver:
    """v → (H + diag(shift))⁻¹v, for a positive semidefinite H."""
    check_deadline()
    shift = shift + ROUNDING * H.diagonal()
    if not isinstance(H, np.ndarray) and not isinstance(H := compact(H), np.ndarray):
        return qdldl.Solver(sparse.csc_matrix(H + sparse.diags_array(shift))).solve
    M = H.copy()
    M[np.diag_indices_from(M)] += shift
    try:
        upper = np.linalg.cholesky(M).T
    except np.linalg.LinAlgError:
        raise Stuck("ρ is too small beside the objective's curvature for their sum to be factored.") from None
    return lambda v: lapack.dtrtrs(upper, lapack.dtrtrs(upper, v, trans=1)[0])[0]
