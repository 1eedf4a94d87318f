"""An animation's frames, which its preview and its GIF file both show."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage

from gui.drawing.series import steps
from gui.drawing.text import place_text
from gui.export.figure import Figure, Style
from gui.export.figure_content import TRAJECTORY, Comparison
from gui.export.figure_files import painted, pixel_size, to_pillow
from solvers.errors import InputError
from solvers.formats.common.atomic_write import atomic, check_writable
from solvers.formats.common.progress import Cancelled
from solvers.numerics.arrays import Vector

_FRAME_RATE = 12.5  # at most; a GIF counts in hundredths of a second
_MOST_PIXELS = 600_000_000  # of all the frames, which are held in memory at a byte each
_HOLD_MS = 1500  # for the last frame, before the animation starts over


def frame_places(content: Comparison, most: int) -> Vector:
    """Every step if there are few. Otherwise the pace rises, so that a short run is not lost beside a long one."""
    shown = (steps(run.record, content.state.view).places for run in content.runs)
    places = np.unique(np.concatenate([np.zeros(0), *shown]))
    if len(places) <= most:
        return places
    skipped = np.geomspace(1, len(places) - most + 1, most).round().astype(np.intp) - 1
    return places[np.arange(most) + skipped]


class Animation:
    """The runs unfold in ``seconds``. Meanwhile a three-dimensional view turns, and ends at its own angles."""

    def __init__(self, content: Comparison, style: Style, seconds: float) -> None:
        self._style, self._axis = style, content.state.view.axis
        most = max(2, int(seconds * _FRAME_RATE))
        self._turn = style.turn if content.turnable and TRAJECTORY in style.plots else 0.0
        self._places: list[float | None] = frame_places(content, most).tolist()
        if self._turn:  # which takes every frame, however few the steps
            count = len(self._places)
            self._places = [self._places[at * count // most] if count else None for at in range(most)]
        if len(self._places) < 2:
            raise InputError("there is nothing to animate until a run has taken a step")
        # With no runs, a full turn is an endless one.
        self._endless = abs(self._turn) == 360 and not content.runs
        self.milliseconds = 10 * round(100 * seconds / len(self))
        self._figure = Figure(content, style, last_place=self._places[-1], animated=True)

    def __len__(self) -> int:
        return len(self._places)

    def duration(self, frame: int) -> int:
        """In milliseconds."""
        return _HOLD_MS if frame == len(self) - 1 and not self._endless else self.milliseconds

    def frame(self, at: int) -> QImage:
        place = self._places[at]
        stamp = "" if place is None else place_text(place, self._axis)
        moves = len(self) if self._endless else len(self) - 1  # an endless one also moves from its last to its first
        turn = self._turn * (at + 1 - len(self)) / moves
        return painted(self._figure, self._style, place, stamp, turn)


def save_animation(
    content: Comparison, style: Style, seconds: float, path: Path, progress: Callable[[float], bool] = lambda _: True
) -> None:
    """``progress`` hears the share that is done, and returns False to cancel, which raises Cancelled."""
    from PIL import Image

    from gui.export.gif_palette import GifPalette

    check_writable(path)
    animation, size = Animation(content, style, seconds), pixel_size(style)
    count = len(animation)
    if count * size.width() * size.height() > _MOST_PIXELS:
        raise InputError("the animation would be too large; lower its resolution or its length")

    def frame(at: int) -> Image.Image:
        image = to_pillow(animation.frame(at), "RGBA")
        return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")

    # Shades that only the earlier frames have, as a body turns or a surface changes, need their colours too.
    samples = [np.asarray(frame(at)) for at in sorted({count // 4, count // 2, count - 1})]
    palette = GifPalette(Image.fromarray(np.vstack(samples)))
    frames = []
    for at in range(count):
        if not progress(at / count):
            raise Cancelled
        frames.append(palette.apply(frame(at)))
    durations = [animation.duration(at) for at in range(count)]
    with atomic(path) as file:
        frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
        if not progress(1.0):
            raise Cancelled
