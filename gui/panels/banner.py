"""A line of text above the plots, in place of a modal box."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QWidget

from gui import theme
from gui.widgets import label, row, tool_button

_ICONS = {"watch": "eye-outline", "done": "check-circle-outline", "error": "alert-circle-outline"}
_DONE_MS = 6000  # long enough to read a path


class IconLabel(QWidget):
    """Paints its icon afresh each time, so that it follows the colours and the screen's density."""

    def __init__(self) -> None:
        super().__init__()
        self.icon = QIcon()
        self.setFixedSize(18, 18)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.icon.paint(painter, self.rect())


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(1)
        self._icon = IconLabel()
        self._timer = QTimer(self, singleShot=True, interval=_DONE_MS)
        self._timer.timeout.connect(self.hide)
        layout = row(self._icon, self.text, tool_button("close", "Dismiss", self.hide), margins=(10, 4, 4, 4))
        layout.setSpacing(8)
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self.hide()

    def show_message(self, text: str, kind: str) -> None:
        """The kind is "watch", "error", or "done", which goes away by itself. No text hides the banner."""
        self._icon.icon = theme.icon(_ICONS[kind], theme.colours().error if kind == "error" else None)
        self._icon.update()
        self.setProperty("kind", kind)
        self.style().polish(self)
        self.text.setText(text)
        self.setVisible(bool(text))
        if kind == "done":
            self._timer.start()
        else:
            self._timer.stop()
