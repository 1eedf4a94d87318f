"""logdet, and det of data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import spectral, values, weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.curvature import CONCAVE, NOT_MONOTONE
from solvers.formula.calculus.forms import Expansion, Form
from solvers.formula.calculus.matrices import form_of
from solvers.formula.calculus.values import Value
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function
from solvers.formula.functions.logarithms import logarithm
from solvers.formula.functions.symmetric_matrices import symmetric_form
from solvers.formula.tree import Node, bare
from solvers.numerics.arrays import Array


class LogDetAtom(ReductionAtom):
    definite = True

    def rules(self) -> tuple[int, list[int]]:
        return CONCAVE, [NOT_MONOTONE]

    def value(self, U: Array) -> Any:
        eigenvalues = spectral.eigenvalues(U)
        return np.log(np.where(eigenvalues > 0, eigenvalues, np.nan)).sum(axis=-1)

    def gradient(self, U: Array, f: Array) -> Array:
        """The inverse."""
        eigenvalues, vectors = spectral.eigensystem(U)
        return np.asarray((vectors / eigenvalues[..., None, :]) @ vectors.swapaxes(-1, -2)).reshape(U.shape)

    def second_order_terms(self, near: Expansion) -> list[tuple[Any, Form, Form]]:
        """That of log det(U + D) is −½ tr(D·U⁻¹DU⁻¹)."""
        inverses, change = near.slopes[0], near.inner[0]
        members, order = self.size, spectral.order_of(self)
        i, j = np.triu_indices(order)
        sandwiched, columns = spectral.congruent(inverses.reshape(members, order, order), change)
        triangles = sandwiched[:, :, i, j].swapaxes(1, 2).reshape(members * len(i), -1)
        places = (order**2 * np.arange(members)[:, None] + order * i + j).ravel()
        w = np.outer(near.outer, np.where(i == j, -0.5, -1.0)).ravel()
        return [(w, change.take(places), form_of(triangles, 0.0, columns))]


def inverted(node: Node) -> Node | None:
    """The X of X^-1."""
    node = bare(node)
    if node.kind != "power" or node.signs:
        return None
    exponent = bare(node.children[1])
    minus_one = exponent.signs == ["-"] and exponent.kind == "signed" and exponent.children[0].value == 1
    return node.children[0] if minus_one or exponent.value == -1 else None


@define
class LogDet(Function):
    """log det X⁻¹ is read as −log det X."""

    name = "logdet"
    other_names = ("log_det",)
    commands = ("logdet",)
    prefixes = ("logdet", "log_det", "log det", "ln det")
    compositions = (("log", "det"), ("ln", "det"))
    of_matrix = True

    def operands(self, node: Node) -> Sequence[Node]:
        return [inverted(child) or child for child in node.children]

    def value(self, call: Call) -> Value:
        value = Value(self._of(call.algebra, call.first), (), call.first.count)
        return values.scaled(value, -1.0) if inverted(call.node.children[0]) else value

    def _of(self, algebra: Algebra, matrix: Value) -> Form:
        if matrix.size == 1:
            return logarithm(algebra, matrix.form)
        form, members = symmetric_form(matrix, self.name), max(matrix.count, 1)
        if form.size * sum(term.size for term in form.terms) > limits.ENTRIES:
            raise Fault("logdet's Hessian would need more than the limit of 50 million stored numbers")
        if not form.terms:
            eigenvalues = spectral.eigenvalues(weights.full(form.constant, form.size).reshape(members, -1))
            if not (eigenvalues > 0).all():
                raise Fault("logdet needs a positive definite matrix, and this one is not")
        return algebra.atom(LogDetAtom, form, size=members)

    def symbol(self, node: Node) -> str:
        return r"\mathrm{log\,det}"


@define
class Det(Function):
    name = "det"
    commands = ("det",)
    suggested = False
    of_matrix = True

    def value(self, call: Call) -> Value:
        matrix = call.first
        square = matrix.size <= 1 or matrix.shape == (matrix.shape[0], matrix.shape[0])
        if not matrix.constant or matrix.count or not square:
            raise Fault("det takes a square matrix of data; of variables, logdet(X) is the concave function")
        return Value(Form(None, np.linalg.det(np.reshape(matrix.form.constant, matrix.shape or (1, 1)))))
