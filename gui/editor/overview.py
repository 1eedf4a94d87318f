"""A problem in matrices as a list of its arrays, for one that is too large to take in from its tables."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from gui.editor.table_edits import PAGES
from gui.state.draft import ROLES, MatrixDraft
from gui.widgets import capitalized, describe
from solvers.numerics.arrays import nonzeros

_MEANINGS = {"lb": "lower bounds", "ub": "upper bounds", "x0": "start", "M": "cones"}


class Overview(QTreeWidget):
    """Matrices, costs and bounds; arrays that hold nothing are left out."""

    chosen = Signal(int)  # the number of an array's page

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setProperty("role", "plain")
        self.setHeaderLabels(["Array", "Size", "Entries"])
        describe(
            self,
            "Overview",
            "Each array's size, and how many entries it has that are not zero or blank. Click one to edit it",
        )
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._align(self.headerItem())
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: self.chosen.emit(item.data(0, Qt.ItemDataRole.UserRole)))

    def show_draft(self, draft: MatrixDraft) -> None:
        self.clear()
        for number, page in enumerate(PAGES[draft.kind]):
            for key in page.keys:
                grid = draft.grids[key]
                right_side = key != page.keys[0] and page.axis != "variable"
                if grid.is_blank or right_side:
                    continue
                rows, columns = grid.shape
                size = f"{rows:,} × {columns:,}" if ROLES[key].columns else f"{rows:,}"
                entries = nonzeros(grid.values) if grid.blank == 0 else int(np.isfinite(grid.values).sum())
                name = _MEANINGS.get(key, f"{page.title}, {draft.symbol(key)}")
                item = QTreeWidgetItem(self, [capitalized(name), size, f"{entries:,}"])
                item.setData(0, Qt.ItemDataRole.UserRole, number)
                self._align(item)

    @staticmethod
    def _align(item: QTreeWidgetItem) -> None:
        for column in (1, 2):
            item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
