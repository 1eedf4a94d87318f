"""A label of typeset rows."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from PySide6.QtCore import QPointF, QSize, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QPixmap, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.background.task import BackgroundTask
from gui.typeset.outline import Outline, outline

Rows: TypeAlias = Sequence[tuple[str, str]]

_PAUSE_MS = 150  # about the time between two keys, so that typing doesn't set every letter
_SMALLEST = 0.7  # of the full size; past it the label asks for more room
_GAP = 8  # pixels after the lead words
_LEAST_ASCENT, _LEAST_DESCENT, _LEADING = 0.85, 0.25, 0.25  # of the size, so that plain rows are evenly spaced


class MathLabel(QWidget):
    """Rows of (lead words, LaTeX) in the palette's colours, shrunk to the width where they must be.

    Typesetting waits until the label is visible and the changes pause, and is done off the window's thread.
    """

    changed = Signal()  # new rows are on show

    def __init__(self, size: float) -> None:
        super().__init__()
        self.rows: list[tuple[str, Outline]] = []
        self._size = size
        self._source: Callable[[], Rows] | None = None
        self._task = BackgroundTask(self)
        self._picture: tuple[object, QPixmap] | None = None
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def set_source(self, source: Callable[[], Rows]) -> None:
        """``source`` is called off the window's thread, since the rows may themselves be slow to make."""
        self._source = source
        if self.isVisible():
            self._typeset()

    def showEvent(self, event: QShowEvent) -> None:
        self._typeset()

    def _typeset(self) -> None:
        if source := self._source:
            self._source = None
            self._task.start(lambda: [(words, outline(latex)) for words, latex in source()], self._show, _PAUSE_MS)

    def _show(self, rows: list[tuple[str, Outline]] | Exception) -> None:
        self.rows = [] if isinstance(rows, Exception) else rows
        self._picture = None
        self.setAccessibleDescription("; ".join(f"{words} {shape.latex}".strip() for words, shape in self.rows))
        self.updateGeometry()
        self.update()
        self.changed.emit()
        if isinstance(rows, Exception):
            raise rows

    def _indent(self) -> int:
        return max((self.fontMetrics().horizontalAdvance(words) + _GAP for words, _ in self.rows if words), default=0)

    def _widest(self) -> float:
        return max((shape.width for _, shape in self.rows), default=0.0)

    def _fitted(self, width: int) -> float:
        room = width - self._indent() - self.contentsMargins().left() - self.contentsMargins().right()
        return max(_SMALLEST * self._size, min(self._size, room / max(self._widest(), 1e-9)))

    def _width_at(self, size: float) -> int:
        margins = self.contentsMargins()
        return math.ceil(self._indent() + self._widest() * size) + margins.left() + margins.right()

    def _baselines(self, size: float) -> tuple[list[float], int]:
        """Each row's baseline, and the whole height."""
        baselines, y = [], float(self.contentsMargins().top())
        for _, shape in self.rows:
            baselines.append(y + max(shape.ascent, _LEAST_ASCENT) * size)
            y = baselines[-1] + (max(shape.descent, _LEAST_DESCENT) + _LEADING) * size
        return baselines, math.ceil(y) + self.contentsMargins().bottom()

    def heightForWidth(self, width: int) -> int:
        return self._baselines(self._fitted(width))[1]

    def sizeHint(self) -> QSize:
        return QSize(self._width_at(self._size), self._baselines(self._size)[1])

    def minimumSizeHint(self) -> QSize:
        return QSize(self._width_at(_SMALLEST * self._size), self._baselines(_SMALLEST * self._size)[1])

    def paintEvent(self, event: QPaintEvent) -> None:
        key = (self.size(), self.devicePixelRatioF(), self.palette().cacheKey(), self.isEnabled())
        if self._picture is None or self._picture[0] != key:
            self._picture = key, self._drawn()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])

    def _drawn(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill("transparent")
        size, left, indent = self._fitted(self.width()), self.contentsMargins().left(), self._indent()
        role = QPalette.ColorRole
        colour = self.palette().color(role.WindowText if self.isEnabled() else role.PlaceholderText)
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            painter.setPen(self.palette().color(role.PlaceholderText))
            for (words, shape), y in zip(self.rows, self._baselines(size)[0], strict=True):
                painter.drawText(QPointF(left, round(y)), words)
                shape.paint(painter, QPointF(left + indent, round(y)), colour, size)
        return picture
