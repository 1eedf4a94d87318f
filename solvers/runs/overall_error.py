"""The stopping test along a run, at a cost that a first-order method can bear."""

from solvers.problems.program import Program
from solvers.runs.measures import Measures
from solvers.runs.stopping import Limits, Terms, gradient_share, largest_share, share_of_limits

_MOVED = 1e5  # a point whose error differs by this factor is too far from the last for the same terms


class OverallError:
    """tol times the largest share of a limit, so that a point is optimal if and only if its error is at most tol.

    The test's terms change slowly, and cost more than an iteration. So they are renewed now and then, and always before
    a point passes. With ``by_gradient`` the test is the descent methods'.
    """

    terms: Terms
    limits: Limits

    def __init__(self, program: Program, tol: float, by_gradient: bool = False, rough: bool = False) -> None:
        self._program, self._tol, self._by_gradient, self._rough = program, tol, by_gradient, rough
        self._first: Measures | None = None
        self._share_then = 0.0
        self._count = self._next_renewal = 0

    def at(self, measures: Measures, renew: bool = False) -> float:
        self._first = self._first or measures
        self._count += 1
        if not renew and self._count < self._next_renewal and (share := self._share_by_old_terms(measures)):
            return self._tol * share
        program, tol = self._program, self._tol
        self.terms = Terms(program, measures, self._first, self._rough)
        self.limits = self.terms.limits(tol)
        # The terms of a smooth problem change faster. A run can end late by as much as this wait.
        self._next_renewal = self._count + (24 if program.conic else 3) + self._count // 4
        if self._by_gradient:
            return tol * gradient_share(program, measures, self.terms, tol)
        self._share_then = share_of_limits(program, measures, self.terms, self.limits, tol)
        return tol * self._share_then

    def _share_by_old_terms(self, measures: Measures) -> float | None:
        """None if they won't do."""
        if self._by_gradient:
            return measures.r_dual / self._tol if measures.r_dual > self._tol else None
        share = largest_share(measures, self.terms, self.limits)
        return share if max(1.0, self._share_then / _MOVED) < share < _MOVED * self._share_then else None

    def by_round_off(self, measures: Measures) -> bool:
        """Whether the point that has just passed needed the room for round-off."""
        if self._by_gradient:
            return measures.r_dual > self._tol
        return largest_share(measures, self.terms, self.terms.limits(self._tol, round_off=0.0)) > 1
