"""The whole way from a text to its Program, with whatever goes wrong on it as an InputError."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from solvers.errors import InputError
from solvers.formula import limits
from solvers.formula.faults import Fault, Source
from solvers.formula.lowering.lowered import Lowering
from solvers.formula.parsing.pasted import source_of
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.syntax import Syntax, read
from solvers.formula.parsing.tokens import OLDER_READING, READING
from solvers.formula.regression import as_regression
from solvers.formula.semantics.data import Files
from solvers.formula.semantics.interpreter import Interpreter
from solvers.formula.semantics.meaning import Meaning
from solvers.problems.regression import NormRegression


class Compiled(NamedTuple):
    """A norm regression lowers itself, so there is either a ``regression`` or a ``lowering``."""

    syntax: Syntax
    interpreter: Interpreter
    meaning: Meaning
    regression: NormRegression | None
    lowering: Lowering | None


def check_text(text: object, reading: int) -> None:
    if not isinstance(text, str):
        raise InputError(f"a formula is text, not {type(text).__name__}")
    if reading not in range(1, READING + 1):
        raise InputError(f"reading must be from 1 to {READING}, not {reading!r}")
    if limits.too_long(text):
        raise InputError("the formula is longer than the limit of 1 MB", line=1, column=1)


def compiled(text: str, reading: int, data: Mapping[str, Any], files: Files) -> Compiled:
    if asked := OLDER_READING.match(text):
        reading = int(asked[1])
    with input_errors(Source(text, text)):
        source = source_of(text, reading, data)
    with input_errors(source):
        syntax = read(source, reading, [key(name) for name in data])
        interpreter = Interpreter(syntax, data, files)
        meaning = interpreter.interpret()
        if regression := as_regression(meaning):
            return Compiled(syntax, interpreter, meaning, regression, None)
        return Compiled(syntax, interpreter, meaning, None, Lowering(meaning, reading))


@contextmanager
def input_errors(source: Source) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise fault.located(source) from None
    except RecursionError:  # named expressions can nest without brackets
        raise InputError(limits.TOO_DEEP, line=1, column=1) from None
    except MemoryError:
        raise InputError("there is not enough memory for this formula's arrays") from None
