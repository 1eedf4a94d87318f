"""The one driver: it starts a method, measures its points, and decides when and how the run ends."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import islice
from time import perf_counter

import numpy as np

from solvers.numerics import deferred
from solvers.numerics.arrays import Vector, largest, zeros
from solvers.numerics.deadline import DEADLINE, OutOfTime, interruptible
from solvers.problems.program import Quadratic
from solvers.runs import explanations
from solvers.runs.certificates import Certificates
from solvers.runs.measures import Measures
from solvers.runs.method import Ended, NoProgress, Stuck
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record
from solvers.runs.scaled import Unscaled, scaled_points
from solvers.runs.stopping import ERROR, StoppingTest
from solvers.runs.trend import Trend

_INNER, _CLASSICAL = int(Mark.INNER), int(Mark.CLASSICAL)
_RUNAWAY = 1e50  # no ray can show that a smooth problem is unbounded
_NO_OPTIMUM = "The problem may be unbounded, or its best value may not be attained."
_SCALED = "Rows, columns and objective were scaled; ρ and t are in those units, the measures are not."


class Driver:
    """An iterator over the steps of a run. It reads the Record's problem, method and settings, and writes nothing.

    All work, set-up included, happens in ``next``, which raises nothing but StopIteration. ``outcome`` is set as
    soon as the last step has been handed out.
    """

    def __init__(self, record: Record) -> None:
        self.outcome: Outcome | None = None
        self._record, self._problem, self._settings = record, record.problem, record.settings
        self._seconds = self._resumed = 0.0
        self._allowance = record.settings.time_limit
        self._details: list[str] = []
        self._method = record.method.bound_to(record.problem, self._details.append)
        self._trend = Trend()
        self._last: Measures | None = None  # of the last iteration
        self._least_error, self._converging = np.inf, False
        self._steps = self._run()

    def __iter__(self) -> Iterator[Step]:
        return self

    def __next__(self) -> Step:
        if self.outcome:
            raise StopIteration
        deferred.load_all()
        self._resumed = perf_counter()
        token = DEADLINE.set(self._resumed + self._allowance - self._seconds)
        try:
            with np.errstate(all="ignore"):
                return next(self._steps)
        except OutOfTime:
            self._end_for_time()
        except Stuck as reason:
            self._end(Status.FAILED, str(reason))
        except StopIteration:
            if not self.outcome:
                self._end(Status.FAILED, "The method ended before the stopping test was met.")
        except Exception as error:
            self._end(Status.FAILED, f"The method raised {type(error).__name__}: {error}")
        finally:
            DEADLINE.reset(token)
            self._seconds += perf_counter() - self._resumed
            if self.outcome:
                self._steps.close()
        raise StopIteration

    def count_against_limit(self, began: float) -> None:
        """Take all the time since ``began`` out of the time limit, not only the solving: for a run with no pauses."""
        self._allowance = self._settings.time_limit - (perf_counter() - began - self._seconds)

    def discount(self, seconds: float) -> None:
        """Set the clock back by time that was not spent on this run, such as waiting for a core."""
        self._seconds -= seconds

    def stop(self) -> None:
        """End the run where it is, and free the method's memory."""
        if not self.outcome:
            self._end(Status.STOPPED, "Stopped before it had finished.")
        self._steps.close()

    def _end(self, status: Status, message: str, certificate: Vector | None = None) -> None:
        self.outcome = Outcome(status, message, certificate, tuple(self._details))

    def _end_for_time(self) -> None:
        self._end(Status.TIME_LIMIT, f"Not within tol after {self._settings.time_limit:g} seconds (time_limit).")

    def _run(self) -> Generator[Step, None, None]:
        settings, program = self._settings, self._problem.program
        iteration, work = self._record.first_iteration, self._record.first_work
        last_iteration = iteration + settings.max_iter
        unmarked, after_inner = 0, True
        self._test = StoppingTest(program, settings.tol)
        for point in self._points_until_stuck():
            measures = Measures(program, point)
            if not measures.finite:
                raise Stuck("The iterates diverged: they left the range of numbers, or the domain of a function.")
            point.marks &= ~unmarked
            if not program.conic and largest(point.x) > _RUNAWAY and not self.outcome:
                raise Stuck(f"The iterates diverged: x grew beyond {_RUNAWAY:g}. {_NO_OPTIMUM}")
            unmarked |= point.marks & _CLASSICAL  # only the first such point keeps the mark
            work += bool(point.marks & _INNER or not after_inner)
            if self.outcome:  # the point that gave a certificate is the run's last iteration
                point.marks &= ~_INNER
            inner = point.marks & _INNER
            if not inner:
                self._trend.add(point)
                self._judge(measures)
            seconds = self._seconds + perf_counter() - self._resumed
            if self.outcome:
                pass
            elif not inner and iteration >= last_iteration:
                self._end(Status.ITERATION_LIMIT, f"Not within tol after {settings.max_iter:,} iterations (max_iter).")
            elif seconds >= self._allowance:
                self._end_for_time()
            seconds += self._record.first_seconds
            objective = self._objective(measures)
            yield Step(iteration, work, seconds, objective, measures.gap, measures.r_pri, measures.r_dual, point)
            iteration += not inner
            after_inner = bool(inner)

    def _objective(self, measures: Measures) -> float:
        problem = self._problem
        if problem.program.n == problem.n:
            return problem.sign * measures.value
        return problem.objective(measures.point.x[: problem.n])

    def _judge(self, measures: Measures, thorough: bool = False) -> None:
        """Report an iteration's overall error, and end the run if that is within tol."""
        problem, test, tol, by_gradient = self._problem, self._test, self._settings.tol, self._method.absolute
        self._last, point = measures, measures.point
        error = test.gradient_error(measures, thorough) if by_gradient else test.error(measures, thorough)
        if error <= tol:  # the variables that lowering added must agree with the objective as the user stated it
            error = max(error, tol * abs(problem.sign * self._objective(measures) - measures.value) / test.limits.gap)
        point.info = {**point.info, ERROR: error}
        self._converging = problem.program.conic and 1e3 * tol < error < 0.8 * self._least_error
        self._least_error = min(self._least_error, error)
        if error <= tol and not self.outcome and (thorough or not self._method.judged_at_end):
            program, by_round_off = problem.program, test.by_round_off(measures)
            # A quadratic on a polyhedron attains its infimum, if it has one.
            moving = (
                not program.cone.polyhedral and self._trend.still_moving(2.0)
                if program.conic
                else False
            )
            x = point.x[: problem.n]
            self._end(Status.OPTIMAL, explanations.optimal(problem, x, tol, by_gradient, by_round_off, moving))

    def _end_without_progress(self, reason: str) -> None:
        """The last point may be as good as floating point allows. If it is not, say only what the run has shown."""
        if self._last:
            self._judge(self._last, thorough=True)
        if self.outcome:
            return
        if self._trend.still_moving():
            reason += f" x was still moving away. {_NO_OPTIMUM}"
        elif False:
            reason += " The multipliers have grown huge, as they do if the optimum has none."
        elif self._last and self._last.point.info[ERROR] < max(1e-6, self._settings.tol**0.5):
            reason += f" The error is {self._last.point.info[ERROR]:.1g}, and round-off may be in the way of less."
        self._end(Status.FAILED, reason)

    def _points_until_stuck(self) -> Iterator[Point]:
        try:
            yield from self._points()
        except NoProgress as reason:
            self._end_without_progress(str(reason))
        except Ended as reason:
            if self._last:
                self._judge(self._last, thorough=True)
            if not self.outcome:
                error = f"The error is {self._last.point.info[ERROR]:.1g}, not within tol. " if self._last else ""
                self._end(Status.STOPPED, f"{error}{reason}")

    def _points(self) -> Iterator[Point]:
        """The method's points in the user's units, with an eye on them for certificates."""
        record, problem, settings = self._record, self._problem, self._settings
        program, start = problem.program, record.start or Point(problem.lift(problem.start))
        if detail := record.method.detail(program, settings):
            self._details.append(detail)
        certificates, was_feasible, repeated = None, False, 0
        for count, (scaling, point) in enumerate(scaled_points(self._method, program, start, settings)):
            if not certificates or certificates.scaling is not scaling:
                certificates = Certificates(program, scaling)
                if scaling.units and _SCALED not in self._details:
                    self._details.append(_SCALED)
            marks, repeated = point.marks & ~repeated, repeated | point.marks & _CLASSICAL
            if self._time_to_look(count) or (marks and not marks & _INNER):
                self._look_for_conflict(certificates, point)
                was_feasible = was_feasible or (not count and program.conic and certificates.feasible(point.x))
                if not self.outcome and (ray := certificates.descent_ray(point)) is not None:
                    if not (was_feasible or certificates.feasible(point.x)):
                        yield from self._find_feasible_point(certificates, scaling.from_user(Point(start.x)), point)
                    if not self.outcome:
                        direction = ray[: problem.n] / largest(ray[: problem.n])
                        self._end(Status.UNBOUNDED, explanations.descent_ray(problem, direction), direction)
            yield self._to_user(scaling, point)

    def _time_to_look(self, count: int) -> bool:
        """A look costs about as much as a first-order iteration, so long runs get one now and then.

        A run whose error is falling fast is not on a ray. Since it can't fall for long without nearing tol, such a run
        misses only a few looks.
        """
        return count % 25 == 0 or (count < 100 and not (count > 2 and self._converging))

    def _find_feasible_point(self, certificates: Certificates, start: Point, last: Point) -> Iterator[Point]:
        """A ray proves unboundedness only from a feasible point, so the method looks for one with f = 0.

        The search is no part of the run's path. A long one repeats the ``last`` point as an inner step now and then,
        so that it can be paused and stopped.
        """
        scaling, n = certificates.scaling, len(last.x)
        feasibility = replace(scaling.program, f=Quadratic(zeros(n, n), np.zeros(n)))
        search = self._method.iterate(feasibility, start, self._settings)
        for count, point in enumerate(islice(search, max(self._settings.max_iter, 1000)), 1):
            if certificates.feasible(point.x):
                return
            self._look_for_conflict(certificates, point)
            if self.outcome:
                return
            if count % 200 == 0:
                yield self._to_user(scaling, replace(last, marks=_INNER))
        self._end(Status.FAILED, "The objective has no bound if any point is feasible, but none was found.")

    def _look_for_conflict(self, certificates: Certificates, point: Point) -> None:
        if proof := certificates.conflict(point):
            weights = np.concatenate(self._problem.multipliers(proof.lam, proof.nu))
            weights = weights / (largest(weights) or 1.0)
            self._end(Status.INFEASIBLE, explanations.conflict(self._problem, weights), weights)

    def _to_user(self, scaling: Unscaled, point: Point) -> Point:
        if self._problem.sign < 0 and "dual_bound" in point.info:
            point.info = {**point.info, "dual_bound": -point.info["dual_bound"]}
        return scaling.to_user(point)


def complete(record: Record, interrupted: Callable[[], bool] = lambda: False) -> Record:
    """Drive a run to its end, or until it is interrupted, filling in its trace and outcome."""
    deferred.load_all()
    driver, batch, began = Driver(record), [], perf_counter()
    with interruptible(interrupted):
        while not interrupted() and (step := next(driver, None)):
            batch.append(step)
            if len(batch) * (record.problem.n + 100) >= 20_000:
                record.trace.extend(batch)
                batch = []
                driver.count_against_limit(began)
    record.trace.extend(batch)
    driver.stop()
    record.outcome = driver.outcome
    return record
