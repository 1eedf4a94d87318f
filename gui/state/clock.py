"""When the plots are redrawn."""

import math
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

FRAME_MILLISECONDS = 36
TURNS = 8  # ticks in which each plot is drawn in full once


class FrameClock(QObject):
    """Ticks soon after a request, and at most once in FRAME_MILLISECONDS.

    Drawing takes the interpreter from the solvers. So in a tick that brings nothing but new steps of runs that work
    flat out, ``turn`` counts round, and the plots take turns to be drawn in full. At any other time it is None.
    """

    ticked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.turn: int | None = None
        self._whole, self._turns_owed, self._count = False, 0, 0
        self._due = 0.0
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def request(self) -> None:
        self._whole = True
        self._schedule()

    def request_turns(self) -> None:
        self._turns_owed = TURNS
        self._schedule()

    def stop(self) -> None:
        self._timer.stop()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            now = perf_counter()
            self._due = max(self._due + FRAME_MILLISECONDS / 1000, now)
            self._timer.start(math.ceil(1000 * (self._due - now)))

    def _tick(self) -> None:
        self._count += 1
        self.turn = None if self._whole else self._count % TURNS
        self._whole, self._turns_owed = False, 0 if self._whole else self._turns_owed - 1
        self.ticked.emit()
        self.turn = None
        if self._turns_owed:
            self._schedule()
