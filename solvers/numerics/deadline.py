"""A time limit that reaches inside a step, since one step may take several factorizations."""

import math
from contextvars import ContextVar
from time import perf_counter

DEADLINE = ContextVar("deadline", default=math.inf)  # on the clock of perf_counter


class OutOfTime(Exception):
    """The deadline has passed."""


def check_deadline() -> None:
    if perf_counter() > DEADLINE.get():
        raise OutOfTime
