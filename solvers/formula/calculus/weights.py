"""The weight of a term with k entries in an expression with m: a linear map, stored as simply as it can be.

A number or a vector multiplies entry by entry, as in NumPy, so k is m or 1. Anything else is an m × k matrix, dense or
sparse. Between two single numbers the weight is always a float. No weight is ever changed in place.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from solvers.formula.limits import check_entries
from solvers.numerics.arrays import (
    CELLS_PER_NONZERO,
    SMALL_CELLS,
    Array,
    Indices,
    Matrix,
    Vector,
    compact,
    dense,
    diagonal,
    entries,
    nonzeros,
    unit_rows,
)
from solvers.numerics.deferred import sparse

Weight: TypeAlias = Any

_MOST_GROWTH = 4  # a dense product may be this many times its factors, before it is worth counting their zeros


def entrywise(weight: Weight) -> bool:
    return isinstance(weight, float) or weight.ndim < 2


def stored(weight: Weight) -> Array:
    """The numbers that it holds."""
    return np.asarray(weight) if isinstance(weight, float | np.ndarray) else weight.data


def simplest(weight: Weight) -> Weight | None:
    """None if it is zero."""
    if isinstance(weight, float):
        return float(weight) or None
    if not isinstance(weight, np.ndarray):
        weight = weight.toarray() if weight.shape[0] * weight.shape[1] <= SMALL_CELLS else sparse.csr_array(weight)
    if not stored(weight).any():
        return None
    if isinstance(weight, np.ndarray) and weight.ndim == 2 and weight.shape[1] == 1:
        weight = weight[:, 0]
    return float(weight[0]) if weight.shape == (1,) else weight


def full(values: Any, size: int) -> Vector:
    """A number or a vector, as a vector."""
    return values if np.shape(values) == (size,) else np.full(size, values)


def as_matrix(weight: Weight, m: int, k: int) -> Matrix:
    if not entrywise(weight):
        return weight
    return full(weight, m)[:, None] if k == 1 else diagonal(full(weight, m))


def as_row(weight: Weight) -> Vector:
    """The weight in an expression that is one number."""
    return np.array([weight]) if isinstance(weight, float) else dense(weight)[0]


def count(weight: Weight, m: int) -> int:
    """How many numbers it takes as a matrix."""
    return m if entrywise(weight) else stored(weight).size


def scaled(factor: Any, weight: Weight) -> Weight:
    """With each row times a number, or times its entry of a vector."""
    if isinstance(factor, float) or entrywise(weight):
        return factor * weight
    if isinstance(weight, np.ndarray):
        return factor[:, None] * weight
    data = weight.data * np.repeat(factor, np.diff(weight.indptr))
    return sparse.csr_array((data, weight.indices, weight.indptr), shape=weight.shape)


def added(one: Weight, other: Weight, m: int, k: int) -> Weight:
    if entrywise(one) and entrywise(other):
        return one + other
    return as_matrix(one, m, k) + as_matrix(other, m, k)


def product_size(left: Matrix, right: Matrix) -> float:
    """At most how many numbers left @ right stores."""
    cells = float(left.shape[0]) * right.shape[1]
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray) or cells <= SMALL_CELLS:
        return cells
    return min(cells, float(np.diff(right.indptr)[left.indices].sum(dtype=float)))


def _mostly_zeros(M: Matrix) -> bool:
    return not isinstance(M, np.ndarray) or CELLS_PER_NONZERO * nonzeros(M) <= M.size


def multiplied(left: Matrix, right: Matrix) -> Matrix:
    """left @ right. A thin dense factor that is mostly zeros must not make the product dense."""
    room = _MOST_GROWTH * (stored(left).size + stored(right).size + SMALL_CELLS)
    if left.shape[0] * right.shape[1] > room and (_mostly_zeros(left) or _mostly_zeros(right)):
        left, right = sparse.csr_array(left), sparse.csr_array(right)
    left, right = (M if isinstance(M, np.ndarray) else sparse.csr_array(M) for M in (left, right))
    check_entries(product_size(left, right))
    return left @ right


def composed(M: Matrix, weight: Weight, k: int) -> Weight:
    """M after the weight."""
    m = M.shape[1]
    if not entrywise(weight):
        return multiplied(M, weight)
    if k == 1:
        return M @ full(weight, m)
    if isinstance(weight, float):
        return M if weight == 1 else M * weight
    if isinstance(M, np.ndarray):
        return M * weight
    return sparse.csr_array((M.data * weight[M.indices], M.indices, M.indptr), shape=M.shape)


def taken(weight: Weight, rows: Indices, k: int) -> Weight:
    """Just these rows, in this order."""
    if entrywise(weight):
        values = weight if isinstance(weight, float) else weight[rows]
        return values if k == 1 else scaled(values, unit_rows(rows, k))
    if isinstance(weight, np.ndarray):
        grows = len(rows) > len(weight) and len(rows) * k > SMALL_CELLS
        if not (grows and _mostly_zeros(weight)):
            check_entries(len(rows) * k)
            return weight[rows]
        weight = sparse.csr_array(weight)
    check_entries(np.diff(weight.indptr)[rows].sum(dtype=float))
    return weight[rows]


def applied(weight: Weight, values: Any) -> Any:
    """To values whose last axis runs over the term's entries."""
    if entrywise(weight):
        return weight * values
    return weight @ np.atleast_1d(values) if np.ndim(values) < 2 else (weight @ values.T).T


