"""What happens to an exception that nothing expected: it is logged and shown, and the work is put in a safe place."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable
from types import TracebackType

from gui.background.failures import result_or_error
from gui.error_log import ErrorLog

logger = logging.getLogger(__name__)


class ErrorHandler:
    """An instance serves as ``sys.excepthook``. An error that comes back on every frame is only shown again."""

    def __init__(self, log: ErrorLog, show: Callable[[str], object], keep_work: Callable[[], object]) -> None:
        self._log, self._show, self._keep_work = log, show, keep_work
        self._places: set[str] = set()

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        place = kind.__name__ + "".join(traceback.format_tb(trace))
        if place not in self._places:
            self._places.add(place)
            logger.error("An exception was not caught", exc_info=(kind, error, trace))
            sys.__excepthook__(kind, error, trace)
            result_or_error(self._keep_work, "Keeping the work")  # the error may lie in the very state that is saved
        message = f"Something went wrong inside Convexscope ({kind.__name__}: {error}). Your work is still here."
        if self._log.working:
            message += f" The details are in {self._log.file}"
        self._show(message)


def log_thread_error(failure: threading.ExceptHookArgs) -> None:
    """Serves as ``threading.excepthook``. Only the window's thread may show anything."""
    logger.error("An exception ended a thread", exc_info=failure.exc_value)
    threading.__excepthook__(failure)
