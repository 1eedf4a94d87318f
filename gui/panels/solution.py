"""The current run's verdict, and at the time cursor its values by the user's names and its update rule."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from gui.drawing.series import row_at
from gui.panels.runs_model import iterations_done, status_text
from gui.panels.update_rule import RulePanel
from gui.panels.value_groups import change_text, groups
from gui.panels.values_table import GroupsModel, ValuesTable
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import Throttle, WrappedLabel, number, show_text, stack
from solvers.analysis.history import step_before
from solvers.runs.outcome import Step
from solvers.runs.point import Mark
from solvers.runs.record import Record

# Between two refreshes. Under the cursor the rule is typeset with its numbers, which takes longer.
_REFRESH_MS, _CURSOR_REFRESH_MS, _SLOW_REFRESH_MS = 120, 220, 1000


class SolutionPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title = WrappedLabel("title")
        self.message = WrappedLabel()
        self.details = WrappedLabel("note")
        self.place = WrappedLabel("heading")
        self.values = GroupsModel(self)
        self.table = ValuesTable(self.values)
        self.rule = RulePanel()
        for text in (self.title, self.message, self.details, self.place):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = stack(
            self.title, self.message, self.details, self.place, self.table, None, self.rule, margins=(0, 8, 0, 0)
        )
        layout.setStretchFactor(self.table, 1000)
        self.setLayout(layout)
        self._throttle = Throttle(self, self.refresh)
        self._seen: object = None
        workspace.frame.connect(self._follow)
        for signal in (workspace.runner.changed, workspace.selection_changed):
            signal.connect(self._refresh_soon)
        self.refresh()

    def refresh(self) -> None:
        workspace, run = self._workspace, self._workspace.current
        if workspace.short_of_time:
            self._throttle.setInterval(_SLOW_REFRESH_MS)
        else:
            self._throttle.setInterval(_REFRESH_MS if workspace.cursor is None else _CURSOR_REFRESH_MS)
        if workspace.dragging:  # look again, since the drag may end without another frame
            self._throttle.request()
        if not run:
            self._show_no_step()
            self.title.setText("Nothing has run yet")
            self.message.setText("Press Run. The solution and its multipliers will appear here.")
            self.details.hide()
            return
        row, step = row_at(run.record, workspace.view, workspace.cursor), None
        if row is None:
            self._show_no_step()
        else:
            step = run.record.trace.step(row)
            self._show_step(run.record, row, step)
        self._show_verdict(run, row, step)

    def _show_no_step(self) -> None:
        self.table.hide()
        self.rule.hide()
        self.values.show([])
        self.place.clear()

    def _show_step(self, record: Record, row: int, step: Step) -> None:
        workspace = self._workspace
        self.table.show()
        self.rule.setVisible(bool(record.method.rule(record.problem.program, record.settings)))
        before = step_before(record.trace, record.trace.kept_row(row))
        self.values.show(groups(record, step, before))
        self.place.setText(self._place(record, step, before))
        # Numbers that change this fast can't be read, and typesetting them would slow the run.
        changing_fast = workspace.cursor is None and not record.outcome and not workspace.runner.paused(record)
        in_symbols = row == 0 or changing_fast or workspace.dragging
        short_of_time = changing_fast and workspace.runner.compute_bound
        self.rule.show_rule(record, None if in_symbols else step.point, short_of_time=short_of_time)

    def _show_verdict(self, run: Run, row: int | None, step: Step | None) -> None:
        workspace, record, outcome = self._workspace, run.record, run.record.outcome
        status, end = status_text(workspace, run), row_at(record, workspace.view, None)
        if row == end:
            self.title.setText(f"{run.name}: {status}")
            self.message.setText(outcome.message if outcome else record.method.title)
        else:  # the verdict is not about the step at the cursor
            place = f"iteration {step.iteration:,}" if step else "not yet begun"
            self.title.setText(f"{run.name}: {place}")
            reached = f"iteration {iterations_done(record):,}"
            self.message.setText(
                f"The run goes on to {reached}, where its status is “{status}”."
                if outcome
                else f"The run has come to {reached} so far."
            )
        details = list(outcome.details if outcome else ())
        if workspace.stale(run) and not workspace.dragging:
            details.append("The problem has changed since this run.")
        if record.trace.stride > 1:
            details.append(f"To save memory, vectors are kept for one step in {record.trace.stride}.")
        show_text(self.details, "\n".join(details))

    def _follow(self) -> None:
        """A frame that only turns or zooms a plot changes nothing here."""
        workspace, run = self._workspace, self._workspace.current
        steps = run and (run.name, run.record, len(run.record.trace))
        seen = steps, workspace.problem, workspace.cursor, workspace.view.axis, workspace.view.inner, workspace.dragging
        if seen != self._seen:
            self._seen = seen
            self._throttle.request()

    def _refresh_soon(self) -> None:
        """A pause, an end or another selection is shown at once, whatever the throttle's interval is."""
        if not self._workspace.dragging:
            self._throttle.start(0)

    @staticmethod
    def _place(record: Record, step: Step, before: Step | None) -> str:
        inner = f"Inner step {step.work:,}, towards iteration" if step.point.marks & Mark.INNER else "Iteration"
        last = " (the last)" if record.outcome and step is record.trace.last else ""
        change = f"  ({change_text(step.objective - before.objective)})" if before else ""
        words = record.method.step_in_words(record.problem, step.point)
        return f"{inner} {step.iteration:,}{last}\nObjective {number(step.objective, 10)}{change}\n{words}".strip()
