"""Our methods as a solver for ``cvxpy.Problem.solve``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution

from convexscope.models.refusals import integer_variable
from convexscope.models.standard_form import StandardForm, Target, rows_of
from convexscope.models.wording import kind
from solvers.api import solve
from solvers.errors import InputError
from solvers.methods import find_method
from solvers.numerics.arrays import Indices, Vector, stack
from solvers.numerics.cones import ProductCone
from solvers.problems import checks
from solvers.problems.program import Program
from solvers.problems.quadratic import QuadraticProgram
from solvers.runs.outcome import Status
from solvers.runs.record import Result
from solvers.runs.stopping import ERROR

_STATUSES = {Status.OPTIMAL: cp.OPTIMAL, Status.INFEASIBLE: cp.INFEASIBLE, Status.UNBOUNDED: cp.UNBOUNDED}
_NEARLY_OPTIMAL = 1e-5  # the error within which a run that could go no further still gives its point


class Refusal(InputError, cp.SolverError):
    """Either library's handler catches it."""


class Solver(Target):
    """Settings that are given to ``Problem.solve`` win over those given here."""

    # Integer variables are let through to ``apply``, whose refusal can name them.
    MIP_CAPABLE, MI_SUPPORTED_CONSTRAINTS = True, Target.SUPPORTED_CONSTRAINTS

    def __init__(self, method: Any, settings: Mapping[str, object]) -> None:
        super().__init__()
        if isinstance(method, str):
            find_method(method).configure(None, settings)
        self._method, self._settings = method, settings

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        for variable in problem.variables:
            if reason := integer_variable(variable, variable.name()):
                raise Refusal(reason)
        return super().apply(problem)

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple["_ConicProgram", Result]:
        settings = {name: value for name, value in (solver_opts or {}).items() if name != "use_quad_obj"}
        try:
            problem = _ConicProgram.of(StandardForm.of(data))
            result = solve(problem, self._method, **{**self._settings, **settings})
        except InputError as error:
            raise Refusal(str(error)) from None
        if verbose:
            print(f"{result.method}: {result.status} after {checks.count(result.iterations, 'iteration')}")
            print(result.message, *result.details, sep="\n")
        return problem, result

    def invert(self, solution: tuple["_ConicProgram", Result], inverse_data: Any) -> Solution:
        problem, result = solution
        status = _status(result)
        attributes = {"solve_time": result.seconds, "num_iters": result.iterations, "solver_specific_stats": result}
        if status in (cp.INFEASIBLE, cp.UNBOUNDED):
            verdict = failure_solution(status, attributes)
            if status == cp.INFEASIBLE and result.certificate is not None:
                verdict.dual_vars = problem.duals(*np.split(result.certificate, [len(result.lam)]))
            return verdict
        value, primal = result.objective + inverse_data["offset"], {inverse_data[self.VAR_ID]: result.x}
        return Solution(status, value, primal, problem.duals(result.lam, result.nu), attributes)


def _status(result: Result) -> str:
    status, errors = Status(result.status), result.history.get(ERROR, np.zeros(0))
    if status.conclusive:
        return _STATUSES[status]
    if status is not Status.FAILED and np.isfinite(result.x).all():
        return cp.USER_LIMIT
    if len(errors) and errors[-1] <= _NEARLY_OPTIMAL:
        return cp.OPTIMAL_INACCURATE
    raise cp.SolverError(f"{result.method} failed. {result.message}")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class _ConicProgram(QuadraticProgram):
    """A quadratic program with cones. Each of their rows counts as an inequality, so a Result has their whole λ."""

    form: StandardForm
    fixing_rows: Indices  # the rows of G that the lower bounds, and then the upper bounds, stand in for

    @classmethod
    def of(cls, form: StandardForm) -> "_ConicProgram":
        """Two rows that fix a variable leave no interior. As equal bounds, they become an equality in the Program."""
        lower, upper = form.bounds(np.flatnonzero(form.bounded_variable >= 0))
        fixed = lower.value == upper.value
        fixing_rows = np.concatenate([lower.row[fixed], upper.row[fixed]])
        h = form.h.copy()
        h[fixing_rows] = np.inf
        lb, ub = np.where(fixed, lower.value, -np.inf), np.where(fixed, upper.value, np.inf)
        return cls(form.P, form.q, G=form.G, h=h, A=form.A, b=form.b, lb=lb, ub=ub, form=form, fixing_rows=fixing_rows)

    def duals(self, lam: Vector, nu: Vector) -> dict[int, Any]:
        """CVXPY's, by the id of each constraint. λ has the rows of G, then the bounds, and then the cones."""
        form = self.form
        of_rows, of_bounds, of_cones = np.split(lam.copy(), [len(form.h), len(form.h) + len(self.fixing_rows)])
        of_rows[self.fixing_rows] = of_bounds
        y = form.selection.T @ of_cones
        y[: len(nu) + len(of_rows)] = np.concatenate([nu, of_rows])
        duals = {}
        for constraint, rows in zip(form.constraints, rows_of(form.constraints), strict=True):
            part = y[rows].reshape(constraint.args[0].shape, order="F") if kind(constraint) == "PSD" else y[rows]
            duals[constraint.id] = part.item() if part.size == 1 else part
        return duals

    @property
    def constraint_counts(self) -> tuple[int, int]:
        inequalities, equalities = super().constraint_counts
        return inequalities + len(self.form.v), equalities

    @cached_property
    def inequality_labels(self) -> Sequence[str]:
        return self._linear_labels() + checks.numbered("cone row ", len(self.form.v))

    def slacks(self, x: Vector) -> tuple[Vector, Vector]:
        linear, equalities = super().slacks(x)
        return np.concatenate([linear, self.form.M @ x + self.form.v]), equalities

    def multipliers(self, lam: Vector, nu: Vector) -> tuple[Vector, Vector]:
        linear, equalities = super().multipliers(lam, nu)
        return np.concatenate([linear, lam[self.program.cone.orthant :]]), equalities

    def _lower(self) -> Program:
        linear, form, cones = super()._lower(), self.form, self.form.cone
        if not len(form.v):
            return linear
        cone = ProductCone(
            linear.m,
            cones.second_order_sizes,
            exponential=cones.exponential,
            power_exponents=cones.power_exponents,
            semidefinite_orders=cones.semidefinite_orders,
        )
        return replace(linear, G=stack([linear.G, -form.M]), h=np.concatenate([linear.h, form.v]), cone=cone)
