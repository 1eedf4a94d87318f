"""A plot as a list of shapes, which the window and the exported figures both draw.

Points are arrays with a row (across, up) in plot coordinates, and a row of NaN breaks a line. Sizes are in pixels of
the screen, before the window magnifies them for presenting.

A ``colour_key`` is the name of a colour in gui.theme.Colours, or a run's style.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gui.drawing.axis_scales import Scale
from gui.drawing.curves import Curve
from solvers.numerics.arrays import Array

ColourKey: TypeAlias = str | int

FADED = 0.35  # the opacity of a run on an earlier problem, or of one that stands behind another


@dataclass(frozen=True, eq=False)
class Lines:
    points: Array
    colour_key: ColourKey
    width: float = 1.0
    opacity: float = 1.0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Fill:
    """Closed polygons, with no outline. Where two overlap, one that runs the other way round is a hole."""

    points: Array
    colour_key: ColourKey
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Dots:
    """``symbol`` is pyqtgraph's name for the shape, or "flag". ``fill`` and ``outline`` may each be None.

    The symbol "dot" is a disc with no outline, of which the window paints hundreds in the time of a few others.
    """

    points: Array
    symbol: str
    size: float
    fill: ColourKey | None
    outline: ColourKey | None = None
    width: float = 1.2


class Label(NamedTuple):
    """Plain text at a point, then moved right and down by ``shift``, and turned anticlockwise by degrees.

    ``align`` is the share of the text that lies left of the point: 0 starts it there, and 1 ends it there.
    """

    text: str
    at: tuple[float, float]
    shift: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0
    align: float = 0.5


@dataclass(frozen=True, eq=False)
class Labels:
    labels: Sequence[Label]
    colour_key: ColourKey
    size: int = 11


@dataclass(frozen=True, eq=False)
class Raster:
    """RGBA bytes, of shape (rows, columns, 4) and with row 0 at the bottom, stretched over a box without smoothing."""

    pixels: Array
    box: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class RunCurve:
    """A run: its curve with dots and marks, and its own marker at ``head``, which has no row or one."""

    curve: Curve
    head: Array
    style: int
    width: float = 1.8
    opacity: float = 1.0


Shape: TypeAlias = Lines | Fill | Dots | Labels | Raster | RunCurve


class KeyEntry(NamedTuple):
    """A character that looks like what is drawn, its colour (a ColourKey, or "#rrggbb"), and what it means."""

    glyph: str
    colour_key: ColourKey
    words: str


@dataclass(frozen=True, eq=False)
class Picture:
    """``shapes`` are in painting order, by name; one that has not changed is the same object as in the last picture.

    ``timed`` says that the horizontal axis is the one that the convergence plots share. ``rows``, if there are any,
    stand in for the vertical axis's ticks. ``caption`` says what the picture is, where the heading is not enough.
    A picture that is not ``framed`` gets no frame, ticks or axis labels, and draws its own if it needs any.
    """

    heading: str
    across: Scale
    up: Scale
    across_label: str
    up_label: str
    shapes: Mapping[str, Shape]
    key: Sequence[KeyEntry] = ()
    caption: str = ""
    timed: bool = False
    rows: Sequence[tuple[float, str]] = ()
    framed: bool = True


def picture_in_pixels(
    heading: str, size: tuple[float, float], shapes: Mapping[str, Shape], key: Sequence[KeyEntry], caption: str
) -> Picture:
    """One that draws its own axes, and whose coordinates are pixels from its lower left corner."""
    return Picture(heading, Scale(0, size[0]), Scale(0, size[1]), "", "", shapes, key, caption, framed=False)
