"""Arithmetic on Forms, which spots the convex functions that are written as products and compositions.

It goes entry by entry on Forms of one size. A function of several numbers, such as a norm, is told how many results it
has: each takes an equal run of every argument's entries.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from solvers.formula.calculus import atom_functions, weights
from solvers.formula.calculus.curvature import CONVEX, judge, offender, sign_of
from solvers.formula.calculus.forms import KINKED, Atom, Form, Term, combination, pruned, whole
from solvers.formula.calculus.quadratics import as_squares, plain_squares, quadratic_atoms, roots
from solvers.formula.faults import Fault, Span

Bounds = Mapping[Term, tuple[Any, Any]]

_HIGHEST_POWER = 1000
_MOST_DISTRIBUTED = 10_000
_MOST_FACTORS = 100


class Algebra:
    """Makes the atoms of one formula. ``place`` is the text being read.

    ``find_bounds`` gives the variables' stated bounds, which decide what branch of 1/x or x³ is meant. Unless ``means``
    is set, a root of a product is a geometric mean only in the case √(uv).
    """

    def __init__(self, find_bounds: Callable[[], Bounds] = dict, means: bool = True) -> None:
        self.place: Span | None = None
        self._find_bounds, self._means = find_bounds, means
        self._atoms: dict[Any, Atom] = {}
        self._keyed: list[Form] = []  # a key may hold the id of an array, which must stay alive

    @cached_property
    def bounds(self) -> Bounds:
        place, self.__dict__["bounds"] = self.place, {}
        bounds, self.place = self._find_bounds(), place
        return bounds

    def atom(self, function: str, *arguments: Form, power: Any = 0.0, clipped: bool = False, size: int = 0) -> Form:
        size = size or arguments[0].size
        key = (function, power, clipped, size, *(u.key for u in arguments))
        if key not in self._atoms:
            kept = tuple(pruned(u) if u.atoms else u for u in arguments)
            self._keyed += [u for u, v in zip(arguments, kept, strict=True) if u is not v]
            atom = Atom(function, kept, 3 * len(self._atoms), self.place, power, clipped, size)
            if not any(u.terms for u in arguments):
                with np.errstate(all="ignore"):
                    return Form(None, atom_functions.value_of(atom, [u.at({}) for u in arguments]), size)
            judge(atom)
            self._atoms[key] = atom
        return whole(self._atoms[key])

    def _feasible_sign(self, u: Form) -> int:
        """The sign that u has wherever the variables are within their bounds, or 0."""
        if not u.affine:
            return sign_of(u)
        low, high = u.range(self.bounds)
        return 1 if low >= 0 else -1 if high <= 0 else 0

    def _boxed(self, u: Form) -> Form:
        """±u as a term that lowering gives its own variable, for where only the size of u matters."""
        if all(atom.function in KINKED for atom in u.atoms) or not sign_of(u):
            return u
        return self.atom("max", u * sign_of(u))

    def power(self, u: Form, p: float) -> Form:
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
        if (only := u.only()) and weights.positive(only[1]) and (simpler := self._power_of_atom(only[0], p)):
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
            return self.power(combination((self.power(v, 2).summed(atom.size), 1.0) for v in atom.arguments), p / 2)
        if atom.function != "product" or not 0 < p < 1:
            return None
        if atom.quadratic and _ratio(*map(_slope, atom.arguments)) is not None:
            return None
        factors, scale = _monomial(whole(atom))
        usual = self._means or (atom.quadratic and p == 0.5)
        if usual and all(q > 0 and (v.affine or q < 1 or not offender(v, -CONVEX)) for v, q in factors):
            return (mean := self._mean([(v, q * p) for v, q in factors])) and mean * scale**p
        return None

    def _mean(self, factors: Sequence[tuple[Form, float]]) -> Form | None:
        """The product of these powers, if it is a weighted geometric mean."""
        bases, powers = zip(*factors, strict=True)
        return self.atom("geomean", *bases, power=powers) if min(powers) > 0 and sum(powers) <= 1 + 1e-12 else None

    def _root_of_quadratic(self, u: Form) -> Form | None:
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
        return self.norm(entries, u.size)

    def product(self, u: Form, v: Form) -> Form:
        if not u.terms or not v.terms:
            return v * u.constant if not u.terms else u * v.constant
        if (ratio := _ratio(u, v)) is not None:
            return self.power(v, 2) * ratio
        known = self._known_product(u, v) or self._known_product(v, u) or self._product_of_roots(u, v)
        return known or self.atom("product", u, v)

    def _product_of_roots(self, u: Form, v: Form) -> Form | None:
        factors: list[tuple[Form, float]] = []
        scale = 1.0
        for only in (u.only(), v.only()):
            if not only or only[0].function not in ("power", "geomean") or only[0].width > len(only[0].arguments):
                return None
            factors += zip(only[0].arguments, np.atleast_1d(only[0].power).tolist(), strict=True)
            scale = scale * only[1]
        return (mean := self._mean(factors)) and mean * scale

    def _known_product(self, u: Form, v: Form) -> Form | None:
        if len(u.terms) * len(v.terms) > _MOST_DISTRIBUTED:
            return None
        logs = (a.function == "log" and a.size == v.size and weights.entrywise(w) for a, w in v.atoms.items())
        if u.affine and v.atoms and all(logs):
            parts = [(self._times_log(u, atom) * weight, 1.0) for atom, weight in v.atoms.items()]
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
            return (quotient := self._squares_over(u, inner)) and quotient * weight + v * u.constant
        base, p, scale = u, 1.0, 1.0
        if other and other[0].function == "power":
            base, p, scale = other[0].arguments[0], other[0].power, other[1]
        total, ratio = p + atom.power, _ratio(base, inner)
        same_domain = min(p, atom.power) > 0 and (total % 1 or not p % 1)
        if ratio is None or not weights.positive(ratio) or not same_domain:
            return None
        return self.power(inner, total) * (weight * scale * ratio**p)

    def _squares_over(self, u: Form, v: Form) -> Form | None:
        parts = []
        for square, weight in u.atoms.items():
            if not (listed := weights.by_rows(weight, u.size, square.size)):
                return None
            top = square.arguments[0].take(listed[0])
            parts.append(((self.atom("u²/v", top, v.repeated(top.size // v.size)) * listed[1]).summed(u.size), 1.0))
        return combination(parts)

    def _times_log(self, u: Form, log: Atom) -> Form:
        inner = log.arguments[0]
        if (ratio := _ratio(u, inner)) is not None:
            return self.atom("u log u", inner) * ratio
        if (only := inner.only()) and only[0].function == "product" and weights.positive(only[1]):
            top, bottom = only[0].arguments
            ratio, under = _ratio(u, top), bottom.only()
            if ratio is not None and under and under[0].power == -1 and weights.positive(under[1]):
                v = under[0].arguments[0] * (1 / only[1] / under[1])
                return self.atom("u log u/v", top, v) * ratio
        return self.atom("product", u, whole(log))

    def exp(self, u: Form) -> Form:
        return self.atom("exp", u)

    def log(self, u: Form) -> Form:
        if not u.terms and np.any(u.constant <= 0):
            raise Fault("only a positive number has a logarithm")
        powers = []
        for atom, weight in u.atoms.items():
            listed = atom.function == "exp" and weights.positive(weight) and weights.by_rows(weight, u.size, atom.size)
            if listed:
                powers.append(atom.arguments[0].take(listed[0]).plus(np.log(listed[1])))
        if not powers or len(powers) < len(u.terms) or (u.shifted and np.any(u.constant <= 0)):
            return self.atom("log", u)
        return self.logsumexp([*powers, Form(None, np.log(u.constant), u.size)] if u.shifted else powers, u.size)

    def logsumexp(self, entries: Sequence[Form], size: int) -> Form:
        if len(entries) == 2 and entries[0].size == entries[1].size == size and not entries[1].terms:
            return self.atom("softplus", entries[0] - entries[1]) + entries[1]
        return self.atom("logsumexp", *entries, size=size) if _several(entries, size) else entries[0]

    def abs(self, u: Form) -> Form:
        return u * sign_of(u) if sign_of(u) else self.atom("abs", u)

    def huber(self, u: Form, M: float) -> Form:
        return self.atom("huber", u, power=M)

    def max(self, entries: Sequence[Form], size: int) -> Form:
        return self.atom("max", *entries, size=size) if _several(entries, size) else entries[0]

    def geomean(self, entries: Sequence[Form], size: int) -> Form:
        count = sum(u.size for u in entries) // size
        if any(np.any(u.constant <= 0) for u in entries if not u.terms):
            raise Fault("a geometric mean is taken of positive numbers")
        return self.atom("geomean", *entries, power=(1 / count,) * count, size=size) if count > 1 else entries[0]

    def norm(self, entries: Sequence[Form], size: int, p: float = 2.0) -> Form:
        if p == 1:
            return combination((self.abs(u).summed(size), 1.0) for u in entries)
        if p == math.inf:
            return self.max([v for u in entries for v in ((u, -u) if u.affine else (self.abs(u),))], size)
        if not _several(entries, size):
            return self.abs(entries[0])
        return self.atom("norm" if p == 2 else "p-norm", *map(self._boxed, entries), power=p, size=size)


def _several(entries: Sequence[Form], size: int) -> bool:
    return len(entries) > 1 or entries[0].size > size


def _slope(u: Form) -> Form:
    return Form(u.terms, 0.0, u.size)


def _monomial(form: Form) -> tuple[list[tuple[Form, float]], Any]:
    """Bases with their powers, and a positive factor, whose product is the form wherever the bases are positive."""
    factors: list[tuple[Form, float]] = []
    scale, waiting = 1.0, [form]
    while waiting:
        u = waiting.pop()
        only = u.only()
        opened = only and weights.positive(only[1]) and len(factors) + len(waiting) < _MOST_FACTORS
        if not only or not opened or only[0].function not in ("product", "power"):
            factors.append((u, 1.0))
            continue
        scale = scale * only[1]
        if only[0].function == "product":
            waiting += reversed(only[0].arguments)
        else:
            factors.append((only[0].arguments[0], only[0].power))
    return factors, scale


def _ratio(u: Form, v: Form) -> Any:
    """The k with u = k·v, a number or one for each entry, or None if there is none. No entry of it is zero."""
    if u.terms.keys() != v.terms.keys():
        return None
    pairs = [(u.terms[term], weight, u.size, term.size) for term, weight in v.terms.items()]
    if u.size == 1 and all(k == 1 for *_, k in pairs):
        k = pairs[0][0] / pairs[0][1]
        close = (math.isclose(a, k * b, rel_tol=1e-15) for a, b, *_ in [(u.constant, v.constant), *pairs])
        return k if k and all(close) else None
    with np.errstate(all="ignore"):
        length = sum(weights.row_products(b, b, m, n) for _, b, m, n in pairs)
        k = sum(weights.row_products(a, b, m, n) for a, b, m, n in pairs) / np.asarray(length)
    if not (np.isfinite(k).all() and k.all() and np.allclose(u.constant, k * v.constant, rtol=1e-14, atol=0)):
        return None
    k = float(k.flat[0]) if np.ptp(k) == 0 else k
    if not all(a is b for a, b, *_ in pairs):
        rests = [(weights.added(a, weights.scaled(-k, b), m, n), m, n) for a, b, m, n in pairs]
        if np.any(sum(weights.row_products(rest, rest, m, n) for rest, m, n in rests) > 1e-28 * k**2 * length):
            return None
    return k
