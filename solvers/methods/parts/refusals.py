"""Why a method refuses a Program. Each function gives the reason, or None if the method can solve it."""

from solvers.numerics.schur import LARGEST_COMPLEMENT, LARGEST_NEWTON_ORDER, too_large
from solvers.problems.program import Program
from solvers.problems.simple_rows import simple_rows


def unless_convex(program: Program) -> str | None:
    return None if program.convex else "it needs a convex objective"


def unless_hessian_fits(program: Program) -> str | None:
    """For the methods that form it."""
    if program.hessian_too_large:
        return "it needs the Hessian, which is past the limit of 50 million nonzeros"
    return None


def unless_conic(program: Program) -> str | None:
    if not program.conic:
        return "it takes only quadratics, norms and maxima, not other smooth functions"
    return unless_convex(program)


def unless_symmetric(program: Program) -> str | None:
    if not program.cone.symmetric:
        return f"it takes no {'exponential' if program.cone.exponential else 'power'} cones, which are not symmetric"
    return unless_convex_and_small_enough(program)


def unless_convex_and_small_enough(program: Program) -> str | None:
    """For the methods that take Newton steps through a semidefinite cone's Schur complement."""
    if reason := unless_hessian_fits(program):
        return reason
    others = "admm and pdhg can take it" if program.conic else "admm can take it"
    if (order := program.cone.semidefinite_orders.max(initial=0)) > LARGEST_NEWTON_ORDER:
        return f"it takes semidefinite blocks up to order {LARGEST_NEWTON_ORDER}, and one has order {order:,}; {others}"
    if order and too_large(program.quadratic.P if program.conic else None, program.C, program.cone):
        size = f"more than {LARGEST_COMPLEMENT:,} variables or constraints"
        return f"a semidefinite block ties {size} together, which makes Newton's system too large; {others}"
    return unless_convex(program)


def unless_equalities_only(program: Program) -> str | None:
    if program.m:
        return "it takes no inequalities, and no absolute values, norms or maxima"
    return unless_hessian_fits(program)


def unless_unconstrained(program: Program) -> str | None:
    return "it takes no constraints, and no absolute values, norms or maxima" if program.m or program.p else None


def unless_unconstrained_and_hessian_fits(program: Program) -> str | None:
    """For the descent methods that take their step from the Hessian's eigenvalues."""
    return unless_unconstrained(program) or unless_hessian_fits(program)


def unless_linear(program: Program) -> str | None:
    linear = program.conic and program.quadratic.linear and program.cone.polyhedral
    return None if linear else "it takes only linear programs"


def unless_composite(program: Program) -> str | None:
    """Whether it is a smooth function plus one whose prox has a closed form."""
    if program.regression:
        return "it needs a smooth misfit, and this norm is not squared"
    rows = simple_rows(program)
    return rows if isinstance(rows, str) else None
