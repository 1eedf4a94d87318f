"""A figure: some of the plots in a grid, over their legend."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from gui import theme
from gui.drawing.picture import Picture
from gui.export.axes import BELOW, LINE, SMALL, Axes, left_margin
from gui.export.canvas import CENTRE, LEFT, RIGHT, TEXT, Canvas
from gui.export.figure_content import TRAJECTORY, FigureContent
from gui.export.legend import Legend
from solvers.errors import InputError

PAPER = replace(theme.LIGHT, text="#000000", muted="#4d5560", grid="#e6e8ec")
BACKGROUNDS = {"white": PAPER, "transparent": PAPER, "dark": theme.DARK}
_PAD, _GAP, _ROW_GAP = 6.0, 14.0, 10.0
_PLANE_SHARE = 2.5  # its height over that of a plot below it
_LEAST = 30.0  # the side of a plot that can still be read
_TITLE = 1.1 * TEXT
_STAMP_WIDTH = 12 * TEXT  # beside an animation's title, for the iteration or the time
_ROUGH_MARGIN = 5 * TEXT  # of a plot, before its ticks are known
_NARROWEST = 0.75  # the width over the height that each plot needs for them to stand side by side


@dataclass(frozen=True)
class Style:
    """``plots`` are the numbers of the content's plots. Sizes are in inches, and text in points.

    Lines and markers grow with the text. In an animation, a three-dimensional view goes through ``turn`` degrees.
    """

    plots: tuple[int, ...] = (TRAJECTORY, 0, 1, 2)
    width: float = 7.0
    height: float = 5.25
    dpi: int = 300
    text: float = 9.0
    background: str = "white"
    legend: bool = True
    title: str = ""
    turn: float = 0.0


@dataclass
class _Cell:
    """One of the plots, with an area for each column of runs."""

    plot: int
    areas: list[QRectF]
    margin: float
    labelled: bool


class Figure:
    """It is laid out when it is first painted, and keeps that layout for an animation's later frames.

    An animation's legend is that of its frame at the ``last_place``.
    """

    def __init__(
        self, content: FigureContent, style: Style, animated: bool = False, last_place: float | None = None
    ) -> None:
        self._content, self._style, self._animated, self._last_place = content, style, animated, last_place
        self._units = 72 * TEXT / style.text  # to the inch
        self._size = (style.width * self._units, style.height * self._units)
        self._cells: list[_Cell] = []
        self._legend: Legend | None = None
        self._captions: list[str] = []

    def paint(
        self, painter: QPainter, dpi: float, until: float | None = None, stamp: str = "", turn: float = 0.0
    ) -> None:
        """From the painter's origin. ``until`` shows the runs only up to that place on the horizontal axis."""
        style, (width, height) = self._style, self._size
        painter.save()
        painter.scale(dpi / self._units, dpi / self._units)
        canvas = Canvas(painter, BACKGROUNDS[style.background])
        try:
            if not self._cells:
                self._lay_out(canvas)
            if style.background != "transparent":
                painter.fillRect(QRectF(-1, -1, width + 2, height + 2), canvas.colour("surface"))
            x, align, room = width / 2, CENTRE, width - 2 * _PAD
            if self._animated:
                x, align, room = _PAD, LEFT, room - _STAMP_WIDTH
            canvas.text(canvas.elided(style.title, room, _TITLE), x, _PAD + LINE / 2, align, size=_TITLE)
            canvas.text(stamp, width - _PAD - _GAP, _PAD + LINE / 2, RIGHT)
            for cell in self._cells:
                self._draw(canvas, cell, until, turn)
            bottom = height - _PAD - LINE * len(self._captions)
            for at, line in enumerate(self._captions):
                canvas.text(line, width / 2, bottom + (at + 0.5) * LINE, CENTRE, "muted", SMALL)
            if self._legend:
                self._legend.draw(canvas, _PAD, bottom - self._legend.height)
        finally:
            painter.restore()

    def _draw(self, canvas: Canvas, cell: _Cell, until: float | None, turn: float) -> None:
        size = cell.areas[0].size()
        pictures = self._content.pictures(cell.plot, (size.width(), size.height()), until, turn)
        for at, (picture, area, runs) in enumerate(zip(pictures, cell.areas, self._content.groups, strict=True)):
            Axes(canvas, picture, area).draw(0 if at else cell.margin, cell.labelled)
            if len(pictures) > 1 and cell is self._cells[0]:
                name = canvas.elided(", ".join(run.name for run in runs), area.width(), SMALL)
                canvas.text(name, area.center().x(), area.top() - LINE / 2 - 1, CENTRE, size=SMALL)

    def _lay_out(self, canvas: Canvas) -> None:
        style, (width, height), groups = self._style, self._size, len(self._content.groups)
        across = self._plots_across()
        rows = [style.plots[at : at + across] for at in range(0, len(style.plots), across)]
        rough = max(_LEAST, width / across / groups - _ROUGH_MARGIN), max(_LEAST, height / len(rows) - _ROUGH_MARGIN)
        drafts = {plot: self._content.pictures(plot, rough, self._last_place) for plot in style.plots}
        top, bottom = self._plots_top(), self._lay_out_footer(canvas, drafts)
        # A plot above another on the same axis leaves the labels to the lower one.
        labelled = [across > 1 or row is rows[-1] or not drafts[row[0]][0].timed for row in rows]
        belows = [BELOW if own else 0.0 for own in labelled]
        # Above other plots, a plane or a space would be a strip.
        shares = [_PLANE_SHARE if row == (TRAJECTORY,) and not drafts[row[0]][0].timed else 1 for row in rows]
        tall = (bottom - top - sum(below + _ROW_GAP for below in belows) + _ROW_GAP) / sum(shares)
        _check_room(tall)
        margins = [
            max(_margin_of(canvas, plot, drafts[plot][0], tall) for plot in column)
            for column in zip(*rows, strict=True)
        ]
        wide = (width - 2 * _PAD - sum(margins)) / (across * groups) - _GAP
        _check_room(wide)
        for row, own, below, share in zip(rows, labelled, belows, shares, strict=True):
            left = _PAD
            for plot, margin in zip(row, margins, strict=True):
                areas = [QRectF(left + margin + at * (wide + _GAP), top, wide, share * tall) for at in range(groups)]
                if not drafts[plot][0].framed:  # it has the room of the ticks and labels too
                    areas = [area.adjusted(-margin if groups == 1 else 0, 0, 0, below) for area in areas]
                self._cells.append(_Cell(plot, areas, margin, own))
                left = areas[-1].right() + _GAP
            top += share * tall + (below + _ROW_GAP)

    def _plots_across(self) -> int:
        count, (width, height) = len(self._style.plots), self._size
        if len(self._content.groups) > 1:
            return 1
        if count == 4:
            return 2
        return count if width > _NARROWEST * count * height else 1

    def _plots_top(self) -> float:
        """Under a line for the title, and one for the names of the columns."""
        lines = 1 if self._style.title or self._animated else 0
        if len(self._content.groups) > 1:
            lines += 1
        return _PAD + TEXT / 3 + (LINE + 2) * lines

    def _lay_out_footer(self, canvas: Canvas, drafts: dict[int, list[Picture]]) -> float:
        """The legend and the captions. Returns the height at which they leave the plots to end."""
        content, width, bottom = self._content, self._size[0] - 2 * _PAD, self._size[1] - _PAD
        if self._style.legend:
            pictures = [picture for each in drafts.values() for picture in each]
            heat_maps = all(picture.rows for picture in pictures)  # which have no runs' colours to explain
            named = [] if heat_maps else [(run, content.label(run)) for run in content.runs]
            self._legend = Legend(canvas, named, pictures, width)
            bottom -= self._legend.height + _PAD
        # Captions are shown even without a legend, so that a slice is not mistaken for the whole problem.
        captions = " ".join(dict.fromkeys(pictures[0].caption for pictures in drafts.values()))
        self._captions = canvas.wrapped(captions, width, SMALL)
        return bottom - LINE * len(self._captions)


def _margin_of(canvas: Canvas, plot: int, draft: Picture, height: float) -> float:
    """The trajectory's ticks depend on its size, and so on this margin, and so get some room to spare."""
    margin = left_margin(canvas, draft, height)
    return margin + TEXT / 2 if plot == TRAJECTORY else margin


def _check_room(side: float) -> None:
    if side < _LEAST:
        raise InputError("the plots have no room; make the figure larger or its text smaller")
