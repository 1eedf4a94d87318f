"""exp."""

import math
from typing import Any

import numpy as np

from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives
from solvers.formula.calculus.curvature import CONVEX, INCREASING
from solvers.formula.calculus.forms import Form
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise

_SAFE_EXPONENT = 100.0  # at a start, so that the value and its square are far from overflow


class ExpAtom(EntrywiseAtom):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def start_conditions(self) -> list[Form]:
        return [(-self.arguments[0]).plus(_SAFE_EXPONENT)]

    def value(self, u: Any) -> Any:
        return np.exp(u)

    def gradient(self, u: Any) -> list[Any]:
        return [np.exp(u)]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {(0, 0): np.exp(u)}


@define
class Exp(Entrywise):
    name = "exp"
    keyword = True
    commands = ("exp",)
    bare_in_latex = True
    atom = ExpAtom
