"""Proofs that a problem is infeasible or unbounded, looked for in any method's points and checked on the user's data.

On such a problem a method's multipliers or variables run off along a ray, and the ray is the proof. So the candidates
are a point itself and its change since the last look. An optimum that is merely far away gives candidates too, which
are nearly proofs. So a candidate is first polished, and then counts only if each of its conditions holds to round-off.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from solvers.numerics.arrays import EPSILON, Vector, compact, largest
from solvers.numerics.deferred import sparse
from solvers.numerics.equilibration import Magnitudes
from solvers.problems.program import Program
from solvers.runs.irreducible import irreducible, without_relaxable
from solvers.runs.point import Point
from solvers.runs.polishing import polished_conflicts, polished_on_a_face, polished_rays
from solvers.runs.scaled import Scaled, Unscaled

_NEARLY = 1e-7  # a candidate is polished once it is off by this little, beside what it would prove
_CANCELLED = 1e-13  # a sum counts as 0 if it is this small beside its terms
_LIGHT = (0.0, 1e-4, 1e-3, 1e-2)  # shares of the largest weight, from about the square root of _NEARLY on
_REAL_FALL = 1e-9  # of the objective along a ray, beside its terms: well above what the room for round-off could give
_ABSURD = 1e9  # both in the user's units and in a variable's own lengths: an x that would leave 7 digits to the rest
_FACE_STEPS = 16  # each leaves a quarter of the error, which must go from _NEARLY to below _CANCELLED
_POLISHING_STEPS, _THINNED_STEPS = 8, 3  # each about squares the error; a thinned proof is nearly exact already


def _tangent_sides(program: Program, x: Vector) -> Vector:
    """The right sides of the constraints' tangents at x."""
    return program.jacobian(x) @ x - program.constraints(x) if program.curved else program.d


def proves_conflict(program: Program, x: Vector, y: Vector) -> bool:
    """Whether y = (ν, λ) has λ in K*, and adds the constraints up to 0 ≤ a negative number (Farkas' lemma).

    A convex constraint lies above its tangent at x, so a conflict among the tangents is a conflict.
    """
    J, d = program.jacobian(x), _tangent_sides(program, x)
    excess, leftover = -d.dot(y), np.abs(J.T @ y)
    terms = abs(J).T @ np.abs(y)
    if program.curved:  # the weighted sum of the constraints need only be flat at x
        terms = terms + excess / (1 + np.abs(x)) + abs(program.constraint_hessian(x, y[program.p :])) @ np.abs(x)
    if not (excess > 10 * _CANCELLED * np.abs(d).dot(np.abs(y)) and (leftover <= _CANCELLED * terms).all()):
        return False
    lam = y[program.p :]
    return program.cone.dual.nearly_contains(lam, 10 * _CANCELLED * np.abs(lam))


def proves_descent(program: Program, ray: Vector) -> bool:
    """Whether the direction has no curvature, breaks no constraint, and lowers the objective."""
    f, p, cone, sizes = program.quadratic, program.p, program.cone, np.abs(ray)
    if not -f.q.dot(ray) > _REAL_FALL * np.abs(f.q).dot(sizes):
        return False
    if not (f.linear or (np.abs(f.P @ ray) <= 16 * EPSILON * (abs(f.P) @ sizes)).all()):
        return False
    change, room = program.C @ ray, _CANCELLED * (program.abs_C @ sizes)
    return bool((np.abs(change[:p]) <= room[:p]).all()) and cone.nearly_contains(-change[p:], room[p:])


def _polished(program: Program, x: Vector, y: Vector) -> Iterator[tuple[Vector, Vector]]:
    """A curved cone that is no part of the proof keeps a weight that polishing only halves at each step.

    So with such cones, y is also tried without those that can always be met, and without its lighter parts.
    """
    yield from islice(polished_conflicts(program, x, y), _POLISHING_STEPS)
    if program.cone.polyhedral:
        return
    candidate, tried = y, np.count_nonzero(y)
    y = np.where(np.abs(y) > _NEARLY * largest(y), without_relaxable(program, x, y), 0.0)
    per_cone = np.concatenate([np.abs(y[: program.p]), program.cone.max_per_cone(np.abs(y[program.p :]))])
    for share in _LIGHT:
        heavier = np.where(per_cone > share * largest(y), y, 0.0)
        if np.count_nonzero(heavier) < tried:
            tried = np.count_nonzero(heavier)
            yield from islice(polished_conflicts(program, x, heavier), _POLISHING_STEPS)
    yield from islice(polished_on_a_face(program, x, candidate), _FACE_STEPS)


@dataclass
class _Attempts:
    """Polishing costs factorizations, so after a failure it waits for a far better candidate, or for a while."""

    looks: int = 0
    _error: float = _NEARLY
    _retry: int = 0

    def should_try(self, error: float) -> bool:
        needed = _NEARLY if self.looks >= self._retry else self._error
        if not error < needed:
            return False
        self._error, self._retry = error / 100, 2 * self.looks + 10
        return True


