"""Choosing what the solution plot shows. Every change that can be read is drawn at once."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QLineEdit, QWidget

from gui.drawing.solution.layers import read_layer, usual_layers
from gui.state.layers import MOST_LAYERS, STYLES, Layer
from gui.state.workspace import Workspace
from gui.widgets import Throttle, describe, label, row, stack, tool_button
from solvers.analysis.expressions import known_names
from solvers.errors import InputError

_MOST_NAMES = 40  # that are listed under the rows
_TYPING_MS = 250  # what is being typed is drawn at most this often
_FIELDS = {
    "values": ("Show", "such as A x - b", "An expression in the variables and data. “name: …” gives it a name"),
    "against": ("Against", "its index", "An expression for the horizontal axis, with as many entries"),
    "by": ("Split by the sign of", "nothing", "Where this is not positive, a point is hollow and a ring is left out"),
}


class LayerRow(QWidget):
    def __init__(self, layer: Layer, changed: Callable[[], None], remove: Callable[["LayerRow"], None]) -> None:
        super().__init__()
        self.fields = {name: QLineEdit(getattr(layer, name), placeholderText=_FIELDS[name][1]) for name in _FIELDS}
        for name, field in self.fields.items():
            describe(field, _FIELDS[name][0], _FIELDS[name][2])
            field.setCursorPosition(0)
            field.textEdited.connect(changed)
        self.kind = QComboBox()
        for key, text in STYLES.items():
            self.kind.addItem(text, key)
        self.kind.setCurrentIndex(self.kind.findData(layer.style))
        describe(self.kind, "Style", "How it is drawn. A boundary “a, b, c” is the line a·across + b·up + c = 0")
        self.over = QCheckBox("over the last")
        self.over.setChecked(layer.over)
        describe(self.over, "Over the last", "Draw it on the axes of the row above, not on its own")
        self.kind.activated.connect(changed)
        self.over.clicked.connect(changed)
        self.remove = tool_button("close", "Remove this row", partial(remove, self))
        self.mistake, self._split = label(role="error", wrap=True), label("by sign of")
        values, against, by = self.fields.values()
        line = row(values, label("against"), against, label("as"), self.kind, self._split, by, self.over, self.remove)
        for field, stretch in ((values, 5), (against, 3), (by, 2)):
            line.setStretchFactor(field, stretch)
        self.setLayout(stack(line, self.mistake))

    @property
    def layer(self) -> Layer:
        values, against, by = (field.text().strip() for field in self.fields.values())
        return Layer(values, against, self.kind.currentData(), self.over.isChecked(), by if self._splittable else "")

    @property
    def _splittable(self) -> bool:
        style = self.kind.currentData()
        return style in ("points", "rings") or (style == "auto" and bool(self.fields["by"].text()))

    def show_state(self, mistake: str, *, first: bool) -> None:
        self.mistake.setText(mistake)
        self.mistake.setVisible(bool(mistake))
        self.over.setEnabled(not first)
        for widget in (self._split, self.fields["by"]):
            widget.setVisible(self._splittable)


class LayerEditor(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("What the solution plot shows")
        self._workspace = workspace
        self.rows: list[LayerRow] = []
        self._list, self._names = stack(), label(role="note", wrap=True)
        self._typing = Throttle(self, self.apply, _TYPING_MS)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.add = buttons.addButton("&Add a row", QDialogButtonBox.ButtonRole.ResetRole)
        self.usual = buttons.addButton("&Just the variables", QDialogButtonBox.ButtonRole.ResetRole)
        describe(self.add, "Add a row", "Show another expression")
        describe(self.usual, "Just the variables", "Go back to each named vector against its index")
        for button in (self.add, self.usual):
            button.setAutoDefault(False)
        self.add.clicked.connect(self._add_blank)
        self.usual.clicked.connect(self._reset)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._finish)
        self.setLayout(stack(self._list, None, self._names, buttons, margins=(12, 12, 12, 12)))
        self.resize(760, 120)
        workspace.opened.connect(self.hide)
        workspace.document.problem_changed.connect(self._follow_problem)

    def present(self) -> None:
        self._fill()
        self.show()
        self.raise_()

    def apply(self) -> None:
        """Rows with a mistake are left as they are typed, and the plot as it was."""
        self._typing.stop()
        if self._check():
            self._workspace.set_view(trajectory="solution", layers=[row.layer for row in self.rows if row.layer.values])

    def _check(self) -> bool:
        problem, valid = self._workspace.problem, True
        for each in self.rows:
            mistake = ""
            try:
                if each.layer.values:
                    read_layer(problem, each.layer)
            except InputError as error:
                mistake, valid = error.cause, False
            each.show_state(mistake, first=each is self.rows[0])
        names = known_names(problem)
        if len(names) > _MOST_NAMES:
            names = [*names[:_MOST_NAMES], "…"]
        self._names.setText(f"Names: {', '.join(names)}")
        self.add.setEnabled(len(self.rows) < MOST_LAYERS)
        return valid

    def _fill(self) -> None:
        for each in list(self.rows):
            self._drop(each)
        for layer in (self._workspace.view.layers or usual_layers(self._workspace.problem))[:MOST_LAYERS]:
            self._append(layer)
        self._check()

    def _append(self, layer: Layer) -> None:
        self.rows.append(LayerRow(layer, lambda *_: self._typing.start(), self._remove))
        self._list.addWidget(self.rows[-1])

    def _add_blank(self) -> None:
        self._append(Layer(""))
        self._check()
        self.rows[-1].fields["values"].setFocus()

    def _drop(self, each: LayerRow) -> None:
        self.rows.remove(each)
        each.hide()
        each.deleteLater()

    def _remove(self, each: LayerRow) -> None:
        self._drop(each)
        self.apply()

    def _reset(self) -> None:
        self._typing.stop()
        self._workspace.set_view(trajectory="solution", layers=())
        self._fill()

    def _finish(self) -> None:
        if self._typing.isActive():
            self.apply()

    def _follow_problem(self) -> None:
        if self.isVisible() and not self._workspace.dragging:
            self._check()
