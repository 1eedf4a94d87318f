"""A Method for a user's function, and one for a run that has no code behind it."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from solvers.errors import InputError
from solvers.methods import METHODS
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem
from solvers.problems.program import Program
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Point
from solvers.runs.settings import Settings
from solvers.user_methods.keyword_settings import (
    Default,
    compared_texts,
    defaults_of,
    keyword_defaults,
    keywords_of,
    settings_class,
)
from solvers.user_methods.running import user_points, whether_estimated
from solvers.user_methods.user_code import Code, innermost

_MAX_ITER_WITH_CONSTRAINTS = 10_000  # the estimate of the multipliers makes each iteration dearer


def is_constrained(problem: Problem) -> bool:
    """The rows that stand for a kink count too."""
    return problem.program.m + problem.program.p > 0


def unless_measurable(program: Program) -> str | None:
    cone = program.cone
    others = cone.size - cone.orthant - cone.second_order_sizes.sum()
    return "a run of your own can't have semidefinite, exponential or power cones" if others else None


def _no_code(program: Program, start: Point, settings: Settings) -> Iterator[Point]:
    raise Stuck("There is no code to run.")


@dataclass(frozen=True, eq=False, kw_only=True)
class UserMethod(Method):
    """``line`` is that of the function's def."""

    code: Code
    function_name: str
    line: int
    function: Callable[..., Any]

    @property
    def file(self) -> str:
        return self.code.file

    def configure(self, problem: Problem | None = None, values: Mapping[str, object] | None = None) -> Settings:
        if problem and is_constrained(problem) and "max_iter" not in defaults_of(self.settings):
            values = {"max_iter": _MAX_ITER_WITH_CONSTRAINTS, **(values or {})}
        return super().configure(problem, values)

    def bound_to(self, problem: Problem, remark: Callable[[str], None] = lambda sentence: None) -> Method:
        """With no constraints and no kinks it stops as the descent methods do, so that a race with them is fair."""

        def iterate(program: Program, start: Point, settings: Any) -> Iterator[Point]:
            function = partial(self.function, **keywords_of(settings))
            return user_points(function, self.code, problem, start.x[: problem.n], remark)

        return replace(self, iterate=iterate, absolute=not is_constrained(problem))


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedMethod(Method):
    """Stands behind a run that can be looked at, but not made again: a table's, or a user's method's in a project.

    For a table, ``places`` has the power of ten of each entry's last digit.
    """

    file: str
    places: Array | None = None


def free_name(wanted: str, taken: Collection[str] = ()) -> str:
    """A user's barrier is my-barrier, so that no table, project or script takes it for ours."""
    name = f"my-{wanted}" if wanted.lower().replace("_", "-") in METHODS else wanted
    return next(each for each in (name, *(f"{name}-{i}" for i in range(2, len(taken) + 3))) if each not in taken)


def method_of(function: Callable[..., Any], code: Code | None = None, name: str = "") -> UserMethod:
    """Raises InputError if the function can't be called with a problem and a start."""
    code, inner = code or Code.of(function), innermost(function)
    name = name or getattr(inner, "__name__", "")
    name = name if name.isidentifier() and name != "__call__" else "mine"
    line = inner.__code__.co_firstlineno if inspect.isfunction(inner) or inspect.ismethod(inner) else 0
    return described_method(code, name, line, keyword_defaults(function, name), function)


def described_method(
    code: Code, name: str, line: int, defaults: Mapping[str, Default], function: Callable[..., Any]
) -> UserMethod:
    texts: dict[str, list[str]] = {}
    if any(isinstance(default, str) for default in defaults.values()):
        with suppress(SyntaxError):  # a notebook's cell may hold more than Python
            texts = compared_texts(code.source)
    try:
        settings = settings_class(defaults, texts)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from None
    title = f"Your method in {code.file}" if code.file.endswith(".py") else "Your method"
    own: dict[str, Any] = {"code": code, "function_name": name, "line": line, "function": function}
    return UserMethod(
        free_name(name), title, _no_code, settings, unless_measurable, step_in_words=whether_estimated, **own
    )


def recorded_method(name: str, file: str, defaults: Mapping[str, Default], places: Array | None) -> RecordedMethod:
    if places is None:
        title = f"Your method in {file}" if file else "Your method"
        reason = "a project holds no code; add the method's file again"
    else:
        title, reason = f"Your iterates in {file}", "it is a table of iterates, with no code to run"
    own: dict[str, Any] = {"file": file, "places": places, "step_in_words": whether_estimated}
    return RecordedMethod(name, title, _no_code, settings_class(defaults, {}), lambda program: reason, **own)
