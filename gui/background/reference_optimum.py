"""The reference optimum behind f − f* and ‖x − x*‖, found by a hidden run."""

from collections.abc import Collection
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from gui.background.problem_size import is_cheap_to_solve
from gui.background.runner import Runner
from solvers.methods import default_method
from solvers.numerics.arrays import Vector
from solvers.problems.base import Problem
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.runs.trace import Trace

_TIGHT = {"tol": 1e-11, "max_iter": 60}


@dataclass(frozen=True, eq=False)
class Optimum:
    x: Vector
    objective: float


def reference_runs(problem: Problem) -> list[Record]:
    """Runs to try until one ends optimal. A small problem is first solved more tightly than any run it will judge."""
    method = default_method(problem)
    attempts = [_TIGHT, {}] if is_cheap_to_solve(problem) else [{}]
    return [Record(problem, method, method.settings().changed(values), trace=Trace(budget=0)) for values in attempts]


def optimum_of(record: Record) -> Optimum | None:
    last = record.trace.last
    if last and record.outcome and record.outcome.status is Status.OPTIMAL:
        return Optimum(last.point.x[: record.problem.n], last.objective)
    return None


class ReferenceOptima(QObject):
    """Optima by problem, each sought when it is first asked for.

    The search has a runner of its own, so that no visible run ever queues behind its factorization; on a large
    problem it also waits until the visible runs have ended or paused.
    """

    found = Signal()

    def __init__(self, visible: Runner, parent: QObject) -> None:
        super().__init__(parent)
        self._known: WeakKeyDictionary[Problem, Optimum | None] = WeakKeyDictionary()
        self._attempts: dict[Problem, list[Record]] = {}
        self._visible = visible
        self._runner = Runner(self, visible.helpers)
        self._runner.ended.connect(self._ended)
        visible.changed.connect(self._schedule)

    def get(self, problem: Problem) -> Optimum | None:
        """None while it is being sought, and when there is none."""
        if problem not in self._known and problem not in self._attempts:
            self._attempts[problem] = reference_runs(problem)
            self._schedule()
        return self._known.get(problem)

    def offer(self, problem: Problem, optimum: Optimum | None) -> None:
        """Take an answer that was found elsewhere, and seek it no further."""
        self._known[problem] = optimum
        self.keep(set(self._attempts) - {problem})

    def pending(self, problem: Problem) -> bool:
        return problem in self._attempts

    def keep(self, problems: Collection[Problem]) -> None:
        """Give up on all other problems."""
        self._attempts = {problem: rest for problem, rest in self._attempts.items() if problem in problems}
        self._runner.stop([record for record in self._runner.live if record.problem not in problems])

    def close(self) -> None:
        self.keep(())
        self._runner.close()

    def _schedule(self) -> None:
        live = {record.problem: record for record in self._runner.live}
        for problem, attempts in self._attempts.items():
            held = self._visible.running and not is_cheap_to_solve(problem)
            if problem in live:
                if held:
                    self._runner.pause([live[problem]])
                else:
                    self._runner.resume([live[problem]])
            elif not held:
                self._runner.start(attempts.pop(0), paced=False)

    def _ended(self, record: Record) -> None:
        problem, optimum = record.problem, optimum_of(record)
        if problem not in self._attempts:
            return
        if optimum is None and self._attempts[problem]:
            self._schedule()
            return
        del self._attempts[problem]
        self._known[problem] = optimum
        self.found.emit()
