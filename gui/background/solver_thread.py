"""The thread that runs the methods, itself or by way of a helper process, and emits every step."""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue

from PySide6.QtCore import QThread, Signal

from gui.background.computation import Computation, Progress, Turn, failed, steps_known
from gui.background.failures import result_or_error
from gui.background.first_paint import wait_for_first_paint
from gui.background.helpers.messages import unpack_progress
from gui.background.helpers.pool import HelperPool
from gui.background.helpers.process import Helper, Lost
from solvers.formats.projects.serialization import Parts
from solvers.runs.record import Record

_Queue = SimpleQueue[tuple[object, Callable[[], object]] | None]


class Declined:
    """Stands in for the Progress of a run whose problem a helper can't make."""


class SolverThread(QThread):
    """``delivered`` gives a turn's host, and its Progress, or else Lost or Declined. A host's turns come in order."""

    delivered = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._queue: _Queue = SimpleQueue()

    @property
    def queue(self) -> _Queue:
        """Takes a host and the work that gives its next delivery, from any thread."""
        if not self.isRunning():
            self.start()
        return self._queue

    def finish(self) -> None:
        """End the thread after the turn that it is in."""
        self._queue.put(None)

    def run(self) -> None:
        wait_for_first_paint()
        while self._serve():
            pass

    def _serve(self) -> bool:
        """One delivery; False at the end. As a function of its own, it keeps no run alive while the thread waits."""
        item = self._queue.get()
        if item is None:
            return False
        host, work = item
        result = result_or_error(work, "A turn on the solver thread")
        self.delivered.emit(host, failed(result) if isinstance(result, Exception) else result)
        return True


class ThreadHost:
    """Computes a run on the solver thread."""

    helper = None

    def __init__(self, thread: SolverThread, record: Record) -> None:
        self._computation = Computation(record, *steps_known(record))
        self._queue, self._interruptions = thread.queue, 0

    def submit(self, turn: Turn) -> None:
        before = self._interruptions
        self._queue.put((self, partial(self._computation.work, turn, lambda: self._interruptions > before)))

    def interrupt(self) -> None:
        """The turns that have been submitted end with the step that is being computed."""
        self._interruptions += 1

    def release(self) -> None:
        self.interrupt()


class HelperHost:
    """The same, with the arithmetic done in a helper. It holds nothing of Qt's, since other threads may free it."""

    def __init__(self, thread: SolverThread, record: Record, helper: Helper, pool: HelperPool) -> None:
        self.helper, self._queue, self._run = helper, thread.queue, helper.start(record)
        self._pool: HelperPool | None = pool

    def submit(self, turn: Turn) -> None:
        self.helper.ask({"request": "turn", "run": self._run, "turn": turn}, self._replied)

    def interrupt(self) -> None:
        self.helper.interrupt(self._run)

    def release(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.release(self.helper, self._run)

    def _replied(self, reply: Parts | Lost) -> None:
        self._queue.put((self, partial(_unpacked, reply)))


def _unpacked(reply: Parts | Lost) -> Progress | Lost | Declined:
    if isinstance(reply, Lost):
        return reply
    return Declined() if "declined" in reply.data else unpack_progress(reply)
