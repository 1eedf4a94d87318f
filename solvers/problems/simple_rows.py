"""Recognizing the rows of a Program that state a simple function h: one whose prox has a closed form.

The rows are counted as in ``Program.constraints``, equalities first. t stands for the variables that lowering added.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.numerics.arrays import Array, Indices, Vector, dense, entries, nonzeros
from solvers.problems.program import Program

_CONSTRAINTS = "its constraints must be bounds, with at most one equation such as that of a simplex"
_KINKS = "each absolute value or norm must be of plain variables, and a variable may be in only one of them"
_EMPTY = "no point satisfies the constraints; admm or mehrotra will say which of them conflict"


class Bounds(NamedTuple):
    """For each variable, its tightest bound on one side (±∞ if none), and that bound's row and coefficient."""

    value: Vector
    row: Indices
    coefficient: Vector


class Kinks(NamedTuple):
    """t ≥ the larger of two lines in one variable, as for |x|. The lines, left then right, are slope·x + intercept."""

    variable: Indices
    t: Indices
    rows: Array
    slopes: Array
    intercepts: Array


class Groups(NamedTuple):
    """t ≥ a multiple of ‖x_group − centre‖. ``t``, ``head`` and ``scale`` go by group, and the rest by member."""

    t: Indices
    head: Indices
    scale: Vector
    variable: Indices
    group: Indices
    row: Indices
    centre: Vector


class SimpleRows(NamedTuple):
    """Row i is a[i]·x[column[i]] − e[i]·t, apart from the row ``plane`` (−1 if none), which is ``normal``·x."""

    column: Indices
    a: Vector
    e: Vector
    lower: Bounds
    upper: Bounds
    kinks: Kinks
    groups: Groups
    plane: int
    normal: Vector


class _NotSimple(Exception):
    """With the reason."""


_known: WeakKeyDictionary[Program, SimpleRows | str] = WeakKeyDictionary()


def simple_rows(program: Program) -> SimpleRows | str:
    """What each row says, or else why the Program is not a smooth function plus a simple one."""
    if program not in _known:
        try:
            _known[program] = _recognize(program)
        except _NotSimple as reason:
            _known[program] = str(reason)
    return _known[program]


def _require(condition: bool | np.bool_ | Array, reason: str) -> None:
    if not np.all(condition):
        raise _NotSimple(reason)


def _recognize(program: Program) -> SimpleRows:
    n, p, d, cone = program.n - program.linear_added, program.p, program.d, program.cone
    either = f"{_CONSTRAINTS}; and {_KINKS}"
    _require(not program.curved and cone.size == cone.orthant + cone.second_order_sizes.sum(), _CONSTRAINTS)
    _require(nonzeros(program.G) <= 2 * program.m, either)
    rows, columns, values = entries(program.C)
    on_x, on_t = (columns < n) & (values != 0), (columns >= n) & (values != 0)
    x_count, t_count = np.bincount(rows[on_x], minlength=len(d)), np.bincount(rows[on_t], minlength=len(d))
    column, t, a, e = np.full(len(d), -1), np.full(len(d), -1), np.zeros(len(d)), np.zeros(len(d))
    column[rows[on_x]], a[rows[on_x]] = columns[on_x], values[on_x]
    t[rows[on_t]], e[rows[on_t]] = columns[on_t] - n, -values[on_t]

    planes = np.flatnonzero(x_count > 1)
    _require(not t_count[planes].any() and (t_count <= 1).all() and (e >= 0).all(), _KINKS)
    _require(len(planes) <= 1 and (planes < p).all() and not t_count[:p].any(), either)
    plane = int(planes[0]) if len(planes) else -1
    normal = dense(program.C[planes]).sum(axis=0)[:n]
    column[planes], a[planes] = -1, 0.0

    is_equality, is_flat = np.arange(len(d)) < p, np.arange(len(d)) < p + cone.orthant
    blank = is_flat & (x_count + t_count == 0)
    _require(np.where(is_equality, d == 0, d >= 0)[blank], _EMPTY)
    is_bound = is_flat & (a != 0) & (t < 0)
    lower = tightest_bounds(np.flatnonzero(is_bound & (is_equality | (a < 0))), column, a, d, n, -1.0)
    upper = tightest_bounds(np.flatnonzero(is_bound & (is_equality | (a > 0))), column, a, d, n, 1.0)
    kinks = _kinks(np.flatnonzero(is_flat & (t >= 0)), column, t, a, e, d)
    groups = _groups(program, column, t, a)

    _require(np.bincount(np.concatenate([kinks.t, groups.t]), minlength=program.linear_added) == 1, _KINKS)
    _require(np.bincount(np.concatenate([kinks.variable, groups.variable])) <= 1, _KINKS)
    bounded = np.isfinite(lower.value) | np.isfinite(upper.value)
    _require(~bounded[groups.variable], "a variable in a 2-norm may not have bounds too")
    _require(
        not normal[kinks.variable].any() and not normal[groups.variable].any(),
        "a variable in an absolute value or norm may not be in an equation too",
    )
    _require(lower.value <= upper.value, _EMPTY)
    if plane >= 0:
        ends = np.array([lower.value, upper.value])[:, normal != 0] * normal[normal != 0]
        _require(ends.min(axis=0).sum() <= d[plane] <= ends.max(axis=0).sum(), _EMPTY)
    return SimpleRows(column, a, e, lower, upper, kinks, groups, plane, normal)


def tightest_bounds(rows: Indices, column: Indices, a: Vector, d: Vector, n: int, side: float) -> Bounds:
    """``side`` is −1 for the lower bounds and 1 for the upper ones."""
    rows = rows[np.argsort(side * d[rows] / a[rows], kind="stable")]
    variables, first = np.unique(column[rows], return_index=True)
    rows, bounds = rows[first], Bounds(np.full(n, side * np.inf), np.full(n, -1), np.ones(n))
    bounds.value[variables], bounds.row[variables], bounds.coefficient[variables] = d[rows] / a[rows], rows, a[rows]
    return bounds


def _kinks(rows: Indices, column: Indices, t: Indices, a: Vector, e: Vector, d: Vector) -> Kinks:
    _require(np.isin(np.bincount(t[rows]), (0, 2)), _KINKS)
    pairs = rows[np.lexsort((a[rows] / e[rows], t[rows]))].reshape(-1, 2).T
    slopes, variable = a[pairs] / e[pairs], column[pairs].max(axis=0)
    _require((column[pairs] == variable) | (column[pairs] < 0), _KINKS)
    _require(slopes[0] < slopes[1], _KINKS)
    return Kinks(variable, t[pairs[0]], pairs, slopes, -d[pairs] / e[pairs])


def _groups(program: Program, column: Indices, t: Indices, a: Vector) -> Groups:
    sizes, first = program.cone.second_order_sizes, program.p + program.cone.orthant
    heads = first + np.cumsum(sizes) - sizes
    rows, group = np.setdiff1d(np.arange(first, len(a)), heads), np.repeat(np.arange(len(sizes)), sizes - 1)
    _require(t[heads] >= 0, _CONSTRAINTS)
    _require((sizes > 1) & (a[heads] == 0), _KINKS)
    scale = np.abs(a[heads + 1])
    _require((t[rows] < 0) & (a[rows] != 0) & (np.abs(a[rows]) == scale[group]), _KINKS)
    return Groups(t[heads], heads, scale, column[rows], group, rows, program.d[rows] / a[rows])
