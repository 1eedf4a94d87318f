"""When a problem is small enough for something that the window would rather not wait for.

Each question has its own limit, since the work differs: one step, a whole run, or a picture. The limits are round
numbers that keep the window smooth, and no run that the user starts gives another result on either side of them.
"""

from solvers.analysis.named_numbers import stored_numbers
from solvers.problems.base import Problem

# Up to this many rows of the KKT system, even a dense factorization takes only milliseconds.
_SHORT_STEP_ROWS = 500
# A drag shows its runs as far as they have come, so there it is enough that a step fits between two frames.
_DRAGGED_ROWS = 1500
# The entries of a dense matrix of 500 rows. A step reads all the data, however few the rows of its system.
_MOST_ENTRIES = 250_000
# Variables and constraints, up to which a hidden run is over too soon to hold up the visible ones.
_CHEAP_RUN_SIZE = 1000
# Variables and constraints, as stated and as lowered together. A picture evaluates them at thousands of points.
_QUICKLY_DRAWN_SIZE = 120


def has_long_steps(problem: Problem) -> bool:
    """Whether one step may take long enough to be noticed."""
    return _kkt_rows(problem) > _SHORT_STEP_ROWS or stored_numbers(problem) > _MOST_ENTRIES


def solves_in_a_frame(problem: Problem) -> bool:
    """Whether the problem can be solved again while the pointer moves. Its Hessian is counted as dense."""
    return _kkt_rows(problem) <= _DRAGGED_ROWS and problem.n**2 + stored_numbers(problem) <= _MOST_ENTRIES


def is_cheap_to_solve(problem: Problem) -> bool:
    """Whether a run that nobody asked for, to find the optimum, costs too little to matter."""
    return _stated_size(problem) <= _CHEAP_RUN_SIZE


def is_slow_to_draw(problem: Problem) -> bool:
    """Whether its contours and constraints take longer than a frame, and so are found in the background."""
    return _stated_size(problem) + problem.program.n + problem.program.m > _QUICKLY_DRAWN_SIZE


def _stated_size(problem: Problem) -> int:
    return problem.n + sum(problem.constraint_counts)


def _kkt_rows(problem: Problem) -> int:
    program = problem.program
    return program.n + program.p + program.m
