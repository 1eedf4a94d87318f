"""The ways to give a value to a name that has none."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gui.state.data_edits import with_last_column, with_value
from gui.state.document import Document
from gui.state.draft import FormulaDraft
from gui.widgets import describe, row, stack
from solvers.formula.parsing.spelling import is_weight
from solvers.formula.semantics.data import Datum

_LONGEST_SHOWN = 5  # letters of a name on a button


def undefined_name(document: Document) -> str:
    error = document.error
    if error and error.code == "undefined":
        return error.array or ""
    return ""


class DataOffer(QWidget):
    """Hidden unless the formula lacks a value."""

    import_wanted = Signal(str)
    paste_wanted = Signal(str)
    table_wanted = Signal(str)  # the name has been given zeros to type over

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._name = document, ""
        self._matrix: Datum | None = None
        self.load, self.paste, self.column = QPushButton(), QPushButton(), QPushButton()
        self.type_in = describe(QPushButton("Type in"), "Type in", "Start from a number, a vector or a matrix")
        menu = QMenu(self.type_in)
        for dimensions, words in enumerate(("A number", "A vector", "A matrix")):
            menu.addAction(words, partial(self._start_typing, dimensions))
        self.type_in.setMenu(menu)
        self.one = QPushButton()
        self.setLayout(stack(row(self.one, self.load, self.paste, self.type_in, None), row(self.column, None)))
        self.one.clicked.connect(lambda: self._start_typing(0))
        self.load.clicked.connect(lambda: self.import_wanted.emit(self._name))
        self.paste.clicked.connect(lambda: self.paste_wanted.emit(self._name))
        self.column.clicked.connect(self._take_column)
        self.offer("", {})

    def offer(self, name: str, named: Mapping[str, Datum]) -> None:
        """A table often holds the features and then the target, so a vector may be the last column of a matrix."""
        self._name = name
        self._matrix = next((datum for datum in named.values() if len(datum.shape) == 2), None)
        short = name if len(name) <= _LONGEST_SHOWN else "it"
        self.load.setText(f"Import {short}…")
        self.paste.setText(f"Paste {short}")
        self.one.setText(f"{name} = 1")
        describe(self.one, "Make it a number", f"Give {name} the value 1, and a slider")
        self.one.setVisible(is_weight(name))
        self.paste.setVisible(not is_weight(name))
        describe(self.load, "Import", f"Read {name} from a file or a sheet. You can also drop the file on the window")
        describe(self.paste, "Paste", f"Give {name} the cells on the clipboard")
        matrix = self._matrix.name if self._matrix else ""
        self.column.setText(f"Take the last column of {matrix}")
        describe(self.column, "Take the last column", f"Take the last column off {matrix}, and call it {name}")
        vector = len(name) == 1 and name.isascii() and name.islower()
        editable = self._matrix is not None and self._matrix.origin in ("loaded", "given", "typed")
        self.column.setVisible(vector and editable)
        self.setVisible(bool(name))

    def _start_typing(self, dimensions: int) -> None:
        name, draft = self._name, self._document.draft
        if isinstance(draft, FormulaDraft):
            length = self._matrix.shape[0] if self._matrix else 2
            value = {0: 1.0, 1: np.zeros(length), 2: np.zeros((2, 2))}[dimensions]
            self._document.revise(with_value(draft, name, value), f"Define {name}")
            if dimensions:
                self.table_wanted.emit(name)

    def _take_column(self) -> None:
        if isinstance(draft := self._document.draft, FormulaDraft) and self._matrix:
            self._document.revise(with_last_column(draft, self._name, self._matrix), f"Define {self._name}")
