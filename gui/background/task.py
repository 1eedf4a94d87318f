"""Slow work done off the window's thread, when only the latest request matters."""

from collections.abc import Callable
from threading import Thread
from typing import Any

from PySide6.QtCore import QObject, QTimer

from gui.background.failures import result_or_error
from gui.background.first_paint import wait_for_first_paint

_POLL_MS = 10  # less than a frame


class _Job(Thread):
    def __init__(self, work: Callable[[], object], done: Callable[[Any], None]) -> None:
        super().__init__(name="background task", daemon=True)
        self.work, self.done = work, done
        self.result: object = None

    def run(self) -> None:
        wait_for_first_paint()
        self.result = result_or_error(self.work, "A background task")


class BackgroundTask(QObject):
    """Runs ``work`` on a thread, then ``done`` on the window's, with the result or the exception.

    A new request supersedes the one before it, but a bug in either is logged. The thread touches nothing of Qt's
    (a timer here polls it), so the window can close at any moment.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._running: _Job | None = None
        self._wanted: _Job | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._advance)

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def start(self, work: Callable[[], object], done: Callable[[Any], None], delay_ms: int = 0) -> None:
        """With a delay, the work begins only once the requests have paused for that long."""
        self._wanted = _Job(work, done)
        self._timer.start(delay_ms)

    def cancel(self) -> None:
        """Forget the request. Work that has begun runs to its end, and holds up nothing."""
        self._wanted = self._running = None
        self._timer.stop()

    def finish(self) -> None:
        """Wait for the request and deliver its result."""
        while self.busy:
            if self._running:
                self._running.join()
            self._advance()

    def _advance(self) -> None:
        self._timer.setInterval(_POLL_MS)
        job = self._wanted
        if job is None or (self._running and self._running.is_alive()):
            return
        if job is self._running:
            self.cancel()
            job.done(job.result)
        else:
            self._running = job
            job.start()
