"""A run's arithmetic, done a turn at a time: the same on the solver thread and in a helper process."""

import sys
from collections.abc import Callable, Sequence
from threading import Lock
from time import perf_counter, process_time
from typing import NamedTuple

from gui.background.failures import error_text
from solvers.runs.driver import Driver
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.point import Mark
from solvers.runs.record import Record

_INNER = int(Mark.INNER)
_UNDISTURBED = 0.98  # of a turn's time, that the process must have had a core


class Turn(NamedTuple):
    """Up to ``quota`` iterations, or with ``inner`` that many steps of any kind. No step begins after ``seconds``."""

    quota: float
    inner: bool
    seconds: float


class Progress(NamedTuple):
    """What a turn gave: its ``steps``, how many of them count against the quota, and the time that they took.

    An ``early`` one has only some steps: the turn is held up by a long step, and its own Progress is still to come.
    """

    steps: Sequence[Step] = ()
    done: int = 0
    seconds: float = 0.0
    outcome: Outcome | None = None
    early: bool = False


def failed(error: Exception) -> Progress:
    return Progress(outcome=Outcome(Status.FAILED, error_text(error)))


def steps_known(record: Record) -> tuple[int, float]:
    """How many steps a run has already, and the time of the last: what a Computation needs to go on from there."""
    last = record.trace.last
    return len(record.trace), last.seconds if last else 0.0


class Computation:
    """A generator can't be moved, but it can be repeated: a run that moves first computes its ``known`` steps again.

    Those are not handed out, and the clock goes on from ``known_seconds``, the time of the last of them. It leaves
    out the time that the process had to wait for a core, so that the runs' times can be compared.
    """

    def __init__(self, record: Record, known: int, known_seconds: float) -> None:
        self._driver = Driver(record)
        self._known = known
        self._seconds = known_seconds if known else record.first_seconds
        self._steps: list[Step] = []
        self._lock = Lock()
        # Windows counts processor time too coarsely, and a user's method may have other processes work for it.
        self._discounts_waits = sys.platform != "win32" and not record.method.isolated

    def work(self, turn: Turn, interrupted: Callable[[], bool]) -> Progress:
        began, used, done = perf_counter(), process_time(), 0
        while done < turn.quota and not interrupted() and (step := next(self._driver, None)):
            if self._known:
                self._known -= 1
                if not self._known:
                    self._driver.discount(step.seconds - self._seconds)
            else:
                self._steps.append(step)
                if turn.inner or not step.point.marks & _INNER:
                    done += 1
            if perf_counter() - began >= turn.seconds:
                break
        seconds = perf_counter() - began
        with self._lock:
            steps, self._steps = self._steps, []
        if steps and self._discounts_waits:
            steps = self._without_waits(steps, share=(process_time() - used) / seconds)
        if steps:
            self._seconds = steps[-1].seconds
        return Progress(steps, done, seconds, self._driver.outcome)

    def so_far(self) -> Progress:
        """Take the steps that the turn has finished, from another thread."""
        with self._lock:
            steps = self._steps[:]
            del self._steps[: len(steps)]
            if steps:
                self._seconds = steps[-1].seconds
        return Progress(steps, early=True)

    def _without_waits(self, steps: list[Step], share: float) -> list[Step]:
        """The steps of a turn that had a core for this share of its time, with the rest taken off the clock."""
        if share >= _UNDISTURBED:
            return steps
        timed = [step._replace(seconds=self._seconds + share * (step.seconds - self._seconds)) for step in steps]
        self._driver.discount(steps[-1].seconds - timed[-1].seconds)
        return timed
