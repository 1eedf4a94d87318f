"""The plots of `convexscope solve --plot`, with no display. Qt is imported only once its absence can be explained."""

from collections.abc import Sequence

from solvers.errors import InputError
from solvers.runs.record import Record


def require_qt(purpose: str) -> None:
    try:
        import PySide6.QtSvg
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        raise InputError(
            f"{purpose} needs Qt, which can't be loaded ({error}). On Debian or Ubuntu, run: sudo apt-get install "
            "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0"
        ) from None


def plot_records(records: Sequence[Record], path: str) -> None:
    from PySide6.QtCore import QLoggingCategory
    from PySide6.QtGui import QGuiApplication

    if not QGuiApplication.instance():
        QLoggingCategory.setFilterRules("qt.qpa.fonts=false")  # the figure brings its own font
        QGuiApplication(["convexscope", "-platform", "offscreen"])

    from gui.export.figure import Style
    from gui.export.files import save_figure
    from gui.export.subject import compare

    save_figure(compare(records), Style(), path)
