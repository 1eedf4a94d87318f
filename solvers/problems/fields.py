"""Functions of the two coordinates (u, v) of a plane, reduced so that a grid costs little however large the problem."""

import numpy as np

from solvers.numerics.arrays import Array
from solvers.problems.base import Field

_CELLS_AT_ONCE = 1_000_000  # of the matrices whose eigenvalues are found together; it bounds the memory


def affine(row: Array) -> Field:
    """row·(u, v, 1)."""
    return lambda u, v: row[0] * u + row[1] * v + row[2]


def quadratic_form(M: Array) -> Field:
    """wᵀMw for w = (u, v, 1) and a symmetric 3 × 3 M."""
    return lambda u, v: u * (M[0, 0] * u + 2 * M[0, 1] * v + 2 * M[0, 2]) + v * (M[1, 1] * v + 2 * M[1, 2]) + M[2, 2]


def norm_of(rows: Array, order: int) -> Field:
    """The 1-norm or 2-norm of rows·(u, v, 1)."""
    if order == 2:
        square = quadratic_form(rows.T @ rows)
        return lambda u, v: np.sqrt(np.maximum(square(u, v), 0.0))
    moving = rows[:, :2].any(axis=1)
    constant = np.abs(rows[~moving, 2]).sum()
    terms = [affine(row) for row in rows[moving]]
    return lambda u, v: sum((np.abs(term(u, v)) for term in terms), np.full(np.shape(u), constant))


def negated_least_eigenvalue(F: Array) -> Field:
    """Of u·F[0] + v·F[1] + F[2]."""

    def field(u: Array, v: Array) -> Array:
        points = np.stack(np.broadcast_arrays(u, v, 1.0), axis=-1)
        flat = points.reshape(-1, 3)
        least, known = np.full(len(flat), np.nan), np.flatnonzero(np.isfinite(flat).all(axis=1))
        for some in np.array_split(known, 1 + len(known) * F[0].size // _CELLS_AT_ONCE):
            least[some] = np.linalg.eigvalsh(np.tensordot(flat[some], F, 1))[:, 0]
        return -least.reshape(points.shape[:-1])

    return field
