"""The open project: its problem, runs, selection, time cursor and view options."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal

from gui.background.frame_clock import FrameClock
from gui.background.helpers.pool import HelperPool
from gui.background.problem_size import has_long_steps
from gui.background.reference_optimum import ReferenceOptima
from gui.background.runner import Runner
from gui.state.document import Document
from gui.state.draft import Draft
from gui.state.method_list import MethodEntry, MethodList, main_methods, run_name
from gui.state.run import Run
from gui.state.run_ranges import lengths_differ
from gui.state.run_styles import free_style
from gui.state.view_options import View
from solvers.problems.base import Problem
from solvers.runs.method import Method
from solvers.runs.record import Record
from solvers.runs.settings import Settings

_DRAG_TURN_SECONDS = 0.05  # most runs of a drag then need a single turn


class Workspace(QObject):
    """Everything that views observe. Change it through its methods, which send the signals.

    ``frame`` follows any change, new steps included, at the pace of the ``clock``: it is what plots redraw on.
    ``cursor`` is a place on the view's axis, or None to follow the newest steps. ``method`` is the one that was last
    selected, in the parameter panel or through a run.
    """

    opened = Signal()
    closed = Signal()
    runs_changed = Signal()  # added, removed, renamed, shown or hidden
    selection_changed = Signal()
    cursor_changed = Signal()
    view_changed = Signal()
    speed_changed = Signal()
    frame = Signal()

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.document = Document(problem, self)
        self.method_list = MethodList(self)
        self.clock = FrameClock(self)
        self.helpers = HelperPool(self)
        self.runner = Runner(self, self.helpers)
        self.drag_runner = Runner(self, self.helpers, _DRAG_TURN_SECONDS)
        self.optima = ReferenceOptima(self.runner, self)
        self.runs: list[Run] = []
        self.selection: list[Run] = []
        self.method: Method = self.method_list.entries[0].method
        self.cursor: float | None = None
        self.view = View()
        self._watch: tuple[str, Problem | None] = "", None
        self.magnification = 1.0  # of the plots' type and lines; more while presenting
        self.dragging = False  # the problem changes in every frame, so panels put off what can wait
        self.may_discard: Callable[[], bool] = lambda: True
        self.clock.ticked.connect(self.frame)
        self.frame.connect(self._choose_axis)
        for signal in (
            self.runs_changed,
            self.selection_changed,
            self.cursor_changed,
            self.view_changed,
            self.document.problem_changed,
            self.runner.changed,
            self.runner.advanced,
            self.optima.found,
        ):
            signal.connect(self.request_frame)
        self.document.problem_changed.connect(self._forget_optima)
        self.runs_changed.connect(self._forget_optima)

    @property
    def problem(self) -> Problem:
        return self.document.problem

    @property
    def watch(self) -> str:
        """A sentence on what to look for. It holds only for the problem that it came with."""
        sentence, problem = self._watch
        return sentence if problem is self.problem else ""

    @property
    def shown(self) -> list[Run]:
        return [run for run in self.runs if run.visible]

    @property
    def current(self) -> Run | None:
        """The run that the inspector describes."""
        return next(iter(self.selection or self.shown), None)

    @property
    def short_of_time(self) -> bool:
        """Whether time is short, so that panels of text should be refreshed seldom."""
        return self.dragging or self.runner.compute_bound

    def stale(self, run: Run) -> bool:
        """Whether the problem has changed since the run was made."""
        return run.record.problem is not self.problem

    def run_of(self, entry: MethodEntry, before: Mapping[str, object]) -> Run | None:
        """The shown run that stands for an entry, whose values have just been changed from ``before``.

        It has the new settings or the old, or else it is the method's newest run that no other entry accounts for.
        """
        method = entry.method
        runs = [run for run in self.shown if run.record.method is method and run.record.start is None]

        def having(values: Mapping[str, object]) -> list[Run]:
            return [run for run in runs if run.record.settings == method.configure(run.record.problem, values)]

        for other in self.method_list.entries:
            if other is not entry and other.method is method and (own := having(other.values)):
                runs.remove(own[0])
        candidates = having(entry.values) or having(before) or runs
        return candidates[-1] if candidates else None

    def open(
        self,
        problem: Problem,
        entries: Sequence[MethodEntry] = (),
        view: Mapping[str, Any] | None = None,
        watch: str = "",
        draft: Draft | None = None,
    ) -> bool:
        """Start afresh on another problem, if ``may_discard``. With no entries, the main methods are ticked.

        With a ``draft``, the problem only stands in until that is valid.
        """
        options = View().changed(view or {})
        if not self.may_discard():
            return False
        self.remove(self.runs)
        self.document.reset(problem, draft)
        self.method_list.reset(entries or [MethodEntry(method, ticked=True) for method in main_methods(problem)])
        self._watch = watch, problem
        self.set_view(**options.to_json())
        self.select_method(self.method_list.entries[0].method)
        if has_long_steps(problem):  # each of its runs will want a helper
            self.helpers.prepare(sum(entry.ticked for entry in self.method_list.entries))
        self.opened.emit()
        return True

    def start(self, entries: Iterable[MethodEntry], *, paused: bool = False) -> list[Run]:
        """Run entries on the present problem.

        An earlier run that one of them would only repeat gives up its place, and runs on earlier problems are hidden.
        """
        records = [entry.record(self.problem) for entry in entries]
        for run in self.runs:
            run.visible = run.visible and not self.stale(run)
        started: list[Run] = []
        for record in records:
            twin = next((run for run in self.runs if run not in started and run.repeats(record)), None)
            if twin:
                record.name = twin.record.name
            started.append(self.add(record, replacing=twin, paused=paused))
        self.set_cursor(None)
        self.select([run for run in self.selection if run.visible])
        return started

    def add(self, record: Record, *, replacing: Run | None = None, paused: bool = False, paced: bool = True) -> Run:
        """Show a record, and drive it unless it has ended. A run that it replaces keeps its colour and its row."""
        if replacing:
            self.runner.stop([replacing.record])
            run = replacing
            run.record, run.visible = record, True
        else:
            run = Run(record, free_style(record, self.runs))
            self.runs.append(run)
        if record.outcome is None:
            self.runner.start(record, paused=paused, paced=paced)
        self.runs_changed.emit()
        return run

    def adopt(self, method: Method, settings: Settings, instead_of: Record) -> Run:
        """Run these settings on a record's problem and select that run. The next Run will use them too."""
        problem = instead_of.problem
        if any(entry.method is method for entry in self.method_list.entries):  # a user's may have been edited since
            self.method_list.adopt(method, settings, self.problem, like=instead_of.settings)
        record = Record(problem, method, settings, run_name(method, problem, settings))
        run = self.add(record, replacing=next((run for run in self.runs if run.repeats(record)), None))
        self.set_cursor(None)
        self.select([run])
        return run

    def remove(self, runs: Iterable[Run]) -> None:
        gone = set(runs)
        self.runner.stop([run.record for run in gone])
        self.runs = [run for run in self.runs if run not in gone]
        self.selection = [run for run in self.selection if run not in gone]
        self.runs_changed.emit()
        self.selection_changed.emit()
        if not self.runs:
            self.set_cursor(None)

    def rename(self, run: Run, name: str) -> None:
        run.record.name = name.strip() or run.record.name
        self.runs_changed.emit()

    def set_visible(self, runs: Iterable[Run], visible: bool) -> None:
        for run in runs:
            run.visible = visible
        self.runs_changed.emit()

    def hide_stale(self) -> None:
        self.set_visible([run for run in self.runs if self.stale(run)], False)

    def select(self, runs: Sequence[Run]) -> None:
        self.selection = list(runs)
        self.select_method(runs[0].record.method if runs else self.method)

    def select_method(self, method: Method) -> None:
        self.method = method
        self.selection_changed.emit()

    def set_cursor(self, place: float | None) -> None:
        if place != self.cursor:
            self.cursor = place
            self.cursor_changed.emit()

    def set_view(self, **options: Any) -> None:
        before, self.view = self.view, self.view.changed(options)
        self.runner.inner = self.view.inner
        if self.view.axis != before.axis:
            self.set_cursor(None)
        if self.view != before:
            self.view_changed.emit()

    def set_magnification(self, factor: float) -> None:
        self.magnification = factor
        self.view_changed.emit()

    def set_speed(self, speed: float) -> None:
        """Iterations a second, or the runner's AUTOMATIC or FULL_SPEED."""
        self.runner.speed = speed
        self.speed_changed.emit()

    def request_frame(self) -> None:
        self.clock.request()

    def close(self) -> None:
        self.closed.emit()
        self.optima.close()
        self.runner.close()
        self.drag_runner.close()
        self.helpers.close()
        self.clock.stop()
        self.blockSignals(True)

    def _forget_optima(self) -> None:
        self.optima.keep({self.problem, *(run.record.problem for run in self.runs)})

    def _choose_axis(self) -> None:
        """The axis holds still under a zoom or a drag, and goes back to linear only when the runs have ended."""
        view = self.view
        if not view.auto_log or view.span or self.dragging:
            return
        records = [run.record for run in self.shown]
        wanted = lengths_differ(records, view.axis)
        if wanted == view.log_axis:
            return
        if wanted or all(record.outcome for record in records):
            self.set_view(log_axis=wanted, auto_log=True)
