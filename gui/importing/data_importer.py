"""A bar that reads arrays for a formula's names, and asks which name each is for when that is not known."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QScrollArea, QWidget

from gui.editor.cell_blocks import block_from_text, decimal_comma
from gui.editor.controls import sentence
from gui.editor.data_tab import size_text
from gui.importing.bar import PATIENCE_MS, ReadingBar
from gui.state.data_edits import names_in, reloaded, with_loaded, with_value
from gui.state.document import Document
from gui.state.draft import FormulaDraft
from gui.state.editable_array import MOST_QUOTED
from gui.widgets import ElidedLabel, describe, holder, label, make_vertical_scroller, row, show_text, stack
from solvers.errors import InputError
from solvers.formats.common.text import readable
from solvers.formats.load_problem import read_matrices

_MOST_OFFERED = 200  # arrays of a file, each of which gets a row of widgets
_TALLEST_LIST = 150  # pixels, which the plots have to give up
_MOST_HEADINGS = 6


class Block(NamedTuple):
    """An array that has been read. It came from the clipboard if it has no ``file``."""

    values: Any
    file: str = ""
    member: str = ""
    headings: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def own_name(self) -> str:
        return self.member.rpartition(".")[2] or self.file.partition(".")[0]

    @property
    def title(self) -> str:
        shape = tuple(size for size in self.values.shape if size != 1)
        source = self.member or self.file or "The clipboard"
        title = f"{source}: {size_text(shape)}"
        headings = ", ".join(self.headings[:_MOST_HEADINGS])
        if len(self.headings) > _MOST_HEADINGS:
            headings += ", …"
        return f"{title} ({headings})" if headings else title


def _read_files(paths: Sequence[Path], comma: bool) -> list[Block]:
    return [
        Block(table.values, readable(path.name), member, table.column_labels, table.notes)
        for path in paths
        for member, table in read_matrices(path, comma).items()
    ]


def _read_text(text: str) -> list[Block]:
    grid, notes = block_from_text(text)
    if bad := grid.bad_cells():
        i, j = bad[0]
        typed = grid.typed[i, j][:MOST_QUOTED]
        raise InputError(f"“{typed}” in row {i + 1}, column {j + 1} of the clipboard is not a number")
    return [Block(grid.values, notes=notes)]


class DataImporter(ReadingBar):
    """One array for a known name goes in without a question."""

    imported = Signal(str, str)  # the first name, and a sentence on what was done
    failed = Signal(str)

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__("Importing data", parent)
        self._document = document
        self._blocks: list[Block] = []
        self.boxes: list[QLineEdit] = []
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self.show)
        self.title, self.mistake = ElidedLabel("title"), label(role="error", wrap=True)
        self.accept_button.setText("Import")
        describe(self.accept_button, "Import", "Give the names these values (Enter)")
        describe(self.cancel_button, "Cancel", "Leave the problem as it is (Esc)")
        self._list = QScrollArea()
        make_vertical_scroller(self._list, "The arrays that were read")
        self._list.viewport().setAutoFillBackground(False)
        heading = row(self.title, self.accept_button, self.cancel_button)
        heading.setStretch(0, 1)
        self.setLayout(stack(heading, self._list, self.mistake, margins=(8, 8, 8, 8)))

    def read_files(self, paths: Sequence[Path], name: str = "") -> None:
        self._start(partial(_read_files, paths, decimal_comma()), f"Reading {readable(paths[0].name)}…", name)

    def read_text(self, text: str, name: str = "") -> None:
        self._start(partial(_read_text, text), "Reading the clipboard…", name)

    def cancel(self) -> None:
        self._reader.cancel()
        self._patience.stop()
        self._blocks = []
        self.hide()

    def _start(self, read: Callable[[], list[Block]], title: str, name: str) -> None:
        self.cancel()
        self.title.setText(title)
        for widget in (self._list, self.mistake, self.accept_button):
            widget.hide()
        self._reader.start(read, partial(self._finish, name))
        self._patience.start()

    def _finish(self, name: str, blocks: list[Block] | Exception) -> None:
        self.cancel()
        if isinstance(blocks, Exception):
            self.failed.emit(sentence(str(blocks)))
        elif name and len(blocks) == 1:
            if cause := self._define([(name, blocks[0])]):
                self.failed.emit(cause)
        elif name or not self._reload(blocks):
            self._ask(blocks[:_MOST_OFFERED], name)

    def _reload(self, blocks: list[Block]) -> bool:
        """Files that the formula loads by name need no question. False if there is another among them."""
        before = draft = self._document.draft
        if not isinstance(draft, FormulaDraft):
            return False
        files, used = dict.fromkeys(block.file for block in blocks), set()
        for block in blocks:
            try:
                changed = reloaded(draft, block.values, block.file, block.member)
            except InputError as error:
                self.failed.emit(error.cause)
                return True
            if changed is not draft:
                used.add(block.file)
            draft = changed
        if draft is before or used != set(files):
            return False
        self._document.revise(draft, f"Read {', '.join(files)}")
        self.imported.emit("", f"Read {', '.join(files)} for the formula's load(…).")
        return True

    def _ask(self, blocks: list[Block], wanted: str) -> None:
        """An array keeps its own name if the formula uses that name, or if none is wanted."""
        draft = self._document.draft
        used = names_in(draft.text) | {wanted} if isinstance(draft, FormulaDraft) else set()
        names = [each.own_name for each in blocks]
        if used.intersection(names) or wanted:
            names = [name if name in used else "" for name in names]
        if wanted and wanted not in names and "" in names:
            names[names.index("")] = wanted
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        self._blocks, self.boxes = blocks, []
        several = len(blocks) > 1
        for block, name in zip(blocks, names, strict=True):
            box = QLineEdit(name if name.isidentifier() else "")
            box.setPlaceholderText("left out" if several else "name")
            box.setFixedWidth(110)
            self.boxes.append(describe(box, f"Name for {block.title}", "What the formula calls this array"))
            about = ElidedLabel()
            about.setText(block.title)
            form.addRow(box, about)
        self._list.setWidget(content := holder(form))
        content.setAutoFillBackground(False)
        self._list.setFixedHeight(min(content.sizeHint().height(), _TALLEST_LIST))
        self.title.setText("What does the formula call " + ("these arrays?" if several else "this array?"))
        for widget in (self._list, self.accept_button, self):
            widget.show()
        self.boxes[0].setFocus()
        self.boxes[0].selectAll()

    def _accept(self) -> None:
        if not self._blocks:
            return
        pairs = zip(self.boxes, self._blocks, strict=True)
        chosen = [(name, block) for box, block in pairs if (name := box.text().strip())]
        if not chosen:
            cause = "Type a name, such as A."
        elif len({name for name, _ in chosen}) < len(chosen):
            cause = "Two arrays have the same name."
        else:
            cause = self._define(chosen)
        show_text(self.mistake, cause)
        if not cause:
            self.cancel()

    def _define(self, chosen: Sequence[tuple[str, Block]]) -> str:
        """All of them, in one undo. Returns why that could not be done, or ""."""
        draft = self._document.draft
        if not isinstance(draft, FormulaDraft):
            return "The problem is no longer a formula."
        for name, block in chosen:
            try:
                if block.file:
                    draft = with_loaded(draft, name, block.values, block.file, block.member)
                else:
                    draft = with_value(draft, name, block.values)
            except InputError as error:
                return f"{block.file or 'The clipboard'}: {error.cause}"
        self._document.revise(draft, f"Import {', '.join(name for name, _ in chosen)}")
        done = (
            " ".join([f"{name} is {block.title.replace('The clipboard', 'from the clipboard')}.", *block.notes])
            for name, block in chosen
        )
        self.imported.emit(chosen[0][0], " ".join(done))
        return ""
