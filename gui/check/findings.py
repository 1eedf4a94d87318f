"""What a check has found: the verdict, the two steps, and our update rule with its numbers."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from gui.check.steps_chart import StepsChart
from gui.panels.update_rule import RulePanel
from gui.widgets import WrappedLabel, clear_layout, describe, holder, label, row, show_text, stack
from solvers.analysis.check import report
from solvers.analysis.check.remarks import assignments
from solvers.analysis.check.verdict import Check

_SHOWN_VARIABLES = 4
_POINT_COLUMNS = 4  # of the report's table: the names, the shared point, yours and ours
_LONGEST_HEADING = 14  # characters, so that the table fits the inspector


class Findings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.remarks, self.numbers = WrappedLabel(), WrappedLabel("note")
        for text in (self.remarks, self.numbers):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.apply, self.compare = QPushButton("Check with that"), QPushButton("Show ours in the plots")
        describe(self.compare, "Show ours in the plots", "Run our method from the same start, beside your run")
        self.chart, self.rule = StepsChart(), RulePanel()
        self.rule.fold.setText("Our update rule")
        self._table = QGridLayout()
        self._table.setContentsMargins(0, 0, 0, 0)
        self._table.setVerticalSpacing(1)
        self._steps = holder(stack(self.chart, self._table, self.rule, self.numbers))
        self.setLayout(stack(self.remarks, row(self.apply, self.compare, None), self._steps))

    def show_check(self, check: Check, style: int) -> None:
        differs = check.match.next
        show_text(self.remarks, " ".join(check.remarks))
        words = assignments(check.match.reference.settings, check.suggestion)
        describe(self.apply, "Check with that", f"Check again with {words}")
        self.apply.setVisible(bool(words))
        self._steps.setVisible(bool(differs))
        if not differs:
            return
        self.chart.show_steps(check, style)
        self._fill(report.step_table(check, _SHOWN_VARIABLES))
        self.rule.show_rule(check.record(), differs.point if differs.iteration else None, short_of_time=False)
        reported = ", ".join(f"{name} = {value:.6g}" for name, value in report.reported(check).items())
        derivatives = [f"{name} = {report.array_text(value)}" for name, value in report.derivatives(check).items()]
        lines = [reported]
        if derivatives:
            lines += ["At the point that both set out from:", *derivatives]
        self.numbers.setText("\n".join(filter(None, lines)))

    def _fill(self, rows: list[list[str]]) -> None:
        """The points only, since the chart has the steps."""
        clear_layout(self._table)
        for i, texts in enumerate(rows):
            for j, text in enumerate(texts[:_POINT_COLUMNS]):
                is_heading = i == 0 or j == 0
                cell = label(text[:_LONGEST_HEADING], "muted") if is_heading else label(text.replace("-", "−"))
                cell.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                cell.setMinimumWidth(1)
                self._table.addWidget(cell, i, j, Qt.AlignmentFlag.AlignRight if j else Qt.AlignmentFlag.AlignLeft)
