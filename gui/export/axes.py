"""One Picture in a frame, with its ticks and labels."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPen

from gui import theme
from gui.drawing.axis_scales import Scale
from gui.drawing.picture import ColourKey, Dots, Fill, Labels, Lines, Picture, Raster, RunCurve, Shape
from gui.export.canvas import CENTRE, RIGHT, TEXT, Canvas, Notation
from gui.plots.symbols import MARK_SYMBOLS
from solvers.numerics.arrays import Array
from solvers.runs.point import Mark

SMALL = 0.9 * TEXT
LINE = 1.3 * TEXT
BELOW = 2 * LINE + 8  # the room for the horizontal axis's ticks and label
_TICK = 3.5
_WIDEST_TICK = 9 * TEXT
_RASTER_PIXELS = 1200  # along each side, that a smaller image is enlarged to


def _ticks(scale: Scale, wanted: int) -> list[tuple[float, str]]:
    """More than are wanted if it takes that to have two, since one tick is no scale."""
    for most in range(wanted, wanted + 5):
        ticks = scale.ticks(most)
        if sum(place != scale.zero for place, _ in ticks) > 1:
            break
    return [(place, Notation(text)) for place, text in ticks]


def _up_ticks(canvas: Canvas, picture: Picture, height: float) -> list[tuple[float, str]]:
    if picture.rows:
        rows = picture.rows[:: int(len(picture.rows) * LINE / height) + 1]
        return [(place, canvas.elided(name, _WIDEST_TICK, SMALL)) for place, name in rows]
    return _ticks(picture.up, min(8, int(height / (2 * TEXT))))


def _across_ticks(canvas: Canvas, picture: Picture, width: float) -> list[tuple[float, str]]:
    """As many as fit without touching."""
    for most in range(max(2, min(9, int(width / (3 * TEXT)))), 1, -1):
        ticks = _ticks(picture.across, most)
        spacing = np.diff([place for place, _ in ticks]).min(initial=np.inf)
        widest = max((canvas.width(text, SMALL) for _, text in ticks), default=0)
        if widest + TEXT / 2 < spacing * width / (picture.across.high - picture.across.low):
            break
    return ticks


def _up_label(canvas: Canvas, picture: Picture, height: float) -> list[str]:
    """Where one line can't hold "dual residual ‖r_dual‖", the symbol alone says it."""
    label = picture.up_label
    if isinstance(label, Notation) and label.endswith("‖") and canvas.width(label) > height:
        label = Notation(label[label.index("‖") :])
    return canvas.wrapped(label, height)[:3]


def left_margin(canvas: Canvas, picture: Picture, height: float) -> float:
    """The room that the vertical axis's ticks and label need."""
    if not picture.framed:
        return 0.0
    widest = max((canvas.width(text, SMALL) for _, text in _up_ticks(canvas, picture, height)), default=0)
    return widest + LINE * len(_up_label(canvas, picture, height)) + _TICK + 8


def draw_mark(canvas: Canvas, points: Array, mark: Mark, colour_key: ColourKey, opacity: float = 1.0) -> None:
    symbol, size, filled = MARK_SYMBOLS[mark]
    colour = canvas.colour(colour_key, opacity)
    fill, outline = (colour, None) if filled else (canvas.colour("surface"), colour)
    canvas.markers(points, symbol, 0.85 * size, fill, outline)


def draw_dots(canvas: Canvas, points: Array, look: Dots) -> None:
    fill, outline = (
        None if colour_key is None else canvas.colour(colour_key) for colour_key in (look.fill, look.outline)
    )
    canvas.markers(points, look.symbol, 0.8 * look.size, fill, outline, 0.8 * look.width)


def draw_head(canvas: Canvas, points: Array, style: int, opacity: float = 1.0) -> None:
    canvas.markers(points, theme.marker(style), 9, canvas.colour(style, opacity), canvas.colour("surface"), 0.7)


