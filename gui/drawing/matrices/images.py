"""A matrix inequality's slack and its multiplier at the time cursor: two images, each above its eigenvalues."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gui.drawing.axis_scales import Scale, linear_scale
from gui.drawing.cache import PartCache
from gui.drawing.matrices.blocks import Blocks, chosen_blocks
from gui.drawing.picture import ColourKey, Picture, Shape, picture_in_pixels
from gui.drawing.plot_state import PlotState
from gui.drawing.series import row_at
from gui.drawing.shades import SIGN_KEY
from gui.drawing.solution import marks
from gui.drawing.solution.panel import LINE, Panel
from gui.drawing.text import written
from gui.state.run import Run
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector

_MOST_ROWS = 150  # of all the blocks together, and of a matrix whose eigenvalues are worked out for every frame
_SHADING = "Each is shaded by its largest entry."
_LEFT, _RIGHT = 44.0, 8.0
_LEAST_SPECTRUM = 40.0  # pixels


class _Image(NamedTuple):
    panel: Panel
    matrix: Array
    whose: str


class MatrixPictures:
    def __init__(self, cache: PartCache) -> None:
        self._cache = cache
        self._images: list[list[_Image]] = []

    def pictures(self, state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
        made = []
        for at, group in enumerate(groups):
            run = state.focus([run for run in group if run.record.problem.matrix_blocks])
            row = row_at(run.record, state.view, state.cursor) if run else None
            run = None if row is None else run
            blocks = chosen_blocks(run.record.problem if run else state.problem, state.view, _MOST_ROWS)
            inputs = blocks, row, size, run and (run.record, run.name, run.style)
            made.append(self._cache.get(("matrices", at), inputs, partial(_picture, blocks, run, row or 0, size)))
        self._images = [images for _, images in made]
        return [picture if len(made) == 1 else replace(picture, caption=_SHADING) for picture, _ in made]

    def entry_near(self, column: int, at: Vector) -> str:
        for panel, matrix, whose in self._images[column]:
            if panel.holds(at[None])[0]:
                j, i = np.minimum((at - panel.low) / panel.stretch, len(matrix) - 1).astype(np.intp)
                i = len(matrix) - 1 - i
                return f"{whose}\n{panel.title} [{i + 1},{j + 1}] = {written(matrix[i, j], 6)}"
        return ""


def _picture(blocks: Blocks, run: Run | None, row: int, size: tuple[float, float]) -> tuple[Picture, list[_Image]]:
    problem, order = blocks.problem, int(blocks.orders.sum())
    if run:
        step = run.record.trace.step(row)
        whose, vectors = f"{run.name}, iteration {step.iteration:,}", [step.point.s, step.point.lam]
    else:
        whose, vectors = "the start", [-problem.program.g(problem.lift(problem.start)), np.zeros(problem.program.m)]
    width = size[0] / 2
    side = max(min(width - _LEFT - _RIGHT, size[1] - 2 * LINE - 4), 8.0)
    height = min(size[1] - side - 4 * LINE - 14, 0.8 * side)  # of the eigenvalues' panel
    with_spectrum = order <= _MOST_ROWS and height >= _LEAST_SPECTRUM
    beneath = height + 2 * LINE + 8 if with_spectrum else 0.0
    top = (size[1] + side + beneath) / 2
    shapes: dict[str, Shape] = {}
    images, across = [], Scale(0.5, order + 0.5, whole=True)
    for at, (title, v) in enumerate(zip((blocks.name, "multiplier"), vectors, strict=True)):
        left, matrix = at * width + (width + _LEFT - _RIGHT - side) / 2, np.nan_to_num(blocks.matrix(v))
        up = Scale(-order - 0.5, -0.5, whole=True)
        panel = Panel((left, left + side, top - side, top), across, up, title, downwards=True)
        parts = marks.image(panel, matrix, float(np.abs(matrix).max()) or 1.0) | panel.axes()
        if with_spectrum:
            ceiling = top - side - 2 * LINE - 8
            area = left, left + side, ceiling - height, ceiling
            parts |= _spectrum(blocks.eigenvalues(v), area, across, at == 1, run.style if run else "text")
        shapes |= {f"{name} {at}": shape for name, shape in parts.items()}
        images.append(_Image(panel, matrix, whose))
    caption = f"{'Of' if run else 'At'} {whose}. {_SHADING}"
    return picture_in_pixels("matrix and multiplier", size, shapes, SIGN_KEY, caption), images


def _spectrum(values: Vector, area: Box, across: Scale, rising: bool, colour: ColourKey) -> dict[str, Shape]:
    """The multiplier's are in rising order, so that at the optimum no place has a stem in both."""
    values = np.clip(np.nan_to_num(values[::-1] if rising else values), -1e100, 1e100)
    low = values.min() if values.min() < -1e-3 * values.max() else 0.0
    up = linear_scale(low, max(values.max(), 0.0) if values.any() else 1.0)
    panel = Panel(area, across, up, f"eigenvalues {'↗' if rising else '↘'}")
    stems = marks.stems(panel, np.arange(1.0, len(values) + 1), values[:, None], marks.Look(colour))
    return {f"spectrum {name}": shape for name, shape in (panel.axes() | stems).items()}
