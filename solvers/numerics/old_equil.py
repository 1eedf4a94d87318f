"""Bringing the rows and columns of a problem to one size."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Indices, Matrix, Vector, entries, largest
from solvers.numerics.cones import ProductCone
from solvers.numerics.deferred import sparse

_OUTLIER = 2.0  # a number that stays further than this from 1, in its logarithm, counts for less
_EXACT = 2e6  # the most multiplications that an exact fit may take
_FALLBACK = 1e-2  # the weight of the wish to leave a column as it is, which decides only where nothing else does


class Factors(NamedTuple):
    """What to multiply each column, each row and the objective by."""

    columns: Vector
    rows: Vector
    cost: float


def geometric_factors(C: Matrix, d: Vector, cone: ProductCone, slopes: Vector, curvatures: Vector) -> Factors:
    """The factors that bring all the numbers nearest to 1 in their logarithms. Curtis and Reid (1972).

    The numbers are the entries of C and d, and each variable's curvature or else slope in the objective. The result is
    the same scaled problem whatever units it was stated in. The rows of one cone share a factor.
    """
    total, n = C.shape
    p = total - cone.size
    owner = np.concatenate([np.arange(p), p + cone.owner])  # each row's factor; the cost is one more, after them
    cost = p + cone.count
    i, j, values = entries(C)
    if not values.all():
        i, j, values = i[values != 0], j[values != 0], values[values != 0]
    costed, objective = np.flatnonzero(np.abs(slopes) + curvatures), slice(len(values), None)
    slopes, curvatures = np.abs(slopes[costed]), curvatures[costed]
    # An equation for each number: its logarithm, plus those of its factors, is 0. A curvature has its column's twice.
    i, j = np.concatenate([owner[i], np.full(len(costed), cost)]), np.concatenate([j, costed])
    sizes, times = np.log(np.concatenate([np.abs(values), np.ones(len(costed))])), np.ones(len(j))
    # A right side has its row's factor alone, and so has the number 1 that stands for leaving a column as it is.
    sides = _largest_by(owner, np.abs(d), cost + 1)
    lone_sizes = np.concatenate([np.zeros(n), np.log(_or_one(sides))])
    lone_weights = np.concatenate([np.full(n, _FALLBACK**2), sides > 0])
    logs, weights, curved = np.zeros(n + cost + 1), np.ones(len(j)), curvatures > 0
    for again in (False, True):
        if again:
            curved = curvatures * np.exp(logs[costed]) >= 1e-2 * slopes
        times[objective], sizes[objective] = 1.0 + curved, np.log(np.where(curved, curvatures, slopes))
        misfit, lone_misfit = sizes + times * logs[j] + logs[n:][i] if again else sizes, lone_sizes + logs
        if again:
            outlying, lone_outlying = (misfit / _OUTLIER) ** 2, lone_weights * (lone_misfit / _OUTLIER) ** 2
            if max(largest(outlying), largest(lone_outlying)) < 1:
                break
            weights, lone_weights = 1 / (1 + outlying), lone_weights / (1 + lone_outlying)
        logs -= _fit(i, j, n, times, weights, misfit, lone_weights, lone_misfit)
    factors = np.exp(np.minimum(np.maximum(logs, -300), 300))
    return Factors(factors[:n], factors[n:][owner], float(factors[-1]))


def _fit(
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

    diagonal = _or_one(summed(links * times, weights) + lone_weights)
    weighted = weights * misfit
    rhs = summed(weighted * times, weighted) + lone_weights * lone
    if n * n * rows <= _EXACT and n <= 150:
        block = np.bincount(i * n + j, links, rows * n).reshape(rows, n)
        eliminating = block.T / diagonal[n:]
        columns = np.linalg.solve(np.diag(diagonal[:n]) - eliminating @ block, rhs[:n] - eliminating @ rhs[n:])
        return np.concatenate([columns, (rhs[n:] - block @ columns) / diagonal[n:]])
    block = sparse.csr_array((links, j, np.searchsorted(i, np.arange(rows + 1))), shape=(rows, n))
    transposed, squares = block.T, weighted.dot(misfit) + lone_weights.dot(lone**2)
    u, direction, previous = np.zeros(size), np.zeros(size), np.inf
    for _ in range(40):
        scaled = rhs / diagonal
        slope = rhs.dot(scaled)
        if not slope > max(0.03**2 * squares, 1e-20):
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


def equilibrate(curvatures: Vector, C: Matrix, cone: ProductCone, first: Factors) -> tuple[Vector, Vector]:
    """From the ``first`` factors on, those that give each row and column a largest entry near 1. Ruiz (2001).

    A column's curvature counts among its entries. Bounds only follow their variable.
    """
    total, n = C.shape
    p = total - cone.size
    c_rows, c_columns, c_values = entries(C)
    c_values = np.abs(c_values)
    is_bound = np.bincount(c_rows, minlength=total) == 1
    is_bound[p + cone.curved_rows.start :] = False
    bound = is_bound[c_rows]
    i, j, values = c_rows[~bound], c_columns[~bound], c_values[~bound]
    columns, rows = first.columns.copy(), first.rows.copy()
    for _ in range(5):
        scaled = values * rows[i] * columns[j]
        row_sizes, column_sizes = _largest_by(i, scaled, total), _largest_by(j, scaled, n)
        row_sizes[p:] = cone.max_per_cone(row_sizes[p:])
        column_sizes = np.maximum(column_sizes, first.cost * curvatures * columns**2) * (column_sizes > 0)
        row_sizes, column_sizes = _or_one(row_sizes), _or_one(column_sizes)
        rows /= np.sqrt(row_sizes)
        columns /= np.sqrt(column_sizes)
        if largest(np.log2(np.concatenate([row_sizes, column_sizes]))) < 1:
            break
    rows[c_rows[bound]] = 1 / _or_one(c_values[bound] * columns[c_columns[bound]])
    return columns, rows


def _largest_by(index: Indices, values: Vector, size: int) -> Vector:
    largest = np.zeros(size)
    np.maximum.at(largest, index, values)
    return largest


def _or_one(sizes: Vector) -> Vector:
    return np.where(sizes > 0, sizes, 1.0)
