"""The list of methods. To add one, write its file and name it here."""

from importlib import import_module

from solvers.errors import InputError
from solvers.problems.base import Problem
from solvers.runs.method import Method

_FILES = {
    "Main methods": ("admm", "barrier", "ipm", "ppa", "alm"),
    "Linear and cone programs": ("mehrotra", "simplex", "pdhg"),
    "Descent": ("gradient", "heavy_ball", "nesterov", "proximal_gradient", "lbfgs", "newton"),
    "Penalties and multipliers": ("dual_ascent", "penalty"),
}

FAMILIES: dict[str, tuple[Method, ...]] = {
    family: tuple(import_module(f"{__name__}.{file}").METHOD for file in files) for family, files in _FILES.items()
}
METHODS: dict[str, Method] = {method.name: method for family in FAMILIES.values() for method in family}
MAIN_METHODS = _FILES["Main methods"]
_BY_DEPENDABILITY = ("mehrotra", "newton", "ipm", "barrier", "admm", "lbfgs", "proximal-gradient")


def find_method(name: str) -> Method:
    try:
        return METHODS[name.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"there is no method {name!r}; the methods are {', '.join(METHODS)}") from None


def applicable(problem: Problem) -> list[Method]:
    return [method for method in METHODS.values() if method.refusal(problem.program) is None]


def default_method(problem: Problem) -> Method:
    """The most dependable method that takes the problem. If none does, it is one whose refusal says why."""
    for name in _BY_DEPENDABILITY:
        if METHODS[name].refusal(problem.program) is None:
            return METHODS[name]
    return METHODS["admm"]
