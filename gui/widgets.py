"""Small parts that the panels share."""

import html
import math
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QModelIndex, QObject, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui import theme

W = TypeVar("W", bound=QWidget)

_MOST_LINES = 14  # that a label insists on, since more could push the window off a small screen


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label whose text is never read as markup. The roles are listed in gui.theme."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("role", role)
    return result


def show_text(widget: QLabel, text: str) -> None:
    """With no text, the label is hidden and takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def capitalized(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def shortened(text: str, length: int) -> str:
    return text[:length] + "…" if len(text) > length else text


def tip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def describe(widget: W, name: str, help: str = "") -> W:
    """Give a control its accessible name and its tooltip, and return it."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(help)
    widget.setToolTip(tip(help or name))
    return widget


def tool_button(icon: str, name: str, clicked: Callable[[], object] | None = None, text: str = "") -> QToolButton:
    button = QToolButton(autoRaise=True)
    if icon:
        button.setIcon(theme.icon(icon))
    if text:
        button.setText(text)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    describe(button, name)
    if clicked:
        button.clicked.connect(lambda: clicked())
    return button


def row(*items: QWidget | QLayout | None, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    """Items side by side; None stands for a stretch."""
    return _fill(QHBoxLayout(), items, margins)


def stack(*items: QWidget | QLayout | None, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    """Items above one another; None stands for a stretch."""
    return _fill(QVBoxLayout(), items, margins)


def _fill(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margins: tuple[int, int, int, int]
) -> QBoxLayout:
    layout.setContentsMargins(*margins)
    layout.setSpacing(6)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def discard(widget: QWidget) -> None:
    """Qt deletes a widget only once the present event is over, so it is hidden until then."""
    widget.hide()
    widget.deleteLater()


def clear_layout(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            discard(widget)


def make_vertical_scroller(area: QScrollArea, name: str) -> None:
    """Make it a frameless list whose contents take its width."""
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setAccessibleName(name)


class WrappedLabel(QLabel):
    """Plain text that keeps the height for all of its lines, however short of room its layout is."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setProperty("role", role)
        self.setMinimumWidth(1)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self._keep_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._keep_height()

    def _keep_height(self) -> None:
        if self.isVisible() and self.text():  # a hidden label's width is not yet the real one
            self.setMinimumHeight(0)  # heightForWidth is never less
            self.setMinimumHeight(
                min(self.heightForWidth(self.width()), _MOST_LINES * self.fontMetrics().lineSpacing())
            )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._keep_height()


class ElidedLabel(QLabel):
    """Plain text that takes the room there is. Unless it wraps, it ends in an ellipsis where that is too little."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.wordWrap():
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), self.alignment(), text)


class Fold(QToolButton):
    """A line of text with a chevron, which is checked while what it stands for is unfolded."""

    def __init__(self, text: str, name: str, *, unfolded: bool = False) -> None:
        super().__init__(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setText(text)
        self.setCheckable(True)
        self.setChecked(unfolded)
        self.setProperty("role", "fold")
        describe(self, name)
        self.toggled.connect(self._turn)
        self._turn(unfolded)

    def _turn(self, unfolded: bool) -> None:
        self.setIcon(theme.icon("chevron-down" if unfolded else "chevron-right"))


class FewerDigits(QStyledItemDelegate):
    """Rounds a number that is too wide for its cell, since an ellipsis would hide its exponent.

    The model's EditRole gives the number in full.
    """

    MARGINS = 9  # pixels of a cell that its text can't use

    def initStyleOption(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        room, width = option.rect.width() - self.MARGINS, option.fontMetrics.horizontalAdvance
        if width(option.text) <= room:
            return
        try:
            value = float(index.data(Qt.ItemDataRole.EditRole))
        except (TypeError, ValueError):  # words, not a number
            return
        texts = [number(value, digits) for digits in range(6, 0, -1)] + [number(value, 0, "e")]
        option.text = next((text for text in texts if width(text) <= room), min(texts, key=width))
        option.textElideMode = Qt.TextElideMode.ElideNone


class JumpSlider(QSlider):
    """A horizontal slider whose handle goes straight to where it is clicked."""

    def __init__(self, stops: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(stops)
        self.setPageStep(max(1, stops // 10))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
            place, length = round(event.position().x()) - handle // 2, self.width() - handle
            self.setSliderPosition(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), place, length))
        super().mousePressEvent(event)


class Throttle(QTimer):
    """Calls back soon after a ``request``, and at most once in the interval: for text, which no one reads at 25 Hz."""

    def __init__(self, parent: QObject, callback: Callable[[], None], milliseconds: int = 120) -> None:
        super().__init__(parent, singleShot=True, interval=milliseconds)
        self.timeout.connect(callback)

    def request(self) -> None:
        if not self.isActive():
            self.start()


def number(value: float, digits: int = 8, style: str = "g") -> str:
    if math.isnan(value):
        return "—"
    if value == 0:
        return "0"
    text = f"{value:.{digits}{style}}".removesuffix("e+00").replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return text.replace("-", "−").replace("inf", "∞")
