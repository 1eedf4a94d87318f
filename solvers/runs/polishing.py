"""Moving a candidate for a certificate to where its conditions hold exactly, if there is such a place nearby.

Each step is a projection in which every entry moves in proportion to its size. So signs are kept, and the entries that
ought to be 0 cancel, after which they are set to 0.
"""

from collections.abc import Iterator

import numpy as np

from solvers.numerics.arrays import Vector, dense, largest, rescaled, stack, zeros
from solvers.numerics.schur import kkt_system, too_large
from solvers.problems.program import Program

_NEAR_BOUNDARY = 1e-6  # a cone's point this near counts as on it, since a candidate is off by a tenth of that
_NEGLIGIBLE = 1e-12  # of a ray's largest entry
_STIFF = 1e12  # the weight that makes a projection hold its constraints as good as exactly
_LARGEST_ERROR = 1e-8  # in a column; a larger one shows an entry that nothing cancels, and is no measure for the rest
_ROUND_OFF = 1e-14  # of an entry beside its cone's others
_CLEAR = 1e-4  # a contradiction beside its terms: far above the square root of the round-off that a proof may leave
_PATIENCE = 3  # steps in which the error must fall
_FEW_ROWS = 200  # each costs two projections in a dense step
_DIFFERENCE, _DIFFERENCE_ERROR = 1e-6, 1e-9  # a central difference's step, and ten times the round-off in its quotient
_CANCELLED = 1e-4  # an entry that one step shrinks to this share is on its way to 0


def polished_conflicts(program: Program, x: Vector, y: Vector) -> Iterator[tuple[Vector, Vector]]:
    """y and ever better weights with Dg(x)ᵀy = 0 and λ in K*. With curved constraints, x moves too."""
    p, cone = program.p, program.cone
    while y.any() and program.defined_at(x):
        yield x, (y := y / largest(y))
        y = _only(program, y, _matters(program, x, y))
        sizes = np.sqrt(_sizes(program, y))
        z, J = y / np.where(sizes > 0, sizes**2, 1.0), rescaled(program.jacobian(x), sizes, np.ones(program.n))
        H = program.constraint_hessian(x, y[p:]) if program.curved else zeros(program.n, program.n)
        columns = _inverse(np.sqrt((J * J).sum(axis=0) + H.diagonal()))
        # A cone's part of y that is on the boundary may move only along it.
        outward = cone.dual.project(_NEAR_BOUNDARY * cone.unit - z[p:]) / _NEAR_BOUNDARY
        system = rescaled(H, columns, columns), rescaled(J, np.ones(len(y)), columns), cone
        if too_large(*system):
            return
        kkt = kkt_system(*system)
        kkt.factor(cone.dual.inverse_projection_jacobian(z[p:] - outward, 1.0), 1.0)
        dx, dy = kkt.solve(-columns * program.adjoint(x, y), np.zeros(len(y)))
        if not cone.symmetric:  # on an exponential cone's flat face, y stays on it
            dy[y == 0] = 0.0
        moved = y + sizes * dy
        moved[p:] = sizes[p:] ** 2 * cone.dual.project(moved[p:] * _inverse(sizes[p:] ** 2))
        y = _only(program, moved, _sizes(program, moved) > _CANCELLED * sizes**2)
        y = np.where(np.abs(y) > _ROUND_OFF * _sizes(program, y), y, 0.0)
        x = x + columns * dx if program.curved else x


