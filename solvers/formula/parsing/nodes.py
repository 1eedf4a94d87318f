"""Making the nodes that need more than their children."""

import math
from collections.abc import Sequence

from solvers.formula.faults import Fault
from solvers.formula.limits import LARGEST, TOO_LARGE
from solvers.formula.parsing.tokens import FRACTIONS, PLAIN_DIGITS, Token
from solvers.formula.tree import Node, Range

NORMS = {"": "norm", "2": "norm", "1": "norm1", "inf": "norminf", "∞": "norminf", "f": "normF", "fro": "normF"}
_OF_A_LIST = ("norm", "norm1", "norminf", "max", "min", "logsumexp")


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
    name, entries = function.replace("norm2", "norm"), _entries(arguments[0])
    if name in ("log", "ln") and [(each.kind, each.text) for each in arguments] == [("call", "det")]:
        return Node("call", start, end, arguments[0].children, "logdet")
    if name == "norm" and len(arguments) == 2 and not arguments[1].children:
        order = arguments[1].text.lower()
        if order in NORMS and order != "f" and (entries or arguments[1].kind != "number"):
            return Node("call", start, end, entries or arguments[:1], NORMS[order], ["listed"])
    if entries and len(arguments) == 1 and name in _OF_A_LIST:
        return Node("call", start, end, entries, name, ["listed"])
    return Node("call", start, end, arguments, name)
