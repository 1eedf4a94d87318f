"""Mehrotra's predictor-corrector method (1992), on a homogeneous embedding (``parts/embedding.py``).

Any multiple of a solution of the embedding is one too, so each iterate is divided by its τ, which makes it a point
of the Program. If there is no optimum then τ → 0, and the points run off along the ray that proves it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals, residual_form
from solvers.methods.parts.correctors import LARGEST_SIGMA, corrector_count, with_correctors
from solvers.methods.parts.embedding import NewtonSystem, Target
from solvers.methods.parts.starts import continued, least_squares_start
from solvers.numerics.cones import ProductCone
from solvers.numerics.schur import kkt_system
from solvers.problems.program import Program
from solvers.runs.method import Method, NoProgress
from solvers.runs.point import Point
from solvers.runs.settings import ScaledSettings, scaling_choice, setting

_JAMMED = 1e-6  # a step so short is the fault of the linear algebra
_CLOSEST = 1e-4  # share of the way to the boundary that is always left: with less, the next step would jam
_ROUND_OFF = 1e-13  # aimed any closer to its boundary, a curved cone's point would be all round-off


def mehrotra(program: Program, start: Point, settings: MehrotraSettings) -> Iterator[Point]:
    cone, p = program.cone, program.p
    kkt = kkt_system(program.quadratic.P, program.C, cone)
    newton, correctors = NewtonSystem(program, kkt), corrector_count(cone, settings.correctors)
    if not continued(program, start):
        start = least_squares_start(program, kkt, near=correctors > 0)
    x, y, s = start.x, start.y, start.s
    kappa = start.info.get("kappa", s.dot(start.lam) / cone.degree if cone.degree else 1.0)
    yield Point(x, s, y[p:], y[:p], {"kappa": kappa})
    while True:
        newton.linearize(x, y, s, kappa)
        mu = newton.gap / (cone.degree + 1)

        # Predict: how much of the gap would a pure Newton step leave? The more, the more the real step must centre.
        predictor = newton.direction(Target(1.0, None, 0.0))
        left = newton.gap_share_after(predictor)
        sigma = min(left**3, LARGEST_SIGMA if correctors else 1.0)

        # Correct: aim at σμ on the central path, allowing for the second-order term that the predictor revealed.
        centre = sigma * mu if cone.polyhedral else np.maximum(sigma * mu, _ROUND_OFF * cone.max_per_cone(s * y[p:]))
        product = centre * newton.W.unit - newton.W.product(predictor.s, predictor.y[p:])
        d = newton.direction(Target(1 - sigma, product, sigma * mu - predictor.tau * predictor.kappa))

        # Step, most of the way to the boundary.
        d = newton.refined(with_correctors(newton, cone, d, sigma * mu, correctors))
        step, dual_step = newton.steps_inside(d, _fraction(settings, cone, left))
        if min(step, dual_step) > _JAMMED:
            x, y, s, kappa = newton.moved(d, step, dual_step)
            info = {"step": step, "dual_step": dual_step, "sigma": sigma, "mu": mu, "kappa": kappa}
            yield Point(x, s, y[p:], y[:p], info)
        elif not kkt.raise_regularization():
            raise NoProgress("No further step stays inside the cone.")


@dataclass(frozen=True, kw_only=True)
class MehrotraSettings(ScaledSettings):
    fraction: float = setting(
        0.99, "η", "The share of the way to the boundary that a step may go; the default rises near the end.", high=1.0
    )
    correctors: int | None = setting(
        None,
        "correctors",
        "The most centrality correctors in an iteration; auto takes two, and none on a small problem.",
        closed=(True, False),
        integer=True,
        advanced=True,
    )
    scaling: str = scaling_choice("on")


def _fraction(settings: MehrotraSettings, cone: ProductCone, left: float) -> float:
    """Once the predictor has ``left`` next to nothing of the gap, stopping short of a flat boundary only delays."""
    if cone.polyhedral and settings.fraction == MehrotraSettings.fraction:
        return max(settings.fraction, 1 - max(left / 10, _CLOSEST))
    return settings.fraction


def _on_the_best_form(program: Program, start: Point, settings: MehrotraSettings) -> Iterator[Point]:
    if residual_form.suits(program):
        return residual_form.points(METHOD, program, start, settings)
    return mehrotra(program, start, settings)


def _refusal(program: Program) -> str | None:
    if residual_form.suits(program) and not program.cone.semidefinite.count:
        return refusals.unless_convex(program)
    return refusals.unless_conic(program) or refusals.unless_convex_and_small_enough(program)


METHOD = Method(
    "mehrotra",
    "Mehrotra predictor-corrector",
    _on_the_best_form,
    MehrotraSettings,
    refusal=_refusal,
    scalable=lambda program: not residual_form.suits(program),
    detail=lambda program, settings: residual_form.DETAIL if residual_form.suits(program) else "",
    loop=lambda program: mehrotra,
    reports={
        "step": "step length",
        "dual_step": "dual step length",
        "sigma": "centring σ",
        "mu": "mean complementarity μ",
        "kappa": "κ/τ",
    },
    rule=lambda program, settings: (
        r"\sigma = (\mu_{\mathrm{pred}} / \mu)^3 = <sigma>,\quad \mu = <mu>",
        r"\lambda \circ \Delta s + s \circ \Delta\lambda = \sigma\mu - s \circ \lambda"
        r" - \Delta s_{\mathrm{pred}} \circ \Delta\lambda_{\mathrm{pred}}",
        r"(x, s) \leftarrow (x, s) + <step>\,\Delta,\quad"
        r" (\lambda, \nu) \leftarrow (\lambda, \nu) + <dual_step>\,\Delta",
    ),
)
