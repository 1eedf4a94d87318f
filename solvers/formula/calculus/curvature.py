"""The composition rules: a convex function of convex arguments in which it increases is convex, and so on."""

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.quadratics import convex_notes, quadratic_atoms

CONVEX, CONCAVE = 1, -1
INCREASING, DECREASING, NOT_MONOTONE = 1, -1, 0


def offender(form: Form, curvature: int) -> Atom | None:
    """An atom that keeps the form from being shown to have that curvature. Quadratic terms are judged together."""
    products = quadratic_atoms(form)
    for atom, weight in form.atoms.items():
        if atom not in products and {curvature * sign for sign in weights.signs(weight)} != {atom.curvature}:
            return atom
    if products and convex_notes(form, curvature) is None:
        return next(atom for atom, weight in products.items() if not atom.square or -curvature in weights.signs(weight))
    return None


def sign_of(form: Form) -> int:
    """1 if the form is never negative, −1 if never positive, else 0."""
    return sign_between(*form.interval)


def sign_between(low: float, high: float) -> int:
    if low >= 0:
        return 1
    return -1 if high <= 0 else 0


def judge(atom: Atom) -> None:
    """Fill in a new atom's curvature and range."""
    atom.low, atom.high = atom.interval()
    curvature, slopes = atom.rules()
    if curvature and all(
        u.affine or (slope and not offender(u, curvature * slope))
        for u, slope in zip(atom.arguments, slopes, strict=True)
    ):
        atom.curvature = curvature
