"""The public names."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import solvers
from convexscope import window
from solvers import *  # noqa: F403
from solvers.problems.base import Problem
from solvers.version import VERSION

__all__ = ["cvxpy_solver", "from_cvxpy", "show"]
__all__ += solvers.__all__
__version__ = VERSION

_OLDEST_CVXPY = (1, 6)


def show(problem: Any, methods: window.Methods = None, *, block: bool | None = None) -> None:
    """Open the window on a problem of ours or a ``cvxpy.Problem``, and start the methods named.

    In a script it returns when the window has been closed; in a notebook or at a prompt, as soon as the window is open.
    ``block`` chooses otherwise. What a CVXPY model leaves unnamed is called as in the calling code.
    """
    if _is_model(problem):
        _require_cvxpy()
        from convexscope.models import convert

        caller = sys._getframe(1)
        script = caller.f_globals.get("__file__")
        problem = convert(problem, caller.f_globals | dict(caller.f_locals), Path(script).stem if script else "")
    elif not isinstance(problem, Problem):
        hint = "; load() reads one from a file" if isinstance(problem, str | Path) else ""
        raise TypeError(f"expected a problem or a cvxpy.Problem, not {type(problem).__name__}{hint}")
    window.show(problem, methods, not window.is_interactive() if block is None else block)


def from_cvxpy(problem: Any) -> Problem:
    """Our problem for a ``cvxpy.Problem``, with its variables' names and shapes and its parameters' present values."""
    _require_cvxpy()
    if not _is_model(problem):
        raise TypeError(f"expected a cvxpy.Problem, not {type(problem).__name__}")
    from convexscope.models import convert

    return convert(problem)


def cvxpy_solver(method: Any = None, **settings: object) -> Any:
    """An object for ``cvxpy.Problem.solve(solver=…)`` that runs this method; by default the best for the problem."""
    _require_cvxpy()
    from convexscope.models.solver import Solver

    return Solver(method, settings)


def _is_model(problem: object) -> bool:
    """No model can exist before CVXPY has been loaded."""
    return isinstance(problem, getattr(sys.modules.get("cvxpy"), "Problem", ()))


def _require_cvxpy() -> None:
    try:
        cvxpy = import_module("cvxpy")
    except ModuleNotFoundError as error:
        if error.name != "cvxpy":
            raise
        raise ModuleNotFoundError("this needs CVXPY, which is not installed: pip install cvxpy", name="cvxpy") from None
    if not hasattr(cvxpy, "Problem"):
        place = cvxpy.__file__ or next(iter(cvxpy.__path__))
        raise ImportError(f"{place} is imported in place of CVXPY: give it another name, and pip install cvxpy")
    if tuple(map(int, cvxpy.__version__.split(".")[:2])) < _OLDEST_CVXPY:
        oldest = ".".join(map(str, _OLDEST_CVXPY))
        raise ImportError(f"this needs CVXPY {oldest} or later, not {cvxpy.__version__}: pip install --upgrade cvxpy")
