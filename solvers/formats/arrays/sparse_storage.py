"""Sparse matrices as files store them: by compressed columns, or as a list of entries."""

from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.limits import check_dimension
from solvers.numerics.arrays import Array, Matrix, entries
from solvers.numerics.deferred import sparse

SPARSE_PARTS = ("shape", "row", "col", "data")


def sparse_parts(M: Matrix) -> dict[str, Any]:
    return dict(zip(SPARSE_PARTS, (M.shape, *entries(sparse.csr_array(M))), strict=True))


def from_columns(data: Array, rows: Array, starts: Array, shape: tuple[int, ...]) -> Matrix:
    """A CSR matrix from compressed columns. SciPy trusts their indices, so they are checked first."""
    check_dimension(max(shape), "rows or columns")
    starts = starts.astype(np.int64)
    count, lengths = int(starts[-1]), np.diff(starts)
    if len(lengths) != shape[1] or starts[0] or (lengths < 0).any() or count > min(len(rows), len(data)):
        raise ValueError("a sparse matrix's columns do not fit its entries")
    places = rows[:count].astype(np.int64), np.repeat(np.arange(shape[1]), lengths)
    return sparse.csr_array((data[:count].astype(np.result_type(data.dtype, float)), places), shape=shape)


def from_entries(name: str, shape: tuple[int, ...], rows: Array, columns: Array, values: Array) -> Matrix:
    """A CSR matrix from places that count from 0, and that a file holds as floats."""
    for places, size in zip((rows, columns), shape, strict=True):
        if not ((places >= 0) & (places < size) & (places == np.floor(places))).all():
            raise InputError(f"{name} has an entry outside its {shape[0]} × {shape[1]} places")
    return sparse.csr_array((values, (rows.astype(np.int64), columns.astype(np.int64))), shape=shape)
