"""Files that the user hands to the window, by dropping or choosing them."""

from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from gui.export.file_chooser import last_folder, remember_folder

ONE_MATRIX = (".csv", ".tsv", ".npy", ".mtx")  # such a file never holds a whole problem


def dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


def accept_as_copy(event: QDropEvent) -> None:
    """After a move, the file manager would delete the file."""
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()


def is_over(widget: QWidget, place: QPoint) -> bool:
    """Whether a place in the widget's window lies on the widget."""
    return widget.isVisible() and widget.rect().contains(widget.mapFrom(widget.window(), place))


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder()), kinds)
    if not name:
        return None
    remember_folder(Path(name))
    return Path(name)
