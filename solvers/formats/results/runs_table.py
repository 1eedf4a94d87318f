"""The table of runs as plain text, CSV, Markdown or LaTeX."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from solvers.formats.common.atomic_write import PathLike, check_suffix, write_text
from solvers.formats.results.csv_writer import write_rows
from solvers.formats.results.latex_text import latex_text
from solvers.formats.results.run_data import label
from solvers.runs.record import Record

STYLES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_COLUMNS = {
    "run": "",
    "method": "",
    "status": "",
    "objective": ".10g",
    "gap": ".1e",
    "r_pri": ".1e",
    "r_dual": ".1e",
    "iterations": "d",
    "seconds": ".3g",
}
_LATEX_TITLES = {"r_pri": r"$\|r_\mathrm{pri}\|$", "r_dual": r"$\|r_\mathrm{dual}\|$"}


def runs_table(records: Sequence[Record], style: str) -> str:
    """``style`` is "text", "csv", "markdown" or "latex". CSV has full precision."""
    if style == "csv":
        text = io.StringIO()
        write_rows([list(_COLUMNS), *(list(row.values()) for row in map(_row, records))], text)
        return text.getvalue()
    lines = {"text": _text, "markdown": _markdown, "latex": _latex}[style](*table_cells(records))
    return "\n".join(lines) + "\n"


def table_cells(records: Sequence[Record]) -> tuple[list[str], list[list[str]], list[bool]]:
    """The titles, the rows rounded for reading, and which columns hold numbers."""
    named = any(label(record) != record.method.name for record in records)
    columns = {name: form for name, form in _COLUMNS.items() if named or name != "run"}
    rows = [[_shown(row[name], form) for name, form in columns.items()] for row in map(_row, records)]
    return list(columns), rows, [bool(form) for form in columns.values()]


def save_runs_table(records: Sequence[Record], path: PathLike) -> None:
    style = STYLES[check_suffix(path, tuple(STYLES))]
    text = runs_table(records, style)
    if style == "csv" and not text.isascii():
        text = "\ufeff" + text  # the byte-order mark, without which Excel misreads it
    write_text(path, text)


def _row(record: Record) -> dict[str, Any]:
    result = record.result()
    return {name: label(record) if name == "run" else getattr(result, name) for name in _COLUMNS}


def _shown(value: Any, form: str) -> str:
    if not form:
        return " ".join(value.split())
    if math.isnan(value):
        return "-"
    return format(value, form) if value else "0"


def _text(titles: list[str], rows: list[list[str]], numeric: list[bool]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(titles, *rows, strict=True)]
    for row in (titles, *rows):
        cells = zip(row, widths, numeric, strict=True)
        yield "  ".join(cell.rjust(width) if right else cell.ljust(width) for cell, width, right in cells)


def _markdown(titles: list[str], rows: list[list[str]], numeric: list[bool]) -> Iterator[str]:
    escaped = [[re.sub(r"[\\`*_\[\]<>|&~$!#]", r"\\\g<0>", cell) for cell in row] for row in (titles, *rows)]
    for row in (escaped[0], ["---:" if right else "---" for right in numeric], *escaped[1:]):
        yield f"| {' | '.join(row)} |"


def _latex(titles: list[str], rows: list[list[str]], numeric: list[bool]) -> Iterator[str]:
    yield r"\begin{tabular}{" + "".join("r" if right else "l" for right in numeric) + "}"
    yield from (r"\hline", " & ".join(_LATEX_TITLES.get(title, title) for title in titles) + r" \\", r"\hline")
    for row in rows:
        cells = zip(row, numeric, strict=True)
        yield " & ".join(_latex_number(c) if right else latex_text(c) for c, right in cells) + r" \\"
    yield from (r"\hline", r"\end{tabular}")


def _latex_number(text: str) -> str:
    digits, _, exponent = text.replace("inf", r"\infty").partition("e")
    return f"${digits}" + (rf" \times 10^{{{int(exponent)}}}$" if exponent else "$")
