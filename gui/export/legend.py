"""The legend under a figure: the runs, then what the other signs mean."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.drawing.picture import Dots, KeyEntry, Picture, Track
from gui.drawing.series import MARKS
from gui.export.axes import LINE, SMALL, draw_dots, draw_head, draw_mark
from gui.export.canvas import CENTRE, Canvas
from gui.state.run import Run
from solvers.runs.point import Mark

_SWATCH, _SIGN, _GAP = 28.0, 18.0, 14.0
_LANDMARKS = ("start", "optimum")
_STROKES = {"━": (2.4, False), "╍": (1.6, True), "┅": (1.1, True)}  # a glyph's line: its width, and if it is dashed

Sign = Run | Mark | Dots | KeyEntry


class _Entry(NamedTuple):
    """``lead`` is the sign's part of the ``width``."""

    sign: Sign
    text: str
    lead: float
    width: float


def _signs(pictures: Iterable[Picture]) -> list[tuple[Sign, str]]:
    signs: dict[str, Sign] = {}
    for picture in pictures:
        signs = {entry.words or entry.glyph: entry for entry in picture.key} | signs
        for name, shape in picture.shapes.items():
            if isinstance(shape, Track):
                signs |= {MARKS[mark]: mark for mark in shape.curve.marks}
            elif isinstance(shape, Dots) and name in _LANDMARKS and len(shape.points):
                signs[name] = replace(shape, size=min(shape.size, SMALL))
    return [(sign, sign.words if isinstance(sign, KeyEntry) else text) for text, sign in signs.items()]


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
        named, others = ([self._measure(canvas, *entry) for entry in part] for part in (runs, _signs(pictures)))
        self._rows = min(_flow(named, width) + _flow(others, width), _flow(named + others, width), key=len)
        self.height = len(self._rows) * LINE

    def _measure(self, canvas: Canvas, sign: Sign, text: str) -> _Entry:
        lead = _SWATCH if isinstance(sign, Run) else _SIGN
        if isinstance(sign, KeyEntry):
            lead = _SWATCH if sign.glyph in _STROKES else max(lead, canvas.width(sign.glyph, SMALL) + 4)
        text = canvas.elided(text, self._width - lead, SMALL)
        return _Entry(sign, text, lead, lead + canvas.width(text, SMALL))

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        for at, row in enumerate(self._rows):
            x, y = left + (self._width - _length(row)) / 2, top + (at + 0.5) * LINE
            for entry in row:
                _draw_sign(canvas, entry.sign, x + 1, x + entry.lead - 5, y)
                canvas.text(entry.text, x + entry.lead, y, size=SMALL)
                x += entry.width + _GAP


def _draw_sign(canvas: Canvas, sign: Sign, left: float, right: float, y: float) -> None:
    line, middle = np.array([[left, y], [right, y]]), np.array([[(left + right) / 2, y]])
    match sign:
        case Run():
            canvas.line(line, canvas.colour(sign.style), 1.6)
            draw_head(canvas, middle, sign.style)
        case Dots():
            draw_dots(canvas, middle, sign)
        case KeyEntry() if sign.glyph in _STROKES:
            canvas.line(line, canvas.colour(sign.ink), *_STROKES[sign.glyph])
        case KeyEntry():
            canvas.text(sign.glyph, middle[0, 0], y, CENTRE, sign.ink, SMALL)
        case _:
            draw_mark(canvas, middle, sign, "muted")
