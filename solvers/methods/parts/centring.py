"""Newton steps on t·f + φ for the barrier method, and the safeguards around them."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.methods.parts.domain import DomainBarrier
from solvers.numerics.arrays import EPSILON, Vector
from solvers.numerics.line_search import Search
from solvers.numerics.schur import System
from solvers.problems.program import Program
from solvers.runs.method import NoProgress
from solvers.runs.point import Mark, Point, classical_if

# On an unbounded feasible set, φ can fall for ever and there is no centre. The proximal term ½·weight·‖x − x₀‖² gives
# one. It is too small to show in other iterates, and it fades like φ as t grows.
PROXIMAL_WEIGHT = 1e-10
_NEAR_CENTRE = 1e-3  # a squared decrement below which the quadratic model is nearer the truth than φ's rounded values
_LARGEST_T = 1e40  # a gap of its inverse is far below what any tol can ask


class Centring:
    """The centring problem, at the x and t of the last ``newton_step``.

    It keeps the slacks s = −g(x) by their own steps, since rounding would swamp a tiny −g(x) that is worked out anew.
    """

    def __init__(
        self, program: Program, x: Vector, start: Point | None = None, proximal_weight: float | Vector = PROXIMAL_WEIGHT
    ) -> None:
        self.program = self._stated = program
        self._domain = DomainBarrier(program, start)
        self._x = self._anchor = x
        self._s, self._nu = -program.g(x), np.zeros(program.p)
        self._proximal_weight = proximal_weight
        self._kkt: System | None = None
        self._info: dict[str, float] = {}  # about the step that led to x
        self._steps = 0  # since the last centre
        self._yielded = False

    def newton_step(self, x: Vector, t: float) -> tuple[Vector, float]:
        """Δx from (t∇²f + ∇²φ)Δx + Aᵀw = −(t∇f + ∇φ) and AΔx = 0, and the squared Newton decrement.

        The system is divided by t, and has rows for the change in λ = −1/(t·g), which keeps it sparse.
        """
        if self._domain.weight:
            self._domain.set_weight(1 / t)
            self.program = self._domain.program
        program, p, s, weight = self.program, self.program.p, self._s, self._proximal_weight
        if x is not self._x:
            s[: len(program.curved)] = [-row.value(x) for row in program.curved]
        self._x, self._t, self._lam = x, t, program.cone.barrier_dual(s) / t
        r_pri, r_dual = program.residuals(x, s, np.concatenate([self._nu, self._lam]) if p else self._lam)
        W = program.cone.scaling(s, self._lam)  # with this λ, W² is t times the inverse Hessian of φ
        self._kkt = program.kkt(x, self._lam, self._kkt)
        self._kkt.factor(W.squared, shift=weight / t)
        dx, dy = self._kkt.solve(-r_dual - weight / t * (x - self._anchor), -r_pri)
        self._dx, self._dlam, self._nu = dx, dy[p:], self._nu + dy[:p]
        self._ds = W.slack_step(np.zeros(len(s)), dy[p:], lambda: (-r_pri - program.jacobian(x) @ dx)[p:])
        self._curvature = t * dx.dot(program.hessian(x, self._lam).dot(dx)) + dx.dot(weight * dx)
        self._squared_decrement = max(self._curvature - t * self._ds.dot(dy[p:]), 0.0)
        return dx, 0.0 if self._only_round_off() else self._squared_decrement

    def _only_round_off(self) -> bool:
        """Whether x is as well centred as it can be, given that smooth functions are evaluated at a rounded x."""
        if self.program.conic:
            return False
        x, count = self._x, len(self.program.curved)
        slopes = np.abs([row.gradient(x) for row in self.program.curved]).reshape(count, len(x))
        self._slack_errors = 4 * EPSILON * (slopes @ (1 + np.abs(x))) / self._s[:count]  # as shares of the slacks
        if self._squared_decrement <= min(0.1, self._slack_errors.dot(self._slack_errors)):
            return True
        return self._squared_decrement < 1 and bool((np.abs(self._dx) <= 4 * EPSILON * np.abs(x)).all())

    def change_along_step(self) -> Callable[[float], float]:
        """step → the change in t·f + φ from x to x + step·Δx."""
        if not self.program.conic:
            return self._smooth_change()
        cone, s, ds, descent, curvature = self.program.cone, self._s, self._ds, self._squared_decrement, self._curvature
        if descent < _NEAR_CENTRE:
            return lambda step: (step**2 / 2 - step) * descent if cone.contains(s + step * ds) else np.inf
        # The linear term plus the higher-order remainder: for a large t, two values would differ by round-off alone.
        here, slope = cone.barrier(s), -cone.barrier_dual(s).dot(ds)
        return lambda step: (
            -step * descent + step**2 / 2 * curvature + cone.barrier(s + step * ds) - here - step * slope
        )

    def accept(self, search: Search) -> float:
        """Take the line search's step in the slacks, and return its length."""
        if not search.step:
            raise NoProgress("Centring found no step that lowers t·f + φ.")
        self._s, self._info, self._yielded = self._s + search.step * self._ds, search._asdict(), False
        self._steps += 1
        self._domain.begin_if_jammed(self._x, self._dx, search.step)
        return search.step

    def point_unless_yielded(self) -> Iterator[Point]:
        """The point at x, unless it is the centre that was just yielded."""
        if not self._yielded:
            yield self._point(self._lam, Mark.NONE)

    def centre(self, classical_stop: bool) -> Point:
        """The Newton step's own estimate of λ is the same as −1/(t·g) to many digits, and has less round-off."""
        if self._t > _LARGEST_T:
            raise NoProgress("t has grown past all use.")
        point = self._point(self._lam + self._dlam, int(Mark.CENTRE) | classical_if(classical_stop))
        self._info, self._steps, self._yielded = {}, 0, True
        return point

    def _point(self, lam: Vector, marks: int) -> Point:
        info = {**self._info, "t": self._t, "decrement": self._squared_decrement**0.5, **self._domain.info}
        return Point(self._x, self._s, lam, self._nu, info, marks)

    def _smooth_change(self) -> Callable[[float], float]:
        """Less its round-off, which would hide the change for a large t."""
        program, x, dx, t, count = self.program, self._x, self._dx, self._t, len(self.program.curved)
        value, here, away = program.f.value(x), program.cone.barrier(self._s), x - self._anchor
        round_off = 16 * EPSILON * t * program.value_terms(x) + self._slack_errors.sum()

        def change(step: float) -> float:
            z, s = x + step * dx, self._s + step * self._ds
            if not self._allowed(z):
                return np.inf
            s[:count] = [-row.value(z) for row in program.curved]
            proximal = step * (away + step / 2 * dx).dot(self._proximal_weight * dx)
            return t * (program.f.value(z) - value) + program.cone.barrier(s) - here + proximal - round_off

        return change

    def _allowed(self, x: Vector) -> bool:
        return self.program.defined_at(x)


def barrier_merit(program: Program, before: Point, after: Point) -> Callable[[Vector], float]:
    """f + φ/t, whose minimizer is the point of the central path that the step aimed at. In phase I, φ of g − σ."""
    t, lift = after.info.get("t", np.inf), after.info.get("sigma", 0.0) * program.cone.unit
    weight = 0.0 if "sigma" in after.info else 1.0
    return lambda x: weight * program.f.value(x) + program.cone.barrier(lift - program.g(x)) / t
