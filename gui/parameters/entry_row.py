"""One method in the list: its tick, and its settings when it is unfolded."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from gui.parameters.form import SettingsForm
from gui.sketch.slider_gestures import EntryState, SliderGestures
from gui.state.method_list import MethodEntry, run_name
from gui.state.workspace import Workspace
from gui.widgets import ElidedLabel, capitalized, describe, holder, label, row, stack, tip, tool_button
from solvers.analysis.sweep import centre_of
from solvers.errors import InputError
from solvers.runs.settings import Setting, Value

_INDENT = 20  # of what belongs to a method, so that it lines up with the name
_USUAL_NAME = "nnnnnnnnnn"  # the titles line up after names of up to this width


class EntryRow(QWidget):
    note_wanted = Signal()
    unfolded = Signal(object)

    def __init__(self, workspace: Workspace, entry: MethodEntry, gestures: SliderGestures) -> None:
        super().__init__()
        self._workspace, self.entry, self._gestures = workspace, entry, gestures
        self._unapplied: EntryState | None = None  # the entry before the edits that no run has followed yet
        self.form: SettingsForm | None = None
        self._details: QWidget | None = None
        self._defaults: dict[str, Value] | None = None
        self.method = entry.method  # a user's is another after each save of its file, and gets a new row
        name = entry.method.name
        self.tick = QCheckBox(name)
        self.tick.setMinimumWidth(max(map(self.fontMetrics().horizontalAdvance, (name, _USUAL_NAME))) + 26)
        self.tick.clicked.connect(self._tick)
        self.summary = ElidedLabel("muted")
        self.fold = tool_button("tune-variant", f"Settings of {name}")
        self.fold.setCheckable(True)
        self.fold.setProperty("role", "fold")
        self.fold.toggled.connect(self._unfold)
        line = row(self.tick, self.summary, self.fold)
        line.setStretchFactor(self.summary, 1)
        self.refusal = ""
        self.reason = label(role="note", wrap=True)
        self.reason.setContentsMargins(_INDENT, 0, 0, 4)
        self._layout = stack(line, self.reason)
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
        title = "" if method.title.lower().replace(" ", "-") == method.name else method.title
        self.summary.setText(entry.mistake or entry.label or changes or title)
        self.summary.setToolTip(tip(f"{about}\n{changes}".strip()))
        self.refusal = refusal or ""
        self.reason.setText(f"{capitalized(self.refusal)}.")
        self.reason.setVisible(bool(refusal))
        if self.form:
            self.remove.setVisible(self._workspace.method_list.removable(entry))
            if (entry.values, defaults) != (self.form.values, self._defaults):
                self._defaults, self._unapplied = defaults, None
                self.form.show_values(entry.values, defaults)

    def _tick(self, ticked: bool) -> None:
        self._workspace.method_list.tick(self.entry, ticked)
        self._workspace.select_method(self.entry.method)

    def _unfold(self, unfolded: bool) -> None:
        if not self._details:
            self._details = self._build_details()
            self._layout.addWidget(self._details)
            self.refresh()
        self._details.setVisible(unfolded)
        if unfolded:
            self._workspace.select_method(self.entry.method)
            self.unfolded.emit(self)

    def _build_details(self) -> QWidget:
        method_list, entry = self._workspace.method_list, self.entry
        self.form = SettingsForm(entry.method.settings.declared(), sliders=True)
        self.form.edited.connect(self._edit)
        self.form.applied.connect(self._apply)
        self.form.finished.connect(self._gestures.end)
        self.form.cancelled.connect(self._gestures.cancel)
        self._workspace.runner.ended.connect(self._follow_runs)
        self._follow_runs()
        self.note = tool_button("book-open-outline", "Read how this method works", self._ask_for_note, "Note")
        self.copy = tool_button(
            "content-copy",
            "Add this method again, to compare other settings",
            lambda: method_list.duplicate(entry),
            "Copy",
        )
        help = "Take it off the list; its file stays as it is" if entry.own else "Remove this copy"
        self.remove = tool_button("close", help, lambda: method_list.remove(entry), "Remove")
        buttons = row(self.note, self.copy, self.remove, None)
        return holder(stack(self.form, buttons, margins=(_INDENT, 0, 0, 6)))

    def _edit(self, values: dict[str, Value], mistake: str) -> None:
        self._unapplied = self._unapplied or EntryState.of(self.entry)
        self._workspace.method_list.set_values(self.entry, values, mistake)

    def _apply(self, setting: Setting) -> None:
        before, self._unapplied = self._unapplied or EntryState.of(self.entry), None
        self._gestures.move_setting(self.entry, before, setting.symbol)

    def _follow_runs(self) -> None:
        run = self._workspace.run_of(self.entry, self.entry.values)
        if self.form and run:
            values = run.record.settings.values()
            self.form.show_automatic({name: centre_of(run.record, name) for name in values if values[name] is None})
            if run.record.settings == self.entry.settings(run.record.problem):
                self._unapplied = None

    def _ask_for_note(self) -> None:
        self._workspace.select_method(self.entry.method)
        self.note_wanted.emit()
