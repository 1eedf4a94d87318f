"""huber(u, M): u² up to |u| = M, and beyond that the lines that go on from it."""

import math
from typing import Any

import numpy as np

from solvers.formula.calculus.atoms import EntrywiseAtom, SecondDerivatives
from solvers.formula.calculus.curvature import CONVEX, sign_of
from solvers.formula.calculus.forms import Form, Term, whole
from solvers.formula.calculus.kinks import Epigraph, Kinked, Rewritten
from solvers.formula.calculus.values import Value
from solvers.formula.faults import Fault
from solvers.formula.functions.absolute import AbsAtom
from solvers.formula.functions.arguments import one_number
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function, Sizing
from solvers.formula.functions.operators import PowerAtom
from solvers.formula.tree import Node

_CURVATURE_SHARE = 1e-6  # small enough to leave a Newton step that exists almost as it is


class HuberAtom(EntrywiseAtom, Rewritten):
    """``parameter`` is M."""

    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [sign_of(self.arguments[0])]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf

    def value(self, u: Any) -> Any:
        inner = np.minimum(np.abs(u), self.parameter)
        return inner * (2 * np.abs(u) - inner)

    def gradient(self, u: Any) -> list[Any]:
        return [2 * np.clip(u, -self.parameter, self.parameter)]

    def hessian(self, u: Any) -> SecondDerivatives:
        """Beyond M it is 0, so with few residuals within M there would be no Newton step.

        There it gets a small share of the weight 2M/|u| of reweighted least squares, which keeps it invertible.
        """
        M = self.parameter
        return {(0, 0): np.where(np.abs(u) <= M, 2.0, 2 * _CURVATURE_SHARE * M / np.abs(u))}

    def rewritten(self) -> Form:
        """It is the least value of w² + 2M|u − w|, where w is a variable."""
        (u,), M = self.arguments, self.parameter
        w = whole(_ClipAtom((u,), self.order - 2, self.place, M, self.size))
        square = PowerAtom((w,), self.order, self.place, 2.0, self.size)
        excess = AbsAtom((u - w,), self.order, self.place, size=self.size)
        return whole(square) + whole(excess) * (2 * M)


class _ClipAtom(EntrywiseAtom, Kinked):
    """The best w, which is u clipped to ±M. Its variable is free, since minimizing takes it there."""

    def value(self, u: Any) -> Any:
        return np.clip(u, -self.parameter, self.parameter)

    def gradient(self, u: Any) -> list[Any]:
        return [np.where(np.abs(u) <= self.parameter, 1.0, 0.0)]

    def hessian(self, u: Any) -> SecondDerivatives:
        return {}

    def epigraph(self) -> Epigraph:
        return _Free(self, [])


class _Free(Epigraph):
    def lift(self, values: dict[Term, Any], margin: float) -> None:
        """With no bound, it needs no margin."""


@define
class Huber(Function):
    name = "huber"
    counts = (1, 2)

    def value(self, call: Call) -> Value:
        M = one_number(call.arguments[1], "huber's second argument") if len(call.arguments) > 1 else 1.0
        if M <= 0:
            raise Fault("huber's second argument must be positive")
        return call.first.like(call.algebra.atom(HuberAtom, call.first.form, parameter=M))

    def sizing(self, node: Node) -> Sizing:
        return Sizing.ENTRYWISE

    def constants(self, node: Node) -> list[tuple[Node, str]]:
        return [(node.children[-1], "huber")] if len(node.children) > 1 else []
