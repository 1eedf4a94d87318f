"""The functions that take only data: sin, cos, tan, sign, round, floor and ceil; and length."""

import numpy as np

from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.values import Value, constant
from solvers.formula.functions.catalog import define
from solvers.formula.functions.definition import Call, Function
from solvers.formula.tree import Node


class _FromNumpy(Function):
    """NumPy's function of the same name, entry by entry."""

    suggested = False
    of_data = True

    def value(self, call: Call) -> Value:
        form = call.first.form
        return call.first.like(Form(None, getattr(np, self.name)(form.constant), form.size))

    def constants(self, node: Node) -> list[tuple[Node, str]]:
        return [(child, self.name) for child in node.children]


@define
class Sin(_FromNumpy):
    name = "sin"
    commands = ("sin",)


@define
class Cos(_FromNumpy):
    name = "cos"
    commands = ("cos",)


@define
class Tan(_FromNumpy):
    name = "tan"
    commands = ("tan",)


@define
class Sign(_FromNumpy):
    name = "sign"


@define
class Round(_FromNumpy):
    name = "round"
    whole = True


@define
class Floor(_FromNumpy):
    name = "floor"
    whole = True


@define
class Ceil(_FromNumpy):
    name = "ceil"
    whole = True


@define
class Length(Function):
    """It may also be asked of a variable."""

    name = "length"
    suggested = False
    of_data = True
    whole = True

    def value(self, call: Call) -> Value:
        return constant(float(max(call.first.shape, default=1)))
