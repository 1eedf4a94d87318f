"""Where an expression is read: among which names, and where in a family."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.values import Value
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics.variables import Unknown
from solvers.formula.tree import Node, Range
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


class Context(Protocol):
    """What indices and families need of the Reader. They read their own parts, each in a Scope that they choose."""

    syntax: Syntax
    algebra: Algebra
    unknowns: dict[str, Unknown]

    def unknown_of(self, node: Node) -> Unknown | None: ...

    def value(self, root: Node, scope: Scope = OUTSIDE) -> Value: ...
