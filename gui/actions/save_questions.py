"""The two questions that are asked before work could be lost."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Answer = QMessageBox.StandardButton


def ask_to_save(parent: QWidget, name: str) -> Answer:
    return _ask(
        parent,
        QMessageBox.Icon.Question,
        f"Save your work on “{name}”?",
        "A project keeps the problem, the settings, the runs and the view.",
        {Answer.Discard: "&Don’t save"},
    )


def ask_to_replace(parent: QWidget, name: str) -> Answer:
    """Save stands for saving under another name, and Yes for replacing the file."""
    return _ask(
        parent,
        QMessageBox.Icon.Warning,
        f"“{name}” has changed since this window opened or saved it.",
        "Another window may have saved its work there. Replacing the file would lose that work.",
        {Answer.Save: "Save &as…", Answer.Yes: "&Replace it"},
    )


def _ask(parent: QWidget, icon: QMessageBox.Icon, text: str, detail: str, labels: Mapping[Answer, str]) -> Answer:
    """The buttons are Save, Cancel and those that have ``labels``."""
    box = QMessageBox(icon, "Convexscope", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    buttons = Answer.Save | Answer.Cancel
    for button in labels:
        buttons |= button
    box.setStandardButtons(buttons)
    for button, label in labels.items():
        box.button(button).setText(label)
    box.setDefaultButton(Answer.Save)
    box.setEscapeButton(Answer.Cancel)
    answer = Answer(box.exec())
    box.deleteLater()
    return answer
