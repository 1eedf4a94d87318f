"""An array as it is being edited: its numbers, and the text typed where a number alone would lose it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.cell_numbers import parse_number
from solvers.numerics.arrays import Array, Indices, Matrix, dense, entries
from solvers.numerics.deferred import is_sparse, sparse

Cell: TypeAlias = tuple[int, int]

_DENSE_CELLS = 250_000  # a larger table is kept sparse, since every edit copies a dense one
MOST_QUOTED = 40  # characters of a cell, in a message about it


def read_number(text: str) -> float | None:
    """A decimal, a fraction or ±∞; None for anything else."""
    try:
        value = parse_number(text)
    except InputError:
        return None
    overflowed = math.isinf(value) and "inf" not in text.lower() and "∞" not in text
    return None if math.isnan(value) or overflowed else value


def not_a_number(text: str) -> str:
    return f"“{text[:MOST_QUOTED]}” is not a number: write it as 1.5, 2e-3 or 1/3"


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


@dataclass(frozen=True, eq=False)
class Grid:
    """A matrix, dense or CSR; a vector is one column. Every change returns a new Grid.

    ``blank`` is what an empty cell stands for. ``typed`` holds fractions, and text that is no number.
    """

    values: Matrix
    blank: float = 0.0
    typed: Mapping[Cell, str] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Any, blank: float = 0.0) -> "Grid":
        if is_sparse(values) and blank == 0:
            values = sparse.csr_array(values, dtype=float)
            values.sum_duplicates()
            return cls(values)
        values = np.asarray(values.toarray() if is_sparse(values) else values, dtype=float)
        return cls(values if values.ndim == 2 else values.reshape(-1, 1), blank)

    @classmethod
    def empty(cls, shape: Cell, blank: float = 0.0) -> "Grid":
        large = blank == 0 and shape[0] * shape[1] > _DENSE_CELLS
        return cls(sparse.csr_array(shape) if large else np.full(shape, blank), blank)

    @property
    def shape(self) -> Cell:
        return self.values.shape

    @property
    def is_blank(self) -> bool:
        stored = self.values.data if is_sparse(self.values) else self.values
        if self.typed:
            return False
        blanks = np.isnan(stored) if math.isnan(self.blank) else stored == self.blank
        return bool(blanks.all())

    def holds(self, row: int, column: int) -> bool:
        return row < self.shape[0] and column < self.shape[1]

    def value(self, row: int, column: int) -> float:
        M = self.values
        if isinstance(M, np.ndarray):
            return float(M[row, column])
        start, end = M.indptr[row], M.indptr[row + 1]
        at = start + M.indices[start:end].searchsorted(column)
        return float(M.data[at]) if at < end and M.indices[at] == column else 0.0

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return self.typed.get((row, column), "" if math.isnan(value) else exact(value))

    def bad_cells(self) -> list[Cell]:
        return sorted(cell for cell, text in self.typed.items() if read_number(text) is None)

    def block(self, rows: slice, columns: slice) -> "Grid":
        """A rectangle of it; the slices have their starts and stops."""
        typed = {
            (i - rows.start, j - columns.start): text
            for (i, j), text in self.typed.items()
            if rows.start <= i < rows.stop and columns.start <= j < columns.stop
        }
        return Grid(self.values[rows, columns], self.blank, typed)

    def transposed(self) -> "Grid":
        return replace(Grid.of(self.values.T, self.blank), typed={(j, i): t for (i, j), t in self.typed.items()})

    def with_block(self, row: int, column: int, block: "Grid") -> "Grid":
        """With the block written at a cell, and grown to hold it. NaN in the block is an empty cell."""
        bottom, right = row + block.shape[0], column + block.shape[1]
        grown = self.resized((max(self.shape[0], bottom), max(self.shape[1], right)))
        block = block.with_blank(self.blank)

        def covered(i: Any, j: Any) -> Any:
            return (row <= i) & (i < bottom) & (column <= j) & (j < right)

        if isinstance(grown.values, np.ndarray):
            values = grown.values.copy()
            values[row:bottom, column:right] = dense(block.values)
        else:
            (i, j, old), (k, l, new) = entries(grown.values), entries(block.values)
            kept = ~covered(i, j)
            places = np.concatenate([i[kept], k + row]), np.concatenate([j[kept], l + column])
            values = sparse.csr_array((np.concatenate([old[kept], new]), places), shape=grown.shape)
        typed = {cell: text for cell, text in self.typed.items() if not covered(*cell)}
        return Grid(values, self.blank, typed | {(i + row, j + column): t for (i, j), t in block.typed.items()})

    def with_blank(self, blank: float) -> "Grid":
        """With its empty cells, which are NaN, standing for ``blank``."""
        values = Grid.of(self.values, blank).values
        if isinstance(values, np.ndarray):
            values = np.where(np.isnan(values), blank, values)
        return Grid(values, blank, self.typed)

    def resized(self, shape: Cell) -> "Grid":
        grid = self
        for axis, (old, new) in enumerate(zip(self.shape, shape, strict=True)):
            if new > old:
                grid = grid.inserted(axis, old, new - old)
            elif new < old:
                grid = grid.removed(axis, np.arange(new, old))
        return grid

    def inserted(self, axis: int, at: int, count: int = 1) -> "Grid":
        old = np.arange(self.shape[axis])
        return self._moved(axis, np.where(old < at, old, old + count), len(old) + count)

    def removed(self, axis: int, indices: Indices) -> "Grid":
        kept = ~np.isin(np.arange(self.shape[axis]), indices)
        return self._moved(axis, np.where(kept, kept.cumsum() - 1, -1), int(kept.sum()))

    def _moved(self, axis: int, places: Array, size: int) -> "Grid":
        """Each row (axis 0) or column goes to its new place; those whose place is −1 are dropped."""
        if axis == 1:
            return self.transposed()._moved(0, places, size).transposed()
        values = Grid.empty((size, self.shape[1]), self.blank).values
        if isinstance(values, np.ndarray):
            values[places[places >= 0]] = dense(self.values[np.flatnonzero(places >= 0)])
        else:
            i, j, stored = entries(self.values)
            kept = places[i] >= 0
            values = sparse.csr_array((stored[kept], (places[i[kept]], j[kept])), shape=values.shape)
        return Grid(values, self.blank, {(int(places[i]), j): t for (i, j), t in self.typed.items() if places[i] >= 0})


def grid_of_texts(rows: Iterable[Iterable[str]]) -> Grid:
    """Cells as they were typed. Empty and bad ones are NaN."""
    cells = {(i, j): text.strip() for i, row in enumerate(rows) for j, text in enumerate(row)}
    values = np.full(np.max([*cells], axis=0) + 1, np.nan)
    typed = {}
    for cell, text in cells.items():
        number = read_number(text)
        if number is not None:
            values[cell] = number
        mistyped = text and number is None
        if mistyped or "/" in text:
            typed[cell] = text
    return Grid(values, np.nan, typed)
