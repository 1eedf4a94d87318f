"""Running a user's generator: each thing that it yields is checked, copied, and made a Point."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from solvers.numerics.arrays import Vector, largest
from solvers.numerics.deadline import INTERRUPTED, OutOfTime
from solvers.problems.base import Problem
from solvers.runs.method import Ended, Stuck
from solvers.runs.point import Point
from solvers.user_methods.multipliers import ESTIMATED, Points
from solvers.user_methods.stated import Stated, stated
from solvers.user_methods.user_code import Code
from solvers.user_methods.user_problem import UserProblem
from solvers.user_methods.watchdog import Overdue, Watchdog

_log = logging.getLogger(__name__)

_END = object()
_HUGE = 1e100  # a NaN or an infinity that follows so large an x comes from overflow
_COUNTED = {"x": "variable", "lam": "inequality (a bound is one)", "nu": "equality"}


class _Unusable(Exception):
    """What is wrong with a yielded value."""


def user_points(
    function: Callable[..., Any], code: Code, problem: Problem, start: Vector, remark: Callable[[str], None]
) -> Iterator[Point]:
    """``function`` has its settings already. ``remark`` takes a sentence for the run's details."""
    functions, watchdog = stated(problem), Watchdog()
    points, before, remarked = Points(functions), start, set()

    def call(work: Callable[[], Any]) -> Any:
        try:
            return watchdog.call(work)
        except Overdue as error:
            where = code.at(code.line_of(error), "It was stopped here, between two yields.")
            if INTERRUPTED.get()():
                raise Ended(where) from None
            remark(where)
            raise OutOfTime from None
        except (Exception, SystemExit) as error:
            raise Stuck(code.explain(error)) from None

    generator = call(partial(function, UserProblem(functions), np.array(start)))
    if not isinstance(generator, Iterator):
        raise Stuck("The method must be a generator: write yield x at each iteration, in place of return x.")
    try:
        for iteration in count():
            if (yielded := call(partial(next, generator, _END))) is _END:
                if not iteration:
                    raise Stuck("The method returned before it yielded any x.")
                raise Ended(f"The method returned after iteration {iteration - 1:,}.")
            try:
                x, lam, nu = _parts(yielded, functions, before)
                if not (point := points.at(x, lam, nu)):
                    raise _Unusable("x is outside the domain of the objective or of a constraint")
            except _Unusable as reason:
                raise Stuck(
                    code.at(_line_of_yield(generator, code), f"At iteration {iteration:,}, {reason}.")
                ) from None
            for sentence in _remarks(functions, lam, nu):
                if sentence not in remarked:
                    remarked.add(sentence)
                    remark(sentence)
            before = x
            yield point
    finally:
        _close(generator)


def _close(generator: Iterator[object]) -> None:
    """The run has its verdict already, so an error in the user's cleaning up is only logged."""
    try:
        if hasattr(generator, "close"):
            generator.close()
    except (Exception, SystemExit):
        _log.info("A user's method failed while it was being closed", exc_info=True)


def _line_of_yield(generator: Any, code: Code) -> int | None:
    line = None
    while frame := getattr(generator, "gi_frame", None):
        if frame.f_code.co_filename == code.path:
            line = frame.f_lineno
        generator = generator.gi_yieldfrom
    return line


def _parts(yielded: object, functions: Stated, before: Vector) -> tuple[Vector, Vector | None, Vector | None]:
    """x, λ and ν. A tuple of n numbers is x."""
    n = functions.problem.n
    parts = yielded if isinstance(yielded, tuple) and yielded else (yielded,)
    if len(parts) == n and all(map(np.isscalar, parts)):
        parts = (yielded,)
    if len(parts) > 3:
        raise _Unusable(f"it yielded {len(parts)} things; yield x, or (x, lam, nu)")
    x, lam, nu = (*parts, None, None)[:3]
    diverged = largest(before) > _HUGE
    return (
        _vector("x", x, n, diverged),
        None if lam is None else _vector("lam", lam, functions.m, diverged),
        None if nu is None else _vector("nu", nu, functions.program.p, diverged),
    )


def _vector(name: str, given: object, size: int, diverged: bool) -> Vector:
    try:
        v = np.array(given)
    except Exception:  # rows of different lengths raise ValueError, but another library's array may raise anything
        _log.info("What a user's method yielded as %s is no array", name, exc_info=True)
        v = np.array(None)
    if v.dtype.kind == "c":
        raise _Unusable(f"{name} has complex entries")
    if v.dtype.kind not in "biuf":
        what = "None" if given is None else f"a {type(given).__name__} that is no array of numbers"
        raise _Unusable(f"{name} is {what}; yield x, or (x, lam, nu)")
    if v.size != size or (size and v.squeeze().ndim > 1):
        shape = f"has the shape {v.shape}" if v.ndim else "is a single number"
        raise _Unusable(f"{name} {shape}, but needs ({size},): an entry for each {_COUNTED[name]}")
    v = v.astype(float, copy=False).ravel()
    if not np.isfinite(v).all():
        what = "NaN" if np.isnan(v).any() else "an infinity"
        cause = (
            "the iterates diverged" if diverged else "look for a division by 0, or a log or root of a negative number"
        )
        raise _Unusable(f"{name} holds {what}: {cause}")
    return v


def _remarks(functions: Stated, lam: Vector | None, nu: Vector | None) -> Iterator[str]:
    needed = {name: given for name, given, size in (("λ", lam, functions.m), ("ν", nu, functions.program.p)) if size}
    missing = [name for name, given in needed.items() if given is None]
    only_kinks = functions.program.m > 0 and functions.m == 0  # their rows have multipliers that no user can give
    if 0 < len(missing) < len(needed):
        yield f"The method yields no {missing[0]}, so those multipliers are estimated by least squares."
    elif missing or only_kinks:
        yield estimated("The method yields")
    if lam is not None and (lam < -1e-12 * largest(lam)).any():
        yield "Some entries of lam were negative. They count as 0."


def whether_estimated(problem: Problem, point: Point) -> str:
    return "The multipliers are estimates." if ESTIMATED in point.info else ""


def estimated(subject: str) -> str:
    return f"{subject} only x, so the multipliers are estimated by least squares. The gap and r_dual rest on them."
