"""Opening files by menu, from the recent list and by dropping them, and leaving."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QObject
from PySide6.QtGui import QCloseEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from gui.actions.given_files import accept_as_copy, dropped_paths
from gui.actions.group import CommandGroup
from gui.actions.project import ProjectActions
from gui.export.file_chooser import last_folder, remember_folder
from gui.importing.recovery import RecoveryBar
from gui.state.preferences import own_folder, preferences
from gui.widgets import tip
from solvers.formats.common.text import readable
from solvers.formats.load_problem import SUFFIXES
from solvers.formats.projects.project_file import Project
from solvers.problems.base import Problem

_RECENT = 9  # files, so that each has a digit as its key
_DRAGS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


def recent_files() -> list[Path]:
    stored = preferences().value("recent") or []
    names = stored if isinstance(stored, list) else [stored]
    return [Path(os.fsdecode(bytes(name.data())) if isinstance(name, QByteArray) else str(name)) for name in names]


def _set_recent(paths: list[Path]) -> None:
    """A name that isn't UTF-8 is stored as its bytes, some of which Qt would drop from a string."""
    names = [str(path) for path in dict.fromkeys(paths)][:_RECENT]
    stored = [name if readable(name) == name else QByteArray(os.fsencode(name)) for name in names]
    preferences().setValue("recent", stored)


def _remember(path: Path) -> None:
    remember_folder(path)
    _set_recent([path.absolute(), *recent_files()])


class FileActions(CommandGroup):
    def install(self) -> None:
        window, menu = self.window, self.window.menus["File"]
        window.command(
            "open",
            menu,
            "&Open…",
            self._choose,
            help="Open a problem or a project",
            icon="folder-open-outline",
            shortcut=QKeySequence.StandardKey.Open,
        )
        window.command(
            "open_folder", menu, "Open &folder…", self._choose_folder, help="Open a folder with a file per array"
        )
        self.recent = menu.addMenu("Open &recent")
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self.project = ProjectActions(window)
        self.project.saved.connect(_remember)
        self.recovery = RecoveryBar(own_folder() / "recovery", self.project.recover, window)
        window.centre_layout.insertWidget(0, self.recovery)
        window.closing.connect(self._closing)
        window.importer.opened.connect(self._opened)
        window.importer.project_opened.connect(self._project_opened)
        window.importer.failed.connect(window.show_error)
        # Text fields and plots take drops themselves, and would paste a file's name or do nothing.
        window.setAcceptDrops(True)
        for widget in window.findChildren(QWidget):
            widget.setAcceptDrops(False)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _DRAGS or not isinstance(event, QDropEvent):
            return False
        paths = dropped_paths(event)
        if not paths:
            return False
        accept_as_copy(event)
        if event.type() == QEvent.Type.Drop:
            if len(paths) > 1:
                self.window.show_error("Drop one file at a time. For a file per array, drop their folder.")
            else:
                self.window.importer.open(paths[0])
        return True

    def _choose(self) -> None:
        kinds = f"Problems and projects ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self.window, "Open", str(last_folder()), kinds)
        if name:
            self.window.importer.open(name)

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self.window, "Open a folder of arrays", str(last_folder())):
            self.window.importer.open(name)

    def _list_recent(self) -> None:
        self.recent.clear()
        paths = recent_files()
        for number, path in enumerate(paths, 1):
            text = readable(f"{path.name}  ({path.parent.name})").replace("&", "&&")
            action = self.recent.addAction(f"&{number}  {text}", partial(self.window.importer.open, path))
            action.setToolTip(tip(str(path)))
        self.recent.addSeparator()
        self.recent.addAction("&Clear the list", lambda: _set_recent([])).setEnabled(bool(paths))

    def _opened(self, problem: Problem, path: Path) -> None:
        _remember(path)
        self.workspace.open(problem)

    def _project_opened(self, project: Project, path: Path) -> None:
        _remember(path)
        self.project.open(project, path)

    def _closing(self, event: QCloseEvent) -> None:
        if event.isAccepted():
            self.recovery.withdraw()


class QuitAction(CommandGroup):
    def install(self) -> None:
        self.window.menus["File"].addSeparator()
        self.window.command("quit", "File", "&Quit", self.window.close, help="Close the window", shortcut="Ctrl+Q")
