"""The two questions that are asked before work could be lost."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Answer = QMessageBox.StandardButton


def ask_to_save(parent: QWidget, name: str) -> Answer:
    box = QMessageBox(QMessageBox.Icon.Question, "Convexscope", f"Save your work on “{name}”?", parent=parent)
    box.setInformativeText("A project keeps the problem, the settings, the runs and the view.")
    box.setStandardButtons(Answer.Save | Answer.Discard | Answer.Cancel)
    box.button(Answer.Discard).setText("&Don’t save")
    return _ask(box)


def ask_to_replace(parent: QWidget, name: str) -> Answer:
    """Save stands for saving under another name, and Yes for replacing the file."""
    text = f"“{name}” has changed since this window opened or saved it."
    box = QMessageBox(QMessageBox.Icon.Warning, "Convexscope", text, parent=parent)
    box.setInformativeText("Another window may have saved its work there. Replacing the file would lose that work.")
    box.setStandardButtons(Answer.Save | Answer.Yes | Answer.Cancel)
    box.button(Answer.Save).setText("Save &as…")
    box.button(Answer.Yes).setText("&Replace it")
    return _ask(box)


def _ask(box: QMessageBox) -> Answer:
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(Answer.Save)
    box.setEscapeButton(Answer.Cancel)
    answer = Answer(box.exec())
    box.deleteLater()
    return answer
