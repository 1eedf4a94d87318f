"""Fitting the entries of a sparse table by a number for each column plus one for each row, in least squares.

Formulas that were stored with the second reading depend on these results, inexact ones included.
"""

import numpy as np

from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.deferred import sparse

_EXACT, _EXACT_COLUMNS = 2e6, 150  # the most multiplications and columns for which a dense solve is the faster
_MOST_STEPS, _ENOUGH = 40, 0.03  # of conjugate gradients, which end once a step would gain this share of the misfit


def two_way_fit(
    i: Indices, j: Indices, n: int, times: Vector, weights: Vector, misfit: Vector, lone_weights: Vector, lone: Vector
) -> Vector:
    """The u that minimizes Σ weights·(times·uⱼ + uₙ₊ᵢ − misfit)² + Σ lone_weights·(u − lone)².

    It has entries for n columns and then for the rows. The normal equations have a diagonal and one block with the
    pattern (i, j), where i ascends. Small ones are solved exactly, and others roughly, by conjugate gradients.
    """
    size = len(lone)
    rows, links = size - n, weights * times

    def summed(by_column: Vector, by_row: Vector) -> Vector:
        return np.concatenate([np.bincount(j, by_column, n), np.bincount(i, by_row, rows)])

    diagonal = summed(links * times, weights) + lone_weights
    diagonal[diagonal == 0] = 1.0
    weighted = weights * misfit
    rhs = summed(weighted * times, weighted) + lone_weights * lone
    if n * n * rows <= _EXACT and n <= _EXACT_COLUMNS:
        block = np.bincount(i * n + j, links, rows * n).reshape(rows, n)
        eliminating = block.T / diagonal[n:]
        columns = np.linalg.solve(np.diag(diagonal[:n]) - eliminating @ block, rhs[:n] - eliminating @ rhs[n:])
        return np.concatenate([columns, (rhs[n:] - block @ columns) / diagonal[n:]])
    block = sparse.csr_array((links, j, np.searchsorted(i, np.arange(rows + 1))), shape=(rows, n))
    transposed, squares = block.T, weighted.dot(misfit) + lone_weights.dot(lone**2)
    u, direction, previous = np.zeros(size), np.zeros(size), np.inf
    for _ in range(_MOST_STEPS):
        scaled = rhs / diagonal
        slope = rhs.dot(scaled)
        if not slope > max(_ENOUGH**2 * squares, 1e-20):
            break
        direction, previous = scaled + slope / previous * direction, slope
        image = diagonal * direction
        image[:n] += transposed @ direction[n:]
        image[n:] += block @ direction[:n]
        step = slope / direction.dot(image)
        u += step * direction
        rhs -= step * image
        squares -= step * slope
    return u
