"""Settings to change, and a button that goes on with them from the cursor."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from gui import theme
from gui.drawing.series import row_at
from gui.parameters.form import SettingsForm
from gui.state.workspace import Workspace
from gui.widgets import describe, discard, label, row, stack
from solvers.analysis.branch import branch, fork_row, present_values
from solvers.runs.record import Record
from solvers.runs.settings import Setting, Value


class BranchSection(QWidget):
    """The form shows the values that the method has at the cursor, so that ρ is the ρ of that iteration."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._record: Record | None = None
        self._declared: Mapping[str, Setting] = {}
        self._row: int | None = None
        self._present: dict[str, Value] = {}
        self.form: SettingsForm | None = None
        self.hint = label(role="note", wrap=True)
        self.button = QPushButton(theme.icon("source-branch"), "")
        describe(self.button, "Branch", "Go on from the cursor with these settings, as a new run beside this one")
        self.button.clicked.connect(self._start)
        self._layout = stack(self.hint, row(self.button, None))
        self.setLayout(self._layout)
        workspace.runs_changed.connect(self._release_record)

    def refresh(self) -> None:
        workspace, run = self._workspace, self._workspace.current
        record = run.record if run else None
        self._row = None
        if record:
            if (at := row_at(record, workspace.view, workspace.cursor)) is not None:
                self._row = fork_row(record.trace, at)
            self._fill_form(record)
        self._record = record
        self._explain()

    def focus_first_field(self) -> None:
        fields = self.form.fields.values() if self.form else ()
        if field := next((field for field in fields if field.control.isVisible()), None):
            field.control.setFocus(Qt.FocusReason.TabFocusReason)

    def _fill_form(self, record: Record) -> None:
        """What the user has changed stays for as long as the run is the same."""
        if self._declared is not record.settings.declared():
            self._replace_form(record)
        assert self.form
        present = present_values(record, self._row)
        if record is not self._record:
            self._present = present
            self.form.show_values({}, present)
        elif present != self._present and not self._typing():
            self._present = present
            self.form.show_values(self.form.values, present)

    def _release_record(self) -> None:
        """The page is not refreshed while it is hidden, and must not keep a removed run's history alive."""
        if all(run.record is not self._record for run in self._workspace.runs):
            self._record = None

    def _start(self) -> None:
        self.refresh()
        if self._record and self.form and self._row is not None and self.button.isEnabled():
            self._workspace.add(branch(self._record, self._row, self.form.values))
            self._workspace.set_cursor(None)

    def _typing(self) -> bool:
        """Whether the user is typing in a field, so that refreshing the form would overwrite their text."""
        assert self.form
        return bool(self.form.mistake) or any(
            field.control.hasFocus() and name in self.form.values for name, field in self.form.fields.items()
        )

    def _finished(self) -> bool:
        """Whether a branch would have nothing to do."""
        record = self._record
        if not (record and record.outcome and record.outcome.status.conclusive and self.form):
            return False
        return self._row == len(record.trace) - 1 and "tol" not in self.form.values

    def _replace_form(self, record: Record) -> None:
        if self.form:
            discard(self.form)
        self._declared = record.settings.declared()
        self.form = SettingsForm(self._declared)
        self.form.edited.connect(self._explain)
        for field in self.form.fields.values():
            if isinstance(field.control, QLineEdit):
                field.control.returnPressed.connect(self.button.click)
        self._layout.insertWidget(1, self.form)

    def _refuse(self, reason: str) -> None:
        self.hint.setText(reason)
        self.button.setText("Branch")
        self.button.setEnabled(False)

    def _explain(self) -> None:
        if not (self._record and self.form and self._row is not None):
            self._refuse("The cursor is before this run's first iteration.")
            return
        if reason := self._record.method.refusal(self._record.problem.program):
            self._refuse(f"This run can't be made again: {reason}.")
            return
        finished = self._finished()
        self.hint.setText(
            "Click a plot or drag the timeline to pick the iteration to go on from."
            if finished
            else "Change a setting, and go on from the cursor as a new run."
        )
        self.button.setText(f"Branch from iteration {self._record.trace.column('iteration')[self._row]:,.0f}")
        self.button.setEnabled(not finished and not self.form.mistake)
