"""logsumexp, and its case log(1 + exp(u))."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import EntrywiseAtom, ReductionAtom, SecondDerivatives
from solvers.formula.calculus.curvature import CONVEX, INCREASING
from solvers.formula.calculus.forms import Form
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import ReductionOrEntrywise
from solvers.numerics.arrays import Array


class LogSumExpAtom(ReductionAtom):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING] * len(self.arguments)

    def interval(self) -> tuple[float, float]:
        return max(u.interval[0] for u in self.arguments), math.inf

    def value(self, U: Array) -> Any:
        top = U.max(axis=-1, keepdims=True)
        top = np.where(np.isfinite(top), top, 0.0)
        return top[..., 0] + np.log(np.exp(U - top).sum(axis=-1))

    def gradient(self, U: Array, f: Array) -> Array:
        shares = np.exp(U - U.max(axis=-1, keepdims=True))
        return np.asarray(shares / shares.sum(axis=-1, keepdims=True))

    def hessian(self, U: Array, f: Array, g: Array) -> tuple[Any, Any]:
        return g, -1.0


class SoftplusAtom(EntrywiseAtom):
    """log(1 + exp(u))."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING]

    def interval(self) -> tuple[float, float]:
        return max(self.arguments[0].interval[0], 0.0), math.inf

    def value(self, u: Any) -> Any:
        return np.maximum(u, 0) + np.log1p(np.exp(-np.abs(u)))

    def gradient(self, u: Any) -> list[Any]:
        return [_logistic(u)]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {(0, 0): _logistic(u) * _logistic(-u)}


def _logistic(u: Any) -> Any:
    return 1 / (1 + np.exp(-u))


def log_sum_exp(algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
    if len(entries) == 2 and entries[0].size == entries[1].size == size and not entries[1].terms:
        return algebra.atom(SoftplusAtom, entries[0] - entries[1]) + entries[1]
    return algebra.reduced(LogSumExpAtom, entries, size)


@define
class LogSumExp(ReductionOrEntrywise):
    name = "logsumexp"
    keyword = True
    unpacks_list = True

    def of(self, algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
        return log_sum_exp(algebra, entries, size)
