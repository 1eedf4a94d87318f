"""What each function that a formula can call does to Values."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import values, weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.values import Value, aligned, constant, described, spread
from solvers.formula.faults import Fault
from solvers.formula.semantics import semidefinite
from solvers.numerics.arrays import compact, diagonal
from solvers.numerics.deferred import sparse

ENTRYWISE: dict[str, Callable[[Algebra, Form], Form]] = {
    "abs": Algebra.abs,
    "exp": Algebra.exp,
    "log": Algebra.log,
    "ln": Algebra.log,
    "log2": lambda algebra, u: algebra.log(u) * (1 / math.log(2)),
    "log10": lambda algebra, u: algebra.log(u) * (1 / math.log(10)),
    "sqrt": lambda algebra, u: algebra.power(u, 0.5),
    "pos": lambda algebra, u: algebra.max([u, Form(None, 0.0, u.size)], u.size),
}
OF_DATA = {name: getattr(np, name) for name in ("sin", "cos", "tan", "sign", "round", "floor", "ceil")}
# With several arguments, these go entry by entry; with one, over its entries.
OF_SEVERAL: dict[str, Callable[[Algebra, Sequence[Form], int], Form]] = {
    "max": Algebra.max,
    "min": lambda algebra, entries, size: -algebra.max([-u for u in entries], size),
    "logsumexp": Algebra.logsumexp,
    "geomean": Algebra.geomean,
}
NORMS = {"norm": 2.0, "norm1": 1.0, "norminf": math.inf, "normF": 2.0, "normp": 2.0}
_ARGUMENTS = {"huber": (1, 2), "dot": (2,), "linspace": (3,), "eye": (1,), "load": (1, 2)}
_ARGUMENTS |= dict.fromkeys(("ones", "zeros", "rand", "randn"), (1, 2))
_ARGUMENTS |= dict.fromkeys((*ENTRYWISE, *OF_DATA, "mean", "diff", "cumsum", "trace", "diag", "length", "sum"), (1,))
_ARGUMENTS |= dict.fromkeys(("sum_squares", *semidefinite.FUNCTIONS), (1,))
_COUNTS = {1: "one", 2: "two", 3: "three"}


def check_count(function: str, count: int) -> None:
    if count not in (allowed := _ARGUMENTS.get(function, (count,))):
        words = " or ".join(_COUNTS[each] for each in allowed)
        hint = "; the sums of a matrix's rows are X ones(n)" * (function == "sum" and count == 2)
        raise Fault(f"{function} takes {words} argument{'s' * (allowed != (1,))}, not {count}{hint}")


def number(value: Value, what: str) -> float:
    if not value.constant or not value.single:
        raise Fault(f"{what} must be one constant number")
    return float(value.form.constant)


def whole_number(value: Value, what: str, least: int = 1) -> int:
    found = number(value, what)
    if abs(found - round(found)) > 1e-9 or found < least:
        raise Fault(f"{what} must be a whole number, at least {least}, not {found:g}")
    return round(found)


def shape_from(sizes: Sequence[Value]) -> tuple[int, ...]:
    """A matrix with one row or one column is a vector."""
    shape = tuple(whole_number(size, "a size") for size in sizes)
    limits.check_dimension(max(shape, default=0), "rows or columns")
    return tuple(size for size in shape if size > 1)


def has_order(function: str, arguments: Sequence[Value], listed: bool) -> bool:
    """norm(v, 1) is the 1-norm of a vector v, but the length of (v, 1) for a number."""
    pair = function == "norm" and not listed and len(arguments) == 2 and bool(arguments[0].shape)
    return function == "normp" or (pair and arguments[1].constant and arguments[1].single)


def call(algebra: Algebra, function: str, arguments: Sequence[Value], listed: bool = False) -> Value:
    """``listed`` says that the arguments are the entries of one list."""
    first = arguments[0]
    if function in ENTRYWISE:
        return first.like(ENTRYWISE[function](algebra, first.form))
    if function in OF_SEVERAL and len(arguments) > 1 and not listed:
        forms, model = aligned(arguments)
        return model.like(OF_SEVERAL[function](algebra, forms, forms[0].size))
    if function in OF_SEVERAL or function in NORMS:
        return _reduced(algebra, function, arguments, listed)
    if function in semidefinite.FUNCTIONS:
        return semidefinite.call(algebra, function, first)
    if function in OF_DATA:
        return first.like(Form(None, OF_DATA[function](first.form.constant), first.form.size))
    match function:
        case "huber":
            if (M := number(arguments[1], "huber's second argument") if arguments[1:] else 1.0) <= 0:
                raise Fault("huber's second argument must be positive")
            return first.like(algebra.huber(first.form, M))
        case "sum" | "mean":
            return values.scaled(_total(first), 1 if function == "sum" else 1 / first.size)
        case "dot" | "sum_squares":
            return _total(values.entrywise_product(algebra, first, arguments[-1]))
        case "length":
            return constant(float(max(first.shape, default=1)))
        case "diag" | "trace":
            return _diagonal(first) if function == "diag" else _total(_diagonal(_square(first)))
        case "diff" | "cumsum":
            return values.matrix_product(algebra, constant(_running(function, first)), first.marked(False))
    return _made(function, arguments)


def _reduced(algebra: Algebra, function: str, arguments: Sequence[Value], listed: bool) -> Value:
    p = NORMS.get(function, 0.0)
    if has_order(function, arguments, listed):
        *arguments, order = arguments
        if (p := number(order, "a norm's order")) < 1:
            raise Fault(f"a norm's order is at least 1: with {p:g} it is not convex")
    matrices = [value for value in arguments if len(value.shape) == 2 and min(value.shape) > 1]
    if p and function != "normF" and matrices:
        raise Fault(f"this {described(matrices[0].shape)}: for a matrix write ||X||_F, sum(abs(X)) or max(abs(X))")
    count = max(value.count for value in arguments)
    forms, size = [spread(value, value.shape, count) for value in arguments], max(count, 1)
    return Value(algebra.norm(forms, size, p) if p else OF_SEVERAL[function](algebra, forms, size), (), count)


def _total(value: Value) -> Value:
    if value.matrix is not None:
        return constant(np.asarray(value.matrix.sum(axis=1 if value.count else None)), value.count)
    return Value(value.form.summed(max(value.count, 1)), (), value.count)


def _square(value: Value) -> Value:
    if value.shape and (len(value.shape) != 2 or value.shape[0] != value.shape[1]):
        hint = ": a matrix of variables is declared, as in X in S^3" * (len(value.shape) == 1 and not value.constant)
        raise Fault(f"trace needs a square matrix, but this {described(value.shape)}{hint}")
    return value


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


def _running(function: str, value: Value) -> Any:
    """The matrix of differences, or of running sums, down a vector or a matrix's columns."""
    if not value.shape or value.shape[0] < 2:
        raise Fault(f"{function} needs a vector, but this is one number: give its size, as in x in R^5")
    n = value.shape[0]
    if function == "diff":
        return compact(sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n), format="csr"))
    limits.check_entries(n * n)
    return np.tri(n)


def _made(function: str, arguments: Sequence[Value]) -> Value:
    if function == "linspace":
        first, last = (number(end, "each end of linspace") for end in arguments[:2])
        shape = shape_from(arguments[2:])
        return constant(np.linspace(first, last, shape[0]) if shape else first)
    shape = shape_from(arguments)
    if function == "eye":
        return constant(diagonal(np.ones(shape)) if shape else 1.0)
    if function == "zeros" and len(shape) == 2:
        return constant(compact(sparse.csr_array(shape)))
    limits.check_entries(math.prod(shape))
    return constant(np.full(shape, float(function == "ones")))
