"""The norms of a vector, and the Frobenius norm. Each has the p of ‖x‖_p as its atom's ``parameter``."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula import tex
from solvers.formula.calculus.algebra import Algebra, several
from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.curvature import CONVEX, sign_of
from solvers.formula.calculus.forms import Form, combination
from solvers.formula.calculus.kinks import Bound, DirectlyBounded, Epigraph, Kinked
from solvers.formula.calculus.values import Value, by_members, described
from solvers.formula.faults import Fault, excerpt
from solvers.formula.functions.absolute import absolute
from solvers.formula.functions.arguments import one_number
from solvers.formula.functions.catalog import CATALOG, define
from solvers.formula.functions.definition import Call, Function
from solvers.formula.functions.extrema import MaxAtom, affine_when_lowered
from solvers.formula.functions.p_norm_cones import PNormEpigraph
from solvers.formula.tree import Node
from solvers.numerics.arrays import Array


class _AnyNormAtom(ReductionAtom):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [sign_of(u) for u in self.arguments]

    def interval(self) -> tuple[float, float]:
        return 0.0, math.inf


class NormAtom(_AnyNormAtom, DirectlyBounded):
    """The 2-norm."""

    def value(self, U: Array) -> Any:
        return _length(U, 2)

    def gradient(self, U: Array, f: Array) -> Array:
        return _direction(U, f)

    def hessian(self, U: Array, f: Array, g: Array) -> tuple[Any, Any]:
        return 1 / f, -1 / f

    def bounds(self, weight: Any, rest: Form) -> list[Bound]:
        return [Bound(rest, self.scaled_arguments(weight))]

    def smooth_here(self) -> bool:
        """If it was written as a root and has an entry that is never zero, like sqrt(1 + x^2)."""
        if isinstance(self.place, Node) and is_norm(self.place):
            return False
        return any(np.all(u.constant) and not u.terms for u in self.arguments)


class PNormAtom(_AnyNormAtom, Kinked):
    def value(self, U: Array) -> Any:
        return _length(U, self.parameter)

    def gradient(self, U: Array, f: Array) -> Array:
        return np.sign(U) * np.abs(_direction(U, f)) ** (self.parameter - 1)

    def hessian(self, U: Array, f: Array, g: Array) -> tuple[Any, Any]:
        p = self.parameter
        return (p - 1) * np.abs(_direction(U, f)) ** (p - 2) / f, (1 - p) / f

    def epigraph(self) -> Epigraph:
        return PNormEpigraph(self)


def _length(U: Array, p: float) -> Any:
    top = np.abs(U).max(axis=-1, keepdims=True)  # divided by it, no power overflows
    return top[..., 0] * ((np.abs(U) / np.where(top > 0, top, 1.0)) ** p).sum(axis=-1) ** (1 / p)


def _direction(U: Array, f: Array) -> Array:
    return np.asarray(U / np.where(f > 0, f, 1.0))


def norm_of(algebra: Algebra, entries: Sequence[Form], size: int, p: float) -> Form:
    if p == 1:
        return combination((absolute(algebra, u).summed(size), 1.0) for u in entries)
    if p == math.inf:
        candidates = []
        for u in entries:
            candidates += [u, -u] if u.affine else [absolute(algebra, u)]
        return algebra.reduced(MaxAtom, candidates, size)
    if not several(entries, size):
        return absolute(algebra, entries[0])
    arguments = [affine_when_lowered(algebra, u) for u in entries]
    return algebra.atom(NormAtom if p == 2 else PNormAtom, *arguments, parameter=p, size=size)


class Norm(Function):
    """Any function that is set between double bars, with its ``label`` under the last."""

    label: str
    counts: tuple[int, ...] = ()
    needs_array = False
    is_sum = True

    def latex(self, node: Node, parts: list[str]) -> str:
        return tex.norm(tex.elided(parts, r"\ldots"), self.label)


def is_norm(node: Node) -> bool:
    return node.kind == "call" and isinstance(CATALOG.called(node), Norm)


class _VectorNorm(Norm):
    p = 2.0

    def value(self, call: Call) -> Value:
        return _of_vectors(call.algebra, call.arguments, self.p)


def _of_entries(algebra: Algebra, arguments: Sequence[Value], p: float) -> Value:
    forms, count = by_members(arguments)
    return Value(norm_of(algebra, forms, max(count, 1), p), (), count)


def _of_vectors(algebra: Algebra, arguments: Sequence[Value], p: float) -> Value:
    for value in arguments:
        if value.is_matrix:
            raise Fault(f"this {described(value.shape)}: for a matrix write ||X||_F, sum(abs(X)) or max(abs(X))")
    return _of_entries(algebra, arguments, p)


@define
class Norm1(_VectorNorm):
    name = "norm1"
    keyword = True
    subscripts = ("1",)
    unpacks_list = True
    label = "1"
    p = 1.0


@define
class NormInf(_VectorNorm):
    name = "norminf"
    keyword = True
    subscripts = ("inf", "∞")
    unpacks_list = True
    label = r"\infty"
    p = math.inf


@define
class NormP(Norm):
    name = "normp"
    named = False

    def value(self, call: Call) -> Value:
        *arguments, order = call.arguments
        if (p := one_number(order, "a norm's order")) < 1:
            raise Fault(f"a norm's order is at least 1: with {p:g} it is not convex")
        return _of_vectors(call.algebra, arguments, p)

    def constants(self, node: Node) -> list[tuple[Node, str]]:
        return [(node.children[-1], "a norm's order")]

    def latex(self, node: Node, parts: list[str]) -> str:
        return tex.norm(tex.elided(parts[:-1], r"\ldots"), tex.opened(node.children[-1], parts[-1]))


@define
class Norm2(_VectorNorm):
    """norm(v, 1) is the 1-norm of a vector v, but the length of (v, 1) for a number v."""

    name = "norm"
    other_names = ("norm2",)
    keyword = True
    subscripts = ("", "2")
    unpacks_list = True
    label = "2"

    def value(self, call: Call) -> Value:
        node, last = call.node, call.arguments[-1]
        if not call.first.shape:
            if len(call.arguments) > 1 and node.children[-1].value in (1, 2):
                written = excerpt(call.text, node)
                call.notes.append(f"In {written} the last number is an entry, not the order; the 1-norm is norm1(…).")
        elif len(call.arguments) == 2 and not call.listed and last.constant and last.single:
            node.link = "ordered"
            return NormP().value(call)
        return super().value(call)

    def latex(self, node: Node, parts: list[str]) -> str:
        return NormP().latex(node, parts) if node.link == "ordered" else super().latex(node, parts)


@define
class Frobenius(Norm):
    name = "normF"
    named = False
    subscripts = ("f", "fro")
    label = "F"

    def value(self, call: Call) -> Value:
        return _of_entries(call.algebra, call.arguments, 2.0)
