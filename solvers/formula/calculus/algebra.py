"""Making the atoms of one formula."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.formula.calculus.curvature import judge, sign_between, sign_of
from solvers.formula.calculus.forms import Atom, Form, Term, whole
from solvers.formula.calculus.nesting import pruned
from solvers.formula.faults import Span

Bounds = Mapping[Term, tuple[Any, Any]]

_ORDER_STEP = 3  # leaves room for the atoms that a Rewritten one puts inside itself


class Algebra:
    """``place`` is the text being read.

    ``find_bounds`` gives the variables' stated bounds, which decide what branch of 1/x or x³ is meant. Unless ``means``
    is set, a root of a product is a geometric mean only in the case √(uv).
    """

    def __init__(self, find_bounds: Callable[[], Bounds], means: bool = True) -> None:
        self.place: Span | None = None
        self.means = means
        self._find_bounds = find_bounds
        self._bounds: Bounds | None = None
        self._atoms: dict[Any, Atom] = {}
        self._keyed: list[Form] = []  # a key may hold the id of an array, which must stay alive

    @property
    def bounds(self) -> Bounds:
        if self._bounds is None:
            place = self.place
            self._bounds = {}  # finding them reads constraints, which may ask for them
            self._bounds = self._find_bounds()
            self.place = place
        return self._bounds

    def atom(self, kind: type[Atom], *arguments: Form, parameter: Any = 0.0, size: int = 0) -> Form:
        """With no ``size`` it has that of its arguments. Of constants it is a constant."""
        size = size or arguments[0].size
        key = (kind, parameter, size, *(u.key for u in arguments))
        if key not in self._atoms:
            kept = tuple(pruned(u) if u.atoms else u for u in arguments)
            self._keyed += [u for u, v in zip(arguments, kept, strict=True) if u is not v]
            atom = kind(kept, _ORDER_STEP * len(self._atoms), self.place, parameter, size)
            if not any(u.terms for u in arguments):
                with np.errstate(all="ignore"):
                    return Form(None, atom.at([u.at({}) for u in arguments]), size)
            judge(atom)
            self._atoms[key] = atom
        return whole(self._atoms[key])

    def reduced(self, kind: type[Atom], entries: Sequence[Form], size: int, parameter: Any = 0.0) -> Form:
        """For a function such as max, which of one number is that number."""
        if several(entries, size):
            return self.atom(kind, *entries, parameter=parameter, size=size)
        return entries[0]

    def feasible_sign(self, u: Form) -> int:
        """The sign that u has wherever the variables are within their bounds, or 0."""
        return sign_between(*u.range(self.bounds)) if u.affine else sign_of(u)


def several(entries: Sequence[Form], size: int) -> bool:
    """Whether each of ``size`` results has more than one number to take."""
    return len(entries) > 1 or entries[0].size > size
