"""Matrices that may be dense or sparse."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.numerics.deferred import sparse

Array: TypeAlias = NDArray[Any]
Vector: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # a two-dimensional ndarray or a scipy.sparse.csr_array

EPSILON = float(np.finfo(float).eps)
ROUNDING = 1e-15  # of a number that took a few operations, beside itself
TINY = 1e-300  # added to a divisor, it keeps 0/0 out of a ratio
SMALL_CELLS = 4096  # up to this many cells a dense product beats the overhead of a sparse one
CELLS_PER_NONZERO = 3  # with fewer cells than this for each nonzero, a matrix is stored dense


def dense(M: Matrix) -> Array:
    return M if isinstance(M, np.ndarray) else M.toarray()


def nonzeros(M: Matrix) -> int:
    return int(np.count_nonzero(M if isinstance(M, np.ndarray) else M.data))


def compact(M: Matrix) -> Matrix:
    """M in the storage that multiplies fastest."""
    cells = M.shape[0] * M.shape[1]
    if cells <= SMALL_CELLS or CELLS_PER_NONZERO * nonzeros(M) > cells:
        return dense(M)
    M = sparse.csr_array(M)
    if M.indices.itemsize > 4 and max(M.nnz, *M.shape) < 2**31:
        M.indices, M.indptr = M.indices.astype(np.int32), M.indptr.astype(np.int32)
    return M


def zeros(rows: int, columns: int) -> Matrix:
    return np.zeros((rows, columns)) if rows * columns <= SMALL_CELLS else sparse.csr_array((rows, columns))


def diagonal(entries: Vector) -> Matrix:
    return np.diag(entries) if entries.size**2 <= SMALL_CELLS else sparse.diags_array(entries, format="csr")


def unit_rows(columns: Indices, width: int) -> Matrix:
    """The rows of the identity that pick out the given columns."""
    count = len(columns)
    if count * width <= SMALL_CELLS:
        return (columns[:, None] == np.arange(width)).astype(float)
    return sparse.csr_array((np.ones(count), columns, np.arange(count + 1)), shape=(count, width))


def stack(blocks: Sequence[Matrix]) -> Matrix:
    """The blocks, one under another."""
    filled = [block for block in blocks if block.shape[0]] or [blocks[0]]
    if len(filled) == 1:
        return compact(filled[0])
    if all(isinstance(block, np.ndarray) for block in filled):
        return compact(np.vstack(filled))
    # On small blocks this is several times as fast as SciPy's vstack.
    lengths, columns, values = (np.concatenate(part) for part in zip(*map(_by_rows, filled), strict=True))
    starts = np.concatenate([[0], np.cumsum(lengths)])
    return compact(sparse.csr_array((values, columns, starts), shape=(len(lengths), filled[0].shape[1])))


def _by_rows(M: Matrix) -> tuple[Indices, Indices, Vector]:
    """The number of entries in each row, then their columns and values."""
    if isinstance(M, np.ndarray):
        rows, columns, values = entries(M)
        return np.bincount(rows, minlength=len(M)), columns, values
    M = M.tocsr()
    return np.diff(M.indptr), M.indices, M.data


def beside(blocks: Sequence[Matrix]) -> Matrix:
    """The blocks, side by side."""
    if all(isinstance(block, np.ndarray) for block in blocks):
        return compact(np.hstack(blocks))
    return compact(sparse.hstack([sparse.csr_array(block) for block in blocks], format="csr"))


def transposed(M: Matrix) -> Matrix:
    return M.T if isinstance(M, np.ndarray) else M.T.tocsr()


def entries(M: Matrix) -> tuple[Indices, Indices, Vector]:
    """The rows, columns and values of the stored entries, row by row."""
    if isinstance(M, np.ndarray):
        rows, columns = np.nonzero(M)
        return rows, columns, M[rows, columns]
    return np.repeat(np.arange(M.shape[0]), np.diff(M.indptr)), M.indices.astype(np.intp), M.data


def rescaled(M: Matrix, rows: Vector, columns: Vector) -> Matrix:
    """diag(rows)·M·diag(columns)."""
    if isinstance(M, np.ndarray):
        return rows[:, None] * M * columns
    data = M.data * np.repeat(rows, np.diff(M.indptr)) * columns[M.indices]
    return sparse.csr_array((data, M.indices, M.indptr), shape=M.shape)


def multiplying(M: Matrix) -> Callable[[Vector], Vector]:
    """v → Mv. On a small dense M, ``dot`` is over twice as fast as the operator; on a sparse one it is slower."""
    return M.dot if isinstance(M, np.ndarray) else M.__matmul__


def largest(v: Array) -> float:
    """The ∞-norm, which is 0 for an empty vector."""
    if not v.size:
        return 0.0
    sizes = np.abs(v)
    return float(sizes.item(sizes.argmax()))  # on a short vector, three times as fast as max


def smallest(v: Array, otherwise: float) -> float:
    """The least entry, or ``otherwise`` if there is none."""
    return float(v.item(v.argmin())) if v.size else otherwise


def norm(v: Vector) -> float:
    return math.sqrt(v.dot(v))
