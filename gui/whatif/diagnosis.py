"""The current run's diagnosis, and a button that tries its advice."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from gui import theme
from gui.background.task import BackgroundTask
from gui.state.workspace import Workspace
from gui.widgets import Throttle, describe, label, row, stack
from solvers.analysis.diagnosis import Advice, Diagnosis, diagnose
from solvers.analysis.evidence import Evidence
from solvers.runs.record import Record

_GROWTH = 1.2  # a live run is judged again once it is this much longer
_REFRESH_MS = 400  # sentences that change faster can't be read


class DiagnosisSection(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.advice: Advice | None = None
        self._record: Record | None = None
        self._length, self._ended = 0, False
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(1)
        self.button = QPushButton(theme.icon("lightbulb-on-outline"), "")
        describe(self.button, "Try the suggested change", "Start a run with this change, beside the one it is about")
        self.button.clicked.connect(self.try_advice)
        self.setLayout(stack(self.text, row(self.button, None)))
        self._task = BackgroundTask(self)
        self._throttle = Throttle(self, self.refresh, _REFRESH_MS)
        workspace.frame.connect(self._throttle.request)
        workspace.selection_changed.connect(self.refresh)
        self._show(Diagnosis(()))

    def refresh(self) -> None:
        run = self._workspace.current
        record = run.record if run else None
        if record is not self._record:
            self._task.cancel()
            self._record, self._length, self._ended = record, 0, False
            self._show(Diagnosis(()))
        if record is None or self._ended:
            return
        if self._workspace.dragging:
            self._throttle.request()
            return
        length = len(record.trace)
        growth = 1 if self._workspace.runner.paused(record) else _GROWTH
        due = length > growth * self._length and not self._task.busy
        if record.outcome or due:
            self._length, self._ended = length, bool(record.outcome)
            if evidence := Evidence.of(record):
                self._task.start(partial(diagnose, evidence), self._show)
            elif record.outcome:
                self._show(Diagnosis((record.outcome.message,)))

    def try_advice(self) -> None:
        if self.advice and self._record:
            self._workspace.adopt(self.advice.method, self.advice.settings, self._record)

    def _show(self, diagnosis: Diagnosis | Exception) -> None:
        if isinstance(diagnosis, Exception):
            diagnosis = Diagnosis((f"This run could not be diagnosed: {diagnosis}",))
        self.advice = diagnosis.advice
        self.text.setText("\n\n".join(diagnosis.sentences) or "Waiting for the run's first steps.")
        self.button.setText(f"Try {self.advice.label}" if self.advice else "")
        self.button.setVisible(bool(self.advice))
        self.changed.emit()
