"""The functions that are defined, by each kind of spelling."""

from typing import TypeVar

import numpy as np

from solvers.formula.calculus.values import Value, constant
from solvers.formula.functions.arguments import shape_from
from solvers.formula.functions.definition import Call, Function
from solvers.formula.tree import Node

F = TypeVar("F", bound=type[Function])

# The order in which a message lists these. Any other comes after them.
_LISTED_FIRST = (
    *("abs", "norm", "norm1", "norm2", "norminf", "max", "min", "exp", "log", "ln", "sqrt", "logsumexp"),
    *("sum", "mean", "dot", "diff", "cumsum", "trace", "diag", "geomean", "pos", "huber", "log2", "log10"),
    *("logdet", "lambda_max", "lambda_min"),
)


class _Misread(Function):
    r"""The second reading took \log_2 8, without brackets, for zeros(8). Its stored runs have that many rows."""

    name = ""
    counts = ()

    def value(self, call: Call) -> Value:
        return constant(np.zeros(shape_from(call.arguments)))


class Catalog:
    """``functions`` is by name, and the other tables lead from a spelling to that name.

    ``names`` are functions only before a bracket, and only if nothing else is called so.
    """

    def __init__(self) -> None:
        self.functions: dict[str, Function] = {}
        self.keywords: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self.prefixes: dict[str, str] = {}
        self.braced_names: dict[str, str] = {}
        self.compositions: dict[tuple[str, str], str] = {}
        self.subscripts: dict[str, str] = {}
        self.commands: set[str] = set()
        self.first_words: set[str] = set()  # of the prefixes and the braced names

    def add(self, function: Function) -> None:
        name = function.name
        for spelling in (name, *function.other_names):
            if spelling in self.functions or spelling in self.keywords or spelling in self.names:
                raise ValueError(f"two functions are called {spelling}")
        self.functions[name] = function
        if function.named:
            table = self.keywords if function.keyword else self.names
            table.update(dict.fromkeys((name, *function.other_names), name))
        self.prefixes.update(dict.fromkeys(function.prefixes, name))
        self.braced_names.update(dict.fromkeys(function.braced_names, name))
        self.compositions.update(dict.fromkeys(function.compositions, name))
        self.subscripts.update(dict.fromkeys(function.subscripts, name))
        self.commands.update(function.commands)
        self.first_words.update(prefix.split()[0] for prefix in function.prefixes)
        self.first_words.update(braced.partition("_")[0] for braced in function.braced_names)

    def called(self, call: Node) -> Function:
        return self.functions.get(call.text) or _Misread()

    def suggestions(self) -> list[str]:
        names = {name for name, function in self.functions.items() if function.named and function.suggested}
        return [*_LISTED_FIRST, *sorted(names.difference(_LISTED_FIRST))]


CATALOG = Catalog()


def define(kind: F) -> F:
    """Make this class of Function a part of the language."""
    CATALOG.add(kind())
    return kind
