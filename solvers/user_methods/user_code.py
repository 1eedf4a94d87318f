"""Where a user's function stands, and saying in which of its lines something went wrong."""

import inspect
import linecache
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

_QUOTE = " The line is: "
_LONGEST = 300  # characters of an exception's text, or of a line


@dataclass(frozen=True)
class Code:
    """``source`` is the file as it was read, which it may no longer be. It is "" if Python has no text for the code."""

    path: str
    source: str

    @classmethod
    def of(cls, function: Callable[..., object]) -> Self:
        code = getattr(innermost(function), "__code__", None)
        path = code.co_filename if code else ""
        return cls(path, "".join(linecache.getlines(path)))

    @property
    def file(self) -> str:
        return Path(self.path).name.encode(errors="replace").decode()

    def at(self, line: int | None, sentence: str) -> str:
        """The sentence between its place and the line's text."""
        if not line:
            return sentence
        text = "".join(self.source.split("\n")[line - 1 : line]).strip()[:_LONGEST]
        quote = f"{_QUOTE}{text}" if text else ""
        return f"{self.file}, line {line}: {sentence}{quote}"

    def line_of(self, error: BaseException) -> int | None:
        """The last of this file's lines that the exception came through."""
        if isinstance(error, SyntaxError) and error.filename == self.path:
            return error.lineno
        frames = traceback.walk_tb(error.__traceback__)
        return next(reversed([line for frame, line in frames if frame.f_code.co_filename == self.path]), None)

    def explain(self, error: BaseException) -> str:
        text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split())[:_LONGEST].rstrip(".")
        what = "The code called exit()" if isinstance(error, SystemExit) else f"{type(error).__name__}: {text}"
        return self.at(self.line_of(error), f"{what.removesuffix(': ')}.")


def without_code(message: str) -> str:
    """For a project, which holds none of the user's code."""
    return message.partition(_QUOTE)[0]


def innermost(function: Callable[..., object]) -> Callable[..., object]:
    """The function inside a partial, a decorator or an object that can be called."""
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function)
    return function if inspect.isroutine(function) or inspect.isclass(function) else type(function).__call__
