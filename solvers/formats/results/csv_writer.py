"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import IO

from solvers.formats.common.atomic_write import PathLike, atomic


def _cell(value: object) -> object:
    """An apostrophe keeps a name such as =1+1 from being run as a formula."""
    if isinstance(value, str):
        like_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
        return f"'{value}" if like_formula else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def write_rows(rows: Iterable[Sequence[object]], file: IO[str]) -> None:
    csv.writer(file).writerows(map(_cell, row) for row in rows)


def save_rows(rows: Iterable[Sequence[object]], path: PathLike, marked: bool = False) -> None:
    """``marked`` adds the byte-order mark without which Excel misreads names that are not ASCII."""
    with atomic(path) as file:
        text = io.TextIOWrapper(file, "utf-8-sig" if marked else "utf-8", errors="replace", newline="")
        write_rows(rows, text)
        text.detach()
