"""What is remembered from one launch to the next, and where."""

from pathlib import Path

from PySide6.QtCore import QSettings


def preferences() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Convexscope", "Convexscope")


def own_folder() -> Path:
    """It holds the preferences, the log of errors and the copies of unsaved work."""
    return Path(preferences().fileName()).parent
