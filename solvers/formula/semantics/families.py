"""Sums and constraints over a counter.

A family is not unrolled: its body is read once, with each counter standing for the array of all its values.
"""

from collections.abc import Sequence

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import weights
from solvers.formula.calculus.values import Mismatch, Shape, Value, constant, spread
from solvers.formula.faults import Fault, Stretch
from solvers.formula.functions.extrema import Max, Min
from solvers.formula.semantics.indexing import limit_of
from solvers.formula.semantics.scope import OUTSIDE, Context, Scope, Unsized
from solvers.formula.tree import Node, Range, walk
from solvers.numerics.arrays import Indices

_EXTREMA = {"max": Max(), "min": Min()}


def expanded(reader: Context, scope: Scope, counter: Range) -> tuple[Scope, Indices]:
    """The scope with one more counter, and for each of its members the one of the old scope that it comes from."""
    members = max(scope.members, 1)
    listed = None
    if counter.limits:
        first, last = (weights.full(limit_of(reader.value(n, scope), n).squeeze(), members) for n in counter.limits)
    else:
        size, listed = _implied(reader, counter)
        first, last = np.ones(members, dtype=np.intp), np.full(members, size)
    lengths = np.maximum(last - first + 1, 0)
    limits.check_dimension(lengths.sum(dtype=float), "terms of a family")
    parents = np.repeat(np.arange(members), lengths)
    numbers = first[parents] + np.arange(len(parents)) - (np.cumsum(lengths) - lengths)[parents]
    counters = {each: found[parents] for each, found in scope.counters.items()}
    counters[counter] = numbers if listed is None else np.array(listed)[numbers - 1]
    return Scope(len(parents), counters, scope.end), parents


def scope_of(reader: Context, counters: Sequence[Range]) -> Scope:
    scope = OUTSIDE
    for counter in counters:
        scope = expanded(reader, scope, counter)[0]
        if not scope.members:
            raise Fault(
                f"the range of {counter.name} is empty", Stretch(counter.limits[0].start, counter.limits[1].end)
            )
    return scope


def _implied(reader: Context, counter: Range) -> tuple[int, Sequence[int] | None]:
    """How many values a counter with no limits has, from the arrays that it indexes."""
    found: list[tuple[Shape, int, Node]] = []
    unsized = False
    for index, axis in counter.indexed:
        base = index.children[0]
        try:
            if not any(node.kind == "counter" for node in walk(base)):
                found.append((reader.value(base).shape, axis, base))
        except Unsized:  # another array may tell
            unsized = True
    if not found:
        if unsized:
            raise Unsized
        raise Fault(f"nothing says how far {counter.name} counts: write {counter.name} = 1..n")
    sizes = [(*shape, 1, 1)[axis] for shape, axis, _ in found]
    for i, size in enumerate(sizes):
        if size != sizes[0]:
            rule = Mismatch(0, i, f"{counter.name} can't run over both")
            arrays = [Value(None, shape) for shape, _, _ in found]
            raise rule.fault(reader.syntax.text, [base for *_, base in found], arrays, found[i][2])
    unknown = reader.unknown_of(found[0][2])
    return sizes[0], unknown.numbers if unknown else None


def family(reader: Context, node: Node, parts: list[Value], scope: Scope) -> Value:
    inner, parents = expanded(reader, scope, node.link)
    members = max(scope.members, 1)
    if not inner.members and node.text == "sum":
        return constant(0.0)
    even = inner.members and not np.ptp(np.bincount(parents, minlength=members))
    if not even and node.text != "sum":
        raise Fault(f"{node.text} needs a range that is not empty and keeps one length")
    body = reader.value(node.children[-1], inner)
    reader.algebra.place = node
    form, size = spread(body, body.shape, inner.members), body.size
    if node.text == "sum":
        owners = (parents[:, None] * size + np.arange(size)).ravel()
        form = form.summed(members) if even and size == 1 else form.mapped(weights.summing(owners, members * size))
    else:
        order = np.arange(form.size).reshape(members, -1, size).transpose(0, 2, 1).ravel()
        form = _EXTREMA[node.text].of(reader.algebra, [form.take(order)], members * size)
    return Value(form, body.shape, scope.members)
