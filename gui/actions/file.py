"""Opening files, and leaving."""

from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

from gui.actions.group import Group
from gui.shell import preferences
from solvers.formats.loading import SUFFIXES
from solvers.formats.project import Project
from solvers.problems.base import Problem


def last_folder() -> Path:
    return Path(str(preferences().value("folder", "")))


def remember_folder(path: Path) -> None:
    preferences().setValue("folder", str(path.absolute().parent))


class FileActions(Group):
    def install(self) -> None:
        self.shell.command(
            "open",
            "File",
            "&Open…",
            self._choose,
            help="Open a problem file",
            icon="folder-open-outline",
            shortcut=QKeySequence.StandardKey.Open,
        )
        importer = self.shell.importer
        importer.opened.connect(self._opened)
        importer.project_opened.connect(self._project_opened)
        importer.failed.connect(self.shell.complain)

    def _choose(self) -> None:
        kinds = f"Problems and projects ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self.shell, "Open", str(last_folder()), kinds)
        if name:
            self.shell.importer.open(Path(name))

    def _opened(self, problem: Problem, path: Path) -> None:
        remember_folder(path)
        self.workspace.open(problem)

    def _project_opened(self, project: Project, path: Path) -> None:
        self._opened(project.problem, path)
        for saved in project.runs:
            self.workspace.add(saved.record)


class QuitAction(Group):
    def install(self) -> None:
        self.shell.menus["File"].addSeparator()
        self.shell.command("quit", "File", "&Quit", self.shell.close, help="Close the window", shortcut="Ctrl+Q")
