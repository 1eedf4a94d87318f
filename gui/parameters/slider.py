"""A slider for a number, and the box beside it."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHideEvent, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QLineEdit

from gui.parameters.slider_scale import SliderScale
from gui.widgets import JumpSlider

_STOPS = 400  # more than a slider has pixels at its usual width
_KEY_STOPS = 4  # that an arrow key moves: a hundredth of the way
_BOX_WIDTH = 72


class NumberSlider(JumpSlider):
    """A gesture is a drag or a held key: any number of ``moved``, and then ``finished``, or after Esc ``cancelled``."""

    moved = Signal(float)
    finished = Signal()
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__(_STOPS)
        self.scale = SliderScale(0, 1)
        self.moving = False
        self._number = 0.0
        self._held = self._abandoned = False
        self.setMinimumWidth(48)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._move)
        self.sliderReleased.connect(self._release)

    def show_number(self, number: float, scale: SliderScale) -> None:
        """Does nothing during a gesture, so that the handle stays under the pointer."""
        if self.moving:
            return
        self.scale, self._number = scale, number
        self.blockSignals(True)
        if scale.whole and not scale.log:  # a key must reach the next whole number
            self.setSingleStep(max(_KEY_STOPS, round(_STOPS / (scale.high - scale.low))))
        else:
            self.setSingleStep(_KEY_STOPS)
        self.setValue(round(_STOPS * scale.share(number)))
        self.blockSignals(False)

    def _move(self, stop: int) -> None:
        number = self.scale.value(stop / _STOPS)
        if number != self._number and not self._abandoned:
            self.moving, self._number = True, number
            self.moved.emit(number)
        if not (self._held or self.isSliderDown()):  # set from outside, as a screen reader does
            self._finish()

    def _finish(self) -> None:
        if self.moving:
            self.moving = False
            self.finished.emit()

    def _release(self) -> None:
        self._held = False
        self._finish()
        if self._abandoned:
            self._abandoned = False
            self.show_number(self._number, self.scale)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick, QEvent.Type.KeyPress):
            self._held = True
        handled = super().event(event)
        if event.type() == QEvent.Type.MouseButtonRelease and not self.isSliderDown():
            self._release()
        return handled

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.moving:
            self.moving, self._abandoned = False, True
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if not (event.isAutoRepeat() or self.isSliderDown()):
            self._release()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._release()
        super().focusOutEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._release()
        super().hideEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the list that the slider is in


class NumberBox(QLineEdit):
    """With no typing left to undo, Ctrl+Z goes to the window, which undoes the value that Enter set."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(_BOX_WIDTH)

    def show_text(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)  # of a long number, the first digits matter most

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if history and not (self.isUndoAvailable() or self.isRedoAvailable()):
                event.ignore()
                return False
        return super().event(event)
