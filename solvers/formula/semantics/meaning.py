"""The problem that a formula states, in Forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.formula.calculus.forms import Atom, Form, Term
from solvers.formula.calculus.kinks import Kinked
from solvers.formula.calculus.smooth import evaluate, values_at
from solvers.formula.calculus.values import Shape
from solvers.formula.parsing.syntax import Comparison, Row
from solvers.formula.semantics.scope import OUTSIDE, Scope
from solvers.formula.semantics.variables import Unknown
from solvers.numerics.arrays import Vector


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

    @np.errstate(all="ignore")
    def at(self, forms: Sequence[Form], x: Vector) -> Vector:
        """The values of some of its Forms, end to end."""
        found = evaluate(self.atoms, values_at(np.asarray(x, dtype=float), self.columns))
        return np.hstack([np.zeros(0), *(form.at(found) for form in forms)])
