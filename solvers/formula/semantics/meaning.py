"""From the trees to Forms: the variables, the objective, the constraints and the start."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra, Bounds
from solvers.formula.calculus.forms import Atom, Form, Term, pruned, reachable, rebuilt, substituted, whole
from solvers.formula.calculus.kinks import Kinked, Rewritten
from solvers.formula.calculus.values import Mismatch, Shape, Value, aligned, described
from solvers.formula.faults import Fault, excerpt
from solvers.formula.functions.arguments import shape_from
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.functions.symmetric_matrices import NotSymmetric
from solvers.formula.parsing.spelling import identity, natural, numbered
from solvers.formula.parsing.syntax import Comparison, Row, Syntax
from solvers.formula.semantics import convexity, names, semidefinite, slips, symmetric, undefined
from solvers.formula.semantics.binding import Binder
from solvers.formula.semantics.binding import undefined as no_value
from solvers.formula.semantics.data import Datum, Files
from solvers.formula.semantics.definitions import Definitions
from solvers.formula.semantics.families import scope_of
from solvers.formula.semantics.reader import Reader
from solvers.formula.semantics.scope import OUTSIDE, Scope, Unsized
from solvers.formula.semantics.sizes import find_sizes
from solvers.formula.semantics.variables import Unknown
from solvers.formula.tree import Node, first_variable, free_ranges, walk
from solvers.numerics.arrays import Vector

_LONGEST_BOUND = 100  # characters


class Constraint(NamedTuple):
    """A comparison with the row that it is written in. Its ``form`` has an array of ``shape`` for each member.

    A matrix inequality has one number for each member, and its matrices have the ``order``.
    """

    row: Row
    comparison: Comparison
    form: Form
    shape: Shape = ()
    scope: Scope = OUTSIDE
    order: int = 0


@dataclass
class Meaning:
    """minimize ``objective`` subject to each of ``inequalities`` ≤ 0 and each of ``equalities`` = 0.

    ``kinked`` are the atoms that lowering replaces by variables. ``start`` has NaN where the text gives none.
    """

    unknowns: list[Unknown]
    objective: Form
    constraints: list[Constraint]
    atoms: list[Atom] = field(default_factory=list)
    kinked: list[Kinked] = field(default_factory=list)
    start: Vector | None = None
    convex: bool = True
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.n = sum(unknown.term.size for unknown in self.unknowns)
        self.columns: dict[Term, int] = {unknown.term: unknown.term.first for unknown in self.unknowns}
        self.inequalities = [each.form for each in self.constraints if each.comparison.relation != "="]
        self.equalities = [each.form for each in self.constraints if each.comparison.relation == "="]

    @cached_property
    def variables(self) -> list[str]:
        return [name for unknown in self.unknowns for name in unknown.entry_names]


class Interpreter:
    """It is kept, since further expressions can be read with the same names."""

    def __init__(self, syntax: Syntax, given: Mapping[str, Any], files: Files) -> None:
        self._syntax = syntax
        self.reader = Reader(syntax, files, Algebra(self._bounds, means=syntax.reading > 1))
        self.binder = Binder(syntax, self.reader.data)
        self.definitions = Definitions(self.reader, self.binder, given)

    @property
    def named(self) -> dict[str, Datum]:
        return self.definitions.named

    @np.errstate(all="ignore")
    def interpret(self) -> Meaning:
        for definition in self.definitions.in_order:
            self.definitions.add(definition)
        self._bind()
        unknowns = self._unknowns()
        try:
            meaning = Meaning(unknowns, self._objective(), self._constraints())
            meaning.start = self._start(meaning.n, meaning.columns)
            return self._judged(meaning)
        except NotSymmetric as fault:
            raise symmetric.with_declaration(fault, self.reader) from None
        except convexity.NotConvex as fault:
            syntax, binder = self._syntax, self.binder
            factors = undefined.coefficients(syntax, binder.nodes, binder.uses) if syntax.reading > 1 else ()
            for node, _ in factors:
                fault.cause += f". If {node.text} is meant as data, give it a value"
                fault.undefined = node.text
                break
            raise

    def _bind(self) -> None:
        syntax, binder = self._syntax, self.binder
        first = len(binder.nodes)
        binder.bind([syntax.objective], 0)
        for statement, row in enumerate(syntax.rows, 1):
            binder.bind(row.nodes, statement, row.ranges)
        last = len(binder.nodes)
        for name, value in syntax.start:
            binder.bind([name, value], None)
            if variable := first_variable(value):
                raise Fault("a start must be a number", variable)
        binder.link_counters(first)
        for expression in binder.aliases.values():
            for node in walk(expression):
                if node.kind == "name" and node.link not in binder.uses:
                    raise no_value(node)
        symmetric.check_identity(self.reader, binder.uses)
        names.check_names(syntax, binder, binder.nodes[:last])

    def _declare(self) -> set[str]:
        """Returns the names that are declared as vectors of a size that has no value, such as R^n."""
        reader, vectors = self.reader, set()
        for node, sizes, mirrored in self._syntax.declarations:
            name = identity(node.text)
            if name in self._syntax.vocabulary.defined:
                raise Fault(f"{node.text} has a value, so it can't also be a variable", node)
            self.binder.bind(sizes, None)
            if missing := next(filter(None, map(first_variable, sizes)), None):
                if len(sizes) > 1 or name not in self.binder.uses:
                    raise no_value(missing, ", and a size needs one")
                vectors.add(name)
                continue
            try:
                shape = shape_from([reader.value(size) for size in sizes])
                limits.check_dimension(math.prod(shape), "variables")
            except Fault as fault:
                raise fault.at(sizes[0]) from None
            if (
                reader.unknowns.setdefault(name, Unknown(node.text, shape, None, mirrored and bool(shape))).shape
                != shape
            ):
                raise Fault(f"{node.text} is given two sizes", node)
        return vectors

    def _unknowns(self) -> list[Unknown]:
        """The variables in natural order, each as it was first spelled."""
        syntax, binder, found = self._syntax, self.binder, self.reader.unknowns
        vectors, uses = self._declare(), binder.uses
        binder.arrays |= any(unknown.shape for unknown in found.values())
        stems = (numbered(name)[0] for name in uses if name[-1].isdigit())
        if syntax.reading > 1 and (binder.arrays or vectors or any(stem in uses or stem in found for stem in stems)):
            find_sizes(self.reader, uses, vectors)
            matrices = {name for name, value in self.reader.data.items() if len(value.shape) == 2}
            undefined.check_targets(syntax, binder.nodes if matrices else (), uses, matrices)
        else:
            found |= {name: Unknown(places[0].node.text) for name, places in uses.items() if name not in found}
        if syntax.reading > 1:
            entries = {name: places for name, places in uses.items() if name not in found}
            slips.check_names(syntax, {name: places for name, places in uses.items() if name in found}, entries)
        if not uses:
            raise Fault("the problem has no variables", syntax.objective)
        unknowns, first = sorted(found.values(), key=lambda unknown: natural(unknown.name)), 0
        for unknown in unknowns:
            unknown.term.first, first = first, first + unknown.term.size
        limits.check_dimension(first, "variables")
        return unknowns

    def _objective(self) -> Form:
        node = self._syntax.objective
        value = self.reader.value(node)
        if value.size > 1:
            cause = f"the objective must be one number, but it {described(value.shape)}: use sum(…), a norm or c'x"
            raise Fault(cause, node)
        return pruned(value.form) * (-1.0 if self._syntax.maximize else 1.0)

    def _constraints(self) -> list[Constraint]:
        found, count = [], 0
        for row in self._syntax.rows:
            for comparison in row.comparisons:
                try:
                    found.append(self._constraint(row, comparison))
                    limits.check_dimension(count := count + found[-1].form.size, "constraints")
                    convexity.check_constraint(self._syntax, comparison, found[-1].form)
                except Fault as fault:
                    raise fault.at(comparison) from None
        return found

    def _constraint(self, row: Row, comparison: Comparison) -> Constraint:
        reader, sides = self.reader, (comparison.left, comparison.right)
        scope = scope_of(reader, free_ranges(sides)) if self.binder.arrays or row.ranges else OUTSIDE
        operands = [reader.value(side, scope) for side in sides]
        if not (scope.members or operands[0].shape or operands[1].shape):
            (left, right), model = (operands[0].form, operands[1].form), operands[0]
        else:
            try:
                (left, right), model = aligned(operands)
            except Mismatch as mismatch:
                raise mismatch.fault(self._syntax.text, sides, operands, comparison) from None
            undefined.check_right_side(self._syntax, comparison, self.binder.uses)
        form = right - left if comparison.relation == ">=" else left - right
        if model.is_matrix:
            if semidefinite.is_semidefinite(comparison):
                reader.algebra.place = comparison
                form = semidefinite.inequality(reader.algebra, self._syntax, comparison, operands, model.like(form))
                return Constraint(row, comparison, form, (), scope, model.shape[0])
            self._note_entrywise(comparison)
        return Constraint(row, comparison, pruned(form) if form.atoms else form, model.shape, scope)

    def _note_entrywise(self, comparison: Comparison) -> None:
        """X >= 0 for a symmetric X, in a problem with no matrix inequality, is likely meant as one."""
        syntax = self._syntax
        for side in (comparison.left, comparison.right) if comparison.relation != "=" else ():
            unknown = self.reader.unknowns.get(side.link) if side.kind == "name" else None
            if unknown and unknown.symmetric and not any(map(semidefinite.is_semidefinite, syntax.constraints)):
                written = excerpt(syntax.text, comparison)
                syntax.notes.append(f"{written} compares entry by entry; for semidefinite, write ⪰ or >>.")

    def _bounds(self) -> Bounds:
        """From each inequality that compares a multiple of one variable, or of its entries, with a constant."""
        bounds: dict[Term, tuple[Any, Any]] = {}
        for row in self._syntax.rows:
            for comparison in filter(_states_bound, row.comparisons):
                try:
                    form = self._constraint(row, comparison).form
                except Unsized:
                    continue
                for term, weight in form.terms.items() if form.affine else ():
                    rows, columns, factors = weights.triplets(weight, form.size, term.size)
                    alone = (np.bincount(rows, factors != 0)[rows] == 1) & (factors != 0)
                    ends = -weights.full(form.constant, form.size)[rows] / factors
                    low, high = bounds.get(term, (np.full(term.size, -np.inf), np.full(term.size, np.inf)))
                    np.maximum.at(low, columns[alone & (factors < 0)], ends[alone & (factors < 0)])
                    np.minimum.at(high, columns[alone & (factors > 0)], ends[alone & (factors > 0)])
                    bounds[term] = low, high
        return bounds

    def _start(self, n: int, columns: Mapping[Term, int]) -> Vector | None:
        if not self._syntax.start:
            return None
        start, reader = np.full(n, np.nan), self.reader
        for name, node in self._syntax.start:
            operands = [self._started(name), reader.value(node)]
            entries, numbers = operands
            if numbers.size > 1 and numbers.shape != entries.shape:
                rule = Mismatch(0, 1, "a start has a number for each entry, or one for all")
                raise rule.fault(self._syntax.text, [name, node], operands, node)
            ((term, weight),) = entries.form.terms.items()
            places = columns[term] + (0 if term.size == 1 else weights.triplets(weight, entries.size, term.size)[1])
            if np.count_nonzero(start[places] == start[places]):  # NaN marks what has no start yet
                raise Fault(f"{excerpt(self._syntax.text, name)} is given a start twice", name)
            start[places] = numbers.form.constant
            if np.any(np.abs(start[places] - numbers.form.constant) > 1e-10 * np.max(np.abs(start[places]))):
                raise Fault(f"{excerpt(self._syntax.text, name)} is symmetric, so its start must be too", node)
        return start

    def _started(self, name: Node) -> Value:
        base, unknowns = name.children[0] if name.kind == "index" else name, self.reader.unknowns
        if base.kind == "name":
            whole_array = unknowns.get(numbered(base.link)[0])
            if base.link in unknowns or (whole_array and whole_array.shape):
                return self.reader.value(name)
        raise Fault(f"{excerpt(self._syntax.text, name)} is not a variable of this problem", name)

    def _judged(self, meaning: Meaning) -> Meaning:
        syntax = self._syntax
        meaning.atoms = reachable([meaning.objective, *meaning.inequalities])
        kinked = [atom for atom in meaning.atoms if isinstance(atom, Kinked)]
        if syntax.constraints or not all(atom.smooth_here() for atom in kinked):
            meaning.kinked = kinked
        constrained = bool(syntax.constraints or meaning.kinked)
        meaning.convex = convexity.check_objective(syntax, meaning.objective, constrained, meaning.notes)
        meaning.notes += convexity.remarks(syntax, [meaning.objective, *meaning.inequalities], meaning.atoms)
        if constrained and any(isinstance(atom, Rewritten) for atom in meaning.atoms):
            return _rewritten(meaning)
        return meaning


def _states_bound(comparison: Comparison) -> bool:
    if comparison.relation == "=" or max(n.end - n.start for n in (comparison.left, comparison.right)) > _LONGEST_BOUND:
        return False
    nodes = [*walk(comparison.left), *walk(comparison.right)]
    if sum(node.kind == "name" for node in nodes) != 1:
        return False
    divisors = (part for node in nodes for sign, part in zip(node.signs, node.children, strict=False) if "/" in sign)
    curved = (
        node for node in nodes if node.kind == "power" or (node.kind == "call" and not CATALOG.called(node).makes_data)
    )
    return not any(curved) and all(part.kind in ("number", "data") for part in divisors)


def _rewritten(meaning: Meaning) -> Meaning:
    new = rebuilt(meaning.atoms, {}, lambda atom: atom.rewritten() if isinstance(atom, Rewritten) else whole(atom))
    constraints = [each._replace(form=substituted(each.form, new)) for each in meaning.constraints]
    meaning = replace(meaning, objective=substituted(meaning.objective, new), constraints=constraints)
    meaning.atoms = reachable([meaning.objective, *meaning.inequalities])
    meaning.kinked = [atom for atom in meaning.atoms if isinstance(atom, Kinked)]
    return meaning
