"""What a diagnosis is made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.analysis.branch import fork_row
from solvers.analysis.history import as_the_method_saw, errors, scaling_of
from solvers.analysis.phases import Phases
from solvers.analysis.rate import Kind, Rate, observed_rate
from solvers.analysis.sweep import plays_a_part
from solvers.methods.parts.descent import curvature_range
from solvers.numerics.arrays import largest
from solvers.problems.program import Quadratic
from solvers.runs.driver import complete
from solvers.runs.outcome import Outcome, Status, Step
from solvers.runs.point import Point
from solvers.runs.record import Record
from solvers.runs.settings import Value

_SAMPLES = 9  # late iterations; enough for a median that one odd step can't move
_CURVE_POINTS = 2000
_DIVERGING_AFTER = 30  # iterations; many methods raise the error at first
_SHORT_STEP = 0.2  # of Newton's
_LONG = 100, 1000  # iterations: a tenth of the method's own limit, within these, is long for it


@dataclass(frozen=True, eq=False)
class Evidence:
    """A copy of what matters in a trace, so that it can be judged on another thread while the run goes on.

    ``late`` are iterations spread over the run's later half.
    """

    record: Record
    outcome: Outcome | None
    rate: Rate
    phases: Phases
    first: Step
    late: tuple[Step, ...]

    @classmethod
    def of(cls, record: Record) -> Self | None:
        """None before the first step."""
        trace = record.trace
        if not len(trace):
            return None
        places = np.linspace(len(trace) // 2, len(trace) - 1, _SAMPLES)
        late = tuple(map(trace.step, sorted({fork_row(trace, round(place)) for place in places})))
        curve = errors(trace, _CURVE_POINTS)
        return cls(record, record.outcome, observed_rate(*curve), Phases.of(trace, *curve), trace.step(0), late)

    @property
    def last(self) -> Step:
        return self.late[-1]

    @property
    def iterations(self) -> int:
        return self.last.iteration - self.first.iteration

    @property
    def status(self) -> Status | None:
        return self.outcome.status if self.outcome else None

    @property
    def long(self) -> bool:
        return bool(self.iterations >= np.clip(self.record.method.settings().max_iter / 10, *_LONG))

    @property
    def troubled(self) -> bool:
        """Whether there is anything to explain. A proof of infeasibility or unboundedness explains itself."""
        if self.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return False
        gave_up = self.status in (Status.FAILED, Status.ITERATION_LIMIT, Status.TIME_LIMIT)
        diverging = self.rate.kind is Kind.DIVERGING and self.iterations >= _DIVERGING_AFTER
        return gave_up or diverging or self.long or self.short_steps

    @property
    def short_steps(self) -> bool:
        """Whether an interior-point method crawled because its line search allowed only a little of each step."""
        crawl = self.phases.crawl
        return bool(crawl and crawl.step < _SHORT_STEP and "t" in self.record.method.reports)

    @property
    def diverged(self) -> bool:
        return self.rate.kind is Kind.DIVERGING or self.status is Status.FAILED

    def usual(self, name: str) -> Value:
        """The default of one of the method's settings."""
        return self.record.settings.declared()[name].default

    def automatic(self, name: str) -> float:
        """What the method reports after one iteration with a setting left on auto."""
        record = self.record
        trial = Record(record.problem, record.method, record.settings.changed({name: None, "max_iter": 1}))
        last = complete(trial).trace.last
        return last.point.info.get(name, np.nan) if last else np.nan

    def setting(self, name: str) -> Value:
        """None if the method has no such setting, or if it plays no part with the present choices."""
        settings = self.record.settings
        declared = settings.declared().get(name)
        if declared is None or not plays_a_part(declared, settings):
            return None
        value: Value = getattr(settings, name)
        return value

    def number(self, name: str) -> float:
        """A numeric setting, or NaN, which fails every comparison."""
        value = self.setting(name)
        return float(value) if isinstance(value, int | float) else np.nan

    def reported(self, name: str) -> float:
        return self.last.point.info.get(name, np.nan)

    @cached_property
    def curvatures(self) -> tuple[float, float]:
        """The objective's least and greatest curvature: at the end, or at the start if the run diverged."""
        return curvature_range(self.record.problem.program, (self.first if self.diverged else self.last).point.x)

    @cached_property
    def imbalance(self) -> float:
        """The primal residual over the dual one, each relative to its terms, in the method's own units."""
        return float(np.median([self._imbalance(step.point) for step in self.late]))

    def _imbalance(self, point: Point) -> float:
        scaling = scaling_of(self.record)
        assert scaling
        program, point = scaling.program, as_the_method_saw(scaling, point)
        x = point.x
        r_pri, r_dual = program.residuals(x, point.s, point.y)
        costs = program.f.q if isinstance(program.f, Quadratic) else program.f.gradient(x)
        primal = largest(r_pri) / (largest(program.jacobian(x) @ x) or 1.0)
        dual = largest(r_dual) / (max(largest(costs), largest(program.adjoint(x, point.y))) or 1.0)
        return (primal + 1e-16) / (dual + 1e-16)
