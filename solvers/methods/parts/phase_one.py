"""Finding a strictly feasible point. Boyd and Vandenberghe (2004), section 11.4."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from solvers.methods.parts.centring import PROXIMAL_WEIGHT, Centring
from solvers.numerics.arrays import Matrix, Vector, beside, largest, norm, stack, zeros
from solvers.numerics.kkt import EqualityKKT
from solvers.numerics.line_search import Search, backtrack
from solvers.problems.program import Program, Quadratic, Smooth
from solvers.runs.method import Stuck
from solvers.runs.point import Mark, Point

_NO_ROOM = 1e-10  # an interior thinner than this counts as none
_LONG_CENTRING = 25  # Newton steps; the textbook's examples take under ten
_SOLVED, _EXACT = 1e-8, 1e-14  # residuals of Ax = b: one that Newton's steps will remove, and one that is round-off
_REAL_DISTANCE = 1e-4  # from a constraint, which round-off can't explain

PathFollower: TypeAlias = Callable[[Centring, Vector, float], Iterator[Point]]


def phase_one(program: Program, start: Point, central_path: PathFollower) -> Generator[Point, None, Vector]:
    """Minimize σ subject to g(x) ≤ σ and Ax = b, until σ < 0. Returns that x.

    If σ stays positive, the multipliers of the points yielded become a proof of infeasibility.
    """
    cone = program.cone
    x = _onto_equalities(program, start.x)
    if not _on_equalities(program, x):  # the least-squares residual is the proof that they conflict
        yield Point(x, np.zeros(cone.size), np.zeros(cone.size), _least_residual(program, x), marks=Mark.PHASE_ONE)
        raise Stuck("Phase I found no solution of the equalities inside the functions' domains.")
    if "sigma" not in start.info and cone.margin(-program.g(x)) > (0.0 if "t" in start.info else _NO_ROOM):
        return x
    sigma, t = _first_sigma_and_t(program, start, x)
    z = np.append(x, sigma)
    for point in central_path(_PhaseOneCentring(program, z), z, t):
        z, previous = point.x, z
        if z[-1] < (lowest := -max(1.0, previous[-1])):  # σ may be unbounded below, and the step then absurdly long
            z = previous + (z - previous) * (previous[-1] - lowest) / (previous[-1] - z[-1])
        x, sigma = z[:-1], z[-1]
        if sigma < 0 and cone.margin(-program.g(x)) > _NO_ROOM:
            return x
        marks = point.marks & Mark.CENTRE | Mark.PHASE_ONE
        yield Point(x, point.s, point.lam, point.nu, {**point.info, "sigma": sigma}, marks)
        if marks & Mark.CENTRE and cone.barrier_degree / point.info["t"] < _NO_ROOM:
            break
    raise Stuck(_why_no_start(program, x, sigma))


def _first_sigma_and_t(program: Program, start: Point, x: Vector) -> tuple[float, float]:
    """A margin of 1 and t = 1000 suit linear constraints that are violated by a little.

    Otherwise they would hold x against the boundary, along which Newton's method crawls, so both go by the violation.
    """
    if "sigma" in start.info:  # an earlier run got this far
        return start.info["sigma"], start.info["t"]
    violation = -program.cone.margin(-program.g(x))
    if program.cone.polyhedral and not program.curved and violation <= 1000:
        return violation + 1, 1000.0
    margin = max(violation, 1.0)
    return violation + margin, program.cone.barrier_degree / margin


def _why_no_start(program: Program, x: Vector, sigma: float) -> str:
    """A tiny violation does not make a point nearly feasible if the constraint is as flat there as eˣ ≤ 0."""
    curved = [(row.value(x), norm(row.gradient(x))) for row in program.curved]
    if sigma > 100 * _NO_ROOM:
        where = " inside the functions' domains" if program.domain_barrier else ""
        return f"Phase I can't bring σ below {sigma:.3g}: there seems to be no feasible point{where}."
    if any(value > _REAL_DISTANCE * slope for value, slope in curved):
        return "Phase I found no feasible point: the violation tends to 0, but only as x moves away without end."
    others = "ipm, mehrotra, admm, alm and ppa" if program.conic else "ipm, alm and ppa"
    return (
        "The problem is feasible, but has no strictly feasible point (no interior), and the barrier method needs one. "
        f"{others} can go on."
    )


class _PhaseOneCentring(Centring):
    """The phase I problem, over (x, σ). Of the objective it knows only the domain, whose barrier fades like φ."""

    def __init__(self, program: Program, z: Vector) -> None:
        super().__init__(_relaxed(program), z, None, _proximal_weights(program, z))
        self._original = program

    def newton_step(self, x: Vector, t: float) -> tuple[Vector, float]:
        if not isinstance(self._original.f, Quadratic):
            n = self._original.n
            barrier = self._original.domain_barrier or Quadratic(zeros(n, n), np.zeros(n))
            self.program = replace(self._stated, f=_Lifted(barrier, 1 / t, self._stated.quadratic.q))
        return super().newton_step(x, t)

    def accept(self, search: Search) -> float:
        """φ can outweigh σ and lead x far away, so the proximal term grows with each step of a long centring."""
        step = super().accept(search)
        sigma = self._x[-1] + step * self._dx[-1]
        long = self._original.conic and self._steps > _LONG_CENTRING
        if long and self._t * sigma < 2 * self.program.cone.barrier_degree:
            self._proximal_weight = np.minimum(1.0, 4 * self._proximal_weight)
        return step

    def centre(self, classical_stop: bool) -> Point:
        """The constraints are at least as far as x has come, though steep functions made them seem near at first."""
        if not self._original.conic:
            way = max(1.0, norm((self._x - self._anchor)[:-1]))
            self._proximal_weight = np.minimum(self._proximal_weight, 1 / way**2)
        return super().centre(classical_stop)

    def _allowed(self, x: Vector) -> bool:
        return self._original.defined_at(x[:-1])


def _proximal_weights(program: Program, z: Vector) -> float | Vector:
    """Smooth functions may overflow a short way off, so x is kept about as near as the constraints seem to be."""
    if program.conic and program.cone.polyhedral:
        return PROXIMAL_WEIGHT
    x, sigma = z[:-1], z[-1]
    violations = np.concatenate([np.zeros(program.p), program.cone.dual.project(program.g(x))])
    slope = norm(program.adjoint(x, violations))
    distance = violations.dot(violations) / slope if slope else 1.0
    weight = (PROXIMAL_WEIGHT if program.conic else 1.0) / max(1.0, distance) ** 2
    return np.append(np.full(len(x), weight), PROXIMAL_WEIGHT / max(1.0, sigma) ** 2)


def _on_equalities(program: Program, x: Vector) -> bool:
    return largest(program.A @ x - program.b) <= _SOLVED * (1 + largest(program.b)) + _EXACT * largest(x)


def _least_residual(program: Program, x: Vector) -> Vector:
    kkt = EqualityKKT(zeros(program.n, program.n), program.A, dual_regularization=1.0)
    return kkt.solve(np.zeros(program.n), program.b - program.A @ x)[1]


def _onto_equalities(program: Program, x: Vector) -> Vector:
    """The nearest solution of Ax = b. Where a domain is in the way, shorter steps that its curvature steers."""
    metric = zeros(program.n, program.n)
    for _ in range(3 if program.conic else 100):
        if not largest(program.A @ x - program.b) > _EXACT * (1 + largest(program.b)):
            break
        dx = EqualityKKT(metric, program.A, shift=1.0).solve(np.zeros(program.n), program.b - program.A @ x)[0]
        step = backtrack(lambda step: program.defined_at(x + 1.01 * step * dx), 0.5).step  # noqa: B023
        x = x + step * dx
        if step < 1:
            barrier = program.domain_barrier
            metric = barrier.hessian(x) if barrier else program.hessian(x, np.ones(program.m))
    return x


@dataclass(frozen=True)
class _Lifted:
    """weight·function(x) + linearᵀ(x, σ)."""

    function: Smooth
    weight: float
    linear: Vector

    def value(self, z: Vector) -> float:
        return self.weight * self.function.value(z[:-1]) + self.linear.dot(z)

    def gradient(self, z: Vector) -> Vector:
        return np.append(self.weight * self.function.gradient(z[:-1]), 0.0) + self.linear

    def hessian(self, z: Vector) -> Matrix:
        H = self.weight * self.function.hessian(z[:-1])
        return stack([beside([H, zeros(len(z) - 1, 1)]), zeros(1, len(z))])


def _relaxed(program: Program) -> Program:
    """minimize σ subject to Ax = b and g(x) ≤ σ."""
    n, curved = program.n, len(program.curved)
    sigma = np.append(np.zeros(n), 1.0)
    return Program(
        Quadratic(zeros(n + 1, n + 1), sigma),
        beside([program.A, zeros(program.p, 1)]),
        program.b,
        beside([program.G, -program.cone.unit[curved:, None]]),
        program.h,
        program.cone,
        tuple(_Lifted(row, 1.0, -sigma) for row in program.curved),
    )
