"""What a method saw in the step under the cursor, on the plane of two variables."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.drawing.boxes import clamped
from gui.drawing.cache import PartCache
from gui.drawing.picture import Dots, KeyEntry, Lines, Shape
from gui.drawing.plane.contour_geometry import level_lines
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import arrow, joined
from gui.drawing.series import row_at
from gui.state.run import Run
from gui.state.view_options import Box
from solvers.analysis.step import Inside, inside
from solvers.numerics.arrays import Array
from solvers.problems.checks import count

_GRID = 56  # each point costs a call of the method's own function
_SHARES = np.array([0.015, 0.06, 0.15, 0.3, 0.5, 0.75])  # of the view, that the contours enclose
_SPLIT_SYMBOLS = (("s", "□"), ("d", "◇"))


def step_details(
    state: PlotState, runs: Sequence[Run], box: Box, pixel: Array, cache: PartCache
) -> tuple[dict[str, Shape], dict[str, Shape], list[KeyEntry]]:
    """Shapes to go under the paths and over them, and their key.

    There are some only when the cursor is set or the runs are paused, and one run is selected or alone.
    """
    if state.problem.n != 2 or not state.view.inside or not state.held:
        return {}, {}, []
    run = state.focus(runs)
    if run is None or (len(runs) > 1 and run is not state.selected):
        return {}, {}, []
    record, row = run.record, row_at(run.record, state.view, state.cursor)
    step = None if row is None else cache.get(("step", run), (record, row), partial(inside, record, row))
    if step is None:
        return {}, {}, []
    over, key = cache.get(("trials", run), (step, box, *pixel), partial(_trials, step, box, pixel))
    if step.merit is None:
        return {}, over, key
    lines = cache.get_deferred(("merit", run), record, (step, box), partial(_merit, step, box, run.style), slow=True)
    return {"merit": lines} if lines else {}, over, [*key, KeyEntry("◎", run.style, f"contours of {step.merit.name}")]


def _trials(step: Inside, box: Box, pixel: Array) -> tuple[dict[str, Shape], list[KeyEntry]]:
    origin, aim = clamped(np.array([step.origin, step.aim]), box)
    shapes: dict[str, Shape] = {"direction": Lines(arrow(origin, aim, pixel), "text", 1.3)}
    key = [KeyEntry("→", "text", "search direction" if len(step.rejected) or not step.split else "step")]
    if len(step.rejected):
        shapes["rejected"] = Dots(clamped(step.rejected, box), "x", 10, "error")
        beyond = int(((step.rejected < box[::2]) | (step.rejected > box[1::2])).any(axis=1).sum())
        words = count(len(step.rejected), "rejected trial")
        if beyond:
            words += f" ({beyond} out of view)"
        key.append(KeyEntry("✕", "error", words))
    for (words, x), (symbol, glyph) in zip(step.split, _SPLIT_SYMBOLS, strict=False):
        shapes[f"split {symbol}"] = Dots(clamped(x[None], box), symbol, 15, None, "text", 1.4)
        key.append(KeyEntry(glyph, "text", words))
    if len(step.split) > 1:
        shapes["split"] = Lines(clamped(np.array([x for _, x in step.split]), box), "text", dashed=True)
    return shapes, key


def _merit(step: Inside, box: Box, style: int) -> Lines:
    """Contours that enclose growing shares of the view, and the one through the point that the step left."""
    assert step.merit
    function, left = step.merit.on_plane(np.zeros(2), *np.eye(2)), step.merit(step.origin)
    lines = level_lines(function, box, _GRID, lambda heights: [*np.quantile(heights, _SHARES), left])
    return Lines(joined(lines), style, opacity=0.6)
