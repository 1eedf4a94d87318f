"""The one test that may call a point optimal.

Sizes are taken in a box around x. It is as wide as the problem's own lengths, which come from the distances between its
constraints and from its curvature, but no wider than 1 + |x|. The objective's size is how much it varies in that box,
but at most 1 + |f|. Units, origins and factors change only these two caps, which can only make the test stricter.
A point is optimal if

1. each constraint's residual is within tol of its terms in the box;
2. each entry of r_dual is within tol of its terms, plus the objective's size over that variable's reach;
3. the gap, and what each residual is worth in the objective, are within tol of the objective's size;
4. the sum of the violated constraints, each weighted by its violation, meets condition 1 as well;
5. on a smooth problem, no trial step lowers the Lagrangian by more than the limit in condition 3.

Each limit also has room for the round-off in its terms, so a point that is as good as floating point allows passes.
The constants below bound that room, and give a size to an objective that has none. The descent methods have ‖∇f‖₂ ≤ tol
in place of conditions 1 to 4, unless their gradient is all round-off.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import EPSILON, TINY, Vector, largest, zeros
from solvers.problems.program import Program, Quadratic
from solvers.runs.measures import Measures
from solvers.runs.natural_units import local_lengths, natural_units
from solvers.runs.trial_steps import trial_steps

ERROR = "error"  # the name under which an iteration reports it
_ROUND_OFF = 16 * EPSILON  # of a sum, beside its terms: a few roundings in each term, and as many in x
_MOST_EXCUSED = 1e-3  # of the objective's size. Where round-off hides more, a point has shown nothing
_LEAST_SIZE = 1e-8  # of an objective that has none of its own, like x⁴ near 0, beside its values: half their digits


class Limits(NamedTuple):
    """How large each entry of r_pri and of r_dual, the gap, and what r_dual is worth may be."""

    primal: Vector
    dual: Vector
    gap: float
    dual_worth: float


class Terms:
    """The sizes that the measures of a point are held against: ``rows``, ``columns`` and ``objective``.

    ``box`` has the box's half-widths. A variable's ``reach`` is its own length, or less if its curvature would change
    the objective by its whole size sooner, or its residual pushes it against a domain's edge. ``first`` has the
    measures at the run's start. ``rough`` sizes are cheap: they take 1 + |x| for the lengths, and no smooth Hessian.
    """

    def __init__(self, program: Program, measures: Measures, first: Measures | None = None, rough: bool = False):
        self._program, self._measures, self.first = program, measures, first or measures
        if program.conic:
            self._measure_conic(rough)
        else:
            self._measure_smooth(rough)
        point = measures.point
        self._slacks = np.concatenate([np.zeros(program.p), program.cone.max_per_cone(np.abs(point.s))])
        self.columns = np.abs(measures.gradient) + self._Jt @ np.abs(point.y)

    def _measure_conic(self, rough: bool) -> None:
        """The box also holds the problem's own origin, since the terms are measured from there."""
        program, x = self._program, self._measures.point.x
        self._J, self._Jt, self.curvatures = program.abs_C, program.abs_Ct, program.quadratic.diagonal
        self._origin, lengths = (0 * x, 1.0) if rough else natural_units(program)[:2]
        lengths = lengths + np.abs(x - self._origin)
        self.box = np.minimum(lengths, 1 + np.abs(x))
        self.objective = self._objective_size(self.box)
        self.reach = np.minimum(lengths, self._way_to_change_by(self.objective))
        self.rows = self._row_terms(self.box)

    def _measure_smooth(self, rough: bool) -> None:
        """Near the edge of a domain, slopes and curvatures are huge, and hold only as far as the edge is away."""
        program, measures, x = self._program, self._measures, self._measures.point.x
        self._hessian = zeros(program.n, program.n)
        if not (rough or program.hessian_too_large):
            self._hessian = abs(program.hessian(x, np.maximum(measures.point.lam, 0.0)))
        self._J, self.curvatures = abs(program.jacobian(x)), np.array(self._hessian.diagonal())
        self._Jt, lengths = self._J.T, 1 + np.abs(x)
        least_size = _LEAST_SIZE * min(1.0, max(abs(self.first.value), abs(measures.value)))
        least_size = max(least_size, _ROUND_OFF * abs(measures.value))
        if not rough:
            shortest = np.where(self.curvatures > 0, self._way_to_change_by(least_size), 0.0)
            lengths = np.maximum(local_lengths(program, x, self.curvatures), shortest) + TINY
        self.box = inside = np.minimum(lengths, 1 + np.abs(x))
        if program.domain_barrier:
            outwards = program.domain_barrier.gradient(x)  # about 1 over the distance to an edge, if that is near
            inside = np.minimum(self.box, 1 / np.abs(outwards))
            lengths = np.where(outwards * measures.dual < 0, np.minimum(lengths, 1 / np.abs(outwards)), lengths)
        self.objective = self._objective_size(inside, least_size)
        self.reach = np.minimum(lengths, self._way_to_change_by(self.objective))
        self.rows, curved = self._row_terms(self.box), slice(program.p, program.p + len(program.curved))
        self.rows[curved] = self._J[curved] @ inside

    def _objective_size(self, box: Vector, least: float = 0.0) -> float:
        """A constant in f must neither loosen the test nor, by cancelling, hide the error in the objective.

        If f does not vary at all, any size will do.
        """
        f, value = self._program.f, self._measures.value
        variation = float(np.abs(self._measures.gradient).dot(box) + self.curvatures.dot(box * box))
        constant = f.r if isinstance(f, Quadratic) else 0.0
        return min(max(variation, least), 1 + abs(value), 1 + abs(value - constant)) or 1.0

    def _way_to_change_by(self, change: float) -> Vector:
        """How far each variable must move for its curvature alone to change the objective by that much."""
        return math.sqrt(change) / (np.sqrt(self.curvatures) + TINY)

    def _row_terms(self, sizes: Vector) -> Vector:
        """For variables of these sizes. The rows of a cone share their largest."""
        program, terms = self._program, self._J @ sizes
        if not program.cone.polyhedral:
            terms[program.p :] = program.cone.max_per_cone(terms[program.p :])
        return terms

    def round_off_terms(self) -> tuple[Vector, Vector]:
        """All that is added up in each entry of r_pri and of r_dual, with x at its full size."""
        program, x = self._program, np.abs(self._measures.point.x)
        from_x = program.quadratic.magnitudes(x + self.box) if program.conic else self._hessian @ x
        return self._row_terms(x) + self.rows + self._slacks, self.columns + from_x

    def limits(self, tol: float, round_off: float = _ROUND_OFF) -> Limits:
        point = self._measures.point
        primal_noise, dual_noise = (round_off * terms for terms in self.round_off_terms())
        primal = tol * (self.rows + self._slacks) + primal_noise + TINY
        dual = tol * (self.columns + self.objective / self.reach) + dual_noise
        gap_noise = float(np.abs(point.y).dot(primal_noise))
        if self._program.conic:
            worth_noise = float(np.abs(point.x - self._origin).dot(dual_noise))
        else:
            gap_noise += round_off * abs(self._measures.value)
            worth_noise = float(np.minimum(self.reach, self.box).dot(dual_noise))
        gap, most = tol * self.objective + TINY, _MOST_EXCUSED * self.objective
        return Limits(primal, dual, gap + min(gap_noise, most), gap + min(gap_noise + worth_noise, most))

    def dual_worth(self, measures: Measures) -> float:
        """r_dual's part in the duality gap. On a smooth problem, each entry counts over its reach in the box."""
        if self._program.conic:
            return abs((measures.point.x - self._origin).dot(measures.dual))
        return np.abs(measures.dual).dot(np.minimum(self.reach, self.box))


