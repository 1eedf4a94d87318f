"""The table that shows a DraftTable."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QHeaderView, QTableView, QWidget

from gui.editor.table_model import TableModel
from gui.widgets import FewerDigits

_NARROWEST, _SCROLLING, _WIDEST = 52, 72, 110  # column widths: all columns are fitted in if they can be
_STYLE = """
QTableView { gridline-color: rgba(128, 128, 128, 25%); }
QTableCornerButton::section, QHeaderView { background: palette(base); border: none; }
"""
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TableView(QTableView):
    """Selections are read as ranges, never cell by cell: one may hold billions of cells."""

    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.placeholder = ""
        self.setModel(model)
        self.setItemDelegate(FewerDigits(self))
        self.setAccessibleName("Entries of the problem's arrays")
        self.setProperty("role", "plain")
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setStyleSheet(_STYLE)
        self.setMinimumHeight(56)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # A header that shares the table's selection asks about every cell of a column whenever it is drawn.
            header.setSelectionModel(QItemSelectionModel(model, header))
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.verticalHeader().setMaximumWidth(110)
        model.modelReset.connect(self._share_width)

    def selected(self) -> tuple[range, range]:
        """The selected rows and columns, or the current cell's."""
        selection = self.selectionModel().selection()
        corners = [(r.top(), r.left(), r.bottom(), r.right()) for r in map(selection.at, range(selection.count()))]
        if not corners:
            current = self.currentIndex()
            if not current.isValid():
                return range(0), range(0)
            return range(current.row(), current.row() + 1), range(current.column(), current.column() + 1)
        tops, lefts, bottoms, rights = zip(*corners, strict=True)
        return range(min(tops), max(bottoms) + 1), range(min(lefts), max(rights) + 1)

    def commit(self) -> None:
        """Hand over the cell that is still being typed, if there is one."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)

    def go_to(self, row: int, column: int) -> None:
        model = self.model()
        self.setCurrentIndex(model.index(min(row, model.rowCount() - 1), min(column, model.columnCount() - 1)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER and self.state() != QAbstractItemView.State.EditingState:
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:  # Enter moves down, as in a spreadsheet
            self.go_to(self.currentIndex().row() + 1, self.currentIndex().column())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect(), flags, self.placeholder)

    def _share_width(self) -> None:
        share = self.viewport().width() // max(self.model().columnCount(), 1)
        width = min(share, _WIDEST) if share >= _NARROWEST else _SCROLLING
        if width != self.horizontalHeader().defaultSectionSize():
            self.horizontalHeader().setDefaultSectionSize(width)
