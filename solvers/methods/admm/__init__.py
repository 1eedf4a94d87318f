"""The alternating direction method of multipliers. Each way to split a problem has a file of its own."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.methods.admm.composite import composite_admm, variable_weights
from solvers.methods.admm.conic import conic_admm
from solvers.methods.admm.regression import regression_admm
from solvers.methods.admm.settings import AdmmSettings
from solvers.methods.admm.smooth import smooth_admm
from solvers.methods.parts import refusals
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.problems.composite import Composite
from solvers.problems.program import Program
from solvers.problems.simple_rows import simple_rows
from solvers.runs.method import Method
from solvers.runs.point import Point


def admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    if program.regression:
        return regression_admm(program.regression, start, settings)
    return splitting(program)(program, start, settings)


def splitting(program: Program) -> Callable[..., Iterator[Point]]:
    """The loop that suits a Program."""
    if program.regression:
        return regression_admm
    if program.conic:
        return composite_admm if _like_a_lasso(program) else conic_admm
    simple = program.m and not isinstance(simple_rows(program), str)
    return composite_admm if simple else smooth_admm


def _like_a_lasso(program: Program) -> bool:
    """Least squares with norms or with a wide A, on a simple set; or any quadratic with norms and no constraints."""
    f = program.quadratic
    wide = f.squares is not None and 0 < f.squares.A.shape[0] < f.squares.A.shape[1]
    if f.linear or not (program.linear_added or wide):
        return False
    rows = simple_rows(program)
    if isinstance(rows, str):
        return False
    constrained = program.p or (rows.lower.row >= 0).any() or (rows.upper.row >= 0).any()
    return f.squares is not None or not constrained


def _refusal(program: Program) -> str | None:
    """The lasso and its kin work from the factors of their squares. The other splittings form the Hessian."""
    if program.hessian_too_large and not (program.conic and _like_a_lasso(program) and program.quadratic.squares):
        return refusals.unless_hessian_fits(program)
    return refusals.unless_convex(program)


def _scales_itself(program: Program) -> bool:
    """The driver's scaling would distort the norms that these splittings take the prox of, and would form AᵀA."""
    if splitting(program) is composite_admm:
        return program.conic or program.linear_added > 0
    return program.regression is not None


def _detail(program: Program, settings: AdmmSettings) -> str:
    if splitting(program) is not composite_admm:
        return ""
    split = "Split as x = z: the smooth part takes x, and the prox of the rest takes z."
    if not program.conic:
        return f"{split} The inner steps are Newton's."
    problem = Composite(program, np.zeros(program.n))
    if variable_weights(problem, np.zeros(problem.n), settings) is None:
        return split
    return f"{split} For scaling, each variable's ρ is multiplied by the objective's curvature along it."


_REGRESSION_RULE = (
    r"x \leftarrow (I + A^T A)^{-1}(z - u_z + A^T(y + b - u_y))",
    r"y \leftarrow \operatorname{prox}_{\|\cdot\|_q / <rho>}(Ax - b + u_y)",
    r"z \leftarrow \operatorname{prox}_{\mu\|\cdot\|_p / <rho>}(x + u_z)",
    r"u \leftarrow u + <gamma>\,(x - z,\ Ax - y - b)",
)
_CONIC_RULE = (
    r"x \leftarrow \operatorname{argmin}\ f(x) + \frac{<rho>}{2}\|Gx + s - h + \lambda/\rho\|^2",
    r"r = <relaxation>\,(Gx + s - h) - s",
    r"s \leftarrow \Pi(-r - \lambda/\rho),\quad \lambda \leftarrow \lambda + <rho>\,(r + s)",
)
_COMPOSITE_RULE = (
    r"x \leftarrow \operatorname{argmin}\ f(x) + \frac{<rho>}{2}\|x - z + u\|^2",
    r"z \leftarrow \operatorname{prox}_{h / <rho>}(x + u)",
    r"u \leftarrow u + <gamma>\,(x - z)",
)
_RULES: dict[object, tuple[str, ...]] = {
    regression_admm: _REGRESSION_RULE,
    composite_admm: _COMPOSITE_RULE,
    conic_admm: _CONIC_RULE,
    smooth_admm: tuple(line.replace("Gx + s - h", "g(x) + s") for line in _CONIC_RULE),
}

METHOD = Method(
    "admm",
    "Alternating directions (ADMM)",
    admm,
    AdmmSettings,
    refusal=_refusal,
    reports={"rho": "ρ", "c": "ADMM's primal residual c", "dual": "ADMM's dual residual", **SEARCH_REPORTS},
    scalable=lambda program: not _scales_itself(program),
    detail=_detail,
    rule=lambda program, settings: _RULES[splitting(program)],
    loop=splitting,
)
