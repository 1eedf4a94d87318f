"""Running, pausing, stepping and pacing, from the window's side of the solver thread."""

import logging
import math
from collections.abc import Iterable
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gui.background.computation import Progress, Turn
from gui.background.garbage_collection import collect_on_this_thread
from gui.background.helpers.messages import can_travel
from gui.background.helpers.pool import HelperPool
from gui.background.helpers.process import Helper, Lost
from gui.background.job import Job
from gui.background.problem_size import has_long_steps
from gui.background.solver_thread import Declined, HelperHost, SolverThread, ThreadHost
from solvers.runs.outcome import Outcome, Status
from solvers.runs.record import Record

logger = logging.getLogger(__name__)

AUTOMATIC = 0.0
FULL_SPEED = math.inf

_TURN_SECONDS = 0.008  # half a frame, since a turn on the thread holds up painting
_TURNS_AHEAD = 3  # that a helper is given, so that it has work while the window paints
_PACING_MS = 10  # between two looks at whether a paced run is due; less than a frame
_CLOSING_MS = 1000  # that closing waits for the thread's step to return

# Threads that were inside one long step when their runner closed. Destroying a running QThread aborts the program.
unfinished_threads: list[SolverThread] = []


def pace(speed: float, done: int) -> float:
    """Iterations a second. The automatic pace shows the first ten in two seconds, and holds no run up for over five."""
    return 4 * (1 + (done / 12) ** 2) if speed == AUTOMATIC else speed


