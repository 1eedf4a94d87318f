"""A problem in matrices at a glance: the sizes of its arrays, and where their nonzeros are."""

from typing import NamedTuple

import numpy as np

from gui.drawing.boxes import box_corners
from gui.drawing.picture import Label, Labels, Lines, Picture, Raster, Shape, picture_in_pixels
from gui.drawing.polylines import outlines
from gui.drawing.shades import SIGN_KEY, shades
from gui.drawing.solution.panel import LINE, TICK_LETTER
from gui.drawing.text import capitalized, shortened, text_width
from solvers.numerics.arrays import Array, Matrix, nonzeros
from solvers.problems.base import Problem
from solvers.problems.checks import count
from solvers.problems.cone import ConeProgram
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression

_LEFT, _RIGHT, _GAP = 6.0, 4.0, 7.0
_THINNEST = 7.0  # pixels, the height of a single row
_CELL = 1.5  # pixels, the least that an entry takes up


class Block(NamedTuple):
    """An array with a column for each variable, and a title that says what its rows are."""

    name: str
    title: str
    matrix: Matrix


def _blocks_of(problem: Problem) -> list[Block]:
    """Those that hold anything."""
    blocks = []
    if isinstance(problem, QuadraticProgram):
        blocks = [Block("P", "Objective, P", problem.P), Block("q", "Objective, q", problem.q[None])]
    elif isinstance(problem, ConeProgram):
        cones = count(len(problem.cones), "cone")
        blocks = [Block("f", "Objective, f", problem.f[None]), Block("cones", cones, problem.cones.M)]
    elif isinstance(problem, NormRegression):
        blocks = [Block("A", "Observations, A", problem.A)]
    if isinstance(problem, LinearlyConstrained):
        blocks += [Block("G", "Inequalities, G", problem.G), Block("A", "Equalities, A", problem.A)]
    return [block for block in blocks if nonzeros(block.matrix)]


def _cells(matrix: Matrix, rows: int, columns: int) -> Array:
    """At most so many, each an entry of its part of the matrix: a nonzero one, if the matrix is sparse and has one."""
    rows, columns = min(rows, matrix.shape[0]), min(columns, matrix.shape[1])
    if isinstance(matrix, np.ndarray) and 4 * nonzeros(matrix) > matrix.size:
        picks = (
            np.arange(wanted) * length // wanted for wanted, length in zip((rows, columns), matrix.shape, strict=True)
        )
        return matrix[np.ix_(*picks)]
    i, j = matrix.nonzero()
    cells = np.zeros((rows, columns))
    cells[i.astype(np.int64) * rows // matrix.shape[0], j.astype(np.int64) * columns // matrix.shape[1]] = matrix[i, j]
    return cells


def _description(block: Block, width: float) -> str:
    """As much as there is room for."""
    (rows, columns), filled = block.matrix.shape, nonzeros(block.matrix)
    size, share = f"{block.title}: {rows:,} × {columns:,}", 100 * filled / (rows * columns)
    counted = f"{size}, {count(filled, 'nonzero')}"
    texts = [f"{size}, dense"] if share == 100 else [f"{counted} ({min(share, 99):.2g}%)", counted]
    fitting = (text for text in (*texts, size) if 0.95 * text_width(text, 11) <= width)
    return next(fitting, shortened(size, max(int(width / TICK_LETTER), 8)))


def _bounds(problem: Problem) -> str:
    if not isinstance(problem, LinearlyConstrained):
        return ""
    lower, upper = (int(np.isfinite(bound).sum()) for bound in (problem.lb, problem.ub))
    return f"{lower:,} lower and {count(upper, 'upper bound')}." if lower + upper else "No bounds."


def pattern_picture(problem: Problem, size: tuple[float, float]) -> Picture:
    blocks, width = _blocks_of(problem), max(size[0] - _LEFT - _RIGHT, 1)
    rows = np.array([block.matrix.shape[0] for block in blocks])
    room = max(size[1] - 2 * LINE - _GAP - len(blocks) * (LINE + _GAP + _THINNEST), 1)
    heights = _THINNEST + (rows - 1) * min(1.5 * width / problem.n, room / max(rows.sum(), 1))
    summary, top = problem.describe(), size[1] - 2 * LINE - _GAP
    lines = capitalized(summary).split(", ", 1)  # the kind, and then the sizes
    title = [Label(line, (_LEFT, size[1] - (at + 0.5) * LINE), align=0) for at, line in enumerate(lines)]
    shapes: dict[str, Shape] = {"summary": Labels(title, "text", 12)}
    labels, frames = [], []
    for block, height in zip(blocks, heights.tolist(), strict=True):
        labels.append(Label(_description(block, width), (_LEFT, top - LINE / 2), align=0))
        bottom = top - LINE - height
        box = _LEFT, _LEFT + width, bottom, top - LINE
        cells = _cells(block.matrix, max(int(height / _CELL), 1), max(int(width / _CELL), 1))
        with np.errstate(all="ignore"):
            strength = np.where(cells != 0, 0.55 + 0.45 * np.sqrt(np.abs(cells) / np.abs(cells).max()), 0.0)
        shapes[f"block {block.name}"] = Raster(shades(cells, strength), box)
        frames.append(box_corners(box))
        top = bottom - _GAP
    shapes |= {"frames": Lines(outlines(frames), "contour"), "sizes": Labels(labels, "muted")}
    caption = f"A column for each variable. {_bounds(problem)}".strip()
    return picture_in_pixels("pattern of nonzeros", size, shapes, SIGN_KEY, caption)
