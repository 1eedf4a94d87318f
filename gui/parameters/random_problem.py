"""The form for a seeded random problem."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QLayout, QWidget

from gui.background.failures import error_text
from gui.background.task import BackgroundTask
from gui.parameters.form import SettingsForm
from gui.widgets import describe, label, stack
from solvers.examples.generators import GENERATORS, Generator
from solvers.problems.base import Problem
from solvers.runs.settings import Value


def _generate(generator: Generator, values: dict[str, Value]) -> Problem:
    problem = generator.problem(**values)
    _ = problem.program  # lowered here, off the window's thread
    return problem


class RandomProblemDialog(QDialog):
    made = Signal(object)  # the Problem

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Random problem")
        self._task = BackgroundTask(self)
        self.kind = QComboBox()
        self.kind.setMinimumWidth(340)
        describe(self.kind, "Kind of problem")
        self.forms = [SettingsForm(each.settings.declared(), named=True) for each in GENERATORS.values()]
        self.kind.addItems([generator.title for generator in GENERATORS.values()])
        self.mistake = label(role="error", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.make = buttons.addButton("Make", QDialogButtonBox.ButtonRole.AcceptRole)
        describe(self.make, "Make", "Make the problem and open it")
        layout = stack(self.kind, *self.forms, self.mistake, buttons, margins=(14, 14, 14, 14))
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        for form in self.forms:
            form.edited.connect(self._refresh)
        self.kind.currentIndexChanged.connect(self._refresh)
        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        self.rejected.connect(self._refresh)
        self._refresh()

    @property
    def form(self) -> SettingsForm:
        return self.forms[self.kind.currentIndex()]

    def _refresh(self) -> None:
        self._task.cancel()
        for form in self.forms:
            form.setVisible(form is self.form)
        self.mistake.clear()
        self.make.setText("Make")
        self.make.setEnabled(not self.form.mistake)

    def _start(self) -> None:
        self.make.setText("Making…")
        self.make.setEnabled(False)
        generator = list(GENERATORS.values())[self.kind.currentIndex()]
        self._task.start(partial(_generate, generator, dict(self.form.values)), self._finish)

    def _finish(self, result: Problem | Exception) -> None:
        self._refresh()
        if isinstance(result, Exception):
            self.mistake.setText(error_text(result))
        else:
            self.accept()
            self.made.emit(result)
