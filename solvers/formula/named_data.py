"""The data of a text that is still being typed."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formula import limits
from solvers.formula.faults import Fault
from solvers.formula.parsing.pasted import source_of
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.syntax import read_definitions
from solvers.formula.parsing.tokens import READING
from solvers.formula.semantics.data import Datum, Files, checked_data
from solvers.formula.semantics.interpreter import Interpreter


def named_data(
    text: str, data: Mapping[str, Any], files: Mapping[str, Any], folder: str | os.PathLike[str] | None
) -> dict[str, Datum]:
    """What is given, and each definition that can be worked out.

    Faults are expected here and left out: making a Formula of the text reports them.
    """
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
