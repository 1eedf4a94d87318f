"""The parse tree, which keeps a formula as it was written."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Node:
    """``text`` is a number's digits, a name or a function's name. The kinds are:

    - number, string and name. Binding leaves the kind name to variables, whose ``link`` is then their key; other names
      become data, a counter (whose link is its Range) or an alias (whose child is the expression that it names).
    - sum, product and signed. ``signs`` has the operator before each child: "+", "-", "*", "/", "@", ".*", "./", or ""
      where none was written.
    - power, transpose, group and call. A call has ``signs`` if its arguments are the entries of one list, and
      the link "ordered" once its last one is found to be a norm's order.
    - list, whose children are rows.
    - index, whose first child is the array; the others are expressions, which may hold an end, or slices.
    - family: the sum, max or min of its last child over the Range in ``link``.
    """

    kind: str
    start: int
    end: int
    children: Sequence["Node"] = ()
    text: str = ""
    signs: Sequence[str] = ()
    value: float = 0.0
    link: Any = None


@dataclass(eq=False)
class Range:
    """A counter with its first and last value. With no ``limits`` it runs over the arrays in ``indexed``.

    ``indexed`` has each index node and axis at which the counter stands alone. ``order`` is greater than that of any
    Range that its limits use.
    """

    name: str
    limits: Sequence[Node] = ()
    order: int = 0
    indexed: list[tuple[Node, int]] = field(default_factory=list)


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
    while node.kind in ("group", "alias") and len(node.children) == 1:
        node = node.children[0]
    return node


def unsigned(node: Node) -> Node:
    while node.kind == "signed":
        node = node.children[0]
    return node


def first_variable(root: Node) -> Node | None:
    return next((node for node in walk(root) if node.kind == "name"), None)


def free_ranges(roots: Iterable[Node]) -> list[Range]:
    """The Ranges that the expressions run over but don't sum over, each after those that it depends on."""
    found: dict[Range, None] = {}
    bound, waiting = set(), list(roots)
    while waiting:
        for node in walk(waiting.pop()):
            if node.kind == "family":
                bound.add(node.link)
            elif node.kind == "counter" and node.link not in found:
                found[node.link] = None
                waiting += node.link.limits
    return sorted((each for each in found if each not in bound), key=lambda each: each.order)
