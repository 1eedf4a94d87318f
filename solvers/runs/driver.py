"""The one driver: it starts a method, measures its points, and decides when and how the run ends."""

from collections.abc import Generator, Iterator
from itertools import islice
from time import perf_counter

import numpy as np

from solvers.runs.measures import Measures
from solvers.runs.method import Stuck
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record

_INNER = int(Mark.INNER)


class Driver:
    """An iterator over the steps of a run. It reads the Record's problem, method and settings, and writes nothing.

    All work, set-up included, happens in ``next``, which raises nothing but StopIteration. ``outcome`` is set as
    soon as the last step has been handed out.
    """

    def __init__(self, record: Record) -> None:
        self.outcome: Outcome | None = None
        self._record = record
        self._seconds = 0.0
        self._resumed = 0.0
        self._steps = self._run()

    def __iter__(self) -> Iterator[Step]:
        return self

    def __next__(self) -> Step:
        if self.outcome:
            raise StopIteration
        self._resumed = perf_counter()
        try:
            with np.errstate(all="ignore"):
                return next(self._steps)
        except Stuck as reason:
            self._end(Status.FAILED, str(reason))
        except StopIteration:
            self._end(Status.FAILED, "The method ended before the stopping test was met.")
        except Exception as error:
            self._end(Status.FAILED, f"The method raised {type(error).__name__}: {error}")
        finally:
            self._seconds += perf_counter() - self._resumed
            if self.outcome:
                self._steps.close()
        raise StopIteration

    def stop(self) -> None:
        """End the run where it is, and free the method's memory."""
        if not self.outcome:
            self._end(Status.STOPPED, "Stopped before it had finished.")
        self._steps.close()

    def _end(self, status: Status, message: str) -> None:
        self.outcome = Outcome(status, message)

    def _run(self) -> Generator[Step, None, None]:
        record = self._record
        problem, settings, program = record.problem, record.settings, record.problem.program
        start = record.start or Point(problem.lift(problem.start))
        iteration = work = record.first_iteration
        for point in record.method.iterate(program, start, settings):
            measures = Measures(program, point)
            seconds = self._seconds + perf_counter() - self._resumed
            if not point.marks & _INNER:
                if measures.optimal(settings.tol):
                    self._end(Status.OPTIMAL, "Optimal.")
                elif iteration >= settings.max_iter:
                    self._end(Status.ITERATION_LIMIT, "Limit.")
            objective = problem.objective(point.x[: problem.n])
            yield Step(iteration, work, seconds, objective, measures.gap, measures.r_pri, measures.r_dual, point)
            work += 1
            iteration += not point.marks & _INNER


def complete(record: Record) -> Record:
    """Drive a run to its end, filling in its trace and outcome."""
    driver = Driver(record)
    while steps := list(islice(driver, max(1, 20_000 // (record.problem.n + 100)))):
        record.trace.extend(steps)
    record.outcome = driver.outcome
    return record
