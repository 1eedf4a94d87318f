"""The two steps that differ, as arrows from the point that they share."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui import theme
from gui.drawing.axis_scales import Scale
from gui.drawing.picture import ColourKey, Dots, Label, Labels, Lines, Picture, Shape
from gui.drawing.polylines import arrow
from gui.export.axes import BELOW, Axes, left_margin
from gui.export.canvas import Canvas
from solvers.analysis.check.verdict import Check
from solvers.numerics.arrays import Vector

_HEIGHT, _PAD, _USUAL_MARGIN = 168, 8.0, 50.0
_MOST_LINES = 50
_LARGEST = 1e100  # of an entry that can be drawn, far from where its square overflows
_FILLED = (0.55, 0.7)  # of the width and the height that the arrows take; their labels need the rest


def drawable(check: Check) -> bool:
    if check.before is None or check.yours is None or check.table.measured:
        return False
    return bool(np.abs(check.yours).max() < _LARGEST)


def steps_picture(check: Check, style: int, width: float, height: float) -> Picture:
    """On the two variables that differ most, with one unit for both. One variable is drawn against the iteration."""
    before, entries = check.before, check.most_different(2)
    assert before is not None and check.yours is not None and check.ours is not None
    tips = np.array([check.yours - before, check.ours - before])[:, entries]
    titles = [f"change in {check.names[i]}" for i in entries]
    if len(entries) == 1:
        tips, titles = np.column_stack([[1.0, 1.0], tips]), ["iterations", *titles]
    low, high = np.minimum(tips.min(axis=0), 0), np.maximum(tips.max(axis=0), 0)
    size = np.array([width, height])
    pixel = np.maximum((high - low) / (size * _FILLED), 1e-300)
    if len(entries) == 2:
        pixel = np.full(2, pixel.max())
    corner = (low + high - pixel * size) / 2
    shapes: dict[str, Shape] = {"constraints": Lines(_constraints(check, float(np.hypot(*pixel * size))), "muted", 1.0)}
    yours, ours = tips
    arrows: list[tuple[str, ColourKey, float, Vector, Vector, int]] = [
        ("yours", style, 3.0, yours, ours, 1),
        ("ours", "text", 1.6, ours, yours, -1),
    ]
    for name, colour, line_width, tip, other, usual_side in arrows:
        shapes[name] = Lines(arrow(np.zeros(2), tip, pixel), colour, line_width)
        side = _label_side(tip / pixel, other / pixel, usual_side)
        place = Label(name, (tip[0], tip[1]), (8 * side[0], -10 * side[1]), align=(1 - side[0]) / 2)
        shapes[f"{name} label"] = Labels([place], colour)
    shapes["from"] = Dots(np.zeros((1, 2)), "o", 6, "text")
    across, up = (Scale(corner[i], corner[i] + pixel[i] * size[i]) for i in (0, 1))
    return Picture("", across, up, titles[0], titles[1], shapes)


def _label_side(tip: Vector, other: Vector, usual_side: int) -> Vector:
    """A unit vector across an arrow, away from the other. If the two lie on one line, to its left (1) or right (−1)."""
    along = tip if tip.any() else other
    left = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1.0)
    side_of_other = np.sign(left.dot(other).round(1))
    return -side_of_other * left if side_of_other else usual_side * left


def _constraints(check: Check, reach: float) -> np.ndarray:
    """The straight boundaries that pass near the shared point, if the plane is the whole problem."""
    problem, pieces = check.match.reference.problem, [np.zeros((0, 2))]
    if problem.n == 2 and check.before is not None:
        for a, b, c in problem.section(check.before, *np.eye(2)).halfplanes[:_MOST_LINES]:
            if abs(c) < reach * (length := np.hypot(a, b)):
                foot, along = np.array([a, b]) * c / length**2, np.array([-b, a]) * reach / length
                pieces.append(np.array([foot - along, foot + along, [np.nan, np.nan]]))
    return np.vstack(pieces)


class StepsChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(_HEIGHT)
        self.setAccessibleName("Your step and ours")
        self._shown: tuple[Check, int] | None = None

    def show_steps(self, check: Check, style: int) -> None:
        self._shown = (check, style) if drawable(check) else None
        self.setVisible(bool(self._shown))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._shown:
            return
        with QPainter(self) as painter:
            canvas, height = Canvas(painter, theme.colours()), self.height() - _PAD - BELOW
            painter.fillRect(self.rect(), canvas.colour("surface"))
            rough = steps_picture(*self._shown, self.width() - _USUAL_MARGIN, height)
            margin = left_margin(canvas, rough, height)
            area = QRectF(margin + 2, _PAD, self.width() - margin - 2 * _PAD, height)
            Axes(canvas, steps_picture(*self._shown, area.width(), height), area).draw(margin, True)
