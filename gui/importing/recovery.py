"""A bar that offers back the work of a window that crashed."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from gui.autosave import RecoveryCopy, claim_abandoned
from gui.background.task import BackgroundTask
from gui.importing.preview import lowered
from gui.widgets import describe, label, row
from solvers.formats.projects.project_file import Project, open_project
from solvers.problems.checks import count


class RecoveryBar(QFrame):
    """``recover`` takes the copy over, or returns False if the user keeps the present work after all."""

    def __init__(self, root: Path, recover: Callable[[Project, RecoveryCopy], bool], parent: QWidget) -> None:
        super().__init__(parent)
        self._root, self._recover = root, recover
        self._recovery_copy: RecoveryCopy | None = None
        self._project: Project | None = None
        self._reader = BackgroundTask(self)
        self.text = label(wrap=True)
        self.recover_button = describe(QPushButton("Recover"), "Recover", "Open that work in this window")
        self.discard_button = describe(QPushButton("Discard"), "Discard", "Delete that work for good")
        self.later_button = describe(QPushButton("Later"), "Later", "Keep it, and ask again at the next launch")
        self.recover_button.clicked.connect(self._accept)
        self.discard_button.clicked.connect(self._discard)
        self.later_button.clicked.connect(self.withdraw)
        layout = row(self.text, self.recover_button, self.discard_button, self.later_button, margins=(10, 6, 6, 6))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.setAccessibleName("Recovering unsaved work")
        self._offer_next()

    def withdraw(self) -> None:
        self._reader.cancel()
        if self._recovery_copy:
            self._recovery_copy.release()
        self._recovery_copy = self._project = None
        self.hide()

    def _offer_next(self) -> None:
        self.hide()
        self._project = None
        self._recovery_copy = recovery_copy = claim_abandoned(self._root)
        if recovery_copy:
            self._reader.start(lambda: _read(recovery_copy.file), self._present)

    def _present(self, found: tuple[Project, datetime] | Exception) -> None:
        who = "Another window" if self.text.text() else "Convexscope"
        if isinstance(found, Exception):
            self.text.setText(f"{who} ended with unsaved work that can't be read. {found}")
        else:
            self._project, when = found
            name = self._project.problem.name or "Untitled"
            what = f"“{name}”"
            if self._project.runs:
                what += f" and {count(len(self._project.runs), 'run')}"
            text = f"{who} ended with unsaved work on {what}, from {when:%H:%M on %d %B}."
            if machine := self._recovery_copy and self._recovery_copy.machine:
                text += f" That was on the machine “{machine}”; if the window is still open there, choose Later."
            self.text.setText(text)
        self.recover_button.setEnabled(self._project is not None)
        self.show()

    def _accept(self) -> None:
        if self._project and self._recovery_copy and self._recover(self._project, self._recovery_copy):
            self._offer_next()

    def _discard(self) -> None:
        if self._recovery_copy:
            self._recovery_copy.clear()
        self._offer_next()


def _read(file: Path) -> tuple[Project, datetime]:
    project = open_project(file)
    lowered(project.problem)
    return project, datetime.fromtimestamp(file.stat().st_mtime)
