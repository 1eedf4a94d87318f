"""The primal-dual interior-point method. Boyd and Vandenberghe (2004), algorithm 11.2.

From a start with g(x) < 0 the slacks stay at s = −g(x), as in the book. From any other start they are variables
of their own, and g(x) + s is one more residual for Newton's method to remove. The linear algebra and the safeguards
are in ``parts/primal_dual.py``.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.centring import barrier_merit
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.primal_dual import PrimalDualSystem
from solvers.numerics.arrays import norm
from solvers.numerics.line_search import backtrack
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point, classical_if
from solvers.runs.settings import ScaledSettings, iteration_limit, setting, shrink_factor


def primal_dual(program: Program, start: Point, settings: IpmSettings) -> Iterator[Point]:
    """γ and τ are the book's μ and α."""
    system, m = PrimalDualSystem(program, start), program.cone.degree
    point = system.first_point
    while True:
        r_pri, r_dual = program.residuals(point.x, point.s, point.y)
        eta = point.s.dot(point.lam)  # the surrogate gap −g(x)ᵀλ
        done = max(norm(r_pri), norm(r_dual)) <= settings.epsilon_feas and eta <= settings.epsilon
        yield Point(point.x, point.s, point.lam, point.nu, point.info, classical_if(done))
        # 1. Determine t. Two safeguards aim at a larger gap if x may jam; on an LP or QP they change nothing.
        gamma, eta = system.eased(settings.gamma), system.gap_to_reduce(eta, point, r_pri, r_dual)
        t = gamma * m / eta if m else np.inf
        # 2. Compute the primal-dual search direction: Newton's step on r_t = (r_dual, r_cent, r_pri) = 0.
        direction = system.search_direction(point, t, r_pri, r_dual)
        # 3. Line search and update: keep λ > 0, then shrink until g(x⁺) < 0 and ‖r_t⁺‖ ≤ (1 − τ·step)‖r_t‖.
        first = 0.99 * min(1.0, program.cone.dual.longest_step(point.lam, direction.lam))
        search = backtrack(lambda step: system.residual_falls(step, 1 - settings.tau * step), settings.beta, first)
        point = system.accept(search)  # point + step·direction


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


METHOD = Method(
    "ipm",
    "Primal-dual interior point",
    primal_dual,
    IpmSettings,
    refusal=refusals.unless_symmetric,
    reports={"t": "t", **SEARCH_REPORTS},
    rule=lambda program, settings: (
        r"t = \gamma m / \hat\eta = <t>",
        r"Dr_t\,(\Delta x, \Delta\lambda, \Delta\nu) = -(r_{\mathrm{dual}}, r_{\mathrm{cent}}, r_{\mathrm{pri}})",
        r"(x, \lambda, \nu) \leftarrow (x, \lambda, \nu) + <step>\,(\Delta x, \Delta\lambda, \Delta\nu)",
    ),
    merit=barrier_merit,
    merit_name="f + φ/t",
)
