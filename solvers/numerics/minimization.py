"""Inner loops for an unconstrained function with a gradient: Newton's method and L-BFGS."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from solvers.numerics.arrays import Vector, norm
from solvers.numerics.line_search import Search, armijo

_ARMIJO = 1e-4


class Evaluated(Protocol):
    """A function at one x."""

    x: Vector
    gradient: Vector

    def newton_direction(self) -> Vector: ...

    def change_along(self, dx: Vector) -> Callable[[float], float]: ...


At = TypeVar("At", bound=Evaluated)


def newton_steps(evaluate: Callable[[Vector], At], here: At) -> Iterator[tuple[At, Search]]:
    """Newton's method with halving. It ends when no step helps."""
    while True:
        dx = here.newton_direction()
        slope = here.gradient.dot(dx)
        if not slope < 0 or not (search := armijo(here.change_along(dx), slope, _ARMIJO, 0.5)).step:
            return
        here = evaluate(here.x + search.step * dx)
        yield here, search


def lbfgs_steps(evaluate: Callable[[Vector], At], here: At, memory: int) -> Iterator[tuple[At, Search]]:
    """Limited-memory BFGS with halving (Nocedal, 1980). It ends when no step helps."""
    pairs: deque[tuple[Vector, Vector, float]] = deque(maxlen=memory)
    scale = 1 / max(1.0, norm(here.gradient))
    while True:
        dx = -_inverse_hessian_times(here.gradient, pairs, scale)
        slope = here.gradient.dot(dx)
        if not slope < 0 or not (search := armijo(here.change_along(dx), slope, _ARMIJO, 0.5)).step:
            return
        there = evaluate(here.x + search.step * dx)
        s, y = there.x - here.x, there.gradient - here.gradient
        if s.dot(y) > 1e-10 * norm(s) * norm(y) + 1e-12 * abs(s.dot(here.gradient)):
            pairs.append((s, y, 1 / s.dot(y)))
            scale = s.dot(y) / y.dot(y)
        else:  # no curvature was met, so go further next time
            scale *= 4
        here = there
        yield here, search


def _inverse_hessian_times(v: Vector, pairs: deque[tuple[Vector, Vector, float]], scale: float) -> Vector:
    """The two-loop recursion."""
    shares = []
    for s, y, weight in reversed(pairs):
        shares.append(weight * s.dot(v))
        v = v - shares[-1] * y
    v = scale * v
    for (s, y, weight), share in zip(pairs, reversed(shares), strict=True):
        v += (share - weight * y.dot(v)) * s
    return v
