"""What the table of runs says: its rows, columns and cells."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtCore import QPersistentModelIndex as Persistent
from PySide6.QtGui import QColor

from gui import theme
from gui.drawing.series import row_at
from gui.plots.symbols import swatch
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import number, tip
from solvers.analysis.accuracy import gap_undefined
from solvers.problems.checks import count
from solvers.runs.outcome import Status
from solvers.runs.point import Mark
from solvers.runs.record import Record

Role = Qt.ItemDataRole
EARLIER = " (earlier problem)"
COLUMNS = {  # title, and text as wide as its cells usually get
    "Run": "",
    "Status": "running",
    "Objective": "−1.2345678",
    "Gap": "88.8e−10",
    "‖r_pri‖": "88.8e−10",
    "‖r_dual‖": "88.8e−10",
    "Iter.": "1,000",
    "Inner": "1,000",
    "Time": "88.8 ms",
}
_NAME, _STATUS, _OBJECTIVE, _GAP, _R_PRI, _R_DUAL, _ITERATIONS, _INNER, _TIME = range(len(COLUMNS))
_MEASURES = {_OBJECTIVE: "objective", _GAP: "gap", _R_PRI: "r_pri", _R_DUAL: "r_dual"}  # by their names in a trace
HIDDEN_WHEN_NARROW = (_INNER, _GAP, _R_DUAL, _R_PRI, _TIME)  # in this order
_HELP = {
    "Run": "Tick to show; double-click to rename",
    "Gap": "The surrogate duality gap; n/a while there are no multipliers",
    "‖r_pri‖": "The primal residual: how far the constraints are from being met",
    "‖r_dual‖": "The dual residual: how far the Lagrangian's gradient is from zero",
    "Iter.": "Whole iterations",
    "Inner": "Inner steps; an iteration that has none counts as one",
    "Time": "Solving time, without pauses and pacing",
}


def status_text(workspace: Workspace, run: Run) -> str:
    if outcome := run.record.outcome:
        return outcome.status.value.replace("_", " ")
    return "paused" if workspace.runner.paused(run.record) else "running"


def status_colour(run: Run) -> str:
    colours, outcome = theme.colours(), run.record.outcome
    if not outcome:
        return colours.accent
    named = {Status.OPTIMAL: colours.success, Status.FAILED: colours.error, Status.STOPPED: colours.muted}
    return named.get(outcome.status, colours.warning)


def iterations_done(record: Record) -> int:
    """An inner step carries the number of the iteration that it leads to, which may never be reached."""
    last = record.trace.last
    if not last:
        return 0
    done = last.iteration - 1 if last.point.marks & Mark.INNER else last.iteration
    return max(done, record.first_iteration)


def _time_text(seconds: float) -> str:
    """The limits lie just under 100 ms and 1 s, so that rounding adds no digit."""
    if seconds < 0.0999:
        return f"{1000 * seconds:.1f} ms"
    if seconds < 0.999:
        return f"{1000 * seconds:.0f} ms"
    return f"{seconds:.1f} s"


class RunsModel(QAbstractTableModel):
    """Hidden runs of earlier problems come last, under a row that folds them away. In ``rows`` it is None."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.rows: list[Run | None] = []
        self.unfolded = False
        self._earlier: list[Run] = []
        self._shown: object = None

    @property
    def runs(self) -> list[Run]:
        return [run for run in self.rows if run]

    def refresh(self) -> None:
        workspace = self._workspace
        # One that is ticked again keeps its row for as long as they are unfolded.
        kept = self._earlier if self.unfolded else []
        stale = [run for run in workspace.runs if workspace.stale(run)]
        self._earlier = [run for run in stale if not run.visible or run in kept]
        if not self._earlier:
            self.unfolded = False
        rows: list[Run | None] = [run for run in workspace.runs if run not in self._earlier]
        if self._earlier:
            rows += [None, *self._earlier] if self.unfolded else [None]
        before, self._shown = self._shown, [len(self._earlier), *map(self._looks, filter(None, rows))]
        if rows != self.rows:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()
        elif self.rows and self._shown != before:  # painting the table takes as long as a whole frame
            # A range, never one cell: that would reset the text of a name that is being edited.
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(COLUMNS) - 1))

    def rowCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | Persistent | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        title = list(COLUMNS)[section]
        match role:
            case Role.DisplayRole:
                return title
            case Role.ToolTipRole:
                return _HELP.get(title)
            case Role.TextAlignmentRole:
                return _alignment(section)
        return None

    def flags(self, index: QModelIndex | Persistent) -> Qt.ItemFlag:
        if not self.rows[index.row()]:
            return Qt.ItemFlag.ItemIsEnabled
        extra = Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable
        return super().flags(index) | extra if index.column() == _NAME else super().flags(index)

    def data(self, index: QModelIndex | Persistent, role: int = Role.DisplayRole) -> Any:
        run, column = self.rows[index.row()], index.column()
        if not run:
            return self._fold(role) if column == _NAME else None
        match role:
            case Role.DisplayRole:
                return self.text(run, column)
            case Role.EditRole if column == _NAME:
                return run.name
            case Role.CheckStateRole if column == _NAME:
                return Qt.CheckState.Checked if run.visible else Qt.CheckState.Unchecked
            case Role.DecorationRole if column == _NAME:
                return swatch(run.style, theme.colours().run(run.style))
            case Role.TextAlignmentRole:
                return _alignment(column)
            case Role.ForegroundRole if self._outdated(run) or not run.visible:
                return QColor(theme.colours().muted)
            case Role.ForegroundRole if column == _STATUS:
                return QColor(status_colour(run))
            case Role.ToolTipRole:
                return tip(self._summary(run))
        return None

    def setData(self, index: QModelIndex | Persistent, value: Any, role: int = Role.EditRole) -> bool:
        if not (run := self.rows[index.row()]):
            return False
        if role == Role.CheckStateRole:
            self._workspace.set_visible([run], Qt.CheckState(value) == Qt.CheckState.Checked)
        else:
            self._workspace.rename(run, str(value))
        return True

    def text(self, run: Run, column: int) -> str:
        if column == _NAME:
            return run.name + EARLIER if self._outdated(run) else run.name
        if column == _STATUS:
            return status_text(self._workspace, run)
        if not (last := run.record.trace.last):
            return ""
        if column in _MEASURES:
            return self._measure(run.record, _MEASURES[column])
        if column == _ITERATIONS:
            return f"{iterations_done(run.record):,}"
        if column == _INNER:
            return f"{last.work:,}"
        return _time_text(last.seconds)

    def _looks(self, run: Run) -> object:
        return run.visible, run.style, [self.text(run, column) for column in range(len(COLUMNS))]

    def _measure(self, record: Record, name: str) -> str:
        """Where the run's curves end, which is not at an inner step unless those are opened up."""
        row = len(record.trace) - 1
        if record.trace.last and record.trace.last.point.marks & Mark.INNER:
            shown = row_at(record, self._workspace.view, None)
            row = row if shown is None else shown
        value = float(record.trace.column(name)[row])
        if name == "gap" and not value and gap_undefined(record, row)[0]:
            return "n/a"
        return number(value) if name == "objective" else number(value, 1, "e")

    def _fold(self, role: int) -> Any:
        match role:
            case Role.DisplayRole:
                return f"{count(len(self._earlier), 'run')} of earlier problems"
            case Role.DecorationRole:
                return theme.icon("chevron-down" if self.unfolded else "chevron-right")
            case Role.ForegroundRole:
                return QColor(theme.colours().muted)
            case Role.ToolTipRole:
                return "Click to fold them away" if self.unfolded else "Click to list them"
        return None

    def _outdated(self, run: Run) -> bool:
        """A run that lags behind a drag is about to catch up."""
        return self._workspace.stale(run) and not self._workspace.dragging

    def _summary(self, run: Run) -> str:
        record = run.record
        declared = record.settings.declared()
        lines = [
            f"{run.name}: {record.method.title}",
            ", ".join(f"{name} = {declared[name].format(value)}" for name, value in record.settings.values().items()),
        ]
        if record.trace.last:
            titles = list(COLUMNS)
            lines.append(", ".join(f"{titles[at]} {self.text(run, at)}" for at in sorted(HIDDEN_WHEN_NARROW)))
        if record.outcome:
            lines.append(record.outcome.message)
        if self._outdated(run):
            lines.append("The problem has changed since this run.")
        return "\n".join(filter(None, lines))


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if column in (_NAME, _STATUS) else Qt.AlignmentFlag.AlignRight
    return Qt.AlignmentFlag.AlignVCenter | side