class _ConflictFinder:
    """For the user's Program, from points of the scaled ``program``."""

    def __init__(self, user: Program, program: Program, scaling: Unscaled) -> None:
        self._user, self._program, self._scaling = user, program, scaling

    def proof_near(self, point: Point, y: Vector) -> Point | None:
        for x, weights in _polished(self._program, point.x, y):
            if self._proof(point, x, weights):
                return self._thinned(point, x, weights)
        return None

    def _proof(self, point: Point, x: Vector, y: Vector) -> Point | None:
        proof = self._scaling.to_user(replace(point, x=x, nu=y[: self._user.p], lam=y[self._user.p :]))
        return proof if proves_conflict(self._user, proof.x, proof.y) else None

    def _thinned(self, point: Point, x: Vector, y: Vector) -> Point | None:
        """The proof with as few constraints as will do."""
        program = self._program
        fewer = irreducible(program, program.jacobian(x), _tangent_sides(program, x), y)
        tries: Iterator[tuple[Vector, Vector]] = islice(polished_conflicts(program, x, fewer), _THINNED_STEPS)
        return next(filter(None, (self._proof(point, *each) for each in chain(tries, [(x, y)]))))


def _without_negligible_entries(program: Program) -> Program | None:
    """None if it has none. Taken at its word, the 10⁻¹⁷ that stands for a 0 would undo a conflict at x = 10¹⁷."""
    if program.curved or not (magnitudes := Magnitudes.of(program.C, program.cone)).dropped_any:
        return None
    signs = np.sign(program.C[magnitudes.rows, magnitudes.columns])
    C = sparse.csr_array((signs * magnitudes.values, (magnitudes.rows, magnitudes.columns)), shape=program.C.shape)
    return replace(program, A=compact(C[: program.p]), G=compact(C[program.p :]))


class Certificates:
    """Looks at the points of one run, in the units of its ``scaling``, where sizes can be compared with 1."""

    def __init__(self, program: Program, scaling: Unscaled, first_x: Vector) -> None:
        self._user, self.scaling, self._first_x = program, scaling, first_x
        self._x: Vector | None = None
        self._y: Vector | None = None
        self._conflicts, self._rays = _Attempts(), _Attempts()
        self._can_conflict = bool(program.p) or not program.cone.contains(-scaling.program.g(first_x))

    @property
    def start_feasible(self) -> bool:
        return self.feasible(self._first_x)

    @cached_property
    def _finders(self) -> list[_ConflictFinder]:
        finders = [_ConflictFinder(self._user, self.scaling.program, self.scaling)]
        if user := _without_negligible_entries(self._user):
            scaled = Scaled(user, self.scaling.units) if self.scaling.units else Unscaled(user)
            finders.append(_ConflictFinder(user, scaled.program, scaled))
        return finders

    def conflict(self, point: Point) -> Point | None:
        """A point in the user's units whose multipliers prove a conflict."""
        if not self._can_conflict:
            return None
        program, p, x = self.scaling.program, self._user.p, point.x
        y, previous = point.y, self._y
        self._y = y
        self._conflicts.looks += 1
        d = _tangent_sides(program, x)
        for candidate in (y,) if previous is None else (y, y - previous):
            if not d.dot(candidate) < 0:
                continue
            candidate = np.concatenate([candidate[:p], program.cone.dual.project(candidate[p:])])
            excess, leftover = -d.dot(candidate), program.adjoint(x, candidate)
            if excess > 0 and self._conflicts.should_try(largest(leftover) / excess):
                for finder in self._finders:
                    proof = finder.proof_near(point, candidate)
                    if proof and (finder is self._finders[0] or self._holds_far_out(proof)):
                        return proof
        return None

    def _holds_far_out(self, proof: Point) -> bool:
        """Whether a conflict that ignores the negligible entries is undone by them only at an absurd distance."""
        program, y = self._user, proof.y
        lengths = np.maximum(1.0, self.scaling.units.lengths) if self.scaling.units else 1.0
        return bool(_ABSURD * largest(lengths * program.times_Ct(y)) < -program.d.dot(y))

    def descent_ray(self, point: Point) -> Vector | None:
        """A direction in the user's units along which the objective falls for ever."""
        program, x, previous = self.scaling.program, point.x, self._x
        if not program.conic:
            return None
        self._x = x
        self._rays.looks += 1
        for candidate in (x,) if previous is None else (x, x - previous):
            if self._rays.should_try(_error_as_ray(program, candidate)):
                lengths = self.scaling.units.lengths if self.scaling.units else 1.0
                for ray in islice(polished_rays(program, candidate), _POLISHING_STEPS):
                    if proves_descent(self._user, lengths * ray):
                        return lengths * ray
        return None

    def feasible(self, x: Vector) -> bool:
        program, p, cone = self.scaling.program, self._user.p, self._user.cone
        values, room = program.constraints(x), _NEARLY * (1 + np.abs(program.d))
        if not (np.abs(values[:p]) <= room[:p]).all():
            return False
        return cone.margin(cone.max_per_cone(room[p:]) * cone.unit - values[p:]) >= 0


def _error_as_ray(program: Program, direction: Vector) -> float:
    """Its curvature or its violation, beside the objective's fall. It is ∞ as soon as it is seen to be large."""
    f, p, cone = program.quadratic, program.p, program.cone
    fall = -f.q.dot(direction)
    if not fall > 0:
        return np.inf
    curvature = 0.0 if f.linear else largest(f.times(direction))
    if not curvature < _NEARLY * fall:
        return np.inf
    change = program.C @ direction
    if not cone.contains(_NEARLY * fall * cone.unit - change[p:]):
        return np.inf
    return max(curvature, largest(change[:p]), -cone.margin(-change[p:])) / fall
