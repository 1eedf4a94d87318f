"""Seeded random problems of each kind. Every one is feasible, with a strictly feasible point, and bounded."""

from __future__ import annotations  # or they would import numpy.random at every launch

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array
from solvers.numerics.deferred import sparse
from solvers.problems.base import Problem
from solvers.problems.cone import Cone, ConeProgram
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression
from solvers.runs.settings import Setting, Settings, setting

_MOST_DENSE = 2000  # variables; making a dense problem of this size takes a few seconds


def _count(default: int, symbol: str, help: str, low: int = 1, high: int = _MOST_DENSE) -> Any:
    return setting(default, symbol, help, low=low, high=high, closed=(True, True), integer=True)


def _condition(default: float, of: str) -> Any:
    return setting(default, "κ", f"The condition number of {of}.", low=1.0, high=1e12, closed=(True, True))


@dataclass(frozen=True, kw_only=True)
class Controls(Settings):
    """Declared as a method's settings are, without the limits of a run."""

    seed: int = _count(0, "seed", "The same seed gives the same problem.", low=0, high=999_999)

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        own = {name: one for name, one in super().declared().items() if name not in Settings.declared()}
        return dict(sorted(own.items(), key=lambda item: item[0] == "seed"))


@dataclass(frozen=True, kw_only=True)
class Sized(Controls):
    variables: int = _count(20, "n", "The number of variables.")


@dataclass(frozen=True, kw_only=True)
class QuadraticControls(Sized):
    inequalities: int = _count(30, "m", "The number of inequalities.", low=0, high=2 * _MOST_DENSE)
    equalities: int = _count(5, "p", "The number of equalities, fewer than the variables.", low=0)
    condition: float = _condition(100.0, "P")


@dataclass(frozen=True, kw_only=True)
class LinearControls(Sized):
    inequalities: int = _count(60, "m", "The number of inequalities, at least the variables'.", high=2 * _MOST_DENSE)
    condition: float = _condition(10.0, "G")


@dataclass(frozen=True, kw_only=True)
class StandardControls(Controls):
    variables: int = _count(200, "n", "The number of variables, each of them nonnegative.", low=2)
    equalities: int = _count(100, "p", "The number of equalities, fewer than the variables.")
    condition: float = _condition(100.0, "P")


@dataclass(frozen=True, kw_only=True)
class RegressionControls(Controls):
    variables: int = _count(100, "n", "The number of variables.")
    observations: int = _count(40, "m", "The number of rows of A.", high=2 * _MOST_DENSE)
    nonzeros: int = _count(5, "k", "The number of nonzero entries in the signal behind b.")
    noise: float = setting(0.01, "σ", "The standard deviation of the noise in b.", high=1e6, closed=(True, True))
    mu: float = setting(1.0, "μ", "The weight of the norm of x.", high=1e12, closed=(True, True))
    p: int = _count(1, "p", "The norm of x: 1 or 2.", high=2)
    q: int = _count(2, "q", "The norm of Ax − b: 1 or 2.", high=2)
    condition: float = _condition(3.0, "A")


@dataclass(frozen=True, kw_only=True)
class ConeControls(Sized):
    cones: int = _count(10, "cones", "The number of second-order cones.", high=200)
    cone_size: int = _count(4, "size", "The number of entries inside each norm.", high=50)
    condition: float = _condition(10.0, "the cones' matrices, stacked")


@dataclass(frozen=True, kw_only=True)
class ControlControls(Controls):
    horizon: int = _count(30, "T", "The number of time steps; each has three variables a mass.", high=20_000)
    masses: int = _count(2, "masses", "The number of masses in the chain of springs.", high=16)
    condition: float = _condition(10.0, "P: the cost of a state beside that of a force")


def _orthonormal(random: np.random.Generator, rows: int, columns: int) -> Array:
    Q, R = np.linalg.qr(random.standard_normal((rows, columns)))
    return Q * np.sign(R.diagonal())  # the signs of a QR factorization differ between LAPACK builds


def _conditioned(random: np.random.Generator, rows: int, columns: int, condition: float) -> Array:
    """Singular values spread evenly on a log scale, and entries of about unit size."""
    rank = min(rows, columns)
    M = _orthonormal(random, rows, rank) * np.geomspace(1, condition, rank) @ _orthonormal(random, columns, rank).T
    return M / np.sqrt(np.mean(M**2))


def _hessian(random: np.random.Generator, n: int, condition: float) -> Array:
    Q = _orthonormal(random, n, n)
    P = Q * np.geomspace(condition**-0.5, condition**0.5, n) @ Q.T
    return (P + P.T) / 2


def _equalities(random: np.random.Generator, p: int, inside: Array) -> dict[str, Any]:
    if p >= len(inside):
        raise InputError(f"equalities must be fewer than the {len(inside)} variables, not {p}")
    A = random.standard_normal((p, len(inside)))
    return {"A": A, "b": A @ inside}