class Runner(QObject):
    """Drives Records in turns, and fills in their traces and outcomes on the window's thread.

    The run that has had the least time goes next. Turns are handed out only from the window's thread, so computing
    can't run ahead of it, and the solver thread soon falls idle while a frame is painted.

    ``turn_seconds`` is the length of a turn in a helper. Runs that nobody watches are better off with long ones.
    """

    advanced = Signal(object, object)  # a Record, and the Steps just added to its trace
    ended = Signal(object)  # a Record
    changed = Signal()  # a run has started, paused, resumed or ended

    def __init__(self, parent: QObject, helpers: HelperPool, turn_seconds: float = _TURN_SECONDS) -> None:
        super().__init__(parent)
        collect_on_this_thread()
        self.helpers, self._turn_seconds = helpers, turn_seconds
        self.speed = AUTOMATIC
        self.inner = False
        self._jobs: dict[Record, Job] = {}
        self._closed = False
        self._worker = SolverThread()
        self._worker.delivered.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.dispatch)

    @property
    def live(self) -> list[Record]:
        return list(self._jobs)

    @property
    def running(self) -> bool:
        return any(not job.paused for job in self._jobs.values())

    @property
    def compute_bound(self) -> bool:
        """Whether runs go as fast as they can be computed, rather than being held back by the speed setting."""
        return any(job.behind and not job.paused for job in self._jobs.values())

    @property
    def idle(self) -> bool:
        """Whether nothing more will arrive until it is asked for."""
        return all(job.paused and not (job.turns or job.steps_due) for job in self._jobs.values())

    def paused(self, record: Record) -> bool:
        return record in self._jobs and self._jobs[record].paused

    def helper_of(self, record: Record) -> Helper | None:
        return self._jobs[record].helper if record in self._jobs else None

    def start(self, record: Record, *, paused: bool = False, paced: bool = True) -> None:
        seconds = min((job.seconds for job in self._jobs.values()), default=0.0)
        self._jobs[record] = Job(
            record, paused, paced, seconds, can_travel(record.method), has_long_steps(record.problem)
        )
        self._wake()

    def pause(self, records: Iterable[Record] | None = None) -> None:
        for job in self._chosen(records):
            self._hold(job)
        self._wake()

    def resume(self, records: Iterable[Record] | None = None) -> None:
        for job in self._chosen(records):
            job.paused, job.credited_at = False, perf_counter()
        self._wake()

    def step(self, records: Iterable[Record] | None = None) -> None:
        """Pause, and compute exactly one more iteration, or one more inner step if those are opened up."""
        for job in self._chosen(records):
            self._hold(job)
            job.steps_due += 1
        self._wake()

    def stop(self, records: Iterable[Record] | None = None) -> None:
        """End runs at once, at their last recorded step."""
        for job in self._chosen(records):
            if job.record in self._jobs:
                self._end(job, Outcome(Status.STOPPED, "Stopped before it had finished."))

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self.stop()
        self._worker.finish()
        if not self._worker.wait(_CLOSING_MS):
            unfinished_threads.append(self._worker)

    def dispatch(self) -> None:
        """Hand out the turns that are due. This happens by itself, once the window has dealt with its other events."""
        if self._closed:
            return
        now = perf_counter()
        quotas = {job: quota for job in self._jobs.values() if (quota := job.quota(self._rate(job), now))}
        for due, quota in quotas.items():
            self._place(due, quota)
        while job := self._next(quotas):
            assert job.host
            job.turns.append(Turn(quotas[job], self.inner, self._turn_seconds if job.helper else _TURN_SECONDS))
            job.host.submit(job.turns[-1])
        if not self.idle:
            self._timer.start(_PACING_MS)

    def _chosen(self, records: Iterable[Record] | None) -> list[Job]:
        if records is None:
            return list(self._jobs.values())
        return [self._jobs[record] for record in records if record in self._jobs]

    def _hold(self, job: Job) -> None:
        if job.host and not job.paused:
            job.host.interrupt()
        job.paused = True

    def _wake(self) -> None:
        self._timer.start(0)
        self.changed.emit()

    def _end(self, job: Job, outcome: Outcome) -> None:
        self._unplace(job)
        del self._jobs[job.record]
        job.record.outcome = outcome
        self.ended.emit(job.record)
        self.changed.emit()

    def _rate(self, job: Job) -> float:
        return pace(self.speed, job.done) if job.paced else FULL_SPEED

    def _helper_for(self, job: Job, quota: float) -> Helper | None:
        """None, unless its steps are long or may hang, or are so many that on the thread they would delay painting."""
        isolated = job.record.method.isolated
        if not (job.travels and job.movable and self.helpers.serves(isolated=isolated)):
            return None
        if job.needs_own_helper:
            return self.helpers.reserve(isolated=isolated)
        if quota == FULL_SPEED or job.misses_its_pace:
            return self.helpers.shared()
        return None

    def _place(self, job: Job, quota: float) -> None:
        """Give it a host. Between two turns, it may move from the thread to a helper."""
        if job.helper and job.helper.ended and not job.helper.ready:  # it could not start
            self._unplace(job)
        if job.helper or job.turns:
            return
        if helper := self._helper_for(job, quota):
            try:
                job.host = HelperHost(self._worker, job.record, helper, self.helpers)
            except Exception:
                logger.exception("A run could not be sent to a helper, so the window computes it")
                job.travels = False
        job.host = job.host or ThreadHost(self._worker, job.record)

    def _unplace(self, job: Job) -> None:
        if job.host:
            job.host.release()
        job.host, job.turns = None, []

    def _next(self, quotas: dict[Job, float]) -> Job | None:
        """The job to get a turn now, if any. No helper should have to wait for a frame to end.

        So a run with long turns may have one queued behind the present one, and one more helper computes than there
        are cores.
        """
        queued: dict[Helper | None, float] = {}  # seconds of work, by the helpers that have any; None is the thread
        for job in self._jobs.values():
            if job.turns:
                queued[job.helper] = queued.get(job.helper, 0.0) + job.queued_seconds
        # A user's method may never return, so it holds no core against the others.
        computing = [helper for helper in queued if helper and not helper.isolated]
        cores_taken = len(computing) > self.helpers.cores
        waiting_for_core = False  # once a job is, those that have had more time must not pass it
        for job in sorted(quotas, key=lambda job: job.seconds + job.queued_seconds):
            helper = job.helper
            if not self._has_room(job, quotas[job], queued.get(helper, 0.0)):
                continue
            if not helper or helper.isolated:
                return job
            if cores_taken and helper not in queued:
                waiting_for_core = True
            if not waiting_for_core:
                return job
        return None

    def _has_room(self, job: Job, quota: float, queued_seconds: float) -> bool:
        """Whether the job's host, which has so much work already, can take another of its turns."""
        if not job.helper:
            return not job.turns and queued_seconds < _TURN_SECONDS
        if not job.helper.ready:
            return False
        flat_out = job.behind and quota == FULL_SPEED
        if len(job.turns) >= (_TURNS_AHEAD if flat_out else 1):
            return False
        return len(job.turns) == 1 or queued_seconds < _TURNS_AHEAD * self._turn_seconds

    def _receive(self, host: ThreadHost | HelperHost, result: Progress | Lost | Declined) -> None:
        self._timer.start(0)
        if (job := next((job for job in self._jobs.values() if job.host is host), None)) is None:
            return
        if isinstance(result, Progress):
            self._take(job, result)
        elif isinstance(result, Declined):
            job.travels = False
            self._unplace(job)
        elif result.working or job.needs_own_helper or not job.movable:
            # A helper that dies fails the run that it was computing, and the steps that it had not yet sent are lost.
            self._end(job, Outcome(Status.FAILED, result.reason))
        else:  # it only shared the helper
            self._unplace(job)

    def _take(self, job: Job, progress: Progress) -> None:
        if not progress.early:
            job.account(progress)
        if progress.steps:
            job.record.trace.extend(progress.steps)
            self.advanced.emit(job.record, progress.steps)
        if progress.outcome and job.record in self._jobs:
            self._end(job, progress.outcome)
