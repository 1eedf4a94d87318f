"""The primal-dual interior-point method. Boyd and Vandenberghe (2004), section 11.7.

From a start with g(x) < 0 the slacks stay at s = −g(x), as in the book. From any other start they are variables
of their own, and g(x) + s is one more residual for Newton's method to remove.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import takes
from solvers.methods.parts.centring import barrier_merit
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.starts import continued, least_squares_start, pushed_inside
from solvers.numerics.arrays import Vector, norm, zeros
from solvers.numerics.kkt import KKT, EqualityKKT
from solvers.numerics.line_search import backtrack
from solvers.numerics.weights import NesterovTodd
from solvers.problems.program import Program
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Mark, Point
from solvers.runs.settings import ScaledSettings, iteration_limit, setting, shrink_factor


@dataclass(frozen=True, kw_only=True)
class IpmSettings(ScaledSettings):
    gamma: float = setting(10.0, "γ", "Each step aims at a gap this many times smaller than the present one.", low=1.0)
    beta: float = shrink_factor(0.5)
    tau: float = setting(
        0.01, "τ", "The share of the promised fall in the residual that a step must achieve.", high=1.0
    )
    epsilon: float = setting(1e-8, "ε", "The classical rule's bound on the surrogate gap.", advanced=True)
    epsilon_feas: float = setting(1e-8, "ε feas", "The classical rule's bound on both residuals.", advanced=True)
    max_iter: int = iteration_limit(500)


def primal_dual(program: Program, start: Point, settings: IpmSettings) -> Iterator[Point]:
    cone, p = program.cone, program.p
    kkt = program.kkt(start.x, np.ones(program.m))
    start = _first_point(program, start, kkt)
    x, s, y, info = start.x, start.s, start.y, start.info
    # Rounding would swamp a tiny −g(x), so slacks follow their own step unless their row is curved.
    tied = len(program.curved) if np.array_equal(s, -program.g(x)) else 0

    def trial(step: float) -> tuple[Vector, Vector, Vector]:
        new_x, new_s = x + step * dx, s + step * ds
        new_s[:tied] = [-row.value(new_x) for row in program.curved[:tied]]
        return new_x, new_s, y + step * dy

    def residual(x: Vector, s: Vector, y: Vector) -> float:
        if not (cone.margin(s) > 0 and program.defined_at(x)):
            return np.inf
        return norm(np.concatenate([*program.residuals(x, s, y), W.product(s, y[p:]) - cone.unit / t]))

    def lowers_residual(step: float) -> bool:
        return residual(*trial(step)) <= (1 - settings.tau * step) * size + noise

    while True:
        r_pri, r_dual = program.residuals(x, s, y)
        gap = s.dot(y[p:])
        done = max(norm(r_pri), norm(r_dual)) <= settings.epsilon_feas and gap <= settings.epsilon
        yield Point(x, s, y[p:], y[:p], info, Mark.CLASSICAL * done)

        t = _gamma(program, settings, info.get("step", 1.0)) * cone.degree / gap if cone.degree else np.inf
        W = NesterovTodd(cone, s, y[p:])
        r_cent = W.product(s, y[p:]) - cone.unit / t
        ds = W.slack_for(-r_cent)
        kkt = program.kkt(x, y[p:], kkt)
        # A smooth function's Hessian may vanish at a point, as that of x⁴ does.
        kkt.factor(W.squared, shift=0.0 if program.conic else 1e-6 * norm(r_dual) / (1 + norm(x)))
        dx, dy = kkt.solve(-r_dual, -r_pri - np.concatenate([np.zeros(p), ds]))
        ds = W.slack_step(ds, dy[p:], lambda: -r_pri - program.jacobian(x) @ dx)  # noqa: B023

        size, noise = norm(np.concatenate([r_pri, r_dual, r_cent])), 1e-15 * (norm(x) + norm(y) + norm(s))
        search = backtrack(lowers_residual, settings.beta, 0.99 * min(1.0, cone.longest_step(y[p:], dy[p:])))
        if not search.step:
            raise Stuck("The line search found no step that lowers the residual.")
        x, s, y = trial(search.step)
        info = {**search._asdict(), "t": t}
        if search.step < 0.05:  # wedged against a curved boundary: free slacks let x cut the corner
            tied = 0


def _gamma(program: Program, settings: IpmSettings, last_step: float) -> float:
    """γ, eased after a short step in a second-order cone: there a still smaller gap would wedge the point for good."""
    if program.cone.round.count and last_step < 0.5:
        return min(settings.gamma, max(0.1, 5 * last_step))
    return settings.gamma


def _first_point(program: Program, start: Point, kkt: KKT) -> Point:
    """The user's point if g < 0 there, else G⁺(h − 1) if g < 0 there, else a start with free slacks."""
    cone = program.cone
    if continued(program, start):
        return start
    x = start.x if cone.margin(-program.g(start.x)) > 0 else _a_unit_inside(program)
    s = -program.g(x)
    if cone.margin(s) > 0 and program.defined_at(x):
        return Point(x, s, cone.inverse(s), np.zeros(program.p))
    if program.conic:
        return least_squares_start(program, kkt)
    return Point(start.x, *pushed_inside(cone, -program.g(start.x), cone.unit), np.zeros(program.p))


def _a_unit_inside(program: Program) -> Vector:
    """G⁺(h − 1), where the floor under the system's diagonal picks the solution of least norm."""
    kkt = EqualityKKT(zeros(program.n, program.n), program.G, softness=1.0)
    return kkt.solve(np.zeros(program.n), program.h - program.cone.unit[len(program.curved) :])[0]


METHOD = Method(
    "ipm",
    "Primal-dual interior point",
    primal_dual,
    IpmSettings,
    refusal=takes.convex,
    reports={"t": "t", **SEARCH_REPORTS},
    rule=lambda program, settings: (
        r"t = \gamma m / \hat\eta = <t>",
        r"Dr_t\,(\Delta x, \Delta\lambda, \Delta\nu) = -(r_{\mathrm{dual}}, r_{\mathrm{cent}}, r_{\mathrm{pri}})",
        r"(x, \lambda, \nu) \leftarrow (x, \lambda, \nu) + <step>\,(\Delta x, \Delta\lambda, \Delta\nu)",
    ),
    merit=barrier_merit,
    merit_name="f + φ/t",
)
