"""Multiple centrality correctors. Gondzio (1996).

A step is cut short by the few products sᵢλᵢ that are far from the others. A corrector tries a longer step, and asks
that the outliers there move back into a range around the mean. It costs a solve, and no new factorization.
"""

import numpy as np

from solvers.methods.parts.embedding import Direction, NewtonSystem, Target
from solvers.numerics.arrays import Vector
from solvers.numerics.cones import ProductCone

LARGEST_SIGMA = 0.2  # with correctors to do the centring, a larger σ would only slow the fall of the gap
_SMALL = 50  # inequalities; with fewer, steps are seldom cut short
_LONG_ENOUGH, _FURTHER, _LEAST_GAIN = 0.9, 0.3, 0.03  # as lengths of a step
_LOW, _HIGH = 0.3, 3.0  # the range, as multiples of the mean


def corrector_count(cone: ProductCone, wanted: int | None) -> int:
    """They need a symmetric cone. On a semidefinite one, where each is costly, they must be asked for."""
    if not (cone.symmetric and cone.size):
        return 0
    if wanted is None:
        return 0 if cone.degree < _SMALL or cone.semidefinite.count else 2
    return wanted


def with_correctors(newton: NewtonSystem, cone: ProductCone, d: Direction, centre: float, count: int) -> Direction:
    """d, which aims at products of ``centre``, after up to ``count`` correctors."""
    for _ in range(count):
        if min(d.longest) > _LONG_ENOUGH:
            break
        s, lam, kappa_product = newton.pair_after(d, *(min(1.0, step + _FURTHER) for step in d.longest))
        mean = max(centre, s.dot(lam) / cone.degree)
        low, high = _LOW * mean, _HIGH * mean
        product = d.target.product + _into_range(cone, newton.W.product(s, lam), low, high)
        kappa_change = max(min(max(kappa_product, low), high) - kappa_product, -high)
        corrected = newton.direction(Target(d.target.reduction, product, d.target.kappa_product + kappa_change))
        gain = _mean_step(corrected) - _mean_step(d)
        if gain > 0:
            d = corrected
        if not gain > _LEAST_GAIN:
            break
    return d


def _into_range(cone: ProductCone, v: Vector, low: float, high: float) -> Vector:
    """The change that brings v's eigenvalues between ``low`` and ``high``, but lowers none by more than ``high``."""
    if cone.polyhedral:
        return np.maximum(np.minimum(np.maximum(v, low), high) - v, -high)
    e = cone.unit
    return cone.project(low * e - v) - cone.project(v - high * e) + cone.project(v - 2 * high * e)


def _mean_step(d: Direction) -> float:
    return (min(1.0, d.longest[0]) + min(1.0, d.longest[1])) / 2
