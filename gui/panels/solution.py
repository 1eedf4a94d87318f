"""The current run's verdict, and its x, λ and ν at the time cursor by the user's names."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtCore import QPersistentModelIndex as Persistent
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QHeaderView, QWidget

from gui import theme
from gui.drawing.series import row_at
from gui.panels.runs import status_text
from gui.panels.table import PlainTable
from gui.state.workspace import Workspace
from gui.widgets import Throttle, label, number, stack, tip
from solvers.numerics.arrays import Vector
from solvers.runs.outcome import Status, Step
from solvers.runs.point import Mark
from solvers.runs.record import Record

Role = Qt.ItemDataRole


class Group(NamedTuple):
    title: str
    symbol: str
    names: Sequence[str]
    values: Vector


def groups(record: Record, step: Step) -> list[Group]:
    problem, point, outcome = record.problem, step.point, record.outcome
    lam, nu = problem.multipliers(point.lam, point.nu)
    found = [
        Group("Variables", "x", problem.variables, point.x[: problem.n]),
        Group("Inequalities", "λ", problem.inequality_labels, lam),
        Group("Equalities", "ν", problem.equality_labels, nu),
    ]
    if outcome and outcome.certificate is not None:
        if outcome.status is Status.UNBOUNDED:
            found.insert(0, Group("Improves for ever", "direction", problem.variables, outcome.certificate))
        else:
            labels = [*problem.inequality_labels, *problem.equality_labels]
            found.insert(0, Group("In conflict", "weight", labels, outcome.certificate))
    return [group for group in found if len(group.values)]


class GroupsModel(QAbstractTableModel):
    """A heading row for each group, then a row for each of its values."""

    groups: Sequence[Group] = ()

    def show(self, groups: Sequence[Group]) -> None:
        if [len(group.values) for group in groups] == [len(group.values) for group in self.groups]:
            self.groups = groups
            if groups:
                self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, 1))
        else:
            self.beginResetModel()
            self.groups = groups
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return sum(len(group.values) + 1 for group in self.groups)

    def columnCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return 2

    def data(self, index: QModelIndex | Persistent, role: int = Role.DisplayRole) -> Any:
        row, is_value = index.row() - 1, index.column() == 1
        for group in self.groups:
            if row < len(group.values):
                break
            row -= len(group.values) + 1
        match role:
            case Role.TextAlignmentRole if is_value:
                return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            case Role.DisplayRole if row < 0:
                return group.symbol if is_value else group.title
            case Role.FontRole if row < 0:
                font = QFont()
                font.setBold(True)
                return font
            case Role.BackgroundRole if row < 0:
                return QColor(theme.colours().grid)
            case Role.DisplayRole:
                return number(group.values[row], 7) if is_value else group.names[row]
            case Role.EditRole if is_value and row >= 0:
                return repr(float(group.values[row]))
            case Role.ToolTipRole if row >= 0:
                return tip(f"{group.names[row]}\n{float(group.values[row])!r}")
        return None


class SolutionPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title = label(role="title", wrap=True)
        self.message = label(wrap=True)
        self.details = label(role="note", wrap=True)
        self.place = label(role="heading", wrap=True)
        self.values = GroupsModel(self)
        self.table = PlainTable(self.values, "Solution")
        header = self.table.horizontalHeader()
        header.hide()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(1, self.table.fontMetrics().horizontalAdvance("−8.888888e−10") + 10)
        for text in (self.title, self.message, self.details, self.place):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            text.setMinimumWidth(1)
        layout = stack(self.title, self.message, self.details, self.place, self.table, None, margins=(0, 8, 0, 0))
        layout.setStretchFactor(self.table, 1000)
        self.setLayout(layout)
        self._throttle = Throttle(self, self.refresh)
        workspace.frame.connect(self._throttle.request)
        self.refresh()

    def refresh(self) -> None:
        workspace, run = self._workspace, self._workspace.current
        row = row_at(run.record, workspace.view, workspace.cursor) if run else None
        step = run.record.trace.step(row) if run and row is not None else None
        self.table.setVisible(bool(step))
        self.values.show(groups(run.record, step) if run and step else [])
        self.place.setText(self._place(run.record, step) if run and step else "")
        if not run:
            self.title.setText("Nothing has run yet")
            self.message.setText("Press Run. The solution and its multipliers will appear here.")
            self.details.hide()
            return
        record, outcome = run.record, run.record.outcome
        self.title.setText(f"{run.name}: {status_text(workspace, run)}")
        self.message.setText(outcome.message if outcome else record.method.title)
        details = list(outcome.details if outcome else ())
        if workspace.stale(run):
            details.append("The problem has changed since this run.")
        if record.trace.stride > 1:
            details.append(f"To save memory, vectors are kept for one step in {record.trace.stride}.")
        self.details.setText("\n".join(details))
        self.details.setVisible(bool(details))

    @staticmethod
    def _place(record: Record, step: Step) -> str:
        inner = f"Inner step {step.work:,}, towards iteration" if step.point.marks & Mark.INNER else "Iteration"
        last = " (the last)" if record.outcome and step is record.trace.last else ""
        return f"{inner} {step.iteration:,}{last}\nObjective {number(step.objective, 10)}"
