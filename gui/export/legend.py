"""The legend under a figure: the runs, then what the other symbols mean."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.drawing.picture import Dots, KeyEntry, Picture, RunCurve
from gui.drawing.series import MARKS
from gui.export.axes import LINE, SMALL, draw_dots, draw_head, draw_mark
from gui.export.canvas import CENTRE, Canvas
from gui.state.run import Run
from solvers.runs.point import Mark

_SWATCH, _SYMBOL, _GAP = 28.0, 18.0, 14.0
_KEY_POINTS = ("start", "optimum")
_STROKES = {"━": (2.4, False), "╍": (1.6, True), "┅": (1.1, True)}  # a glyph's line: its width, and if it is dashed

Symbol = Run | Mark | Dots | KeyEntry


class _Entry(NamedTuple):
    """``symbol_width`` is the symbol's part of the ``width``."""

    symbol: Symbol
    text: str
    symbol_width: float
    width: float


def _symbols(pictures: Iterable[Picture]) -> list[tuple[Symbol, str]]:
    symbols: dict[str, Symbol] = {}
    for picture in pictures:
        symbols = {entry.words or entry.glyph: entry for entry in picture.key} | symbols
        for name, shape in picture.shapes.items():
            if isinstance(shape, RunCurve):
                symbols |= {MARKS[mark]: mark for mark in shape.curve.marks}
            elif isinstance(shape, Dots) and name in _KEY_POINTS and len(shape.points):
                symbols[name] = replace(shape, size=min(shape.size, SMALL))
    return [(symbol, symbol.words if isinstance(symbol, KeyEntry) else text) for text, symbol in symbols.items()]


def _length(row: Sequence[_Entry]) -> float:
    return sum(entry.width + _GAP for entry in row) - _GAP


def _flow(entries: Sequence[_Entry], width: float) -> list[list[_Entry]]:
    rows: list[list[_Entry]] = []
    for entry in entries:
        if not rows or _length([*rows[-1], entry]) > width:
            rows.append([])
        rows[-1].append(entry)
    return rows


class Legend:
    """Centred rows no wider than ``width``. The runs have rows of their own, unless that would take one more."""

    def __init__(self, canvas: Canvas, runs: Sequence[tuple[Run, str]], pictures: Iterable[Picture], width: float):
        self._width = width
        named, others = ([self._measure(canvas, *entry) for entry in part] for part in (runs, _symbols(pictures)))
        self._rows = min(_flow(named, width) + _flow(others, width), _flow(named + others, width), key=len)
        self.height = len(self._rows) * LINE

    def _measure(self, canvas: Canvas, symbol: Symbol, text: str) -> _Entry:
        symbol_width = _symbol_width(canvas, symbol)
        text = canvas.elided(text, self._width - symbol_width, SMALL)
        return _Entry(symbol, text, symbol_width, symbol_width + canvas.width(text, SMALL))

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        for at, row in enumerate(self._rows):
            x, y = left + (self._width - _length(row)) / 2, top + (at + 0.5) * LINE
            for entry in row:
                _draw_symbol(canvas, entry.symbol, x + 1, x + entry.symbol_width - 5, y)
                canvas.text(entry.text, x + entry.symbol_width, y, size=SMALL)
                x += entry.width + _GAP


def _symbol_width(canvas: Canvas, symbol: Symbol) -> float:
    if isinstance(symbol, KeyEntry):
        return _SWATCH if symbol.glyph in _STROKES else max(_SYMBOL, canvas.width(symbol.glyph, SMALL) + 4)
    return _SWATCH if isinstance(symbol, Run) else _SYMBOL


def _draw_symbol(canvas: Canvas, symbol: Symbol, left: float, right: float, y: float) -> None:
    line, middle = np.array([[left, y], [right, y]]), np.array([[(left + right) / 2, y]])
    match symbol:
        case Run():
            canvas.line(line, canvas.colour(symbol.style), 1.6)
            draw_head(canvas, middle, symbol.style)
        case Dots():
            if symbol.symbol == "flag":  # which stands on its point, and is not centred on it
                middle[0, 1] += 0.3 * symbol.size
            draw_dots(canvas, middle, symbol)
        case KeyEntry() if symbol.glyph in _STROKES:
            canvas.line(line, canvas.colour(symbol.colour_key), *_STROKES[symbol.glyph])
        case KeyEntry():
            canvas.text(symbol.glyph, middle[0, 0], y, CENTRE, symbol.colour_key, SMALL)
        case _:
            draw_mark(canvas, middle, symbol, "muted")
