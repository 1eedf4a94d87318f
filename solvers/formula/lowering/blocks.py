"""Sorting the bounds into the Program's kinds of row."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.kinks import Bound
from solvers.formula.calculus.nesting import row_of
from solvers.formula.calculus.quadratics import Weighted, as_squares, plain_squares, roots
from solvers.formula.faults import Fault
from solvers.formula.lowering.variables import Variables


class Block(NamedTuple):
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


class Layout(NamedTuple):
    """The rows of g in their order: smooth functions, affine rows, second-order cones and semidefinite ones."""

    curved: list[Block]
    flat: list[Block]
    cones: list[Block]
    matrices: list[Bound]


def laid_out(variables: Variables, objective: Form) -> Layout:
    """A quadratic constraint becomes a cone only if that makes the whole problem conic."""
    found = [variables.products(bound.form) for bound in variables.bounds]
    conic = None not in found and variables.products(objective) is not None
    layout = Layout([], [], [], [])
    for bound, products in zip(variables.bounds, found, strict=True):
        if bound.matrix:
            layout.matrices.append(bound)
        elif bound.entries:
            layout.cones.append(Block([bound.form, *(-u for u in bound.entries)], bound.owner))
        elif products == {}:
            layout.flat.append(Block([bound.form], bound.owner, bound.run))
        elif products and conic:
            layout.cones.extend(_quadratic_cones(variables, bound, products))
        else:
            layout.curved.extend(Block([form], owner) for form, owner in _single_rows(variables, bound))
    return layout


def _single_rows(variables: Variables, bound: Bound) -> Iterator[tuple[Form, int | None]]:
    try:
        limits.check_single_rows(bound.form.size)
    except Fault as fault:
        raise Fault(fault.cause, next(iter(bound.form.atoms)).place) from None
    for i in range(bound.form.size):
        owner = None if bound.owner is None else bound.owner + i // bound.run
        yield row_of(bound.form, i, variables.kinked), owner


def _quadratic_cones(variables: Variables, bound: Bound, products: Weighted) -> list[Block]:
    form = bound.form
    if form.size > 1 and plain_squares(products) and (z := roots(form, products)):
        return [quadratic_cone(z, form.without(products), bound.owner, bound.run)]
    singles = _single_rows(variables, bound)
    return [quadratic_cone(*as_squares(row, variables.products(row) or {}), owner, 1) for row, owner in singles]


def quadratic_cone(z: list[Form], a: Form, owner: int | None, run: int, k: Any = 1.0) -> Block:
    """‖z‖² + a ≤ 0 as ‖z‖ ≤ √−a for a negative constant, and otherwise as ‖((a/k + k)/2, z)‖ ≤ (k − a/k)/2."""
    tail = [-u for u in z]
    if not a.terms and np.all(a.constant < 0):
        radius = (-a.constant) ** 0.5
        return Block([Form(None, -radius, a.size), *tail], owner, run, 1 / (2 * radius))
    forms = [(a * (1 / k)).plus(-k) * 0.5, (a * (1 / k)).plus(k) * 0.5, *tail]
    return Block(forms, owner, run, 0.5 / k, 2, (z, a) if a.terms else None)
