"""Recognizing a formula that is a norm regression."""

from solvers.problems.formula.forms import Atom, Form, Term, rows
from solvers.problems.formula.meaning import Meaning
from solvers.problems.regression import NormRegression


def as_regression(meaning: Meaning) -> NormRegression | None:
    """μ‖x‖_p + ‖Ax − b‖_q, if the objective is that apart from a constant, and there are no constraints."""
    form, n = meaning.objective, len(meaning.variables)
    if meaning.inequalities or meaning.equalities or not meaning.kinked or len(form.atoms) < len(form.terms):
        return None
    if any(atom.function not in ("abs", "norm") or not all(u.affine for u in atom.arguments) for atom in form.atoms):
        return None
    for mu, p, used in (*_regularizers(form, n), (0.0, 1, [])):
        misfit = form.without(used).atoms
        functions = {atom.function for atom in misfit}
        if functions == {"abs"} or len(misfit) == 1:
            A, v = rows([u * weight for atom, weight in misfit.items() for u in atom.arguments], n)
            q = 1 if functions == {"abs"} else 2
            return NormRegression(A, 0.0 - v, mu, p, q, meaning.variables)
    return None


def _multiple(u: Form) -> tuple[Term, float] | None:
    """The variable and the size of its weight, if u is a multiple of one."""
    return next((i, abs(weight)) for i, weight in u.terms.items()) if len(u.terms) == 1 and not u.constant else None


def _regularizers(form: Form, n: int) -> list[tuple[float, int, list[Atom]]]:
    """Each (μ, p, atoms) for which the atoms add up to μ‖x‖_p."""
    found: list[tuple[float, int, list[Atom]]] = []
    by_weight: dict[float, dict[Term, Atom]] = {}
    for atom, weight in form.atoms.items():
        multiples = dict(filter(None, map(_multiple, atom.arguments)))
        sizes = set(multiples.values())
        if len(multiples) < len(atom.arguments) or len(sizes) != 1:
            continue
        if atom.function == "abs":
            by_weight.setdefault(weight * sizes.pop(), {}).setdefault(next(iter(multiples)), atom)
        elif len(multiples) == n:
            found.append((weight * sizes.pop(), 2, [atom]))
    return found + [(mu, 1, list(atoms.values())) for mu, atoms in by_weight.items() if len(atoms) == n]