def _quadratic(c: QuadraticControls, random: np.random.Generator) -> Problem:
    n = c.variables
    P, inside = _hessian(random, n, c.condition), random.standard_normal(n)
    q, G = -P @ (inside + 2 * random.standard_normal(n)), random.standard_normal((c.inequalities, n))
    h = G @ inside + random.uniform(0.5, 1.5, c.inequalities)
    return QuadraticProgram(P, q, G=G, h=h, **_equalities(random, c.equalities, inside))


def _linear(c: LinearControls, random: np.random.Generator) -> Problem:
    n, m = c.variables, c.inequalities
    if m < n:
        raise InputError(f"inequalities must be at least the {n} variables, not {m}")
    G = _conditioned(random, m, n, c.condition)
    h = G @ random.standard_normal(n) + random.uniform(0.5, 1.5, m)
    return QuadraticProgram(q=-G.T @ random.uniform(0.1, 1.0, m), G=G, h=h)  # a feasible dual keeps it bounded


def _standard(c: StandardControls, random: np.random.Generator) -> Problem:
    n = c.variables
    P, q, inside = _hessian(random, n, c.condition), 3 * random.standard_normal(n), random.uniform(0.1, 1.0, n)
    return QuadraticProgram(P, q, lb=0.0, x0=inside, **_equalities(random, c.equalities, inside))


def _regression(c: RegressionControls, random: np.random.Generator) -> Problem:
    n, m, k = c.variables, c.observations, min(c.nonzeros, c.variables)
    A, signal = _conditioned(random, m, n, c.condition), np.zeros(n)
    signal[random.permutation(n)[:k]] = random.choice([-1, 1], k) * random.uniform(1, 3, k)
    return NormRegression(A, A @ signal + c.noise * random.standard_normal(m), c.mu, c.p, c.q)


def _cone(c: ConeControls, random: np.random.Generator) -> Problem:
    n = c.variables
    inside, f, cones = random.standard_normal(n), np.zeros(n), []
    for block in np.split(_conditioned(random, c.cones * (c.cone_size + 1), n, c.condition), c.cones):
        A, b, z = block[1:], random.standard_normal(c.cone_size), random.standard_normal(c.cone_size)
        cones.append(Cone(A, b, block[0], np.linalg.norm(A @ inside + b) - block[0] @ inside + 1))
        f += A.T @ z + (np.linalg.norm(z) + 1) * block[0]  # a dual point inside each cone keeps it bounded
    return ConeProgram(f / c.cones, cones)


def _control(c: ControlControls, random: np.random.Generator) -> Problem:
    """Bring a chain of masses on damped springs to rest, with a limited force on each.

    A step's variables are its forces, and then the positions and velocities that they lead to, so A is banded.
    """
    k, T, dt = c.masses, c.horizon, 0.25
    one = np.eye(k)
    springs = np.eye(k, k=1) + np.eye(k, k=-1) - 2 * one
    velocity = np.hstack([dt * springs, 0.99 * one])
    A, B = np.vstack([np.eye(k, 2 * k) + dt * velocity, velocity]), np.vstack([dt**2 * one, dt * one])
    now, before = np.hstack([-B, np.eye(2 * k)]), np.hstack([np.zeros_like(B), -A])
    dynamics = sparse.kron(sparse.eye_array(T), now, "csr") + sparse.kron(sparse.eye_array(T, k=-1), before, "csr")
    b = np.zeros(2 * k * T)
    b[: 2 * k] = A[:, :k] @ (random.choice([-1, 1], k) * random.uniform(1, 2, k))
    weights = np.tile(np.repeat([c.condition**-0.5, c.condition**0.5], [k, 2 * k]), T)
    limit = np.tile(np.repeat([0.5, np.inf], [k, 2 * k]), T)
    kinds = [f"{kind}{i}" for kind in ("force", "position", "velocity") for i in range(1, k + 1)]
    names = [f"{kind}_{t}" for t in range(1, T + 1) for kind in kinds]
    return QuadraticProgram(sparse.diags_array(weights), A=dynamics, b=b, lb=-limit, ub=limit, variable_names=names)


@dataclass(frozen=True, eq=False)
class Generator:
    """A family of problems. ``settings.declared()`` describes its controls, for a form."""

    name: str
    title: str
    settings: type[Controls]
    build: Callable[[Any, np.random.Generator], Problem]

    def problem(self, **values: object) -> Problem:
        """The problem for these controls, which may be given as text; the rest keep their defaults."""
        controls = self.settings().changed(values)
        problem = self.build(controls, np.random.default_rng(controls.seed))
        return dataclasses.replace(problem, name=f"{self.name}-{controls.seed}")


GENERATORS: Mapping[str, Generator] = {
    generator.name: generator
    for generator in (
        Generator("qp", "Quadratic program", QuadraticControls, _quadratic),
        Generator("lp", "Linear program", LinearControls, _linear),
        Generator("standard-qp", "Quadratic program in standard form", StandardControls, _standard),
        Generator("regression", "Norm regression", RegressionControls, _regression),
        Generator("cone", "Second-order cone program", ConeControls, _cone),
        Generator("mpc", "Model predictive control", ControlControls, _control),
    )
}
