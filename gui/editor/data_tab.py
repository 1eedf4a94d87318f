"""A formula's named data: the list of names, and the chosen one's table."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeySequence, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from gui import theme
from gui.background.task import BackgroundTask
from gui.editor.array_table import ArrayTable
from gui.editor.controls import line, menu_button
from gui.editor.data_offer import undefined_name
from gui.editor.table_commands import TableCommands
from gui.editor.table_model import TableModel
from gui.editor.table_view import TableView
from gui.state.data_edits import with_value, without
from gui.state.document import Document
from gui.state.draft import FormulaDraft, MatrixDraft
from gui.state.editable_array import not_a_number
from gui.widgets import ElidedLabel, describe, label, number, stack, tip
from solvers.errors import InputError
from solvers.formula import Formula
from solvers.formula.named_data import named_data
from solvers.formula.semantics.data import Datum
from solvers.numerics.deferred import is_sparse
from solvers.problems.checks import count

_MOST_IN_VIEW = 4  # names; the others are scrolled to
_MOST_LISTED = 500
_PADDING = QSize(18, 6)
_ORIGINS = {"given": "kept with the problem", "typed": "typed in the formula"}


def size_text(shape: tuple[int, ...]) -> str:
    if len(shape) == 2:
        return f"{shape[0]:,} × {shape[1]:,}"
    return count(shape[0] if shape else 1, "entry")


def _row(datum: Datum) -> list[str]:
    size = size_text(datum.shape) if datum.shape else number(datum.value, 6)
    if is_sparse(datum.value):
        size += ", sparse"
    return [datum.name, size, f"from {datum.source}" if datum.source else _ORIGINS.get(datum.origin, datum.origin)]


class DataTab(QWidget):
    """``named`` follows the draft, valid or not, even while the tab is hidden."""

    listed = Signal()  # ``named`` is up to date
    remarked = Signal(str)
    import_wanted = Signal(str)  # for this name, or with "" for a new one
    paste_wanted = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.named: Mapping[str, Datum] = {}
        self._chosen = ""
        self._shown: Datum | None = None
        self._lister = BackgroundTask(self)
        self.names = describe(QTreeWidget(), "Named data", "Drop a file on a name to give it that value")
        self.names.setColumnCount(3)
        self.names.setHeaderHidden(True)
        self.names.setRootIsDecorated(False)
        self.names.setUniformRowHeights(True)
        self.names.setProperty("role", "plain")
        self.names.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.model = TableModel(self)
        self.table = TableView(self.model)
        self.commands = TableCommands(self.table, self.model)
        self.title = ElidedLabel("muted")
        self.notice = label(role="muted", wrap=True)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.notice.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.load = self._action(lambda: self.import_wanted.emit(self._chosen))
        self.paste = self._action(lambda: self.paste_wanted.emit(self._chosen), QKeySequence.StandardKey.Paste)
        self.forget = self._action(self._forget, QKeySequence.StandardKey.Delete)
        self.add = menu_button("plus", "Add", "Add a row or a column", self.commands.adding)
        self.remove = menu_button("minus", "Remove", "Remove the selected rows or columns", self.commands.removing)
        help = "Import or paste this array, or another"
        self.more = menu_button("dots-horizontal", "More", help, self.names.actions())
        self.more.menu().addSeparator()
        self.more.menu().addAction("Import under a new name…", partial(self.import_wanted.emit, ""))
        self.more.menu().addAction("Paste under a new name…", partial(self.paste_wanted.emit, ""))
        self._bar = line(self.title, self.add, self.remove, self.more)
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(1)
        self.setLayout(stack(self.names, self._bar, self.table, self.notice))
        self.setFocusProxy(self.names)
        self.names.currentItemChanged.connect(self._pick)
        self.commands.revised.connect(self._revise)
        self.commands.remarked.connect(self.remarked)
        document.changed.connect(self.refresh)
        document.commit_requested.connect(self.table.commit)

    @property
    def needed(self) -> bool:
        """Whether there is an array to show, or a name that waits for one. Numbers alone have their sliders."""
        held = (datum.shape or datum.origin == "given" for datum in self.named.values())
        return any(held) or bool(undefined_name(self._document))

    @property
    def busy(self) -> bool:
        return self._lister.busy

    def name_at(self, point: QPoint) -> str:
        """The name that a file is meant for, if it is dropped at this point of the tab."""
        item = self.names.itemAt(self.names.viewport().mapFrom(self, point))
        return item.text(0) if item else self._chosen

    def choose(self, name: str) -> None:
        self._chosen = name
        self._list()

    def refresh(self) -> None:
        document, draft, problem = self._document, self._document.draft, self._document.problem
        self._lister.cancel()
        if not isinstance(draft, FormulaDraft):
            self._take({})
        elif document.error:
            self._lister.start(partial(named_data, draft.text, draft.data, draft.files, draft.folder), self._take)
        elif not document.checking and isinstance(problem, Formula):
            self._take(problem.named)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _action(self, run: Callable[[], object], keys: QKeySequence.StandardKey | None = None) -> QAction:
        action = QAction(self)
        if keys:
            action.setShortcut(keys)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: run())
        self.names.addAction(action)
        return action

    def _take(self, named: Mapping[str, Datum] | Exception) -> None:
        self.named = {} if isinstance(named, Exception) else named
        self._list()
        self.listed.emit()

    def _list(self) -> None:
        if not self.isVisible():
            self._shown = None
            return
        missing = undefined_name(self._document)
        data = sorted(self.named.values(), key=lambda datum: not datum.shape)[:_MOST_LISTED]
        rows = [_row(datum) for datum in data]
        if missing:
            rows.append([missing, "no value", ""])
        names = [row[0] for row in rows]
        if self._chosen not in names and not (self._document.checking or self.busy):
            self._chosen = missing or next(iter(names), "")
        self.names.blockSignals(True)
        self.names.clear()
        for row in rows:
            item = QTreeWidgetItem(self.names, row)
            for column, text in enumerate(row):
                item.setSizeHint(column, self.fontMetrics().size(0, text) + _PADDING)
            item.setToolTip(2, tip(row[2]))
            item.setForeground(1, QColor(theme.colours().error if row[0] == missing else theme.colours().text))
            item.setForeground(2, QColor(theme.colours().muted))
            if row[0] == self._chosen:
                self.names.setCurrentItem(item)
        self.names.blockSignals(False)
        self.names.setFixedHeight(max(self.names.sizeHintForRow(0), 0) * min(len(rows), _MOST_IN_VIEW) + 6)
        self._display()

    def _pick(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self._chosen = item.text(0)
            self._display()

    def _display(self) -> None:
        name, datum = self._chosen, self.named.get(self._chosen)
        self.load.setText(f"Import {name} from a file…")
        self.paste.setText(f"Paste as the whole of {name}")
        self.forget.setText(f"Remove the value of {name}")
        self.forget.setEnabled(datum is not None)
        for widget in (self.table, self.add, self.remove):
            widget.setVisible(datum is not None)
        self.notice.setVisible(datum is None)
        self.notice.setText(f"Drop a file here to give {name} its value.")
        own = datum is None or datum.origin in _ORIGINS
        self.title.setText(name if own else f"An edit replaces the line that defines {name}")
        if datum and datum is not self._shown:
            self._show(ArrayTable.of(name, datum.value))
        self._shown = datum

    def _show(self, table: ArrayTable) -> None:
        self.table.setAccessibleDescription(table.draft.name)
        self.model.show(table, None)
        self.commands.follow(table)

    def _revise(self, edited: MatrixDraft, words: str) -> None:
        """A cell that is no number stays in the table, flagged. The problem has the old array until it is mended."""
        table, draft, datum = self.model.draft_table, self._document.draft, self._shown
        if not (isinstance(table, ArrayTable) and isinstance(draft, FormulaDraft) and datum):
            return
        table = table.edited(edited)
        grid = table.grid
        if bad := grid.bad_cells():
            self._show(table)
            self.remarked.emit(not_a_number(grid.typed[bad[0]]))
            return
        try:
            draft = with_value(draft, datum.name, grid.values, typed=datum.origin == "typed")
        except InputError as error:
            self.remarked.emit(error.cause)
            return
        self._show(table)
        self._document.revise(draft, words)

    def _forget(self) -> None:
        if isinstance(draft := self._document.draft, FormulaDraft):
            self._document.revise(without(draft, self._chosen), f"Remove {self._chosen}")
