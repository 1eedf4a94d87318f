"""Arithmetic on Forms, which spots the convex functions that are written as products and compositions."""

import math
from collections.abc import Sequence
from typing import Any

from solvers.problems.formula.curvature import CONVEX, judge, offender, quadratic_atoms, sign_of
from solvers.problems.formula.forms import KINKED, Atom, Form, Term, combination
from solvers.problems.formula.quadratics import as_squares
from solvers.problems.formula.tokens import Fault, Span

_HIGHEST_POWER = 1000
_MOST_DISTRIBUTED = 10_000


class Algebra:
    """Makes the atoms of one formula. ``place`` is the text being read, and ``bounds`` the variables' stated ones."""

    def __init__(self) -> None:
        self.place: Span | None = None
        self.bounds: dict[Term, tuple[float, float]] = {}
        self._atoms: dict[Any, Atom] = {}

    def atom(self, function: str, *arguments: Form, power: float = 0.0, clipped: bool = False) -> Form:
        key = (function, power, clipped, *(u.key for u in arguments))
        if key not in self._atoms:
            self._atoms[key] = Atom(function, arguments, len(self._atoms), self.place, power, clipped)
            judge(self._atoms[key])
        return Form({self._atoms[key]: 1.0})

    def _feasible_sign(self, u: Form) -> int:
        """The sign that u has wherever the variables are within their bounds, or 0."""
        if not u.affine:
            return sign_of(u)
        ends = [sorted(w * end for end in self.bounds.get(i, (-math.inf, math.inf))) for i, w in u.terms.items()]
        low, high = (u.constant + sum(side) for side in zip(*ends, strict=True))
        return 1 if low >= 0 else -1 if high <= 0 else 0

    def _boxed(self, u: Form) -> Form:
        """±u as a term that lowering gives its own variable, for where only the size of u matters."""
        if all(atom.function in KINKED for atom in u.atoms) or not sign_of(u):
            return u
        return self.atom("max", u * sign_of(u))

    def power(self, u: Form, p: float) -> Form:
        if not u.terms:
            if u.constant == 0 and p < 0:
                raise Fault("this divides by zero")
            if u.constant < 0 and p % 1:
                raise Fault("a negative number has no real root")
            return Form(constant=u.constant**p)
        if abs(p) > _HIGHEST_POWER:
            raise Fault(f"the power is too large: the limit is {_HIGHEST_POWER}")
        if p in (0, 1):
            return u if p else Form(constant=1.0)
        if (only := u.only()) and only[1] > 0 and (simpler := self._power_of_atom(only[0], p)):
            return simpler * only[1] ** p
        if p == 0.5 and (root := self._root_of_quadratic(u)):
            return root
        if p == 2 and any(atom.function in KINKED for atom in u.atoms):
            u = self._boxed(u)
        if p > 0 and p % 2 == 0:
            return self.atom("power", u, power=p)
        sign = self._feasible_sign(u)
        if sign < 0 and not p % 1:
            return self.atom("power", -u, power=p, clipped=p > 1) * (-1.0) ** p
        return self.atom("power", u, power=p, clipped=p > 1 and sign > 0)

    def _power_of_atom(self, atom: Atom, p: float) -> Form | None:
        u = atom.arguments[0]
        if atom.function == "exp":
            return self.exp(u * p)
        if atom.function == "abs" and p > 0 and p % 2 == 0:
            return self.power(u, p)
        if atom.function == "norm" and p > 0 and p % 2 == 0:
            return self.power(combination((self.power(v, 2), 1.0) for v in atom.arguments), p / 2)
        if atom.function == "product" and p == 0.5 and atom.quadratic and not _ratio(*map(_slope, atom.arguments)):
            return self.atom("√uv", *atom.arguments)
        return None

    def _root_of_quadratic(self, u: Form) -> Form | None:
        """The norm that √u is, if u is a sum of squares."""
        if u.constant >= 0 and len(u.atoms) == len(u.terms) and all(a.square and w > 0 for a, w in u.atoms.items()):
            entries, rest = [atom.arguments[0] * w**0.5 for atom, w in u.atoms.items()], Form(constant=u.constant)
        elif u.atoms and len(quadratic_atoms(u)) == len(u.atoms) and not offender(u, CONVEX):
            entries, rest = as_squares(u, u.atoms)
        else:
            return None
        if rest.terms or rest.constant < 0:
            return None
        return self.norm([*entries, Form(constant=rest.constant**0.5)] if rest.constant else entries)

    def product(self, u: Form, v: Form) -> Form:
        if not u.terms or not v.terms:
            return v * u.constant if not u.terms else u * v.constant
        if ratio := _ratio(u, v):
            return self.power(v, 2) * ratio
        return self._known_product(u, v) or self._known_product(v, u) or self.atom("product", u, v)

    def _known_product(self, u: Form, v: Form) -> Form | None:
        if len(u.terms) * len(v.terms) > _MOST_DISTRIBUTED:
            return None
        if u.affine and v.atoms and all(atom.function == "log" for atom in v.atoms):
            parts = [(self._times_log(u, atom), weight) for atom, weight in v.atoms.items()]
            return combination([*parts, (self.product(u, v.without(v.atoms)), 1.0)])
        if not (only := v.only()):
            return None
        (atom, weight), other = only, u.only()
        inner = atom.arguments[0]
        if atom.function == "exp" and other and other[0].function == "exp":
            return self.exp(inner + other[0].arguments[0]) * (weight * other[1])
        if atom.function != "power":
            return None
        if atom.power == -1 and u.atoms and len(u.atoms) == len(u.terms) and all(a.square for a in u.atoms):
            parts = [(self.atom("u²/v", a.arguments[0], inner), weight * w) for a, w in u.atoms.items()]
            return combination([*parts, (v, u.constant)])
        base, p, scale = u, 1.0, 1.0
        if other and other[0].function == "power":
            base, p, scale = other[0].arguments[0], other[0].power, other[1]
        total, ratio = p + atom.power, _ratio(base, inner)
        same_domain = min(p, atom.power) > 0 and (total % 1 or not p % 1)
        return self.power(inner, total) * (weight * scale * ratio**p) if ratio > 0 and same_domain else None

    def _times_log(self, u: Form, log: Atom) -> Form:
        inner = log.arguments[0]
        if ratio := _ratio(u, inner):
            return self.atom("u log u", inner) * ratio
        if (only := inner.only()) and only[0].function == "product" and only[1] > 0:
            top, bottom = only[0].arguments
            if (ratio := _ratio(u, top)) and (under := bottom.only()) and under[0].power == -1 and under[1] > 0:
                v = under[0].arguments[0] * (1 / only[1] / under[1])
                return self.atom("u log u/v", top, v) * ratio
        return self.atom("product", u, Form({log: 1.0}))

    def exp(self, u: Form) -> Form:
        return self.atom("exp", u) if u.terms else Form(constant=math.exp(u.constant))

    def log(self, u: Form) -> Form:
        if not u.terms:
            if u.constant <= 0:
                raise Fault("only a positive number has a logarithm")
            return Form(constant=math.log(u.constant))
        exponentials = {atom: w for atom, w in u.atoms.items() if atom.function == "exp" and w > 0}
        if len(exponentials) < len(u.terms) or u.constant < 0:
            return self.atom("log", u)
        powers = [atom.arguments[0] + Form(constant=math.log(w)) for atom, w in exponentials.items()]
        return self.logsumexp([*powers, Form(constant=math.log(u.constant))] if u.constant else powers)

    def logsumexp(self, entries: Sequence[Form]) -> Form:
        if not any(u.terms for u in entries):
            top = max(u.constant for u in entries)
            return Form(constant=top + math.log(sum(math.exp(u.constant - top) for u in entries)))
        return self.atom("logsumexp", *entries) if len(entries) > 1 else entries[0]

    def abs(self, u: Form) -> Form:
        return u * sign_of(u) if sign_of(u) else self.atom("abs", u)

    def max(self, entries: Sequence[Form]) -> Form:
        if not any(u.terms for u in entries):
            return Form(constant=max(u.constant for u in entries))
        return self.atom("max", *entries) if len(entries) > 1 else entries[0]

    def norm(self, entries: Sequence[Form]) -> Form:
        if not any(u.terms for u in entries):
            return Form(constant=math.hypot(*(u.constant for u in entries)))
        return self.atom("norm", *map(self._boxed, entries)) if len(entries) > 1 else self.abs(entries[0])


def _slope(u: Form) -> Form:
    return Form(u.terms)


def _ratio(u: Form, v: Form) -> float:
    """The k with u = k·v, or 0 if there is none."""
    if len(u.terms) != len(v.terms):
        return 0.0
    term, weight = next(iter(v.terms.items()))
    k = u.terms.get(term, 0.0) / weight
    pairs = [(u.constant, v.constant), *((u.terms.get(term, 0.0), w) for term, w in v.terms.items())] if k else []
    return k if all(math.isclose(a, k * b, rel_tol=1e-15) for a, b in pairs) else 0.0
