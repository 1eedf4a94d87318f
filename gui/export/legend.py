"""The legend under a figure: the runs, then what the other signs mean."""

from collections.abc import Iterable, Sequence

import numpy as np

from gui.drawing.picture import Dots, KeyEntry, Picture, Track
from gui.drawing.series import MARKS
from gui.export.axes import LINE, SMALL, draw_dots, draw_head, draw_mark
from gui.export.canvas import CENTRE, Canvas
from gui.state.run import Run
from solvers.runs.point import Mark

_SWATCH, _SIGN, _GAP = 28.0, 18.0, 14.0

_LANDMARKS = ("start", "optimum")

Sign = Run | Mark | Dots | KeyEntry


class Legend:
    """Entries flow into centred rows no wider than ``width``."""

    def __init__(self, canvas: Canvas, runs: Sequence[tuple[Run, str]], pictures: Iterable[Picture], width: float):
        signs: dict[str, Sign] = {}
        for picture in pictures:
            signs = {entry.words or entry.glyph: entry for entry in picture.key} | signs
            for name, shape in picture.shapes.items():
                if isinstance(shape, Track):
                    signs |= {MARKS[mark]: mark for mark in shape.curve.marks}
                elif isinstance(shape, Dots) and name in _LANDMARKS and len(shape.points):
                    signs[name] = shape
        self._width = width
        self._rows: list[list[tuple[Sign, str, float, float]]] = []
        self._flow(canvas, runs)
        self._flow(canvas, [(sign, sign.words if isinstance(sign, KeyEntry) else text) for text, sign in signs.items()])
        self.height = len(self._rows) * LINE

    def _flow(self, canvas: Canvas, entries: Sequence[tuple[Sign, str]]) -> None:
        used = self._width
        for sign, text in entries:
            lead = _SWATCH if isinstance(sign, Run) else _SIGN + 6 * isinstance(sign, Dots)
            if isinstance(sign, KeyEntry):
                lead = max(lead, canvas.width(sign.glyph, SMALL) + 4)
            text = canvas.elided(text, self._width - lead, SMALL)
            needed = lead + canvas.width(text, SMALL)
            if used + needed > self._width:
                self._rows.append([])
                used = 0.0
            self._rows[-1].append((sign, text, lead, needed))
            used += needed + _GAP

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        for at, row in enumerate(self._rows):
            y = top + (at + 0.5) * LINE
            x = left + (self._width + _GAP - sum(needed + _GAP for *_, needed in row)) / 2
            for sign, text, lead, needed in row:
                middle = np.array([[x + lead / 2 - 2, y]])
                if isinstance(sign, Run):
                    canvas.rule(x + 1, y, x + lead - 5, y, sign.style, 1.6)
                    draw_head(canvas, middle, sign.style)
                elif isinstance(sign, Dots):
                    draw_dots(canvas, middle, sign)
                elif isinstance(sign, KeyEntry):
                    canvas.text(sign.glyph, middle[0, 0], y, CENTRE, sign.ink, SMALL)
                else:
                    draw_mark(canvas, middle, sign, "muted")
                canvas.text(text, x + lead, y, size=SMALL)
                x += needed + _GAP
