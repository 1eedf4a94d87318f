"""The list of methods to tick, each of which unfolds into its settings."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QWidget

from gui.parameters.form import SettingsForm
from gui.state.lineup import Entry, run_name
from gui.state.workspace import Workspace
from gui.widgets import ElidedLabel, Throttle, describe, holder, label, row, stack, tip, tool_button
from solvers.errors import InputError
from solvers.methods import METHODS
from solvers.runs.settings import Value


class EntryRow(QWidget):
    note_wanted = Signal()
    unfolded = Signal(object)

    def __init__(self, workspace: Workspace, entry: Entry) -> None:
        super().__init__()
        self._workspace, self.entry = workspace, entry
        self.form: SettingsForm | None = None
        self._details: QWidget | None = None
        self._defaults: dict[str, Value] | None = None
        name = entry.method.name
        self.tick = QCheckBox(name)
        self.tick.setMinimumWidth(max(map(self.fontMetrics().horizontalAdvance, METHODS)) + 26)
        self.tick.clicked.connect(self._tick)
        self.summary = ElidedLabel("muted")
        self.fold = tool_button("tune-variant", f"Settings of {name}")
        self.fold.setCheckable(True)
        self.fold.setProperty("role", "fold")
        self.fold.toggled.connect(self._unfold)
        line = row(self.tick, self.summary, self.fold)
        line.setStretchFactor(self.summary, 1)
        self._layout = stack(line)
        self._layout.setSpacing(2)
        self.setLayout(self._layout)
        self.refresh()

    def refresh(self) -> None:
        entry, method, problem = self.entry, self.entry.method, self._workspace.problem
        refusal = method.refusal(problem.program)
        try:
            changes = run_name(method, problem, entry.settings(problem)).removeprefix(method.name).lstrip(", ")
            defaults = method.configure(problem).values()
        except InputError as error:
            refusal, changes, defaults = error.cause, "", {}
        self.tick.setEnabled(not refusal)
        self.tick.setChecked(entry.ticked and not refusal)
        about = f"{method.title} can't take this problem: {refusal}" if refusal else method.title
        describe(self.tick, f"Run {method.name}", about)
        self.summary.setText(entry.mistake or refusal or entry.label or changes or method.title)
        self.summary.setToolTip(tip(f"{about}\n{changes}".strip()))
        if self.form:
            self._about.setText(about)
            self._about.setVisible(bool(refusal))
            self.remove.setVisible(self._workspace.lineup.removable(entry))
            if (entry.values, defaults) != (self.form.values, self._defaults):
                self._defaults = defaults
                self.form.show_values(entry.values, defaults)

    def _tick(self, ticked: bool) -> None:
        self._workspace.lineup.tick(self.entry, ticked)
        self._workspace.point_at(self.entry.method)

    def _unfold(self, unfolded: bool) -> None:
        if not self._details:
            self._details = self._build_details()
            self._layout.addWidget(self._details)
            self.refresh()
        self._details.setVisible(unfolded)
        if unfolded:
            self._workspace.point_at(self.entry.method)
            self.unfolded.emit(self)

    def _build_details(self) -> QWidget:
        lineup, entry = self._workspace.lineup, self.entry
        self._about = label(role="note", wrap=True)
        self.form = SettingsForm(entry.method.settings.declared())
        self.form.edited.connect(self._edit)
        self.note = tool_button("book-open-outline", "Read how this method works", self._ask_for_note, "Note")
        self.copy = tool_button(
            "content-copy", "Add this method again, to compare other settings", lambda: lineup.duplicate(entry), "Copy"
        )
        self.remove = tool_button("close", "Remove this copy", lambda: lineup.remove(entry), "Remove")
        buttons = row(self.note, self.copy, self.remove, None)
        return holder(stack(self._about, self.form, buttons, margins=(22, 0, 0, 6)))

    def _edit(self, values: dict[str, Value], mistake: str) -> None:
        self._workspace.lineup.set_values(self.entry, values, mistake)

    def _ask_for_note(self) -> None:
        self._workspace.point_at(self.entry.method)
        self.note_wanted.emit()


class ParameterPanel(QScrollArea):
    note_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._workspace = workspace
        self.rows: dict[Entry, EntryRow] = {}
        self.setAccessibleName("Methods")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._layout = stack(None, margins=(0, 0, 2, 0))
        self._layout.setSpacing(0)
        self.setWidget(holder(self._layout))
        workspace.lineup.rearranged.connect(self._rearrange)
        workspace.lineup.changed.connect(self._refresh)
        self._throttle = Throttle(self, self._refresh, 500)
        workspace.document.problem_changed.connect(self._follow_problem)
        self._rearrange()

    def _rearrange(self) -> None:
        entries = self._workspace.lineup.entries
        for entry in [entry for entry in self.rows if entry not in entries]:
            gone = self.rows.pop(entry)
            self._layout.removeWidget(gone)
            gone.hide()
            gone.deleteLater()
        copied = bool(self.rows)
        for index, entry in enumerate(entries):
            if entry not in self.rows:
                added = self.rows[entry] = EntryRow(self._workspace, entry)
                added.note_wanted.connect(self.note_wanted)
                added.unfolded.connect(self._fold_others)
                self._layout.insertWidget(index, added)
                added.fold.setChecked(copied)

    def _follow_problem(self) -> None:
        (self._throttle.request if self._workspace.dragging else self._refresh)()

    def _refresh(self) -> None:
        for each in self.rows.values():
            each.refresh()

    def _fold_others(self, unfolded: EntryRow) -> None:
        for each in self.rows.values():
            if each is not unfolded:
                each.fold.setChecked(False)
        QTimer.singleShot(30, unfolded, lambda: self.verticalScrollBar().setValue(unfolded.y()))
