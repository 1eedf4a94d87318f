"""The one driver: it starts a method, measures its points, and decides when and how the run ends."""

import logging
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
from solvers.runs.domain_conflict import domain_conflict
from solvers.runs.measures import Measures
from solvers.runs.method import Ended, NoProgress, Stuck
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.overall_error import OverallError
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record
from solvers.runs.scaled import Unscaled, scaled_points
from solvers.runs.stopping import ERROR
from solvers.runs.trend import Trend, lacks_multipliers

_log = logging.getLogger(__name__)

_INNER, _CLASSICAL = int(Mark.INNER), int(Mark.CLASSICAL)  # plain integers are many times faster than flags
_RUNAWAY = 1e50  # no ray can show that a smooth problem is unbounded
_EARLY, _LOOK_EVERY = 100, 25  # points: most runs that have no optimum show it early, and a look costs an iteration
_FAST, _FAR_FROM_TOL = 0.8, 1e3  # an error that falls by this factor, while it is not about to pass, needs no look
_NEARLY = 1e-6  # an error that round-off may explain in an ill-conditioned problem
_FEASIBILITY_STEPS, _REPORT_EVERY = 1000, 200  # the fewest that the search for a feasible point is allowed
_BATCH = 20_000  # numbers that are gathered before they are added to the trace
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
        self._looked_outside = False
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
            return self._next_step()
        except OutOfTime:
            self._end_for_time()
        except StopIteration:
            if not self.outcome:
                self._end(Status.FAILED, "The method ended before the stopping test was met.")
        except Exception as error:
            if not (cause := explanations.known_cause(error)):
                _log.exception("%s raised an exception", self._method.name)
            self._end(Status.FAILED, cause or f"The method raised {type(error).__name__}: {error}")
        finally:
            DEADLINE.reset(token)
            self._seconds += perf_counter() - self._resumed
            if self.outcome:
                self._steps.close()
        raise StopIteration

    @np.errstate(all="ignore")
    def _next_step(self) -> Step:
        return next(self._steps)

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
        record, settings, program = self._record, self._settings, self._problem.program
        iteration, work, after_inner = record.first_iteration, record.first_work, True
        last_iteration = iteration + settings.max_iter
        self._error = OverallError(program, settings.tol, self._method.absolute)
        for point in self._points_until_stuck():
            measures = self._measured(point)
            objective = self._objective(measures)
            if point.marks & _INNER or not after_inner:
                work += 1
            if self.outcome:  # the point that gave a certificate is the run's last iteration
                point.marks &= ~_INNER
            inner = after_inner = bool(point.marks & _INNER)
            if not inner:
                self._trend.add(point)
                self._judge(measures, objective)
                if iteration >= last_iteration and not self.outcome:
                    message = f"Not within tol after {settings.max_iter:,} iterations (max_iter)."
                    self._end(Status.ITERATION_LIMIT, message)
            seconds = self._seconds + perf_counter() - self._resumed
            if seconds >= self._allowance and not self.outcome:
                self._end_for_time()
            seconds += record.first_seconds
            yield Step(iteration, work, seconds, objective, measures.gap, measures.r_pri, measures.r_dual, point)
            if not inner:
                iteration += 1

    def _measured(self, point: Point) -> Measures:
        program = self._problem.program
        measures = Measures(program, point)
        if not measures.finite:
            raise Stuck("The iterates diverged: they left the range of numbers, or the domain of a function.")
        if not program.conic and largest(point.x) > _RUNAWAY and not self.outcome:
            raise Stuck(f"The iterates diverged: x grew beyond {_RUNAWAY:g}. {_NO_OPTIMUM}")
        return measures

    def _objective(self, measures: Measures) -> float:
        """As the user stated it."""
        problem = self._problem
        if len(measures.point.x) == problem.n:
            return problem.sign * measures.value
        return problem.objective(measures.point.x[: problem.n])

    def _judge(self, measures: Measures, objective: float, last: bool = False) -> None:
        """Report an iteration's overall error, and end the run if that is within tol."""
        problem, tol, point = self._problem, self._settings.tol, measures.point
        error = self._error.at(measures, renew=last)
        if error <= tol:  # the variables that lowering added must agree with the objective as the user stated it
            error = max(error, tol * abs(problem.sign * objective - measures.value) / self._error.limits.gap)
        self._last, point.info = measures, {**point.info, ERROR: error}
        self._converging = problem.program.conic and _FAR_FROM_TOL * tol < error < _FAST * self._least_error
        self._least_error = min(self._least_error, error)
        if error <= tol and not self.outcome and (last or not self._method.judged_at_end):
            by_round_off = self._error.by_round_off(measures)
            unsettled = self._trend.unsettled(problem.program, measures, self._error.terms)
            x, by_gradient = point.x[: problem.n], self._method.absolute
            self._end(Status.OPTIMAL, explanations.optimal(problem, x, tol, by_gradient, by_round_off, unsettled))

    def _points_until_stuck(self) -> Iterator[Point]:
        """The last point may be as good as floating point allows, so it is tested once more."""
        try:
            yield from self._points()
        except (NoProgress, Ended) as reason:
            if self._last:
                self._judge(self._last, self._objective(self._last), last=True)
            self._look_outside_the_domain()
            if self.outcome:
                return
            if isinstance(reason, NoProgress):
                self._end(Status.FAILED, f"{reason}{self._likely_cause()}")
            else:
                error = f"The error is {self._last.point.info[ERROR]:.1g}, not within tol. " if self._last else ""
                self._end(Status.STOPPED, f"{error}{reason}")
        except Stuck:
            self._look_outside_the_domain()
            if not self.outcome:
                raise

    def _likely_cause(self) -> str:
        """Of a run that makes no progress: only what it has shown."""
        if not self._last:
            return ""
        if self._trend.still_moving():
            return f" x was still moving away. {_NO_OPTIMUM}"
        if lacks_multipliers(self._problem.program, self._last, self._error.terms):
            return " The multipliers have grown huge, as they do if the optimum has none."
        if (error := self._last.point.info[ERROR]) < max(_NEARLY, self._settings.tol**0.5):
            return f" The error is {error:.1g}, and round-off may be in the way of less."
        return ""

    def _points(self) -> Iterator[Point]:
        """The method's points in the user's units, with an eye on them for certificates."""
        record, problem, settings = self._record, self._problem, self._settings
        program, start = problem.program, record.start or Point(problem.lift(problem.start))
        if detail := record.method.detail(program, settings):
            self._details.append(detail)
        certificates, classical_seen = None, False
        for count, (scaling, point) in enumerate(scaled_points(self._method, program, start, settings)):
            if not certificates or certificates.scaling is not scaling:
                certificates = Certificates(program, scaling, point.x)
                if scaling.units and _SCALED not in self._details:
                    self._details.append(_SCALED)
            point.marks = int(point.marks)
            if point.marks & _CLASSICAL:  # only the first such point keeps the mark
                if classical_seen:
                    point.marks &= ~_CLASSICAL
                classical_seen = True
            if self._time_to_look(count, point):
                self._look_for_conflict(certificates, point)
                if not self.outcome and (ray := certificates.descent_ray(point)) is not None:
                    yield from self._end_on_ray(certificates, ray, start, point)
            if count == _EARLY:
                self._look_outside_the_domain()
            yield self._to_user(scaling, point)

    def _time_to_look(self, count: int, point: Point) -> bool:
        """An iteration with a mark is special, and gets a look. So does an early point, unless the error falls fast.

        Such a run is not on a ray. Since its error can't fall for long without nearing tol, it misses only a few looks.
        """
        if count % _LOOK_EVERY == 0 or (point.marks and not point.marks & _INNER):
            return True
        return count < _EARLY and not self._converging

    def _end_on_ray(self, certificates: Certificates, ray: Vector, start: Point, last: Point) -> Iterator[Point]:
        """A ray proves unboundedness only from a feasible point."""
        if not (certificates.start_feasible or certificates.feasible(last.x)):
            yield from self._find_feasible_point(certificates, certificates.scaling.from_user(Point(start.x)), last)
        if not self.outcome:
            direction = ray[: self._problem.n] / largest(ray[: self._problem.n])
            self._end(Status.UNBOUNDED, explanations.descent_ray(self._problem, direction), direction)

    def _find_feasible_point(self, certificates: Certificates, start: Point, last: Point) -> Iterator[Point]:
        """The method looks for one with f = 0.

        The search is no part of the run's path. A long one repeats the ``last`` point as an inner step now and then,
        so that it can be paused and stopped.
        """
        scaling, n = certificates.scaling, len(last.x)
        feasibility = replace(scaling.program, f=Quadratic(zeros(n, n), np.zeros(n)))
        search = self._method.iterate(feasibility, start, self._settings)
        for count, point in enumerate(islice(search, max(self._settings.max_iter, _FEASIBILITY_STEPS)), 1):
            if certificates.feasible(point.x):
                return
            self._look_for_conflict(certificates, point)
            if self.outcome:
                return
            if count % _REPORT_EVERY == 0:
                yield self._to_user(scaling, replace(last, marks=_INNER))
        self._end(Status.FAILED, "The objective has no bound if any point is feasible, but none was found.")

    def _look_for_conflict(self, certificates: Certificates, point: Point) -> None:
        if proof := certificates.conflict(point):
            self._end_on_conflict(proof)

    def _look_outside_the_domain(self) -> None:
        """Once is enough, since the search does not depend on where the run is."""
        problem = self._problem
        if self.outcome or self._looked_outside or not problem.program.domain_barrier:
            return
        self._looked_outside = True
        if proof := domain_conflict(self._method, problem.program, problem.lift(problem.start), self._settings):
            self._end_on_conflict(proof, in_domain=True)

    def _end_on_conflict(self, proof: Point, in_domain: bool = False) -> None:
        weights = np.concatenate(self._problem.multipliers(proof.lam, proof.nu))
        weights = weights / (largest(weights) or 1.0)
        self._end(Status.INFEASIBLE, explanations.conflict(self._problem, weights, in_domain), weights)

    def _to_user(self, scaling: Unscaled, point: Point) -> Point:
        if "dual_bound" in point.info and self._problem.sign < 0:
            point.info = {**point.info, "dual_bound": -point.info["dual_bound"]}
        return scaling.to_user(point)


def complete(record: Record, interrupted: Callable[[], bool] = lambda: False) -> Record:
    """Drive a run to its end, or until it is interrupted, filling in its trace and outcome."""
    deferred.load_all()
    driver, batch, began = Driver(record), [], perf_counter()
    batch_steps = _BATCH / (record.problem.n + 100)  # a step itself weighs about as much as 100 numbers
    with interruptible(interrupted):
        while not interrupted() and (step := next(driver, None)):
            batch.append(step)
            if len(batch) >= batch_steps:
                record.trace.extend(batch)
                batch = []
                driver.count_against_limit(began)
    record.trace.extend(batch)
    driver.stop()
    record.outcome = driver.outcome
    return record
