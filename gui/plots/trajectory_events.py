"""The mouse and the keys on the trajectory's plots. What they don't use goes on to pan and zoom."""

from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QToolTip

from gui.plots.plot import Plot
from gui.sketch.tools import SketchTools
from gui.widgets import tip
from solvers.numerics.arrays import Vector

_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
_KEY_DEGREES = 5
_Type, _LEFT = QEvent.Type, Qt.MouseButton.LeftButton


class TrajectoryEvents(QObject):
    """``read`` gives the text for a place in the plot of that number.

    ``turn`` moves the eye of a three-dimensional picture by some degrees, and says whether there is one.
    """

    moved = Signal()
    clicked = Signal(int, object)  # on a handle, which was then not dragged

    def __init__(
        self,
        canvas: pg.GraphicsLayoutWidget,
        plots: Callable[[], Sequence[Plot]],
        tools: SketchTools,
        read: Callable[[int, Vector], str],
        turn: Callable[[float, float], bool],
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._plots, self._tools, self._read = canvas, plots, tools, read
        self._turn = turn
        self._column = 0
        self._reading = ""
        canvas.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, tools = event.type(), self._tools
        if kind in (_Type.KeyPress, _Type.KeyRelease) and isinstance(event, QKeyEvent):
            taken = self._key(event)
        elif isinstance(event, QMouseEvent) and watched is not self._canvas:
            taken = self._mouse(event)
        elif kind == _Type.ToolTip and isinstance(event, QHelpEvent):
            if (handle := tools.hovered) and not tools.dragging:
                QToolTip.showText(event.globalPos(), tip(handle.help), self._canvas)
            return True
        elif kind in (_Type.Leave, _Type.FocusOut) and not tools.dragging:
            tools.hover(None)
            if not tools.gesture.turning:
                tools.gesture.end()
            taken = False
        else:
            return kind == _Type.Wheel and tools.dragging
        self.moved.emit()
        return taken

    def show_cursor(self) -> None:
        tools, shape = self._tools, Qt.CursorShape
        if tools.corners is not None:
            wanted = shape.CrossCursor
        elif tools.dragging:
            wanted = shape.ClosedHandCursor
        else:
            wanted = shape.OpenHandCursor if tools.hovered else shape.ArrowCursor
        if self._canvas.viewport().cursor().shape() != wanted:
            self._canvas.viewport().setCursor(wanted)

    def _place(self, position: QPoint) -> Vector | None:
        """In the plot under the pointer; during a drag, in the one where it began."""
        spot, plots = self._canvas.mapToScene(position), self._plots()
        if not self._tools.dragging:
            self._column = next((i for i, plot in enumerate(plots) if plot.vb.sceneBoundingRect().contains(spot)), -1)
        if not 0 <= self._column < len(plots):
            return None
        return np.array(plots[self._column].vb.mapSceneToView(spot).toTuple())

    def _mouse(self, event: QMouseEvent) -> bool:
        kind, tools, at = event.type(), self._tools, self._place(event.position().toPoint())
        if kind == _Type.MouseMove:
            tools.hover(at, turning=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
            self._show_tooltip("" if at is None or event.buttons() else self._reading_at(at), event)
            return tools.dragging
        if event.button() != _LEFT or at is None:
            return tools.dragging
        if kind == _Type.MouseButtonRelease:
            held = tools.dragging
            if not tools.release() and held:
                self.clicked.emit(self._column, at)
            return held
        if kind == _Type.MouseButtonDblClick and tools.corners is not None and len(tools.corners) > 2:
            tools.close_polygon()
            return True
        if taken := tools.press(at):
            QToolTip.hideText()
            self._canvas.setFocus()
        return taken

    def _reading_at(self, at: Vector) -> str:
        """There is none while a polygon is placed, or over a point that can be dragged."""
        if self._tools.corners is not None:
            return ""
        handle = self._tools.hovered
        return "" if handle and handle.is_point else self._read(self._column, at)

    def _show_tooltip(self, text: str, event: QMouseEvent) -> None:
        if text != self._reading:
            self._reading = text
            QToolTip.showText(event.globalPosition().toPoint(), tip(text), self._canvas)

    def _key(self, event: QKeyEvent) -> bool:
        tools, key = self._tools, Qt.Key(event.key())
        if event.type() == _Type.KeyRelease:
            let_go = key in _ARROWS and not event.isAutoRepeat()
            if let_go and not (tools.dragging or tools.gesture.turning):
                tools.gesture.end()
            return False
        if key == Qt.Key.Key_Escape:
            return tools.cancel()
        if key in _ARROWS:
            right, up = _ARROWS[key]
            return self._turn(-_KEY_DEGREES * right, -_KEY_DEGREES * up) or tools.nudge(_ARROWS[key])
        if key == Qt.Key.Key_Space and not tools.dragging:
            tools.pick_next(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and tools.corners is not None:
            tools.close_polygon()
        elif key == Qt.Key.Key_Backspace:
            tools.take_back_corner()
        else:
            return False
        return True
