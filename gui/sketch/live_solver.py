"""Solving the shown runs again while their problem is dragged, or a slider moves."""

from collections.abc import Mapping
from time import perf_counter
from typing import NamedTuple

from gui.background.problem_size import solves_in_a_frame
from gui.background.reference_optimum import Optimum, optimum_of, reference_runs
from gui.drawing.trajectory.modes import shows_optimum
from gui.state.method_list import MethodEntry
from gui.state.run import Run
from gui.state.workspace import Workspace
from solvers.methods import default_method
from solvers.problems.base import Problem
from solvers.runs.driver import complete
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.runs.trace import Trace

_LONGEST_RUN = 0.1  # seconds of solving, after which a run is shown as far as it has come
_LONGEST_WAIT = 1.0  # seconds, after which all are


class Round(NamedTuple):
    """New records for the runs, all on one problem. ``reference`` finds its optimum, and may be one of them."""

    problem: Problem
    records: dict[Run, Record]
    reference: Record | None
    began: float

    @property
    def every_record(self) -> list[Record]:
        return list(dict.fromkeys(filter(None, [self.reference, *self.records.values()])))

    @property
    def whole(self) -> bool:
        def far_enough(record: Record) -> bool:
            return bool(record.outcome or (record.trace.last and record.trace.last.seconds >= _LONGEST_RUN))

        return all(map(far_enough, self.every_record)) or perf_counter() - self.began > _LONGEST_WAIT


class LiveSolver:
    """Solves in rounds, out of sight. A round's records replace the old ones all at once, when it is whole.

    The next round is computed while the last is drawn. A slow run goes on growing until the next round begins.
    """

    def __init__(self, workspace: Workspace, problem: Problem, optimum: Optimum | None) -> None:
        """Takes charge of the shown runs. A branch is left as it is, since its start belongs to the old problem."""
        self.round: Round | None = None  # the one that is not shown yet
        self.followed: dict[MethodEntry, Run] = {}
        self._wanted: dict[Run, Record] = {}  # holds the settings and name that a followed run is to have
        self._workspace, self._runner = workspace, workspace.drag_runner
        self._before = {run: run.record for run in workspace.shown if run.record.start is None}
        self._first_optimum = optimum
        self._reference: Record | None = None
        self._optimum: Optimum | None = None

    @property
    def optimum(self) -> Optimum | None:
        """That of the problem that is shown."""
        if self._reference is None:
            return self._first_optimum
        self._optimum = self._optimum or optimum_of(self._reference)
        return self._optimum

    def follow(self, entry: MethodEntry, before: Mapping[str, object]) -> None:
        """Give an entry's run the settings that the entry has now. If it is ticked, it gets a run beside the others."""
        workspace, problem = self._workspace, self._workspace.problem
        if entry.mistake or entry.method.refusal(problem.program):
            return
        if not (run := self.followed.get(entry) or workspace.run_of(entry, before)):
            if not (entry.ticked and workspace.shown):
                return
            run = workspace.add(entry.record(problem), paced=False)
        self.followed[entry], self._wanted[run] = run, entry.record(problem)
        self._before.setdefault(run, run.record)

    def begin_round(self, problem: Problem) -> None:
        """Unless the runs are up to date for this problem."""
        workspace, moved = self._workspace, problem is not self._workspace.problem
        runs = [run for run in self._before if not run.record.method.refusal(problem.program)]
        if not moved and all(self._up_to_date(run, run.record) for run in runs):
            return
        records = {run: self._again(run, problem) for run in runs if moved or not self._done(run, run.record)}
        reference = None
        if moved and solves_in_a_frame(problem):
            method = default_method(problem)
            plain = (each for each in records.values() if (each.method, each.settings) == (method, method.settings()))
            reference = next(plain, None)
            if not reference and shows_optimum(problem, workspace.view):
                reference = Record(problem, method, method.settings(), trace=Trace(budget=0))
        self.round = Round(problem, records, reference, perf_counter())
        self._runner.stop()
        for record in self.round.every_record:
            self._runner.start(record, paced=False)
        self._runner.dispatch()

    def show(self, whole: Round, *, moved: bool) -> None:
        """No signal is sent: the plots see the records in this frame, and the tables can wait."""
        self._workspace.runner.stop([run.record for run in whole.records])
        for run, record in whole.records.items():
            run.record = record
        if moved:
            self._reference, self._optimum, self._first_optimum = whole.reference, None, None

    def stop(self) -> None:
        self.round = None
        self._runner.stop()

    def finish(self) -> None:
        """Hand what is left to the runner. Back on the original problem, the runs get their own records back."""
        self.stop()
        workspace, problem = self._workspace, self._workspace.problem
        # The reference optimum is found at once, or its marker would blink as the drag ends.
        if solves_in_a_frame(problem) and (optimum := optimum_of(complete(reference_runs(problem)[0]))):
            workspace.optima.offer(problem, optimum)
        for run, before in self._before.items():
            if run not in workspace.runs or run.record.method.refusal(problem.program):
                continue
            if before is run.record and self._up_to_date(run, before):
                continue
            if self._done(run, before):
                workspace.add(before, replacing=run)
            elif not self._done(run, run.record):
                workspace.add(self._again(run, problem), replacing=run, paced=False)
        workspace.runs_changed.emit()

    def _up_to_date(self, run: Run, record: Record) -> bool:
        return record.problem is self._workspace.problem and record.settings == self._wanted.get(run, record).settings

    def _done(self, run: Run, record: Record) -> bool:
        """Whether it is up to date, and has come to an end of its own."""
        ended = record.outcome is not None and record.outcome.status is not Status.STOPPED
        return ended and self._up_to_date(run, record)

    def _again(self, run: Run, problem: Problem) -> Record:
        wanted = self._wanted.get(run, run.record)
        return Record(problem, wanted.method, wanted.settings, wanted.name)
