"""What was understood of a file of named arrays, with the means to correct it."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QWidget

from gui.background.task import BackgroundTask
from gui.editor.controls import Message, choice, line
from gui.widgets import clear_layout, describe, label, stack
from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import (
    CONVENTIONS,
    Assignment,
    NamedArrays,
    guess_assignment,
    roles_by_name,
    unused,
)
from solvers.formats.arrays.problem_arrays import build
from solvers.formats.arrays.unused_arrays import doubtful, listed
from solvers.methods import applicable
from solvers.numerics.arrays import Matrix
from solvers.numerics.deferred import is_sparse
from solvers.problems.base import Problem
from solvers.problems.quadratic import Indefinite

OPEN_NEAREST = "Open with the nearest semidefinite P"

_ACROSS = 3  # roles in a row
_TRIANGULAR: dict[str, Literal["half", "whole"]] = {
    "half of a symmetric matrix: mirror it": "half",
    "the whole matrix: use (P + Pᵀ)/2": "whole",
}


def _shape(array: Matrix) -> str:
    size = " × ".join(f"{length:,}" for length in array.shape) or "1"
    return f"{size}, sparse" if is_sparse(array) else size


def lowered(problem: Problem) -> Problem:
    """Lowering a large problem is slow, and so is what the panels ask first, so it is done before they get it."""
    _ = applicable(problem), problem.variables, problem.inequality_labels
    return problem


class ArrayPreview(QWidget):
    """Each change is tried off the window's thread. ``problem`` is the result, or None while there is none."""

    checked = Signal()
    accepted = Signal()  # an answer to a question has given the problem, which is to be opened

    def __init__(self) -> None:
        super().__init__()
        self.problem: Problem | None = None
        self.roles: dict[str, QComboBox] = {}
        self._found, self._ignored = NamedArrays(), frozenset[str]()
        self._builder = BackgroundTask(self)
        titles = (convention.title for convention in CONVENTIONS.values())
        self.convention = choice("Convention", "The way the file names its arrays", titles)
        self._meaning = label(role="muted", wrap=True)
        self.nonnegative = describe(QCheckBox("Add x ≥ 0"), "Add x ≥ 0", "For standard-form data, where it is implied")
        self.triangular = choice("Triangular P", "Files often store one triangle of a symmetric P", _TRIANGULAR)
        self.triangular.setPlaceholderText("choose how to read it")
        self._triangle = line(QLabel("The triangular P is"), self.triangular)
        self.message, self.outcome, self._unused = Message(), label(wrap=True), label(role="warning", wrap=True)
        holder = QWidget()
        self._grid = QGridLayout(holder)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setVerticalSpacing(4)
        for place in range(_ACROSS):
            self._grid.setColumnStretch(2 * place + 1, 1)
        self.setLayout(
            stack(
                line(QLabel("Read as"), self.convention, None, self.nonnegative),
                self._meaning,
                holder,
                line(self._triangle, None),
                self._unused,
                self.message,
                self.outcome,
            )
        )
        self.convention.activated.connect(self._change_convention)
        self.triangular.activated.connect(self._try)
        self.nonnegative.clicked.connect(self._try)

    def show_found(self, found: NamedArrays) -> None:
        self._found, self._ignored = found, frozenset()
        assignment = guess_assignment(found)
        self.convention.setCurrentIndex(list(CONVENTIONS).index(assignment.convention))
        self.nonnegative.setChecked(False)
        self.triangular.setCurrentIndex(-1)
        self._triangle.hide()
        self._list_roles(assignment)

    def clear(self) -> None:
        self._builder.cancel()
        self._found, self.problem = NamedArrays(), None

    def assignment(self) -> Assignment:
        return Assignment(
            list(CONVENTIONS)[self.convention.currentIndex()],
            {role: box.currentData() for role, box in self.roles.items() if box.currentIndex()},
            self.nonnegative.isChecked() and self.nonnegative.isEnabled(),
            _TRIANGULAR.get(self.triangular.currentText()),
            self._ignored,
        )

    def _change_convention(self, index: int) -> None:
        convention = list(CONVENTIONS)[index]
        self._list_roles(Assignment(convention, roles_by_name(self._found, convention)))

    def _list_roles(self, assignment: Assignment) -> None:
        clear_layout(self._grid)
        convention, arrays = CONVENTIONS[assignment.convention], self._found.arrays
        self._meaning.setText(convention.meaning)
        self.nonnegative.setEnabled(assignment.convention != "regression")
        self.roles = {}
        previous: QWidget = self.nonnegative
        for place, role in enumerate(convention.roles):
            box = self.roles[role] = choice(f"Array for {role}", f"The file's array that is {role}", ["none"])
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(6)
            for name in dict.fromkeys([*arrays, *assignment.roles.values()]):
                box.addItem(f"{name}   ({_shape(arrays[name]) if name in arrays else 'unreadable'})", name)
            box.setCurrentIndex(box.findData(assignment.roles[role]) if role in assignment.roles else 0)
            box.activated.connect(self._try)
            down, across = divmod(place, _ACROSS)
            caption = label(role)
            caption.setContentsMargins(10 if across else 0, 0, 0, 0)
            self._grid.addWidget(caption, down, 2 * across, Qt.AlignmentFlag.AlignRight)
            self._grid.addWidget(box, down, 2 * across + 1)
            self.setTabOrder(previous, box)
            previous = box
        self._try()

    def _try(self) -> None:
        self._start(partial(_built, self._found, self.assignment()))

    def _open_without(self, names: list[str]) -> None:
        self._ignored |= set(names)
        self._start(partial(_built, self._found, self.assignment()), accept=True)

    def _start(self, work: Callable[[], Problem], accept: bool = False) -> None:
        found, assignment = self._found, self.assignment()
        asked = doubtful(found, assignment) if assignment.roles else []
        spare = [name for name in unused(found, assignment) if name not in asked]
        self._unused.setText(f"Not used: {listed(spare)}")
        self._unused.setVisible(bool(spare))
        self.problem = None
        self.outcome.setText("Checking…")
        self.outcome.setVisible(not asked)
        if asked:
            self._builder.cancel()
            self._ask_about(asked)
        else:
            self.message.show_message("")
            self._builder.start(work, partial(self._show, accept))
        self.checked.emit()

    def _ask_about(self, names: list[str]) -> None:
        has, it = ("has", "it") if len(names) == 1 else ("have", "them")
        advice = f"Choose {it} above, under another convention if need be, or open without {it}."
        if not any(name in self._found.arrays for name in names):
            held = self._found.texts[names[0]]
            advice = f"{held}." if isinstance(held, InputError) else "Text can't be given a role."
        question = f"{listed(names)} {has} no role, but could be part of the problem. {advice}"
        self.message.show_message(question, {f"Open without {it}": partial(self._open_without, names)})

    def _show(self, accept: bool, result: Problem | Exception) -> None:
        if isinstance(result, Problem):
            self.problem = result
            self.outcome.setText(f"This gives a {result.describe()}.")
        else:
            self.outcome.hide()
            if isinstance(result, InputError) and result.code == "triangular":
                self._triangle.show()
                self.message.show_message("P has entries in one triangle only. Choose above how to read it.")
            elif isinstance(result, Indefinite) and result.code:
                repair = partial(self._start, lambda: lowered(result.nearest()), accept=True)
                self.message.show_message(f"{result}.", {OPEN_NEAREST: repair})
            else:
                self.message.show_message(str(result))
        self.checked.emit()
        if accept and self.problem:
            self.accepted.emit()


def _built(found: NamedArrays, assignment: Assignment) -> Problem:
    if not assignment.roles:
        raise InputError("the arrays' names do not tell their roles: choose them above")
    return lowered(build(found, assignment))
