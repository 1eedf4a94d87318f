"""The file that the loggers of the window and the solvers write to."""

import logging
import sys
import traceback
from collections import deque
from pathlib import Path

from gui.background.failures import add_log_handler
from gui.state.preferences import own_folder
from solvers.version import VERSION

_MOST_BYTES = 1_000_000  # a larger file becomes errors.old.log, in place of the one before it
_MOST_CHARACTERS = 50_000  # of one record, whose message may quote a user's data
_REMEMBERED = 200  # different records; far more than one fault gives rise to


def log_file() -> Path:
    return own_folder() / "errors.log"


def start_log() -> "ErrorLog":
    log = ErrorLog(log_file())
    add_log_handler(log)
    return log


class ErrorLog(logging.Handler):
    """Writes each record once, however often it comes: a fault may come back in every frame.

    The file is open only for a moment, since all windows share it. A record that it can't take goes to the console,
    and ``working`` is then False.
    """

    def __init__(self, file: Path) -> None:
        super().__init__()
        self.file = file
        self.working = True
        self._seen: deque[int] = deque(maxlen=_REMEMBERED)
        heading = f"%(asctime)s  Convexscope {VERSION} on {sys.platform}  %(levelname)s in %(name)s"
        self.setFormatter(logging.Formatter(f"{heading}\n%(message)s", "%Y-%m-%d %H:%M:%S"))

    def emit(self, record: logging.LogRecord) -> None:
        identity = _identity(record)
        if identity in self._seen:
            return
        self._seen.append(identity)
        text = self.format(record)[:_MOST_CHARACTERS] + "\n\n"
        try:
            self._append(text)
            self.working = True
        except OSError as error:
            self.working = False
            if sys.stderr:
                sys.stderr.write(f"The log can't be written ({error}).\n{text}")

    def _append(self, text: str) -> None:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        if self.file.exists() and self.file.stat().st_size > _MOST_BYTES:
            self.file.replace(self.file.with_suffix(".old.log"))
        with self.file.open("a", encoding="utf-8", errors="replace") as file:
            file.write(text)


def _identity(record: logging.LogRecord) -> int:
    """An exception is known by its type and its place, since its text may hold a number that changes."""
    kind, _, trace = record.exc_info or (None, None, None)
    return hash((record.name, record.getMessage(), kind, *traceback.format_tb(trace)))