def pulled_back(weight: Weight, slopes: Any, k: int) -> Any:
    """The transposed map, applied to m slopes."""
    result = weight * slopes if entrywise(weight) else weight.T @ np.atleast_1d(slopes)
    return result.sum() if k == 1 and isinstance(result, np.ndarray) else result


def positive(weight: Weight) -> bool:
    """Whether no entry is negative; in a number or a vector, none may be zero either."""
    if isinstance(weight, float):
        return weight > 0
    return bool((weight > 0).all() if weight.ndim < 2 else (stored(weight) >= 0).all())


def signs(weight: Weight) -> set[int]:
    if isinstance(weight, float):
        return {1 if weight > 0 else -1}
    values = stored(weight)
    return {sign for sign, found in ((1, values.max() > 0), (-1, values.min() < 0)) if found}


def used(weight: Weight, k: int) -> Array:
    """Which of the term's entries count."""
    if entrywise(weight):
        return np.ones(k, dtype=bool) if k == 1 or isinstance(weight, float) else weight != 0
    if isinstance(weight, np.ndarray):
        return np.asarray(weight.any(axis=0))
    return np.bincount(weight.indices[weight.data != 0], minlength=k) > 0


def by_rows(weight: Weight, m: int, k: int) -> tuple[Indices, Any] | None:
    """The columns and values of the nonzeros, row by row, if every row has equally many."""
    if entrywise(weight):
        if not np.all(weight):
            return None
        return np.arange(m) if k == m else np.zeros(m, dtype=np.intp), weight
    rows, columns = weight.nonzero()
    if np.ptp(np.bincount(rows, minlength=m)):
        return None
    values = stored(weight)
    return columns.astype(np.intp), values[values != 0] if len(rows) > 1 else float(values[values != 0][0])


def row_products(one: Weight, other: Weight, m: int, k: int) -> Any:
    """The inner product of each row of one with that row of the other."""
    if entrywise(one) and entrywise(other):
        return one * other
    one, other = as_matrix(one, m, k), as_matrix(other, m, k)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.einsum("ij,ij->i", one, other)
    return np.asarray(sparse.csr_array(one).multiply(other).sum(axis=1)).ravel()


def ends(weight: Weight, low: Any, high: Any, k: int) -> tuple[Any, Any]:
    """The least and the greatest value of the weighted term, if the term lies between low and high."""
    if isinstance(weight, float):
        return (weight * low, weight * high) if weight > 0 else (weight * high, weight * low)
    if entrywise(weight):
        with np.errstate(invalid="ignore"):
            a, b = (np.where(weight == 0, 0.0, weight * end) for end in (low, high))
        return np.minimum(a, b), np.maximum(a, b)
    rising, falling = (weight + abs(weight)) / 2, (abs(weight) - weight) / 2

    def total(M: Matrix, end: Any, infinity: float) -> Vector:
        infinite = np.isinf(end := full(end, k))
        return np.where(M @ infinite.astype(float) > 0, infinity, M @ np.where(infinite, 0.0, end))

    least = total(rising, low, -np.inf) - total(falling, high, np.inf)
    return least, total(rising, high, np.inf) - total(falling, low, -np.inf)


def summing(owners: Indices, groups: int) -> Matrix:
    """The matrix that adds each entry into the group that owns it."""
    if groups == 1:
        return np.ones((1, len(owners)))
    return compact(sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))), (groups, len(owners))))


def triplets(weight: Weight, m: int, k: int) -> tuple[Indices, Indices, Vector]:
    """The rows, columns and values of its entries."""
    if not entrywise(weight):
        return entries(weight)
    rows = np.arange(m)
    return rows, rows if k == m else np.zeros(m, dtype=np.intp), full(weight, m)


def assembled(pieces: Sequence[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Matrix:
    """The matrix with these triplets, added up where they meet."""
    check_entries(sum(len(piece[2]) for piece in pieces))
    rows, columns, values = (np.concatenate(part) for part in zip(*pieces, strict=True))
    rows, columns = rows.astype(np.intp, copy=False), columns.astype(np.intp, copy=False)
    if shape[0] * shape[1] <= SMALL_CELLS:
        return np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1]).astype(float).reshape(shape)
    M = sparse.csr_array((values, (rows, columns)), shape=shape, dtype=float)
    M.eliminate_zeros()
    return compact(M)
