"""u·v entry by entry, and the convex functions that are written as a product."""

from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Atom, Form, combination
from solvers.formula.calculus.ratios import ratio_of
from solvers.formula.functions.entropy import times_log
from solvers.formula.functions.exponential import ExpAtom
from solvers.formula.functions.geomean import GeomeanAtom, weighted_mean
from solvers.formula.functions.logarithms import LogAtom
from solvers.formula.functions.operators import PowerAtom, ProductAtom, SquareOverAtom, is_reciprocal
from solvers.formula.functions.powers import power_of

_MOST_DISTRIBUTED = 10_000  # pairs of terms; beyond that, looking for a known product would be slow


def product_of(algebra: Algebra, u: Form, v: Form) -> Form:
    if not u.terms:
        return v * u.constant
    if not v.terms:
        return u * v.constant
    if (ratio := ratio_of(u, v)) is not None:
        return power_of(algebra, v, 2) * ratio
    known = _known_product(algebra, u, v) or _known_product(algebra, v, u) or _product_of_roots(algebra, u, v)
    return known or algebra.atom(ProductAtom, u, v)


def _known_product(algebra: Algebra, u: Form, v: Form) -> Form | None:
    if len(u.terms) * len(v.terms) > _MOST_DISTRIBUTED:
        return None
    if u.affine and v.atoms and _only_logs(v):
        parts = [(times_log(algebra, u, atom) * weight, 1.0) for atom, weight in v.atoms.items()]
        return combination([*parts, (product_of(algebra, u, v.without(v.atoms)), 1.0)])
    if not (only := v.only()):
        return None
    (atom, weight), other = only, u.only()
    if isinstance(atom, ExpAtom) and other and isinstance(other[0], ExpAtom):
        return algebra.atom(ExpAtom, atom.arguments[0] + other[0].arguments[0]) * (weight * other[1])
    if is_reciprocal(atom) and u.atoms and len(u.atoms) == len(u.terms) and all(a.square for a in u.atoms):
        quotient = _squares_over(algebra, u, atom.arguments[0])
        return quotient * weight + v * u.constant if quotient else None
    return _times_power(algebra, u, atom, weight) if isinstance(atom, PowerAtom) else None


def _only_logs(v: Form) -> bool:
    return all(isinstance(a, LogAtom) and a.size == v.size and weights.entrywise(w) for a, w in v.atoms.items())


def _times_power(algebra: Algebra, u: Form, power: Atom, weight: Any) -> Form | None:
    """One power, if u is a multiple of the same base or of a power of it."""
    base, p, scale = u, 1.0, 1.0
    if (only := u.only()) and isinstance(only[0], PowerAtom):
        base, p, scale = only[0].arguments[0], only[0].parameter, only[1]
    inner = power.arguments[0]
    total, ratio = p + power.parameter, ratio_of(base, inner)
    same_domain = min(p, power.parameter) > 0 and (total % 1 or not p % 1)
    if ratio is None or not weights.positive(ratio) or not same_domain:
        return None
    return power_of(algebra, inner, total) * (weight * scale * ratio**p)


def _squares_over(algebra: Algebra, u: Form, v: Form) -> Form | None:
    parts = []
    for square, weight in u.atoms.items():
        if not (listed := weights.by_rows(weight, u.size, square.size)):
            return None
        top = square.arguments[0].take(listed[0])
        quotient = algebra.atom(SquareOverAtom, top, v.repeated(top.size // v.size))
        parts.append(((quotient * listed[1]).summed(u.size), 1.0))
    return combination(parts)


def _product_of_roots(algebra: Algebra, u: Form, v: Form) -> Form | None:
    factors: list[tuple[Form, float]] = []
    scale = 1.0
    for only in (u.only(), v.only()):
        if not only:
            return None
        atom, weight = only
        if not isinstance(atom, PowerAtom | GeomeanAtom) or atom.width > len(atom.arguments):
            return None
        factors += zip(atom.arguments, np.atleast_1d(atom.parameter).tolist(), strict=True)
        scale = scale * weight
    mean = weighted_mean(algebra, factors)
    return mean * scale if mean else None
