"""A live run as the Runner keeps it: where it is computed, and how much it is owed."""

import math
from dataclasses import dataclass, field
from time import perf_counter

from gui.background.computation import Progress, Turn
from gui.background.helpers.process import Helper
from gui.background.solver_thread import HelperHost, ThreadHost
from solvers.runs.record import Record

_MOST_REPEATED = 2.0  # seconds of a run that are computed again in order to move it
# A paced run that was held up makes up for so many iterations, and so many seconds' worth. More would be a jump.
_SAVED_ITERATIONS, _SAVED_SECONDS = 1.5, 0.1


@dataclass(eq=False)
class Job:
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
    def needs_own_helper(self) -> bool:
        """Whether a step may be long or never return, so that stopping it means killing its helper."""
        return self.long_steps or self.record.method.isolated

    @property
    def misses_its_pace(self) -> bool:
        """A slow first turn does not count, since it imports libraries."""
        return self.behind and self.done > 1 and not self.paused

    @property
    def movable(self) -> bool:
        """Whether the steps so far can be computed again elsewhere, quickly and alike."""
        record, last = self.record, self.record.trace.last
        if not last:
            return True
        return not record.method.isolated and last.seconds - record.first_seconds < _MOST_REPEATED

    def quota(self, rate: float, now: float) -> float:
        """The iterations that are due by now, at so many a second."""
        if self.paused:
            return self.steps_due
        if math.isinf(rate):
            return rate
        self.credit = min(self.credit + rate * (now - self.credited_at), _SAVED_ITERATIONS + rate * _SAVED_SECONDS)
        self.credited_at = now
        return self.steps_due + int(self.credit)

    def account(self, progress: Progress) -> None:
        """For its oldest turn, which has been delivered."""
        turn, due_done = self.turns.pop(0), min(self.steps_due, progress.done)
        self.behind = progress.done < turn.quota and progress.seconds >= turn.seconds
        self.steps_due -= due_done
        self.credit = max(0.0, self.credit - (progress.done - due_done))
        self.done += progress.done
        self.seconds += progress.seconds
        self.turn_seconds = progress.seconds
