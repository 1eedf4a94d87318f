"""The parse tree, which keeps a formula as it was written."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from solvers.problems.formula.tokens import Token

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Node:
    """``kind`` is number, name, sum, product, signed, power, group or call.

    ``text`` is a number's digits, a name or a function's name. ``signs`` has the operator before each child of a sum,
    product or signed node: "+", "-", "*", "/", or "" where none was written.
    """

    kind: str
    start: int
    end: int
    children: Sequence["Node"] = ()
    text: str = ""
    signs: Sequence[str] = ()
    value: float = 0.0


class Chain(NamedTuple):
    """Expressions with a relation between each two, such as 0 <= x <= 4."""

    sides: list[Node]
    relations: list[Token]


class Comparison(NamedTuple):
    """One constraint. ``relation`` is "<=", ">=" or "=", and ``sign`` is its token."""

    left: Node
    relation: str
    right: Node
    sign: Token

    @property
    def start(self) -> int:
        return self.left.start

    @property
    def end(self) -> int:
        return self.right.end


def walk(root: Node) -> Iterator[Node]:
    """Every node, children before their parent and from left to right."""
    order, waiting = [], [root]
    while waiting:
        order.append(waiting.pop())
        waiting += order[-1].children
    return reversed(order)


def fold(root: Node, combine: Callable[[Node, list[T]], T]) -> T:
    """combine(node, the results for its children), from the leaves up."""
    results: list[T] = []
    for node in walk(root):
        first = len(results) - len(node.children)
        results[first:] = [combine(node, results[first:])]
    return results[0]


def bare(node: Node) -> Node:
    """The node without the brackets around it."""
    while node.kind == "group" and len(node.children) == 1:
        node = node.children[0]
    return node


def unsigned(node: Node) -> Node:
    while node.kind == "signed":
        node = node.children[0]
    return node
