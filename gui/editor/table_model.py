"""A DraftTable as a Qt model. Cells are read from the arrays as they are drawn, so size costs nothing."""

from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from gui import theme
from gui.editor.error_cells import ErrorLocation
from gui.editor.table_edits import DraftTable
from gui.state.draft import ROLES
from gui.state.editable_array import read_number
from gui.widgets import tip

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROOT = QModelIndex()
_SUPPORTED_ROLES = {Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.ForegroundRole, Role.BackgroundRole}
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class TableModel(QAbstractTableModel):
    typed = Signal(int, int, str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.draft_table: DraftTable | None = None
        self._error_location: ErrorLocation | None = None

    def show(self, draft_table: DraftTable, error_location: ErrorLocation | None) -> None:
        """The selection, and a cell being edited, outlive a change that keeps the page and its shape."""
        old = self.draft_table
        if old is None or (old.page, old.cone, old.shape) != (draft_table.page, draft_table.cone, draft_table.shape):
            self.beginResetModel()
            self.draft_table, self._error_location = draft_table, error_location
            self.endResetModel()
            return
        self.draft_table, self._error_location = draft_table, error_location
        if 0 not in draft_table.shape:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, draft_table.shape[1] - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, draft_table.shape[0] - 1)
            self.dataChanged.emit(self.index(0, 0), self.index(draft_table.shape[0] - 1, draft_table.shape[1] - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.draft_table.shape[0] if self.draft_table and not parent.isValid() else 0

    def columnCount(self, parent: Index = _ROOT) -> int:
        return self.draft_table.shape[1] if self.draft_table and not parent.isValid() else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if self.draft_table is None or role != Role.DisplayRole:
            return None
        rows, columns = self.draft_table.shape
        if orientation == Qt.Orientation.Horizontal:
            return self.draft_table.column_heading(section) if 0 <= section < columns else None
        return self.draft_table.row_heading(section) if 0 <= section < rows else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if self.draft_table is None or not index.isValid() or role not in _SUPPORTED_ROLES:
            return None
        key, i, j = self.draft_table.locate(index.row(), index.column())
        grid = self.draft_table.draft.grids[key]
        text = grid.text(i, j) if grid.holds(i, j) else ""
        if role == Role.EditRole:
            return text
        if role == Role.DisplayRole:
            if not text or (i, j) in grid.typed:
                return text
            return f"{grid.value(i, j) + 0.0:.6g}".replace("inf", "∞").replace("-", "−")
        cell_error, certain = self._cell_error(key, i, j)
        if role == Role.ToolTipRole:
            if cell_error:
                return tip(cell_error)
            subscript = f"{i + 1}, {j + 1}" if ROLES[key].columns else f"{i + 1}"
            place = f"{self.draft_table.draft.symbol(key)}[{subscript}]"
            return tip(f"{place} = {text}" if text else f"{place} is not set")
        colours = theme.colours()
        if role == Role.ForegroundRole:
            if certain:
                return QColor(colours.error)
            return QColor(colours.muted if grid.value(i, j) == grid.blank else colours.text)
        if cell_error:
            return theme.translucent(colours.error, 0.24 if certain else 0.08)
        beside_matrix = ROLES[self.draft_table.page.keys[0]].columns and not ROLES[key].columns
        return theme.translucent(colours.accent, 0.07) if beside_matrix else None

    def _cell_error(self, key: str, i: int, j: int) -> tuple[str, bool]:
        """What is wrong at a cell, and whether it is this very cell and not just its array."""
        assert self.draft_table
        grid, error_location = self.draft_table.draft.grids[key], self._error_location
        if not grid.holds(i, j):
            return f"{self.draft_table.draft.symbol(key)} is too small: this entry is missing", True
        if (i, j) in grid.typed and read_number(grid.typed[i, j]) is None:
            return "This is not a number", True
        if error_location and error_location.key == key and error_location.cell in (None, (i, j)):
            return error_location.cause, error_location.cell is not None
        return "", False

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role != Role.EditRole:
            return False
        if value != self.data(index, role):
            self.typed.emit(index.row(), index.column(), value)
        return True
