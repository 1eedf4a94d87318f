"""Which Programs a method takes. Each function gives the reason against, or None."""

from solvers.problems.program import Program


def convex(program: Program) -> str | None:
    return None if program.convex else "it needs an objective that is known to be convex"


def conic(program: Program) -> str | None:
    if program.conic:
        return None
    return "it needs a quadratic objective, and constraints that are linear, quadratic or made of norms"


def equalities_only(program: Program) -> str | None:
    return "it needs a smooth objective (no absolute values, norms or maxima) and no inequalities" if program.m else None


def unconstrained(program: Program) -> str | None:
    if program.m or program.p:
        return "it needs a smooth objective (no absolute values, norms or maxima) and no constraints"
    return None
