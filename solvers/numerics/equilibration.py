"""Bringing the rows and columns of a problem to one size. Ruiz (2001)."""

import numpy as np

from solvers.numerics.arrays import Indices, Matrix, Vector, entries
from solvers.numerics.cones import ProductCone


def _largest_by(index: Indices, values: Vector, size: int) -> Vector:
    largest = np.zeros(size)
    np.maximum.at(largest, index, values)
    return largest


def _or_one(sizes: Vector) -> Vector:
    return np.where(sizes > 0, sizes, 1.0)


def equilibrate(P: Matrix, C: Matrix, cone: ProductCone) -> tuple[Vector, Vector]:
    """Factors for the columns and rows of C that bring each row of [[P, Cᵀ], [C, 0]] near unit size.

    The rows of one cone share a factor. Bounds say nothing about their variable's size, so they only follow it.
    """
    total, n = C.shape
    p = total - cone.size
    c_rows, c_columns, c_values = entries(C)
    p_rows, p_columns, p_values = entries(P)
    c_values, p_values = np.abs(c_values), np.abs(p_values)
    is_bound = np.bincount(c_rows, minlength=total) == 1
    is_bound[p + cone.orthant :] = False
    bound = is_bound[c_rows]
    i, j, values = c_rows[~bound], c_columns[~bound], c_values[~bound]
    columns, rows = np.ones(n), np.ones(total)
    for _ in range(5):
        scaled = values * rows[i] * columns[j]
        row_sizes = _largest_by(i, scaled, total)
        row_sizes[p:] = cone.pooled(row_sizes[p:])
        curvature = _largest_by(p_rows, p_values * columns[p_columns], n) * columns
        row_sizes, column_sizes = _or_one(row_sizes), _or_one(np.maximum(_largest_by(j, scaled, n), curvature))
        rows /= np.sqrt(row_sizes)
        columns /= np.sqrt(column_sizes)
        if (
            min(row_sizes.min(initial=1), column_sizes.min()) > 0.5
            and max(row_sizes.max(initial=1), column_sizes.max()) < 2
        ):
            break
    rows[c_rows[bound]] = 1 / (c_values[bound] * columns[c_columns[bound]])
    return columns, rows
