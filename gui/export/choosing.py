"""Asking where a file should go."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from gui.state.preferences import preferences
from solvers.errors import InputError
from solvers.formats.atomic import check_writable


def last_folder() -> Path:
    return Path(str(preferences().value("folder", "")))


def remember_folder(path: Path) -> None:
    preferences().setValue("folder", str(path.absolute().parent))


def file_stem(name: str) -> str:
    return "".join(letter if letter.isalnum() else "-" for letter in name[:80]).strip("-") or "convexscope"


def choose_target(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """``kinds`` are titles by suffix. A suffix that is typed wins over the kind that is picked."""
    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    first = next(iter(kinds))
    suggested = last_folder() / (stem + first * (len(kinds) == 1))
    name, picked = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in kinds:
        path = Path(name + filters.get(picked, first))
        check_writable(path)
        if path.exists():  # the dialog has not asked about this one
            raise InputError("exists already; choose it by its full name to replace it", source=str(path))
    check_writable(path)
    remember_folder(path)
    return path
