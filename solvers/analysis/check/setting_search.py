"""Looking for the setting whose change would make our iterates the user's.

A step length moves the iterates smoothly, and is fitted by Gauss-Newton. A line search's α or a tolerance moves them
in jumps, so the round values that people type are tried too. Every value is then held against the whole table.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from time import perf_counter
from typing import NamedTuple

import numpy as np

from solvers.analysis.check.matching import Match, best_match, errors, paired
from solvers.analysis.check.reference import within
from solvers.analysis.sweep import sweepable
from solvers.errors import InputError
from solvers.numerics.arrays import Vector
from solvers.numerics.deadline import DEADLINE, OutOfTime
from solvers.problems.tidy import rounded
from solvers.runs.method import Stuck
from solvers.runs.settings import Setting, Value
from solvers.user_methods.table_run import Iterates

_SECONDS = 20.0  # for the whole search, while the user waits
_MOST_CHANGES = 3  # with more, almost any table could be fitted
_MOST_FITTING_STEPS = 12
_FITTED_FROM = 3  # the round values that came nearest, each a start for Gauss-Newton
_LEAST_GAIN = 2  # rows; one more row can be fitted by chance
_ROUND = (1, 5, 2, 1.5, 3, 4, 8, 2.5, 6, 7, 9, 1.2, 1.1, 1.6, 7.5, 9.5, 9.9)


class Change(NamedTuple):
    """One setting's new value, or a choice with the number that goes with it; and how the table matches then.

    It is ``vague`` if half or twice the number does as well.
    """

    values: dict[str, Value]
    match: Match
    vague: bool = False


class SettingSearch:
    """``cut_short`` says that there was no time to try everything."""

    def __init__(self, table: Iterates) -> None:
        self._table, self._end = table, min(DEADLINE.get(), perf_counter() + _SECONDS)
        self.cut_short = False

    def changes(self, present: Match) -> list[Change]:
        """The change that takes the agreement furthest, and then those that take it on from there."""
        found: list[Change] = []
        while not present.whole and len(found) < _MOST_CHANGES:
            best = self._best_change(present, {name for change in found for name in change.values})
            if not best or not (best.match.whole or best.match.agreed >= present.agreed + _LEAST_GAIN):
                break
            found.append(best)
            present = best.match
        return found

    def _best_change(self, present: Match, changed: set[str]) -> Change | None:
        settings = [each for each in sweepable(present.reference.settings) if each.name not in changed]
        best, furthest = None, present.agreed
        for left, setting in zip(range(len(settings), 0, -1), settings, strict=True):
            candidates = self._choices if setting.choices else self._numbers
            try:
                with within((self._end - perf_counter()) / max(1, left / 2)):  # twice its share, as few need theirs
                    for change in candidates(present, setting):
                        if change.match.whole:
                            return change._replace(vague=self._vague(change))
                        if change.match.agreed > furthest:
                            best, furthest = change, change.match.agreed
            except OutOfTime:
                self.cut_short = True
        return best

    def _vague(self, change: Change) -> bool:
        name, value = list(change.values.items())[-1]
        near = (value / 2, value * 2) if isinstance(value, float) and value else ()
        with suppress(OutOfTime):  # the change stands without this remark
            return any(other and other.match.whole for other in (self._tried(change.match, name, v) for v in near))
        return False

    def _tried(self, present: Match, name: str, value: Value) -> Change | None:
        centres = present.layout.of_centres or (present.agreed <= 1 and name == "t0")  # t0 places the first centre
        with suppress(InputError, Stuck):  # the value is not allowed, or the method can't begin with it
            reference = present.reference.changed({name: value})
            return Change({name: getattr(reference.settings, name)}, best_match(self._table, reference, centres))
        return None

    def _choices(self, present: Match, setting: Setting) -> Iterator[Change]:
        settings = present.reference.settings
        others = (choice for choice in reversed(setting.choices) if choice != getattr(settings, setting.name))
        tried = list(filter(None, (self._tried(present, setting.name, choice) for choice in others)))
        yield from tried
        for change in tried:
            for number in settings.declared().values():
                if number.only_if == (setting.name, change.values[setting.name]) and not number.choices:
                    for further in self._numbers(change.match, number):
                        yield Change(change.values | further.values, further.match)

    def _numbers(self, present: Match, setting: Setting) -> Iterator[Change]:
        assert present.next
        value = getattr(present.reference.settings, setting.name)
        value = float(present.next.point.info.get(setting.name, 1.0) if value is None else value)
        values = _round_values(setting, value)
        ends = [self._tried(present, setting.name, end) for end in (min(values), max(values))]
        if all(end and (end.match.agreed, end.match.misfit) == (present.agreed, present.misfit) for end in ends):
            return  # it plays no part
        tried = []
        for change in filter(None, (self._tried(present, setting.name, each) for each in values)):
            tried.append(change)
            yield change
        nearest = sorted(tried, key=lambda change: (-change.match.agreed, change.match.misfit))[:_FITTED_FROM]
        if not setting.integer:
            yield from self._fitted(present, setting, value)
            for change in nearest:
                yield from self._fitted(change.match, setting, float(change.values[setting.name] or 0.0))

    def _fitted(self, present: Match, setting: Setting, value: float) -> Iterator[Change]:
        """A few rounded rows leave the value vague, so it is fitted again whenever the agreement has grown."""
        best = None
        while not present.whole:
            value = self._gauss_newton(present, setting, value)
            change = self._tried(present, setting.name, value)
            if not change or change.match.agreed <= present.agreed:
                break
            best, present = change, change.match
        if best:
            shorter = (self._tried(present, setting.name, each) for each in _shorter(best.values[setting.name]))
            yield next((each for each in shorter if each and each.match.agreed >= present.agreed), best)

    def _gauss_newton(self, present: Match, setting: Setting, value: float) -> float:
        """The value that fits the rows best, up to the first that differs."""

        def residuals(value: float) -> Vector:
            rows = paired(self._table, present.reference.changed({setting.name: value}), present.layout)
            return np.concatenate([errors(self._table, *each) for each in enumerate(islice(rows, present.agreed + 1))])

        with suppress(InputError, Stuck):  # a step has led to a value that can't be run, which is then passed over
            for _ in range(_MOST_FITTING_STEPS):
                here, nudge = residuals(value), -1e-6 * value or 1e-6
                slope = (residuals(value + nudge) - here) / nudge
                step = -slope.dot(here) / slope.dot(slope)
                if not math.isfinite(step):
                    break
                value = float(np.clip(value + step, (9 * setting.low + value) / 10, (9 * setting.high + value) / 10))
                if abs(step) < 1e-13 * value:
                    break
        return value


def _round_values(setting: Setting, value: float) -> list[float]:
    """The roundest first, and of those the nearest."""
    if setting.integer:
        return [*range(1, 21), 25, 30, 50, 100]
    middle = round(math.log10(value)) if 0 < value < math.inf else 0
    reach, digits = (7, _ROUND[:3]) if middle < -4 else (4, _ROUND)
    powers = sorted(range(middle - reach, middle + reach), key=lambda power: abs(power - middle))
    values = [0.0, *(float(f"{digit}e{power}") for digit in digits for power in powers)]
    inside = [each for each in values if setting.low < each < setting.high]
    return inside + [end for end, closed in zip((setting.low, setting.high), setting.closed, strict=True) if closed]


def _shorter(value: Value) -> Iterator[float]:
    """Numbers near a fitted one, from the shortest to write. 4/121 comes before 0.03306."""
    assert isinstance(value, float)
    for digits in range(1, 13):
        if digits == 4:
            yield float(Fraction(value).limit_denominator(1000))
        yield rounded(value, digits)
