"""A block of cells from the clipboard or a file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLocale

from gui.state.editable_array import Grid, grid_of_texts
from solvers.errors import InputError
from solvers.formats.load_problem import read_matrix
from solvers.formats.tables.find_numbers import Table
from solvers.formats.tables.matrix_text import parse_table
from solvers.numerics.deferred import is_sparse

_KEPT_AS_TYPED = 100_000  # characters; reading more cell by cell would be slow


class CellBlock(NamedTuple):
    """``notes`` say how an ambiguous spelling was read."""

    grid: Grid
    notes: tuple[str, ...] = ()


def block_from_text(text: str) -> CellBlock:
    """Plain cells keep their fractions and their gaps. Cells that can't be read come as they are, to be flagged."""
    if not text.strip():
        raise InputError("there is no text on the clipboard")
    cells = None
    if len(text) <= _KEPT_AS_TYPED and _split_by_tabs_only(text):
        cells = grid_of_texts(line.split("\t") for line in text.splitlines())
        if not cells.bad_cells():
            return CellBlock(cells)
    try:
        return _block(parse_table(text, decimal_comma()))
    except InputError as error:
        if cells and "\t" in text:
            return CellBlock(cells)
        raise InputError(f"the clipboard does not hold a matrix: {error}") from None


def _split_by_tabs_only(text: str) -> bool:
    """A comma may be a separator or a decimal point. A space separates only where there are no tabs."""
    if "," in text:
        return False
    return "\t" in text or " " not in text


def block_from_file(path: Path) -> CellBlock:
    return _block(read_matrix(path, decimal_comma=decimal_comma()))


def _block(table: Table) -> CellBlock:
    if 0 in table.values.shape:
        raise InputError("there are no numbers in it")
    return CellBlock(Grid.of(table.values, 0.0 if is_sparse(table.values) else np.nan), table.notes)


def decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","
