"""lambda_max and lambda_min."""

from typing import Any

from solvers.formula.calculus import spectral
from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.curvature import CONVEX, NOT_MONOTONE
from solvers.formula.calculus.forms import Expansion, Form
from solvers.formula.calculus.kinks import Bound, DirectlyBounded
from solvers.formula.calculus.values import Value
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function
from solvers.formula.functions.symmetric_matrices import symmetric_form
from solvers.formula.tree import Node
from solvers.numerics.arrays import Array


class LambdaMaxAtom(ReductionAtom, DirectlyBounded):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [NOT_MONOTONE]

    def value(self, U: Array) -> Any:
        return spectral.eigenvalues(U)[..., -1]

    def gradient(self, U: Array, f: Array) -> Array:
        """vvᵀ for an eigenvector v of the largest eigenvalue."""
        v = spectral.eigensystem(U)[1][..., -1]
        return (v[..., :, None] * v[..., None, :]).reshape(U.shape)

    def second_order_terms(self, near: Expansion) -> tuple[()]:
        """They are left out: the methods that use a Hessian get the cone instead."""
        return ()

    def bounds(self, weight: Any, rest: Form) -> list[Bound]:
        return [Bound(rest, self.scaled_arguments(weight), matrix=self)]


class _ExtremeEigenvalue(Function):
    sign: float
    of_matrix = True

    def value(self, call: Call) -> Value:
        matrix, count = call.first, call.first.count
        if matrix.size == 1:
            return Value(matrix.form, (), count)
        signed = symmetric_form(matrix, self.name) * self.sign
        return Value(call.algebra.atom(LambdaMaxAtom, signed, size=max(count, 1)) * self.sign, (), count)


@define
class LambdaMax(_ExtremeEigenvalue):
    name = "lambda_max"
    other_names = ("λ_max",)
    braced_names = ("lambda_{max}", "λ_{max}")
    sign = 1.0

    def symbol(self, node: Node) -> str:
        return r"\lambda_{\max}"


@define
class LambdaMin(_ExtremeEigenvalue):
    name = "lambda_min"
    other_names = ("λ_min",)
    braced_names = ("lambda_{min}", "λ_{min}")
    sign = -1.0

    def symbol(self, node: Node) -> str:
        return r"\lambda_{\min}"
