"""Garbage collection on the window's thread alone.

Python collects on whichever thread happens to allocate, and a Qt object destroyed on a worker crashes the program.
"""

import gc
from functools import cache
from itertools import count

from PySide6.QtCore import QCoreApplication, QTimer

_OLDER_EVERY = 10  # collections of one generation for each of the next
_INTERVAL_MS = 250  # often enough that each collection is short
_collections = count(1)


@cache
def collect_on_this_thread() -> None:
    """Turn automatic collection off for good, and collect from a timer instead."""
    gc.disable()
    timer = QTimer(QCoreApplication.instance())
    timer.timeout.connect(_collect)
    timer.start(_INTERVAL_MS)


def _collect() -> None:
    """Only the first of Python's counts and thresholds means the same in every version.

    With 3.14's incremental collector the third threshold is 0, which would ask for a full collection every time.
    """
    if gc.get_count()[0] <= gc.get_threshold()[0]:
        return
    number = next(_collections)
    if number % _OLDER_EVERY**2 == 0:
        gc.collect(2)
    elif number % _OLDER_EVERY == 0:
        gc.collect(1)
    else:
        gc.collect(0)
