"""Finding the numbers in rows of cells, among titles, labels and empty rows."""

import math
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.cell_numbers import decimal_mark, is_number, parse_number
from solvers.formats.common.limits import check_shape
from solvers.formats.common.text import quoted
from solvers.formats.tables.headings import Row, find_layout
from solvers.numerics.arrays import Indices, Matrix, Vector
from solvers.problems.checks import count

SAMPLE = 60  # rows that decide a table's layout
TWO_OR_ONE = "Lines such as 1,5 are read as two numbers; write decimals with a point if each is one."
MAY_BE_HEADINGS = "The first row is read as numbers; remove it if it numbers the columns."
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "somme", "totale", "suma")
_INDEX_HEADINGS = ("id", "index", "row", "#", "no", "no.", "nr", "nr.", "unnamed: 0")


@dataclass(frozen=True, eq=False)
class Table:
    """A matrix, with NaN for its empty cells. ``notes`` say how doubtful input was understood.

    Empty rows, and empty columns at the sides, are left out. Among bounds they may mean "none", so a single row or
    column is also given ``with_blanks``.
    """

    values: Matrix
    row_labels: tuple[str, ...] = ()
    column_labels: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    with_blanks: Vector | None = None


def find_table(rows: Callable[[], Iterator[Row]], commas: bool = True, mark: str | None = None) -> Table:
    """``rows`` goes through the input from its start. ``mark`` is the decimal mark to assume if no cell proves one."""
    filled = (row for row in rows() if row.width)
    sample = list(islice(filled, SAMPLE))
    start, skipped, remarks = find_layout(sample)
    if remarks:
        sample, filled = [row.cut(remarks) for row in sample], (row.cut(remarks) for row in filled)
    if commas:
        mark = _proven_mark(row for row in rows() if row.line >= sample[start].line) or mark
    lines, labels, values = _body(chain(sample[start:], filled), skipped, mark if commas else ".")
    above = sample[:start]
    heading = [cell.strip() for cell in above[-1].cells] if above else []
    if not (skipped and len(heading) == values.shape[1] > 1):  # printed tables leave the corner out
        heading = heading[skipped:]
    _check_totals(values, labels, lines[-1])
    table = _without_index(Table(values, tuple(labels), tuple(heading)))
    notes = list(table.notes)
    if any(is_number(word) for row in above for cell in row.cells for word in cell.split()):
        notes.append(f"The lines before line {lines[0]} are read as a title.")
    if remarks:
        notes.append("The text to the right of the numbers is left out.")
    if len(table.values) < len(lines):  # the first row was an index
        top = lines.pop(0)
    else:
        top = above[-1].line if above else 0
        if len(lines) > 1 and not table.column_labels and _could_head(values[0], bool(labels)):
            notes.append(MAY_BE_HEADINGS)
    table = replace(table, notes=tuple(notes))
    return _trimmed(table, np.array(lines) - top - 1, lambda: max(row.line for row in rows()) - top)


def _proven_mark(rows: Iterator[Row]) -> str | None:
    marks = {decimal_mark(cell) for row in rows for cell in row.cells if "," in cell or "." in cell} - {None}
    return marks.pop() if len(marks) == 1 else None


def _body(rows: Iterator[Row], skipped: int, mark: str | None) -> tuple[list[int], list[str], Matrix]:
    lines, labels, values, width = list[int](), list[str](), array("d"), 0
    for row in rows:
        cells = row.cells[skipped:]
        if not lines:
            width = len(cells)
        fits = row.width - skipped <= width <= len(cells)
        if not (fits or _only_trailing(values, width, len(cells))):
            cause = f"this row has {count(len(cells), 'cell')}, but the one on line {lines[0]} has {width}"
            raise InputError(cause, line=row.line)
        if skipped and (not cells or is_number(row.cells[skipped - 1])):
            cause = f"some rows begin with a label and this one does not: {quoted(row.cells[0])}"
            raise InputError(cause, line=row.line)
        values.extend(_numbers((cells + [""] * width)[:width], mark, row.line, skipped))
        lines.append(row.line)
        if skipped:
            labels.append(" ".join(" ".join(row.cells[:skipped]).split()))
        check_shape("the table", (len(lines), width))
    return lines, labels, np.array(values).reshape(len(lines), width)


