"""Where in a family an expression is read."""

from collections.abc import Mapping
from typing import NamedTuple

from solvers.formula.parsing.tree import Range
from solvers.numerics.arrays import Indices


class Unsized(Exception):
    """A variable was met whose size is not known yet."""


class Scope(NamedTuple):
    """How many ``members`` a family has, and each counter's value for them.

    ``end`` is what "end" means in an index.
    """

    members: int = 0
    counters: Mapping[Range, Indices] = {}
    end: int = 0


OUTSIDE = Scope()
