"""Telling a table's titles, headings and labels from its numbers."""

from typing import NamedTuple

from solvers.errors import InputError
from solvers.formats.common.cell_numbers import is_empty, is_label, is_number
from solvers.formats.common.text import quoted


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Up to the last cell that holds anything."""
        return next((at for at in range(len(self.cells), 0, -1) if self.cells[at - 1].strip()), 0)

    def cut(self, end: int) -> "Row":
        """Without its cells from ``end`` on, unless one of them is more than a remark."""
        return self._replace(cells=self.cells[:end]) if _all_text(self.cells[end:]) else self


class Layout(NamedTuple):
    """The first row of numbers, how many columns of labels precede them, and where remarks follow (or 0)."""

    start: int
    skipped: int
    remarks: int


def find_layout(sample: list[Row]) -> Layout:
    """Going by the last row with numbers among a table's first rows, none of which is empty."""
    numeric = [row for row in sample if any(map(is_number, row.cells))]
    if not numeric:
        doubtful = ((row.line, cell) for row in sample for cell in row.cells if not _all_text([cell]))
        line, cell = next(doubtful, (None, ""))
        raise InputError(f"{quoted(cell)} is not a number" if cell else "there are no numbers in it", line=line)
    model = numeric[-1]
    places = [at for at, cell in enumerate(model.cells) if is_number(cell)]
    skipped = max((at + 1 for at in range(places[0]) if is_label(model.cells[at])), default=0)
    start = _after_export_details(sample, model)
    start = next(at for at in range(start, len(sample)) if not _above_the_numbers(sample, at, model, skipped))
    end = max(at + 1 for row in sample[start:] for at, cell in enumerate(row.cells) if is_number(cell))
    remarked = sum(any(map(is_label, row.cells[end:])) for row in sample[max(start - 1, 0) :])
    return Layout(start, skipped, end if remarked > 1 and any(row.width > end for row in sample[start:]) else 0)


def _all_text(cells: list[str]) -> bool:
    return all(is_label(cell) or is_empty(cell) for cell in cells)


def _after_export_details(sample: list[Row], model: Row) -> int:
    """Where the headings are, if lines such as "Rows:, 12" and then an empty one come before them."""
    for at, row in enumerate(sample[1:], 1):
        before = sample[at - 1]
        if before is model or before.width > 2 or not is_label(before.cells[0]):
            break
        follows_gap = row.line > before.line + 1
        if follows_gap and row.line < model.line and row.width >= model.width and _all_text(row.cells):
            return at
    return 0


def _above_the_numbers(sample: list[Row], at: int, model: Row, skipped: int) -> bool:
    """A title or a heading. A row that could as well be numbers with a slip in them is not one."""
    row = sample[at]
    if row is model or not any(map(is_label, row.cells)):
        return False
    cells = [cell for cell in row.cells[skipped:] if not is_empty(cell)]
    following = sample[at + 1]
    gap_follows = following.line > row.line + 1
    if not cells:  # a label alone, which may as well begin a row of empty cells
        return len(row.cells) < len(model.cells) or at == 0 or gap_follows
    if 2 * sum(map(is_label, cells)) > len(cells):
        return True
    if _all_text(following.cells) and any(map(is_label, following.cells[skipped:])):  # a heading follows
        return True
    set_apart = row.width != model.width and (not skipped or gap_follows)
    return set_apart and is_label(next(filter(str.strip, row.cells)))
