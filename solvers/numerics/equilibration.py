"""Bringing the rows and columns of a problem to one size."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from solvers.numerics.arrays import Indices, Matrix, Vector, entries, largest
from solvers.numerics.cones import ProductCone
from solvers.numerics.two_way_fit import two_way_fit

_NEGLIGIBLE = 1e-15  # of the largest in its row and in its column: an entry that adding to either would lose
_LEAVE_ALONE = 1e-4  # the weight of the wish to leave a column as it is, which decides only where nothing else does
_ODD = 1e4  # the ratio of two variables' units at which a true entry can get next to no weight
_LARGEST_LOGARITHM = 150  # of a factor, so that the square of two together is a number
_RUIZ_PASSES = 5  # each halves what is left to do, on a log scale
_MOST_GROWTH = 100.0  # of a column in those passes. One that needs more is held by its bounds or its cost


class Factors(NamedTuple):
    """What to multiply each column, each row and the objective by."""

    columns: Vector
    rows: Vector
    cost: float


class Magnitudes:
    """The ``rows``, ``columns`` and absolute ``values`` of the entries of C that are not negligible.

    An entry's share is its size beside the largest in its row or in its column, whichever is the lesser. The rows of
    one cone count as one row.
    """

    @classmethod
    def of(cls, C: Matrix, cone: ProductCone) -> Self:
        rows, columns, values = entries(C)
        return cls(rows, columns, np.abs(values), C.shape, cone)

    def __init__(self, rows: Indices, columns: Indices, values: Vector, shape: tuple[int, int], cone: ProductCone):
        self.shape = total, n = shape
        self.row_sizes, self.column_sizes = largest_by(rows, values, total), largest_by(columns, values, n)
        self.row_sizes[total - cone.size :] = cone.max_per_cone(self.row_sizes[total - cone.size :])
        shares = values / np.minimum(or_one(self.row_sizes)[rows], or_one(self.column_sizes)[columns])
        kept = shares > _NEGLIGIBLE
        self.dropped_any = not kept.all()
        if self.dropped_any:
            rows, columns, values, shares = rows[kept], columns[kept], values[kept], shares[kept]
        self.rows, self.columns, self.values, self.shares = rows, columns, values, shares

    def scaled(self, factors: Factors, cone: ProductCone) -> "Magnitudes":
        values = self.values * factors.rows[self.rows] * factors.columns[self.columns]
        return Magnitudes(self.rows, self.columns, values, self.shape, cone)


def _weight(shares: Vector) -> Vector:
    """1 for a number that is the largest in its row or column, 0.2 for a tenth of that, and 0.0004 for a millionth.

    It falls faster than the logarithm grows, so a whole tail of tiny numbers has less pull than one of ordinary size.
    """
    return 1 / (1 + (np.log(np.minimum(shares, 1.0)) / 2) ** 2) ** 2


def geometric_factors(C: Magnitudes, d: Vector, cone: ProductCone, slopes: Vector, curvatures: Vector) -> Factors:
    """The factors that bring the numbers nearest to 1 in their logarithms. Curtis and Reid (1972), with weights.

    In odd units an entry can look tiny that is not. So if the factors come out far apart, the weights are taken again
    in the units of a fit without any, which are the same however the problem was stated. The better result counts.
    """
    first = fitted_factors(C, d, cone, slopes, curvatures)
    if first.columns.max() < _ODD * first.columns.min():
        return first
    columns, rows, cost = plain = fitted_factors(C, d, cone, slopes, curvatures, np.ones_like)
    objective = cost * columns * slopes, cost * columns**2 * curvatures
    more = fitted_factors(C.scaled(plain, cone), rows * d, cone, *objective)
    second = Factors(columns * more.columns, rows * more.rows, cost * more.cost)
    return max(second, first, key=lambda factors: _weight(C.scaled(factors, cone).shares).sum())


def fitted_factors(
    C: Magnitudes,
    d: Vector,
    cone: ProductCone,
    slopes: Vector,
    curvatures: Vector,
    weight: Callable[[Vector], Vector] = _weight,
) -> Factors:
    """One fit, to the entries of C and d, and to each variable's curvature or else its slope in the objective.

    The rows of one cone share a factor, and the objective is one more row, after them.
    """
    total, n = C.shape
    p = total - cone.size
    owner, objective_row = np.concatenate([np.arange(p), p + cone.owner]), p + cone.count
    slopes = np.abs(slopes)
    terms = slopes + curvatures
    costed = np.flatnonzero(terms)
    curved = curvatures[costed] > 0
    term_shares = terms[costed] / np.minimum(largest(terms), or_one(C.column_sizes[costed]))
    # An equation for each number: its logarithm, plus those of its factors, is 0. A curvature has its column's twice.
    rows = np.concatenate([owner[C.rows], np.full(len(costed), objective_row)])
    columns = np.concatenate([C.columns, costed])
    times = np.concatenate([np.ones(len(C.values)), np.where(curved, 2.0, 1.0)])
    logarithms = np.log(np.concatenate([C.values, np.where(curved, curvatures[costed], slopes[costed])]))
    weights = weight(np.concatenate([C.shares, term_shares]))
    # A right side has its row's factor alone, and so has the number 1 that stands for leaving a column as it is.
    sides, row_sizes = (largest_by(owner, sizes, objective_row + 1) for sizes in (np.abs(d), C.row_sizes))
    side_weights = weight(or_one(sides) / np.minimum(largest(sides) or 1.0, or_one(row_sizes)))
    lone_weights = np.concatenate([np.full(n, _LEAVE_ALONE), np.where(sides > 0, side_weights, 0.0)])
    lone_logarithms = np.concatenate([np.zeros(n), np.log(or_one(sides))])
    fitted = two_way_fit(rows, columns, n, times, weights, logarithms, lone_weights, lone_logarithms)
    factors = np.exp(-np.minimum(np.maximum(fitted, -_LARGEST_LOGARITHM), _LARGEST_LOGARITHM))
    return Factors(factors[:n], factors[n:][owner], float(factors[-1]))


def equilibrate(C: Magnitudes, curvatures: Vector, cone: ProductCone, first: Factors) -> tuple[Vector, Vector]:
    """From the ``first`` factors on, those that give each column and row a largest entry near 1. Ruiz (2001).

    A column's curvature counts among its entries. Bounds only follow their variable.
    """
    total, n = C.shape
    p = total - cone.size
    is_bound = np.bincount(C.rows, minlength=total) == 1
    is_bound[p + cone.curved_rows.start :] = False
    in_bound = is_bound[C.rows]
    others = ~in_bound
    i, j, values = C.rows[others], C.columns[others], C.values[others]
    columns, rows, longest = first.columns, first.rows.copy(), _MOST_GROWTH * first.columns
    for _ in range(_RUIZ_PASSES):
        scaled = values * rows[i] * columns[j]
        row_sizes, column_sizes = largest_by(i, scaled, total), largest_by(j, scaled, n)
        row_sizes[p:] = cone.max_per_cone(row_sizes[p:])
        with_curvature = np.maximum(column_sizes, first.cost * curvatures * columns**2)
        row_sizes, column_sizes = or_one(row_sizes), np.where(column_sizes > 0, with_curvature, 1.0)
        rows /= np.sqrt(row_sizes)
        columns = np.minimum(columns / np.sqrt(column_sizes), longest)
        if largest(np.log2(np.concatenate([row_sizes, column_sizes]))) < 1:
            break
    rows[C.rows[in_bound]] = 1 / (C.values[in_bound] * columns[C.columns[in_bound]])
    return columns, rows


def largest_by(index: Indices, values: Vector, size: int) -> Vector:
    """For each index below ``size``, the largest of its values, or 0."""
    found = np.zeros(size)
    np.maximum.at(found, index, values)
    return found


def or_one(sizes: Vector) -> Vector:
    return np.where(sizes > 0, sizes, 1.0)
