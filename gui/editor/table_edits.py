"""A table of a draft's arrays side by side, such as [G | h], and the edits that can be made through it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gui.state.draft import LINEAR_PROGRAM, NAME_PREFIXES, ROLES, MatrixDraft
from gui.state.editable_array import Cell, Grid
from solvers.errors import InputError
from solvers.numerics.arrays import Indices, dense
from solvers.numerics.cones.svec import svec_cell
from solvers.problems.cone import ConeKind, ConeProgram
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression

_MOST_COPIED = 1_000_000  # cells, whose text is made on the window's thread
_HEADINGS = {"h": "≤ h", "b": "= b", "lb": "lower", "ub": "upper", "x0": "start", "v": "constant"}


@dataclass(frozen=True)
class Page:
    """The arrays of one table, whose rows all count the same thing. Only the first may be a matrix."""

    title: str
    keys: tuple[str, ...]
    meaning: str

    @property
    def axis(self) -> str:
        return ROLES[self.keys[0]].rows or ""


_CONSTRAINTS = (Page("Inequalities", ("G", "h"), "Gx ≤ h"), Page("Equalities", ("A", "b"), "Ax = b"))
_BOUNDS = Page("Bounds and start", ("lb", "ub", "x0"), "")
CONES = Page("Cones", ("M", "v"), "‖Ax + b‖₂ ≤ cᵀx + d")
PAGES = {
    QuadraticProgram.kind: (Page("Objective", ("P", "q"), "½xᵀPx + qᵀx + r"), *_CONSTRAINTS, _BOUNDS),
    NormRegression.kind: (
        Page("Data", ("data", "target"), "μ‖x‖ + ‖Ax − b‖"),
        Page("Start", ("x0",), ""),
    ),
    ConeProgram.kind: (Page("Objective", ("q",), "fᵀx + r"), CONES, *_CONSTRAINTS, _BOUNDS),
    LINEAR_PROGRAM: (Page("Objective", ("q",), "qᵀx + r"), *_CONSTRAINTS, _BOUNDS),
}


@dataclass(frozen=True, eq=False)
class DraftTable:
    """A page of a draft; on the page of cones, just one cone. Its edits return a new draft."""

    draft: MatrixDraft
    page: Page
    cone: int = 0

    @cached_property
    def rows(self) -> range:
        """The rows of the arrays that it shows."""
        if self.page is CONES:
            return self.draft.cone_rows(self.cone) if len(self.draft.cone_sizes) else range(0)
        return range(self.draft.size(self.page.axis))

    @property
    def cone_kind(self) -> ConeKind:
        if self.page is CONES and len(self.draft.cone_kinds):
            return ConeKind(self.draft.cone_kinds[self.cone])
        return ConeKind.SECOND_ORDER

    @property
    def fixed_rows(self) -> bool:
        """Only a second-order cone can have any number of rows."""
        return self.cone_kind is not ConeKind.SECOND_ORDER

    @property
    def meaning(self) -> str:
        match self.cone_kind:
            case ConeKind.EXPONENTIAL:
                return "v·exp(u/v) ≤ w"
            case ConeKind.POWER:
                alpha = self.draft.cone_exponents[self.cone]
                return f"u^{alpha:.4g}·v^{1 - alpha:.4g} ≥ |w|"
            case ConeKind.SEMIDEFINITE:
                return "F ⪰ 0"
        return self.page.meaning

    @cached_property
    def spans(self) -> dict[str, range]:
        """The columns that each array takes."""
        spans, start = {}, 0
        for key in self.page.keys:
            spans[key] = range(start, start + (self.draft.size("variable") if ROLES[key].columns else 1))
            start = spans[key].stop
        return spans

    @cached_property
    def shape(self) -> Cell:
        return len(self.rows), self.spans[self.page.keys[-1]].stop

    def key_at(self, column: int) -> str:
        return next(key for key, span in self.spans.items() if column in span)

    def locate(self, row: int, column: int) -> tuple[str, int, int]:
        """The array under a cell, and the place in it."""
        key = self.key_at(column)
        return key, self.rows.start + row, column - self.spans[key].start

    def noun(self, axis: str) -> str:
        """What one is called of the things that an axis counts."""
        return "row of A" if axis == "cone row" else axis

    def column_heading(self, column: int) -> str:
        key = self.key_at(column)
        return self._name("variable", column) if ROLES[key].columns else _HEADINGS.get(key, self.draft.symbol(key))

    def row_heading(self, row: int) -> str:
        if self.cone_kind is ConeKind.SEMIDEFINITE:
            i, j = svec_cell(row)
            return f"{'' if i == j else '√2·'}F[{i + 1},{j + 1}]"
        if self.fixed_rows:
            return "uvw"[row : row + 1]
        if self.page is CONES:
            return f"A, b {row}" if row else "c, d"
        return self._name(self.page.axis, row)

    def _name(self, axis: str, index: int) -> str:
        names = self.draft.names.get(axis, ())
        if index < len(names):
            return names[index]
        return f"{NAME_PREFIXES[axis] if axis == 'variable' else ''}{index + 1}"

    def copied(self, rows: range, columns: range) -> str:
        """Cells as a spreadsheet takes them, at full precision."""
        if len(rows) * len(columns) > _MOST_COPIED:
            raise InputError(f"at most {_MOST_COPIED:,} cells can be copied; export the problem to a file instead")
        lines: list[list[str]] = [[] for _ in rows]
        for key, _, inside in self._overlaps(columns):
            top = self.rows.start + rows.start
            part = self.draft.grids[key].block(slice(top, top + len(rows)), slice(inside.start, inside.stop))
            part = replace(part, values=dense(part.values))
            for i, line in enumerate(lines):
                line += [part.text(i, j) if part.holds(i, j) else "" for j in range(len(inside))]
        return "\n".join("\t".join(line) for line in lines) + "\n"

    def written(self, row: int, column: int, block: Grid, mirror: bool) -> MatrixDraft:
        """With a block written at a cell. Rows and variables are added where it runs over the edge."""
        height, width = block.shape
        first = self.page.keys[0]
        if height == 1 and column + width > self.shape[1] and not ROLES[self.key_at(column)].columns:
            return self.written(row, column, block.transposed(), mirror)
        draft_table = self
        if (extra := row + height - self.shape[0]) > 0:
            draft_table = replace(draft_table, draft=draft_table.with_rows(self.shape[0], extra))
        if column + width > draft_table.shape[1]:
            if not ROLES[self.key_at(column)].columns:
                raise InputError(f"a block of {height} × {width} does not fit here: it has too many columns")
            n = len(draft_table.spans[first])
            draft_table = replace(draft_table, draft=draft_table.draft.inserted("variable", n, column + width - n))
        if column >= self.spans[first].stop:  # a vector moves right when variables are added
            column += draft_table.spans[first].stop - self.spans[first].stop
        grids = {}
        for key, start, inside in draft_table._overlaps(range(column, column + width)):
            part = block.block(slice(0, height), slice(start - column, start - column + len(inside)))
            grid = draft_table.draft.grids[key]
            if key == "P" and mirror:  # first, so that a block across the diagonal keeps its own entries
                grid = grid.with_block(inside.start, row, part.transposed())
            grids[key] = grid.with_block(draft_table.rows.start + row, inside.start, part)
        return draft_table.draft.with_grids(**grids)

    def cleared(self, rows: range, columns: range, mirror: bool) -> MatrixDraft:
        draft_table = self
        for key, start, inside in self._overlaps(columns):
            blank = Grid.empty((len(rows), len(inside)), ROLES[key].blank)
            draft_table = replace(draft_table, draft=draft_table.written(rows.start, start, blank, mirror))
        return draft_table.draft

    def with_rows(self, at: int, count: int = 1) -> MatrixDraft:
        if self.page is not CONES:
            return self.draft.inserted(self.page.axis, at, count)
        if not self.rows:
            raise InputError("add a cone first")
        self._check_resizable()
        return self.draft.inserted("cone row", self.rows.start + at, count).with_cone_grown(self.cone, count)

    def without_rows(self, rows: Indices) -> MatrixDraft:
        if self.page is not CONES:
            return self.draft.removed(self.page.axis, rows)
        self._check_resizable()
        if 0 in rows:
            raise InputError("a cone needs its first row, c and d; remove the whole cone instead")
        return self.draft.removed("cone row", self.rows.start + rows).with_cone_grown(self.cone, -len(rows))

    def with_array(self, key: str, grid: Grid) -> MatrixDraft:
        """With an array replaced whole. For a cone that is its A or its b, and it takes their number of rows."""
        if self.page is not CONES:
            return self.draft.with_array(key, grid)
        if key == "v" and grid.shape[0] == 1:
            grid = grid.transposed()
        if grid.shape[1] != len(self.spans[key]):
            raise InputError(
                f"this is {grid.shape[0]} × {grid.shape[1]}, but {len(self.spans[key])} columns are needed"
            )
        if self.fixed_rows:
            if grid.shape[0] != self.shape[0]:
                raise InputError(f"this has {grid.shape[0]:,} rows, but the cone has {self.shape[0]:,}")
            return self.written(0, self.spans[key].start, grid, mirror=False)
        draft_table = replace(self, draft=self.without_rows(np.arange(grid.shape[0] + 1, self.shape[0])))
        return draft_table.written(1, self.spans[key].start, grid, mirror=False)

    def _check_resizable(self) -> None:
        if self.fixed_rows:
            raise InputError(
                f"this {self.cone_kind.words} cone has {len(self.rows):,} rows, and can have no other number"
            )

    def symbol(self, key: str) -> str:
        return {"M": "the cone's A", "v": "the cone's b"}.get(key) or self.draft.symbol(key)

    def _overlaps(self, columns: range) -> list[tuple[str, int, range]]:
        """For each array under some columns: its key, the first such column, and those columns within the array."""
        found = []
        for key, span in self.spans.items():
            start, stop = max(span.start, columns.start), min(span.stop, columns.stop)
            if start < stop:
                found.append((key, start, range(start - span.start, stop - span.start)))
        return found
