"""Ending a call of the user's code that does not return, when the run's time is up or it is interrupted.

Our own loops look at the clock, but the user's don't. So a thread watches such calls, and has the interpreter raise an
exception inside one that is overdue. That reaches any Python loop; a call into a compiled library must return first.
"""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from solvers.numerics.deadline import DEADLINE, INTERRUPTED

T = TypeVar("T")

_PERIOD = 0.1  # seconds; a call that returns sooner is never disturbed
_IDLE_PERIODS = 10  # with no call, after which the thread ends


class Overdue(BaseException):
    """Not an Exception, so that the user's ``except Exception`` lets it pass."""


class _Call(NamedTuple):
    thread: int
    deadline: float
    interrupted: Callable[[], bool]

    def overdue(self) -> bool:
        return time.perf_counter() > self.deadline or self.interrupted()


class Watchdog:
    """For calls that come one after another. Its thread ends when they pause, and starts again with the next."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._call: _Call | None = None
        self._watching = self._raised = False

    def call(self, work: Callable[[], T]) -> T:
        with self._lock:
            self._call = _Call(threading.get_ident(), DEADLINE.get(), INTERRUPTED.get())
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="watchdog", daemon=True).start()
        try:
            return work()
        finally:
            self._call = None
            with self._lock:  # the thread may have seen the call just before it ended
                if self._raised:
                    self._raised = False
                    _raise_in(threading.get_ident(), None)

    def _watch(self) -> None:
        seen, idle = None, 0
        while True:
            time.sleep(_PERIOD)
            with self._lock:
                call = self._call
                if call and call is seen and call.overdue():
                    self._raised = True
                    _raise_in(call.thread, Overdue)
                seen = call
                idle = 0 if call else idle + 1
                if idle >= _IDLE_PERIODS:
                    self._watching = False
                    return


def _raise_in(thread: int, exception: type[BaseException] | None) -> None:
    """None withdraws an exception that has not been raised yet."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception and ctypes.py_object(exception))
