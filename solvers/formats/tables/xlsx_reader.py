"""Reading the sheets of an .xlsx workbook as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from functools import partial
from typing import Any

from solvers.errors import InputError
from solvers.formats.common.decompression import refusing_damage
from solvers.formats.common.limits import Budget, LimitExceeded, check_bytes, check_dimension
from solvers.formats.common.progress import report
from solvers.formats.tables.find_numbers import Table, find_table
from solvers.formats.tables.headings import Row

WORKBOOK = "xl/workbook.xml"
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?P<cell>[^<>]*)>\s*<(?P=prefix)f\b(?P<formula>[^<>]*?)(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*/>|<(?P=prefix)v>(?P<value>[^<]*)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_LEFT_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"|calcOnSave="(0|false)"')
_NUMBERED_ROW = re.compile(rb'<row r="(\d{1,18})"')
_FAR_CELL = re.compile(rb'<c r="([A-Z]{3})')
_UNCALCULATED = "#UNCALCULATED!"
_BYTES_A_CELL = 16  # what a cell counts as against the limit, even an empty one


def read_workbook(members: Mapping[str, bytes], budget: Budget) -> dict[str, Table | InputError]:
    """A table for each sheet that is not empty, or the reason why it has none."""
    import openpyxl

    placeholders = bool(_LEFT_TO_CALCULATE.search(members[WORKBOOK]))
    checked = io.BytesIO()  # openpyxl gets the members as they were measured, not the original archive
    with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(checked, "w") as archive:
            for name, data in members.items():
                _check_member(name, data)
                archive.writestr(name, _mark_uncalculated(data, placeholders) if "worksheets/" in name else data)
        book = openpyxl.load_workbook(checked, read_only=True, data_only=True, keep_links=False)
        sheets = {sheet.title.strip(): _rows(sheet, budget) for sheet in book.worksheets}
    tables: dict[str, Table | InputError] = {}
    for name, rows in sheets.items():
        try:
            _check_calculated(rows)
            if any(row.width for row in rows):
                tables[name] = find_table(partial(iter, rows))
        except LimitExceeded:
            raise
        except InputError as error:
            row = f", row {error.line}" if error.line else ""
            tables[name] = InputError(f"sheet {name}{row}: {error.cause}", array=name)
    return tables


def _check_member(name: str, data: bytes) -> None:
    if b"<!ENTITY" in data[:4096].replace(b"\0", b""):
        raise InputError("the workbook declares XML entities, which could unpack past the limit")
    if "worksheets/" in name:
        _check_size(data)


def _check_size(sheet: bytes) -> None:
    """Refuse early what ``_rows`` would: it is given every row and cell before the last, also the empty ones."""
    last = _NUMBERED_ROW.match(sheet, max(sheet.rfind(b"<row "), 0))
    check_dimension(max(sheet.count(b"</row>"), int(last[1]) if last else 0), "rows")
    cells, at = 0, 0
    while far := _FAR_CELL.search(sheet, at):
        a, b, c = (letter - ord("A") + 1 for letter in far[1])
        cells += 26**2 * a + 26 * b + c
        check_bytes(_BYTES_A_CELL * cells)
        if (at := sheet.find(b"</row>", far.end())) < 0:
            break


def _mark_uncalculated(sheet: bytes, placeholders: bool) -> bytes:
    """Puts an error value in each cell whose formula has no result.

    XlsxWriter stores 0 in place of a result, and asks the spreadsheet to calculate on opening. In such a workbook,
    which has ``placeholders``, a 0 proves nothing; nor do the further cells of an array formula.
    """

    def marked(match: re.Match[bytes]) -> bytes:
        missing = not match["value"] and b't="str"' not in match["cell"]
        spreads = b't="array"' in match["formula"] and b":" in match["formula"]
        doubtful = placeholders and (match["value"] == b"0" or spreads)
        if not (missing or doubtful):
            return match[0]
        prefix, cell = match["prefix"], re.sub(rb'\st="\w*"', b"", match["cell"])
        return b'<%bc%b t="e"><%bv>%b</%bv></%bc>' % (prefix, cell, prefix, _UNCALCULATED.encode(), prefix, prefix)

    return _FORMULA_CELL.sub(marked, sheet) if b"f>" in sheet else sheet


def _check_calculated(rows: list[Row]) -> None:
    from openpyxl.utils import get_column_letter

    for line, cells in rows:
        if _UNCALCULATED in cells:
            cell = f"{get_column_letter(cells.index(_UNCALCULATED) + 1)}{line}"
            remedy = "open the workbook in a spreadsheet, recalculate all of it, and save it"
            raise InputError(f"the formula in {cell} was never calculated; {remedy}", line=line)


def _rows(sheet: Any, budget: Budget) -> list[Row]:
    sheet.reset_dimensions()
    rows = []
    for line, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        check_dimension(line, "rows")
        budget.spend(_BYTES_A_CELL * len(cells))
        report(0.5)
        texts = [_text(cell) for cell in cells]
        comment = texts and texts[0].startswith("# ") and not any(texts[1:])
        rows.append(Row(line, [] if comment else texts))
    width = max((row.width for row in rows), default=0)
    budget.spend(8 * width * len(rows))
    return [Row(line, (cells + [""] * width)[:width]) for line, cells in rows]


def _text(cell: object) -> str:
    """Numbers are spelled without a decimal mark, so that they say nothing about the one in the text cells."""
    if isinstance(cell, int | float):
        digits, _, exponent = f"{cell:.17e}".partition("e")
        return f"{digits.replace('.', '')}e{int(exponent) - 17}"
    return "" if cell is None else str(cell)
