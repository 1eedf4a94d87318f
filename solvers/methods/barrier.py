"""The barrier method. Boyd and Vandenberghe (2004), algorithm 11.1, with algorithm 10.1 for the centring step.

There is one point for each Newton step. The linear algebra and the safeguards are in ``parts/centring.py``.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from solvers.methods.parts import refusals
from solvers.methods.parts.centring import Centring, barrier_merit
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.phase_one import phase_one
from solvers.numerics.arrays import Vector
from solvers.numerics.line_search import armijo
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import ScaledSettings, armijo_share, iteration_limit, setting, shrink_factor


def central_path(centring: Centring, x: Vector, t: float, settings: BarrierSettings) -> Iterator[Point]:
    """Given a strictly feasible x and t > 0."""
    m = centring.program.cone.barrier_degree
    while True:
        # 1. Centring step: minimize t·f + φ subject to Ax = b by Newton's method, starting at x.
        while True:
            dx, squared_decrement = centring.newton_step(x, t)
            if squared_decrement / 2 <= settings.centring_tol:
                break
            yield from centring.point_unless_yielded()
            search = armijo(centring.change_along_step(), -squared_decrement, settings.alpha, settings.beta)
            step = centring.accept(search)
            x = x + step * dx
        # 2. Update: x is now x*(t).  3. Stopping criterion: m/t < ε. It is only marked; the driver ends the run.
        yield centring.centre(classical_stop=m / t < settings.epsilon)
        # 4. Increase t.
        t = settings.mu * t


def barrier(program: Program, start: Point, settings: BarrierSettings) -> Iterator[Point]:
    """Phase I follows a central path of its own to a strictly feasible x, if the start is not one (section 11.4)."""
    x = yield from phase_one(program, start, partial(central_path, settings=settings))
    # A run that continues another keeps its t, unless that was still in phase I.
    t = settings.t0 if "sigma" in start.info else start.info.get("t", settings.t0)
    yield from central_path(Centring(program, x, start), x, t, settings)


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


METHOD = Method(
    "barrier",
    "Logarithmic barrier",
    barrier,
    BarrierSettings,
    refusal=refusals.unless_convex_and_small_enough,
    reports={"t": "t", **SEARCH_REPORTS, "decrement": "Newton decrement", "sigma": "phase I σ"},
    rule=lambda program, settings: (
        r"(t\nabla^2 f + \nabla^2\phi)\,\Delta x + A^T w = -(t\nabla f + \nabla\phi),\quad t = <t>",
        r"x \leftarrow x + <step>\,\Delta x,\quad \lambda_i = -1/(t\,g_i(x))",
        r"\text{at a centre: } t \leftarrow <mu>\,t",
    ),
    merit=barrier_merit,
    merit_name="f + φ/t",
)
