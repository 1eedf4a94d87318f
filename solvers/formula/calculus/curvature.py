"""The composition rules: a convex function of convex arguments in which it increases is convex, and so on."""

import math
from collections.abc import Sequence

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.quadratics import convex_notes, quadratic_atoms

CONVEX, CONCAVE = 1, -1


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
    low, high = form.interval
    return 1 if low >= 0 else -1 if high <= 0 else 0


def _shape(atom: Atom) -> tuple[int | None, Sequence[int]]:
    """The function's own curvature, and for each argument 1 if it increases in it, −1 if it decreases, else 0."""
    arguments, p = atom.arguments, atom.power
    match atom.function:
        case "exp" | "softplus" | "logsumexp" | "max":
            return CONVEX, [1] * len(arguments)
        case "log" | "geomean":
            return CONCAVE, [1] * len(arguments)
        case "abs" | "huber" | "norm" | "p-norm":
            return CONVEX, [sign_of(u) for u in arguments]
        case "u log u":
            return CONVEX, [int(arguments[0].interval[0] >= 1 / math.e)]
        case "lambda_max" | "logdet":
            return CONVEX if atom.function == "lambda_max" else CONCAVE, [0]
        case "u log u/v":
            return CONVEX, [0, -1]
        case "u²/v":
            return CONVEX, [sign_of(arguments[0]), -1]
        case "power" if p < 1:
            return (CONVEX, [-1]) if p < 0 else (CONCAVE, [1])
        case "power" if atom.clipped:
            return CONVEX, [1]
        case "power" if p % 2 != 1:
            # A fractional power of a convex u has the domain u ≥ 0, which is not a convex set.
            return CONVEX, [0 if p % 1 else sign_of(arguments[0])]
    return None, ()


def _interval(atom: Atom) -> tuple[float, float]:
    lows = [u.interval[0] for u in atom.arguments]
    match atom.function:
        case "max" | "logsumexp":
            return max(lows), math.inf
        case "softplus":
            return max(lows[0], 0.0), math.inf
        case "log":
            low, high = atom.arguments[0].interval
            return (math.log(low) if low > 0 else -math.inf), (math.log(high) if high > 0 else math.inf)
        case "u log u":
            return (0.0 if lows[0] >= 1 else -1 / math.e), math.inf
        case "u log u/v" | "product" | "lambda_max" | "logdet":
            return -math.inf, math.inf
        case "power" if atom.power > 0 and atom.power % 2 == 1 and not atom.clipped:
            return -math.inf, math.inf
    return 0.0, math.inf


def judge(atom: Atom) -> None:
    """Fill in a new atom's curvature and range."""
    atom.low, atom.high = _interval(atom)
    curvature, slopes = _shape(atom)
    if curvature and all(
        u.affine or (slope and not offender(u, curvature * slope))
        for u, slope in zip(atom.arguments, slopes, strict=True)
    ):
        atom.curvature = curvature
