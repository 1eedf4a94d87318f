"""Where the log of errors is."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from gui.widgets import WrappedLabel, describe, label, stack
from solvers.formats.common.text import readable

_PURPOSE = "When something goes wrong inside Convexscope, the details go to this file. Attach it to a report of a bug."
_WIDTH = 560  # room for a usual path


class LogDialog(QDialog):
    def __init__(self, file: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Log of errors")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._folder = file.parent
        self.path = QLineEdit(readable(str(file)), readOnly=True)
        describe(self.path, "Path of the log")
        self.status = WrappedLabel("muted")
        self.status.setText(_status(file))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy_button = buttons.addButton("&Copy the path", QDialogButtonBox.ButtonRole.ActionRole)
        self.open_button = buttons.addButton("&Open the folder", QDialogButtonBox.ButtonRole.ActionRole)
        describe(self.copy_button, "Copy the path", "Put the log's path on the clipboard")
        describe(self.open_button, "Open the folder", "Show the log's folder in the file manager")
        self.copy_button.clicked.connect(self._copy)
        self.open_button.clicked.connect(self._open_folder)
        buttons.rejected.connect(self.reject)
        self.setLayout(stack(label(_PURPOSE, wrap=True), self.path, self.status, buttons, margins=(14, 14, 14, 14)))
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.path.text())
        self.status.setText("Copied the path.")

    def _open_folder(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._folder))):
            self.status.setText("The folder could not be opened. Copy the path instead.")


def _status(file: Path) -> str:
    """Makes the file if it is missing, which shows whether it can be written, and gives the user something to find."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("ab") as opened:
            size = opened.tell()
    except OSError as error:
        return f"It can't be written ({error.strerror}), so errors go to the console, if there is one."
    return "The newest entry is at its end." if size else "Nothing has been logged."
