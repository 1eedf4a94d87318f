"""A formula's Program, and the way between the two for points and multipliers."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom
from solvers.formula.lowering.assembly import assemble
from solvers.formula.lowering.balancing import balanced_cones
from solvers.formula.lowering.blocks import Layout, laid_out
from solvers.formula.lowering.variables import Variables
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.cones.svec import svec_place, svec_size

_MARGINS = (*0.5 ** np.arange(40), 1e-20, 1e-40, 1e-100, 0.0)  # halved until round-off, and then a few last tries


class _Shares(NamedTuple):
    """The multiplier of each stated inequality in ``owners`` gains its weight times that of a row of g."""

    owners: Indices
    rows: Indices
    weights: Vector


class Lowering:
    def __init__(self, meaning: Meaning, reading: int) -> None:
        """The first reading's stored multipliers are those of cones that were not balanced."""
        self._meaning = meaning
        self._variables = variables = Variables(meaning)
        self._layout = layout = laid_out(variables, meaning.objective)
        if reading > 1 and any(block.paraboloid for block in layout.cones):
            self._layout = layout._replace(cones=balanced_cones(meaning, variables, layout, reading))
        self.program = assemble(meaning, variables, self._layout)

    @property
    def matrices(self) -> list[tuple[Atom, int | None]]:
        """For each semidefinite cone, its atom and the stated inequality that it comes from, if any."""
        return [
            (bound.matrix, None if bound.owner is None else bound.owner + i)
            for bound in self._layout.matrices
            for i in range(bound.form.size)
            if bound.matrix
        ]

    @cached_property
    def _shares(self) -> _Shares:
        return _shares_of(self._layout)

    @cached_property
    def _stated_count(self) -> int:
        return sum(form.size for form in self._meaning.inequalities)

    def multipliers(self, lam: Vector) -> Vector:
        shares = self._shares
        return np.bincount(shares.owners, shares.weights * lam[shares.rows], self._stated_count).astype(float)

    @cached_property
    def owners(self) -> Indices:
        """For each of the Program's cones, the stated inequality that it comes from, or −1."""
        cone = self.program.cone
        found = np.full(cone.count, -1)
        found[cone.owner[self._shares.rows]] = self._shares.owners
        return found

    @np.errstate(all="ignore")
    def lift(self, x: Vector) -> Vector:
        """The added variables get a margin of 1, or less if that would leave the domain or the feasible set."""
        variables = self._variables
        if variables.width == len(x):
            return x
        tight = variables.values(x, 0.0)
        inside = [(form, form.at(tight) < 0) for form in self._meaning.inequalities if form.atoms]
        for margin in _MARGINS:
            values = variables.values(x, margin)
            lifted = variables.point(values)
            if self.program.defined_at(lifted) and all((form.at(values) < 0)[was].all() for form, was in inside):
                break
        return lifted

    @np.errstate(all="ignore")
    def tight_lift(self, x: Vector) -> Vector:
        """With no margin, so that the Program's objective there is the user's."""
        variables = self._variables
        return x if variables.width == len(x) else variables.point(variables.values(x, 0.0))


def _shares_of(layout: Layout) -> _Shares:
    found: list[tuple[Any, Any, Any]] = [(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))]
    first = 0
    for block in layout.curved + layout.flat + layout.cones:
        if block.owner is not None:
            each, weight = np.arange(block.size), weights.full(block.weight, block.size)
            heads = first + each * (block.height // block.size)
            found += [(block.owner + each // block.run, heads + i, weight) for i in range(block.counted)]
        first += block.height
    for bound in layout.matrices:  # the multiplier is the trace
        order = bound.order
        each = np.arange(order)
        for i in range(bound.form.size):
            if bound.owner is not None:
                found.append((np.full(order, bound.owner + i), first + svec_place(each, each), np.ones(order)))
            first += svec_size(order)
    return _Shares(*(np.concatenate(part) for part in zip(*found, strict=True)))
