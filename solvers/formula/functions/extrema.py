"""max, min and pos."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.curvature import CONVEX, INCREASING, sign_of
from solvers.formula.calculus.forms import Expansion, Form
from solvers.formula.calculus.kinks import Bound, DirectlyBounded, Kinked
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise, ReductionOrEntrywise
from solvers.numerics.arrays import Array


class MaxAtom(ReductionAtom, DirectlyBounded):
    def rules(self) -> tuple[int, list[int]]:
        return CONVEX, [INCREASING] * len(self.arguments)

    def interval(self) -> tuple[float, float]:
        return max(u.interval[0] for u in self.arguments), math.inf

    def value(self, U: Array) -> Any:
        return U.max(axis=-1)

    def gradient(self, U: Array, f: Array) -> Array:
        return np.where(np.arange(U.shape[-1]) == U.argmax(axis=-1)[..., None], 1.0, 0.0)

    def second_order_terms(self, near: Expansion) -> tuple[()]:
        return ()

    def bounds(self, weight: Any, rest: Form) -> list[Bound]:
        bounds = []
        for u in self.scaled_arguments(weight):
            run = u.size // self.size
            bounds.append(Bound(u + rest.repeated(run), run=run))
        return bounds


def affine_when_lowered(algebra: Algebra, u: Form) -> Form:
    """For where only the size of u matters: ±u, in a maximum of its own if it has a sign and is curved."""
    if all(isinstance(atom, Kinked) for atom in u.atoms) or not sign_of(u):
        return u
    return algebra.atom(MaxAtom, u * sign_of(u))


@define
class Max(ReductionOrEntrywise):
    name = "max"
    keyword = True
    commands = ("max",)
    unpacks_list = True

    def of(self, algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
        return algebra.reduced(MaxAtom, entries, size)


@define
class Min(ReductionOrEntrywise):
    name = "min"
    keyword = True
    commands = ("min",)
    unpacks_list = True

    def of(self, algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
        return -algebra.reduced(MaxAtom, [-u for u in entries], size)


@define
class Pos(Entrywise):
    name = "pos"

    def of(self, algebra: Algebra, u: Form) -> Form:
        return algebra.atom(MaxAtom, u, Form(None, 0.0, u.size))
