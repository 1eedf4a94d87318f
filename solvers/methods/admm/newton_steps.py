"""ADMM's step in x when f is not quadratic: Newton's method, from the last x."""

from abc import abstractmethod
from collections.abc import Callable, Generator
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np

from solvers.methods.admm.ridge import shifted_solver
from solvers.methods.parts.domain import DomainBarrier
from solvers.numerics.arrays import Vector, norm
from solvers.numerics.cones.interface import FREE
from solvers.numerics.kkt import KKT
from solvers.numerics.minimization import FAINT_DAMPING, Evaluation, newton_steps
from solvers.problems.program import Program
from solvers.runs.point import Mark, Point

_MOST_STEPS = 50  # after that, new multipliers help more than more steps
_UNMOVED = 1e-14  # a step, beside x
_ACCURACY = 1e-6  # the share of its first size that the gradient must fall to


def minimize(
    subproblem: Callable[..., Evaluation], x: Vector, domain: DomainBarrier, last: Point
) -> Generator[Point, None, Vector]:
    """Yield the inner steps, each with the slacks and multipliers of the last iteration, and return the minimizer."""
    here = subproblem(domain.program, x=x)
    enough = _ACCURACY * norm(here.gradient)
    for there, search in islice(newton_steps(here), _MOST_STEPS):
        yield replace(last, x=np.concatenate([there.x, last.x[len(x) :]]), info=search._asdict(), marks=Mark.INNER)
        if domain.begin_if_jammed(x, (there.x - x) / search.step, search.step):
            return (yield from minimize(subproblem, x, domain, last))
        only_round_off = norm(there.x - x) <= _UNMOVED * norm(x)
        x = there.x
        if norm(there.gradient) <= enough or only_round_off:
            break
    return x


def fade(domain: DomainBarrier, progress: float) -> None:
    """The barrier's weight halves while it is above the ``progress`` per variable: ρ times ADMM's squared step."""
    if domain.weight > progress / domain.program.n:
        domain.set_weight(domain.weight / 2)


class _Subproblem(Evaluation):
    @abstractmethod
    def value(self, x: Vector) -> float: ...

    def change_along(self, dx: Vector) -> Callable[[float], float]:
        """A convex function's change lies between what the slopes at the two ends of the step predict.

        A difference of values that does not is round-off, and the mean of the two predictions takes its place.
        """
        here, slope = self.value(self.x), self.gradient.dot(dx)

        def change(step: float) -> float:
            x = self.x + step * dx
            difference, least = self.value(x) - here, step * slope
            if least <= difference < 0 or not np.isfinite(difference):
                return difference
            most = step * self.moved_to(x).gradient.dot(dx)
            return difference if least <= difference <= most else (least + most) / 2

        return change


class ProximalAt(_Subproblem):
    """f(x) + ½Σρ(x − centre)²."""

    def __init__(self, program: Program, centre: Vector, rho: Vector, x: Vector) -> None:
        self._program, self._f, self._centre, self._rho, self.x = program, program.f, centre, rho, x
        self.gradient = self._f.gradient(x) + rho * (x - centre)

    def value(self, x: Vector) -> float:
        return self._f.value(x) + float(self._rho.dot((x - self._centre) ** 2)) / 2

    def moved_to(self, x: Vector) -> Self:
        return type(self)(self._program, self._centre, self._rho, x)

    def newton_direction(self) -> Vector:
        return shifted_solver(self._f.hessian(self.x), self._rho)(-self.gradient)


class PenalizedAt(_Subproblem):
    """f(x) + ½Σρ(c(x) + offset)² over the constraints c. Of a curved one, only the positive part counts."""

    def __init__(self, program: Program, offset: Vector, rho: Vector, x: Vector) -> None:
        self._program, self._offset, self._rho, self.x = program, offset, rho, x
        self._curved = slice(program.p, program.p + len(program.curved))
        self._y = rho * self._excess(x)
        self.gradient = program.f.gradient(x) + program.adjoint(x, self._y)

    def _excess(self, x: Vector) -> Vector:
        excess = self._program.constraints(x) + self._offset
        excess[self._curved] = np.maximum(excess[self._curved], 0.0)
        return excess

    def value(self, x: Vector) -> float:
        if not self._program.defined_at(x):
            return np.inf
        return self._program.f.value(x) + float(self._rho.dot(self._excess(x) ** 2)) / 2

    def moved_to(self, x: Vector) -> Self:
        return type(self)(self._program, self._offset, self._rho, x)

    def newton_direction(self) -> Vector:
        """The Hessian may be singular, hence a shift that fades with the gradient."""
        program, p, dual_regularization = self._program, self._program.p, 1 / self._rho
        dual_regularization[self._curved] *= np.where(self._y[self._curved] > 0, 1.0, FREE)
        kkt = KKT(program.hessian(self.x, self._y[p:]), program.jacobian(self.x), program.cone)
        shift = FAINT_DAMPING * norm(self.gradient) / (1 + norm(self.x))
        kkt.factor(program.cone.diagonal_weights(dual_regularization[p:]), dual_regularization[:p], shift)
        return kkt.solve(-self.gradient, np.zeros(len(dual_regularization)))[0]
