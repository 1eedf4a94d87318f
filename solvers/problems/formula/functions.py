"""The value, derivatives and domain of each kind of atom, as a function of its arguments.

Values take numbers or arrays, and are NaN outside the domain. At a kink the gradient is a subgradient.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from solvers.problems.formula.forms import Atom, Form


class Function(NamedTuple):
    """Each part takes the atom and then its arguments' values. ``positive`` lists arguments that must be > 0."""

    value: Callable[..., Any]
    gradient: Callable[..., Any]
    hessian: Callable[..., Any] = lambda atom, *u: np.zeros((len(u), len(u)))
    positive: tuple[int, ...] = ()


def _power(atom: Atom, u: Any, derivative: int = 0) -> Any:
    p = atom.power
    factor = (1.0, p, p * (p - 1))[derivative]
    if atom.clipped:
        return factor * np.where(u > 0, np.power(u, p - derivative), 0 * u)
    return factor * np.power(np.where(u > 0, u, np.nan) if p < 0 else u, p - derivative)


def _entropy(u: Any, v: Any = 1.0) -> Any:
    return np.where((u == 0) & (v > 0), 0.0, u * (np.log(u) - np.log(v)))


def _logsumexp(atom: Atom, *u: Any) -> Any:
    return reduce(np.logaddexp, u)


def _softmax(atom: Atom, *u: float) -> Any:
    shares = np.exp(np.subtract(u, max(u)))
    return shares / shares.sum()


def _softmax_jacobian(atom: Atom, *u: float) -> Any:
    p = _softmax(atom, *u)
    return np.diag(p) - np.outer(p, p)


def _norm(atom: Atom, *u: Any) -> Any:
    return reduce(np.hypot, u, 0.0)


def _direction(atom: Atom, *u: float) -> Any:
    return np.divide(u, _norm(atom, *u) or 1.0)


def _norm_hessian(atom: Atom, *u: float) -> Any:
    w = _direction(atom, *u)
    return (np.eye(len(u)) - np.outer(w, w)) / _norm(atom, *u)


def _rank_one(scale: float, *w: float) -> Any:
    return scale * np.outer(w, w)


FUNCTIONS = {
    "power": Function(_power, lambda a, u: [_power(a, u, 1)], lambda a, u: [[_power(a, u, 2)]]),
    "product": Function(lambda a, u, v: u * v, lambda a, u, v: [v, u], lambda a, u, v: [[0.0, 1.0], [1.0, 0.0]]),
    "exp": Function(lambda a, u: np.exp(u), lambda a, u: [np.exp(u)], lambda a, u: [[np.exp(u)]]),
    "log": Function(
        lambda a, u: np.log(np.where(u > 0, u, np.nan)), lambda a, u: [1 / u], lambda a, u: [[-1 / u**2]], (0,)
    ),
    "u log u": Function(lambda a, u: _entropy(u), lambda a, u: [np.log(u) + 1], lambda a, u: [[1 / u]], (0,)),
    "u log u/v": Function(
        lambda a, u, v: _entropy(u, v),
        lambda a, u, v: [np.log(u / v) + 1, -u / v],
        lambda a, u, v: _rank_one(1 / u, 1, -u / v),
        (0, 1),
    ),
    "u²/v": Function(
        lambda a, u, v: u * u / np.where(v > 0, v, np.nan),
        lambda a, u, v: [2 * u / v, -((u / v) ** 2)],
        lambda a, u, v: _rank_one(2 / v, 1, -u / v),
        (1,),
    ),
    "√uv": Function(
        lambda a, u, v: np.sqrt(u) * np.sqrt(v),
        lambda a, u, v: [np.sqrt(v / u) / 2, np.sqrt(u / v) / 2],
        lambda a, u, v: _rank_one(-np.sqrt(u * v) / 4, 1 / u, -1 / v),
        (0, 1),
    ),
    "logsumexp": Function(_logsumexp, _softmax, _softmax_jacobian),
    "norm": Function(_norm, _direction, _norm_hessian),
    "abs": Function(lambda a, u: np.abs(u), lambda a, u: [np.sign(u)]),
    "max": Function(lambda a, *u: reduce(np.maximum, u), lambda a, *u: np.arange(len(u)) == np.argmax(u)),
}


def positive_arguments(atom: Atom) -> Sequence[Form]:
    """The arguments that must be > 0 for the atom to be twice differentiable."""
    if atom.function == "power":
        return atom.arguments if not atom.clipped and (atom.power < 0 or atom.power % 1) else ()
    return [atom.arguments[i] for i in FUNCTIONS[atom.function].positive]
