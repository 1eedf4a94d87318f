"""Factoring a symmetric quasi-definite matrix again and again, as its values change and its pattern stays.

The ways are minimum degree for thin factors, which most problems have; nested dissection for factors that fill in;
dense rows beside an almost diagonal rest; and a dense tail for factors that end in one full block.
"""

from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from solvers.numerics import dissection
from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.deferred import lapack, sparse
from solvers.numerics.dense_rows import DenseRows
from solvers.numerics.dense_tail import DenseTail
from solvers.numerics.dissection import NestedDissection
from solvers.numerics.minimum_degree import MinimumDegree

_Solver = MinimumDegree | NestedDissection | DenseTail | DenseRows

# Along a long band a solution decays into subnormal numbers, on which some processors are many times slower. A tiny
# offset on the right side keeps it above them, and the negligible entries that this leaves are set to zero again.
_LONG, _OFFSET, _NEGLIGIBLE = 10_000, 1e-100, 1e-60
# Where LAPACK was measured to be the faster: up to a number of rows, or from a share of the cells on.
_TINY_SYSTEM, _MODEST, _DENSE_IF_MODEST, _DENSE = 80, 1500, 0.1, 0.25
_NO_CHOICE = 300  # rows, up to which choosing a way would cost more than it could save


class Factorization(Protocol):
    def factor(self, values: Vector) -> None:
        """Take new values for the entries of the upper triangle."""

    def solve(self, rhs: Vector) -> Vector: ...

    def times(self, v: Vector) -> Vector: ...


class DenseLU:
    """LAPACK's LU, for systems that are small or nearly full."""

    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        self._upper, self._lower = rows * size + columns, columns * size + rows
        self._matrix = np.zeros((size, size))
        self._cells, self._by_columns = self._matrix.reshape(-1), self._matrix.T

    def factor(self, values: Vector) -> None:
        self._cells[self._upper] = self._cells[self._lower] = values
        self._lu, self._pivots, zero_pivot = lapack.dgetrf(self._by_columns)
        if zero_pivot:
            raise np.linalg.LinAlgError("a pivot cancelled to zero")

    def solve(self, rhs: Vector) -> Vector:
        return lapack.dgetrs(self._lu, self._pivots, rhs)[0]

    def times(self, v: Vector) -> Vector:
        return self._matrix.dot(v)


class SparseLDL:
    """LDLᵀ without pivoting, which a quasi-definite matrix has in any order.

    The pattern decides how the first factorization is done. That factor's pattern then predicts the cost of each way,
    and the cheapest serves from the second factorization on.
    """

    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        self._upper = sparse.csc_matrix((np.arange(1.0, len(rows) + 1), (rows, columns)), shape=(size, size))
        self._order = self._upper.data.astype(np.intp) - 1
        self._lower = self._upper.T  # a view of the same values
        self._on_diagonal = self._upper.indptr[1:].astype(np.intp) - 1
        self._solver = _first(self._upper)
        self._factored = self._chosen = False

    def factor(self, values: Vector) -> None:
        values.take(self._order, out=self._upper.data, mode="clip")  # the default mode makes a copy
        self._diagonal = self._upper.data[self._on_diagonal]
        if self._factored and not self._chosen:
            self._chosen = True
            self._solver = _cheapest(self._solver, self._upper)
        self._solver.factor(self._upper)
        self._factored = True

    def solve(self, rhs: Vector) -> Vector:
        if len(rhs) < _LONG:
            return self._solver.solve(rhs)
        solution = self._solver.solve(rhs + _OFFSET)
        solution[np.abs(solution) < _NEGLIGIBLE] = 0.0
        return solution

    def times(self, v: Vector) -> Vector:
        return self._upper @ v + self._lower @ v - self._diagonal * v


def _first(upper: Any) -> _Solver:
    if dissection.available() and dissection.surely_fills_in(upper):
        return NestedDissection(upper)
    return DenseRows.if_faster(upper) or MinimumDegree()


def _cheapest(first: _Solver, upper: Any) -> _Solver:
    """From a solver that has just factored a matrix with the pattern of ``upper``."""
    if isinstance(first, DenseRows | DenseTail) or upper.shape[0] <= _NO_CHOICE or not (pattern := first.pattern()):
        return first
    counts = _column_lengths(pattern)
    cost = first.cost(counts)
    if isinstance(first, NestedDissection):
        if 2 * MinimumDegree.cost(counts) < cost:  # the factor is thin after all
            return MinimumDegree()
    elif dissection.available() and NestedDissection.cost(counts) < 0.8 * cost:
        if tail := DenseTail.if_faster(*pattern, NestedDissection.cost(counts)):
            return tail  # the factor is full in any order
        trial = NestedDissection(upper)
        with suppress(np.linalg.LinAlgError):
            trial.factor(upper)
            if (other := trial.pattern()) and (less := trial.cost(_column_lengths(other))) < cost:
                return DenseTail.if_faster(*other, less) or trial
    return DenseTail.if_faster(*pattern, cost) or first


def _column_lengths(pattern: tuple[Any, Indices]) -> Vector:
    return np.diff(pattern[0].indptr).astype(float)


def factorization(rows: Indices, columns: Indices, size: int) -> Factorization:
    """For the upper triangle with these entries, all of the diagonal among them."""
    dense_from = _DENSE_IF_MODEST if size <= _MODEST else _DENSE
    if size <= _TINY_SYSTEM or len(rows) > dense_from * size**2:
        return DenseLU(rows, columns, size)
    return SparseLDL(rows, columns, size)
