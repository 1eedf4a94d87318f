"""What can be done to a table: adding and removing, the clipboard, importing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu

from gui.background.task import BackgroundTask
from gui.editor.cell_blocks import CellBlock, block_from_file, block_from_text
from gui.editor.table_edits import CONES, DraftTable
from gui.editor.table_model import TableModel
from gui.editor.table_view import TableView
from gui.state.draft import ROLES, MatrixDraft
from gui.state.editable_array import Grid, grid_of_texts
from solvers.errors import InputError

_READ_AT_ONCE = 20_000  # characters; more than this are read off the window's thread
_MOST_FILLED = 20_000  # selected cells that one pasted value fills, which is done cell by cell
_FILES = "Matrices (*.csv *.tsv *.txt *.dat *.npy *.mtx *.mat *.xlsx *.gz);;All files (*)"
Key = QKeySequence.StandardKey


class TableCommands(QObject):
    revised = Signal(object, str)  # the new draft, and what was done
    remarked = Signal(str)  # why nothing was done, or how an ambiguous block was read

    def __init__(self, view: TableView, model: TableModel) -> None:
        super().__init__(view)
        self._view, self._model = view, model
        self._reader = BackgroundTask(self)
        model.typed.connect(self._type)
        self.add_row = self._action("Add row", self._add_row, "Ctrl++", "Ctrl+=")
        self.add_variable = self._action("Add variable", self._add_variable, "Ctrl+Alt+=")
        self.add_cone = self._action(
            "Add cone", lambda: self.revised.emit(self._draft_table.draft.with_cone(), "Add cone")
        )
        self.remove_rows = self._action("Remove row", self._remove_rows, "Ctrl+-")
        self.remove_variables = self._action("Remove variable", self._remove_variables, "Ctrl+Alt+-")
        self.remove_cone = self._action("Remove this cone", self._remove_cone)
        self.mirror = QAction("Keep P symmetric", self, checkable=True, checked=True)
        self.mirror.setToolTip("What is written on one side of P's diagonal is written on the other too")
        self.clipboard = [
            self._action("Cut", self._cut, Key.Cut),
            self._action("Copy", self._copy, Key.Copy),
            self._action("Paste", self._paste, Key.Paste),
            self._action("Clear", self._clear, Key.Delete, "Backspace"),
        ]
        self.adding = [self.add_row, self.add_variable, self.add_cone]
        self.removing = [self.remove_rows, self.remove_variables, self.remove_cone]
        for group in (self.clipboard, self.adding, self.removing):
            line = QAction(self)
            line.setSeparator(True)
            view.addActions([*group, line])

    @property
    def _draft_table(self) -> DraftTable:
        assert self._model.draft_table
        return self._model.draft_table

    def follow(self, draft_table: DraftTable) -> None:
        """Offer what suits the page."""
        noun = draft_table.noun(draft_table.page.axis)
        self.add_variable.setText(f"Add {draft_table.noun('variable')}")
        self.remove_variables.setText(f"Remove {draft_table.noun('variable')}")
        for action, verb in ((self.add_row, "Add"), (self.remove_rows, "Remove")):
            action.setText(f"{verb} {noun}")
            resizable = draft_table.page is not CONES or (bool(draft_table.rows) and not draft_table.fixed_rows)
            action.setVisible(noun != "variable" and resizable)
        self.add_cone.setVisible(draft_table.page is CONES)
        self.remove_cone.setVisible(draft_table.page is CONES and bool(draft_table.rows))
        self.mirror.setVisible("P" in draft_table.page.keys)

    def fill(self, menu: QMenu) -> None:
        """The menu of everything but adding and removing."""
        menu.clear()
        menu.addActions(self.clipboard)
        menu.addSeparator()
        for key in self._draft_table.page.keys:
            menu.addAction(f"Paste as the whole of {self._draft_table.symbol(key)}", partial(self.paste_as, key))
        menu.addSeparator()
        for key in self._draft_table.page.keys:
            menu.addAction(f"Import {self._draft_table.symbol(key)} from a file…", partial(self._choose_file, key))
        menu.addSeparator()
        menu.addAction(self.mirror)

    def paste_as(self, key: str) -> None:
        self._read_clipboard(partial(self._replace, key))

    def import_file(self, key: str, path: Path) -> None:
        self._read(partial(block_from_file, path), partial(self._replace, key))

    def _action(self, text: str, run: Callable[[], object], *keys: str | QKeySequence.StandardKey) -> QAction:
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: self._attempt(run))
        return action

    def _attempt(self, run: Callable[[], object]) -> None:
        try:
            run()
        except InputError as error:
            self.remarked.emit(str(error))

    def _revise(self, draft: MatrixDraft, label: str, row: int, column: int) -> None:
        self.revised.emit(draft, label)
        self._view.go_to(row, column)

    def _type(self, row: int, column: int, text: str) -> None:
        draft_table = self._draft_table
        draft = draft_table.written(row, column, grid_of_texts([[text]]), self.mirror.isChecked())
        self.revised.emit(draft, f"Edit {draft_table.draft.symbol(draft_table.key_at(column))}")

    def _add_row(self) -> None:
        at = self._draft_table.shape[0]
        self._revise(self._draft_table.with_rows(at), self.add_row.text(), at, 0)

    def _add_variable(self) -> None:
        draft_table, n = self._draft_table, self._draft_table.draft.size("variable")
        row = n if draft_table.page.axis == "variable" else 0
        column = n if ROLES[draft_table.page.keys[0]].columns else 0
        self._revise(draft_table.draft.inserted("variable", n), self.add_variable.text(), row, column)

    def _remove_rows(self) -> None:
        """The selected rows, or else the last."""
        rows = self._view.selected()[0] or range(self._draft_table.shape[0])[-1:]
        if rows:
            self._revise(self._draft_table.without_rows(np.array(rows)), self.remove_rows.text(), rows.start, 0)

    def _remove_variables(self) -> None:
        """The selected variables, or else the last."""
        draft_table = self._draft_table
        rows, columns = self._view.selected()
        every = range(draft_table.draft.size("variable"))
        chosen = every[columns.start : columns.stop]
        if "P" in draft_table.page.keys:  # both count variables there, so the shorter side of the selection is meant
            if not chosen or len(rows) < len(chosen):
                chosen = rows
        elif draft_table.page.axis == "variable":
            chosen = rows
        if not chosen and columns:
            raise InputError("select a cell in the column of the variable to remove")
        chosen = chosen or every[-1:]
        if len(chosen) == len(every):
            raise InputError(f"a problem needs at least one {draft_table.noun('variable')}")
        self._revise(
            draft_table.draft.removed("variable", np.array(chosen)),
            self.remove_variables.text(),
            rows.start,
            columns.start,
        )

    def _remove_cone(self) -> None:
        self.revised.emit(self._draft_table.draft.without_cone(self._draft_table.cone), "Remove cone")

    def _copy(self) -> None:
        rows, columns = self._view.selected()
        if rows:
            QGuiApplication.clipboard().setText(self._draft_table.copied(rows, columns))

    def _clear(self) -> None:
        rows, columns = self._view.selected()
        if rows:
            self.revised.emit(self._draft_table.cleared(rows, columns, self.mirror.isChecked()), "Clear cells")

    def _cut(self) -> None:
        self._copy()
        self._clear()

    def _paste(self) -> None:
        rows, columns = self._view.selected()

        def write(block: Grid) -> None:
            if block.shape == (1, 1) and 1 < len(rows) * len(columns) <= _MOST_FILLED:
                block = grid_of_texts([[block.text(0, 0)] * len(columns)] * len(rows))
            draft = self._draft_table.written(rows.start, columns.start, block, self.mirror.isChecked())
            self._revise(draft, "Paste", rows.start, columns.start)

        self._read_clipboard(write)

    def _replace(self, key: str, block: Grid) -> None:
        self.revised.emit(self._draft_table.with_array(key, block), f"Replace {self._draft_table.symbol(key)}")

    def _choose_file(self, key: str) -> None:
        path, _ = QFileDialog.getOpenFileName(self._view, f"Import {self._draft_table.symbol(key)}", "", _FILES)
        if path:
            self.import_file(key, Path(path))

    def _read_clipboard(self, use: Callable[[Grid], None]) -> None:
        text = QGuiApplication.clipboard().text()
        self._read(partial(block_from_text, text), use)
        if len(text) <= _READ_AT_ONCE:
            self._reader.finish()

    def _read(self, read: Callable[[], CellBlock], use: Callable[[Grid], None]) -> None:
        before = self._draft_table

        def put(block: CellBlock) -> None:
            use(block.grid)
            if block.notes:
                self.remarked.emit(" ".join(block.notes))

        def done(block: CellBlock | Exception) -> None:
            now = self._draft_table
            if isinstance(block, Exception):
                self.remarked.emit(str(block))
            elif (now.draft, now.page, now.cone) != (before.draft, before.page, before.cone):
                self.remarked.emit("the table changed while the matrix was being read, so it was not put in")
            else:
                self._attempt(partial(put, block))

        self._reader.start(read, done)
