"""A window's helper processes: which one gets a run, and when they start and end."""

import logging
import os
from collections.abc import Callable
from time import perf_counter
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer

from gui.background.helpers.call import Call
from gui.background.helpers.process import Helper
from solvers.runs.method import Recipe

_KEPT_READY = 3  # helpers, if there are as many cores
_MOST_HELPERS = 8  # or one for each core
_MOST_FAILURES = 3  # helpers in a row that never became ready, after which no more are started
_GRACE_MS = 30  # for a stopped run's step to return, before its helper is killed
_GRACE_SECONDS = 0.8 * _GRACE_MS / 1000  # a little less, so that a timer that fires early need not be started again
_TIDY_MS = 2000  # between two looks for helpers to start or end
_IDLE_SECONDS = 120  # after which a spare helper is ended
_STARTING_SECONDS = 60  # after which one that is still not ready is given up

logger = logging.getLogger(__name__)


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class HelperPool(QObject):
    """Runs with short steps share helpers. Any other has one to itself, which can be killed in the middle of a step.

    Until ``warm_up``, only isolated methods get a helper.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.cores = count_cores()
        self.helpers: list[Helper] = []
        self._kept_ready = self._failures = 0
        self._closed = False
        self._tidy_timer = QTimer(self, interval=_TIDY_MS)
        self._tidy_timer.timeout.connect(self._tidy)
        self._grace_timer = QTimer(self, singleShot=True, interval=_GRACE_MS, timerType=Qt.TimerType.PreciseTimer)
        self._grace_timer.timeout.connect(self._kill_abandoned)

    def warm_up(self) -> None:
        """Start some helpers, and keep as many from now on."""
        self._kept_ready = min(self.cores, _KEPT_READY)
        self.prepare(self._kept_ready)

    def prepare(self, count: int) -> None:
        """Have this many helpers, for runs that are about to start."""
        if self.serves(isolated=False):
            for _ in range(min(count, self._most) - len(self._ordinary())):
                self._start()

    def serves(self, *, isolated: bool) -> bool:
        self._forget_ended()
        if self._closed or self._failures >= _MOST_FAILURES:
            return False
        return isolated or self._kept_ready > 0

    def shared(self) -> Helper | None:
        """The ready helper with the fewest runs. If even that has some, another starts for the runs to come."""
        unreserved = [helper for helper in self._ordinary() if not (helper.reserved and _occupied(helper))]
        if len(unreserved) < self.cores and all(helper.runs for helper in unreserved):
            self.prepare(len(self._ordinary()) + 1)
        chosen = min((helper for helper in unreserved if helper.ready), key=lambda each: len(each.runs), default=None)
        if chosen:
            chosen.reserved = False
        return chosen

    def reserve(self, *, isolated: bool) -> Helper:
        """A helper for one run, which may still be starting. Past the limit, ordinary runs have to share after all."""
        suitable = self.helpers if isolated else self._ordinary()
        free = [each for each in suitable if not _occupied(each)]
        if free:
            chosen = max(free, key=lambda each: (each.isolated, each.ready))
        elif isolated or len(self._ordinary()) < self._most:
            chosen = self._start()
        else:
            chosen = min(self._ordinary(), key=lambda each: len(each.runs))
        chosen.reserved, chosen.isolated = True, isolated
        return chosen

    def release(self, helper: Helper, run: int) -> None:
        """A helper that is left with nothing but a step that nobody wants is killed, to free its core."""
        helper.drop(run)
        if not self._grace_timer.isActive():
            self._grace_timer.start()

    def call(self, recipe: Recipe, done: Callable[[Any], None]) -> Callable[[], None]:
        """Call a user's code in a helper, then ``done`` with the result or an error. Returns what cancels that."""
        helper = self.reserve(isolated=True) if self.serves(isolated=True) else None
        return Call(recipe, helper, done, self._grace_timer.start, self).end

    def close(self) -> None:
        self._closed = True
        self._tidy_timer.stop()
        for helper in self.helpers:
            helper.kill()
        while self.helpers:
            self.helpers.pop().join()

    @property
    def _most(self) -> int:
        return max(self.cores, _MOST_HELPERS)

    def _ordinary(self) -> list[Helper]:
        return [helper for helper in self.helpers if not helper.isolated]

    def _start(self) -> Helper:
        self.helpers.append(Helper())
        self._tidy_timer.start()
        return self.helpers[-1]

    def _forget_ended(self) -> None:
        for helper in [helper for helper in self.helpers if helper.ended]:
            self.helpers.remove(helper)
            self._failures = 0 if helper.ready else self._failures + 1
            if self._failures == _MOST_FAILURES:
                logger.warning("Helpers fail to start, so the window computes every run, and may be slow")

    def _kill_abandoned(self) -> None:
        for helper in self.helpers:
            if helper.runs or not helper.busy or helper.ended:
                continue
            if perf_counter() - helper.used_at < _GRACE_SECONDS:
                self._grace_timer.start()
            else:
                helper.kill()
                self._tidy_timer.start()  # starting its successor at once would take the core again

    def _tidy(self) -> None:
        self.prepare(self._kept_ready)
        for helper in self.helpers:
            spare = not _occupied(helper) and helper not in self._ordinary()[: self._kept_ready]
            idle = perf_counter() - helper.used_at
            if not helper.ready and idle > _STARTING_SECONDS:
                logger.warning("A helper was not ready after %d seconds", _STARTING_SECONDS)
                helper.kill()
            elif spare and idle > _IDLE_SECONDS:
                helper.kill()


def _occupied(helper: Helper) -> bool:
    return bool(helper.runs) or helper.busy
