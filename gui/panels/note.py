"""The typeset note on the method that was last pointed at."""

from importlib.resources import files

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.state.workspace import Workspace
from gui.typeset import NotesView
from gui.widgets import stack
from solvers.runs.method import Method


def note_text(method: Method) -> str:
    note = files("resources") / "notes" / f"{method.name}.md"
    return note.read_text(encoding="utf-8") if note.is_file() else f"# {method.title}\n\nThis method has no note."


class NotePanel(QWidget):
    """Typesets nothing until it is shown."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.method: Method | None = None
        self.view = NotesView()
        self.view.setAccessibleName("Note on the method")
        self.setLayout(stack(self.view, margins=(0, 6, 0, 0)))
        workspace.selection_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible() and self.method is not self._workspace.method:
            self.method = self._workspace.method
            self.view.set_markdown(note_text(self.method))
