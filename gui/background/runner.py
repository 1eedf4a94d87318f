"""Running, pausing, stepping and pacing, from the window's side of the solver thread."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gui.background.computation import Progress, Turn
from gui.background.garbage_collection import collect_on_this_thread
from gui.background.helpers.messages import can_travel
from gui.background.helpers.pool import HelperPool
from gui.background.helpers.process import Helper, Lost
from gui.background.problem_size import has_long_steps
from gui.background.solver_thread import Declined, HelperHost, SolverThread, ThreadHost
from solvers.runs.outcome import Outcome, Status
from solvers.runs.record import Record

AUTOMATIC = 0.0
FULL_SPEED = math.inf

_TURN_SECONDS = 0.008
_TURNS_AHEAD = 3  # that a helper is given, so that it has work while the window paints
_MOST_REPEATED = 2.0  # seconds of a run that are computed again in order to move it

# Threads that were inside one long step when their runner closed. Destroying a running QThread aborts the program.
unfinished_threads: list[SolverThread] = []


def pace(speed: float, done: int) -> float:
    """Iterations a second. The automatic pace shows the first ten in two seconds, and holds no run up for over five."""
    return 4 * (1 + (done / 12) ** 2) if speed == AUTOMATIC else speed


@dataclass(eq=False)
class _Job:
    record: Record
    paused: bool
    paced: bool
    seconds: float  # of computing, which is shared out evenly
    travels: bool  # whether a helper can compute it
    long_steps: bool
    host: ThreadHost | HelperHost | None = None
    turns: list[Turn] = field(default_factory=list)  # submitted, and not yet delivered
    turn_seconds: float = 0.0  # that its last turn took
    behind: bool = False  # its last turn ended before its quota was met
    steps_due: int = 1  # iterations due whatever the pace: the start, and each press of Step
    credit: float = 0.0  # iterations that the pace allows by now, and that are not yet computed
    done: int = 0
    credited_at: float = field(default_factory=perf_counter)

    @property
    def helper(self) -> Helper | None:
        return self.host.helper if self.host else None

    @property
    def queued_seconds(self) -> float:
        """How long its submitted turns are likely to take."""
        return len(self.turns) * self.turn_seconds

    @property
    def movable(self) -> bool:
        """Whether the steps so far can be computed again elsewhere, quickly and alike."""
        record, last = self.record, self.record.trace.last
        return not last or (not record.method.isolated and last.seconds - record.first_seconds < _MOST_REPEATED)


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
        self._jobs: dict[Record, _Job] = {}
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
        self._jobs[record] = _Job(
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
        if not self._worker.wait(1000):
            unfinished_threads.append(self._worker)

    def dispatch(self) -> None:
        """Hand out the turns that are due. This happens by itself, once the window has dealt with its other events."""
        if self._closed:
            return
        now = perf_counter()
        quotas = {job: quota for job in self._jobs.values() if (quota := self._quota(job, now))}
        for due, quota in quotas.items():
            self._place(due, quota)
        while job := self._next(quotas):
            assert job.host
            job.turns.append(Turn(quotas[job], self.inner, self._turn_seconds if job.helper else _TURN_SECONDS))
            job.host.submit(job.turns[-1])
        if not self.idle:
            self._timer.start(10)

    def _chosen(self, records: Iterable[Record] | None) -> list[_Job]:
        return [self._jobs[record] for record in (self._jobs if records is None else records) if record in self._jobs]

    def _hold(self, job: _Job) -> None:
        if job.host and not job.paused:
            job.host.interrupt()
        job.paused = True

    def _wake(self) -> None:
        self._timer.start(0)
        self.changed.emit()

    def _end(self, job: _Job, outcome: Outcome) -> None:
        self._unplace(job)
        del self._jobs[job.record]
        job.record.outcome = outcome
        self.ended.emit(job.record)
        self.changed.emit()

    def _quota(self, job: _Job, now: float) -> float:
        if job.paused:
            return job.steps_due
        rate = pace(self.speed, job.done) if job.paced else FULL_SPEED
        if rate == FULL_SPEED:
            return rate
        job.credit = min(job.credit + rate * (now - job.credited_at), 1.5 + rate / 10)
        job.credited_at = now
        return job.steps_due + int(job.credit)

    def _place(self, job: _Job, quota: float) -> None:
        """On the thread, unless its steps are long or may hang, or are so many that they would starve painting."""
        helpers, isolated = self.helpers, job.record.method.isolated
        if job.helper and job.helper.ended and not job.helper.ready:  # it could not start
            self._unplace(job)
        if job.helper or job.turns:
            return
        helper = None
        if job.travels and job.movable and helpers.serves(isolated=isolated):
            if isolated or job.long_steps:
                helper = helpers.reserve(isolated=isolated)
            elif quota == FULL_SPEED or (job.behind and job.done > 1 and not job.paused):  # a first turn imports
                helper = helpers.shared()
        if helper:
            try:
                job.host = HelperHost(self._worker, job.record, helper, helpers)
            except Exception:  # a problem that only this process can hold
                job.travels = False
        job.host = job.host or ThreadHost(self._worker, job.record)

    def _unplace(self, job: _Job) -> None:
        if job.host:
            job.host.release()
        job.host, job.turns = None, []

    def _next(self, quotas: dict[_Job, float]) -> _Job | None:
        """The job to get a turn now, if any. No helper should have to wait for a frame to end.

        So a run with long turns may have one queued behind the present one, and one more helper computes than there
        are cores.
        """
        queued: dict[Helper | None, float] = {}  # seconds of work, by the helpers that have any; None is the thread
        for job in self._jobs.values():
            if job.turns:
                queued[job.helper] = queued.get(job.helper, 0.0) + job.queued_seconds
        # A user's method may never return, so it holds no core against the others.
        spare_cores = self.helpers.cores + 1 - sum(helper is not None and not helper.isolated for helper in queued)
        waiting_for_core = False
        for job in sorted(quotas, key=lambda job: job.seconds + job.queued_seconds):
            helper = job.helper
            if job.turns and not (
                helper and job.behind and quotas[job] == FULL_SPEED and len(job.turns) < _TURNS_AHEAD
            ):
                continue
            if not helper:
                if queued.get(None, 0.0) < _TURN_SECONDS:
                    return job
            elif helper.ready and (len(job.turns) == 1 or queued.get(helper, 0.0) < _TURNS_AHEAD * self._turn_seconds):
                waiting_for_core |= not helper.isolated and helper not in queued and spare_cores <= 0
                if helper.isolated or not waiting_for_core:
                    return job
        return None

    def _receive(self, host: ThreadHost | HelperHost, result: Progress | Lost | Declined) -> None:
        self._timer.start(0)
        if (job := next((job for job in self._jobs.values() if job.host is host), None)) is None:
            return
        if isinstance(result, Progress):
            self._take(job, result)
        elif isinstance(result, Declined):
            job.travels = False
            self._unplace(job)
        elif result.working or job.long_steps or job.record.method.isolated or not job.movable:
            self._end(job, Outcome(Status.FAILED, result.reason))
        else:  # it only shared the helper
            self._unplace(job)

    def _take(self, job: _Job, progress: Progress) -> None:
        if not progress.early:
            self._account(job, progress)
        if progress.steps:
            job.record.trace.extend(progress.steps)
            self.advanced.emit(job.record, progress.steps)
        if progress.outcome and job.record in self._jobs:
            self._end(job, progress.outcome)

    def _account(self, job: _Job, progress: Progress) -> None:
        turn, due_done = job.turns.pop(0), min(job.steps_due, progress.done)
        job.behind = progress.done < turn.quota and progress.seconds >= turn.seconds
        job.steps_due -= due_done
        job.credit = max(0.0, job.credit - (progress.done - due_done))
        job.done += progress.done
        job.seconds += progress.seconds
        job.turn_seconds = progress.seconds
