"""Bytes to text, text to lines, and words to numbers: the same for every text format."""

import codecs
import math
import re
from collections.abc import Iterator, Sequence

from solvers.errors import InputError
from solvers.formats.common.progress import report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_SLICE = 2**16  # characters that are split into lines at a time
_SAMPLE = 2000  # bytes that show whether text with no byte-order mark is UTF-16
_LONGEST_QUOTE = 40  # characters
_RESPELLED = str.maketrans({"−": "-", "–": "-", "d": "e", "D": "e", "∞": "inf"})


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or else Windows-1252, with every line ending in a line feed."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the {encoding.upper()} text is damaged or incomplete") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is neither text nor a binary format that Convexscope reads")
    return normalized(text)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark; or UTF-16 by the zero that is every other byte of its ASCII characters."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(odd - even) <= len(sample) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def readable(name: str) -> str:
    """Text from a file's name, whose bytes Python keeps as lone surrogates where they are not UTF-8.

    Those can't be encoded or drawn, so they are read as Windows-1252, like a file's content.
    """
    return _SURROGATE.sub(lambda match: _meant_by(ord(match[0]) - 0xDC00), name)


def _meant_by(byte: int) -> str:
    return bytes([byte]).decode("cp1252", errors="replace") if 0x80 <= byte <= 0xFF else "\ufffd"


def normalized(text: str) -> str:
    """With line feeds for line ends, and without the code fence of text copied from a web page."""
    text = text.replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text[:100] else text


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, split a slice at a time so that other threads get their turn and progress is reported."""
    start, first = 0, 1
    while start < len(text):
        report(start / len(text))
        end = text.find("\n", start + _SLICE)
        end = len(text) if end < 0 else end
        block = text[start:end].split("\n")
        yield from enumerate(block, first)
        start, first = end + 1, first + len(block)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def quoted(word: str) -> str:
    return repr(word if len(word) <= _LONGEST_QUOTE else word[:_LONGEST_QUOTE] + "…")


def listed(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names if len(names) <= most else [*names[:most], "…"])


def number(word: str, line: int | None = None) -> float:
    """A decimal number or an infinity; Fortran's 1.5D+3 and the typographic minus too."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.translate(_RESPELLED))
        except ValueError:
            value = math.nan
    if math.isnan(value) or "_" in word:  # float takes "nan" and "1_000"
        hint = ": write decimals with a point" if re.fullmatch(r"[-+]?\d*,\d+", word) else ""
        raise InputError(f"expected a number, not {quoted(word)}{hint}", line=line)
    return value


def whole_number(word: str, line: int | None = None) -> int:
    if not (word.isdecimal() and len(word) < 30):
        raise InputError(f"expected a whole number from 0 up, not {quoted(word)}", line=line)
    return int(word)
