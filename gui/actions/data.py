"""Giving a formula's names their values from files and from the clipboard."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QFileDialog

from gui.actions.group import CommandGroup
from gui.editor.data_offer import undefined_name
from gui.export.file_chooser import last_folder, remember_folder
from gui.importing.data_importer import DataImporter
from gui.state.draft import FormulaDraft
from solvers.formula.parsing.spelling import is_weight

_ONE_MATRIX = (".csv", ".tsv", ".npy", ".mtx")  # never a whole problem
_ARRAYS = (".xlsx", ".mat", ".npz", ".json", ".dat")  # a whole problem, or some of its data
_FILES = f"Arrays ({' '.join(f'*{suffix}' for suffix in (*_ONE_MATRIX, *_ARRAYS, '.txt', '.gz'))});;All files (*)"


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


class DataActions(CommandGroup):
    def install(self) -> None:
        window, editor = self.window, self.window.editor
        self.importer = DataImporter(self.workspace.document, window)
        window.centre_layout.insertWidget(0, self.importer)
        window.menus["Edit"].addSeparator()
        for key, text, slot, shortcut, help in (
            ("import_data", "&Import data…", self._choose, "Ctrl+Shift+I", "Read arrays for the formula from a file"),
            ("paste_data", "Paste as &data…", self._paste, "Ctrl+Shift+V", "Give the cells on the clipboard a name"),
        ):
            window.command(key, "Edit", text, slot, shortcut=shortcut, help=help)
        for source in (editor.data, editor.offer):
            source.import_wanted.connect(self._choose)
            source.paste_wanted.connect(self._paste)
        self.importer.imported.connect(self._imported)
        self.importer.failed.connect(window.show_error)
        self.workspace.document.changed.connect(self.refresh)
        for signal in (self.workspace.opened, self.workspace.closed):
            signal.connect(self.importer.cancel)
        window.installEventFilter(self)  # it comes before the filter that opens a dropped file as a problem

    def refresh(self) -> None:
        for key in ("import_data", "paste_data"):
            self.window.commands[key].setEnabled(isinstance(self.workspace.document.draft, FormulaDraft))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Drop or not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        name = self._name_for(paths, event.position().toPoint())
        if name is None:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete the file
        event.accept()
        self.importer.read_files(paths, name)
        return True

    def _name_for(self, paths: list[Path], at: QPoint) -> str | None:
        """The name that dropped files are for; "" if it must be asked, and None if they are not data."""
        document, tab = self.workspace.document, self.window.editor.data
        suffixes = set(map(_suffix, paths))
        if not paths or not isinstance(document.draft, FormulaDraft) or any(map(Path.is_dir, paths)):
            return None
        if tab.isVisible() and tab.rect().contains(inside := tab.mapFrom(self.window, at)):
            return tab.name_at(inside) if suffixes <= {*_ONE_MATRIX, *_ARRAYS, ".txt", ""} else None
        missing = self._missing()
        return missing if suffixes <= {*_ONE_MATRIX, *(_ARRAYS if undefined_name(document) else ())} else None

    def _missing(self) -> str:
        """The name that waits for an array, if one does."""
        self.workspace.document.finish_check()
        name = undefined_name(self.workspace.document)
        return "" if is_weight(name) else name

    def _choose(self, name: str | None = None) -> None:
        name = self._missing() if name is None else name
        file, _ = QFileDialog.getOpenFileName(self.window, f"Import {name or 'data'}", str(last_folder()), _FILES)
        if file:
            remember_folder(Path(file))
            self.importer.read_files([Path(file)], name)

    def _paste(self, name: str | None = None) -> None:
        self.importer.read_text(QGuiApplication.clipboard().text(), self._missing() if name is None else name)

    def _imported(self, name: str, sentence: str) -> None:
        if name:
            self.window.editor.data.choose(name)
        self.window.show_success(sentence)
