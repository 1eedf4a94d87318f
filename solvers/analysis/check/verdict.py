"""The check itself."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from solvers.analysis.check import remarks
from solvers.analysis.check.matching import Layout, Match, best_match, errors, match
from solvers.analysis.check.reference import Reference, Start, within
from solvers.analysis.check.setting_search import Change, SettingSearch
from solvers.errors import InputError
from solvers.numerics.arrays import Array, Vector, largest
from solvers.numerics.deadline import OutOfTime
from solvers.problems.base import Problem
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Point
from solvers.runs.record import Record
from solvers.runs.settings import Settings, Value
from solvers.user_methods.table_run import MEASURED, Iterates


@dataclass(frozen=True, eq=False)
class Check:
    """``changes`` are changes of settings that each take the agreement further than the one before."""

    table: Iterates
    match: Match
    changes: Sequence[Change] = ()
    remarks: Sequence[str] = ()

    @property
    def first_difference(self) -> int | None:
        return None if self.match.whole else int(self.table.iterations[self.match.agreed])

    @property
    def method(self) -> Method:
        return self.match.reference.method

    @property
    def names(self) -> Sequence[str]:
        return MEASURED[: self.table.measured] if self.table.measured else self.match.reference.problem.variables

    @property
    def before(self) -> Vector | None:
        """Where both were, one row before they differ."""
        return None if self.match.whole or not self.match.last else self.match.last.values

    @property
    def yours(self) -> Vector | None:
        return None if self.match.whole else self.table.values[self.match.agreed]

    @property
    def ours(self) -> Vector | None:
        return self.match.next.values if self.match.next else None

    @property
    def explanation(self) -> Mapping[str, Value] | None:
        """The one change with which the whole table agrees."""
        return self.changes[0].values if self.changes and self.changes[0].match.whole else None

    @property
    def suggestion(self) -> dict[str, Value]:
        """The changes that are worth checking again with."""
        return {name: value for change in self.changes for name, value in change.values.items()}

    def most_different(self, count: int) -> list[int]:
        """So many entries of the row that differs, in their order."""
        assert self.match.next
        sizes = np.nan_to_num(np.abs(errors(self.table, self.match.agreed, self.match.next)), nan=np.inf)
        return sorted(np.argsort(-sizes, kind="stable")[:count].tolist())

    def record(self) -> Record:
        """Our run from the same start, ready to be driven."""
        reference = self.match.reference
        problem, x = reference.problem, reference.start.x
        start = None if (x == problem.start).all() else Point(problem.lift(x))
        return Record(problem, reference.method, reference.settings, start=start)


@np.errstate(all="ignore")
def check(problem: Problem, table: Iterates, method: Method, settings: Settings) -> Check:
    """Run the method from the table's first row. Raises InputError if it can't."""
    method.check(problem)
    try:
        with within(settings.time_limit):
            return _checked(problem, table, method, settings)
    except Stuck as reason:
        raise InputError(f"{method.name} can't begin at its first row. {reason}", source=table.file) from None
    except OutOfTime:
        raise InputError(f"{method.name} did not reach the table's end within time_limit") from None


def _checked(problem: Problem, table: Iterates, method: Method, settings: Settings) -> Check:
    found = first_match(problem, table, method, settings)
    if found.whole:
        return Check(table, found, (), list(remarks.on_agreement(table, found)))
    search = SettingSearch(table)
    changes = [] if remarks.has_stalled(table, found) else search.changes(found)  # a step of 0 explains nothing
    words = [*remarks.on_steps(table, found), *remarks.on_changes(table, changes, search.cut_short)]
    if not (changes and changes[-1].match.whole):
        words += remarks.on_causes(table, found)
        if _lacks_start(table, _from_own_start(problem, table, method, settings)):
            words.append("The table seems to lack the start: it agrees with our iterations from 1 on.")
    return Check(table, found, changes, words)


def _from_own_start(problem: Problem, table: Iterates, method: Method, settings: Settings) -> Reference:
    return Reference(problem, method, settings, Start(problem.start, np.zeros(problem.n)), table.measured)


def first_match(problem: Problem, table: Iterates, method: Method, settings: Settings) -> Match:
    """Where the first row is what the method makes of the problem's own start, that start has more digits."""
    own_start = _from_own_start(problem, table, method, settings)
    if table.measured:
        return best_match(table, own_start)
    x, own = table.values[0], None
    with suppress(Stuck):  # the method can't begin at the problem's start, but may at the table's
        if largest(errors(table, 0, own_start[0])) <= 1:
            own = best_match(table, own_start)
    if own and (own.whole or (x == own_start.start.x).all()):
        return own
    from_table = best_match(table, Reference(problem, method, settings, Start(x, _doubt(x, table.places[0])), 0))
    return own if own and own.agreed >= from_table.agreed else from_table


def _doubt(x: Vector, places: Array) -> Vector:
    """A start such as 0.3333 has been rounded. One such as 0.5000 is taken at its word."""
    unit = 10.0 ** places.astype(float)
    hundreds = np.nan_to_num(x / (100 * unit), posinf=0.0, neginf=0.0)
    uses_last_digits = (np.abs(hundreds - hundreds.round()) > 1e-6).any()
    return unit / 2 if uses_last_digits else np.zeros(len(x))


def _lacks_start(table: Iterates, own_start: Reference) -> bool:
    later = Iterates(table.file, table.values, table.places, table.iterations + 1, measured=table.measured)
    try:
        return match(later, own_start, Layout.EVERY).whole
    except Stuck:  # the method can't begin at the problem's start
        return False
