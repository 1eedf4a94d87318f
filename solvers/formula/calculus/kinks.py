"""Convex atoms with a kink, and the constraints that stand for them in a Program.

Such an atom becomes an added variable that bounds it from above. The composition rules have shown that nothing is
gained by making that variable larger, so the optimal value is unchanged. A concave function is minus such an atom.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.formula.calculus.forms import Atom, Form, Term, Variable, whole


class Bound(NamedTuple):
    """form ≤ 0, or ‖entries‖ + form ≤ 0, with an equal run of the entries for each entry of the form.

    With a ``matrix``, the one Form in ``entries`` holds symmetric matrices, and it is entries + form·I ⪯ 0. Results
    name that cone for the atom in ``matrix``. ``owner`` is the place of the first stated inequality that the bound
    comes from, if any, and ``run`` is how many of its entries come from each.
    """

    form: Form
    entries: Sequence[Form] = ()
    run: int = 1
    matrix: Atom | None = None
    owner: int | None = None

    @property
    def order(self) -> int:
        """The matrices' number of rows."""
        return math.isqrt(self.entries[0].size // self.form.size)


class Epigraph:
    """The ``bounds`` that hold just when the atom's variable is at least its value, and further ``variables`` in them.

    In the bounds, whole(atom) stands for the atom's variable.
    """

    def __init__(self, atom: Atom, bounds: Sequence[Bound], variables: Sequence[Variable] = ()) -> None:
        self.atom, self.bounds, self.variables = atom, bounds, variables

    def lift(self, values: dict[Term, Any], margin: float) -> None:
        """Raise the atom's value by the margin. A subclass also gives its variables values inside the bounds."""
        values[self.atom] = values[self.atom] + margin


class Kinked(Atom):
    def epigraph(self) -> Epigraph:
        raise NotImplementedError

    def smooth_here(self) -> bool:
        """Whether its arguments keep it from the kink, so that a problem with no constraints need not lower it."""
        return False


class DirectlyBounded(Kinked):
    """It needs no further variables, and as the only atom of a constraint not even its own."""

    def bounds(self, weight: Any, rest: Form) -> list[Bound]:
        """weight·atom + rest ≤ 0, without the atom. The weight is positive: a number, or one for each entry."""
        raise NotImplementedError

    def epigraph(self) -> Epigraph:
        return Epigraph(self, self.bounds(1.0, -whole(self)))

    def scaled_arguments(self, weight: Any) -> list[Form]:
        """Each run of the arguments' entries, times the weight of the entry that it goes into."""
        if isinstance(weight, float):
            return [u * weight for u in self.arguments]
        return [u * np.repeat(weight, u.size // self.size) for u in self.arguments]


class Rewritten(Atom):
    """A smooth atom that a problem with constraints or kinks writes in squares and kinks, so as to stay conic."""

    def rewritten(self) -> Form:
        """New atoms may take this one's order, and atoms inside them the two below it."""
        raise NotImplementedError
