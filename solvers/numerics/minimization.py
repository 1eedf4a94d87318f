"""Inner loops for an unconstrained convex function: Newton's method and L-BFGS."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from typing import Self, TypeVar

from solvers.numerics.arrays import Vector, norm
from solvers.numerics.line_search import Search, armijo

FAINT_DAMPING = 1e-8  # times ‖∇‖/‖x‖ on the diagonal: it gives a singular Hessian a step, and shows in no other
_ARMIJO = 1e-4  # the usual share of the promised decrease
_NO_CURVATURE, _NOISE = 1e-10, 1e-12  # of sᵀy, beside its factors' norms and beside the slope along s


class Evaluation(ABC):
    """A function at one x."""

    x: Vector
    gradient: Vector

    @abstractmethod
    def moved_to(self, x: Vector) -> Self: ...

    @abstractmethod
    def newton_direction(self) -> Vector: ...

    @abstractmethod
    def change_along(self, dx: Vector) -> Callable[[float], float]: ...

    def search(self, dx: Vector) -> Search:
        """Armijo's rule, with halving."""
        slope = self.gradient.dot(dx)
        return armijo(self.change_along(dx), slope, _ARMIJO, 0.5) if slope < 0 else Search(0.0)


At = TypeVar("At", bound=Evaluation)


def newton_steps(here: At) -> Iterator[tuple[At, Search]]:
    """It ends when no step helps."""
    while (search := here.search(dx := here.newton_direction())).step:
        here = here.moved_to(here.x + search.step * dx)
        yield here, search


def lbfgs_steps(here: At, memory: int) -> Iterator[tuple[At, Search]]:
    """Limited-memory BFGS (Nocedal, 1980). It ends when no step helps."""
    pairs: deque[tuple[Vector, Vector, float]] = deque(maxlen=memory)
    scale = 1 / max(1.0, norm(here.gradient))
    while (search := here.search(dx := -_inverse_hessian_times(here.gradient, pairs, scale))).step:
        there = here.moved_to(here.x + search.step * dx)
        s, y = there.x - here.x, there.gradient - here.gradient
        if s.dot(y) > _NO_CURVATURE * norm(s) * norm(y) + _NOISE * abs(s.dot(here.gradient)):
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
