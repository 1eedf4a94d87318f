"""Data as people have it: tiny entries beside large ones, nearly dependent columns, and rows that say nothing new."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from solvers.numerics.arrays import Array, Vector

Option = TypeVar("Option")


def pick(rng: Generator, *options: Option) -> Option:
    return options[rng.integers(len(options))]


def count(rng: Generator, low: int, high: int) -> int:
    """Small sizes are as common as large ones, on a log scale."""
    return round(low * (high / low) ** rng.random())


def spread(rng: Generator, size: int, decades: float) -> Vector:
    """Positive numbers of three digits, over that many decades around 1."""
    return np.array([float(f"{value:.3g}") for value in 10 ** rng.uniform(-decades / 2, decades / 2, size)])


def _noise(rng: Generator, rows: int, columns: int) -> Array:
    return rng.standard_normal((rows, columns)) * (rng.random((rows, columns)) < pick(rng, 1.0, 1.0, 0.4))


def _kernel(rng: Generator, rows: int, columns: int) -> Array:
    distances = np.linspace(0, 1, rows)[:, None] - np.linspace(0, 1, columns)
    return np.exp(-((distances * columns / rng.uniform(0.7, 4)) ** 2))


def _powers(rng: Generator, rows: int, columns: int) -> Array:
    return np.linspace(pick(rng, 0, 0, -1), 1, rows)[:, None] ** np.arange(columns)


def _decays(rng: Generator, rows: int, columns: int) -> Array:
    return np.exp(-np.outer(np.linspace(0, rng.uniform(2, 20), rows), np.geomspace(0.1, 30, columns)))


def _cosines(rng: Generator, rows: int, columns: int) -> Array:
    return np.cos(np.outer(np.linspace(0, np.pi, rows | 1)[:rows], np.arange(columns)))


def _prices(rng: Generator, rows: int, columns: int) -> Array:
    """Raw measurements, each column in a unit of its own."""
    walks = np.exp(np.cumsum(rng.standard_normal((rows, columns)), axis=0) / rows**0.5 / 3)
    return (walks * 30 * spread(rng, columns, 3)).round(2)


_DESIGNS: Sequence[Callable[[Generator, int, int], Array]] = (_noise, _kernel, _powers, _decays, _cosines, _prices)


def design(rng: Generator, rows: int, columns: int) -> Array:
    return pick(rng, *_DESIGNS)(rng, rows, columns)


def observed(rng: Generator, A: Array) -> Vector:
    """A few of A's columns added up, with noise and an outlier or two."""
    rows, columns = A.shape
    weights = rng.uniform(0.5, 2, columns) * (rng.random(columns) < max(0.2, 2 / columns))
    signal = A @ weights
    size = np.abs(signal).mean() or 1.0
    noise = pick(rng, 0.002, 0.02, 0.2) * rng.standard_normal(rows) + (rng.random(rows) < 0.03)
    return signal + size * noise


def with_idle_rows(rng: Generator, G: Array, h: Vector) -> tuple[Array, Vector]:
    """Gx ≤ h with some rows again, some parallel ones, and some rows of zeros, in a new order."""
    rows, sides = [G], [h]
    for kind in rng.integers(5, size=rng.integers(4)):
        i = rng.integers(len(h))
        factor = (1.0, 1.0, 60.0, 0.0, 0.0)[kind]
        extra = (0.0, abs(h[i]), 0.0, 0.0, 1.0)[kind]
        rows.append(factor * G[i : i + 1])
        sides.append(factor * h[i : i + 1] + extra)
    order = rng.permutation(sum(map(len, sides)))
    return np.vstack(rows)[order], np.concatenate(sides)[order]
