"""Convexscope's methods, without the window. The names in ``__all__`` are the whole public interface."""

from solvers.api import Iterate, iterate, solve
from solvers.errors import InputError
from solvers.formats import load
from solvers.formula import Formula
from solvers.problems.cone import Cone, ConeProgram
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression
from solvers.problems.stacked_cones import ExponentialCone, PowerCone, SemidefiniteCone
from solvers.runs.record import Result

__all__ = [
    "Cone",
    "ConeProgram",
    "ExponentialCone",
    "Formula",
    "InputError",
    "Iterate",
    "NormRegression",
    "PowerCone",
    "QuadraticProgram",
    "Result",
    "SemidefiniteCone",
    "iterate",
    "load",
    "solve",
]
