"""The functions that make data: eye, ones, zeros, linspace, rand, randn and load."""

import math
import zlib
from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus.values import Shape, Value, constant
from solvers.formula.faults import Fault
from solvers.formula.functions.arguments import one_number, shape_from
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function
from solvers.formula.tree import Node
from solvers.numerics.arrays import compact, diagonal
from solvers.numerics.deferred import sparse

# Random arrays, for as long as some formula holds them. The next keystroke needs them again.
_RANDOM: WeakValueDictionary[tuple[Any, ...], Any] = WeakValueDictionary()


class _Maker(Function):
    suggested = False
    counts: tuple[int, ...] = (1, 2)
    makes_data = True

    def constants(self, node: Node) -> list[tuple[Node, str]]:
        return [(child, self.name) for child in node.children]

    def size_arguments(self, node: Node) -> Sequence[Node]:
        return node.children


def _filled(shape: Shape, number: float) -> Value:
    limits.check_entries(math.prod(shape))
    return constant(np.full(shape, number))


@define
class Eye(_Maker):
    name = "eye"
    counts = (1,)

    def value(self, call: Call) -> Value:
        shape = shape_from(call.arguments)
        return constant(diagonal(np.ones(shape)) if shape else 1.0)


@define
class Ones(_Maker):
    name = "ones"

    def value(self, call: Call) -> Value:
        return _filled(shape_from(call.arguments), 1.0)


@define
class Zeros(_Maker):
    name = "zeros"

    def value(self, call: Call) -> Value:
        shape = shape_from(call.arguments)
        return constant(compact(sparse.csr_array(shape))) if len(shape) == 2 else _filled(shape, 0.0)


@define
class Linspace(_Maker):
    name = "linspace"
    counts = (3,)

    def value(self, call: Call) -> Value:
        first, last = (one_number(end, "each end of linspace") for end in call.arguments[:2])
        shape = shape_from(call.arguments[2:])
        return constant(np.linspace(first, last, shape[0]) if shape else first)

    def size_arguments(self, node: Node) -> Sequence[Node]:
        return node.children[2:]


class _Random(_Maker):
    """The same numbers for the same seed and stream, in every version: NumPy promises that for RandomState alone."""

    allows_inner_product = True
    random = True

    def draw(self, state: "np.random.RandomState", shape: Shape) -> Any:
        raise NotImplementedError

    def value(self, call: Call) -> Value:
        shape, stream = shape_from(call.arguments), call.node.link
        limits.check_entries(math.prod(shape))
        recipe = self.name, shape, call.seed, stream
        if (array := _RANDOM.get(recipe)) is None:
            state = np.random.RandomState([call.seed, zlib.crc32(stream.encode())])
            array = np.asarray(self.draw(state, shape))
            array.flags.writeable = False
            _RANDOM[recipe] = array
        return constant(array)


@define
class Rand(_Random):
    name = "rand"

    def draw(self, state: "np.random.RandomState", shape: Shape) -> Any:
        return state.random_sample(shape)


@define
class Randn(_Random):
    name = "randn"

    def draw(self, state: "np.random.RandomState", shape: Shape) -> Any:
        return state.standard_normal(shape)


@define
class Load(_Maker):
    """Its arguments are a file's name, and perhaps that of an array in the file."""

    name = "load"

    def operands(self, node: Node) -> Sequence[Node]:
        return ()

    def size_arguments(self, node: Node) -> Sequence[Node]:
        return ()

    def value(self, call: Call) -> Value:
        names = call.node.children
        if any(child.kind != "string" for child in names):
            raise Fault('load takes a file\'s name in quotes, as in load("A.csv")')
        return constant(call.load(names[0].text, names[1].text if len(names) > 1 else None))
