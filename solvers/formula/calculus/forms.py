"""The normal form of an expression: a constant, plus weighted variables, plus weighted atoms.

Every Form is a flat array, and a single number is one of size 1. So are the variables and the atoms.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.weights import Weight
from solvers.formula.faults import Span
from solvers.formula.limits import check_entries
from solvers.numerics.arrays import Indices, Matrix

_MOST_COMPARED = 100_000  # numbers; a larger weight equals only itself


@dataclass(eq=False, slots=True, repr=False)
class Variable:
    """``size`` entries of x, from ``first`` on."""

    size: int = 1
    first: int = 0


@dataclass(eq=False, repr=False)
class Atom:
    """A function applied to Forms. Each function is a subclass, and equal atoms of one formula are the same object.

    Each of its ``size`` entries takes an equal run of each argument's entries: one for a function such as exp, and all
    of them for the norm of a vector. ``order`` is greater than that of any atom inside it. ``parameter`` is a constant
    of the function's own, such as an exponent. Once it is judged, ``curvature`` is 1 if it is convex, −1 if concave,
    and None if the rules can't tell; and it lies between ``low`` and ``high``.
    """

    arguments: tuple["Form", ...]
    order: int
    place: Span | None
    parameter: Any = 0.0
    size: int = 1
    curvature: int | None = None
    low: float = -np.inf
    high: float = np.inf

    entrywise: ClassVar[bool] = False
    definite: ClassVar[bool] = False  # its first argument is a matrix that must be positive definite

    @property
    def square(self) -> bool:
        return False

    @property
    def quadratic(self) -> bool:
        """Whether it is the product of its first argument and its last, and both are affine."""
        return False

    @property
    def width(self) -> int:
        """How many numbers each entry is a function of."""
        return sum(u.size for u in self.arguments) // self.size

    def rules(self) -> tuple[int | None, Sequence[int]]:
        """The function's own curvature, and for each argument 1 if it increases in it, −1 if it decreases, else 0."""
        raise NotImplementedError

    def interval(self) -> tuple[float, float]:
        """Bounds on its values, which give it a sign."""
        return -math.inf, math.inf

    def positive_places(self) -> Sequence[int]:
        """Which arguments must be > 0 for it to be twice differentiable."""
        return ()

    def positive_arguments(self) -> list["Form"]:
        return [self.arguments[i] for i in self.positive_places()]

    def start_conditions(self) -> list["Form"]:
        """What the search for a start makes positive."""
        return self.positive_arguments()

    def branch(self) -> str:
        """Words for where it is taken, if what was written also has values elsewhere."""
        return ""

    def at(self, u: Sequence[Any]) -> Any:
        """Its value, from its arguments'. It is NaN outside the domain."""
        raise NotImplementedError

    def slopes(self, u: Sequence[Any], value: Any) -> list[Any]:
        """For each entry of each argument, the derivative of the entry that it goes into; at a kink, a subgradient."""
        raise NotImplementedError

    def second_order_terms(self, near: "Expansion") -> Iterable[tuple[Any, "Form", "Form"]]:
        """Each (w, u, v) of its term Σ w·u·v in Taylor's expansion."""
        raise NotImplementedError


class Expansion(NamedTuple):
    """An atom to first order at a point, where its arguments have the values ``u``.

    ``outer`` is the derivative of the whole function with respect to the atom. ``inner`` has the arguments' Jacobians,
    as Forms in the variables, and ``jacobian`` is the atom's own. An entrywise atom may be given none.
    """

    u: Sequence[Any]
    value: Any
    slopes: Sequence[Any]
    outer: Any
    inner: Sequence["Form"]
    jacobian: Any


Term: TypeAlias = Variable | Atom


