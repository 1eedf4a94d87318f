"""A problem stated twice, as our text and as CVXPY's model, and the judging of an answer by the model alone."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np

from benchmarks.judging import Truth, Verdict, graded
from benchmarks.peers import Answer
from solvers import Formula
from solvers.numerics.arrays import Vector, largest
from solvers.runs.by_name import values_by_name

_FEASIBLE = 1e-9  # a point with no larger violation and a better objective shows that the oracle stopped early


@dataclass(frozen=True, eq=False)
class Model:
    """CVXPY's variables have the names of the text's. Its vector x also stands for the text's x1, x2, …"""

    text: str
    objective: cp.Minimize | cp.Maximize
    constraints: list[cp.Constraint] = field(default_factory=list)
    data: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.text, self.data)

    @cached_property
    def _problem(self) -> cp.Problem:
        return cp.Problem(self.objective, self.constraints)

    def truth(self) -> Truth:
        """Clarabel's verdict; "unknown" unless it reached its full accuracy.

        An objective in the millions can make it call a problem infeasible or unbounded that is neither. So "infeasible"
        must stand without the objective, and "unbounded" with it scaled down, which loses a few with tiny objectives.
        """
        status = _status(self._problem)
        if status == "optimal":
            return Truth("optimal", float(self._problem.solution.opt_val))
        check = cp.Problem(1e-6 * self.objective, self.constraints)
        if status == "infeasible":
            check = cp.Problem(cp.Minimize(0), self.constraints + self.objective.args[0].domain)
        if status in ("infeasible", "unbounded") and _status(check) == status:
            return Truth(status)
        return Truth("unknown")

    def judge(self, answer: Answer, truth: Truth, epsilon: float) -> Verdict:
        return graded(answer.status, truth, lambda: self.error(answer.x, truth), epsilon)

    @np.errstate(all="ignore")
    def error(self, x: Vector, truth: Truth) -> float:
        """The larger of the objective's relative error and the largest relative violation."""
        self._assign(x[: self.formula.n])
        violation = max(map(_violation, self.constraints), default=0.0)
        worse = self.formula.sign * (float(self.objective.value) - truth.objective) / (1 + abs(truth.objective))
        if worse < 0 and violation <= _FEASIBLE:
            return violation
        return float(np.max([abs(worse), violation]))

    def _assign(self, x: Vector) -> None:
        values = values_by_name(self.formula, x)
        for variable in self._problem.variables():
            name = variable.name()
            value = values[name] if name in values else [values[f"{name}{i + 1}"] for i in range(variable.size)]
            variable.save_value(np.reshape(value, variable.shape))


def _status(problem: cp.Problem) -> str:
    with warnings.catch_warnings(action="ignore"):
        try:
            problem.solve(cp.CLARABEL, max_threads=1)
        except cp.SolverError:
            return "unknown"
    return problem.status


def _violation(constraint: cp.Constraint) -> float:
    size = max(largest(np.asarray(side.value, dtype=float)) for side in constraint.args)
    return float(np.max(constraint.violation())) / (1 + size)


def written_out(term: str, *columns: Vector) -> str:
    """A sum as it is typed on a board: ``term`` for each row of the columns, with {i} counting from 1."""
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return " + ".join(term.format(*(f"({value!r})" for value in row), i=i) for i, row in enumerate(rows, 1))
