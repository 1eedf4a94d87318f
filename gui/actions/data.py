"""Giving a formula's names their values from files and from the clipboard."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QDropEvent, QGuiApplication

from gui.actions.given_files import ONE_MATRIX, accept_as_copy, choose_file, dropped_paths, is_over
from gui.actions.group import CommandGroup
from gui.editor.data_offer import undefined_name
from gui.importing.data_importer import DataImporter
from gui.state.draft import FormulaDraft
from solvers.formula.parsing.spelling import is_weight

_ARRAYS = (".xlsx", ".mat", ".npz", ".json", ".dat")  # a whole problem, or some of its data
_FILES = f"Arrays ({' '.join(f'*{suffix}' for suffix in (*ONE_MATRIX, *_ARRAYS, '.txt', '.gz'))});;All files (*)"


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
        paths = dropped_paths(event)
        name = self._name_for(paths, event.position().toPoint())
        if name is None:
            return False
        accept_as_copy(event)
        self.importer.read_files(paths, name)
        return True

    def _name_for(self, paths: list[Path], at: QPoint) -> str | None:
        """The name that dropped files are for; "" if it must be asked, and None if they are not data."""
        document, tab = self.workspace.document, self.window.editor.data
        suffixes = set(map(_suffix, paths))
        if not paths or not isinstance(document.draft, FormulaDraft) or any(map(Path.is_dir, paths)):
            return None
        taken = set(ONE_MATRIX)
        if is_over(tab, at):
            name = tab.name_at(tab.mapFrom(self.window, at))
            taken |= {*_ARRAYS, ".txt", ""}
        else:
            name = self._missing()
            if undefined_name(document):
                taken |= set(_ARRAYS)
        return name if suffixes <= taken else None

    def _missing(self) -> str:
        """The name that waits for an array, if one does."""
        self.workspace.document.finish_check()
        name = undefined_name(self.workspace.document)
        return "" if is_weight(name) else name

    def _choose(self, name: str | None = None) -> None:
        name = self._missing() if name is None else name
        if path := choose_file(self.window, f"Import {name or 'data'}", _FILES):
            self.importer.read_files([path], name)

    def _paste(self, name: str | None = None) -> None:
        self.importer.read_text(QGuiApplication.clipboard().text(), self._missing() if name is None else name)

    def _imported(self, name: str, sentence: str) -> None:
        if name:
            self.window.editor.data.choose(name)
        self.window.show_success(sentence)
