"""A run as it is kept, shown, saved and exported."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem
from solvers.runs.by_name import multipliers_by_name, values_by_name
from solvers.runs.method import Method
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.point import Mark, Point
from solvers.runs.settings import Settings, Value
from solvers.runs.trace import MEASURES, Trace


@dataclass(frozen=True, eq=False)
class Result:
    """Where a run ended, in the user's terms.

    ``lam`` and ``nu`` go with the constraints named in ``inequalities`` and ``equalities``. ``history`` has an array
    per measure and reported quantity, with an entry per iteration. ``certificate`` is a direction for an unbounded
    problem; for an infeasible one, weights on the inequalities and then the equalities that give a contradiction.
    """

    method: str
    status: str
    message: str
    objective: float
    x: Vector
    iterations: int
    inner_steps: int
    seconds: float
    gap: float
    r_pri: float
    r_dual: float
    lam: Vector = field(repr=False)
    nu: Vector = field(repr=False)
    settings: dict[str, Value] = field(repr=False)
    certificate: Vector | None = field(repr=False)
    details: tuple[str, ...] = field(repr=False)
    history: dict[str, Vector] = field(repr=False)
    _problem: Problem = field(repr=False)
    _matrices: dict[int, Array] = field(repr=False)

    @property
    def variables(self) -> list[str]:
        return list(self._problem.variables)

    @property
    def inequalities(self) -> list[str]:
        return list(self._problem.inequality_labels)

    @property
    def equalities(self) -> list[str]:
        return list(self._problem.equality_labels)

    @property
    def values(self) -> dict[str, Any]:
        """x by name: a float for each single variable, and an array for each vector or matrix."""
        return values_by_name(self._problem, self.x)

    @property
    def multipliers(self) -> dict[str, Any]:
        """λ and ν in the same way, by each constraint's label, or else by its text.

        A matrix inequality has its whole multiplier here, and in ``lam`` that matrix's trace.
        """
        return multipliers_by_name(self._problem, self.lam, self.nu, self._matrices)


@dataclass(eq=False)
class Record:
    """A problem, a method and its settings, with what has happened so far. ``outcome`` is None while it is going on.

    A run that branches from another has that run's point as its ``start``, and counts on from that point's
    iteration, inner steps and seconds.
    """

    problem: Problem
    method: Method
    settings: Settings
    name: str = ""
    trace: Trace = field(default_factory=Trace)
    outcome: Outcome | None = None
    start: Point | None = None
    first_iteration: int = 0
    first_work: int = 0
    first_seconds: float = 0.0

    def history(self) -> dict[str, Vector]:
        """The measures and reported quantities of each iteration, without the inner steps."""
        outer = ~self.trace.marked(Mark.INNER)
        return {name: self.trace.column(name)[outer] for name in self.trace.names if name != "marks"}

    def result(self) -> Result:
        """The last point; a run that is still going on counts as stopped."""
        outcome = self.outcome or Outcome(Status.STOPPED, "The run had not ended.")
        last, problem = self.trace.last, self.problem
        measures: dict[str, Any] = dict.fromkeys(MEASURES[3:-1], np.nan) | {"seconds": 0.0}
        if last:
            measures = {name: getattr(last, name) for name in measures}
            x, (lam, nu) = last.point.x[: problem.n], problem.multipliers(last.point.lam, last.point.nu)
        else:
            x, lam, nu = (np.full(size, np.nan) for size in (problem.n, *problem.constraint_counts))
        return Result(
            method=self.method.name,
            status=outcome.status.value,
            message=outcome.message,
            x=x,
            iterations=_whole_iterations(last) if last else 0,
            inner_steps=last.work if last else 0,
            lam=lam,
            nu=nu,
            settings=self.settings.values(),
            certificate=outcome.certificate,
            details=outcome.details,
            history=self.history(),
            _problem=problem,
            _matrices=problem.multiplier_matrices(last.point.lam) if last else {},
            **measures,
        )


def _whole_iterations(last: Step) -> int:
    """An inner step carries the number of the iteration that it leads to."""
    return last.iteration - 1 if last.point.marks & Mark.INNER else last.iteration
