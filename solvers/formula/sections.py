"""A formula on a plane, for drawing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form, Term, Variable, whole
from solvers.formula.calculus.matrices import Columns, form_of, rows
from solvers.formula.calculus.nesting import reachable, rebuilt, row_of, substituted
from solvers.formula.calculus.smooth import evaluate
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Array, dense
from solvers.problems.base import Field, Section

_GRID_CELLS = 4_000_000  # values held at once while a field is computed
_PLANE = Variable(2)


def section(meaning: Meaning, sign: float, frame: Array) -> Section:
    """The columns of ``frame`` are the two directions and the origin."""
    straight: list[int] = []
    curved: list[int] = []
    curves: list[Field] = []
    for form in meaning.inequalities:
        first = len(straight) + len(curved)
        if form.affine:
            straight += range(first, first + form.size)
        else:
            curved += range(first, first + form.size)
            curves += [_Field(form, i, frame, meaning.columns) for i in range(form.size)]
    halfplanes = _lines([form for form in meaning.inequalities if form.affine], frame, meaning.columns)
    objective = _Field(meaning.objective * sign, 0, frame, meaning.columns)
    return Section(objective, halfplanes, straight, curves, curved, _lines(meaning.equalities, frame, meaning.columns))


def _lines(forms: Sequence[Form], frame: Array, columns: Columns) -> Array:
    M, v = rows(forms, len(frame), columns)
    lines = np.asarray(M @ frame)
    lines[:, 2] = -v - lines[:, 2]
    return lines


class _Field:
    """One entry of a form. Its matrices are multiplied by the frame once, and not at each point of the grid."""

    def __init__(self, form: Form, entry: int, frame: Array, columns: Columns) -> None:
        self._given = form, entry, frame, columns

    @cached_property
    def _form(self) -> Form:
        form, entry, frame, columns = self._given
        form = row_of(form, entry)
        atoms = reachable([form])
        new: dict[Term, Form] = {}
        for term in {term for u in (form, *(u for atom in atoms for u in atom.arguments)) for term in u.terms}:
            if term in columns:
                part = frame[columns[term] : columns[term] + term.size]
                new[term] = form_of(part[:, :2], part[:, 2], {_PLANE: 0})
        form = substituted(form, rebuilt(atoms, new))
        for atom, weight in form.atoms.items():
            if atom.size > 3 and atom.square and atom.quadratic and len(weights.signs(weight)) == 1:
                form = form.without([atom]) + _three_squares(atom, weights.as_row(weight))
        return form

    @np.errstate(all="ignore")
    def __call__(self, u: Array, v: Array) -> Array:
        form, points = self._form, np.column_stack([np.ravel(u), np.ravel(v)]).astype(float)
        atoms = reachable([form])
        chunk = max(1, _GRID_CELLS // (3 + sum(atom.size * (1 + atom.width) for atom in atoms)))
        result = np.empty((len(points), 1))
        for at in range(0, len(points), chunk):
            result[at : at + chunk] = form.at(evaluate(atoms, {_PLANE: points[at : at + chunk]}))
        return result.reshape(np.shape(u))


def _three_squares(atom: Atom, w: Array) -> Form:
    """A sum of any number of squares on a plane is a sum of three."""
    M, v = rows(atom.arguments, 2, {_PLANE: 0})
    R = np.asarray(np.linalg.qr(np.sqrt(np.abs(w))[:, None] * np.column_stack([dense(M), v]), mode="r"))
    short = replace(atom, arguments=(form_of(R[:, :2], R[:, 2], {_PLANE: 0}),), size=3)
    return whole(short).summed() * np.sign(w.sum())