def polished_on_a_face(program: Program, x: Vector, y: Vector) -> Iterator[tuple[Vector, Vector]]:
    """For a small conic problem whose proofs all lie on a curved boundary, as those of a Lyapunov inequality do.

    The equations are singular there, and a factorization's regularization would stop the error near 10⁻¹⁰. So these
    Gauss-Newton steps on Cᵀy = 0 are dense, and each takes about three quarters off it. y is kept as Π(v), for a v that
    lies outside K* where y is on the boundary.

    An error δ in y leaves only δ² in the equations, so a contradiction of the size of δ would prove nothing.
    """
    p, cone = program.p, program.cone
    if program.curved or not cone.symmetric or len(y) > _FEW_ROWS:
        return

    def projected(v: Vector) -> Vector:
        return np.concatenate([v[:p], cone.dual.project(v[p:])])

    v, Ct = y / largest(y), dense(program.C).T
    v[p:] -= cone.dual.project(_NEAR_BOUNDARY * cone.unit - v[p:]) / _NEAR_BOUNDARY
    errors = [np.inf] * _PATIENCE
    while -program.d.dot(y := projected(v)) > _CLEAR * largest(y) * largest(program.d[y != 0]):
        errors.append(largest(Ct @ y))
        if errors[-1] > errors[-1 - _PATIENCE]:
            return
        yield x, y / largest(y)
        tangents = np.array([projected(v + e) - projected(v - e) for e in _DIFFERENCE * np.eye(len(v))])
        # The last equation keeps y from shrinking to 0.
        equations = np.vstack([Ct, y]) @ tangents.T / (2 * _DIFFERENCE)
        v = v - np.linalg.lstsq(equations, np.append(Ct @ y, 0.0), rcond=_DIFFERENCE_ERROR)[0]


def polished_rays(program: Program, ray: Vector) -> Iterator[Vector]:
    """The ray and ever better ones d, with Pd = 0, Ad = 0 and −Gd in K."""
    cone, f = program.cone, program.quadratic
    M = program.C if f.linear else stack([f.P, program.C])
    p = M.shape[0] - cone.size
    while ray.any():
        yield (ray := ray / largest(ray))
        ray = np.where(np.abs(ray) > _NEGLIGIBLE, ray, 0.0)
        ray = _without_stray_entries(program, ray)
        sizes = np.abs(ray)
        terms = abs(M) @ sizes
        rows = _inverse(np.concatenate([terms[:p], cone.entry_sizes(terms[p:])]))
        change = rows * (M @ ray)
        system = zeros(program.n, program.n), rescaled(M, rows, sizes), cone
        if too_large(*system):
            return
        kkt = kkt_system(*system)
        weights = cone.dual.inverse_projection_jacobian(change[p:] + _NEAR_BOUNDARY * cone.unit, _STIFF)
        kkt.factor(weights, 1 / _STIFF, 1.0)
        violation = np.concatenate([change[:p], cone.dual.project(change[p:])])
        ray = ray + sizes * kkt.solve(np.zeros(program.n), -violation)[0]
        ray = np.where(np.abs(ray) > _CANCELLED * sizes, ray, 0.0)


def _without_stray_entries(program: Program, ray: Vector) -> Vector:
    """A 0 on a matrix's diagonal needs zeros beside it, and likewise in a power cone. A lone variable there is 0."""
    G, moving = abs(program.G), (ray != 0).astype(float)
    stray = (program.cone.entry_sizes(G @ np.abs(ray)) == 0) & ((G > 0) @ moving == 1)
    return np.where(G.T @ stray == 0, ray, 0.0) if stray.any() else ray


def _only(program: Program, y: Vector, kept: Vector) -> Vector:
    """y with zeros where it is not kept, and where its cones then need them."""
    return np.where(_sizes(program, kept.astype(float)) > 0, y, 0.0)


def _matters(program: Program, x: Vector, y: Vector) -> Vector:
    """Which entries have a share in some column that is well above the error left there. The rest are that error."""
    J, weights = program.jacobian(x), _sizes(program, y)
    terms = _inverse(abs(J).T @ weights)
    error = min(largest(program.adjoint(x, y) * terms), _LARGEST_ERROR)
    shares = _sizes(program, weights * (abs(J) @ terms))
    return (shares > 10 * error) | (shares == 0)


def _inverse(sizes: Vector) -> Vector:
    return 1 / np.where(sizes > 0, sizes, 1.0)


def _sizes(program: Program, y: Vector) -> Vector:
    """The magnitudes, made such that dividing by them keeps the cones as they are."""
    return np.concatenate([np.abs(y[: program.p]), program.cone.entry_sizes(np.abs(y[program.p :]))])