class Form:
    """Never changed once it is made. ``constant`` is a float, which stands for every entry, or a vector."""

    def __init__(self, terms: dict[Term, Weight] | None = None, constant: Any = 0.0, size: int = 1) -> None:
        self.terms = terms or {}
        self.constant = constant if size > 1 or type(constant) is float else float(np.asarray(constant).item())
        self.size = size
        self.atoms: dict[Atom, Weight] = {}
        for term in self.terms:
            if isinstance(term, Atom):
                self.atoms[term] = self.terms[term]

    @property
    def affine(self) -> bool:
        return not self.atoms

    @property
    def shifted(self) -> bool:
        """Whether the constant is not zero."""
        return bool(self.constant if isinstance(self.constant, float) else self.constant.any())

    @cached_property
    def key(self) -> tuple[Any, ...]:
        return frozenset((term, _key(w)) for term, w in self.terms.items()), _key(self.constant), self.size

    @cached_property
    def interval(self) -> tuple[float, float]:
        """Bounds on all its entries that hold at every point of its domain."""
        if len(self.atoms) < len(self.terms):
            return -np.inf, np.inf
        return self.range({atom: (atom.low, atom.high) for atom in self.atoms})

    def range(self, bounds: Mapping[Term, tuple[Any, Any]]) -> tuple[float, float]:
        """Bounds on all its entries, from bounds on its terms."""
        low = high = self.constant
        for term, weight in self.terms.items():
            least, most = weights.ends(weight, *bounds.get(term, (-math.inf, math.inf)), term.size)
            low, high = low + least, high + most
        if not isinstance(low, float):
            low = low.min()
        if not isinstance(high, float):
            high = high.max()
        return low, high

    def only(self) -> tuple[Atom, Weight] | None:
        """The atom and its weight, if there is nothing else and they go entry by entry."""
        if len(self.terms) != 1 or not self.atoms or self.shifted:
            return None
        ((atom, weight),) = self.atoms.items()
        return (atom, weight) if atom.size == self.size and weights.entrywise(weight) else None

    def without(self, terms: Iterable[Term]) -> "Form":
        dropped = set(terms)
        return Form({term: w for term, w in self.terms.items() if term not in dropped}, self.constant, self.size)

    def plus(self, constant: Any) -> "Form":
        return Form(self.terms, self.constant + constant, self.size)

    def __mul__(self, factor: Any) -> "Form":
        """By a number, or entry by entry by a vector."""
        if isinstance(factor, np.ndarray) and factor.size > 1:
            return self._with(lambda w, k: weights.scaled(factor, w), factor * self.constant, self.size)
        factor = float(factor if isinstance(factor, int | float) else factor.item())
        if factor == 1:
            return self
        terms = {}
        for term, weight in self.terms.items():
            if (weight := weights.simplest(factor * weight)) is not None:
                terms[term] = weight
        return Form(terms, factor * self.constant, self.size)

    def __neg__(self) -> "Form":
        return self * -1.0

    def __add__(self, other: "Form") -> "Form":
        return combination([(self, 1.0), (other, 1.0)])

    def __sub__(self, other: "Form") -> "Form":
        return combination([(self, 1.0), (other, -1.0)])

    def _with(self, change: Callable[[Weight, int], Weight], constant: Any, size: int) -> "Form":
        changed = ((term, weights.simplest(change(weight, term.size))) for term, weight in self.terms.items())
        return Form({term: weight for term, weight in changed if weight is not None}, constant, size)

    def mapped(self, M: Matrix) -> "Form":
        """M times it."""
        constant = M @ weights.full(self.constant, self.size) if self.shifted else 0.0
        return self._with(lambda w, k: weights.composed(M, w, k), constant, M.shape[0])

    def take(self, entries: Indices) -> "Form":
        if len(entries) == self.size and (self.size == 1 or (entries == np.arange(self.size)).all()):
            return self
        constant = self.constant if isinstance(self.constant, float) else self.constant[entries]
        return self._with(lambda w, k: weights.taken(w, entries, k), constant, len(entries))

    def repeated(self, times: int) -> "Form":
        """With each entry so many times in a row."""
        if times == 1:
            return self
        if self.size == 1 and all(term.size == 1 for term in self.terms):
            return Form(self.terms, self.constant, times)
        check_entries(self.size * times)
        return self.take(np.repeat(np.arange(self.size), times))

    def summed(self, groups: int = 1) -> "Form":
        """The sums of so many equal runs of its entries."""
        if groups == self.size:
            return self
        if not self.terms:
            return Form(None, weights.full(self.constant, self.size).reshape(groups, -1).sum(axis=1), groups)
        return self.mapped(weights.summing(np.arange(self.size) // (self.size // groups), groups))

    def at(self, values: Mapping[Term, Any]) -> Any:
        """A term's value is a NumPy number or vector; or for many points at once, a matrix with a row for each."""
        total = self.constant
        for term, weight in self.terms.items():
            total = total + (weight * values[term] if type(weight) is float else weights.applied(weight, values[term]))
        if not isinstance(total, np.ndarray):
            return np.float64(total) if self.size == 1 else np.full(self.size, total)
        if total.shape[-1:] != (self.size,):
            total = np.broadcast_to(total, (*total.shape[:-1], self.size))
        return total[0] if total.shape == (1,) else total


def _key(weight: Weight) -> Any:
    if isinstance(weight, float):
        return weight
    if weights.stored(weight).size > _MOST_COMPARED:
        return "object", id(weight)
    parts = (weight,) if isinstance(weight, np.ndarray) else (weight.data, weight.indices, weight.indptr)
    return weight.shape, *(part.tobytes() for part in parts)


def whole(term: Term) -> Form:
    return Form({term: 1.0}, 0.0, term.size)


def combination(parts: Iterable[tuple[Form, float]]) -> Form:
    """The weighted sum of Forms of one size."""
    terms: dict[Term, Weight] = {}
    constant, size, met = 0.0, 1, []
    for form, factor in parts:
        constant, size = constant + factor * form.constant, form.size
        if not factor:
            continue
        for term, weight in form.terms.items():
            weight = weight if factor == 1 else factor * weight
            if term in terms:
                weight = weights.added(terms[term], weight, size, term.size)
                met.append(term)
            terms[term] = weight
    for term in dict.fromkeys(met):
        terms[term] = weights.simplest(terms[term])
        if terms[term] is None:
            del terms[term]
    return Form(terms, constant, size)


def joined(forms: Sequence[Form]) -> Form:
    """The Forms end to end."""
    if len(forms) == 1:
        return forms[0]
    size, first = sum(form.size for form in forms), 0
    check_entries(size)
    constant = np.empty(size)
    pieces: dict[Term, list[tuple[Any, Any, Any]]] = {}
    for form in forms:
        constant[first : first + form.size] = form.constant
        for term, weight in form.terms.items():
            rows, columns, values = weights.triplets(weight, form.size, term.size)
            pieces.setdefault(term, []).append((rows + first, columns, values))
        first += form.size
    terms = {term: weights.simplest(weights.assembled(found, (size, term.size))) for term, found in pieces.items()}
    return Form(terms, constant, size)
