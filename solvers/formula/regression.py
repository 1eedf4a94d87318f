"""Recognizing a formula that is a norm regression."""

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.matrices import Columns, rows
from solvers.formula.functions.absolute import AbsAtom
from solvers.formula.functions.norms import NormAtom
from solvers.formula.semantics.meaning import Meaning
from solvers.numerics.arrays import Indices, Vector
from solvers.problems.regression import NormRegression


def as_regression(meaning: Meaning) -> NormRegression | None:
    """μ‖x‖_p + ‖Ax − b‖_q, if the objective is that apart from a constant, and there are no constraints."""
    form = meaning.objective
    if meaning.inequalities or meaning.equalities or not meaning.kinked or len(form.atoms) < len(form.terms):
        return None
    for atom in form.atoms:
        one_norm = isinstance(atom, NormAtom) and atom.size == 1
        if not one_norm and not isinstance(atom, AbsAtom):
            return None
        if not all(u.affine for u in atom.arguments):
            return None
    for mu, p, used in (*_regularizers(form, meaning.n, meaning.columns), (0.0, 1, [])):
        misfit = form.without(used).atoms
        absolute = {type(atom) for atom in misfit} == {AbsAtom}
        if absolute or len(misfit) == 1:
            weighted = [
                u * (weight if atom.size == 1 else weights.as_row(weight))
                for atom, weight in misfit.items()
                for u in atom.arguments
            ]
            A, v = rows(weighted, meaning.n, meaning.columns)
            return NormRegression(A, 0.0 - v, mu, p, 1 if absolute else 2, meaning.variables)
    return None


def multiples(atom: Atom, columns: Columns) -> tuple[Indices, Vector] | None:
    """The columns and the sizes of their weights, if each entry of each argument is a multiple of another variable."""
    places, sizes = [], []
    for u in atom.arguments:
        if u.shifted or not u.affine or not u.terms:
            return None
        if u.size == 1 == len(u.terms) == (term := next(iter(u.terms))).size:
            places.append(np.array([columns[term]]))
            sizes.append(np.array([abs(u.terms[term])]))
            continue
        if sum(np.count_nonzero(weights.stored(w)) for w in u.terms.values()) > u.size:
            return None
        found = [(columns[term], *weights.triplets(w, u.size, term.size)) for term, w in u.terms.items()]
        at, across, values = (
            np.concatenate(part) for part in zip(*((i, first + j, v) for first, i, j, v in found), strict=True)
        )
        order = np.flatnonzero(values)[np.argsort(at[values != 0])]
        if not np.array_equal(at[order], np.arange(u.size)):
            return None
        places.append(across[order])
        sizes.append(np.abs(values[order]))
    joined = np.concatenate(places)
    return (joined, np.concatenate(sizes)) if len(set(joined.tolist())) == len(joined) else None


def _regularizers(form: Form, n: int, columns: Columns) -> list[tuple[float, int, list[Atom]]]:
    """Each (μ, p, atoms) for which the atoms add up to μ‖x‖_p."""
    found: list[tuple[float, int, list[Atom]]] = []
    by_weight: dict[float, tuple[set[int], list[Atom]]] = {}
    for atom, weight in form.atoms.items():
        if not (listed := multiples(atom, columns)):
            continue
        places, sizes = listed[0].tolist(), weights.as_row(weight) * listed[1]
        if len(sizes) > 1 and np.ptp(sizes):
            continue
        if isinstance(atom, AbsAtom):
            covered, atoms = by_weight.setdefault(float(sizes[0]), (set(), []))
            if covered.isdisjoint(places):
                covered.update(places)
                atoms.append(atom)
        elif len(places) == n:
            found.append((float(sizes[0]), 2, [atom]))
    return found + [(mu, 1, atoms) for mu, (covered, atoms) in by_weight.items() if len(covered) == n]
