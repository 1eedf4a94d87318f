"""Where a formula's runs begin."""

import numpy as np

from solvers.formula.calculus import domain
from solvers.formula.faults import Fault, Stretch
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Array, Vector


def stated_start(meaning: Meaning, x0: Vector | None) -> tuple[Vector, Array]:
    """The start line's numbers, or else x0, with zeros for the rest; and which entries were stated."""
    if meaning.start is not None:
        fixed = ~np.isnan(meaning.start)
        return np.where(fixed, meaning.start, 0.0), fixed
    if x0 is not None:
        return x0.copy(), np.ones(meaning.n, dtype=bool)
    return np.zeros(meaning.n), np.zeros(meaning.n, dtype=bool)


def inside_domain(syntax: Syntax, meaning: Meaning, x: Vector, fixed: Array) -> Vector:
    """x, with the entries that are not fixed moved until every function is defined."""
    atoms, columns = meaning.atoms, meaning.columns
    if not domain.undefined(atoms, x, columns):
        return x
    x = domain.move_inside(atoms, x, columns, fixed)
    if not (atom := domain.undefined(atoms, x, columns)):
        return x
    written = syntax.written(atom.place)
    if not fixed.any():
        raise Fault(f"found no point at which {written} is defined: give one on a start line", atom.place)
    place = Stretch(syntax.start[0][0].start, syntax.start[-1][1].end) if syntax.start else atom.place
    raise Fault(f"the start is not strictly inside the domain of {written}", place)
