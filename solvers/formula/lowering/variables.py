"""The Program's variables, which are the formula's and then those that its kinks add, and the bounds on them."""

from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form, Term
from solvers.formula.calculus.kinks import Bound, DirectlyBounded, Epigraph, Kinked
from solvers.formula.calculus.nesting import reachable
from solvers.formula.calculus.quadratics import Weighted
from solvers.formula.calculus.smooth import values_at
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Vector

# Opening an atom copies the rest of its constraint into a row for each argument. That is done only while the copies
# take at most this many times the numbers that an added variable would.
_MOST_GROWTH = 10


class Variables:
    """``columns`` has the first column of each variable, and of each atom that became one. They are ``width`` in all.

    ``bounds`` are the stated inequalities, and then those that tie the added variables to their atoms' arguments.
    """

    def __init__(self, meaning: Meaning) -> None:
        self._meaning = meaning
        self.kinked: set[Atom] = set(meaning.kinked)
        self.columns: dict[Term, int] = dict(meaning.columns)
        self.width = meaning.n
        self.bounds: list[Bound] = []
        self._epigraphs: dict[Atom, Epigraph] = {}
        owner = 0
        for form in meaning.inequalities:
            self.bounds += self._stated(form, owner)
            owner += form.size
        if self.kinked:
            forms = [u for bound in self.bounds for u in (bound.form, *bound.entries)]
            for atom in reachable([meaning.objective, *forms]):
                if isinstance(atom, Kinked) and atom in self.kinked:
                    self._add(atom)

    def _stated(self, form: Form, owner: int) -> list[Bound]:
        """A constraint with one kink and nothing else curved needs no added variable."""
        if len(form.atoms) == 1 and self._is_affine(form):
            ((atom, weight),) = form.atoms.items()
            if isinstance(atom, DirectlyBounded) and atom.size == form.size and weights.entrywise(weight):
                rest = form.without([atom])
                terms = sum(weights.count(w, form.size) for w in rest.terms.values()) / form.size
                if terms * atom.width <= _MOST_GROWTH * (terms + atom.width):
                    return [bound._replace(owner=owner) for bound in atom.bounds(weight, rest)]
        return [Bound(form, owner=owner)]

    def _add(self, atom: Kinked) -> None:
        self._epigraphs[atom] = epigraph = atom.epigraph()
        self.bounds += epigraph.bounds
        added: list[Term] = [atom, *epigraph.variables]
        for term in added:
            self.columns[term] = self.width
            self.width += term.size

    def _is_affine(self, form: Form) -> bool:
        return all(atom in self.kinked for atom in form.atoms)

    def products(self, form: Form) -> Weighted | None:
        """The squares and products in a form that is quadratic in these variables; else None."""
        if not form.atoms:
            return {}
        products = {atom: weight for atom, weight in form.atoms.items() if atom not in self.kinked}
        quadratic = all(atom.quadratic or (atom.square and self._is_affine(atom.arguments[0])) for atom in products)
        return products if quadratic else None

    def linear_added(self) -> int:
        """How many variables were added, if the objective is linear in all of them; else 0."""
        if not self.kinked:
            return 0
        curved = [atom for atom in self._meaning.objective.atoms if atom not in self.kinked]
        inside = reachable(u for atom in curved for u in atom.arguments)
        return self.width - self._meaning.n if self.kinked.isdisjoint(inside) else 0

    def values(self, x: Vector, margin: float) -> dict[Term, Any]:
        """Of every term, at the formula's x. An atom that became a variable is raised by the margin."""
        values = values_at(np.asarray(x, dtype=float), self._meaning.columns)
        for atom in self._meaning.atoms:
            values[atom] = atom.at([u.at(values) for u in atom.arguments])
            if atom in self._epigraphs:
                self._epigraphs[atom].lift(values, margin)
        return values

    def point(self, values: dict[Term, Any]) -> Vector:
        lifted = np.empty(self.width)
        for term, first in self.columns.items():
            lifted[first : first + term.size] = values[term]
        return lifted
