"""The value of an expression with its shape, and the ways to rearrange such values."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Form, joined
from solvers.formula.faults import Fault, Span, excerpt
from solvers.formula.limits import check_entries
from solvers.numerics.arrays import Indices, Matrix, compact, dense
from solvers.numerics.deferred import sparse

Shape: TypeAlias = tuple[int, ...]


class Value:
    """A number, vector or matrix, stored row by row in a Form.

    Inside a family there are ``count`` of them, one after another; 0 means that one serves for the whole family. A
    constant matrix is kept in ``matrix``, dense or sparse, and so is a family of constant vectors. ``row`` marks a
    vector that was transposed, which matters only to a product.
    """

    __slots__ = ("_form", "count", "matrix", "row", "shape")

    def __init__(self, form: Form | None, shape: Shape = (), count: int = 0, matrix: Matrix = None) -> None:
        self._form, self.shape, self.count, self.matrix, self.row = form, shape, count, matrix, False

    @property
    def form(self) -> Form:
        if self._form is None:
            check_entries(size := math.prod(self.matrix.shape))
            self._form = Form(None, dense(self.matrix).ravel(), size)
        return self._form

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def constant(self) -> bool:
        return self._form is None or not self._form.terms

    @property
    def single(self) -> bool:
        """Whether it is one number, the same throughout a family."""
        return not self.count and (not self.shape or self.size == 1)

    @property
    def is_matrix(self) -> bool:
        """Whether it has several rows and several columns."""
        return len(self.shape) == 2 and min(self.shape) > 1

    @property
    def array(self) -> Any:
        """A constant's numbers: a float, or an array with a first axis for the family if there is one."""
        if self.matrix is not None:
            return self.matrix
        if not self.shape and not self.count:
            return self.form.constant
        return weights.full(self.form.constant, self.form.size).reshape(family_shape(self.count, self.shape))

    def like(self, form: Form) -> "Value":
        value = Value(form, self.shape, self.count)
        value.row = self.row
        return value

    def marked(self, row: bool) -> "Value":
        value = Value(self._form, self.shape, self.count, self.matrix)
        value.row = row and len(self.shape) == 1
        return value


def family_shape(count: int, shape: Shape) -> Shape:
    """With a first axis for the members, if there is a family."""
    return (count, *shape) if count else shape


def constant(array: Any, count: int = 0) -> Value:
    shape = np.shape(array)
    member = shape[1:] if count else shape
    if len(shape) == 2:
        return Value(None, member, count, array if isinstance(array, np.ndarray) else array.tocsr())
    return Value(Form(None, np.ravel(array), math.prod(shape)), member, count)


def described(shape: Shape) -> str:
    if len(shape) == 2:
        return f"is {shape[0]:,} × {shape[1]:,}"
    if not shape:
        return "is one number"
    return "has 1 entry" if shape[0] == 1 else f"has {shape[0]:,} entries"


class Mismatch(Exception):
    """Two operands don't fit. ``first`` and ``second`` say which; whoever has their text makes the Fault."""

    def __init__(self, first: int, second: int, rule: str) -> None:
        self.first, self.second, self.rule = first, second, rule

    def fault(self, text: str, places: Sequence[Span], operands: Sequence[Value], whole: Span) -> Fault:
        one, other = (f"{excerpt(text, places[i])} {described(operands[i].shape)}" for i in (self.first, self.second))
        return Fault(f"{one}, but {other}: {self.rule}", whole)


