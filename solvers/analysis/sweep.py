"""One run repeated over a range of one setting, or a grid of two."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from solvers.analysis.history import errors
from solvers.errors import InputError
from solvers.numerics.arrays import Vector
from solvers.problems.base import Problem
from solvers.problems.tidy import rounded
from solvers.runs.method import Method
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.runs.settings import Setting, Settings, Value
from solvers.runs.trace import Trace

COSTS = {"iteration": "iterations", "work": "inner steps", "seconds": "time (s)"}
MOST_VALUES = 25
_LIMITS = ("max_iter", "time_limit")
_CURVE_POINTS = 300
_PATIENCE = 10  # times the work of a run that solved the problem, after which another is given up
_PATIENCE_UNSOLVED = 2  # the same beside a run that did not solve it
_LEAST_WORK = 2000  # inner steps, before which no run is given up


class Range(NamedTuple):
    low: float
    high: float
    log: bool


@dataclass(frozen=True)
class Axis:
    """A setting and the values that it takes, which with ``log`` are evenly spaced in their logarithms."""

    setting: Setting
    values: tuple[Value, ...]
    log: bool = False

    def label(self, index: int) -> str:
        return f"{self.setting.symbol} = {self.setting.format(self.values[index])}"


def plays_a_part(setting: Setting, settings: Settings) -> bool:
    """Whether it matters with the present choices."""
    if not setting.only_if:
        return True
    other, needed = setting.only_if
    return bool(getattr(settings, other) == needed)


def sweepable(settings: Settings) -> list[Setting]:
    """The settings that play a part with the present choices, the main ones first."""
    found = [each for each in settings.declared().values() if each.name not in _LIMITS and plays_a_part(each, settings)]
    return sorted(found, key=lambda declared: (declared.name == "tol", declared.advanced))


def centre_of(record: Record, name: str) -> Value:
    """A setting's value, or where that is auto, the value that the method chose."""
    value: Value = getattr(record.settings, name)
    return record.trace.last.point.info.get(name) if value is None and record.trace.last else value


def suggested_range(setting: Setting, present: Value) -> Range:
    """Across a setting's interval if it has two ends, or else some powers of ten to each side of its value."""
    centre = float(present or setting.default or 1.0)
    if setting.span:
        return Range(*setting.span[:3])
    if setting.integer:
        return Range(max(1, round(centre / 8)), round(centre * 4), True)
    if math.isfinite(setting.high):
        width = round(setting.high, 2) - setting.low
        if centre - setting.low < 1e-3 * width:
            return Range(setting.low + (centre - setting.low) / 1e3, setting.low + (centre - setting.low) * 1e3, True)
        return Range(setting.low + 0.05 * width, setting.low + 0.95 * width, False)
    if setting.low > 0:  # a factor, which does nothing at its lower end
        return Range(1.2 * setting.low, max(20 * centre, 10 * setting.low), True)
    reach = 10 if setting.default is None else 1e3  # a step that is chosen for the problem has little room
    return Range(rounded(centre / reach, 1), rounded(centre * reach, 1), True)


def spaced(setting: Setting, low: object, high: object, count: int, log: bool) -> Axis:
    """An axis between two values, which may be text. Raises InputError."""
    first, last = setting.parse(low), setting.parse(high)
    if not (isinstance(first, int | float) and isinstance(last, int | float) and math.isfinite(last)):
        raise InputError(f"the range of {setting.name} needs a number at each end")
    whole = isinstance(first, int) and isinstance(last, int)
    return Axis(setting, rounded_values(setting.name, first, last, count, log, whole, MOST_VALUES), log)


def rounded_values(
    name: str, first: float, last: float, count: int, log: bool, whole: bool, most: int
) -> tuple[float, ...]:
    """Evenly spaced, or with ``log`` evenly in their logarithms. Raises InputError."""
    if not first < last:
        raise InputError(f"the range of {name} must rise, but goes from {first:g} to {last:g}")
    if log and first <= 0:
        raise InputError(f"a logarithmic range of {name} must start above 0")
    if not 2 <= count <= most:
        raise InputError(f"a range has from 2 to {most} values, not {count}")
    exact = np.geomspace(first, last, count) if log else np.linspace(first, last, count)
    if whole:
        return tuple(dict.fromkeys(round(value) for value in exact.tolist()))
    steps = np.diff(exact)
    if not (steps > 0).all():
        raise InputError(f"the range of {name} is too narrow for {count} different values")
    exact[np.abs(exact) < 1e-9 * steps.min()] = 0.0  # not the round-off of a range that passes through it
    # As few digits as keep the spacing: they become run names.
    digits = 2 + max(0, math.ceil(math.log10(np.max(np.abs(exact[1:]) / steps, initial=1.0)) - 0.5))
    return first, *(rounded(value, digits) for value in exact[1:-1]), last


