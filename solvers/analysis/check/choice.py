"""Which of our methods a user's run is meant to be, and with what settings."""

import re
from contextlib import suppress

import numpy as np

from solvers.analysis.check.reference import within
from solvers.analysis.check.verdict import first_match
from solvers.errors import InputError
from solvers.methods import applicable, default_method
from solvers.numerics.deadline import OutOfTime
from solvers.problems.base import Problem
from solvers.runs.method import Method, Stuck
from solvers.runs.settings import Settings, Value
from solvers.user_methods.keyword_settings import SHARED
from solvers.user_methods.table_run import Iterates

_OTHER_NAMES = {"t": "t0", "t_0": "t0", "t_init": "t0", "step_size": "step", "stepsize": "step", "lr": "step"}
_SECONDS_EACH = 0.5  # for each method; the user is waiting, and can choose another


@np.errstate(all="ignore")
def likeliest_method(problem: Problem, table: Iterates, yours: Settings) -> Method:
    """One that the table is named after; or else the one that agrees longest, and then comes nearest."""
    name, able = _letters(table.file), applicable(problem)
    if named := [method for method in able if _letters(method.name) in name]:
        return max(named, key=lambda method: len(method.name))
    ranks = {}
    for method in able:
        with suppress(Stuck, OutOfTime), within(_SECONDS_EACH):  # one that can't begin, or is slow, is not ranked
            found = first_match(problem, table, method, method.configure(problem, settings_like(yours, method)))
            off = np.abs(table.values[found.agreed] - found.next.values).max() if found.next else 0.0
            ranks[method] = found.agreed, -np.nan_to_num(off, nan=np.inf)
    return max(ranks, key=ranks.__getitem__, default=default_method(problem))


def _letters(name: str) -> str:
    """Its words, each between spaces."""
    return f" {' '.join(re.findall('[a-z]+', name.lower()))} "


def settings_like(yours: Settings, method: Method) -> dict[str, Value]:
    """The values of the user's settings that have the name of one of the method's, and are allowed for it."""
    declared, values = method.settings.declared(), dict[str, Value]()
    for own, value in yours.values().items():
        name = own.lower() if own.lower() in declared else _OTHER_NAMES.get(own.lower(), "")
        if name in declared and name not in SHARED and not name.startswith("epsilon"):
            with suppress(InputError):  # the value is not allowed for ours
                values[name] = declared[name].parse(value)
    conditions = {declared[name].only_if for name in values} - {None}
    if len(conditions) == 1 and (condition := conditions.pop()):  # a step length of their own means a fixed step
        values.setdefault(*condition)
    return {name: value for name, value in values.items() if value != declared[name].default}
