"""Asking where a file should go."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gui.state.preferences import preferences
from solvers.formats.common.atomic_write import check_writable


def last_folder() -> Path:
    return Path(str(preferences().value("folder", "")))


def remember_folder(path: Path) -> None:
    preferences().setValue("folder", str(path.absolute().parent))


def file_stem(name: str) -> str:
    return "".join(letter if letter.isalnum() else "-" for letter in name[:80]).strip("-") or "convexscope"


def _may_replace(parent: QWidget, title: str, path: Path) -> bool:
    answer = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Warning, title, f"{path.name} exists already. Replace it?", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setStandardButtons(answer.Yes | answer.No)
    box.setDefaultButton(answer.No)
    replace = box.exec() == answer.Yes
    box.deleteLater()
    return replace


def choose_target(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """``kinds`` are titles by suffix. A suffix that is typed wins over the kind that is picked."""
    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    first = next(iter(kinds))
    suggested = last_folder() / (stem + first if len(kinds) == 1 else stem)
    name, picked = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in kinds:
        path = Path(name + filters.get(picked, first))
        check_writable(path)
        if path.exists() and not _may_replace(parent, title, path):  # the dialog has not asked about this one
            return None
    check_writable(path)
    remember_folder(path)
    return path
