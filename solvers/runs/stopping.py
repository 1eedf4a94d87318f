"""The one test that may call a point optimal.

Sizes are taken in a box around x. Its half-width is the problem's own length in each variable (``natural_units.py``)
plus the distance from the problem's origin, but at most 1 + |x|. The objective's size is how much it varies in that
box, but at most 1 + |f|. A point is optimal if

1. each constraint's residual is within tol of its terms in the box;
2. each entry of r_dual is within tol of its terms, plus the objective's size over the box's half-width;
3. the gap, and what each residual is worth in the objective, are within tol of the objective's size;
4. the sum of the violated constraints, each weighted by its violation, passes 1 as well;
5. on a smooth problem, no trial step lowers the Lagrangian by more than the limit in 3.

Each limit also has room for the round-off in its terms. So no unit, origin or factor can loosen the test, and a point
that is as good as floating point allows passes it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import EPSILON, Vector, largest
from solvers.problems.program import Program, Quadratic
from solvers.runs.measures import Measures
from solvers.runs.natural_units import local_lengths, natural_units

ERROR = "error"  # the name under which an iteration reports it
ROUND_OFF = 16 * EPSILON  # of a sum, beside its terms: a few roundings in each term, and as many in x
_LEAST_SIZE = 1e-8  # of an objective with none of its own, like x⁴ near 0, beside its values: half of their digits
_TRIED_VARIABLES = 4  # that are tried alone, upwards and again downwards; the rest move only all together
_TINY = 1e-300  # keeps 0/0 out of a ratio


class Limits(NamedTuple):
    """How large the gap, each entry of r_pri and r_dual, and (x − origin)ᵀr_dual may be."""

    gap: float
    primal: Vector
    dual: Vector
    dual_worth: float


class Terms:
    """The sizes that the measures of a point, and of points near it, are held against.

    ``first_value`` is the objective at the run's start.
    """

    def __init__(self, program: Program, measures: Measures, first_value: float) -> None:
        self._program, self._measures = program, measures
        point, slopes = measures.point, np.abs(measures.gradient)
        if program.conic:
            self.curvatures = program.quadratic.diagonal
            self.origin, lengths = natural_units(program)[:2]
            self._J, least_size = program.abs_C, 0.0
        else:
            self._hessian = abs(program.hessian(point.x, np.maximum(point.lam, 0.0)))
            self.curvatures = np.array(self._hessian.diagonal())
            self.origin, lengths = point.x, local_lengths(program, point.x, self.curvatures)
            self._J = abs(program.jacobian(point.x))
            least_size = _LEAST_SIZE * min(1.0, max(abs(first_value), abs(measures.value)))
        widest = 1 + np.abs(point.x)
        box = np.minimum(lengths + np.abs(point.x - self.origin), widest)

        inward = -program.domain_barrier.gradient(point.x) if program.domain_barrier else 0 * box
        to_edge = 1 / np.abs(inward)
        inside = np.minimum(box, to_edge)
        variation = float(slopes.dot(inside) + self.curvatures.dot(inside * inside))
        # A constant in f must neither loosen the test nor, by cancelling, hide the error in the objective.
        constant = program.f.r if isinstance(program.f, Quadratic) else 0.0
        value = min(abs(measures.value), abs(measures.value - constant))
        self.objective = min(max(variation, least_size), 1 + value) or 1.0
        # The box reaches as far as a variable's curvature alone would change the objective by its least size,
        # and no further than it would by its whole size.
        roots = np.sqrt(self.curvatures) + _TINY
        nearest, furthest = least_size**0.5 / roots, self.objective**0.5 / roots
        self.box = np.minimum(np.where(self.curvatures > 0, np.maximum(box, nearest), box), widest) + _TINY
        self.reach = np.minimum(self.box, furthest)
        self.rows = self.primal(self.box)
        if program.domain_barrier:
            self.reach = np.where(inward * measures.dual > 0, np.minimum(self.reach, to_edge), self.reach)
            curved = slice(program.p, program.p + len(program.curved))
            self.rows[curved] = self._J[curved] @ np.minimum(self.box, to_edge)

        self.slacks = np.concatenate([np.zeros(program.p), program.cone.max_per_cone(np.abs(point.s))])
        self.dual = slopes + np.abs(point.y) @ self._J

    def primal(self, sizes: Vector, slacks: Vector | float = 0.0) -> Vector:
        """Each constraint's terms for variables of these sizes. The rows of a cone share their largest."""
        program, terms = self._program, self._J @ sizes + slacks
        if not program.cone.polyhedral:
            terms[program.p :] = program.cone.max_per_cone(terms[program.p :])
        return terms

    def dual_worth(self, measures: Measures) -> float:
        if self._program.conic:
            return abs((measures.point.x - self.origin).dot(measures.dual))
        return np.abs(measures.dual).dot(self.reach)

    def limits(self, tol: float, round_off: float = ROUND_OFF) -> Limits:
        program, point = self._program, self._measures.point
        x = np.abs(point.x)
        primal_noise = round_off * (self.primal(x, self.slacks) + self.rows)
        gap = tol * self.objective + np.abs(point.y).dot(primal_noise) + _TINY
        if program.conic:
            dual_noise = round_off * (self.dual + program.quadratic.magnitudes(x + self.box))
        else:
            dual_noise = round_off * (self.dual + self._hessian @ x)
            gap += round_off * abs(self._measures.value)
        primal = tol * (self.rows + self.slacks) + primal_noise + _TINY
        dual = tol * (self.dual + self.objective / self.reach) + dual_noise
        return Limits(gap, primal, dual, gap + (np.abs(point.x - self.origin) if program.conic else self.reach).dot(dual_noise))


