"""Following the central path with Newton's method. Boyd and Vandenberghe (2004), algorithms 10.1 and 11.1."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Vector
from solvers.numerics.line_search import armijo, change_along
from solvers.numerics.weights import NesterovTodd
from solvers.problems.program import Program
from solvers.runs.method import Stuck
from solvers.runs.point import Mark, Point
from solvers.runs.settings import ScaledSettings, armijo_share, iteration_limit, setting, shrink_factor

# On an unbounded feasible set, φ can fall for ever and there is no centre. Adding ½·pull·‖x − x₀‖² to it gives
# one. The pull is too faint to show in other iterates, and it fades like φ as t grows. In phase I, where φ can
# outweigh σ and lead x far astray, it grows with each step of a centring beyond _PATIENCE.
_PULL, _PATIENCE = 1e-10, 25


@dataclass(frozen=True, kw_only=True)
class BarrierSettings(ScaledSettings):
    t0: float = setting(1.0, "t₀", "The first weight of the objective against the barrier.")
    mu: float = setting(10.0, "μ", "What t is multiplied by at each centre.", low=1.0)
    alpha: float = armijo_share(0.4, advanced=True)
    beta: float = shrink_factor(0.5, advanced=True)
    epsilon: float = setting(1e-8, "ε", "The classical rule stops at a centre with m/t below this.", advanced=True)
    centring_tol: float = setting(
        1e-6, "centring tol", "A centring ends when half the squared Newton decrement is below this.", advanced=True
    )
    max_iter: int = iteration_limit(2000)


def central_path(
    program: Program, x: Vector, t: float, settings: BarrierSettings, searching: bool = False
) -> Iterator[Point]:
    """From a strictly feasible x: minimize t·f + φ subject to Ax = b, multiply t by μ, and again.

    ``searching`` says that this is phase I, whose last variable is its objective σ.
    """
    cone, p, anchor, kkt = program.cone, program.p, x, None
    s, nu = -program.g(x), np.zeros(p)
    info: dict[str, float] | None = {}
    pull, steps = _PULL, 0

    def centring_objective(z: Vector) -> float:
        return t * program.f.value(z) + cone.barrier(-program.g(z)) + pull / 2 * (z - anchor).dot(z - anchor)

    while True:
        lam = cone.barrier_dual(s) / t
        r_pri, r_dual = program.residuals(x, s, np.concatenate([nu, lam]))
        W = NesterovTodd(cone, s, lam)  # on the central path's λ, W² is t times the inverse Hessian of φ
        kkt = program.kkt(x, lam, kkt)
        kkt.factor(W.squared, shift=pull / t)
        dx, dy = kkt.solve(-r_dual - pull / t * (x - anchor), -r_pri)
        nu, ds = nu + dy[:p], W.slack_step(0.0, dy[p:], lambda: -r_pri - program.jacobian(x) @ dx)  # noqa: B023
        curvature = t * dx.dot(program.hessian(x, lam) @ dx) + pull * dx.dot(dx)
        squared_decrement = max(curvature - t * ds.dot(dy[p:]), 0.0)

        centred = squared_decrement / 2 <= settings.centring_tol
        marks = Mark.CENTRE + Mark.CLASSICAL * (cone.barrier_degree / t < settings.epsilon) if centred else 0
        if centred:  # the Newton step's own estimate of λ is the same to many digits, and has no round-off from 1/s
            lam = lam + dy[p:]
        if centred or info is not None:  # leaving a centre, x is still the point already yielded
            yield Point(x, s, lam, nu, {**(info or {}), "t": t, "decrement": squared_decrement**0.5}, marks)
        if centred:
            if t > 1e30:
                raise Stuck("t has grown past all use: round-off is in the way of this tolerance.")
            t, info, steps = settings.mu * t, None, 0
            continue

        if program.conic:
            change = _conic_change(program, s, ds, curvature, squared_decrement)
        else:
            change = change_along(centring_objective, x, dx)
        search = armijo(change, -squared_decrement, settings.alpha, settings.beta)
        if not search.step:
            raise Stuck("Centring found no step that lowers t·f + φ: round-off is in the way of this tolerance.")
        x, s, info = x + search.step * dx, s + search.step * ds, search._asdict()
        steps += 1
        if searching and steps > _PATIENCE and t * x[-1] < 2 * cone.barrier_degree:
            pull = min(1.0, 4 * pull)
        s[: len(program.curved)] = [-row.value(x) for row in program.curved]


def _conic_change(
    program: Program, s: Vector, ds: Vector, curvature: float, descent: float
) -> Callable[[float], float]:
    """The change in t·f + φ, as its slope plus what bends it: for a large t, two values would differ by noise."""
    cone = program.cone
    here, slope = cone.barrier(s), -cone.barrier_dual(s).dot(ds)
    noise = 1e-7 if descent < 1e-3 else 0.0
    return lambda step: (
        -step * descent + step**2 / 2 * curvature + cone.barrier(s + step * ds) - here - step * slope - noise
    )


def barrier_merit(program: Program, before: Point, after: Point) -> Callable[[Vector], float]:
    """f + φ/t, whose minimizer is the point of the central path that the step aimed at. In phase I, φ of g − σ."""
    t, lift = after.info.get("t", np.inf), after.info.get("sigma", 0.0) * program.cone.unit
    weight = 0.0 if "sigma" in after.info else 1.0
    return lambda x: weight * program.f.value(x) + program.cone.barrier(lift - program.g(x)) / t