@dataclass(frozen=True, eq=False)
class Trial:
    """What is kept of one run: its ``costs``, by the keys of COSTS, and its error against the iteration."""

    settings: Settings
    status: Status
    costs: Mapping[str, float]
    iterations: Vector
    errors: Vector

    @property
    def solved(self) -> bool:
        return self.status is Status.OPTIMAL

    @property
    def error(self) -> float:
        return float(self.errors[-1]) if len(self.errors) else math.inf


def allowance_from(record: Record) -> float:
    """The work that a run must stay within to be of interest beside this one."""
    if not (last := record.trace.last):
        return math.inf
    solved = record.outcome and record.outcome.status is Status.OPTIMAL
    return last.work * (_PATIENCE if solved else _PATIENCE_UNSOLVED)


Cell = tuple[int, ...]  # an index into each axis


class Sweep:
    """Hands out a Record for each cell, and takes them back when they have ended. Others drive them.

    ``allowance`` is the work after which a run is hopeless even if none has solved the problem.
    """

    def __init__(
        self, problem: Problem, method: Method, settings: Settings, axes: Sequence[Axis], allowance: float = math.inf
    ) -> None:
        self._allowance = allowance
        method.check(problem)
        if len({axis.setting.name for axis in axes}) != len(axes):
            raise InputError("choose two different settings")
        self.problem, self.method, self.settings, self.axes = problem, method, settings, tuple(axes)
        self.trials: dict[Cell, Trial] = {}
        # From the middle outwards: a good trial early on lets the hopeless ones be given up.
        self.cells: list[Cell] = sorted(product(*(range(len(axis.values)) for axis in axes)), key=self._off_centre)

    def _off_centre(self, cell: Cell) -> float:
        return sum(abs(index - (len(axis.values) - 1) / 2) for index, axis in zip(cell, self.axes, strict=True))

    def values(self, cell: Cell) -> dict[str, Value]:
        return {axis.setting.name: axis.values[index] for index, axis in zip(cell, self.axes, strict=True)}

    def label(self, cell: Cell) -> str:
        return ", ".join(axis.label(index) for index, axis in zip(cell, self.axes, strict=True))

    def at_edge(self, cell: Cell) -> bool:
        """Whether a better value may lie beyond the range."""
        sides = zip(cell, self.axes, strict=True)
        return any(index in (0, len(axis.values) - 1) and not axis.setting.choices for index, axis in sides)

    def record(self, cell: Cell) -> Record:
        return Record(self.problem, self.method, self.settings.changed(self.values(cell)), trace=Trace(budget=0))

    def take(self, cell: Cell, record: Record) -> None:
        last, status = record.trace.last, record.outcome.status if record.outcome else Status.STOPPED
        costs = {key: float(getattr(last, key, 0)) for key in COSTS}
        self.trials[cell] = Trial(record.settings, status, costs, *errors(record.trace, _CURVE_POINTS, early=True))
        if status is Status.OPTIMAL:
            self._allowance = min(self._allowance, allowance_from(record))

    def hopeless(self, record: Record) -> bool:
        """Whether a run is past the allowance, or has done many times the work of one that solved the problem."""
        return record.trace.last is not None and record.trace.last.work > max(_LEAST_WORK, self._allowance)

    def best(self, cost: str) -> Cell | None:
        """The cheapest trial that ended optimal; if none did, the one that came closest."""
        solved = {cell: trial.costs[cost] for cell, trial in self.trials.items() if trial.solved}
        ranks = solved or {cell: trial.error for cell, trial in self.trials.items() if math.isfinite(trial.error)}
        return min(ranks, key=lambda cell: (ranks[cell], self._off_centre(cell)), default=None)
