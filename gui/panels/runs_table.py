"""The table of runs, which is also the plots' legend."""

from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QSize, Qt
from PySide6.QtCore import QPersistentModelIndex as Persistent
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from gui import theme
from gui.panels.plain_table import PlainTable
from gui.panels.runs_model import COLUMNS, EARLIER, HIDDEN_WHEN_NARROW, RunsModel
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import Throttle

_NAME_EMS = 10  # that the names get at least, if they need as much
_BESIDE_NAME = 56  # pixels that the tick and the swatch take
_LEAST_NAME_COLUMN = 80  # pixels, even if the table must then scroll
_CELL_PADDING = 10
_REFRESH_MS, _SLOW_REFRESH_MS = 200, 750  # painting the table takes a whole frame, so it is done less when busy


class _Names(QStyledItemDelegate):
    """Where room is short, the remark after a name is cut, and not the name."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: QModelIndex | Persistent) -> None:
        super().initStyleOption(option, index)
        if option.text.endswith(EARLIER):
            option.textElideMode = Qt.TextElideMode.ElideRight


class RunsTable(PlainTable):
    """Actions added to it make up its context menu."""

    def __init__(self, workspace: Workspace) -> None:
        self.runs = RunsModel(workspace)
        super().__init__(self.runs, "Runs")
        self._workspace = workspace
        self._following = False
        self._widths: dict[int, int] = {}  # of the columns after the first, also while they are left out
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names that begin alike differ at the end
        self.setItemDelegateForColumn(0, _Names(self))
        self.setIconSize(QSize(22, 14))
        self.setEditTriggers(self.EditTrigger.DoubleClicked)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._throttle = Throttle(self, self._refresh, _REFRESH_MS)
        workspace.frame.connect(self._throttle.request)
        for signal in (workspace.runs_changed, workspace.selection_changed, workspace.runner.changed):
            signal.connect(self._refresh)
        self.selectionModel().selectionChanged.connect(self._select)
        self.clicked.connect(self._flip_fold)

    def rename(self, run: Run) -> None:
        if run not in self.runs.rows:
            self.runs.unfolded = True
            self._refresh()
        self.edit(self.runs.index(self.runs.rows.index(run), 0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return) and self._is_fold(self.currentIndex()):
            self._flip_fold(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.isVisible():
            self.fit_rows_to_font()
            self._share_width()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.runs.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.colours().muted))
                text = "No runs yet. Press Run to start the ticked methods side by side."
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, text)

    def _share_width(self) -> None:
        """No number is cut short: its column grows, and shrinks only when all is still. Names take what is left.

        If that is too little, columns are left out, rather than have the table scroll sideways.
        """
        width = self.fontMetrics().horizontalAdvance
        still = not self._workspace.dragging and all(run.record.outcome for run in self.runs.runs)
        for column, usual in enumerate(COLUMNS.values()):
            if column:
                texts = (self.runs.text(run, column) for run in self.runs.runs)
                needed = max(map(width, (usual, *texts))) + _CELL_PADDING
                self._widths[column] = needed if still else max(needed, self._widths.get(column, 0))
        longest = max((width(run.name) for run in self.runs.runs), default=0)
        names = min(longest, _NAME_EMS * width("m")) + _BESIDE_NAME
        left = self.viewport().width() - sum(self._widths.values())
        for column in HIDDEN_WHEN_NARROW:
            hidden = left < names
            self.setColumnHidden(column, hidden)
            if hidden:
                left += self._widths[column]
        for column, pixels in {**self._widths, 0: max(left, _LEAST_NAME_COLUMN)}.items():
            self.setColumnWidth(column, pixels)

    def _selected(self) -> list[Run]:
        return [run for index in self.selectionModel().selectedRows() if (run := self.runs.rows[index.row()])]

    def _is_fold(self, index: QModelIndex) -> bool:
        return index.isValid() and self.runs.rows[index.row()] is None

    def _flip_fold(self, index: QModelIndex) -> None:
        if not self._is_fold(index):
            return
        row = index.row()
        self.runs.unfolded = not self.runs.unfolded
        self._refresh()
        if None in self.runs.rows:
            fold = self.runs.index(min(row, self.runs.rows.index(None)), 0)
            self.selectionModel().setCurrentIndex(fold, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(fold, self.ScrollHint.PositionAtTop)

    def _refresh(self) -> None:
        self._throttle.setInterval(_SLOW_REFRESH_MS if self._workspace.short_of_time else _REFRESH_MS)
        self._following = True
        before = self.runs.rows
        self.runs.refresh()
        if self.runs.rows is not before:
            self.clearSpans()
            if None in self.runs.rows:
                self.setSpan(self.runs.rows.index(None), 0, 1, len(COLUMNS))
            if added := [run for run in self.runs.runs if run not in before and not self._workspace.stale(run)]:
                self.scrollTo(self.runs.index(self.runs.rows.index(added[-1]), 0))
        self._share_width()
        wanted = [run for run in self._workspace.selection if run in self.runs.runs]
        if set(wanted) != set(self._selected()):
            selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
            for run in wanted:
                index = self.runs.index(self.runs.rows.index(run), 0)
                selection.select(index, index)
            self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._following = False

    def _select(self) -> None:
        if not self._following:
            self._workspace.select(self._selected())
