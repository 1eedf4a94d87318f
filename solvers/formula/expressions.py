"""A further expression in a formula's variables and data, as a function of x."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.nesting import pruned, reachable
from solvers.formula.calculus.smooth import evaluate, values_at
from solvers.formula.calculus.values import Value
from solvers.formula.faults import Fault, Source
from solvers.formula.parsing.parser import Parser
from solvers.formula.parsing.pasted import source_of
from solvers.formula.parsing.ranges import with_plain_ranges
from solvers.formula.parsing.statements import paired
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.parsing.tokens import scan
from solvers.formula.parsing.vocabulary import Vocabulary
from solvers.formula.semantics.binding import Binder
from solvers.formula.semantics.data import Files
from solvers.formula.semantics.interpreter import Interpreter
from solvers.formula.semantics.meaning import Meaning
from solvers.formula.semantics.reader import Reader
from solvers.formula.tree import Node
from solvers.numerics.arrays import Vector


@np.errstate(all="ignore")
def function_of(interpreter: Interpreter, meaning: Meaning, expression: str) -> Callable[[Vector], Any]:
    source = Source(expression, expression)
    try:
        if len(expression) > limits.MOST_BYTES:
            raise Fault("the expression is longer than the limit of 1 MB")
        source = source_of(expression, interpreter.reader.syntax.reading, interpreter.named)
        value = _value(interpreter, *_parsed(source, interpreter.reader))
        form = pruned(value.form)
    except Fault as fault:
        raise fault.located(source) from None
    atoms = reachable([form])

    @np.errstate(all="ignore")
    def at(x: Vector) -> Any:
        result = form.at(evaluate(atoms, values_at(np.asarray(x, dtype=float), meaning.columns)))
        return np.array(result).reshape(value.shape) if value.shape else float(result)

    return at


def _parsed(source: Source, known: Reader) -> tuple[Syntax, Node]:
    reading = known.syntax.reading
    tokens = [token for token in scan(source.plain, reading) if token.type != "NEWLINE"]
    if not (tokens := paired(source.plain, with_plain_ranges(tokens))):
        raise Fault("the expression is empty")
    counters = {token.text for token, after in pairwise(tokens) if after.text in ("=", "∈", "in")}
    words = Vocabulary(tokens, known.syntax.vocabulary.defined, set(known.unknowns), counters)
    return Syntax(source, reading, words), Parser(source, reading, words).expression(tokens)


def _value(interpreter: Interpreter, syntax: Syntax, root: Node) -> Value:
    """It gets a Reader of its own, so that the formula's is not changed."""
    known = interpreter.reader
    reader = Reader(syntax, Files(known.files.used, None), Algebra(lambda: known.algebra.bounds))
    reader.data, reader.unknowns, reader.seed = known.data, known.unknowns, known.seed
    binder = Binder(syntax, known.data)
    binder.aliases = interpreter.binder.aliases
    binder.bind([root], 0)
    binder.link_counters(0)
    for name, (use, *_) in binder.uses.items():
        if not reader.is_variable(name):
            raise Fault(f"{use.node.text} is neither a variable nor data of this problem", use.node)
    return reader.value(root)