def spread(value: Value, shape: Shape, count: int) -> Form:
    """Its Form with a number standing for every entry, and with a copy for each member of the family."""
    form, size = value.form, math.prod(shape)
    if count and not value.count and form.size > 1:
        check_entries(count * size)
        return form.take(np.tile(np.arange(size), count))
    return form.repeated(max(count, 1) * size // form.size)


def by_members(values: Sequence[Value]) -> tuple[list[Form], int]:
    """Their Forms, each with a copy for every member of the family that any of them is in; and how many those are."""
    count = max(value.count for value in values)
    return [spread(value, value.shape, count) for value in values], count


def aligned(values: Sequence[Value]) -> tuple[list[Form], Value]:
    """Forms of one size, and a Value whose ``like`` gives a result their shape."""
    at = next((i for i, value in enumerate(values) if value.size > 1), 0)
    shape = values[at].shape
    for i, value in enumerate(values):
        if value.size > 1 and [size for size in value.shape if size > 1] != [size for size in shape if size > 1]:
            raise Mismatch(at, i, "entry by entry, they must have the same size")
    model = Value(None, shape, max(value.count for value in values))
    model.row = values[at].row
    return [spread(value, shape, model.count) for value in values], model


def scaled(value: Value, factor: float) -> Value:
    if factor == 1:
        return value
    if value.matrix is not None:
        return constant(value.matrix * factor, value.count).marked(value.row)
    return value.like(value.form * factor)


def transposed(value: Value) -> Value:
    if len(value.shape) < 2:
        return value.marked(not value.row)
    if value.matrix is not None:
        return constant(value.matrix.T)
    order = np.arange(value.form.size).reshape(-1, *value.shape).transpose(0, 2, 1)
    return Value(value.form.take(order.ravel()), value.shape[::-1], value.count)


def picked(value: Value, places: Sequence[Indices], shape: Shape, count: int) -> Value:
    """``places`` has, for each axis, the positions to take: one row of them, or one for each member of a family."""
    matrix = value.matrix
    if matrix is not None and not value.count and len(places[1]) == 1 and 1 in places[0].shape:
        rows, columns = places[0].ravel(), places[1][0]
        if (len(rows), len(columns)) == family_shape(count, shape):
            if isinstance(matrix, np.ndarray):
                check_entries(len(rows) * max(len(columns), matrix.shape[1]))
            part = matrix if np.array_equal(rows, np.arange(matrix.shape[0])) else matrix[rows]
            return constant(part if np.array_equal(columns, np.arange(matrix.shape[1])) else part[:, columns], count)
    check_entries(max(count, 1) * math.prod(shape))
    if len(places) == 2:
        i, j = np.broadcast_arrays(places[0][:, :, None], places[1][:, None, :])
        if matrix is not None and not value.count:
            return Value(Form(None, np.asarray(matrix[i.ravel(), j.ravel()]).ravel(), i.size), shape, count)
        flat = (i * value.shape[1] + j).reshape(len(i), -1)
    else:
        flat = places[0]
    if value.count:
        flat = flat + value.size * np.arange(value.count)[:, None]
    return Value(value.form.take(flat.ravel()), shape, count)


def end_to_end(values: Sequence[Value]) -> Value:
    """Numbers and vectors as one vector."""
    forms, count = by_members(values)
    form, size = joined(forms), sum(value.size for value in values)
    if count:
        ends = np.cumsum([count * value.size for value in values])
        runs = [run.reshape(count, -1) for run in np.split(np.arange(form.size), ends[:-1])]
        form = form.take(np.hstack(runs).ravel())
    return Value(form, (size,), count)


def stacked(values: Sequence[Value]) -> Value:
    """Matrices, and vectors as rows, one under another."""
    shapes = [(1, 1, *value.shape)[-2:] for value in values]
    for i, shape in enumerate(shapes):
        if shape[1] != shapes[0][1]:
            raise Mismatch(0, i, "in a matrix, the parts must fit together")
    if all(value.constant and not value.count for value in values):
        blocks = [
            v.matrix if v.matrix is not None else np.reshape(v.array, s) for v, s in zip(values, shapes, strict=True)
        ]
        check_entries(sum(weights.stored(block).size for block in blocks))
        if all(isinstance(block, np.ndarray) for block in blocks):
            return constant(np.vstack(blocks))
        return constant(compact(sparse.vstack([sparse.csr_array(block) for block in blocks], format="csr")))
    flat = end_to_end(values)
    return Value(flat.form, (sum(shape[0] for shape in shapes), shapes[0][1]), flat.count)


def beside(values: Sequence[Value]) -> Value:
    """Matrices, and vectors as columns, side by side."""
    return transposed(stacked([transposed(value) for value in values]))
