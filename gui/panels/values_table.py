"""A step's groups of values, as a table whose groups fold."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtCore import QPersistentModelIndex as Persistent
from PySide6.QtGui import QColor, QFont, QKeyEvent
from PySide6.QtWidgets import QHeaderView

from gui import theme
from gui.panels.plain_table import PlainTable
from gui.panels.value_groups import ValueGroup, change_text
from gui.widgets import FewerDigits, number, tip

Role = Qt.ItemDataRole
_NAME, _VALUE, _CHANGE = range(3)


class GroupsModel(QAbstractTableModel):
    """A heading row for each group, then a row for each of its values unless the group is folded."""

    groups: Sequence[ValueGroup] = ()
    _toggled: frozenset[tuple[str, str, int]] = frozenset()

    def show(self, groups: Sequence[ValueGroup]) -> None:
        if list(map(self._length, groups)) == list(map(self._length, self.groups)):
            renamed = any(new.names is not old.names for new, old in zip(groups, self.groups, strict=True))
            self.groups = groups
            if groups:
                first = self.index(0, _NAME if renamed else _VALUE)
                self.dataChanged.emit(first, self.index(self.rowCount() - 1, _CHANGE))
        else:
            self.beginResetModel()
            self.groups = groups
            self.endResetModel()

    def fold(self, index: QModelIndex) -> None:
        """At a heading, fold or unfold its group."""
        group, row = self._locate(index)
        if row >= 0:
            return
        below = QModelIndex(), index.row() + 1, index.row() + len(group.values)
        if self._folded(group):
            self.beginInsertRows(*below)
            self._toggled ^= {group.key}
            self.endInsertRows()
        else:
            self.beginRemoveRows(*below)
            self._toggled ^= {group.key}
            self.endRemoveRows()

    def _folded(self, group: ValueGroup) -> bool:
        return not group.folded if group.key in self._toggled else group.folded

    def _length(self, group: ValueGroup) -> int:
        return 0 if self._folded(group) else len(group.values)

    def _locate(self, index: QModelIndex | Persistent) -> tuple[ValueGroup, int]:
        """The group, and the row within it, which is -1 for its heading."""
        row = index.row() - 1
        for group in self.groups:
            if row < self._length(group):
                break
            row -= self._length(group) + 1
        return group, row

    def rowCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return sum(self._length(group) + 1 for group in self.groups)

    def columnCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return 3

    def data(self, index: QModelIndex | Persistent, role: int = Role.DisplayRole) -> Any:
        group, row = self._locate(index)
        column = index.column()
        numbers = (None, group.values, group.changes)[column]
        match role:
            case Role.TextAlignmentRole if column != _NAME:
                return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            case Role.ForegroundRole if column == _CHANGE:
                return QColor(theme.colours().muted)
            case Role.DisplayRole if row < 0:
                title = f"{'▸' if self._folded(group) else '▾'} {group.title}"
                return (title, group.symbol, "" if numbers is None else "change")[column]
            case Role.FontRole if row < 0 and column != _CHANGE:
                font = QFont()
                font.setBold(True)
                return font
            case Role.BackgroundRole if row < 0:
                return QColor(theme.colours().grid)
            case Role.DisplayRole if column == _NAME:
                return group.names[row].removeprefix(group.prefix).strip() or group.names[row]
            case Role.DisplayRole if numbers is not None:
                return number(numbers[row], 7) if column == _VALUE else change_text(numbers[row])
            case Role.EditRole if numbers is not None and row >= 0:
                return repr(float(numbers[row]))
            case Role.ToolTipRole if row >= 0:
                change = "" if group.changes is None else f"\nchange {float(group.changes[row])!r}"
                return tip(f"{group.names[row]}\n{group.symbol} = {float(group.values[row])!r}{change}")
            case Role.ToolTipRole:
                return tip(f"{group.title}: {len(group.values):,}. Click, or press Space, to fold or unfold them.")
        return None


class ValuesTable(PlainTable):
    def __init__(self, model: GroupsModel) -> None:
        super().__init__(model, "Solution")
        self._groups = model
        self.clicked.connect(model.fold)
        self.setItemDelegate(FewerDigits(self))
        header = self.horizontalHeader()
        header.hide()
        header.setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        for column, widest in ((_VALUE, "−8.8888888"), (_CHANGE, "−8e−188")):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + FewerDigits.MARGINS)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._groups.fold(self.currentIndex())
        else:
            super().keyPressEvent(event)
