"""Entries of arrays: x2, x[2:5] and A[i, j]."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import values, weights
from solvers.formula.calculus.values import Value, described
from solvers.formula.faults import Fault, excerpt
from solvers.formula.functions.arguments import NEARLY_WHOLE
from solvers.formula.parsing.spelling import numbered
from solvers.formula.semantics.scope import Context, Scope, Unsized
from solvers.formula.semantics.variables import entry_numbers
from solvers.formula.tree import Node
from solvers.numerics.arrays import Indices

_LARGEST_WHOLE = 1e15  # a little further, a float no longer holds every whole number


def entry(reader: Context, node: Node, parts: list[Value], scope: Scope) -> Value:
    """An entry such as x2 of a vector x."""
    stem, digits = numbered(node.link)
    if not digits or not (unknown := reader.unknowns.get(stem)):
        raise Unsized
    if not (numbers := entry_numbers(digits, unknown.shape)):
        raise Fault(f"{stem} {described(unknown.shape)}: write its entries as {stem}[1, 2]")
    places = [
        _positions(found, size, unknown.numbers, stem) for found, size in zip(numbers, unknown.shape, strict=True)
    ]
    return values.picked(unknown.value, places, (), 0)


def index(reader: Context, node: Node, parts: list[Value], scope: Scope) -> Value:
    array, (base, *indices) = parts[0], node.children
    name, unknown = excerpt(reader.syntax.text, base), reader.unknown_of(base)
    numbers = unknown and unknown.numbers
    if len(indices) > len(array.shape) and array.size == 1 and not array.count:
        array = Value(array.form, (1,) * len(indices))
    if len(indices) > len(array.shape):
        raise Fault(f"{name} {described(array.shape)}, so it doesn't take {len(indices)} indices")
    places, shape, count = [], list[int](), array.count
    for axis, size in enumerate(array.shape):
        if axis >= len(indices):
            places.append(np.arange(size)[None])
            shape.append(size)
            continue
        end = numbers[-1] if numbers else size
        found, kept, varies = numbers_of(reader, indices[axis], scope._replace(end=end))
        places.append(_positions(found, size, numbers or None, name))
        if varies:
            count = scope.members
        if kept:
            shape.append(found.shape[1])
    return values.picked(array, places, tuple(shape), count)


def numbers_of(reader: Context, index: Node, scope: Scope) -> tuple[Indices, bool, bool]:
    """An index's numbers, in a row for each member; whether it keeps its axis; and whether the members differ."""
    if index.kind != "slice":
        value = reader.value(index, scope)
        if len(value.shape) > 1:
            raise Fault("an index is a number, a vector, or a range such as 2:5", index)
        return _whole(value, index).reshape(max(value.count, 1), -1), bool(value.shape), bool(value.count)
    given = [reader.value(limit, scope) for limit in index.children]
    first = limit_of(given[0], index) if index.text[0] == "a" else np.ones(1, dtype=np.intp)
    last = limit_of(given[-1], index) if index.text[-1] == "b" else np.full(1, scope.end)
    lengths = last - first + 1
    if np.ptp(lengths) or lengths[0] < 1:
        raise Fault("this range is empty" if lengths.min() < 1 else "this range must keep one length", index)
    limits.check_dimension(int(lengths[0]), "entries")
    limits.check_entries(len(lengths) * int(lengths[0]))
    return (last - lengths + 1)[:, None] + np.arange(lengths[0]), True, any(value.count for value in given)


def limit_of(value: Value, place: Node) -> Indices:
    if value.size > 1:
        raise Fault(f"the end of a range is one number, but this {described(value.shape)}", place)
    return _whole(value, place)


def _whole(value: Value, place: Node) -> Any:
    numbers = np.atleast_1d(weights.full(value.form.constant, value.form.size))
    if (np.abs(numbers - np.round(numbers)) > NEARLY_WHOLE).any() or (np.abs(numbers) > _LARGEST_WHOLE).any():
        raise Fault("an index, or the end of a range, must be a whole number", place)
    return np.round(numbers).astype(np.intp)


def _positions(found: Indices, size: int, numbers: Sequence[int] | None, name: str) -> Indices:
    """From the numbers of entries to their places, counted from 0."""
    places = found - 1 if numbers is None else np.searchsorted(numbers, found)
    wrong = (places < 0) | (places >= size) if numbers is None else ~np.isin(found, numbers)
    if wrong.any():
        extent = f"count from 1 to {size:,}" if numbers is None else f"are {', '.join(map(str, numbers[:9]))}"
        raise Fault(f"{name} has no entry {int(found[wrong][0]):,} here: its entries {extent}")
    return places
