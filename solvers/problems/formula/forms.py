"""The normal form of an expression: a constant, plus weighted variables, plus weighted atoms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, compact, nonzeros, zeros
from solvers.numerics.deferred import sparse
from solvers.problems.formula.tokens import Span

KINKED = ("abs", "max", "norm")
_NARROW = 64


@dataclass(eq=False, slots=True, repr=False)
class Atom:
    """A function from functions.py applied to Forms. Equal atoms of one formula are the same object.

    ``order`` is greater than that of any atom inside it. ``curvature`` is 1 if it is convex, −1 if concave, and None
    if the rules can't tell. It lies between ``low`` and ``high``. A power with ``clipped`` set is that of
    max(u, 0): the same wherever u ≥ 0, which is known to hold, and convex everywhere.
    """

    function: str
    arguments: tuple["Form", ...]
    order: int
    place: Span | None
    power: float = 0.0
    clipped: bool = False
    curvature: int | None = None
    low: float = -np.inf
    high: float = np.inf

    @property
    def square(self) -> bool:
        return self.function == "power" and self.power == 2

    @property
    def quadratic(self) -> bool:
        return (self.square or self.function == "product") and all(u.affine for u in self.arguments)


Term: TypeAlias = int | Atom  # an int is a variable's index


class Form:
    """Never changed once it is made."""

    def __init__(self, terms: dict[Term, float] | None = None, constant: float = 0.0) -> None:
        self.terms = terms or {}
        self.constant = constant

    @cached_property
    def atoms(self) -> dict[Atom, float]:
        return {term: weight for term, weight in self.terms.items() if isinstance(term, Atom)}

    @property
    def affine(self) -> bool:
        return not self.atoms

    @cached_property
    def key(self) -> tuple[frozenset[tuple[Term, float]], float]:
        return frozenset(self.terms.items()), self.constant

    @cached_property
    def interval(self) -> tuple[float, float]:
        """Bounds on its value that hold at every point of its domain."""
        if len(self.atoms) < len(self.terms):
            return -np.inf, np.inf
        ends = [sorted((weight * atom.low, weight * atom.high)) for atom, weight in self.atoms.items()]
        return self.constant + sum(low for low, _ in ends), self.constant + sum(high for _, high in ends)

    def only(self) -> tuple[Atom, float] | None:
        """The atom and its weight, if there is nothing else."""
        return next(iter(self.atoms.items())) if len(self.terms) == len(self.atoms) == 1 and not self.constant else None

    def without(self, atoms: Iterable[Atom]) -> "Form":
        dropped = set(atoms)
        return Form({term: weight for term, weight in self.terms.items() if term not in dropped}, self.constant)

    def __mul__(self, factor: float) -> "Form":
        if factor == 1:
            return self
        terms = {term: scaled for term, weight in self.terms.items() if (scaled := factor * weight)}
        return Form(terms, factor * self.constant)

    def __neg__(self) -> "Form":
        return self * -1.0

    def __add__(self, other: "Form") -> "Form":
        return combination([(self, 1.0), (other, 1.0)])

    def __sub__(self, other: "Form") -> "Form":
        return combination([(self, 1.0), (other, -1.0)])

    def at(self, values: Mapping[Term, Any]) -> Any:
        total = self.constant
        for term, weight in self.terms.items():
            total = total + weight * values[term]
        return total


def combination(parts: Iterable[tuple[Form, float]]) -> Form:
    terms: dict[Term, float] = {}
    constant = 0.0
    for form, factor in parts:
        constant += factor * form.constant
        for term, weight in form.terms.items():
            terms[term] = terms.get(term, 0.0) + factor * weight
    return Form(terms if all(terms.values()) else {term: w for term, w in terms.items() if w}, constant)


def reachable(forms: Iterable[Form], closed: Mapping[Atom, int] | None = None) -> list[Atom]:
    """The atoms in the forms, inner ones first. Those in ``closed`` are listed but not looked into."""
    found: set[Atom] = set()
    waiting = list(forms)
    while waiting:
        for atom in waiting.pop().atoms:
            if atom not in found:
                found.add(atom)
                if not closed or atom not in closed:
                    waiting += atom.arguments
    return sorted(found, key=lambda atom: atom.order)


def indices(forms: Iterable[Form]) -> Iterator[Term]:
    return (term for form in forms for term in form.terms)


def inner_products(L: Matrix, R: Matrix) -> Matrix:
    """LᵀR. A few wide rows are stored densely however empty they are, which their product must not be."""
    if L.shape[1] > _NARROW and 3 * min(nonzeros(L), nonzeros(R)) <= L.shape[0] * L.shape[1]:
        L, R = sparse.csr_array(L), sparse.csr_array(R)
    return L.T @ R


def rows(forms: Sequence[Form], width: int, columns: Mapping[Any, int] | None = None) -> tuple[Matrix, Vector]:
    """M and v with Mx + v = the forms. A term's column is in ``columns``, or else is its index."""
    v = np.array([form.constant for form in forms], dtype=float)
    M = zeros(len(forms), width)
    at = [i for i, form in enumerate(forms) for _ in form.terms]
    across = [columns.get(term, term) for term in indices(forms)] if columns else list(indices(forms))
    weights = [weight for form in forms for weight in form.terms.values()]
    if not isinstance(M, np.ndarray):
        return compact(sparse.csr_array((weights, (at, across)), shape=M.shape, dtype=float)), v
    M[at, np.array(across, dtype=np.intp)] = weights
    return M, v
