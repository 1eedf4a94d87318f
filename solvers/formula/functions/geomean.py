"""geomean, and the weighted means that are written as products of roots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.curvature import CONCAVE, INCREASING
from solvers.formula.calculus.forms import Form
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import ReductionOrEntrywise
from solvers.numerics.arrays import Array

_ROUND_OFF = 1e-12  # by which powers such as 0.1, 0.2 and 0.7 may add up to more than 1


class GeomeanAtom(ReductionAtom):
    """The product of its numbers, each to its power in ``parameter``. The powers add up to at most 1."""

    def rules(self) -> tuple[int, list[int]]:
        return CONCAVE, [INCREASING] * len(self.arguments)

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def positive_places(self) -> Sequence[int]:
        return range(len(self.arguments))

    def branch(self) -> str:
        return f"{'both' if self.width == 2 else 'all'} of the quantities in it are positive"

    def value(self, U: Array) -> Any:
        return np.exp(np.log(U) @ np.array(self.parameter))

    def gradient(self, U: Array, f: Array) -> Array:
        return f * np.array(self.parameter) / U

    def hessian(self, U: Array, f: Array, g: Array) -> tuple[Any, Any]:
        return -g / U, 1 / f


def weighted_mean(algebra: Algebra, factors: Sequence[tuple[Form, float]]) -> Form | None:
    """The product of these powers, if it is a weighted geometric mean."""
    bases, powers = zip(*factors, strict=True)
    if min(powers) > 0 and sum(powers) <= 1 + _ROUND_OFF:
        return algebra.atom(GeomeanAtom, *bases, parameter=powers)
    return None


@define
class Geomean(ReductionOrEntrywise):
    name = "geomean"
    other_names = ("geo_mean",)

    def of(self, algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
        if any(np.any(u.constant <= 0) for u in entries if not u.terms):
            raise Fault("a geometric mean is taken of positive numbers")
        count = sum(u.size for u in entries) // size
        return algebra.reduced(GeomeanAtom, entries, size, parameter=(1 / count,) * count)
