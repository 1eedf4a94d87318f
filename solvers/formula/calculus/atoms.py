"""The two usual kinds of atom, which need only a function's formulas for its value and derivatives."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from solvers.formula.calculus.forms import Atom, Expansion, Form
from solvers.numerics.arrays import Array

SecondDerivatives: TypeAlias = dict[tuple[int, int], Any]


class EntrywiseAtom(Atom):
    """A function of one number from each argument. Its three formulas take the arguments' values, as in value(u, v).

    ``gradient`` gives a list, with the derivative by each argument. ``hessian`` gives the upper triangle, as
    {(i, j): value}, and may leave out zeros.
    """

    entrywise = True

    value: Callable[..., Any]
    gradient: Callable[..., list[Any]]
    hessian: Callable[..., SecondDerivatives]

    def at(self, u: Sequence[Any]) -> Any:
        return single(self.value(*u))

    def slopes(self, u: Sequence[Any], value: Any) -> list[Any]:
        return [single(slope) for slope in self.gradient(*u)]

    def second_order_terms(self, near: Expansion) -> Iterator[tuple[Any, Form, Form]]:
        for (i, j), entry in self.hessian(*near.u).items():
            yield single(near.outer * entry * (0.5 if i == j else 1.0)), near.inner[i], near.inner[j]


class ReductionAtom(Atom):
    """A function of all the numbers along the last axis of U. The derivatives also get its value f, as a column."""

    def value(self, U: Array) -> Any:
        raise NotImplementedError

    def gradient(self, U: Array, f: Array) -> Array:
        raise NotImplementedError

    def hessian(self, U: Array, f: Array, g: Array) -> tuple[Any, Any]:
        """d and c of the Hessian diag(d) + c·ggᵀ, where g is the gradient. Any other needs second_order_terms."""
        raise NotImplementedError

    def at(self, u: Sequence[Any]) -> Any:
        return single(self.value(self.table(u)))

    def slopes(self, u: Sequence[Any], value: Any) -> list[Any]:
        return self._untabled(self.gradient(self.table(u), np.reshape(value, (-1, 1))))

    def second_order_terms(self, near: Expansion) -> Iterable[tuple[Any, Form, Form]]:
        U, f = self.table(near.u), np.reshape(near.value, (-1, 1))
        d, c = self.hessian(U, f, self.table(near.slopes))
        half = np.reshape(near.outer, (-1, 1)) / 2
        diagonals = self._untabled(np.broadcast_to(half * d, U.shape))
        yield from zip(diagonals, near.inner, near.inner, strict=True)
        yield single((half * c).ravel()), near.jacobian, near.jacobian

    def table(self, u: Sequence[Any]) -> Array:
        """The arguments' values, with a row for each entry of the atom."""
        if self.size == 1 and all(isinstance(each, float) for each in u):
            return np.array([u])
        points = np.broadcast_shapes(*(np.shape(each)[:-1] for each in u))
        runs = [np.broadcast_to(each, (*points, form.size)) for each, form in zip(u, self.arguments, strict=True)]
        return np.concatenate([run.reshape(*points, self.size, -1) for run in runs], axis=-1)

    def _untabled(self, U: Array) -> list[Any]:
        """The way back from ``table``, at one point."""
        if U.size == len(self.arguments):
            return list(U[0])
        ends = np.cumsum([u.size // self.size for u in self.arguments]).tolist()
        return [single(U[:, first:end].ravel()) for first, end in zip([0, *ends], ends, strict=False)]


def rank_one(scale: Any, ratio: Any) -> SecondDerivatives:
    """scale·wwᵀ for w = (1, −ratio), which is the Hessian of a perspective v·f(u/v)."""
    return {(0, 0): scale, (0, 1): -scale * ratio, (1, 1): scale * ratio**2}


def single(values: Any) -> Any:
    """A NumPy number in the place of an array that holds just one, at one point."""
    return values.reshape(())[()] if isinstance(values, np.ndarray) and values.shape in ((), (1,)) else values
