"""log, ln, log2 and log10."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives
from solvers.formula.calculus.curvature import CONCAVE, INCREASING
from solvers.formula.calculus.forms import Form
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise
from solvers.formula.functions.exponential import ExpAtom
from solvers.formula.functions.logsumexp import log_sum_exp


class LogAtom(EntrywiseAtom):
    def rules(self) -> tuple[int, list[int]]:
        return CONCAVE, [INCREASING]

    def interval(self) -> tuple[float, float]:
        low, high = self.arguments[0].interval
        least = math.log(low) if low > 0 else -math.inf
        greatest = math.log(high) if high > 0 else math.inf
        return least, greatest

    def positive_places(self) -> Sequence[int]:
        return (0,)

    def value(self, u: Any) -> Any:
        return np.log(np.where(u > 0, u, np.nan))

    def gradient(self, u: Any) -> list[Any]:
        return [1 / u]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {(0, 0): -1 / u**2}


def logarithm(algebra: Algebra, u: Form) -> Form:
    """That of a sum of exponentials is a logsumexp, which is convex."""
    if not u.terms and np.any(u.constant <= 0):
        raise Fault("only a positive number has a logarithm")
    exponents = []
    for atom, weight in u.atoms.items():
        if not isinstance(atom, ExpAtom) or not weights.positive(weight):
            continue
        if listed := weights.by_rows(weight, u.size, atom.size):
            exponents.append(atom.arguments[0].take(listed[0]).plus(np.log(listed[1])))
    if not exponents or len(exponents) < len(u.terms):
        return algebra.atom(LogAtom, u)
    if u.shifted:
        if np.any(u.constant <= 0):
            return algebra.atom(LogAtom, u)
        exponents.append(Form(None, np.log(u.constant), u.size))
    return log_sum_exp(algebra, exponents, u.size)


class _Logarithm(Entrywise):
    bare_in_latex = True
    base = math.e

    def of(self, algebra: Algebra, u: Form) -> Form:
        return logarithm(algebra, u) * (1 / math.log(self.base))


@define
class Log(_Logarithm):
    name = "log"
    keyword = True
    commands = ("log",)


@define
class Ln(_Logarithm):
    name = "ln"
    keyword = True
    commands = ("ln",)


@define
class Log2(_Logarithm):
    name = "log2"
    base = 2


@define
class Log10(_Logarithm):
    name = "log10"
    base = 10
