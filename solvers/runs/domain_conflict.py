"""Linear constraints that can be met only where a function is undefined, as when a demand exceeds all capacities.

A method then jams at the domain's edge, and its multipliers prove nothing, since the edge is no constraint of theirs.
"""

from contextlib import suppress
from itertools import islice

import numpy as np

from solvers.numerics.arrays import Vector, stack, zeros
from solvers.numerics.cones import ProductCone
from solvers.problems.program import Program, Quadratic
from solvers.runs.certificates import Certificates
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Point
from solvers.runs.scaled import scaled_points
from solvers.runs.settings import ScaledSettings, Settings

_MOST_STEPS = 300  # on a linear program with no objective, several times what the main methods mostly need


def domain_conflict(method: Method, program: Program, x: Vector, settings: Settings) -> Point | None:
    """Multipliers that add the constraints up to one that no point of the domain meets.

    The method looks for them from x, on the linear constraints together with the domain's flat edges.
    """
    n, curved = program.n, len(program.curved)
    linear = program.cone.orthant - curved
    if not (program.p + linear and program.domain_edges and isinstance(settings, ScaledSettings)):
        return None
    if not (domain := program.domain_edges()):
        return None
    edges, sides = domain
    G, h = stack([program.G[:linear], edges]), np.concatenate([program.h[:linear], sides])
    together = Program(Quadratic(zeros(n, n), np.zeros(n)), program.A, program.b, G, h, ProductCone(len(h)))
    if method.refusal(together):
        return None
    certificates = None
    with suppress(Stuck):
        for scaling, point in islice(scaled_points(method, together, Point(x), settings), _MOST_STEPS):
            certificates = certificates or Certificates(together, scaling, point.x)
            if certificates.feasible(point.x):
                break
            if proof := certificates.conflict(point):
                lam = np.zeros(program.m)
                lam[curved : curved + linear] = proof.lam[:linear]
                return Point(x, lam=lam, nu=proof.nu)
    return None
