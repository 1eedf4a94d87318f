"""Finding a start at which every function is defined."""

from collections.abc import Sequence

import numpy as np

from solvers.formula.calculus import spectral, weights
from solvers.formula.calculus.forms import Atom
from solvers.formula.calculus.matrices import Columns
from solvers.formula.calculus.smooth import SmoothForm, evaluate, values_at
from solvers.numerics.arrays import Array, Matrix, Vector, rescaled

_MARGINS = (1.0, 0.25, 1e-2, 1e-4, 1e-6, 1e-9)  # a start is better the further inside it is
_SWEEPS = 60  # at each margin, before the steps are taken to undo each other
_MOST_STEPS = 50_000  # terms evaluated in all, so that a text with no start is refused without a long wait
_ENTRIES_PER_STEP = 50  # of an array, which take as long as one term
_LSQR_ITERATIONS = 100  # the step need not be exact, since the next sweep goes on from it
_MOST_DENSE = 250_000  # cells of a least-squares problem that is solved directly


@np.errstate(all="ignore")
def undefined(atoms: Sequence[Atom], x: Vector, columns: Columns) -> Atom | None:
    """The innermost atom that is outside its domain at x, or overflows."""
    values = evaluate(atoms, values_at(x, columns))
    for atom in atoms:
        if not np.isfinite(values[atom]).all() or not all((u.at(values) > 0).all() for u in atom.positive_arguments()):
            return atom
    return None


def move_inside(atoms: Sequence[Atom], x: Vector, columns: Columns, fixed: Array) -> Vector:
    """A point near x, and equal to it where ``fixed`` is set, inside the domain if one is found.

    This is the relaxation method: each argument that must be positive and isn't is raised to a margin by a step along
    its gradient, and the margin shrinks when the steps keep undoing each other. An array's entries are raised together,
    and so are the eigenvalues of a matrix that must be positive definite.
    """
    conditions = {u.key: u for atom in atoms for u in atom.start_conditions()}.values()
    functions = [SmoothForm(u, len(x), columns) for u in conditions]
    definite = [atom for atom in atoms if atom.definite]
    free = np.where(fixed, 0.0, 1.0)
    cost = sum(map(_cost, functions))
    sweeps = max(2, min(_SWEEPS, _MOST_STEPS // (len(_MARGINS) * cost + 1)))
    # Unequal entries, because a gradient often vanishes at 0 or on the diagonal.
    for origin in (x, x + free * np.linspace(1.0, 2.0, len(x))):
        for margin in _MARGINS:
            point = origin.copy()
            for _ in range(sweeps):
                moves = [_raised(function, point, free, margin) for function in functions]
                moves += [_made_definite(atom, point, columns, free, margin) for atom in definite]
                if not any(moves):
                    if not undefined(atoms, point, columns):
                        return point
                    break
    return x


def _cost(function: SmoothForm) -> int:
    terms = sum(len(u.terms) for atom in function.atoms for u in atom.arguments)
    return 1 + terms + function.form.size // _ENTRIES_PER_STEP


@np.errstate(all="ignore")
def _raised(function: SmoothForm, x: Vector, free: Vector, margin: float) -> bool:
    """Move x, in place, if the function is not well above 0 there."""
    if function.form.size == 1:
        if (value := function.value(x)) >= margin / 2:
            return False
        direction = function.gradient(x) * free
        step = (margin - value) / (direction @ direction) * direction
    else:
        values = function.entries(x)
        if not (values < margin / 2).any():
            return False
        low = np.flatnonzero(values < margin)
        step = _shortest_step(
            rescaled(function.jacobian(x)[low], np.ones(len(low)), free), margin - values[low], len(x)
        )
    return _moved(x, step)


def _made_definite(atom: Atom, x: Vector, columns: Columns, free: Vector, margin: float) -> bool:
    """Move x, in place, so that the matrices have the margin on the eigenvectors where they have less."""
    order, matrix = spectral.order_of(atom), atom.arguments[0]
    entries = matrix.at(values_at(x, columns))
    if not np.isfinite(entries).all():
        return False
    values, vectors = np.linalg.eigh(entries.reshape(-1, order, order))
    if values.min() >= margin / 2:
        return False
    changes, local = spectral.congruent(vectors, matrix)
    low = values < margin
    member, i, j = np.nonzero(np.triu(low[:, :, None] & low[:, None, :]))
    places = np.concatenate([np.arange(columns[term], columns[term] + term.size) for term in local])
    J = changes[member, :, i, j] * np.where(i == j, 1.0, np.sqrt(2))[:, None] * free[places]
    step = np.zeros(len(x))
    step[places] = _shortest_step(J, np.where(i == j, margin - values[member, i], 0.0), len(places))
    return _moved(x, step)


def _moved(x: Vector, step: Vector) -> bool:
    if not np.isfinite(step).all() or not step.any():
        return False
    x += step
    return True


def _shortest_step(J: Matrix, rise: Vector, n: int) -> Vector:
    if not (np.isfinite(weights.stored(J)).all() and np.isfinite(rise).all()):
        return np.zeros(n)
    if isinstance(J, np.ndarray) and J.size <= _MOST_DENSE:
        return np.linalg.lstsq(J, rise)[0]
    from scipy.sparse.linalg import lsqr

    return np.asarray(lsqr(J, rise, iter_lim=_LSQR_ITERATIONS)[0])
