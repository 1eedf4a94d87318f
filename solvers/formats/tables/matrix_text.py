"""One matrix as text: cells from a spreadsheet, CSV, [1 2; 3 4], [[1, 2], [3, 4]] or a printed NumPy array."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.cell_numbers import is_label, is_number, parse_number
from solvers.formats.common.early_counts import count_table
from solvers.formats.common.limits import check_nesting, check_shape
from solvers.formats.common.text import lines, normalized
from solvers.formats.tables.find_numbers import SAMPLE, TWO_OR_ONE, Table, find_table
from solvers.formats.tables.headings import Row
from solvers.numerics.arrays import Array
from solvers.problems.checks import count

_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|[,;\t])|%|//|\"?sep=.\"?\s*$)")
_OPENING = re.compile(r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\(\s*)?(?=\[\s*(?:[-+−.\d\[\]∞\"']|inf|nan|np\.|none|null))", re.I)
_CLOSING = re.compile(r"(?:\s*,\s*\w+\s*=\s*(?:\([\d, ]*\)|[\w.'\"]+))*\s*\)?\s*(\.?'|\.T)?\s*;?\s*")
_COMMON_FACTOR = re.compile(r"(?m)^ *(1\.0e[-+]\d\d\d?) \* *$")  # as MATLAB prints above a matrix
_RULER = re.compile(r"\s*\|?[ :]*-{3,}[-| :]*")  # under the headings of a Markdown table
_MAY_BE_ONE_NUMBER = re.compile(r"[-+−]?(\d+(,\d+)?(e[-+]?\d+)?|\d{1,3},\d{3}\.\d+|inf|∞)", re.I)
_WRAPPED = 60  # NumPy breaks a long vector into lines of about 75 characters


def parse_table(text: str, decimal_comma: bool = False) -> Table:
    """Lines such as "1,5" are two columns, or with ``decimal_comma`` one, unless other lines settle it."""
    text = normalized(text).removesuffix("\n")
    count_table(text)
    if factor := _COMMON_FACTOR.search(text, 0, 200):
        table = parse_table(text[: factor.start()] + text[factor.end() :])
        return replace(table, values=table.values * float(factor[1]), with_blanks=None)
    if re.match(r"\s*[({][\s({]*[-+.\d]+,", text) and text.rstrip().endswith((")", "}")):
        text = text.translate(str.maketrans("({)}", "[[]]"))
    uncommented = re.sub(r"[#%] .*", "", text) if "[" in text else ""
    if (opening := _OPENING.match(uncommented)) and _CLOSING.fullmatch(uncommented.rpartition("]")[2]):
        return Table(_bracketed(uncommented, opening.end()))
    if ";" in text and re.fullmatch(r"[^;\n\t]+(;[^;\n\t]+)+;?\s*", text) and _matlab_rows(text):
        return Table(_bracketed(f"[{text}]", 0))
    sample = list(islice((line for _, line in _content(text) if re.search(r"\d|inf|∞", line, re.I)), SAMPLE))
    separator, notes = _separator(sample, decimal_comma)

    def rows() -> Iterator[Row]:
        return (Row(at, _split(line, separator, at)) for at, line in _content(text))

    commas = '"' in text if separator == "," else "," in text
    table = find_table(rows, commas, "," if separator == ";" or decimal_comma else None)
    return replace(table, notes=table.notes + notes)


def _content(text: str) -> Iterator[tuple[int, str]]:
    return ((at, line) for at, line in lines(text) if not _COMMENT.match(line) and not _RULER.fullmatch(line))


def _split(line: str, separator: str, at: int | None = None) -> list[str]:
    if '"' not in line:
        return re.findall(r"[^ \t]+", line.replace("\u00a0 ", " ")) if separator == " " else line.split(separator)
    try:
        line = line.strip() if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"the quotes can't be read ({error})", line=at) from None


def _matlab_rows(text: str) -> bool:
    rows = text.rstrip("; \n").split(";")
    return all(len(words := row.split()) > 1 and not is_number(row) and is_number(words[-1]) for row in rows)


def _separator(sample: list[str], decimal_comma: bool) -> tuple[str, tuple[str, ...]]:
    def divides(separator: str) -> bool:
        rows = [_split(line, separator) for line in sample]
        fitting = [len(cells) > 1 and any(map(is_number, cells)) for cells in rows]
        return any(fitting[-1:]) or 2 * sum(fitting) > len(fitting)

    def all_numbers(line: str, separator: str) -> bool:
        return all(is_number(cell) or not cell.strip() for cell in _split(line, separator)[1:])

    for separator in "\t;|":
        if divides(separator):
            return separator, ()
    if not divides(","):
        ragged = any(not is_number(line) and all(map(is_number, line.split())) for line in sample)
        return " " if divides(" ") or ragged else "\t", ()
    if divides(" ") and all_numbers(sample[-1], " ") and not re.search(r",\s|\s,", sample[-1].strip()):
        first = _split(sample[-1], " ")[0]
        if is_number(first) or not all_numbers(sample[-1], ","):
            return " ", ()
    numbers = [line.strip() for line in sample if not any(map(is_label, _split(line, ",")))]
    if not numbers or not all(map(_MAY_BE_ONE_NUMBER.fullmatch, numbers)):
        return ",", ()
    if decimal_comma or any(re.search(r",0\d|^[-−]0,", line) for line in numbers):
        return "\t", ()
    return ",", (TWO_OR_ONE,)


def _bracketed(text: str, start: int) -> Array:
    body, _, ending = text[start:].rpartition("]")
    check_nesting(len(body) - len(body.lstrip("[")))
    body = re.sub(r"np\.float\d+\(([^()]*)\)|np\.|[\"']", lambda match: match[1] or "", body[1:])
    first = text.count("\n", 0, start) + 1
    nested = "[" in body
    if not nested:
        body = re.sub(r"\.\.\.[ \t]*\n", " ", body)
    if "..." in body or "…" in body:
        raise InputError("the array was printed with its middle left out (...); print or save all of it")
    if nested and re.sub(r"\[[^\[\]]*\]|[\s,;]", "", body):
        raise InputError("the brackets must enclose rows of numbers, as in [[1, 2], [3, 4]]")
    rows: list[list[float]] = []
    position = 0
    for match in re.finditer(_row_pattern(body), body):
        first, position = first + body.count("\n", position, match.start()), match.start()
        if row := _bracketed_row(match[0], first):
            if rows and len(row) != len(rows[0]):
                raise InputError(
                    f"row {len(rows) + 1} has {count(len(row), 'number')}, but row 1 has {len(rows[0])}", line=first
                )
            rows.append(row)
            check_shape("the matrix", (len(rows), len(row)))
    if not rows:
        raise InputError("there are no numbers in it")
    closing = _CLOSING.fullmatch(ending)
    return np.array(rows).T if closing and closing[1] else np.array(rows)


def _row_pattern(body: str) -> str:
    """What a row is: an inner list; all of a vector that was broken into lines; or else a line, up to any ;."""
    if "[" in body:
        return r"(?<=\[)[^\[\]]+"
    pieces = body.strip().split("\n")
    broken_at_commas = all(piece.rstrip().endswith(",") for piece in pieces[:-1])
    broken_at_width = len(pieces[0]) >= _WRAPPED and len({len(piece.split()) for piece in pieces}) > 1
    if ";" not in body and (broken_at_commas or broken_at_width):
        return r"(?s).+"
    return r"[^;\n]+"


def _bracketed_row(text: str, line: int) -> list[float]:
    text = re.sub(r" ?/ ?", "/", text).strip().removesuffix(",")
    try:
        if re.search(r"\d,\d", text) and re.search(r"\d +[-+\d]", text):
            raise InputError("commas and spaces both separate numbers here; write decimals with a point")
        return [parse_number(word, ".") for word in re.split(r"\s*,\s*|\s+", text)] if text else []
    except InputError as error:
        raise InputError(error.cause, line=line) from None
