"""Least squares for estimates, where a large problem must not cost a factorization."""

import numpy as np

from solvers.numerics.arrays import ROUNDING, Matrix, Vector, dense, norm

DENSE_CELLS = 10_000  # up to which LAPACK's exact answer costs less than conjugate gradients


def least_squares(M: Matrix, v: Vector, stationarity: float = 1e-2, most_steps: int = 100) -> Vector:
    """A short x that makes ‖Mx − v‖ small: the best one for a small M, and otherwise one by conjugate gradients.

    Those stop once the residual is within ``stationarity`` of being orthogonal to the columns.
    """
    if M.shape[0] * M.shape[1] <= DENSE_CELLS:
        M = dense(M)
        if not np.isfinite(M.sum() + v.sum()):
            return np.zeros(M.shape[1])
        return np.linalg.lstsq(M, v, rcond=10 * ROUNDING)[0]
    if isinstance(M, np.ndarray):
        squares = np.einsum("ij,ij->j", M, M)
    else:
        squares = np.bincount(M.indices, M.data**2, M.shape[1])
    Mt, preconditioner, noise = M.T, 1 / np.where(squares > 0, squares, 1.0), ROUNDING * norm(v)
    x, direction, residual, previous = np.zeros(M.shape[1]), np.zeros(M.shape[1]), v.copy(), np.inf
    for _ in range(most_steps):
        gradient = Mt @ residual
        scaled = preconditioner * gradient
        size = gradient.dot(scaled)
        if not size**0.5 > max(stationarity * norm(residual), noise):
            break
        direction, previous = scaled + size / previous * direction, size
        image = M @ direction
        step = size / image.dot(image)
        x += step * direction
        residual -= step * image
    return x
