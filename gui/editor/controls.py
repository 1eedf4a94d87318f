"""Small controls that the editor and the importer share."""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget

from gui import theme

W = TypeVar("W", bound=QWidget)

_LONGEST_MESSAGE = 400


def described(widget: W, name: str, tip: str = "") -> W:
    widget.setAccessibleName(name)
    widget.setToolTip(tip or name)
    return widget


def plain_tip(text: str) -> str:
    """A tooltip that shows text as it is, whatever markup it seems to hold."""
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def sentence(text: str) -> str:
    """Messages begin with a capital, unless they begin with what may be a name, as in "q has 3 entries"."""
    first = text.partition(" ")[0]
    return text[:1].upper() + text[1:] if first in _OPENERS else text


_OPENERS = {"the", "this", "there", "a", "an", "at", "add", "it", "line", "expected", "no", "only"}


def plain_label(role: str = "", text: str = "") -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    label.setProperty("role", role)
    return label


def choice(name: str, tip: str, items: Iterable[str] = ()) -> QComboBox:
    box = described(QComboBox(), name, tip)
    box.addItems(list(items))
    return box


def row(*widgets: QWidget | None, growing: QWidget | None = None) -> QWidget:
    """Widgets side by side; None is a stretch."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget, stretch=int(widget is growing))
    return holder


def column(holder: W, *widgets: QWidget, margin: int = 0) -> W:
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


class IconButton(QToolButton):
    """A flat button whose icon follows the palette."""

    def __init__(self, icon: str, name: str, tip: str = "") -> None:
        super().__init__()
        self._icon = icon
        described(self, name, tip)
        self.setAutoRaise(True)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        self.setIcon(theme.icon(icon))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.setIcon(theme.icon(self._icon))
        super().changeEvent(event)


class Message(QWidget):
    """An error in words, with a button for each way to mend it. Hidden when there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label("error")
        self.label.setAccessibleName("What is wrong")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = [QPushButton() for _ in range(2)]
        self._remedies: list[Callable[[], object]] = []
        for number, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, number=number: self._remedies[number]())
        self._offers = row(*self.buttons, None)
        column(self, self.label, self._offers)
        self.hide()

    def say(self, text: str, remedies: Mapping[str, Callable[[], object]] | None = None) -> None:
        self.label.setText(sentence(text[:_LONGEST_MESSAGE] + "…" * (len(text) > _LONGEST_MESSAGE)))
        self._remedies = list((remedies or {}).values())
        for button, words in zip(self.buttons, [*(remedies or {}), "", ""], strict=False):
            described(button, words).setText(words)
            button.setVisible(bool(words))
        self._offers.setVisible(bool(remedies))
        self.setVisible(bool(text))
