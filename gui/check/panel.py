"""Choosing what to check a run against, and checking again whenever the run or that choice changes."""

from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QScrollArea

from gui.background.task import BackgroundTask
from gui.check.findings import Findings
from gui.parameters.form import SettingsForm
from gui.state.method_list import run_name
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import (
    Fold,
    Throttle,
    WrappedLabel,
    describe,
    discard,
    holder,
    label,
    make_vertical_scroller,
    row,
    stack,
)
from solvers.analysis.check import report
from solvers.analysis.check.choice import likeliest_method, settings_like
from solvers.analysis.check.verdict import Check, check
from solvers.methods import METHODS, applicable
from solvers.numerics.deadline import interruptible
from solvers.runs.method import Method
from solvers.runs.record import Record
from solvers.runs.settings import Value
from solvers.user_methods.keyword_settings import SHARED
from solvers.user_methods.method import RecordedMethod, UserMethod
from solvers.user_methods.table_run import Iterates, iterates_of

_DELAY_MS = 150  # so that a quick run of edits is checked once
_REFRESH_MS = 200
_GROWTH = 2  # a live run that has agreed so far is checked again once it is this much longer


def checkable(run: Run) -> bool:
    return isinstance(run.record.method, UserMethod | RecordedMethod)


@dataclass(eq=False)
class _Request:
    """With no ``method``, the likeliest is taken. ``values`` win over those that the user's own settings suggest."""

    record: Record
    method: Method | None
    values: dict[str, Value] = field(default_factory=dict)
    rows: int = 0
    ended: bool = False
    dropped: bool = False

    def work(self, table: Iterates) -> Check:
        problem = self.record.problem
        with interruptible(lambda: self.dropped):
            method = self.method or likeliest_method(problem, table, self.record.settings)
            settings = method.configure(problem, settings_like(self.record.settings, method) | self.values)
            return check(problem, table, method, settings)


class CheckPanel(QScrollArea):
    """Works only while it is shown. It stays with the last of the user's runs that was selected."""

    shown = Signal(bool)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        make_vertical_scroller(self, "Check")
        self._workspace, self._task = workspace, BackgroundTask(self)
        self._run: Run | None = None
        self._request: _Request | None = None
        self.check: Check | None = None
        self.form: SettingsForm | None = None
        self._form_for: Method | None = None
        self.chooser = QComboBox(placeholderText="the likeliest")
        describe(self.chooser, "Method to check against", "Which of our methods your run is meant to be")
        self.chooser.activated.connect(lambda: self._ask(METHODS[self.chooser.currentText()], {}))
        self.fold = Fold("Settings", "Show or hide the settings that our method is run with")
        self.fold.toggled.connect(lambda unfolded: self.form and self.form.setVisible(unfolded))
        self.verdict, self.findings = WrappedLabel("title"), Findings()
        self.findings.apply.clicked.connect(self._apply)
        self.findings.compare.clicked.connect(self._compare)
        self._layout = stack(row(label("Against"), self.chooser, self.fold, None), self.verdict, self.findings, None)
        self._layout.setContentsMargins(0, 8, 4, 0)
        self.setWidget(holder(self._layout))
        workspace.frame.connect(Throttle(self, self.refresh, _REFRESH_MS).request)
        workspace.runs_changed.connect(self._release_run)
        workspace.closed.connect(self._drop)

    @property
    def busy(self) -> bool:
        return self._task.busy

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit(True)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():  # minimizing the window changes nothing in it
            self.shown.emit(False)

    def refresh(self) -> None:
        workspace, request = self._workspace, self._request
        if not self.isVisible() or workspace.dragging:
            return
        kept = [self._run] if self._run and self._run.visible else []
        run = next(filter(checkable, (*workspace.selection, *kept, *workspace.shown[::-1], *workspace.runs)), None)
        if not run:
            return
        if run is not self._run or not request:
            self._run = run
            self.chooser.clear()
            self.chooser.addItems([method.name for method in applicable(run.record.problem)])
            self._ask(None, {})
        elif run.record is not request.record or self._has_news(request):
            self._ask(request.method, request.values)

    def _has_news(self, request: _Request) -> bool:
        """Whether a run that was still going on has ended since, or come far enough to be checked again."""
        if request.ended or self.busy:
            return False
        if request.record.outcome:
            return True
        agreed = not self.check or self.check.first_difference is None
        return agreed and len(request.record.trace) > _GROWTH * request.rows

    def _ask(self, method: Method | None, values: dict[str, Value]) -> None:
        assert self._run
        record = self._run.record
        self._drop()
        self._request = request = _Request(record, method, values, len(record.trace), record.outcome is not None)
        self.findings.setEnabled(False)
        rows_needed = 1 if request.ended else 2  # the start, and a step if one is still to come
        if request.rows < rows_needed:
            self._show(record.outcome.message if record.outcome else f"Waiting for {self._run.name}'s first step…")
            return
        self.verdict.setText(f"Checking {self._run.name}…")
        self.findings.setVisible(bool(self.check))
        self._task.start(partial(request.work, iterates_of(record)), partial(self._take, request), _DELAY_MS)

    def _drop(self) -> None:
        self._task.cancel()
        if self._request:
            self._request.dropped = True

    def _release_run(self) -> None:
        if self._run and self._run not in self._workspace.runs:
            self._drop()
            self._run = self._request = self.check = None

    def _show(self, sentence: str) -> None:
        self.check = None
        self.verdict.setText(sentence)
        self.findings.hide()

    def _take(self, request: _Request, found: Check | Exception) -> None:
        if isinstance(found, Exception):
            self._show(str(found))
            return
        assert self._run
        self.check, request.method = found, found.method
        self.chooser.setCurrentText(found.method.name)
        self.verdict.setText(report.headline(found))
        self.findings.show_check(found, self._run.style)
        self.findings.setEnabled(True)
        self.findings.show()
        self._show_settings(request, found.method)

    def _show_settings(self, request: _Request, method: Method) -> None:
        if not self.form or self._form_for is not method:
            if self.form:
                discard(self.form)
            own = {name: setting for name, setting in method.settings.declared().items() if name not in SHARED}
            self.form = SettingsForm(own, named=True)
            self.form.edited.connect(self._edit)
            self._layout.insertWidget(1, self.form)
            self.form.setVisible(self.fold.isChecked())
            self._form_for = method
        elif self.form.isAncestorOf(self.focusWidget() or self):  # the user is typing there
            return
        usual = method.configure(request.record.problem, settings_like(request.record.settings, method))
        self.form.show_values(request.values, usual.values())

    def _edit(self, values: dict[str, Value], mistake: str) -> None:
        if self._run and not mistake:
            self._ask(self._form_for, dict(values))

    def _apply(self) -> None:
        if self.check and self._request:
            self.chooser.setFocus()
            self._ask(self.check.method, self._request.values | self.check.suggestion)

    def _compare(self) -> None:
        """With the cursor on our step that differs."""
        if not self.check:
            return
        workspace, record, differs = self._workspace, self.check.record(), self.check.match.next
        record.name = run_name(record.method, record.problem, record.settings)
        if record.start:
            record.name += " from your start"
        twins = (run for run in workspace.runs if run.record.problem is record.problem and run.name == record.name)
        run = workspace.add(record, replacing=next(twins, None), paced=False)
        workspace.select([run, self._run] if self._run else [run])
        if differs:
            workspace.set_view(axis="iteration")
            workspace.set_cursor(float(differs.iteration))