def largest_share(measures: Measures, terms: Terms, limits: Limits) -> float:
    """Conditions 1 to 3: the largest of the measures, each over its limit."""
    point = measures.point
    equalities_worth = abs(point.nu.dot(measures.primal[: len(point.nu)]))
    shares = (
        largest(measures.primal / limits.primal),
        largest(measures.dual / limits.dual),
        max(measures.gap, equalities_worth) / limits.gap,
        terms.dual_worth(measures) / limits.dual_worth,
    )
    return float(max(shares)) if math.isfinite(limits.dual_worth + sum(shares)) else np.inf


def combined_share(program: Program, measures: Measures, terms: Terms, tol: float) -> float:
    """Condition 4. Nearly dependent constraints can each be almost met while x is far from meeting them all.

    Their terms cancel in the sum, and its violation does not.
    """
    x, p = measures.point.x, program.p
    values = program.constraints(x)
    violations = np.concatenate([values[:p], program.cone.dual.project(values[p:])])
    if not violations.any():
        return 0.0
    sizes = terms.primal(terms.box) + _TINY**0.5
    weights = violations / sizes / sizes
    noise = ROUND_OFF * np.abs(weights).dot(terms.primal(np.abs(x) + terms.box))
    return float(weights.dot(violations) / (tol * np.abs(program.adjoint(x, weights)).dot(terms.box) + noise + _TINY))


def lagrangian_fall(program: Program, measures: Measures, widths: Vector, limit: float) -> float:
    """Condition 5: the first fall above the limit that a trial step finds, or else 0.

    At the edge of √x the curvature is huge, and says nothing of what a real step would gain. So steps go from the
    ``widths`` down by factors of 4, until by convexity none can gain more than the limit.
    """
    x, y = measures.point.x, measures.point.y
    values = program.constraints(x)
    for step in _trial_steps(measures.dual, widths):
        while limit < (promised := -measures.dual.dot(step)) < np.inf:
            if program.defined_at(z := x + step):
                fall = measures.value - program.f.value(z) + y.dot(values - program.constraints(z))
                if fall > limit:
                    return min(fall, promised)
            step = step / 4
    return 0.0


def _trial_steps(r_dual: Vector, widths: Vector) -> Iterator[Vector]:
    """Along −r_dual, and along each of the variables with the largest residuals of either sign."""
    gains = r_dual * widths
    if not gains.any():
        return
    yield -widths * gains / largest(gains)
    order = np.argsort(gains)
    for j in {*order[:_TRIED_VARIABLES].tolist(), *order[-_TRIED_VARIABLES:].tolist()}:
        step = np.zeros(len(widths))
        step[j] = -np.sign(gains[j]) * widths[j]
        yield step


class StoppingTest:
    """The overall error of each iteration of one run, which is at most tol if and only if the point is optimal.

    The terms change slowly and cost more than an iteration of a first-order method, so they are renewed now and then,
    and always before a point passes.
    """

    terms: Terms
    limits: Limits

    def __init__(self, program: Program, tol: float) -> None:
        self._program, self._tol = program, tol
        self._first_value = self._share_then = 0.0
        self._count = self._next_renewal = 0

    def error(self, measures: Measures, renew: bool = False) -> float:
        program, tol = self._program, self._tol
        if not renew and self._count < self._next_renewal:
            share = largest_share(measures, self.terms, self.limits)
            if max(1.0, self._share_then / 1e3) < share < 1e3 * self._share_then:
                self._count += 1
                return tol * share
        self._renew(measures)
        share = largest_share(measures, self.terms, self.limits)
        if share <= 1:
            share = max(share, combined_share(program, measures, self.terms, tol))
        if share <= 1 and not program.conic:
            share = max(share, self._fall_share(measures, self.limits.gap))
        self._share_then = share
        return tol * share

    def gradient_error(self, measures: Measures, renew: bool = False) -> float:
        """The descent methods' rule is ‖∇f‖₂ ≤ tol. A tiny objective meets it anywhere, so condition 5 holds too.

        Its limit is tol times how far f has fallen.
        """
        tol = self._tol
        if not (renew or measures.r_dual <= tol or self._count >= self._next_renewal):
            self._count += 1
            return measures.r_dual
        self._renew(measures)
        error = measures.r_dual
        if (np.abs(measures.dual) <= self.terms.limits(0.0).dual).all():
            error = min(error, tol)
        if error <= tol:
            limit = self.limits.gap + tol * min(1.0, abs(self._first_value - measures.value))
            error = max(error, tol * self._fall_share(measures, limit))
        return error

    def by_round_off(self, measures: Measures) -> bool:
        """Whether the point that has just passed needed the room for round-off."""
        return largest_share(measures, self.terms, self.terms.limits(self._tol, round_off=0.0)) > 1

    def _renew(self, measures: Measures) -> None:
        if not self._count:
            self._first_value = measures.value
        self.terms = Terms(self._program, measures, self._first_value)
        self.limits = self.terms.limits(self._tol)
        self._count += 1
        self._next_renewal = self._count + (8 if self._program.conic else 2) + self._count // 4

    def _fall_share(self, measures: Measures, limit: float) -> float:
        if not self._program.convex:
            return 0.0
        widths = np.where(self.terms.curvatures > 0, 1 + np.abs(measures.point.x), self.terms.box)
        return lagrangian_fall(self._program, measures, widths, limit) / limit
