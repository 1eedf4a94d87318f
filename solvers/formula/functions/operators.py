"""The atoms that ^, * and / make. powers.py and products.py choose among them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives, rank_one
from solvers.formula.calculus.curvature import CONCAVE, CONVEX, DECREASING, INCREASING, NOT_MONOTONE, sign_of
from solvers.formula.calculus.forms import Atom

_POSITIVE_DENOMINATOR = "the denominator is positive, or has the sign that the bounds give it"


class PowerAtom(EntrywiseAtom):
    """u to the power in ``parameter``."""

    @property
    def square(self) -> bool:
        return self.parameter == 2

    @property
    def quadratic(self) -> bool:
        return self.parameter == 2 and self.arguments[0].affine

    def rules(self) -> tuple[int | None, list[int]]:
        p = self.parameter
        if p < 0:
            return CONVEX, [DECREASING]
        if p < 1:
            return CONCAVE, [INCREASING]
        if p % 1:  # of a convex u it has the domain u ≥ 0, which is not a convex set
            return CONVEX, [NOT_MONOTONE]
        if p % 2:
            return None, []
        return CONVEX, [sign_of(self.arguments[0])]

    def interval(self) -> tuple[float, float]:
        odd = self.parameter > 0 and self.parameter % 2 == 1
        return (-math.inf if odd else 0.0), math.inf

    def positive_places(self) -> Sequence[int]:
        return (0,) if self.parameter < 0 or self.parameter % 1 else ()

    def branch(self) -> str:
        return _POSITIVE_DENOMINATOR if self.parameter < 0 and not self.parameter % 1 else ""

    def value(self, u: Any) -> Any:
        return self._raised(u, self.parameter)

    def gradient(self, u: Any) -> list[Any]:
        p = self.parameter
        return [p * self._raised(u, p - 1)]

    def hessian(self, u: Any) -> SecondDerivatives:
        p = self.parameter
        return {(0, 0): p * (p - 1) * self._raised(u, p - 2)}

    def _raised(self, u: Any, exponent: float) -> Any:
        if self.parameter < 0:
            u = np.where(u > 0, u, np.nan)
        return np.power(u, exponent)


class ClippedPowerAtom(PowerAtom):
    """max(u, 0) to a power above 1, for a u ≥ 0 that is known to hold. It is the same there, and convex everywhere."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def positive_places(self) -> Sequence[int]:
        return ()

    def _raised(self, u: Any, exponent: float) -> Any:
        return np.where(u > 0, np.power(u, exponent), 0 * u)


def is_reciprocal(atom: Atom) -> bool:
    return isinstance(atom, PowerAtom) and atom.parameter == -1


class ProductAtom(EntrywiseAtom):
    @property
    def quadratic(self) -> bool:
        return all(u.affine for u in self.arguments)

    def rules(self) -> tuple[None, list[int]]:
        return None, []

    def value(self, u: Any, v: Any) -> Any:
        return u * v

    def gradient(self, u: Any, v: Any) -> list[Any]:
        return [v, u]

    def hessian(self, u: Any, v: Any) -> SecondDerivatives:
        return {(0, 1): 1.0}


class SquareOverAtom(EntrywiseAtom):
    """u²/v."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [sign_of(self.arguments[0]), DECREASING]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def positive_places(self) -> Sequence[int]:
        return (1,)

    def branch(self) -> str:
        return _POSITIVE_DENOMINATOR

    def value(self, u: Any, v: Any) -> Any:
        return u * u / np.where(v > 0, v, np.nan)

    def gradient(self, u: Any, v: Any) -> list[Any]:
        return [2 * u / v, -((u / v) ** 2)]

    def hessian(self, u: Any, v: Any) -> SecondDerivatives:
        return rank_one(2 / v, u / v)
