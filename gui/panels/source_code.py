"""A function's source file, cut into pieces for syntax highlighting. Nothing here uses Qt."""

import inspect
import io
import keyword
import tokenize
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple


class Piece(NamedTuple):
    """Part of a line. ``kind`` is "keyword", "definition", "number", "string" or "comment", or "" for other code."""

    text: str
    kind: str = ""


class Source(NamedTuple):
    """A whole file. ``function_lines`` are the indices of the function's own lines."""

    path: str
    function: str
    lines: list[list[Piece]]
    function_lines: range


def read_source(function: Callable[..., object]) -> Source | None:
    """None if there is no source to read, as in an installation that has only compiled files."""
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function)
    try:
        lines, _ = inspect.findsource(function)
        own, first = inspect.getsourcelines(function)
        pieces = highlighted(lines)
    except (OSError, TypeError, SyntaxError, tokenize.TokenError):
        return None
    file = function.__code__.co_filename
    path = function.__module__.replace(".", "/") + ("/__init__.py" if file.endswith("__init__.py") else ".py")
    return Source(path, function.__name__, pieces, range(first - 1, first - 1 + len(own)))


def source_of_text(file: str, text: str, function: str, line: int) -> Source | None:
    """For a user's file as it was loaded, with the function that begins at a line."""
    lines = io.StringIO(text).readlines()
    try:
        own = inspect.getblock(lines[line - 1 :])
        return Source(file, function, highlighted(lines), range(line - 1, line - 1 + len(own))) if own else None
    except (SyntaxError, tokenize.TokenError):
        return None


def highlighted(lines: Sequence[str]) -> list[list[Piece]]:
    """The pieces of each line, which together are that line without its line end."""
    texts = [line.rstrip("\n") for line in lines]
    pieces: list[list[Piece]] = [[] for _ in texts]
    done = [0] * len(texts)  # for each line, the column up to which it has been cut
    previous = ""
    for token in tokenize.generate_tokens(partial(next, iter(lines), "")):
        kind, previous = _kind(token, previous), token.string
        if not kind:
            continue
        first, last = token.start[0] - 1, token.end[0] - 1
        for row in range(first, last + 1):  # a docstring is one token of several lines
            start = token.start[1] if row == first else 0
            end = token.end[1] if row == last else len(texts[row])
            pieces[row] += [Piece(texts[row][done[row] : start]), Piece(texts[row][start:end], kind)]
            done[row] = end
    return [[*cut, Piece(text[column:])] for cut, text, column in zip(pieces, texts, done, strict=True)]


def _kind(token: tokenize.TokenInfo, previous: str) -> str:
    if token.type == tokenize.NAME:
        if keyword.iskeyword(token.string):
            return "keyword"
        return "definition" if previous in ("def", "class") else ""
    name = tokenize.tok_name[token.type]
    if "STRING" in name:  # from Python 3.12 on, an f-string is several tokens, such as FSTRING_START
        return "string"
    return {"NUMBER": "number", "COMMENT": "comment"}.get(name, "")
