"""u·log(u) and u·log(u/v), which are written as products."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives, rank_one
from solvers.formula.calculus.curvature import CONVEX, DECREASING, INCREASING, NOT_MONOTONE
from solvers.formula.calculus.forms import Atom, Form, whole
from solvers.formula.calculus.ratios import ratio_of
from solvers.formula.functions.operators import ProductAtom, is_reciprocal


class EntropyAtom(EntrywiseAtom):
    """u·log(u), which is least at 1/e."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING if self.arguments[0].interval[0] >= 1 / math.e else NOT_MONOTONE]

    def interval(self) -> tuple[float, float]:
        return (0.0 if self.arguments[0].interval[0] >= 1 else -1 / math.e), math.inf

    def positive_places(self) -> Sequence[int]:
        return (0,)

    def value(self, u: Any) -> Any:
        return _relative_entropy(u, 1.0)

    def gradient(self, u: Any) -> list[Any]:
        return [np.log(u) + 1]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {(0, 0): 1 / u}


class RelativeEntropyAtom(EntrywiseAtom):
    """u·log(u/v)."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [NOT_MONOTONE, DECREASING]

    def positive_places(self) -> Sequence[int]:
        return (0, 1)

    def branch(self) -> str:
        return "both of the quantities in it are positive"

    def value(self, u: Any, v: Any) -> Any:
        return _relative_entropy(u, v)

    def gradient(self, u: Any, v: Any) -> list[Any]:
        return [np.log(u / v) + 1, -u / v]

    def hessian(self, u: Any, v: Any) -> SecondDerivatives:
        return rank_one(1 / u, u / v)


def _relative_entropy(u: Any, v: Any) -> Any:
    return np.where((u == 0) & (v > 0), 0.0, u * (np.log(u) - np.log(v)))


def times_log(algebra: Algebra, u: Form, log: Atom) -> Form:
    """u times a logarithm: one of the entropies, if it is a multiple of either."""
    inner = log.arguments[0]
    if (ratio := ratio_of(u, inner)) is not None:
        return algebra.atom(EntropyAtom, inner) * ratio
    if (only := inner.only()) and isinstance(only[0], ProductAtom) and weights.positive(only[1]):
        top, bottom = only[0].arguments
        ratio, under = ratio_of(u, top), bottom.only()
        if ratio is not None and under and is_reciprocal(under[0]) and weights.positive(under[1]):
            v = under[0].arguments[0] * (1 / only[1] / under[1])
            return algebra.atom(RelativeEntropyAtom, top, v) * ratio
    return algebra.atom(ProductAtom, u, whole(log))
