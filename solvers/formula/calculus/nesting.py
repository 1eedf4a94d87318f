"""The atoms inside a Form, and inside those: finding them, cutting them down and replacing them."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import replace

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form, Term, combination, whole
from solvers.numerics.deferred import sparse


def substituted(form: Form, new: Mapping[Term, Form]) -> Form:
    """With Forms in the place of some of its terms."""
    if new.keys().isdisjoint(form.terms):
        return form
    parts = [(form.without(term for term in form.terms if term in new), 1.0)]
    for term, weight in form.terms.items():
        if term not in new:
            continue
        if not weights.entrywise(weight):
            parts.append((new[term].mapped(weight), 1.0))
        else:
            spread = new[term].repeated(form.size // term.size)
            parts.append((spread, weight) if isinstance(weight, float) else (spread * weight, 1.0))
    return combination(parts)


def rebuilt(atoms: Iterable[Atom], new: dict[Term, Form], build: Callable[[Atom], Form] = whole) -> dict[Term, Form]:
    """Extend a substitution to the atoms that it reaches into. ``build`` may put something else in an atom's place."""
    for atom in atoms:
        arguments = tuple(substituted(u, new) for u in atom.arguments)
        changed = any(u is not v for u, v in zip(arguments, atom.arguments, strict=True))
        form = build(replace(atom, arguments=arguments) if changed else atom)
        if atom not in form.terms:
            new[atom] = form
    return new


def pruned(form: Form, closed: Container[Term] = ()) -> Form:
    """With each atom cut down to the entries that have a weight: the others must bring no domain and no variable."""
    new: dict[Term, Form] = {}
    for atom, weight in form.atoms.items():
        if atom.size > 1 and atom not in closed and not (used := weights.used(weight, atom.size)).all():
            kept = np.flatnonzero(used)
            runs = ((u, u.size // atom.size) for u in atom.arguments)
            arguments = tuple(pruned(u.take((kept[:, None] * w + np.arange(w)).ravel()), closed) for u, w in runs)
            back = sparse.csr_array((np.ones(len(kept)), (kept, np.arange(len(kept)))), (atom.size, len(kept)))
            part = replace(atom, arguments=arguments, size=len(kept))
            new[atom] = Form({part: weights.simplest(back)}, 0.0, atom.size)
    return substituted(form, new) if new else form


def row_of(form: Form, i: int, closed: Container[Term] = ()) -> Form:
    return form if form.size == 1 else pruned(form.take(np.array([i])), closed)


def reachable(forms: Iterable[Form], closed: Container[Term] = ()) -> list[Atom]:
    """The atoms in the forms, inner ones first. Those in ``closed`` are listed but not looked into."""
    found: dict[Atom, None] = {}
    waiting = list(forms)
    while waiting:
        for atom in waiting.pop().atoms:
            if atom not in found:
                found[atom] = None
                if atom not in closed:
                    waiting += atom.arguments
    return sorted(found, key=lambda atom: atom.order)
