"""The value, derivatives and domain of each kind of atom, as a function of its arguments.

Values are NaN outside the domain. At a kink the gradient is a subgradient.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.formula.calculus import spectral
from solvers.formula.calculus.forms import Atom, Form
from solvers.numerics.arrays import Array


class Entrywise(NamedTuple):
    """Each part takes the atom and then its arguments' values.

    ``hessian`` gives the upper triangle, as {(i, j): value}. ``positive`` lists the arguments that must be > 0.
    """

    value: Callable[..., Any]
    gradient: Callable[..., Any]
    hessian: Callable[..., dict[tuple[int, int], Any]] = lambda atom, *u: {}
    positive: tuple[int, ...] = ()


class Reduction(NamedTuple):
    """A function of all the numbers along the last axis of U. The derivatives also get its value f, as a column.

    ``hessian`` gets the gradient g too, and gives d and c for the Hessian diag(d) + c·ggᵀ. That of logdet is not of
    this kind, and is in spectral.py.
    """

    value: Callable[[Atom, Array], Any]
    gradient: Callable[[Atom, Array, Array], Array]
    hessian: Callable[[Atom, Array, Array, Array], tuple[Any, Any]] | None = None


def _power(atom: Atom, u: Any, derivative: int = 0) -> Any:
    p = atom.power
    factor = (1.0, p, p * (p - 1))[derivative]
    if atom.clipped:
        return factor * np.where(u > 0, np.power(u, p - derivative), 0 * u)
    return factor * np.power(np.where(u > 0, u, np.nan) if p < 0 else u, p - derivative)


def _entropy(u: Any, v: Any = 1.0) -> Any:
    return np.where((u == 0) & (v > 0), 0.0, u * (np.log(u) - np.log(v)))


def _logistic(u: Any) -> Any:
    return 1 / (1 + np.exp(-u))


def _huber(atom: Atom, u: Any) -> Any:
    inner = np.minimum(np.abs(u), atom.power)
    return inner * (2 * np.abs(u) - inner)


def _huber_curvature(atom: Atom, u: Any) -> Any:
    """Beyond M it is 0, so with few residuals within M there would be no Newton step.

    There it gets a millionth of the weight 2M/|u| of reweighted least squares, which keeps the Hessian invertible.
    """
    return np.where(np.abs(u) <= atom.power, 2.0, 2e-6 * atom.power / np.abs(u))


def _logsumexp(atom: Atom, U: Array) -> Any:
    top = U.max(axis=-1, keepdims=True)
    top = np.where(np.isfinite(top), top, 0.0)
    return top[..., 0] + np.log(np.exp(U - top).sum(axis=-1))


def _softmax(atom: Atom, U: Array, f: Array) -> Array:
    shares = np.exp(U - U.max(axis=-1, keepdims=True))
    return np.asarray(shares / shares.sum(axis=-1, keepdims=True))


def _norm(U: Array, p: float) -> Any:
    top = np.abs(U).max(axis=-1, keepdims=True)  # divided by it, no power overflows
    return top[..., 0] * ((np.abs(U) / np.where(top > 0, top, 1.0)) ** p).sum(axis=-1) ** (1 / p)


def _direction(U: Array, f: Array) -> Array:
    return np.asarray(U / np.where(f > 0, f, 1.0))


def _rank_one(scale: Any, ratio: Any) -> dict[tuple[int, int], Any]:
    """scale·wwᵀ for w = (1, −ratio)."""
    return {(0, 0): scale, (0, 1): -scale * ratio, (1, 1): scale * ratio**2}


ENTRYWISE = {
    "power": Entrywise(_power, lambda a, u: [_power(a, u, 1)], lambda a, u: {(0, 0): _power(a, u, 2)}),
    "product": Entrywise(lambda a, u, v: u * v, lambda a, u, v: [v, u], lambda a, u, v: {(0, 1): 1.0}),
    "exp": Entrywise(lambda a, u: np.exp(u), lambda a, u: [np.exp(u)], lambda a, u: {(0, 0): np.exp(u)}),
    "log": Entrywise(
        lambda a, u: np.log(np.where(u > 0, u, np.nan)), lambda a, u: [1 / u], lambda a, u: {(0, 0): -1 / u**2}, (0,)
    ),
    "softplus": Entrywise(
        lambda a, u: np.maximum(u, 0) + np.log1p(np.exp(-np.abs(u))),
        lambda a, u: [_logistic(u)],
        lambda a, u: {(0, 0): _logistic(u) * _logistic(-u)},
    ),
    "u log u": Entrywise(lambda a, u: _entropy(u), lambda a, u: [np.log(u) + 1], lambda a, u: {(0, 0): 1 / u}, (0,)),
    "u log u/v": Entrywise(
        lambda a, u, v: _entropy(u, v),
        lambda a, u, v: [np.log(u / v) + 1, -u / v],
        lambda a, u, v: _rank_one(1 / u, u / v),
        (0, 1),
    ),
    "u²/v": Entrywise(
        lambda a, u, v: u * u / np.where(v > 0, v, np.nan),
        lambda a, u, v: [2 * u / v, -((u / v) ** 2)],
        lambda a, u, v: _rank_one(2 / v, u / v),
        (1,),
    ),
    "huber": Entrywise(
        _huber,
        lambda a, u: [2 * np.clip(u, -a.power, a.power)],
        lambda a, u: {(0, 0): _huber_curvature(a, u)},
    ),
    "clip": Entrywise(lambda a, u: np.clip(u, -a.power, a.power), lambda a, u: [1.0 * (np.abs(u) <= a.power)]),
    "abs": Entrywise(lambda a, u: np.abs(u), lambda a, u: [np.sign(u)]),
}
REDUCTIONS = {
    "logsumexp": Reduction(_logsumexp, _softmax, lambda a, U, f, g: (g, -1.0)),
    "norm": Reduction(lambda a, U: _norm(U, 2), lambda a, U, f: _direction(U, f), lambda a, U, f, g: (1 / f, -1 / f)),
    "p-norm": Reduction(
        lambda a, U: _norm(U, a.power),
        lambda a, U, f: np.sign(U) * np.abs(_direction(U, f)) ** (a.power - 1),
        lambda a, U, f, g: ((a.power - 1) * np.abs(_direction(U, f)) ** (a.power - 2) / f, (1 - a.power) / f),
    ),
    "geomean": Reduction(
        lambda a, U: np.exp(np.log(U) @ np.array(a.power)),
        lambda a, U, f: f * np.array(a.power) / U,
        lambda a, U, f, g: (-g / U, 1 / f),
    ),
    "max": Reduction(
        lambda a, U: U.max(axis=-1), lambda a, U, f: 1.0 * (np.arange(U.shape[-1]) == U.argmax(axis=-1)[..., None])
    ),
    "lambda_max": Reduction(lambda a, U: spectral.eigenvalues(U)[..., -1], lambda a, U, f: spectral.top_projector(U)),
    "logdet": Reduction(lambda a, U: spectral.log_determinant(U), lambda a, U, f: spectral.inverse(U)),
}


def table(atom: Atom, u: Sequence[Any]) -> Array:
    """The arguments' values, with a row for each entry of the atom."""
    if atom.size == 1 and all(isinstance(each, float) for each in u):
        return np.array([u])
    points = np.broadcast_shapes(*(np.shape(each)[:-1] for each in u))
    runs = [np.broadcast_to(each, (*points, form.size)) for each, form in zip(u, atom.arguments, strict=True)]
    return np.concatenate([run.reshape(*points, atom.size, -1) for run in runs], axis=-1)


