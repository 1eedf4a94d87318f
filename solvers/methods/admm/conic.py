"""ADMM on a conic Program, splitting the linear algebra from the cone.

Stellato, Banjac, Goulart, Bemporad and Boyd (2020), and Garstka, Cannon and Goulart (2021). The constraints are
Cx + s = d with s = 0 on the equalities and s in K on the rest, and u = y/ρ are the scaled multipliers. On an
infeasible or unbounded problem the steps tend to a certificate, which the driver looks out for.
"""

from collections.abc import Iterator

import numpy as np

from solvers.methods.admm.rho import RhoRule, reweighted
from solvers.methods.admm.settings import AdmmSettings
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import norm
from solvers.numerics.kkt import KKT
from solvers.numerics.weights import uniform
from solvers.problems.program import Program
from solvers.runs.point import Mark, Point

_SIGMA = 1e-7  # a slight pull towards the last x, for a singular P
_EQUALITY = 1e3  # equalities are always active, so their ρ is this much stiffer
_PLAIN_ITERATIONS = 30  # for this long, all inequalities share one ρ


def conic_admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    f, d, cone, p, alpha = program.quadratic, program.d, program.cone, program.p, settings.relaxation
    kkt, rule = KKT(f.P, program.C, cone), RhoRule(settings, start, stretch=0.03)
    first = first_point(program, start, {"rho": rule.rho})
    yield first
    x, y, s = first.x, first.y, np.concatenate([np.zeros(p), first.s])
    stiffness, weights, states = _EQUALITY, np.ones(cone.degree), np.zeros(cone.degree)
    while True:
        rho = rule.rho * np.concatenate([np.full(p, stiffness), cone.spread(weights)])
        kkt.factor(uniform(cone, 1 / rho[p:]), 1 / rho[:p], _SIGMA)
        u, refactor = y / rho, False
        while not refactor:
            # Minimize over x. The system's second half gives the residual Cx + s − d at that x.
            x_new, y_new = kkt.solve(_SIGMA * x - f.q, d - s - u, np.inf)
            residual = y_new / rho - u
            x, v = x + alpha * (x_new - x), u - s + alpha * residual
            # Minimize over s, and update u: the two are the parts of v inside and outside the cone.
            old_u, old_s, u = u, s, np.concatenate([v[:p], cone.project(v[p:])])
            s, y = u - v, rho * u

            c, dual = norm(u - old_u), norm(program.Ct @ (rho * (s - old_s)))
            marks = Mark.CLASSICAL if max(c, dual) <= settings.epsilon else 0
            yield Point(x, s[p:], y[p:], y[:p], {"rho": rule.rho, "c": c, "dual": dual}, marks)
            refactor = rule.update(c, s[p:], y[p:] / rule.rho) != 1 or rule.epoch_ended
        if settings.accelerated:
            before, states = states, cone.sides(v[p:])
            if rule.count >= _PLAIN_ITERATIONS:
                stiffness, weights = min(3 * stiffness, 1e5), reweighted(weights, before, states)
