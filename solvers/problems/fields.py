"""Functions of the two coordinates (u, v) of a plane, reduced so that a grid costs little however large the problem."""

import numpy as np

from solvers.numerics.arrays import Array
from solvers.problems.base import Field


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
