"""A file as it would stand in solvers/formula/functions/, with a new function of each kind."""

import math

import numpy as np

from solvers.formula.calculus import spectral, values
from solvers.formula.calculus.atoms import EntrywiseAtom, ReductionAtom
from solvers.formula.calculus.curvature import CONCAVE, CONVEX, INCREASING, NOT_MONOTONE, sign_of
from solvers.formula.calculus.forms import Form, Variable, whole
from solvers.formula.calculus.kinks import Bound, DirectlyBounded, Epigraph, Kinked
from solvers.formula.calculus.values import Value
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Entrywise, Reduction
from solvers.formula.functions.norms import Norm


class CatenaryAtom(EntrywiseAtom):
    """Smooth, and entry by entry."""

    def rules(self):
        return CONVEX, [sign_of(self.arguments[0])]

    def interval(self):
        return 1.0, math.inf

    def value(self, u):
        return np.cosh(u)

    def gradient(self, u):
        return [np.sinh(u)]

    def hessian(self, u):
        return {(0, 0): np.cosh(u)}


@define
class Catenary(Entrywise):
    name = "catenary"
    other_names = ("chain",)
    commands = ("catenary",)
    bare_in_latex = True
    atom = CatenaryAtom

    def symbol(self, node):
        return r"\cosh"


class InParallelAtom(ReductionAtom):
    """1/Σ(1/u): a smooth reduction with a domain."""

    def rules(self):
        return CONCAVE, [INCREASING] * len(self.arguments)

    def positive_places(self):
        return range(len(self.arguments))

    def value(self, U):
        return 1 / (1 / np.where(U > 0, U, np.nan)).sum(axis=-1)

    def gradient(self, U, f):
        return (f / U) ** 2

    def hessian(self, U, f, g):
        return -2 * g / U, 2 / f


@define
class InParallel(Reduction):
    name = "in_parallel"
    atom = InParallelAtom


class InverseDeterminantAtom(ReductionAtom):
    """1/det X, whose matrix must be positive definite."""

    definite = True

    def rules(self):
        return CONVEX, [NOT_MONOTONE]

    def value(self, U):
        eigenvalues = spectral.eigenvalues(U)
        return 1 / np.where(eigenvalues > 0, eigenvalues, np.nan).prod(axis=-1)


@define
class InverseDeterminant(Reduction):
    name = "over_det"
    of_matrix = True
    atom = InverseDeterminantAtom


class SpreadAtom(ReductionAtom, Kinked):
    """The largest entry less the least: a kink whose bounds need a further variable."""

    def rules(self):
        return CONVEX, [NOT_MONOTONE]

    def value(self, U):
        return np.ptp(U, axis=-1)

    def gradient(self, U, f):
        unit = np.eye(U.shape[-1])
        return unit[U.argmax(axis=-1)] - unit[U.argmin(axis=-1)]

    def epigraph(self):
        return SpreadEpigraph(self)


class SpreadEpigraph(Epigraph):
    def __init__(self, atom):
        (u,), least = atom.arguments, Variable(atom.size)
        low, width = whole(least).repeated(atom.width), whole(atom).repeated(atom.width)
        super().__init__(atom, [Bound(low - u), Bound(u - low - width)], [least])

    def lift(self, values, margin):
        super().lift(values, margin)
        entries = self.atom.table([self.atom.arguments[0].at(values)])
        values[self.variables[0]] = entries.min(axis=-1) - margin / 2


@define
class Spread(Reduction):
    name = "spread"
    counts = (1,)
    atom = SpreadAtom


class GainAtom(ReductionAtom, DirectlyBounded):
    """The largest singular value of a matrix with the shape in ``parameter``: a kink that needs a semidefinite cone."""

    def rules(self):
        return CONVEX, [NOT_MONOTONE]

    def value(self, U):
        return np.linalg.svd(U.reshape(*U.shape[:-1], *self.parameter), compute_uv=False)[..., 0]

    def bounds(self, weight, rest):
        (m, n), X = self.parameter, Value(self.scaled_arguments(weight)[0], self.parameter)
        upper = values.beside([Value(Form(size=m * m), (m, m)), X])
        lower = values.beside([values.transposed(X), Value(Form(size=n * n), (n, n))])
        return [Bound(rest, [values.stacked([upper, lower]).form], matrix=self)]


@define
class Gain(Norm):
    name = "gain"
    subscripts = ("gain",)
    label = "g"

    def value(self, call):
        return Value(call.algebra.atom(GainAtom, call.first.form, parameter=call.first.shape, size=1))
