"""abs."""

import math
from typing import Any

import numpy as np

from solvers.formula import tex
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives
from solvers.formula.calculus.curvature import CONVEX, sign_of
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.kinks import Bound, DirectlyBounded
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise
from solvers.formula.tree import Node


class AbsAtom(EntrywiseAtom, DirectlyBounded):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [sign_of(self.arguments[0])]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def value(self, u: Any) -> Any:
        return np.abs(u)

    def gradient(self, u: Any) -> list[Any]:
        return [np.sign(u)]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {}

    def bounds(self, weight: Any, rest: Form) -> list[Bound]:
        (u,) = self.scaled_arguments(weight)
        return [Bound(u + rest), Bound(-u + rest)]


def absolute(algebra: Algebra, u: Form) -> Form:
    sign = sign_of(u)
    return u * sign if sign else algebra.atom(AbsAtom, u)


@define
class Abs(Entrywise):
    name = "abs"
    keyword = True

    def of(self, algebra: Algebra, u: Form) -> Form:
        return absolute(algebra, u)

    def latex(self, node: Node, parts: list[str]) -> str:
        return rf"\left| {tex.listed(parts)}\right|"
