"""From the trees to a Meaning: the variables, the objective, the constraints and the start."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus.algebra import Algebra, Bounds
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.nesting import pruned
from solvers.formula.calculus.values import Mismatch, aligned, described
from solvers.formula.faults import Fault, excerpt
from solvers.formula.functions.arguments import shape_from
from solvers.formula.functions.symmetric_matrices import NotSymmetric
from solvers.formula.parsing.spelling import identity, natural, numbered
from solvers.formula.parsing.syntax import Comparison, Row, Syntax
from solvers.formula.semantics import convexity, names, semidefinite, slips, symmetric, undefined
from solvers.formula.semantics.binding import Binder
from solvers.formula.semantics.binding import undefined as no_value
from solvers.formula.semantics.data import Datum, Files
from solvers.formula.semantics.definitions import Definitions
from solvers.formula.semantics.families import scope_of
from solvers.formula.semantics.meaning import Constraint, Meaning
from solvers.formula.semantics.reader import Reader
from solvers.formula.semantics.scope import OUTSIDE
from solvers.formula.semantics.sizes import find_sizes
from solvers.formula.semantics.start_line import start_values
from solvers.formula.semantics.stated_bounds import stated_bounds
from solvers.formula.semantics.variables import Unknown
from solvers.formula.tree import first_variable, free_ranges, walk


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
            meaning.start = start_values(self.reader, meaning.n)
            return convexity.judged(self._syntax, meaning)
        except NotSymmetric as fault:
            raise symmetric.with_declaration(fault, self.reader) from None
        except convexity.NotConvex as fault:
            syntax, binder = self._syntax, self.binder
            if syntax.reading > 1 and (factor := next(undefined.coefficients(syntax, binder.nodes, binder.uses), None)):
                fault.undefined = name = factor[0].text
                fault.cause += f". If {name} is meant as data, give it a value"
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
            unknown = reader.unknowns.setdefault(name, Unknown(node.text, shape, None, mirrored and bool(shape)))
            if unknown.shape != shape:
                raise Fault(f"{node.text} is given two sizes", node)
        return vectors

    def _unknowns(self) -> list[Unknown]:
        """The variables in natural order, each as it was first spelled."""
        syntax, binder, found = self._syntax, self.binder, self.reader.unknowns
        vectors, uses = self._declare(), binder.uses
        if any(unknown.shape for unknown in found.values()):
            binder.arrays = True
        stems = (numbered(name)[0] for name in uses if name[-1].isdigit())
        may_have_arrays = binder.arrays or vectors or any(stem in uses or stem in found for stem in stems)
        if syntax.reading > 1 and may_have_arrays:
            find_sizes(self.reader, uses, vectors)
            matrices = {name for name, value in self.reader.data.items() if len(value.shape) == 2}
            if matrices:
                undefined.check_targets(syntax, binder.nodes, uses, matrices)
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
                    count += found[-1].form.size
                    limits.check_dimension(count, "constraints")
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
        if comparison.relation == "=":
            return
        for side in (comparison.left, comparison.right):
            unknown = self.reader.unknown_of(side)
            if unknown and unknown.symmetric and not any(map(semidefinite.is_semidefinite, syntax.constraints)):
                written = excerpt(syntax.text, comparison)
                syntax.notes.append(f"{written} compares entry by entry; for semidefinite, write ⪰ or >>.")

    def _bounds(self) -> Bounds:
        return stated_bounds(self._syntax, lambda row, comparison: self._constraint(row, comparison).form)
