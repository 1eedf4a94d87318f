"""diag and trace."""

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import weights
from solvers.formula.calculus.values import Shape, Value, constant, described
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function, Sizing
from solvers.formula.functions.sums import total_of
from solvers.formula.tree import Node
from solvers.numerics.arrays import diagonal


def _diagonal(value: Value) -> Value:
    """A matrix's diagonal, or the matrix that has this vector as its diagonal."""
    if not value.shape:
        return value
    n, members = min(value.shape), max(value.count, 1)
    if value.constant and not value.count:
        return constant(value.array.diagonal() if len(value.shape) == 2 else diagonal(value.array))
    width = value.shape[-1]
    size = value.size if len(value.shape) == 2 else n * n
    limits.check_entries(members * size)
    places = (size * np.arange(members)[:, None] + (width + 1) * np.arange(n)).ravel()
    if len(value.shape) == 2:
        return Value(value.form.take(places), (n,), value.count)
    return Value(value.form.mapped(weights.summing(places, members * size)), (n, n), value.count)


@define
class Diag(Function):
    name = "diag"
    commands = ("diag",)

    def value(self, call: Call) -> Value:
        return _diagonal(call.first)

    def sizing(self, node: Node) -> Sizing:
        return Sizing.DIAGONAL

    def shape(self, argument: Shape) -> Shape:
        return (min(argument),) if len(argument) == 2 else (argument[0], argument[0])


@define
class Trace(Function):
    name = "trace"
    other_names = ("tr",)
    commands = prefixes = ("trace", "tr", "Tr")

    def value(self, call: Call) -> Value:
        shape = call.first.shape
        if shape and shape != (shape[0], shape[0]):
            cause = f"trace needs a square matrix, but this {described(shape)}"
            if len(shape) == 1 and not call.first.constant:
                cause += ": a matrix of variables is declared, as in X in S^3"
            raise Fault(cause)
        return total_of(_diagonal(call.first))
