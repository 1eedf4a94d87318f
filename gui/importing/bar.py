"""What the bars that read a file have in common."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from gui.background.task import BackgroundTask

PATIENCE_MS = 150  # a file that is read sooner than this shows no bar at all


class ReadingBar(QFrame):
    """A card above the plots that is hidden when idle. Enter accepts, and Esc cancels."""

    def __init__(self, name: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self._reader = BackgroundTask(self)
        self.accept_button, self.cancel_button = QPushButton(default=True), QPushButton("Cancel")
        self.accept_button.clicked.connect(self._accept)
        self.cancel_button.clicked.connect(self.cancel)
        self.setProperty("role", "card")
        self.setAccessibleName(name)
        self.hide()

    def cancel(self) -> None:
        raise NotImplementedError

    def _accept(self) -> None:
        raise NotImplementedError

    def keyPressEvent(self, event: QKeyEvent) -> None:
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.key() == Qt.Key.Key_Escape or (enter and self.cancel_button.hasFocus()):
            self.cancel()
        elif enter and self.accept_button.isVisible():
            self.accept_button.click()
        else:
            super().keyPressEvent(event)
