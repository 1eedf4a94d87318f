"""Finding a start at which every function is defined."""

import math
from collections.abc import Collection

import numpy as np

from solvers.numerics.arrays import Vector
from solvers.problems.formula.forms import Atom, Form, indices
from solvers.problems.formula.functions import positive_arguments
from solvers.problems.formula.smooth import SmoothForm, evaluate

_MARGINS = (1.0, 0.25, 1e-2, 1e-4, 1e-6, 1e-9)
_SWEEPS = 60
_MOST_STEPS = 50_000
_SAFE_EXPONENT = 100.0


def undefined(atoms: list[Atom], x: Vector) -> Atom | None:
    """The innermost atom that is outside its domain at x, or overflows."""
    values = evaluate(atoms, dict(enumerate(x)))
    with np.errstate(all="ignore"):
        for atom in atoms:
            if not math.isfinite(values[atom]) or not all(u.at(values) > 0 for u in positive_arguments(atom)):
                return atom
    return None


def move_inside(atoms: list[Atom], x: Vector, fixed: Collection[int]) -> Vector:
    """A point near x, and equal to it in the ``fixed`` entries, inside the domain if one is found.

    This is the relaxation method: each argument that must be positive and isn't is raised to a margin by a step along
    its gradient, and the margin shrinks when the steps keep undoing each other.
    """
    conditions = {u.key: u for atom in atoms for u in _conditions(atom)}.values()
    functions = [SmoothForm(u, len(x)) for u in conditions]
    free = np.ones(len(x))
    free[list(fixed)] = 0.0
    cost = sum(1 + len(list(indices(u for atom in f.atoms for u in atom.arguments))) for f in functions)
    sweeps = max(2, min(_SWEEPS, _MOST_STEPS // (len(_MARGINS) * cost + 1)))
    # Unequal entries, because a gradient often vanishes at 0 or on the diagonal.
    for origin in (x, x + free * np.linspace(1.0, 2.0, len(x))):
        for margin in _MARGINS:
            point = origin.copy()
            for _ in range(sweeps):
                if not sum(_raised(function, point, free, margin) for function in functions):
                    if not undefined(atoms, point):
                        return point
                    break
    return x


def _conditions(atom: Atom) -> list[Form]:
    if atom.function == "exp":
        return [Form(constant=_SAFE_EXPONENT) - atom.arguments[0]]
    return list(positive_arguments(atom))


@np.errstate(all="ignore")
def _raised(function: SmoothForm, x: Vector, free: Vector, margin: float) -> bool:
    """Move x, in place, if the function is not well above 0 there."""
    value = function.value(x)
    if value >= margin / 2:
        return False
    direction = function.gradient(x) * free
    length = (margin - value) / (direction @ direction)
    if not np.isfinite(length):
        return False
    x += length * direction
    return True
