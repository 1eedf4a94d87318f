"""ADMM on a conic Program, splitting the linear algebra from the cone.

Stellato, Banjac, Goulart, Bemporad and Boyd (2020), and Garstka, Cannon and Goulart (2021).
"""

from collections.abc import Iterator

import numpy as np

from solvers.methods.admm.settings import AdmmSettings, RhoRule, limited
from solvers.methods.parts.lagrangian import first_point
from solvers.numerics.arrays import largest, norm
from solvers.numerics.kkt import KKT
from solvers.numerics.weights import uniform
from solvers.problems.program import Program
from solvers.runs.point import Mark, Point

_SIGMA = 1e-6  # a slight pull towards the last x, for a singular P
_EQUALITY = 1e3  # equalities are always active, so they get a stiffer ρ


def conic_admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    f, d, cone, p, relaxation = program.quadratic, program.d, program.cone, program.p, settings.relaxation
    kkt, rule = KKT(f.P, program.C, cone), RhoRule(settings)
    rho, first = start.info.get("rho", settings.rho), first_point(program, start)
    yield first
    x, y, s = first.x, first.y, np.concatenate([np.zeros(p), first.s])
    while True:
        rhos = np.repeat([_EQUALITY * rho, rho], [p, cone.size])
        kkt.factor(uniform(cone, 1 / rhos[p:]), 1 / rhos[:p], _SIGMA)
        factor = 1.0
        while factor == 1:
            u = y / rhos
            x_new, y_new = kkt.solve(_SIGMA * x - f.q, d - s - u, np.inf)
            r = (y_new - y) / rhos  # Cx + s − d at the new x and the old s
            x = x + relaxation * (x_new - x)
            v = u - s + relaxation * r
            u_new = np.concatenate([v[:p], cone.project(v[p:])])
            s, y = u_new - v, rhos * u_new
            c = norm(u_new - u)
            yield Point(x, s[p:], y[p:], y[:p], {"rho": rho, "c": c}, Mark.CLASSICAL * (c <= settings.epsilon))
            factor = rule.growing(c)
            if rule.due():
                r_pri, r_dual = program.residuals(x, s[p:], y)
                factor = rule.balancing(largest(r_pri) / (1e-16 + largest(program.C @ x)), largest(r_dual) / (1e-16 + max(largest(f.q), largest(program.Ct @ y))))
            factor = limited(rho, factor)
        rho *= factor