class Axes:
    """``area`` is what the frame encloses."""

    def __init__(self, canvas: Canvas, picture: Picture, area: QRectF) -> None:
        self._canvas, self._picture, self._area = canvas, picture, area
        across, up = picture.across, picture.up
        self._scale = np.array([area.width() / (across.high - across.low), area.height() / (up.low - up.high)])
        self._low, self._corner = np.array([across.low, up.low]), np.array([area.left(), area.bottom()])

    def draw(self, margin: float, label_across: bool) -> None:
        """With no ``margin`` on the left, the vertical axis goes unlabelled."""
        canvas, picture, area, painter = self._canvas, self._picture, self._area, self._canvas.painter
        if not picture.framed:
            self._draw_shapes()
            return
        grid = picture.timed and not picture.rows  # it would show through a heat map
        for place, text in _across_ticks(canvas, picture, area.width()):
            x = self._place(np.array([place, 0]))[0]
            if grid:
                canvas.rule(x, area.top(), x, area.bottom(), "grid")
            canvas.rule(x, area.bottom(), x, area.bottom() + _TICK)
            if label_across:
                canvas.text(text, x, area.bottom() + _TICK + LINE / 2 + 2, CENTRE, size=SMALL)
        for place, text in _up_ticks(canvas, picture, area.height()):
            y = self._place(np.array([0, place]))[1]
            if grid:
                canvas.rule(area.left(), y, area.right(), y, "grid")
            canvas.rule(area.left() - _TICK, y, area.left(), y)
            if margin:
                canvas.text(text, area.left() - _TICK - 3, y, RIGHT, size=SMALL)
        if label_across:
            label = canvas.elided(picture.across_label, area.width())
            canvas.text(label, area.center().x(), area.bottom() + BELOW - LINE / 2, CENTRE)
        if margin:
            for at, line in enumerate(_up_label(canvas, picture, area.height())):
                canvas.text(line, area.left() - margin + (at + 0.5) * LINE, area.center().y(), CENTRE, turn=90)
        self._draw_shapes()
        painter.setPen(QPen(canvas.colour("text"), 0.8))
        painter.drawRect(area)
        self._break_axes()

    def _draw_shapes(self) -> None:
        painter = self._canvas.painter
        painter.save()
        painter.setClipRect(self._area)
        for shape in self._picture.shapes.values():
            self._draw(shape)
        painter.restore()

    def _break_axes(self) -> None:
        """Two strokes across a logarithmic axis set its place for zero apart from the powers of ten."""
        for axis, scale in enumerate((self._picture.across, self._picture.up)):
            if scale.zero is None or not scale.low <= scale.zero < scale.high:
                continue
            place = self._low.copy()
            place[axis] = (scale.zero + max(scale.floor, 0 if scale.whole else scale.zero)) / 2
            middle, along, slant = self._place(place), 1.2 * np.eye(2)[axis], np.array([(1, -3), (3, -1)][axis])
            self._canvas.line(middle + np.array([-along, along]) / 3, self._canvas.colour("surface"), 1.6)
            for centre in (middle - along, middle + along):
                self._canvas.line(np.array([centre - slant, centre + slant]), self._canvas.colour("text"), 0.8)

    def _place(self, points: Array) -> Array:
        return self._corner + (points - self._low) * self._scale

    def _draw(self, shape: Shape) -> None:
        canvas = self._canvas
        match shape:
            case Lines():
                colour = canvas.colour(shape.colour_key, shape.opacity)
                canvas.line(self._place(shape.points), colour, shape.width, shape.dashed)
            case Fill():
                canvas.fill(self._place(shape.points), canvas.colour(shape.colour_key, shape.opacity))
            case Dots():
                draw_dots(canvas, self._place(shape.points), shape)
            case Labels():
                for label in shape.labels:
                    x, y = self._place(np.array(label.at)) + label.shift
                    canvas.text(label.text, x, y, label.align, shape.colour_key, 0.9 * shape.size, label.angle)
            case Raster():
                self._draw_raster(shape)
            case RunCurve():
                colour = canvas.colour(shape.style, shape.opacity)
                canvas.line(self._place(shape.curve.line), colour, 0.9 * shape.width)
                canvas.markers(self._place(shape.curve.dots), "o", 3.6, colour, None)
                for mark, points in shape.curve.marks.items():
                    draw_mark(canvas, self._place(points), mark, shape.style, shape.opacity)
                self._draw_head(shape)

    def _draw_head(self, run_curve: RunCurve) -> None:
        """One at the very end of an axis may overhang the frame."""
        head = self._place(run_curve.head)
        self._canvas.painter.setClipping(not any(self._area.contains(x, y) for x, y in head.tolist()))
        draw_head(self._canvas, head, run_curve.style, run_curve.opacity)
        self._canvas.painter.setClipping(True)

    def _draw_raster(self, raster: Raster) -> None:
        if not raster.pixels.size:
            return
        pixels = raster.pixels[::-1]
        for axis in (0, 1):  # viewers blur a small image when they stretch it
            pixels = pixels.repeat(max(1, _RASTER_PIXELS // pixels.shape[axis]), axis)
        image = QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
        (left, bottom), (right, top) = self._place(np.reshape(raster.box, (2, 2)).T)
        self._canvas.painter.drawImage(QRectF(left, top, right - left, bottom - top), image)
