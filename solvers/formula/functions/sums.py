"""sum, mean, dot, sum_squares, diff and cumsum."""

import numpy as np

from solvers.formula import limits, tex
from solvers.formula.calculus import values
from solvers.formula.calculus.values import Shape, Value, constant
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function, Sizing
from solvers.formula.functions.matrix_products import entrywise_product, matrix_product
from solvers.formula.tree import Node
from solvers.numerics.arrays import Matrix, compact
from solvers.numerics.deferred import sparse


def total_of(value: Value) -> Value:
    if value.matrix is not None:
        return constant(np.asarray(value.matrix.sum(axis=1 if value.count else None)), value.count)
    return Value(value.form.summed(max(value.count, 1)), (), value.count)


@define
class Sum(Function):
    name = "sum"
    is_sum = True

    def value(self, call: Call) -> Value:
        return total_of(call.first)

    def latex(self, node: Node, parts: list[str]) -> str:
        return tex.listed(parts) if node.children[0].kind == "family" else super().latex(node, parts)

    def count_hint(self, count: int) -> str:
        return "; the sums of a matrix's rows are X ones(n)" if count == 2 else ""


@define
class Mean(Function):
    name = "mean"

    def value(self, call: Call) -> Value:
        return values.scaled(total_of(call.first), 1 / call.first.size)


@define
class Dot(Function):
    name = "dot"
    counts = (2,)

    def value(self, call: Call) -> Value:
        return total_of(entrywise_product(call.algebra, *call.arguments))

    def sizing(self, node: Node) -> Sizing:
        return Sizing.INNER_PRODUCT


@define
class SumSquares(Function):
    name = "sum_squares"
    suggested = False
    is_sum = True

    def value(self, call: Call) -> Value:
        return total_of(entrywise_product(call.algebra, call.first, call.first))

    def latex(self, node: Node, parts: list[str]) -> str:
        return rf"{{\| {tex.listed(parts)}\|^{{2}}}}"


class _DownColumns(Function):
    """A linear map of a vector, or of each of a matrix's columns."""

    def matrix(self, n: int) -> Matrix:
        raise NotImplementedError

    def value(self, call: Call) -> Value:
        shape = call.first.shape
        if not shape or shape[0] < 2:
            raise Fault(f"{self.name} needs a vector, but this is one number: give its size, as in x in R^5")
        return matrix_product(call.algebra, constant(self.matrix(shape[0])), call.first.marked(False))


@define
class Diff(_DownColumns):
    name = "diff"

    def matrix(self, n: int) -> Matrix:
        return compact(sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n), format="csr"))

    def sizing(self, node: Node) -> Sizing:
        return Sizing.OTHER

    def shape(self, argument: Shape) -> Shape:
        return (argument[0] - 1, *argument[1:])


@define
class Cumsum(_DownColumns):
    name = "cumsum"

    def matrix(self, n: int) -> Matrix:
        limits.check_entries(n * n)
        return np.tri(n)

    def sizing(self, node: Node) -> Sizing:
        return Sizing.SAME
