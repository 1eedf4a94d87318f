"""Headings, paragraphs, formulas, tables and figures, flowing down the pages of a PDF."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPdfWriter

from gui.export.axes import LINE, SMALL
from gui.export.canvas import BASELINE, LEFT, RIGHT, TEXT, Canvas
from gui.export.figure import PAPER, Figure, Style
from gui.export.figure_content import FigureContent
from gui.typeset.outline import outline

_UNITS = 96  # to the inch
_MARGIN = 64.0
_COLUMN_GAP = 14.0
_MOST_CELL_LINES = 12  # so that a row always fits on a page


class PdfPages:
    def __init__(self, writer: QPdfWriter, painter: QPainter, footer: str) -> None:
        self._writer, self._footer = writer, footer
        scale = writer.resolution() / _UNITS
        painter.scale(scale, scale)
        self._canvas = Canvas(painter, PAPER)
        self._width, self._bottom = writer.width() / scale - 2 * _MARGIN, writer.height() / scale - _MARGIN
        self._page = 0
        self._begin_page()

    def heading(self, text: str, size: float = 1.25 * TEXT) -> None:
        if self._y > _MARGIN:
            self._y += LINE
        self._make_room(6 * LINE)
        self.paragraph(text, size=size)

    def paragraph(self, text: str, colour_key: str = "text", size: float = SMALL) -> None:
        for line in self._canvas.wrapped(text, self._width, size):
            self._canvas.text(line, _MARGIN, self._advance(1.45 * size), colour_key=colour_key, size=size)
        self._y += 4

    def formulas(self, rows: Sequence[tuple[str, str]]) -> None:
        canvas = self._canvas
        indent = max(canvas.width(words) for words, _ in rows) + _COLUMN_GAP
        for words, latex in rows:
            shape = outline(latex)
            if shape.svg:  # in a PDF, Qt strokes even the shapes that have no stroke, which would make the formula bold
                shape = replace(shape, svg=shape.svg.replace("<svg ", '<svg stroke-width="0" ', 1))
            size = min(1.2 * TEXT, (self._width - indent) / max(shape.width, 1e-9))
            above, below = max(shape.ascent * size, TEXT), max(shape.descent * size, 3) + 4
            baseline = self._advance(above + below) + (above - below) / 2
            canvas.text(words, _MARGIN, baseline - BASELINE * TEXT, colour_key="muted")
            shape.paint(canvas.painter, QPointF(_MARGIN + indent, baseline), PAPER.text, size)
        self._y += 4

    def table(self, titles: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
        """Where it is too wide, the widest columns wrap. The titles are repeated on each page."""
        canvas, room = self._canvas, self._width - _COLUMN_GAP * (len(titles) - 1)
        widths = [max(canvas.width(cell, SMALL) for cell in column) for column in zip(titles, *rows, strict=True)]
        most = max(widths)
        while sum(min(width, most) for width in widths) > room:
            most *= 0.98
        widths = [min(width, most) for width in widths]
        right = _MARGIN + sum(widths) + _COLUMN_GAP * (len(titles) - 1)

        def wrapped(cells: Sequence[str]) -> list[list[str]]:
            return [
                canvas.wrapped(cell, width, SMALL)[:_MOST_CELL_LINES] for cell, width in zip(cells, widths, strict=True)
            ]

        def put(cells: list[list[str]], colour_key: str, rule: str) -> None:
            x = _MARGIN
            for lines, width, number in zip(cells, widths, numeric, strict=True):
                edge, align = (x + width, RIGHT) if number else (x, LEFT)
                for at, line in enumerate(lines):
                    canvas.text(line, edge, self._y + 1.5 + (at + 0.5) * LINE, align, colour_key, SMALL)
                x += width + _COLUMN_GAP
            self._y += 3 + LINE * max(map(len, cells))
            canvas.rule(_MARGIN, self._y, right, self._y, rule, 0.6)

        for at, cells in enumerate(map(wrapped, rows)):
            spare = 4 if at == 0 else 1  # lines, so that no table begins at the very foot of a page
            new_page = self._make_room(LINE * (max(map(len, cells)) + spare))
            if new_page or at == 0:
                put(wrapped(titles), "muted", "text")
            put(cells, "text", "grid")
        self._y += LINE / 2

    def figure(self, content: FigureContent, inches: float) -> None:
        height, painter = inches * _UNITS, self._canvas.painter
        painter.save()
        self._make_room(height)
        painter.translate(_MARGIN, self._y)
        Figure(content, Style(width=self._width / _UNITS, height=inches, text=8)).paint(painter, _UNITS)
        painter.restore()
        self._y += height

    def _advance(self, height: float) -> float:
        """Take a strip of the page, and return its middle."""
        self._make_room(height)
        self._y += height
        return self._y - height / 2

    def _make_room(self, height: float) -> bool:
        """Returns whether that took a new page."""
        if self._y + height <= self._bottom:
            return False
        self._writer.newPage()
        self._begin_page()
        return True

    def _begin_page(self) -> None:
        self._page += 1
        self._y, canvas, y = _MARGIN, self._canvas, self._bottom + 2 * LINE
        canvas.text(self._footer, _MARGIN, y, colour_key="muted", size=0.8 * TEXT)
        canvas.text(str(self._page), _MARGIN + self._width, y, RIGHT, "muted", 0.8 * TEXT)
