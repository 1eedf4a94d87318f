"""Driving the runs of a sweep on all cores."""

from PySide6.QtCore import QObject, Signal

from gui.background.helpers.pool import HelperPool
from gui.background.problem_size import has_long_steps
from gui.background.runner import Runner
from solvers.analysis.sweep import Cell, Sweep
from solvers.problems.base import Problem
from solvers.runs.method import Method
from solvers.runs.outcome import Status
from solvers.runs.record import Record

TURN_SECONDS = 0.03  # longer than a watched run's, so that fewer messages pass
_LEAST_LIVE = 13  # all the runs of a sweep of the usual length
_LIVE_SIZE = 1_000_000  # variables and constraints, over all live runs: each holds a factorization


def most_live(problem: Problem, method: Method, helpers: HelperPool) -> int:
    """How many runs of a sweep go on at once. Those that need a helper each get a core each."""
    program = problem.program
    if not (has_long_steps(problem) or method.isolated):
        return max(_LEAST_LIVE, 2 * helpers.cores)
    cores = helpers.cores if helpers.serves(isolated=method.isolated) else 1
    return max(1, min(cores, _LIVE_SIZE // (program.n + program.p + program.m)))


class SweepRunner(QObject):
    """Several runs take turns on each core, so that a quick one ends first and lets the hopeless ones be given up."""

    changed = Signal()

    def __init__(self, parent: QObject, helpers: HelperPool) -> None:
        super().__init__(parent)
        self.sweep: Sweep | None = None
        self._waiting: list[Cell] = []
        self._live: dict[Record, Cell] = {}
        self._runner = Runner(self, helpers, TURN_SECONDS)
        self._runner.advanced.connect(self._advanced)
        self._runner.ended.connect(self._ended)

    @property
    def busy(self) -> bool:
        return bool(self._live)

    @property
    def iterations(self) -> int:
        """How far the furthest live run has come."""
        return max((record.trace.last.iteration for record in self._live if record.trace.last), default=0)

    def start(self, sweep: Sweep) -> None:
        self.cancel()
        self.sweep, self._waiting = sweep, list(sweep.cells)
        self._runner.helpers.prepare(min(len(sweep.cells), self._runner.helpers.cores))
        self._fill()

    def cancel(self) -> None:
        """Runs that had begun are kept as far as they came."""
        self._waiting = []
        self._runner.stop()

    def close(self) -> None:
        self.cancel()
        self._runner.close()

    def _fill(self) -> None:
        assert self.sweep
        room = most_live(self.sweep.problem, self.sweep.method, self._runner.helpers)
        while self._waiting and len(self._live) < room:
            cell = self._waiting.pop(0)
            record = self.sweep.record(cell)
            self._live[record] = cell
            self._runner.start(record, paced=False)
        self.changed.emit()

    def _advanced(self, record: Record) -> None:
        if self.sweep and self.sweep.hopeless(record):
            self._runner.stop([record])
        self.changed.emit()

    def _ended(self, record: Record) -> None:
        assert self.sweep
        cell = self._live.pop(record)
        stopped = record.outcome and record.outcome.status is Status.STOPPED
        if len(record.trace) or not stopped:
            self.sweep.take(cell, record)
        self._fill()
