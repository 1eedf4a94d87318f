"""Which Programs a method takes. Each function gives the reason against, or None."""

from solvers.problems.program import Program


def convex(program: Program) -> str | None:
    return None if program.convex else "it needs a convex objective"


def conic(program: Program) -> str | None:
    if not program.conic:
        return "it takes only quadratics, norms and maxima, not other smooth functions"
    return convex(program)


def equalities_only(program: Program) -> str | None:
    return "it takes no inequalities, and no absolute values, norms or maxima" if program.m else None


def unconstrained(program: Program) -> str | None:
    return "it takes no constraints, and no absolute values, norms or maxima" if program.m or program.p else None
