"""One of several pairs of axes in a picture that has no frame. Its coordinates are pixels from the lower left."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.picture import Label, Labels, Lines, Shape
from gui.drawing.polylines import clipped, level_rules
from gui.drawing.text import shortened, text_width
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector

TICK_SIZE, TITLE_SIZE = 11, 12
LINE = 16.0  # the height of a line of text
TICK_LETTER = 6.5  # the width of an average letter in the ticks' size
_BREAK = (np.nan, np.nan)
_TICK_WIDTH, _TICK_HEIGHT = 48, 26  # pixels for each tick across, and up
_NAME_WIDTH = 24  # pixels that a place needs to be named


@dataclass(frozen=True)
class Panel:
    """``area`` is what its axes enclose. ``names`` stand under the places 1, 2, … instead of numbers.

    A panel that is not ``numbered`` leaves the horizontal ticks to the one below. An image's rows count ``downwards``.
    """

    area: Box
    across: Scale
    up: Scale
    title: str
    across_label: str = ""
    names: tuple[str, ...] = ()
    numbered: bool = True
    downwards: bool = False

    @property
    def low(self) -> Array:
        return np.array(self.area[::2])

    @property
    def high(self) -> Array:
        return np.array(self.area[1::2])

    @cached_property
    def stretch(self) -> Array:
        """Pixels to the unit."""
        return (self.high - self.low) / (self.across.high - self.across.low, self.up.high - self.up.low)

    def place(self, across: Array, up: Array) -> Array:
        """A row for each pair. Those far outside are brought near enough to be clipped."""
        points = np.column_stack([self.across.position(across), self.up.position(up)])
        return self.low + (points - (self.across.low, self.up.low)) * self.stretch

    def place_all(self, across: Vector, values: Array) -> Array:
        """For values with a row for each place across: all their columns together."""
        return self.place(across.repeat(values.shape[1]), values.ravel())

    def holds(self, points: Array) -> Array:
        return np.asarray(((points >= self.low - 0.01) & (points <= self.high + 0.01)).all(axis=1))

    def clip(self, line: Array) -> Array:
        outside = (line < self.low) | (line > self.high)
        return clipped(line, self.low, self.high) if outside.any() else line

    def axes(self) -> dict[str, Shape]:
        left, right, bottom, top = self.area
        rows = up_ticks(self.up, top - bottom, self.downwards)
        heights = self.place(np.zeros(len(rows)), np.array([place for place, _ in rows]))[:, 1].tolist()
        columns = self._across_ticks()
        places = self.place(np.array([place for place, _ in columns]), np.zeros(len(columns)))[:, 0].tolist()
        frame = [(left, top), (left, bottom), (right, bottom)]
        if self.downwards:  # an image is framed all round, and has no grid
            frame += [(right, top), (left, top)]
        frame += [point for u in places for point in (_BREAK, (u, bottom), (u, bottom - 3))]
        texts = [Label(text, (left - 5, v), align=1) for (_, text), v in zip(rows, heights, strict=True)]
        if self.numbered:
            texts += [Label(text, (u, bottom - 11)) for (_, text), u in zip(columns, places, strict=True)]
            texts.append(Label(self.across_label, ((left + right) / 2, bottom - 9 - LINE)))
        title = shortened(self.title, max(4, int((right - left) / 7)))
        return {
            "grid": Lines(level_rules(left, right, () if self.downwards else heights), "grid"),
            "frame": Lines(np.array(frame), "contour"),
            "ticks": Labels(texts, "muted", TICK_SIZE),
            "title": Labels([Label(title, (left, top + LINE / 2 + 1), align=0)], "text", TITLE_SIZE),
        }

    def _across_ticks(self) -> Sequence[tuple[float, str]]:
        if self.names and self.stretch[0] >= _NAME_WIDTH:
            return self._named_ticks()
        ticks = self.across.ticks(int((self.area[1] - self.area[0]) / _TICK_WIDTH))
        return [(place, text) for place, text in ticks if place >= 1 or not self.across.whole]

    def _named_ticks(self) -> Sequence[tuple[float, str]]:
        named = [(at, name) for at, name in enumerate(self.names, 1) if self.across.low <= at <= self.across.high]
        room, widest = self.stretch[0] - 3, max(text_width(name, TICK_SIZE) for name in self.names)
        if widest * 0.92 <= room:  # the estimate errs on the wide side
            return named
        most, stem = max(3, int(room / TICK_LETTER)), self.names[0].removesuffix("1")
        if most < max(map(len, self.names)) and all(name == f"{stem}{at}" for at, name in enumerate(self.names, 1)):
            return [(at, str(at)) for at, _ in named]  # the title has the vector's name
        return [(at, shortened(name, most)) for at, name in named]


def up_ticks(up: Scale, height: float, downwards: bool) -> list[tuple[float, str]]:
    ticks = up.ticks(min(8, int(height / _TICK_HEIGHT)))
    return [(place, text.removeprefix("−") if downwards else text) for place, text in ticks]
