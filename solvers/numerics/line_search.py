"""Choosing how far to go along a direction."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Vector

_SHORTEST = 1e-20


class Search(NamedTuple):
    """The accepted ``step``, which is 0 if none was, after ``backtracks`` rejected trials from ``first_step`` down."""

    step: float
    backtracks: int = 0
    first_step: float = 1.0


def backtrack(acceptable: Callable[[float], bool], beta: float, first: float = 1.0) -> Search:
    """The first of first, β·first, β²·first, … that is acceptable."""
    step, backtracks = first, 0
    while not acceptable(step):
        step, backtracks = beta * step, backtracks + 1
        if not step > _SHORTEST:
            return Search(0.0, backtracks, first)
    return Search(step, backtracks, first)


def armijo(change: Callable[[float], float], slope: float, alpha: float, beta: float) -> Search:
    """Backtrack until the function's change is at least the share α of the decrease that its slope promises."""
    return backtrack(lambda step: change(step) <= alpha * step * slope, beta)


def change_along(value: Callable[[Vector], float], x: Vector, dx: Vector) -> Callable[[float], float]:
    """step → value(x + step·dx) − value(x), less the round-off that would otherwise reject every step near the end."""
    here = value(x)
    noise = 8 * np.finfo(float).eps * abs(here)
    return lambda step: value(x + step * dx) - here - noise
