"""The trajectory as a heat map of x or of the slacks, with a row for each entry, against the horizontal axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gui.drawing.axis_scales import Scale, horizontal
from gui.drawing.cache import PartCache
from gui.drawing.downsampling import steady_sample
from gui.drawing.picture import KeyEntry, Picture, Raster
from gui.drawing.plot_state import NO_RUN_YET, PlotState
from gui.drawing.quantities import iterate_at
from gui.drawing.series import steps
from gui.drawing.shades import NEGATIVE, POSITIVE, shades
from gui.drawing.text import cut_short, power_of_ten
from gui.state.run import Run
from gui.state.view_options import AXES, View
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.runs.record import Record

_COLUMNS = 400  # of the image, whatever the plot's width
_FEWEST_READ = 16  # steps of a run, however large its problem
_ROW_NAME_HEIGHT, _ROW_NAME_LETTERS = 14, 16  # the pixels that a row needs to be named, and the longest name
_MOST_READ = 1_500_000  # numbers of a run's iterates
_DECADES = 5  # between a full shade and none


def entries(record: Record, row: int, slacks: bool) -> Vector:
    """A column of the heat map, in full."""
    x = iterate_at(record, row)
    with np.errstate(all="ignore"):
        return record.problem.slacks(x)[0] if slacks else x


def entry_names(record: Record, slacks: bool) -> Sequence[str]:
    return record.problem.inequality_labels if slacks else record.problem.variables


def heat_picture(
    state: PlotState, run: Run | None, slacks: bool, size: tuple[float, float], cache: PartCache
) -> Picture:
    """The first entry is the top row, at height −1."""
    view, problem = state.view, run.record.problem if run else state.problem
    if slacks:
        heading, what, count = "heat map of the slacks", "inequality", problem.constraint_counts[0]
    else:
        heading, what, count = "heat map of x", "variable", problem.n
    if run:
        heading += f": {run.name}"
    across, up = horizontal([run.record for run in state.runs], view), Scale(-max(count, 1) - 0.5, -0.5)
    if run and 0 < count <= size[1] / _ROW_NAME_HEIGHT:
        names = entry_names(run.record, slacks)
        rows = [(-1.0 - i, cut_short(name, _ROW_NAME_LETTERS)) for i, name in enumerate(names)]
    else:
        rows = [(-place, text) for place, text in Scale(0.5, count + 0.5, whole=True).ticks(8)]
    empty = Picture(heading, across, up, AXES[view.axis], what, {}, caption=NO_RUN_YET, timed=True, rows=rows)
    if not (run and count and len(run.record.trace)):
        return empty
    record, bands = run.record, min(count, max(int(size[1]), 1))
    known: dict[int, Vector] = cache.get(("columns", run), (record, slacks, bands), dict)
    raster, top = cache.get(
        ("heat", run),
        (record, len(record.trace), view, across, bands),
        lambda: _heat(record, view, across, up, slacks, bands, known),
    )
    caption = "Shades are logarithmic."
    if bands < count:
        caption += f" A row shows the {'least' if slacks else 'largest'} of about {math.ceil(count / bands):,}."
    return replace(empty, shapes={"heat": raster}, key=_key(top, slacks), caption=caption)


def _key(top: int, slacks: bool) -> list[KeyEntry]:
    """``top`` is the power of ten that gets a full shade."""
    faint = f"under {power_of_ten(top - _DECADES)}"
    return [
        KeyEntry("■", POSITIVE, f"{power_of_ten(top) if top else 1} or more"),
        KeyEntry("□", "muted", f"{faint}: active" if slacks else faint),
        KeyEntry("■", NEGATIVE, "violated" if slacks else "negative"),
    ]


def half_step(view: View) -> float:
    """How far a step's column reaches to each side of its place. On the axis of time, it begins at its place."""
    return 0.0 if view.axis == "seconds" else 0.5


def _heat(
    record: Record, view: View, across: Scale, up: Scale, slacks: bool, bands: int, known: dict[int, Vector]
) -> tuple[Raster, int]:
    """``known`` keeps the columns from one frame to the next, by the trace's row."""
    rows, filled = _rows(record, view, across)
    distinct, which = np.unique(rows, return_inverse=True)
    for row in set(known) - set(distinct.tolist()):
        del known[row]
    for row in distinct.tolist():
        if row not in known:
            known[row] = _banded(np.nan_to_num(entries(record, row, slacks)), bands, slacks)
    values = np.column_stack([known[row] for row in distinct.tolist()])
    typical = np.median(np.abs(values).max(axis=0))
    top = round(math.log10(typical)) if typical > 1e-100 else 0
    strength = np.clip((np.log10(np.abs(values) + 1e-300) - top) / _DECADES + 1, 0, 1) ** 1.5
    pixels = shades(values, strength)[:, which]
    pixels[:, ~filled, 3] = 0
    return Raster(np.ascontiguousarray(pixels), (across.low, across.high, up.low, up.high)), top


def _rows(record: Record, view: View, across: Scale) -> tuple[Indices, Array]:
    """The trace's row for each column of pixels, and whether the run reaches there. A large problem reads few rows."""
    shown = steps(record, view)
    if not shown:
        return np.zeros(_COLUMNS, np.intp), np.zeros(_COLUMNS, bool)
    middles = across.low + (np.arange(_COLUMNS) + 0.5) * (across.high - across.low) / _COLUMNS
    places = np.array([across.value(middle) for middle in middles.tolist()]) + half_step(view)
    indices = shown.places.searchsorted(places, "right") - 1
    filled = (indices >= 0) & (places <= shown.places[-1] + 2 * half_step(view))
    indices, most = np.maximum(indices, 0), int(np.clip(_MOST_READ // record.problem.n, _FEWEST_READ, _COLUMNS))
    return shown.rows[steady_sample(indices, len(shown) - 1, most)], filled


def _banded(values: Vector, bands: int, least: bool) -> Vector:
    """One value for each band of neighbours: their ``least``, or else the one that is farthest from 0."""
    if bands == len(values):
        return values.copy()
    starts = np.arange(bands) * len(values) // bands
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return low if least else np.where(high >= -low, high, low)
