"""The list of methods. To add one, write its file and name it here."""

from importlib import import_module

from solvers.errors import InputError
from solvers.problems.base import Problem
from solvers.runs.method import Method

_FILES = (
    "admm",
    "barrier",
    "ipm",
    "ppa",
    "alm",
    "mehrotra",
    "gradient",
    "heavy_ball",
    "nesterov",
    "newton",
    "dual_ascent",
    "penalty",
    "pdhg",
)

METHODS: dict[str, Method] = {
    method.name: method for method in (import_module(f"{__name__}.{file}").METHOD for file in _FILES)
}
MAIN_METHODS = ("admm", "barrier", "ipm", "ppa", "alm")


def find_method(name: str) -> Method:
    try:
        return METHODS[name.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"there is no method {name!r}; the methods are {', '.join(METHODS)}") from None


def applicable(problem: Problem) -> list[Method]:
    return [method for method in METHODS.values() if method.refusal(problem.program) is None]


def default_method(problem: Problem) -> Method:
    """The most dependable method that takes the problem."""
    preferred = (METHODS[name] for name in ("mehrotra", "newton", "ipm"))
    return next(method for method in preferred if method.refusal(problem.program) is None)
