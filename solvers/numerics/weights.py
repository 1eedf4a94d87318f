"""The positive definite matrices W that a Newton system puts on the rows of a cone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Vector
from solvers.numerics.cones import ProductCone, SecondOrderCones

FREE = 1e30  # the weight of a row that constrains nothing


class Weights(NamedTuple):
    """diag(diagonal) + uuᵀ − vvᵀ on each second-order cone, where u and v are its rows of ``up`` and ``down``.

    Kept in this form, a cone with thousands of rows costs thousands of entries and not millions.
    """

    diagonal: Vector
    up: Vector = np.zeros(0)
    down: Vector = np.zeros(0)


def uniform(cone: ProductCone, diagonal: float | Vector) -> Weights:
    """A diagonal W."""
    no_part = np.zeros(cone.size - cone.orthant)
    return Weights(np.broadcast_to(diagonal, cone.size), no_part, no_part)


def _spectral(cones: SecondOrderCones, orthant: Vector, axis: Vector, *eigenvalues: Vector) -> Weights:
    """Eigenvalue ``large`` along (1, w), ``small`` along (1, −w) and ``middle`` elsewhere; w is axis's unit tail."""
    large, middle, small = eigenvalues
    length = cones.tail_norm(axis)
    ray = cones.join(np.ones(cones.count), axis / cones.spread(np.where(length > 0, length, 1.0)))
    up = ray * cones.spread(np.sqrt(np.maximum(large - middle, 0) / 2))
    down = cones.J * ray * cones.spread(np.sqrt(np.maximum(middle - small, 0) / 2))
    return Weights(np.concatenate([orthant, cones.spread(middle)]), up, down)


class NesterovTodd:
    """The scaling W with Wλ = W⁻¹s, which on the orthant is diag(√(s/λ))."""

    def __init__(self, cone: ProductCone, s: Vector, lam: Vector) -> None:
        self._cone, k, cones = cone, cone.orthant, cone.round
        ratio = s[:k] / lam[:k]
        self._lam = lam
        self.squared = Weights(ratio)
        if cones.count:
            s_size, lam_size = np.sqrt(cones.det(s[k:])), np.sqrt(cones.det(lam[k:]))
            s_unit, lam_unit = s[k:] / cones.spread(s_size), lam[k:] / cones.spread(lam_size)
            w = (s_unit + cones.J * lam_unit) / cones.spread(np.sqrt(2 + 2 * cones.sum(s_unit * lam_unit)))
            tail = cones.tail_norm(w)
            self._head = np.sqrt(1 + tail**2)
            self._w = cones.join(self._head, w)
            middle, stretch = s_size / lam_size, (self._head + tail) ** 2
            self._eta = cones.spread(np.sqrt(middle))
            self.squared = _spectral(cones, ratio, w, middle * stretch, middle, middle / stretch)
            self._point = self.on_cones(lam[k:], 1)

    def on_cones(self, v: Vector, power: int) -> Vector:
        """Wv or W⁻¹v, for the rows of the second-order cones alone."""
        cones = self._cone.round
        head, along = v[cones.heads], cones.tail_dot(self._w, v)
        tails = v + cones.spread(power * head + along / (1 + self._head)) * self._w
        turned = cones.join(self._head * head + power * along, tails)
        return turned * self._eta if power > 0 else turned / self._eta

    def twice(self, v: Vector) -> Vector:
        """W²v."""
        result, k = self.squared.diagonal * v, self._cone.orthant
        if k < len(v):
            result[k:] = self.on_cones(self.on_cones(v[k:], 1), 1)
        return result

    def product(self, s: Vector, lam: Vector) -> Vector:
        """W⁻¹s ∘ Wλ, which on the orthant is sᵢλᵢ."""
        result, k = s * lam, self._cone.orthant
        if k < len(s):
            result[k:] = self._cone.round.product(self.on_cones(s[k:], -1), self.on_cones(lam[k:], 1))
        return result

    def slack_step(self, base: Vector | float, dlam: Vector, by_constraint: Callable[[], Vector]) -> Vector:
        """ds = base − W²dλ. A second-order cone's W² magnifies round-off, so its rows come from the constraint."""
        ds, k = base - self.squared.diagonal * dlam, self._cone.orthant
        if k < len(ds):
            ds[k:] = by_constraint()[k - len(ds) :]
        return ds

    def slack_for(self, product: Vector) -> Vector:
        """The ds that changes that product by the given amount while λ stays."""
        k = self._cone.orthant
        orthant = product[:k] / self._lam[:k]
        if k == len(product):
            return orthant
        return np.concatenate([orthant, self.on_cones(self._cone.round.quotient(product[k:], self._point), 1)])


def inverse_projection_jacobian(cone: ProductCone, v: Vector, rho: float) -> Weights:
    """(ρ·DΠ(v))⁻¹, for the projection Π onto the cone. Where DΠ is singular, the weight is merely very large.

    Between a cone and its polar, DΠ has the eigenvalue 1 along (1, w), 0 along (1, −w), and (1 + κ)/2 elsewhere,
    with w = v₁/‖v₁‖ and κ = v₀/‖v₁‖.
    """
    k, cones = cone.orthant, cone.round
    orthant = np.where(v[:k] > 0, 1 / rho, FREE)
    if not cones.count:
        return Weights(orthant)
    head, tail = v[k:][cones.heads], cones.tail_norm(v[k:])
    polar, between = tail <= -head, tail > np.abs(head)
    kappa = np.where(between, head / np.where(between, tail, 1.0), 1.0)
    middle = np.where(polar, FREE, 2 / np.maximum(1 + kappa, 1e-8) / rho)
    return _spectral(
        cones, orthant, -v[k:], np.where(between, 1e10 / rho, middle), middle, np.where(polar, FREE, 1 / rho)
    )
