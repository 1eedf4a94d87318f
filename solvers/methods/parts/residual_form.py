"""Least squares with its residuals as variables: ½‖Ax − b‖² becomes ½‖r‖² with Ax − r = b.

For a wide A, Newton's system then has a few more rows in place of the full block AᵀA.
"""

from collections.abc import Iterator

import numpy as np

from solvers.numerics.arrays import beside, diagonal, stack, zeros
from solvers.problems.program import Program, Quadratic, Squares
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.scaled import scaled_points
from solvers.runs.settings import Settings

DETAIL = "The residuals of the sum of squares were made variables, so that AᵀA was not formed."
_MANY = 500  # variables, from which a full block costs more to factor than all the rest of a step


def suits(program: Program) -> bool:
    if not (program.conic and (squares := program.quadratic.squares)):
        return False
    rows, columns = squares.A.shape
    return program.hessian_too_large or (columns >= _MANY and 0 < 2 * rows < columns)


def points(method: Method, program: Program, start: Point, settings: Settings) -> Iterator[Point]:
    """The method's points on that form, which is scaled as its settings ask, without the residuals."""
    squares = program.quadratic.squares
    assert squares
    for scaling, scaled in scaled_points(method, _with_residuals(program, squares), _lifted(start, squares), settings):
        point = scaling.to_user(scaled)
        yield Point(point.x[: program.n], point.s, point.lam, point.nu[: program.p], point.info, point.marks)


def _with_residuals(program: Program, squares: Squares) -> Program:
    (count, stated), ones = squares.A.shape, np.ones(len(squares.b))
    curvatures = np.concatenate([squares.diagonal, np.zeros(program.n - stated), ones])
    slopes = np.concatenate([squares.q, program.quadratic.q[stated:], 0 * ones])
    definitions = beside([squares.A, zeros(count, program.n - stated), -diagonal(ones)])
    A, G = (beside([M, zeros(M.shape[0], count)]) for M in (program.A, program.G))
    b = np.concatenate([program.b, squares.b])
    return Program(Quadratic(diagonal(curvatures), slopes), stack([A, definitions]), b, G, program.h, program.cone)


def _lifted(start: Point, squares: Squares) -> Point:
    """At the optimum a residual is its own equation's multiplier."""
    r = squares.A @ start.x[: squares.A.shape[1]] - squares.b
    x = np.concatenate([start.x, r])
    if not start.warm:
        return Point(x)
    return Point(x, start.s, start.lam, np.concatenate([start.nu, r]), start.info, before=x)
