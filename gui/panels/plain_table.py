"""The look that the window's read-out tables share."""

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView


class PlainTable(QTableView):
    """Rows without a grid. Copying gives the selected rows as tab-separated text, from the model's EditRole if any."""

    def __init__(self, model: QAbstractTableModel, name: str) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setProperty("role", "plain")
        self.setAccessibleName(name)
        self.setModel(model)
        font = self.font()
        font.setPixelSize(12)
        self.setFont(font)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setFont(font)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.fit_rows_to_font()

    def fit_rows_to_font(self) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        lines = []
        for first in sorted(self.selectionModel().selectedRows(), key=lambda index: index.row()):
            cells = (first.siblingAtColumn(column) for column in range(self.model().columnCount()))
            texts = (cell.data(Qt.ItemDataRole.EditRole) or cell.data() or "" for cell in cells)
            lines.append("\t".join(texts))
        QGuiApplication.clipboard().setText("\n".join(lines))
