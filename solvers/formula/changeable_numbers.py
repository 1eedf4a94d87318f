"""Changing one of a formula's named numbers, as a slider does."""

import math
from collections.abc import Sequence

from solvers.errors import InputError
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.spelling import identity
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.tree import Node, walk
from solvers.formula.writing import exponents_are_clear, number


def counted_with(syntax: Syntax, nodes: Sequence[Node]) -> set[str]:
    """The names that a size, an index, a range or the seed depends on."""
    waiting = [size for declaration in syntax.declarations for size in declaration.sizes]
    waiting += [limit for row in syntax.rows for counter in row.ranges for limit in counter.limits]
    for node in nodes:
        if node.kind in ("index", "family"):
            waiting += node.children[1:] if node.kind == "index" else node.children[:-1]
        elif node.kind == "call":
            waiting += CATALOG.called(node).size_arguments(node)
    definitions, found = {identity(name.text): value for name, value in syntax.definitions}, {"seed"}
    while waiting:
        root = waiting.pop()
        roundings = (node for node in walk(root) if node.kind == "call" and CATALOG.called(node).whole)
        rounded = {node for call in roundings for node in walk(call)}
        for node in walk(root):
            if node.kind == "data" and node.link not in found and node not in rounded:
                found.add(node.link)
                if node.link in definitions:
                    waiting.append(definitions[node.link])
    return found


def text_with_number(syntax: Syntax, name: str, value: float) -> str:
    """The text with this number in the definition of the name."""
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number")
    node = next(node for defined, node in syntax.definitions if defined.text == name)
    names = (token.text for token in syntax.vocabulary.tokens if token.type == "NAME")
    return syntax.source.edited([(node.start, node.end, number(value, exponents_are_clear(names)))])
