"""The terminal: printing that works with a narrow code page and into a pipe that has been closed, and Ctrl-C."""

import codecs
import io
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout, suppress

from solvers.formats.common.text import readable

SHOWN_VARIABLES = 10  # in a report; --json has them all
_SPELLED = {"≤": "<=", "≥": ">=", "−": "-", "–": "-", "×": "x", "·": "*", "‖": "||", "∞": "inf", "∇": "grad "}
_SPELLED |= {"ᵀ": "'", "²": "^2", "½": "1/2", "λ": "lambda", "’": "'", "“": '"', "”": '"', "√": "sqrt", "→": "->"}
_SPELLED |= {"←": "<-", "°": " degrees"}


def _in_ascii(character: str) -> str:
    name = unicodedata.name(character, "")
    if character in _SPELLED or unicodedata.combining(character):
        return _SPELLED.get(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore").decode()
    return plain or character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def prepare_streams() -> None:
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def printable(text: str) -> str:
    """Without control characters, so that a name from a file can't send commands to the terminal."""
    return "".join(repr(c)[1:-1] if unicodedata.category(c) == "Cc" else c for c in readable(text))


def print_lines(lines: Iterable[str]) -> None:
    for line in list(lines):  # all are made first, so that a failure prints no half report
        print(printable(line))


def print_error(message: str) -> None:
    with suppress(OSError):  # standard error is closed too, so only the exit status is left to tell
        print(f"convexscope: {printable(message)}", file=sys.stderr)


def discard_output() -> None:
    """Python flushes standard output once more at exit, which would fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def prints_aside(wanted: bool) -> AbstractContextManager[object]:
    """What a user's method prints goes to standard error, where it can't spoil a JSON document."""
    return redirect_stdout(sys.stderr) if wanted else nullcontext()


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C stops the runs between two iterations, so that their results are kept. A second ends all."""
    interrupted = threading.Event()

    def on_signal(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
