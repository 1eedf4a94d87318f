"""Telling an expected failure from a bug, and logging the bug. Helper processes use this too."""

import logging
from collections.abc import Callable
from typing import TypeVar

from solvers.errors import InputError
from solvers.formats.common.progress import Cancelled
from solvers.numerics.deadline import OutOfTime

T = TypeVar("T")

logger = logging.getLogger(__name__)

_EXPECTED = (InputError, Cancelled, OutOfTime)  # the input was refused, or the work was told to stop


def result_or_error(work: Callable[[], T], activity: str) -> T | Exception:
    """Any exception is returned. One that is not expected is also logged, as "<activity> failed"."""
    try:
        return work()
    except _EXPECTED as error:
        return error
    except Exception as error:
        logger.exception("%s failed", activity)
        return error


def error_text(error: Exception) -> str:
    return str(error) or type(error).__name__


def add_log_handler(handler: logging.Handler) -> None:
    """Give it the records of our own packages, but not those of a library or of a user's method."""
    for package in ("gui", "solvers"):
        package_logger = logging.getLogger(package)
        package_logger.addHandler(handler)
        package_logger.setLevel(logging.INFO)
        package_logger.propagate = False  # a library may give the root a handler, which would print every repeat
