"""A Form as a function: its value, and exact derivatives by the chain rule."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Expansion, Form, Term, combination
from solvers.formula.calculus.matrices import Columns, Product, products, rows, second_derivative, too_many_entries
from solvers.formula.calculus.nesting import reachable, substituted
from solvers.formula.faults import Fault
from solvers.formula.limits import ENTRIES
from solvers.numerics.arrays import Matrix, Vector


def values_at(x: Vector, columns: Mapping[Any, int]) -> dict[Term, Any]:
    return {term: x[first] if term.size == 1 else x[first : first + term.size] for term, first in columns.items()}


@np.errstate(all="ignore")
def evaluate(atoms: Iterable[Atom], values: dict[Term, Any]) -> dict[Term, Any]:
    """Add the atoms' values to those of the variables."""
    for atom in atoms:
        values[atom] = atom.at([u.at(values) for u in atom.arguments])
    return values


@dataclass(eq=False, slots=True)
class _Point:
    """What has been worked out at one x. A method and the driver often ask at the same one."""

    key: bytes
    values: dict[Term, Any]
    arguments: dict[Atom, list[Any]] = field(default_factory=dict)
    slopes: dict[Atom, list[Any]] = field(default_factory=dict)
    sensitivities: dict[Term, Any] | None = None
    hessian: Matrix = None


class SmoothForm:
    """A function of a vector of ``width`` entries. The variables have columns in it, and so may some atoms."""

    def __init__(self, form: Form, width: int, columns: Columns) -> None:
        self.form, self._width, self._columns = form, width, columns
        self.atoms = [atom for atom in reachable([form], columns) if atom not in columns]
        inner = [u for atom in self.atoms for u in atom.arguments]
        self._inputs = {term: columns[term] for u in (form, *inner) for term in u.terms if term in columns}
        self._nested = {atom for u in inner for atom in u.atoms}
        self._positive = [(atom, i) for atom in self.atoms for i in atom.positive_places()]
        self._last: _Point | None = None

    def _at(self, x: Vector) -> _Point:
        x = np.array(x, dtype=float)
        point, key = self._last, x.tobytes()
        if point is None or point.key != key:
            point = _Point(key, values_at(x, self._inputs))
            for atom in self.atoms:
                point.arguments[atom] = u = [argument.at(point.values) for argument in atom.arguments]
                point.values[atom] = atom.at(u)
            self._last = point
        return point

    @np.errstate(all="ignore")
    def entries(self, x: Vector) -> Any:
        """The value of a form of any size, with NaN or ∞ outside its domain."""
        return self.form.at(self._at(x).values)

    @np.errstate(all="ignore")
    def value(self, x: Vector) -> float:
        point = self._at(x)
        value = float(self.form.at(point.values))
        inside = math.isfinite(value) and all((point.arguments[atom][i] > 0).all() for atom, i in self._positive)
        return value if inside else math.inf

    def _slopes(self, point: _Point, atom: Atom) -> list[Any]:
        if atom not in point.slopes:
            point.slopes[atom] = atom.slopes(point.arguments[atom], point.values[atom])
        return point.slopes[atom]

    def _sensitivities(self, point: _Point) -> dict[Term, Any]:
        """The derivative of the form with respect to every term, from the outermost atom inwards."""
        if point.sensitivities is None:
            found = {term: w if term.size == 1 else weights.as_row(w) for term, w in self.form.terms.items()}
            for atom in reversed(self.atoms):
                for u, slope in zip(atom.arguments, self._slopes(point, atom), strict=True):
                    outer = _per_entry(found[atom], atom, u) * slope
                    for term, weight in u.terms.items():
                        found[term] = found.get(term, 0.0) + weights.pulled_back(weight, outer, term.size)
            point.sensitivities = found
        return point.sensitivities

    @np.errstate(all="ignore")
    def gradient(self, x: Vector) -> Vector:
        found, gradient = self._sensitivities(self._at(x)), np.zeros(self._width)
        for term, first in self._inputs.items():
            gradient[first if term.size == 1 else slice(first, first + term.size)] = found[term]
        return gradient

    def _linearized(self, point: _Point, atom: Atom, inner: list[Form]) -> Form:
        """The atom's Jacobian, as a Form in the inputs, from its arguments'. The constant means nothing."""
        slopes = self._slopes(point, atom)
        if atom.width == len(inner) and atom.size == 1:
            return combination(zip(inner, map(float, slopes), strict=True))
        return combination(((u * slope).summed(atom.size), 1.0) for u, slope in zip(inner, slopes, strict=True))

    @np.errstate(all="ignore")
    def jacobian(self, x: Vector) -> Matrix:
        """Of a form of any size."""
        point, jacobians = self._at(x), dict[Term, Form]()
        for atom in self.atoms:
            jacobians[atom] = self._linearized(point, atom, [substituted(u, jacobians) for u in atom.arguments])
        return rows([substituted(self.form, jacobians)], self._width, self._columns)[0]

    @np.errstate(all="ignore")
    def hessian(self, x: Vector) -> Matrix:
        """JᵀDJ: J has the Jacobian of each atom's arguments, and D the atoms' own Hessians, weighted."""
        point = self._at(x)
        if point.hessian is None:
            point.hessian = second_derivative(self._products(point), self._width)
        return point.hessian

    @np.errstate(all="ignore")
    def hessian_too_large(self) -> bool:
        """Its pattern is the same at nearly any point, even outside the domain."""
        if self._width**2 <= ENTRIES:
            return False
        try:
            found = self._products(self._at(np.linspace(1, 2, self._width) / self._width))
        except Fault:  # a Jacobian on the way to it is already past the limit
            return True
        return too_many_entries(found, self._width)

    def _products(self, point: _Point) -> list[Product]:
        parts = [(w, u, v) for w, u, v in self._second_order_terms(point) if u.terms and v.terms]
        return products(parts, self._width, self._columns)

    def _second_order_terms(self, point: _Point) -> Iterator[tuple[Any, Form, Form]]:
        """Each (w, u, v) of the term Σ w·u·v in Taylor's expansion."""
        sensitivities, jacobians = self._sensitivities(point), dict[Term, Form]()
        for atom in self.atoms:
            inner = [substituted(u, jacobians) for u in atom.arguments]
            if atom in self._nested or not atom.entrywise:
                jacobians[atom] = self._linearized(point, atom, inner)
            u, value, slopes = point.arguments[atom], point.values[atom], self._slopes(point, atom)
            near = Expansion(u, value, slopes, sensitivities[atom], inner, jacobians.get(atom))
            yield from atom.second_order_terms(near)


def _per_entry(values: Any, atom: Atom, argument: Form) -> Any:
    """From a number for each entry of the atom to one for each entry of an argument."""
    return values if atom.size in (1, argument.size) else np.repeat(values, argument.size // atom.size)
