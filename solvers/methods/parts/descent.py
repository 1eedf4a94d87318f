"""What the descent methods have in common."""

from dataclasses import dataclass

from solvers.numerics.arrays import Vector
from solvers.problems.convexity import extreme_eigenvalues
from solvers.problems.program import Program
from solvers.runs.settings import Settings, iteration_limit, setting

SEARCH_REPORTS = {"step": "step length", "backtracks": "rejected trials", "first_step": "first trial step"}
_SINGULAR, _ASSUMED = 1e-12, 1e-2  # a least eigenvalue that is only round-off is taken as a hundredth of the largest


@dataclass(frozen=True, kw_only=True)
class DescentSettings(Settings):
    tol: float = setting(1e-8, "tol", "The run ends optimal once ‖∇f‖₂ is this small.", high=1.0)
    max_iter: int = iteration_limit(100_000)


def curvature_range(program: Program, x: Vector) -> tuple[float, float]:
    """The smallest and largest eigenvalue of ∇²f(x), made positive so that a step length can be built on them."""
    smallest, largest = extreme_eigenvalues(program.f.hessian(x))
    largest = max(largest, -smallest) or 1.0
    return (smallest if smallest > _SINGULAR * largest else _ASSUMED * largest), largest
