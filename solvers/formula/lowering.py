"""From Forms to a Program.

Each absolute value, maximum, norm and largest eigenvalue becomes an added variable that bounds it from above. The
composition rules have shown that nothing is gained by making such a variable larger, so the optimal value is unchanged.

Stored runs are points of the Program, so its variables and rows must keep their order.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import atom_functions, spectral, weights
from solvers.formula.calculus.forms import Atom, Form, Term, reachable, row_of, whole
from solvers.formula.calculus.matrices import rows
from solvers.formula.calculus.quadratics import Weighted, as_squares, expand, plain_squares, roots
from solvers.formula.calculus.smooth import SmoothForm, values_at
from solvers.formula.faults import Fault
from solvers.formula.power_cones import PNorm
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.cones import ProductCone
from solvers.numerics.cones.svec import svec_place, svec_size
from solvers.numerics.equilibration import geometric_factors
from solvers.problems.program import Program, Smooth

_OPENED = ("abs", "max", "norm", "lambda_max")
_MARGINS = (*0.5 ** np.arange(40), 1e-20, 1e-40, 1e-100, 0.0)


class _Bound(NamedTuple):
    """form ≤ 0, or ‖entries‖ + form ≤ 0, with an equal run of the entries for each entry of the form.

    ``owner`` is the place of the first stated inequality that it comes from, if any, and ``run`` is how many of its
    entries come from each. With a ``matrix``, which is an atom λ_max(U), it is entries + form·I ⪯ 0.
    """

    form: Form
    owner: int | None
    entries: Sequence[Form] = ()
    run: int = 1
    matrix: Atom | None = None


class _Block(NamedTuple):
    """Rows of g: a row or a cone for each entry of the first form, which takes an equal run of the other forms.

    The owner's multiplier gains ``weight`` times the multipliers of the first ``counted`` rows of each.
    """

    forms: Sequence[Form]
    owner: int | None
    run: int = 1
    weight: Any = 1.0
    counted: int = 1
    paraboloid: tuple[list[Form], Form] | None = None  # z and a, if it is ‖z‖² + a ≤ 0 for an a that varies

    @property
    def size(self) -> int:
        return self.forms[0].size

    @property
    def height(self) -> int:
        return sum(form.size for form in self.forms)


class Lowering:
    """``columns`` has the first column of each variable, and of each atom that became one.

    ``matrices`` has, for each semidefinite cone, its atom and the stated inequality that it comes from, if any.
    """

    def __init__(self, meaning: Meaning, balanced: bool = False) -> None:
        self._meaning, self._kinked = meaning, set(meaning.kinked)
        bounds, owner = [], 0
        for form in meaning.inequalities:
            bounds += self._stated(form, owner)
            owner += form.size
        self._stated_count = owner
        self.columns: dict[Term, int] = dict(meaning.columns)
        self._width = meaning.n
        self._p_norms: dict[Atom, PNorm] = {}
        if self._kinked:
            for atom in reachable([meaning.objective, *(u for b in bounds for u in (b.form, *b.entries))]):
                if atom in self._kinked:
                    bounds += self._add(atom)
        found = [self._products(bound.form) for bound in bounds]
        self._conic = None not in found and self._products(meaning.objective) is not None
        curved: list[_Block] = []
        flat: list[_Block] = []
        cones: list[_Block] = []
        self._matrix_bounds = [(bound, bound.matrix) for bound in bounds if bound.matrix]
        self.matrices = [
            (atom, None if bound.owner is None else bound.owner + i)
            for bound, atom in self._matrix_bounds
            for i in range(atom.size)
        ]
        for bound, products in zip(bounds, found, strict=True):
            if bound.matrix:
                continue
            if bound.entries:
                cones.append(_Block([bound.form, *(-u for u in bound.entries)], bound.owner))
            elif products == {}:
                flat.append(_Block([bound.form], bound.owner, bound.run))
            elif products and self._conic:
                cones += self._quadratic_cones(bound, products)
            else:
                curved += [_Block([form], owner) for form, owner in self._single_rows(bound)]
        if balanced and any(block.paraboloid for block in cones):
            cones = self._balanced(flat, cones)
        self._blocks = curved + flat + cones
        self.program = self._program(curved, flat, cones)

    def _program(self, curved: list[_Block], flat: list[_Block], cones: list[_Block]) -> Program:
        A, b = rows(self._meaning.equalities, self._width, self.columns)
        forms = [form for block in flat + cones for form in block.forms]
        G, h = rows(forms + [_triangles(*each) for each in self._matrix_bounds], self._width, self.columns)
        if any(block.size > 1 for block in cones):
            order = _cone_by_cone(flat + cones)
            order = np.concatenate([order, np.arange(len(order), len(h))])
            G, h = G[order], h[order]
        sizes = [block.height // block.size for block in cones for _ in range(block.size)]
        orders = [spectral.order_of(atom) for atom, _ in self.matrices]
        cone = ProductCone(len(curved) + sum(block.size for block in flat), sizes, semidefinite_orders=orders)
        smooth = tuple(self._function(block.forms[0]) for block in curved)
        f = self._function(self._meaning.objective)
        domain = f.domain_barrier() if isinstance(f, SmoothForm) else None
        return Program(
            *(f, A, 0.0 - b, G, 0.0 - h, cone, smooth),
            convex=self._meaning.convex,
            domain_barrier=domain,
            linear_added=self._linear_added(),
        )

    def _balanced(self, flat: list[_Block], cones: list[_Block]) -> list[_Block]:
        """The cones, with the constant k of each paraboloid near the size of its z: else one of a/k and k is lost.

        As a is to z, so z is to 1. The sizes of both come from scaling a Program in which they are separate rows.
        """
        sides = [_Block([block.paraboloid[1]], None) for block in cones if block.paraboloid]
        apart = [_Block([Form(size=b.size), *b.paraboloid[0]], None) if b.paraboloid else b for b in cones]
        program = self._program([], flat + sides, apart)
        f, cone = program.quadratic, program.cone
        factors = geometric_factors(program.C, 0 * program.d, cone, f.q, f.diagonal).rows[program.p :]
        side, head, balanced = sum(block.size for block in flat), cone.orthant, []
        for block, separate in zip(cones, apart, strict=True):
            if block.paraboloid:
                heads = factors[head : head + separate.height : separate.height // block.size]
                powers = np.round(np.log2(heads / factors[side : side + block.size]))
                k, side = 2.0 ** np.where(np.abs(powers) > 5, powers, 0.0), side + block.size
                block = _quadratic_cone(*block.paraboloid, block.owner, block.run, k if len(k) > 1 else float(k[0]))
            balanced.append(block)
            head += separate.height
        return balanced

    def _linear_added(self) -> int:
        if not self._kinked:
            return 0
        curved = [atom for atom in self._meaning.objective.atoms if atom not in self._kinked]
        inside = reachable(u for atom in curved for u in atom.arguments)
        return self._width - self._meaning.n if self._kinked.isdisjoint(inside) else 0

    def _add(self, atom: Atom) -> list[_Bound]:
        """Give the atom its columns. Returns the constraints that tie them to its arguments."""
        added: list[Term] = [atom]
        bounds = []
        if atom.function == "p-norm":
            self._p_norms[atom] = norm = PNorm(atom)
            added += norm.variables
            bounds = [_Bound(form, None) for form in norm.flat]
            bounds += [_Bound((u + v) * -0.5, None, [(u - v) * 0.5, mean]) for u, v, mean in norm.means]
        elif atom.function != "clip":  # the free variable of a Huber function
            bounds = _opened(atom, 1.0, -whole(atom), None)
        for term in added:
            self.columns[term] = self._width
            self._width += term.size
        return bounds

    def _flat(self, form: Form) -> bool:
        """Whether the form is affine in the Program's variables."""
        return all(atom in self._kinked for atom in form.atoms)

    def _products(self, form: Form) -> Weighted | None:
        """The squares and products in a form that is quadratic in the Program's variables; else None."""
        if not form.atoms:
            return {}
        products = {atom: weight for atom, weight in form.atoms.items() if atom not in self._kinked}
        quadratic = all(atom.quadratic or (atom.square and self._flat(atom.arguments[0])) for atom in products)
        return products if quadratic else None

    def _function(self, form: Form) -> Smooth:
        products = self._products(form)
        if products is None:
            return SmoothForm(form, self._width, self.columns)
        return expand(form, products, self._width, self.columns, self._meaning.n)

    def _stated(self, form: Form, owner: int) -> list[_Bound]:
        """A constraint with one kink and nothing else curved needs no added variable."""
        if len(form.atoms) == 1 and self._flat(form):
            ((atom, weight),) = form.atoms.items()
            rest = form.without([atom])
            terms = sum(weights.count(w, form.size) for w in rest.terms.values()) / form.size
            direct = atom.size == form.size and weights.entrywise(weight) and atom.function in _OPENED
            if direct and terms * atom.width <= 10 * (terms + atom.width):
                return _opened(atom, weight, rest, owner)
        return [_Bound(form, owner)]

    def _single_rows(self, bound: _Bound) -> Iterator[tuple[Form, int | None]]:
        try:
            limits.check_single_rows(bound.form.size)
        except Fault as fault:
            raise Fault(fault.cause, next(iter(bound.form.atoms)).place) from None
        for i in range(bound.form.size):
            yield row_of(bound.form, i, self._kinked), None if bound.owner is None else bound.owner + i // bound.run

    def _quadratic_cones(self, bound: _Bound, products: Weighted) -> list[_Block]:
        form = bound.form
        if form.size > 1 and plain_squares(products) and (z := roots(form, products)):
            return [_quadratic_cone(z, form.without(products), bound.owner, bound.run)]
        singles = self._single_rows(bound)
        return [_quadratic_cone(*as_squares(row, self._products(row) or {}), owner, 1) for row, owner in singles]

    @cached_property
    def _shares(self) -> tuple[Indices, Indices, Vector]:
        """Stated inequalities, rows of g, and how much of the row's multiplier goes to the inequality's."""
        found: list[tuple[Any, Any, Any]] = [(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))]
        first = 0
        for block in self._blocks:
            if block.owner is not None:
                each, weight = np.arange(block.size), weights.full(block.weight, block.size)
                heads = first + each * (block.height // block.size)
                found += [(block.owner + each // block.run, heads + i, weight) for i in range(block.counted)]
            first += block.height
        for atom, owner in self.matrices:  # the trace
            each = np.arange(order := spectral.order_of(atom))
            if owner is not None:
                found.append((np.full(order, owner), first + svec_place(each, each), np.ones(order)))
            first += svec_size(order)
        owners, sources, shares = (np.concatenate(part) for part in zip(*found, strict=True))
        return owners, sources, shares

    def multipliers(self, lam: Vector) -> Vector:
        owners, sources, shares = self._shares
        return np.bincount(owners, shares * lam[sources], self._stated_count).astype(float)

    @np.errstate(all="ignore")
    def lift(self, x: Vector) -> Vector:
        """The added variables get a margin of 1, or less if that would leave the domain or the feasible set."""
        if self._width == len(x):
            return x
        tight = self._values(x, 0.0)
        inside = [(form, form.at(tight) < 0) for form in self._meaning.inequalities if form.atoms]
        for margin in _MARGINS:
            values = self._values(x, margin)
            lifted = self._joined(values)
            if self.program.defined_at(lifted) and all((form.at(values) < 0)[was].all() for form, was in inside):
                break
        return lifted

    @np.errstate(all="ignore")
    def tight_lift(self, x: Vector) -> Vector:
        """With no margin, so that the Program's objective there is the user's."""
        return x if self._width == len(x) else self._joined(self._values(x, 0.0))

    @cached_property
    def owners(self) -> Indices:
        """For each of the Program's cones, the stated inequality that it comes from, or −1."""
        owners, sources, _ = self._shares
        found = np.full(self.program.cone.count, -1)
        found[self.program.cone.owner[sources]] = owners
        return found

    def _joined(self, values: dict[Term, Any]) -> Vector:
        lifted = np.empty(self._width)
        for term, first in self.columns.items():
            lifted[first : first + term.size] = values[term]
        return lifted

    def _values(self, x: Vector, margin: float) -> dict[Term, Any]:
        values = values_at(np.asarray(x, dtype=float), self._meaning.columns)
        for atom in self._meaning.atoms:
            value = atom_functions.value_of(atom, [u.at(values) for u in atom.arguments])
            values[atom] = value + margin if atom in self.columns and atom.function != "clip" else value
            if atom in self._p_norms:
                self._p_norms[atom].lift(values)
        return values


def _opened(atom: Atom, weight: Any, rest: Form, owner: int | None) -> list[_Bound]:
    """weight·atom + rest ≤ 0, without the atom."""
    runs = [u.size // atom.size for u in atom.arguments]
    spread = (weight if isinstance(weight, float) else np.repeat(weight, run) for run in runs)
    arguments = [u * factor for u, factor in zip(atom.arguments, spread, strict=True)]
    if atom.function in ("norm", "lambda_max"):
        return [_Bound(rest, owner, arguments, matrix=atom if atom.function == "lambda_max" else None)]
    if atom.function == "abs":
        arguments, runs = [*arguments, -arguments[0]], [1, 1]
    return [_Bound(u + rest.repeated(run), owner, run=run) for u, run in zip(arguments, runs, strict=True)]


def _triangles(bound: _Bound, atom: Atom) -> Form:
    """svec of each of the matrices entries + form·I."""
    order = spectral.order_of(atom)
    i, j = np.tril_indices(order)
    places = (order**2 * np.arange(atom.size)[:, None] + order * i + j).ravel()
    diagonal = np.tile(i == j, atom.size)
    triangles = bound.entries[0].take(places) * np.where(diagonal, 1.0, np.sqrt(2))
    return triangles + bound.form.repeated(len(i)) * diagonal.astype(float)


def _quadratic_cone(z: list[Form], a: Form, owner: int | None, run: int, k: Any = 1.0) -> _Block:
    """‖z‖² + a ≤ 0 as ‖z‖ ≤ √−a for a negative constant, and otherwise as ‖((a/k + k)/2, z)‖ ≤ (k − a/k)/2."""
    tail = [-u for u in z]
    if not a.terms and np.all(a.constant < 0):
        radius = (-a.constant) ** 0.5
        return _Block([Form(None, -radius, a.size), *tail], owner, run, 1 / (2 * radius))
    forms = [(a * (1 / k)).plus(-k) * 0.5, (a * (1 / k)).plus(k) * 0.5, *tail]
    return _Block(forms, owner, run, 0.5 / k, 2, (z, a) if a.terms else None)


def _cone_by_cone(blocks: list[_Block]) -> Indices:
    """The order that brings together the rows of each cone, which are made form by form."""
    order, first = [], 0
    for block in blocks:
        runs = []
        for form in block.forms:
            runs.append(np.arange(first, first + form.size).reshape(block.size, -1))
            first += form.size
        order.append(np.hstack(runs).ravel())
    return np.concatenate(order)
