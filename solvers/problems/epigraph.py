"""Norm regression as a cone program, and the way back and forth between the two."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, beside, norm, stack, unit_rows, zeros
from solvers.numerics.cones import ProductCone
from solvers.problems.program import Regression


class _Term(NamedTuple):
    which: int  # 0 for the norm of z = x, 1 for the norm of y = Ax − b
    weight: float
    order: int
    size: int

    @property
    def bounds(self) -> int:
        return self.size if self.order == 1 else 1


class Epigraphs:
    """Each norm of a vector v is bounded by added variables t: −t ≤ v ≤ t for a 1-norm, (t, v) in a cone for a 2-norm.

    A norm with weight 0 is left out, since nothing would hold its t down.
    """

    def __init__(self, regression: Regression) -> None:
        self._regression = regression
        m, n = regression.A.shape
        terms = [_Term(0, regression.mu, regression.p, n), _Term(1, 1.0, regression.q, m)]
        self._terms = sorted((term for term in terms if term.weight), key=lambda term: term.order)
        self.costs = np.concatenate([np.full(term.bounds, term.weight) for term in self._terms])
        self.cone = ProductCone(
            sum(2 * term.size for term in self._terms if term.order == 1),
            [term.size + 1 for term in self._terms if term.order == 2],
        )

    def rows(self, identity: Matrix) -> tuple[Matrix, Vector]:
        """G and h, over the variables (x, t)."""
        n, added = identity.shape[0], len(self.costs)
        maps = [(identity, np.zeros(n)), (self._regression.A, self._regression.b)]
        G: list[Matrix] = []
        h: list[Vector] = []
        first = 0
        for term in self._terms:
            M, c = maps[term.which]
            t = unit_rows(np.arange(first, first + term.bounds), added)
            first += term.bounds
            if term.order == 1:
                G += [beside([M, -t]), beside([-M, -t])]
                h += [c, -c]
            else:
                G += [beside([zeros(1, n), -t]), beside([-M, zeros(term.size, added)])]
                h += [np.zeros(1), -c]
        return stack(G), np.concatenate(h)

    def bounds(self, *vectors: Vector) -> Vector:
        """The smallest t for z and y."""
        return np.concatenate(
            [np.abs(vectors[t.which]) if t.order == 1 else [norm(vectors[t.which])] for t in self._terms]
        )

    def slacks(self, *vectors: Vector) -> Vector:
        """s for z and y, with the smallest t."""
        parts: list[Vector] = []
        for term in self._terms:
            v = vectors[term.which]
            parts += [np.abs(v) - v, np.abs(v) + v] if term.order == 1 else [np.array([norm(v)]), v]
        return np.concatenate(parts)

    def multipliers(self, *subgradients: Vector) -> Vector:
        """λ for subgradients of μ‖z‖_p and ‖y‖_q."""
        parts: list[Vector] = []
        for term in self._terms:
            w = subgradients[term.which]
            if term.order == 1:
                parts += [(term.weight + w) / 2, (term.weight - w) / 2]
            else:
                parts += [np.array([term.weight]), -w]
        return self.cone.project(np.concatenate(parts))

    def split(self, s: Vector, x: Vector) -> list[Vector]:
        """z and y, back from ``slacks``. If μ = 0 then z is not among them, and is x."""
        vectors = [x, np.zeros(len(self._regression.b))]
        for term in self._terms:
            k = term.size
            rows, s = np.split(s, [2 * k if term.order == 1 else k + 1])
            vectors[term.which] = (rows[k:] - rows[:k]) / 2 if term.order == 1 else rows[1:]
        return vectors

    def subgradients(self, lam: Vector) -> list[Vector]:
        """The subgradients, back from ``multipliers``."""
        z, y = self.split(lam, np.zeros(self._regression.A.shape[1]))
        # ``split`` halves the difference of a 1-norm's rows, and its subgradient is the whole difference.
        return [-2 * v if order == 1 else -v for v, order in ((z, self._regression.p), (y, self._regression.q))]
