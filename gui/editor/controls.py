"""Small controls that the editor and the importer share."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QToolButton, QWidget

from gui.widgets import capitalized, describe, holder, label, row, shortened, stack, tool_button

_LONGEST_MESSAGE = 400  # characters; more would push the editor out of view
_MOST_FIXES = 2  # buttons that fit side by side
_ORDINARY_FIRST_WORDS = {"the", "this", "there", "a", "an", "at", "add", "it", "no", "select", "matrices"}


def sentence(text: str) -> str:
    """Messages begin with a capital, unless they begin with what may be a name, as in "q has 3 entries"."""
    first = text.partition(" ")[0]
    return capitalized(text) if first in _ORDINARY_FIRST_WORDS else text


def choice(name: str, tip: str, items: Iterable[str] = ()) -> QComboBox:
    box = describe(QComboBox(), name, tip)
    box.addItems(list(items))
    return box


def line(*items: QWidget | None) -> QWidget:
    """A row that can be hidden as one; None is a stretch."""
    return holder(row(*items))


def menu_button(icon: str, name: str, tip: str, actions: Iterable[QAction] = ()) -> QToolButton:
    button = describe(tool_button(icon, name), name, tip)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
    menu = QMenu(button, toolTipsVisible=True)
    menu.addActions(list(actions))
    button.setMenu(menu)
    return button


class Message(QWidget):
    """An error in words, with a button for each way to fix it. Hidden when there is none."""

    def __init__(self, *offers: QWidget) -> None:
        """``offers`` stand between the words and the buttons."""
        super().__init__()
        self.label = label(role="error", wrap=True)
        self.label.setAccessibleName("What is wrong")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = [QPushButton() for _ in range(_MOST_FIXES)]
        self._fixes: list[Callable[[], object]] = []
        for number, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, number=number: self._fixes[number]())
        self._offers = line(*self.buttons, None)
        self.setLayout(stack(self.label, *offers, self._offers))
        self.hide()

    def show_message(self, text: str, fixes: Mapping[str, Callable[[], object]] | None = None) -> None:
        fixes = fixes or {}
        self.label.setText(sentence(shortened(text, _LONGEST_MESSAGE)))
        self._fixes = list(fixes.values())
        labels = iter(fixes)
        for button in self.buttons:
            words = next(labels, "")
            describe(button, words)
            button.setText(words)
            button.setVisible(bool(words))
        self._offers.setVisible(bool(fixes))
        self.setVisible(bool(text))
