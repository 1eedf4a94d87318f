"""One number, as people and spreadsheets write it."""

import math
import re
import unicodedata

from solvers.errors import InputError
from solvers.formats.common.text import quoted

_RESPELLED = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "∞": "inf", "⁄": "/", "’": "'", "．": ".", "－": "-"}
    | dict.fromkeys("\u00a0\u202f\u2009", " ")
    | dict.fromkeys("\u200b\u200e\u200f")
)
_EMPTY = {"", "nan", "na", "n/a", "null", "none"}
_DECIMAL = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?|inf|infinity)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # its mark may be a decimal mark, or may group thousands
_MISTYPED = re.compile(r"[-+(]?[$€£]?[.,]?\d\S*|#[A-Z/0]+[!?]?|[-+]?[\d.,]+ ?[-+.,\d $€£]*")


def _clean(cell: str) -> str:
    return cell.translate(_RESPELLED).strip().lower().removeprefix("'")


def is_empty(cell: str) -> bool:
    return _clean(cell) in _EMPTY


def is_number(cell: str) -> bool:
    try:
        return not math.isnan(parse_number(cell, "."))
    except InputError:
        return False


def is_label(cell: str) -> bool:
    """Text that is neither a number nor a mistyped one."""
    return not (is_empty(cell) or is_number(cell) or _MISTYPED.fullmatch(cell.translate(_RESPELLED).strip()))


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves; 1,234 and 1.234 prove none."""
    text = _clean(cell).rstrip("% ")
    if _EITHER.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[3][0] if grouped[3] else {".": ",", ",": "."}.get(grouped[1])
    if not _DECIMAL.fullmatch(text):
        return None
    return next((mark for mark in ".," if mark in text), None)


def parse_number(cell: str, mark: str | None = None) -> float:
    """A decimal, fraction, percentage or infinity; NaN for an empty cell. ``mark`` is the decimal mark, if known."""
    text = _clean(cell)
    if text in _EMPTY:
        return math.nan
    top, slash, bottom = text.partition("/")
    try:
        if slash:
            return _decimal(top.strip(), mark) / _decimal(bottom.strip(), mark)
        if text.endswith("%"):
            return _decimal(text[:-1].strip() + "e-2", mark or ",")
        if len(text.lstrip("-")) == 1 and "FRACTION" in unicodedata.name(text[-1], ""):
            return unicodedata.numeric(text[-1]) * (-1 if text[0] == "-" else 1)
        return _decimal(text, mark)
    except InputError:
        raise
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{quoted(cell.strip())} is not a number") from None


def _decimal(text: str, mark: str | None) -> float:
    either = _EITHER.fullmatch(text)
    if either and either[1] == "," and mark is None:
        readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise InputError(f"{text} can be {readings}: write it as one of those")
    has_decimals = either and either[1] == (mark or ".")
    if not has_decimals and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    if not _DECIMAL.fullmatch(text):
        raise ValueError(text)
    return float(text.replace(",", ".").replace("d", "e"))
