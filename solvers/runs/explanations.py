"""How a run ended, said in the user's own constraints and variables."""

from collections.abc import Sequence

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Vector, largest
from solvers.problems.base import Problem
from solvers.runs.method import Stuck

_NAMED = 6  # more than this many are counted, not named
_NEGLIGIBLE = 1e-6  # of a ray's largest entry. In a conflict every weight counts, since the rows' units may differ


def _ranked(weights: Vector, negligible: float = 0.0) -> list[int]:
    """The indices of the entries that matter, the heaviest few first and in their own order."""
    sizes = np.abs(weights)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > negligible * largest(sizes))].tolist()
    return sorted(order[:_NAMED]) + order[_NAMED:]


def _listed(items: Sequence[str], total: int) -> str:
    if total > len(items):
        return f"{'; '.join(items)}; and {total - len(items):,} more"
    return "; ".join(items)


def optimal(problem: Problem, x: Vector, tol: float, by_gradient: bool, by_round_off: bool, still_moving: bool) -> str:
    what = "The gradient's norm is within" if by_gradient else "Both residuals and the gap are within a relative"
    sentences = [f"{what} {tol:g}, or as small as round-off allows." if by_round_off else f"{what} {tol:g}."]
    if any(problem.constraint_counts):
        inequalities, equalities = problem.slacks(x)
        worst = max(largest(np.minimum(inequalities, 0.0)), largest(equalities))
        sentences.append(
            f"The largest violation of a constraint is {worst:.2g}." if worst else "Every constraint holds."
        )
    if not problem.program.convex:
        sentences.append("This is a stationary point; the objective may not be convex.")
    if still_moving:
        sentences.append("But x had not settled: this value may be approached only in the limit, at no point.")
    return " ".join(sentences)


def known_cause(error: Exception) -> str | None:
    """Why a method could not go on, in a sentence; None if the exception is a surprise."""
    if isinstance(error, Stuck):
        return str(error)
    if isinstance(error, InputError):
        return f"The method can't go on: {error.cause}."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this method on this problem."
    if isinstance(error, np.linalg.LinAlgError):
        return f"Round-off kept a matrix from being factored: {str(error).lower()}."
    return None


def conflict(problem: Problem, weights: Vector, in_domain: bool = False) -> str:
    """``weights`` has an entry for each inequality and then each equality."""
    labels, involved = [*problem.inequality_labels, *problem.equality_labels], _ranked(weights)
    names = _listed([labels[i] for i in involved[:_NAMED]], len(involved))
    what = f"this constraint: {names}" if len(involved) == 1 else f"these constraints together: {names}"
    if in_domain:
        branches = [note for note in problem.notes if "is taken only where" in note]  # such as that of 1/x
        return " ".join([f"No point at which the functions are defined satisfies {what}.", *branches])
    return f"No point satisfies {what}."


def descent_ray(problem: Problem, direction: Vector) -> str:
    moving = _ranked(direction, _NEGLIGIBLE)
    rates = _listed([f"{problem.variables[j]}: {direction[j]:+.3g}" for j in moving[:_NAMED]], len(moving))
    verb = "falls" if problem.sign > 0 else "rises"
    return f"The objective {verb} without end, with every constraint kept, along the direction ({rates})."
