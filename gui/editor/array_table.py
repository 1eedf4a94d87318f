"""One named array in the form that the editor's table shows and edits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gui.editor.table_edits import DraftTable, Page
from gui.state.draft import MatrixDraft, matrices_of
from gui.state.editable_array import Grid
from solvers.problems.regression import NormRegression

_KEY = "data"  # a regression's matrix, whose rows and columns may be any in number
_PAGE = Page("Data", (_KEY,), "")


@dataclass(frozen=True, eq=False, kw_only=True)
class _ArrayDraft(MatrixDraft):
    def symbol(self, key: str) -> str:
        return self.name


class ArrayTable(DraftTable):
    """A vector is one column, and a number one cell."""

    @classmethod
    def of(cls, name: str, value: Any) -> "ArrayTable":
        grid = Grid.of(value)
        rows, columns = grid.shape
        blank = _ArrayDraft(**vars(matrices_of(NormRegression([[0.0]], [0.0], name=name))))
        draft = blank.with_grids(data=grid, target=Grid.empty((rows, 1)), x0=Grid.empty((columns, 1), np.nan))
        return cls(draft, _PAGE)

    @property
    def grid(self) -> Grid:
        return self.draft.grids[_KEY]

    def edited(self, draft: MatrixDraft) -> "ArrayTable":
        return replace(self, draft=draft)

    def noun(self, axis: str) -> str:
        return "column" if axis == "variable" else "row"

    def column_heading(self, column: int) -> str:
        return str(column + 1) if self.shape[1] > 1 else self.draft.name

    def written(self, row: int, column: int, block: Grid, mirror: bool) -> MatrixDraft:
        """A row that is pasted into a vector goes down it."""
        along = self.shape[1] == 1 and block.shape[0] == 1
        return super().written(row, column, block.transposed() if along else block, mirror)