def largest_share(measures: Measures, terms: Terms, limits: Limits) -> float:
    """Conditions 1 to 3: the largest of the measures, each as a share of its limit."""
    nu = measures.point.nu
    equalities_worth = abs(nu.dot(measures.primal[: len(nu)])) if len(nu) else 0.0
    shares = (
        largest(measures.primal / limits.primal),
        largest(measures.dual / limits.dual),
        max(measures.gap, equalities_worth) / limits.gap,
        terms.dual_worth(measures) / limits.dual_worth,
    )
    return float(max(shares)) if math.isfinite(limits.dual_worth + sum(shares)) else np.inf


def combined_share(program: Program, x: Vector, terms: Terms, tol: float) -> float:
    """Condition 4. Nearly dependent constraints can each be almost met while x is far from meeting them all.

    Their terms cancel in the sum, and its violation does not.
    """
    violations = program.violations(x)
    if not violations.any():
        return 0.0
    sizes = terms.rows + math.sqrt(TINY)
    weights = violations / sizes / sizes
    noise = _ROUND_OFF * np.abs(weights).dot(terms.round_off_terms()[0])
    return float(weights.dot(violations) / (tol * np.abs(program.adjoint(x, weights)).dot(terms.box) + noise + TINY))


def fall_share(program: Program, measures: Measures, terms: Terms, limit: float) -> float:
    """Condition 5: the first fall above the limit that a trial step finds, as a share of it, or else 0.

    Curvature at one point says nothing of what a real step would gain, so it does not shorten the first step. Each
    step is a quarter of the one before, until by convexity none can gain more than the limit. One that leaves the
    domain gains nothing.
    """
    x, y = measures.point.x, measures.point.y
    widths = np.where(terms.curvatures > 0, np.maximum(1 + np.abs(x), terms.reach), terms.box)
    values = program.constraints(x)
    for step in trial_steps(program, measures, widths, x - terms.first.point.x, limit):
        while limit < (promised := -measures.dual.dot(step)) < np.inf:
            if program.defined_at(z := x + step):
                fall = measures.value - program.f.value(z) + y.dot(values - program.constraints(z))
                if fall > limit:
                    return float(min(fall, promised) / limit)
            step = step / 4
    return 0.0


def share_of_limits(program: Program, measures: Measures, terms: Terms, limits: Limits, tol: float) -> float:
    """The whole test, which passes if this is at most 1. The dearer conditions wait until the others hold."""
    share = largest_share(measures, terms, limits)
    if share <= 1:
        share = max(share, combined_share(program, measures.point.x, terms, tol))
    if share <= 1 and program.convex and not program.conic:
        share = max(share, fall_share(program, measures, terms, limits.gap))
    return share


def gradient_share(program: Program, measures: Measures, terms: Terms, tol: float) -> float:
    """The descent methods' test is ‖∇f‖₂ ≤ tol, or a gradient that is all round-off and meets condition 3.

    A tiny objective meets that anywhere. So condition 5 must hold too, with room for tol of how far f has fallen.
    """
    share, limits = measures.r_dual / tol, terms.limits(tol)
    if (np.abs(measures.dual) <= terms.limits(0.0).dual).all() and terms.dual_worth(measures) <= limits.dual_worth:
        share = min(share, 1.0)
    if share <= 1:
        fallen = abs(terms.first.value - measures.value)
        share = max(share, fall_share(program, measures, terms, limits.gap + tol * min(1.0, fallen)))
    return share