def untabled(atom: Atom, U: Array) -> list[Any]:
    """The way back from ``table``, at one point."""
    if U.size == len(atom.arguments):
        return list(U[0])
    ends = np.cumsum([u.size // atom.size for u in atom.arguments]).tolist()
    return [single(U[:, first:end].ravel()) for first, end in zip([0, *ends], ends, strict=False)]


def single(values: Any) -> Any:
    """A NumPy number in the place of an array that holds just one, at one point."""
    return values.reshape(())[()] if isinstance(values, np.ndarray) and values.shape in ((), (1,)) else values


def value_of(atom: Atom, u: Sequence[Any]) -> Any:
    if atom.function in ENTRYWISE:
        return single(ENTRYWISE[atom.function].value(atom, *u))
    return single(REDUCTIONS[atom.function].value(atom, table(atom, u)))


def slopes_of(atom: Atom, u: Sequence[Any], value: Any) -> list[Any]:
    """For each entry of each argument, the derivative of the atom's entry that it goes into."""
    if atom.function in ENTRYWISE:
        return [single(slope) for slope in ENTRYWISE[atom.function].gradient(atom, *u)]
    return untabled(atom, REDUCTIONS[atom.function].gradient(atom, table(atom, u), np.reshape(value, (-1, 1))))


def positive_places(atom: Atom) -> Sequence[int]:
    """The arguments that must be > 0 for the atom to be twice differentiable."""
    if atom.function == "power":
        return (0,) if not atom.clipped and (atom.power < 0 or atom.power % 1) else ()
    if atom.function in ENTRYWISE:
        return ENTRYWISE[atom.function].positive
    return range(len(atom.arguments)) if atom.function == "geomean" else ()


def positive_arguments(atom: Atom) -> list[Form]:
    return [atom.arguments[i] for i in positive_places(atom)]
