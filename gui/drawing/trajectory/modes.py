"""The ways to show the iterates, and which of them a problem gets.

A View's ``trajectory`` names one of these, or is "auto". Projects and examples store that name.
"""

from collections.abc import Callable
from dataclasses import dataclass

from gui.background.problem_size import is_cheap_to_solve
from gui.drawing.solution.layers import panels_of
from gui.state.view_options import View
from solvers.formula import Formula
from solvers.problems.base import Problem


@dataclass(frozen=True)
class Mode:
    """``text`` is its menu entry. On a problem that it doesn't ``fit``, it gives way to the mode ``otherwise``.

    ``timed``: it is drawn along the horizontal axis that the convergence plots share.
    ``plane``: it is a path across a plane, which has handles to drag.
    ``space``: it has three dimensions, and turns when it is dragged.
    ``optimum``: it shows the optimum, and so starts the hidden run that finds it.
    """

    text: str
    fits: Callable[[Problem], bool] = lambda problem: True
    otherwise: str = "auto"
    timed: bool = False
    plane: bool = False
    optimum: bool = False
    space: bool = False


MODES = {
    "solution": Mode("The solution at the cursor", optimum=True),
    "graph": Mode("The function's graph", lambda problem: problem.n == 1, plane=True, optimum=True),
    "pair": Mode("The plane of two variables", lambda problem: problem.n >= 2, plane=True, optimum=True),
    "principal": Mode(
        "The plane of the paths' principal directions", lambda problem: problem.n > 2, plane=True, optimum=True
    ),
    "space": Mode("The space of three variables", lambda problem: problem.n >= 3, space=True, optimum=True),
    "principal-space": Mode(
        "The space of the paths' principal directions", lambda problem: problem.n > 3, space=True, optimum=True
    ),
    "surface": Mode("The objective's surface", lambda problem: problem.n == 2, space=True, optimum=True),
    "step-surface": Mode(
        "The surface that the step was minimizing", lambda problem: problem.n == 2, space=True, optimum=True
    ),
    "components": Mode("Each variable against the iteration", timed=True),
    "heat": Mode("A heat map of x", timed=True),
    "slacks": Mode("A heat map of the slacks", lambda problem: problem.constraint_counts[0] > 0, "heat", timed=True),
    "matrices": Mode("A matrix inequality and its multiplier", lambda problem: bool(problem.matrix_blocks)),
    "eigenvalues": Mode(
        "Their eigenvalues against the iteration", lambda problem: bool(problem.matrix_blocks), timed=True
    ),
    "pattern": Mode("The problem's pattern of nonzeros", lambda problem: not isinstance(problem, Formula)),
}
_BY_VARIABLES = {1: "graph", 2: "pair", 3: "space"}


def _automatic(problem: Problem, view: View, begun: bool) -> str:
    """The picture that says the most: the view's layers if they suit the problem, or else one by its size."""
    if view.layers and not isinstance(panels_of(problem, view.layers), str):
        return "solution"
    if problem.n in _BY_VARIABLES:
        return _BY_VARIABLES[problem.n]
    if isinstance(problem, Formula):
        return "solution"
    if not begun:
        return "pattern"
    return "eigenvalues" if problem.matrix_blocks else "solution"


def mode_of(problem: Problem, view: View, begun: bool = True) -> str:
    """What the view's choice comes to on this problem: a key of MODES. ``begun``: there are runs to show."""
    name = view.trajectory
    while name != "auto" and not MODES[name].fits(problem):
        name = MODES[name].otherwise
    return _automatic(problem, view, begun) if name == "auto" else name


def shows_plane(problem: Problem, view: View) -> bool:
    return MODES[mode_of(problem, view)].plane


def shows_space(problem: Problem, view: View) -> bool:
    return MODES[mode_of(problem, view)].space


def shows_optimum(problem: Problem, view: View) -> bool:
    """The solution plot has no large problem solved for its sake, and makes do with a shown run that has ended."""
    mode = mode_of(problem, view)
    return is_cheap_to_solve(problem) if mode == "solution" else MODES[mode].optimum
