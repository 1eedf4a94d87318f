"""The parts of an objective that are not tables: its sense and constant, or a regression's weight and norms."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from gui.editor.controls import choice, line
from gui.editor.error_cells import ErrorLocation
from gui.state.draft import MatrixDraft
from gui.state.editable_array import grid_of_texts
from gui.widgets import describe, stack
from solvers.problems.regression import NormRegression


class ObjectiveOptions(QWidget):
    revised = Signal(object, str)  # the new draft, and what was done

    def __init__(self) -> None:
        super().__init__()
        self._draft: MatrixDraft | None = None
        self.sense = choice("Sense", "Whether the objective is minimized or maximized", ("Minimize", "Maximize"))
        self.numbers = {
            "r": describe(QLineEdit(), "Constant r", "A constant added to the objective"),
            "mu": describe(QLineEdit(), "Weight μ", "The weight of the norm of x"),
        }
        self.norms = (
            choice("Norm of x", "The norm of x", ("‖x‖₁", "‖x‖₂")),
            choice("Norm of the misfit", "The norm of the misfit", ("‖Ax − b‖₁", "‖Ax − b‖₂")),
        )
        self._program = line(self.sense, None, QLabel("constant r"), self.numbers["r"])
        self._regression = line(QLabel("μ"), self.numbers["mu"], self.norms[0], QLabel("+"), self.norms[1], None)
        self.setLayout(stack(self._program, self._regression))
        for box in (self.sense, *self.norms):
            box.activated.connect(self._chosen)
        for field in self.numbers.values():
            field.setMaximumWidth(84)
            field.editingFinished.connect(self.commit)

    def show_draft(self, draft: MatrixDraft, error_location: ErrorLocation | None) -> None:
        self._draft = draft
        self._program.setVisible(draft.kind != NormRegression.kind)
        self._regression.setVisible(draft.kind == NormRegression.kind)
        self.sense.setCurrentText("Maximize" if draft.maximize else "Minimize")
        for box, norm in zip(self.norms, draft.norms, strict=True):
            box.setCurrentIndex(norm - 1)
        for key, field in self.numbers.items():
            if not field.isModified():
                field.setText(draft.grids[key].text(0, 0))
            invalid = error_location is not None and error_location.key == key
            if field.property("invalid") != invalid:
                field.setProperty("invalid", invalid)
                field.style().polish(field)

    def commit(self) -> None:
        for key, field in self.numbers.items():
            if self._draft and field.isModified():
                field.setModified(False)
                grid = grid_of_texts([[field.text()]]).with_blank(0.0)
                self.revised.emit(self._draft.with_grids(**{key: grid}), f"Edit {key}")

    def _chosen(self) -> None:
        maximize = self.sense.currentText() == "Maximize"
        p, q = (box.currentIndex() + 1 for box in self.norms)
        if self._draft and (maximize, (p, q)) != (self._draft.maximize, self._draft.norms):
            self.revised.emit(replace(self._draft, maximize=maximize, norms=(p, q)), "Change the objective")
