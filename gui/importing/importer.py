"""A bar that opens a file off the window's thread, and asks what must be asked about it."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from gui.editor.controls import sentence
from gui.importing.bar import PATIENCE_MS, ReadingBar
from gui.importing.preview import OPEN_NEAREST, ArrayPreview, lowered
from gui.widgets import describe, label, row, stack
from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import NamedArrays, guess_assignment
from solvers.formats.arrays.problem_arrays import build
from solvers.formats.arrays.unused_arrays import check_unambiguous
from solvers.formats.common.atomic_write import file_digest
from solvers.formats.common.text import readable
from solvers.formats.load_problem import nearest_problem, read
from solvers.formats.projects.project_file import Project
from solvers.problems.base import Problem
from solvers.problems.quadratic import Indefinite

_RELAXATION = "The relaxation drops integrality and keeps the bounds. Its optimum is a bound on the true one."


@dataclass
class _Reading:
    """One attempt on a file. The window and the reading thread each set one plain value of it."""

    path: Path
    preview: bool
    relax: bool = False
    indefinite: Indefinite | None = None  # the refusal that the nearest semidefinite P was offered for
    share: float = 0.0
    cancelled: bool = False

    def report(self, share: float) -> bool:
        self.share = share
        return not self.cancelled

    def run(self) -> Problem | NamedArrays | Project:
        if self.indefinite:
            return lowered(nearest_problem(self.indefinite, self.path))
        digest = file_digest(self.path)  # before reading, so that a change meanwhile counts as one
        content = read(self.path, self.relax, self.report)
        if isinstance(content, Project):
            content.digest = digest
        self.share = 0.0
        if isinstance(content, NamedArrays):
            return content if self.preview and content.arrays else self._build_without_preview(content)
        lowered(content.problem if isinstance(content, Project) else content)
        return content

    def _build_without_preview(self, found: NamedArrays) -> Problem | NamedArrays:
        try:
            assignment = guess_assignment(found)
            check_unambiguous(found, assignment)
            return lowered(build(found, assignment))
        except InputError:
            if not found.arrays:
                raise
            return found


class Importer(ReadingBar):
    """Unless it is cancelled, each ``open`` ends in one of the three signals."""

    opened = Signal(object, object)  # the Problem and its Path
    project_opened = Signal(object, object)  # the Project and its Path
    failed = Signal(object)  # an InputError

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Opening a file", parent)
        self._reading: _Reading | None = None
        self._ticker = QTimer(self, interval=PATIENCE_MS)
        self._ticker.timeout.connect(self._show_progress)
        self.title, self.question = label(role="title"), label(wrap=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = describe(QProgressBar(textVisible=False), "Progress", "How far the reading has come")
        self.progress.setMaximumSize(200, 8)
        self.preview = ArrayPreview()
        describe(self.accept_button, "Open", "Open the problem as shown (Enter)")
        describe(self.cancel_button, "Cancel", "Keep the present problem (Esc)")
        heading = row(self.title, self.progress, self.accept_button, self.cancel_button)
        heading.setStretch(0, 1)
        self.setLayout(stack(heading, self.question, self.preview, margins=(8, 8, 8, 8)))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.preview.checked.connect(lambda: self.accept_button.setEnabled(self.preview.problem is not None))
        self.preview.accepted.connect(self._accept)

    @property
    def busy(self) -> bool:
        """Whether a file is being read, or waits for an answer."""
        return self._reading is not None

    def open(self, path: str | Path, preview: bool = True) -> None:
        """Without ``preview``, named arrays are shown only if they can't be opened as they are."""
        self._start(_Reading(Path(path), preview))

    def cancel(self) -> None:
        if self._reading:
            self._reading.cancelled = True
        self._reading = None
        self._reader.cancel()
        self._ticker.stop()
        self.preview.clear()
        self.hide()

    def _start(self, reading: _Reading) -> None:
        self.cancel()
        self._reading = reading
        self._reader.start(reading.run, partial(self._finish, reading))
        self._ticker.start()

    def _show_progress(self) -> None:
        if self._reading:
            self.progress.setMaximum(100 if self._reading.share else 0)
            self.progress.setValue(round(100 * self._reading.share))
            self._present(f"Opening {self._reading.path.name}…", self.progress)

    def _present(self, title: str, part: QWidget, action: str = "") -> None:
        self.title.setText(readable(title))
        for widget in (self.progress, self.question, self.preview):
            widget.setVisible(widget is part)
        self.accept_button.setText(action)
        self.accept_button.setVisible(bool(action))
        appearing = self.isHidden()
        self.show()
        if action or appearing:  # for Enter and Esc
            self.setFocus()

    def _finish(self, reading: _Reading, result: Problem | NamedArrays | Project | Exception) -> None:
        self._ticker.stop()
        path = reading.path
        if isinstance(result, NamedArrays):
            self.preview.show_found(result)
            self._present(f"Import {path.name}", self.preview, "Open")
        elif isinstance(result, InputError) and result.code == "integer" and not reading.relax:
            reading.relax = True
            self._ask(path, f"{sentence(result.cause.partition(';')[0])}. {_RELAXATION}", "Open the relaxation")
        elif isinstance(result, Indefinite) and result.code and not reading.indefinite:
            reading.indefinite = result
            self._ask(path, f"{result.cause}.", OPEN_NEAREST)
        else:
            self.cancel()
            if isinstance(result, Exception):
                self.failed.emit(_located(result, path))
            elif isinstance(result, Project):
                self.project_opened.emit(result, path)
            else:
                self.opened.emit(result, path)

    def _ask(self, path: Path, question: str, action: str) -> None:
        """To accept is to do the reading again, as it has just been changed."""
        self.question.setText(question)
        self.accept_button.setEnabled(True)
        self._present(f"Import {path.name}", self.question, action)

    def _accept(self) -> None:
        if (reading := self._reading) is None:
            return
        if self.preview.isHidden():
            self._start(replace(reading, share=0.0))
        elif self.preview.problem:
            self._finish(reading, self.preview.problem)


def _located(error: Exception, path: Path) -> InputError:
    if not isinstance(error, InputError):
        error = InputError(f"it could not be read ({type(error).__name__}: {error})")
    error.source = error.source or str(path)
    return error
