"""The simplex method's basic solution, and the tests that tell its numbers from round-off."""

from collections.abc import Mapping

import numpy as np

from solvers.methods.parts.standard_form import StandardForm
from solvers.numerics.arrays import Indices, Vector, largest
from solvers.numerics.basis import Basis
from solvers.problems.program import Program
from solvers.runs.method import NoProgress, Stuck
from solvers.runs.point import Mark, Point

# Each tolerance is a share of the largest number of its kind.
_PRIMAL, _DUAL, _PIVOT = 1e-12, 1e-10, 1e-11
_FIRST_PIVOT = 1e-9  # for the first basis, which can afford to be more particular
_PREFERENCE = 1e3  # how much smaller a pivot may be, for a slack that is known to belong outside the basis
_ADJUSTMENTS = 3  # after which the tolerances are at round-off


class BasicSolution:
    """``x`` of the standard form. Its variables outside the basis are at their bounds, unless they are free."""

    def __init__(self, program: Program, start: Point) -> None:
        self._program, self.form = program, StandardForm(program)
        form, n = self.form, program.n
        self.basis = Basis(form.A, np.arange(n, len(form.c)))
        self._primal, self._dual, self._adjustments = _PRIMAL, _DUAL, 0
        self.phase_one = False
        self.x = np.concatenate([start.x / form.x_unit, np.zeros(len(form.b))])
        self.x[n:] = form.b - form.A @ self.x
        self._adopt_active_constraints(start)
        self._solve_for_basic_variables()

    def _adopt_active_constraints(self, start: Point) -> None:
        """If the start is a corner, make it the first one. Otherwise the variables begin at their bounds.

        Each variable that is off its bound takes the place of the slack of a constraint that is active at the start.
        """
        form, basis, n = self.form, self.basis, self.form.n
        active, free = np.abs(self.x[n:]) <= 100 * self._noise, np.isinf(form.low[:n])
        known = start.y[form.rows[n:]] != 0 if start.warm else form.artificial[n:]  # to be outside the basis
        for j in np.flatnonzero(np.abs(self.x[:n] - np.where(free, 0.0, form.low[:n])) > self._noise).tolist():
            if not active.any():
                break
            u = basis.solve(form.column(j))
            sizes = np.where(active & (np.abs(u) > _FIRST_PIVOT * largest(u)), np.abs(u), 0.0)
            if sizes.any():
                place = int((sizes * np.where(known, _PREFERENCE, 1.0)).argmax())
                basis.exchange(place, j, u)
                active[place] = False
        self.x = np.where(np.isinf(form.low), self.x, form.low)

    def _solve_for_basic_variables(self) -> None:
        self.x[self.basis.columns] = 0.0
        self.x[self.basis.columns] = self.basis.solve(self.form.b - self.form.A @ self.x)

    @property
    def _noise(self) -> float:
        return self._primal * largest(self.x[: self.form.n])

    @property
    def cost_unit(self) -> float:
        return 1.0 if self.phase_one else self.form.cost_unit

    def costs(self) -> Vector:
        """c, or while a constraint is violated, the gradient of the sum of the violations in the user's units."""
        form, room = self.form, self.x - self.form.low
        self._violated = np.where(form.artificial, np.abs(room), -room) > self._noise
        self.phase_one = bool(self._violated.any())
        return np.where(self._violated, np.sign(room) * form.unit, 0.0) if self.phase_one else form.c

    def improving(self, reduced: Vector, p: Vector) -> Indices:
        """The variables that would lower the objective by entering the basis."""
        gain = np.where(np.isinf(self.form.low), np.abs(reduced), -reduced)
        gain[self.basis.columns] = gain[self.form.artificial] = 0.0
        return np.flatnonzero(gain > self._dual * largest(p))

    def ratio_test(self, u: Vector) -> tuple[float, Indices]:
        """θ, and the places in the basis that block there. Those within round-off of it count as tied (Harris, 1973).

        A violated constraint blocks where it comes to hold, and an artificial variable at 0 blocks both ways.
        """
        columns, form = self.basis.columns, self.form
        room, violated = (self.x - form.low)[columns], self._violated[columns]
        nearing = np.where(violated, room * u > 0, (u > 0) | form.artificial[columns]) & np.isfinite(room)
        places = np.flatnonzero(nearing & (np.abs(u) > _PIVOT * largest(u)))
        if not places.size:
            return np.inf, places
        distance, rate, noise = room[places] * np.sign(u[places]), np.abs(u[places]), self._noise
        tied = distance / rate <= ((distance + noise / 2).clip(0) / rate).min()
        theta = float(np.where(distance > noise, distance / rate, 0.0)[tied].min())
        return theta, places[tied]

    def pivot(self, j: int, place: int, sign: float, u: Vector) -> dict[str, float]:
        """Exchange the variables, and say which they were, counting from 1, and how far j moved."""
        leaving, before = int(self.basis.columns[place]), self.x[j]
        self.basis.exchange(place, j, sign * u)
        self.x[leaving] = self.form.low[leaving]
        self._solve_for_basic_variables()
        moved = abs(self.x[j] - before)
        return {
            "theta": moved * self.form.unit[j] if moved > self._noise else 0.0,
            "entering": j + 1,
            "leaving": leaving + 1,
        }

    def adjust_tolerances(self) -> None:
        """For a corner that looks final here, and that the driver did not accept as an optimum or as a conflict."""
        self._adjustments += 1
        if self._adjustments > _ADJUSTMENTS:
            if self.phase_one:
                raise Stuck("Phase I ends with a violation that is too small, beside round-off, to prove a conflict.")
            raise NoProgress("No pivot improves on this corner.")
        self._dual /= 50
        self._primal *= 50 if self.phase_one else 1 / 10
        self.basis.factor()
        self._solve_for_basic_variables()

    def point(self, reduced: Vector, info: Mapping[str, float]) -> Point:
        """The multipliers are the reduced costs of the slacks. A negative one is left out, and so shows in r_dual."""
        program, form, p = self._program, self.form, self._program.p
        stated, reduced = form.rows >= 0, reduced.copy()
        reduced[self.basis.columns] = 0.0
        if self.phase_one:
            reduced -= self.costs()
        y, s = np.empty(len(program.d)), np.empty(len(program.d))
        y[form.rows[stated]] = (reduced / form.unit)[stated] / self.cost_unit
        s[form.rows[stated]] = ((self.x - form.low) * form.unit)[stated]
        x = self.x[: form.n] * form.x_unit
        return Point(x, s[p:].clip(0), y[p:].clip(0), y[:p], info, Mark.PHASE_ONE if self.phase_one else Mark.NONE)
