"""u^p and sqrt, and the convex functions that are written as a power of something else."""

from typing import Any

import numpy as np

from solvers.formula import tex
from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.curvature import CONCAVE, CONVEX, offender
from solvers.formula.calculus.forms import Atom, Form, combination, whole
from solvers.formula.calculus.kinks import Kinked
from solvers.formula.calculus.quadratics import as_squares, plain_squares, quadratic_atoms, roots
from solvers.formula.calculus.ratios import ratio_of
from solvers.formula.faults import Fault
from solvers.formula.functions.absolute import AbsAtom
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise
from solvers.formula.functions.exponential import ExpAtom
from solvers.formula.functions.extrema import affine_when_lowered
from solvers.formula.functions.geomean import weighted_mean
from solvers.formula.functions.norms import NormAtom, norm_of
from solvers.formula.functions.operators import ClippedPowerAtom, PowerAtom, ProductAtom
from solvers.formula.tree import Node

_HIGHEST_POWER = 1000  # at which even a base of 2 is about to overflow
_MOST_FACTORS = 100  # of a product that is opened, which bounds the work


def power_of(algebra: Algebra, u: Form, p: float) -> Form:
    if not u.terms:
        if p < 0 and not np.all(u.constant):
            raise Fault("this divides by zero")
        if p % 1 and np.any(u.constant < 0):
            raise Fault("a negative number has no real root")
        return Form(None, u.constant**p, u.size)
    if abs(p) > _HIGHEST_POWER:
        raise Fault(f"the power is too large: the limit is {_HIGHEST_POWER}")
    if p in (0, 1):
        return u if p else Form(None, 1.0, u.size)
    if (only := u.only()) and weights.positive(only[1]) and (simpler := _power_of_atom(algebra, only[0], p)):
        return simpler * only[1] ** p
    if p == 0.5 and (root := _root_of_quadratic(algebra, u)):
        return root
    if p == 2 and any(isinstance(atom, Kinked) for atom in u.atoms):
        u = affine_when_lowered(algebra, u)
    if _is_even(p):
        return algebra.atom(PowerAtom, u, parameter=p)
    sign = algebra.feasible_sign(u)
    of_positive = ClippedPowerAtom if p > 1 else PowerAtom
    if sign < 0 and not p % 1:
        return algebra.atom(of_positive, -u, parameter=p) * (-1.0) ** p
    return algebra.atom(of_positive if sign > 0 else PowerAtom, u, parameter=p)


def _is_even(p: float) -> bool:
    return p > 0 and p % 2 == 0


def _power_of_atom(algebra: Algebra, atom: Atom, p: float) -> Form | None:
    u = atom.arguments[0]
    if isinstance(atom, ExpAtom):
        return algebra.atom(ExpAtom, u * p)
    if isinstance(atom, AbsAtom) and _is_even(p):
        return power_of(algebra, u, p)
    if isinstance(atom, NormAtom) and _is_even(p):
        squares = combination((power_of(algebra, v, 2).summed(atom.size), 1.0) for v in atom.arguments)
        return power_of(algebra, squares, p / 2)
    if isinstance(atom, ProductAtom) and 0 < p < 1:
        return _root_of_product(algebra, atom, p)
    return None


def _root_of_product(algebra: Algebra, product: Atom, p: float) -> Form | None:
    """The geometric mean that it is, if any."""
    if product.quadratic:
        u, v = (Form(factor.terms, 0.0, factor.size) for factor in product.arguments)
        if ratio_of(u, v) is not None:  # a quadratic in one quantity, whose root may be a norm
            return None
    if not algebra.means and not (product.quadratic and p == 0.5):
        return None
    factors, scale = _monomial(whole(product))
    if not all(q > 0 and (v.affine or q < 1 or not offender(v, CONCAVE)) for v, q in factors):
        return None
    mean = weighted_mean(algebra, [(v, q * p) for v, q in factors])
    return mean * scale**p if mean else None


def _monomial(form: Form) -> tuple[list[tuple[Form, float]], Any]:
    """Bases with their powers, and a positive factor, whose product is the form wherever the bases are positive."""
    factors: list[tuple[Form, float]] = []
    scale, waiting = 1.0, [form]
    while waiting:
        u = waiting.pop()
        only = u.only() if len(factors) + len(waiting) < _MOST_FACTORS else None
        if not only or not weights.positive(only[1]) or not isinstance(only[0], ProductAtom | PowerAtom):
            factors.append((u, 1.0))
            continue
        atom, weight = only
        scale = scale * weight
        if isinstance(atom, ProductAtom):
            waiting += reversed(atom.arguments)
        else:
            factors.append((atom.arguments[0], atom.parameter))
    return factors, scale


def _root_of_quadratic(algebra: Algebra, u: Form) -> Form | None:
    """The norm that √u is, if u is a sum of squares."""
    entries: list[Form] | None = None
    if len(u.atoms) == len(u.terms) and plain_squares(u.atoms) and np.all(u.constant >= 0):
        entries, rest = roots(u, u.atoms), u.without(u.atoms)
    elif u.size == 1 and u.atoms and len(quadratic_atoms(u)) == len(u.atoms) and not offender(u, CONVEX):
        entries, rest = as_squares(u, u.atoms)
    if entries is None or rest.terms or np.any(rest.constant < 0):
        return None
    if rest.shifted or not entries:
        entries.append(Form(None, rest.constant**0.5, u.size))
    return norm_of(algebra, entries, u.size, 2.0)


@define
class Sqrt(Entrywise):
    name = "sqrt"
    keyword = True

    def of(self, algebra: Algebra, u: Form) -> Form:
        return power_of(algebra, u, 0.5)

    def latex(self, node: Node, parts: list[str]) -> str:
        return rf"\sqrt{{{tex.opened(node.children[0], tex.listed(parts))}}}"
