"""The primal-dual hybrid gradient method. Chambolle and Pock (2011).

It seeks the saddle point of f(x) + yᵀ(Cx − d), where y = (ν, λ) has λ in K*, by a step down in x and a step up in y.
The restarts follow Applegate and others (2021): the iterates circle the solution, so their average lies nearer to it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import Vector, norm, zeros
from solvers.numerics.kkt import EqualityKKT
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import ScaledSettings, iteration_limit, setting, tolerance

_WEIGHT_RANGE = 1e4  # beyond it one side stands still, and can no longer bring ω back
_LOOK_EVERY = 20  # iterations
_ENOUGH = 0.2  # restart once the error has fallen to this share,
_LONGEST = 0.36  # or the epoch has grown to this share of the whole run


def pdhg(program: Program, start: Point, settings: PdhgSettings) -> Iterator[Point]:
    eta, omega, p = settings.step / _spectral_norm(program), start.info.get("weight", settings.weight), program.p
    first = first_point(program, start, {"weight": omega})
    yield first
    x, y, total = first.x, first.y, 0
    while True:
        step = _Step(program, tau=eta / omega, sigma=eta * omega)
        x0, y0, x_sum, y_sum, count = x, y, 0 * x, 0 * y, 0
        first_error = step.error(x, y)
        while True:
            x, y, s = step(x, y)
            x_sum, y_sum, count, total = x_sum + x, y_sum + y, count + 1, total + 1
            info = {"tau": step.tau, "sigma": step.sigma, "weight": omega, "since_restart": count}
            yield Point(x, s, y[p:], y[:p], info)
            if settings.restarts == "on" and count % _LOOK_EVERY == 0:
                best = min((x, y), (x_sum / count, y_sum / count), key=lambda pair: step.error(*pair))
                if step.error(*best) <= _ENOUGH * first_error or count >= _LONGEST * total:
                    break
        x, y = best
        if norm(x - x0) and norm(y - y0):  # halfway, on a log scale, to the ω at which both moved equally far
            omega = float(np.clip((omega * norm(y - y0) / norm(x - x0)) ** 0.5, 1 / _WEIGHT_RANGE, _WEIGHT_RANGE))


@dataclass(frozen=True, kw_only=True)
class PdhgSettings(ScaledSettings):
    step: float = setting(0.9, "η", "The step length, as a share of 1/‖C‖; up to 1 is safe.")
    weight: float = setting(1.0, "ω", "Above 1, the multipliers take longer steps and x takes shorter ones.")
    restarts: str = setting(
        "on",
        "restarts",
        "Whether to go on from the average of the recent iterates now and then, with ω set anew.",
        choices=("on", "off"),
    )
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(100_000)


class _Step:
    """One iteration, with the step τ in x and σ in y."""

    def __init__(self, program: Program, tau: float, sigma: float) -> None:
        self._program, self.tau, self.sigma = program, tau, sigma
        f = program.quadratic
        self._curved = None if f.linear else EqualityKKT(f.P, zeros(0, program.n), shift=1 / tau)

    def __call__(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """The new x and y, and the slacks: what the projection onto K* added."""
        program, p = self._program, self._program.p
        descent = -program.f.gradient(x) - program.Ct @ y
        dx = self._curved.solve(descent, np.zeros(0))[0] if self._curved else self.tau * descent  # the prox of τf
        v = y + self.sigma * program.constraints(x + 2 * dx)
        lam = program.cone.dual.project(v[p:])
        return x + dx, np.concatenate([v[:p], lam]), (lam - v[p:]) / self.sigma

    def error(self, x: Vector, y: Vector) -> float:
        """How far a step would move (x, y), which is 0 only at a solution."""
        new_x, new_y, _ = self(x, y)
        return (norm(new_x - x) ** 2 / self.tau + norm(new_y - y) ** 2 / self.sigma) ** 0.5


def _spectral_norm(program: Program) -> float:
    """‖C‖₂ by power iteration, or 1 if there are no constraints."""
    v = np.random.default_rng(0).standard_normal(program.n)
    for _ in range(100):
        v = program.Ct @ (program.C @ (v / (norm(v) or 1.0)))
    return norm(v) ** 0.5 or 1.0


METHOD = Method(
    "pdhg",
    "Primal-dual hybrid gradient",
    pdhg,
    PdhgSettings,
    refusal=lambda program: refusals.unless_conic(program) or refusals.unless_hessian_fits(program),
    reports={"tau": "τ", "sigma": "σ", "weight": "ω", "since_restart": "steps since a restart"},
    rule=lambda program, settings: (
        r"x^+ = \operatorname{prox}_{<tau>\,f}(x - <tau>\,C^T y)",
        r"y \leftarrow \Pi(y + <sigma>\,(C(2x^+ - x) - d))",
    ),
)
