"""Working with a formula's names from outside: listing its data, changing a number, evaluating an expression."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formula import limits
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import pruned, reachable
from solvers.formula.calculus.smooth import evaluate, values_at
from solvers.formula.faults import Fault, Source
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.parser import Parser
from solvers.formula.parsing.pasted import source_of
from solvers.formula.parsing.ranges import with_plain_ranges
from solvers.formula.parsing.spelling import identity, key, numbered
from solvers.formula.parsing.statements import paired
from solvers.formula.parsing.syntax import Syntax, read_definitions
from solvers.formula.parsing.tokens import READING, scan
from solvers.formula.parsing.vocabulary import Vocabulary
from solvers.formula.semantics.binding import Binder
from solvers.formula.semantics.data import Datum, Files, checked_data
from solvers.formula.semantics.meaning import Interpreter, Meaning
from solvers.formula.semantics.reader import Reader
from solvers.formula.tree import Node, walk
from solvers.formula.writing import exponents_are_clear, number
from solvers.numerics.arrays import Vector


def named_data(
    text: str, data: Mapping[str, Any], files: Mapping[str, Any], folder: str | os.PathLike[str] | None
) -> dict[str, Datum]:
    """The data of a text that need not be valid: what is given, and each definition that can be worked out."""
    try:
        given = checked_data(data)
    except InputError:
        return {}
    with suppress(Fault, MemoryError), np.errstate(all="ignore"):
        source = source_of(text[: limits.MOST_BYTES], READING, given)
        interpreter = Interpreter(read_definitions(source, READING, [*map(key, given)]), given, Files(files, folder))
        for definition in interpreter.definitions.in_order:
            with suppress(Fault):
                interpreter.definitions.add(definition)
        return interpreter.named
    return {name: Datum(name, value, "given") for name, value in given.items()}


def counted_with(syntax: Syntax, nodes: Sequence[Node]) -> set[str]:
    """The names that a size, an index, a range or the seed depends on."""
    waiting = [size for declaration in syntax.declarations for size in declaration.sizes]
    waiting += [limit for row in syntax.rows for counter in row.ranges for limit in counter.limits]
    for node in nodes:
        if node.kind in ("index", "family"):
            waiting += node.children[1:] if node.kind == "index" else node.children[:-1]
        elif node.kind == "call":
            waiting += CATALOG.called(node).size_arguments(node)
    values, found = {identity(name.text): value for name, value in syntax.definitions}, {"seed"}
    while waiting:
        root = waiting.pop()
        rounded = {n for call in walk(root) if CATALOG.called(call).whole for n in walk(call)}
        for node in walk(root):
            if node.kind == "data" and node.link not in found and node not in rounded:
                found.add(node.link)
                waiting += [values[node.link]] if node.link in values else []
    return found


def with_number(syntax: Syntax, name: str, value: float) -> str:
    """The text with this number in the definition of the name."""
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number")
    node = next(node for defined, node in syntax.definitions if defined.text == name)
    names = (token.text for token in syntax.vocabulary.tokens if token.type == "NAME")
    return syntax.source.edited([(node.start, node.end, number(value, exponents_are_clear(names)))])


@np.errstate(all="ignore")
def function_of(interpreter: Interpreter, meaning: Meaning, expression: str) -> Callable[[Vector], Any]:
    old, source = interpreter.reader, Source(expression, expression)
    try:
        if len(expression) > limits.MOST_BYTES:
            raise Fault("the expression is longer than the limit of 1 MB")
        source = source_of(expression, old.syntax.reading, interpreter.named)
        tokens = [token for token in scan(source.plain, old.syntax.reading) if token.type != "NEWLINE"]
        if not (tokens := paired(source.plain, with_plain_ranges(tokens))):
            raise Fault("the expression is empty")
        words = old.syntax.vocabulary
        counters = {token.text for token, after in pairwise(tokens) if after.text in ("=", "∈", "in")}
        words = Vocabulary(tokens, words.defined, set(old.unknowns), counters)
        syntax = Syntax(source, old.syntax.reading, words)
        reader = Reader(syntax, Files(old.files.used, None), Algebra(lambda: interpreter.reader.algebra.bounds))
        reader.data, reader.unknowns, reader.seed = old.data, old.unknowns, old.seed
        binder, root = Binder(syntax, old.data), Parser(source, syntax.reading, words).expression(tokens)
        binder.aliases = interpreter.binder.aliases
        binder.bind([root], 0)
        binder.link_counters(0)
        for name, (use, *_) in binder.uses.items():
            array = old.unknowns.get(numbered(name)[0])
            if name not in old.unknowns and not (array and array.shape):
                raise Fault(f"{use.node.text} is neither a variable nor data of this problem", use.node)
        value = reader.value(root)
        form = pruned(value.form)
        atoms = reachable([form])
    except Fault as fault:
        raise fault.located(source) from None

    @np.errstate(all="ignore")
    def at(x: Vector) -> Any:
        result = form.at(evaluate(atoms, values_at(np.asarray(x, dtype=float), meaning.columns)))
        return np.array(result).reshape(value.shape) if value.shape else float(result)

    return at