def _only_trailing(values: "array[float]", width: int, size: int) -> bool:
    """Whether a shorter row lacks only cells that a trailing separator left empty in the first row."""
    return size < width and all(map(math.isnan, values[size:width]))


def _numbers(cells: list[str], mark: str | None, line: int, skipped: int) -> list[float]:
    if mark != "," and "_" not in "".join(cells):
        try:
            return list(map(float, cells))
        except ValueError:  # another spelling, or a mistake: both need the slower way
            pass
    numbers = []
    for column, cell in enumerate(cells, skipped + 1):
        try:
            numbers.append(parse_number(cell, mark))
        except InputError as error:
            raise InputError(f"cell {column}: {error.cause}", line=line) from None
    return numbers


def _check_totals(values: Matrix, labels: list[str], line: int) -> None:
    named = len(labels) > 2 and labels[-1].lower().rstrip(":") in _TOTALS
    if named and np.allclose(values[-1], np.nansum(values[:-1], axis=0), rtol=1e-3):
        cause = f"the row {quoted(labels[-1])} is the sum of the rows above it; remove it, or rename it if it is meant"
        raise InputError(cause, line=line)


def _could_head(row: Vector, labelled: bool) -> bool:
    """Whether the row counts up like years, or like the numbers of columns."""
    if len(row) < 2 or not (row[1:] == row[:-1] + 1).all():
        return False
    if 1900 <= row[0] <= 2100:
        return True
    return len(row) > 2 and row[0] in ((0, 1) if labelled else (0,))


def _counts_up(values: Vector) -> bool:
    return len(values) > 0 and values[0] in (0, 1) and bool((values[1:] == values[:-1] + 1).all())


def _without_index(table: Table) -> Table:
    """Data frames are saved with their rows and columns numbered."""
    values, labels, heading = table.values, table.row_labels, table.column_labels
    if labels:
        numbered = not labels[0] and len(labels) > 1 and _counts_up(values[0])
        return Table(values[1:], labels[1:]) if numbered else table
    top = values[0, 1:]
    if math.isnan(values[0, 0]) and _counts_up(top) and _counts_up(values[1:, 0]) and top.tolist() != [1]:
        return Table(values[1:, 1:], notes=("The first row and column are read as an index.",))
    if len(heading) == values.shape[1] > 1 and all(heading[1:]) and _is_index(heading[0], values[:, 0]):
        return Table(values[:, 1:], (), heading[1:], ("The first column is read as an index.",))
    return table


def _is_index(heading: str, column: Vector) -> bool:
    if not heading:
        return bool(np.isfinite(column).all())
    return heading.lower() in _INDEX_HEADINGS and _counts_up(column)


def _trimmed(table: Table, places: Indices, height: Callable[[], int]) -> Table:
    """Without empty columns at the sides. ``places`` are the rows' positions among ``height()`` lines."""
    values, heading = table.values, table.column_labels
    used = np.flatnonzero(~np.isnan(values).all(axis=0))
    if not len(used):
        raise InputError("there are no numbers in it")
    headed = len(heading) == values.shape[1] and all(heading)
    sides = slice(0, len(heading)) if headed else slice(used[0], used[-1] + 1)
    with_blanks = None
    if values.shape[0] == 1 and values.shape[1] > 1:
        with_blanks = values[0]
    elif len(used) == 1:
        with_blanks = np.full(height(), np.nan)
        with_blanks[places] = values[:, used[0]]
    columns = heading[sides] if len(heading) >= sides.stop and all(heading[sides]) else ()
    return Table(values[:, sides], table.row_labels if all(table.row_labels) else (), columns, table.notes, with_blanks)
