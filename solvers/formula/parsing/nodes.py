"""Making the nodes that need more than their children."""

import math
from collections.abc import Sequence

from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.limits import LARGEST, TOO_LARGE
from solvers.formula.parsing.tokens import FRACTIONS, PLAIN_DIGITS, Token
from solvers.formula.tree import Node, Range


def number_node(token: Token) -> Node:
    if len(token.text) < 16 and token.text.isdigit() and token.text.isascii():
        return Node("number", token.start, token.end, (), token.text, (), float(token.text))
    text = token.text if token.text.isascii() else token.text.translate(PLAIN_DIGITS).replace("−", "-")
    value = FRACTIONS.get(text) or float(text)
    if not math.fabs(value) <= LARGEST:
        raise Fault(TOO_LARGE, token)
    return Node("number", token.start, token.end, text="𝟏" if token.text == "𝟏" else text, value=value)


def family_node(function: str, counter: Range, start: int, body: Node) -> Node:
    if function not in ("sum", "max", "min"):
        raise Fault("only sum, max and min run over a counter", body)
    return Node("family", start, body.end, [*counter.limits, body], function, link=counter)


def _entries(node: Node) -> list[Node] | None:
    """Those of [x, y] or (x, y), unless they are the rows of a matrix."""
    if node.kind == "list" and (len(node.children) == 1 or all(len(row.children) == 1 for row in node.children)):
        entries = [entry for row in node.children for entry in row.children]
        return None if any(entry.kind in ("list", "transpose") for entry in entries) else entries
    return list(node.children) if node.kind == "group" and len(node.children) > 1 else None


def listed(inside: Sequence[Node]) -> list[Node]:
    return (_entries(inside[0]) if len(inside) == 1 else None) or list(inside)


def call_node(function: str, start: int, end: int, arguments: list[Node]) -> Node:
    """The entries of a list become the arguments, in norm([x, y]) and norm([x, y], 1)."""
    name, first = CATALOG.keywords.get(function, function), arguments[0]
    if len(arguments) == 1 and first.kind == "call" and (composed := CATALOG.compositions.get((name, first.text))):
        return Node("call", start, end, first.children, composed)
    entries = _entries(first)
    if name == "norm" and len(arguments) == 2 and (norm := _named_norm(arguments[1], bool(entries))):
        return Node("call", start, end, entries or [first], norm, ["listed"])
    call = Node("call", start, end, arguments, name)
    if entries and len(arguments) == 1 and CATALOG.called(call).unpacks_list:
        call.children, call.signs = entries, ["listed"]
    return call


def _named_norm(order: Node, after_list: bool) -> str | None:
    """The norm that the inf of norm(x, inf) names. An f is a variable, and a number may be one more entry."""
    word = order.text.lower()
    if order.children or word == "f" or (order.kind == "number" and not after_list):
        return None
    return CATALOG.subscripts.get(word)
