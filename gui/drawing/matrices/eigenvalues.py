"""The eigenvalues of a matrix inequality's slack and of its multiplier, along the horizontal axis.

At the optimum the two matrices multiply to 0, so for each eigenvalue that stays in one, one of the other's vanishes.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.drawing.axis_scales import EMPTY_LOG_SCALE, Scale, horizontal
from gui.drawing.cache import PartCache
from gui.drawing.curve_readout import nearest_height
from gui.drawing.curves import component_curve, run_curve_name
from gui.drawing.downsampling import steady_sample
from gui.drawing.matrices.blocks import Blocks, chosen_blocks
from gui.drawing.picture import KeyEntry, Lines, Picture, RunCurve, Shape
from gui.drawing.plot_state import NO_RUN_YET, PlotState
from gui.drawing.quantities import component
from gui.drawing.series import series
from gui.drawing.text import written
from gui.state.run import Run
from gui.state.view_options import AXES
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.runs.point import Point

_MOST_STEPS, _FEWEST_STEPS = 100, 12  # of a run that are drawn, between which the work decides
_MOST_WORK, _QUICK_WORK = 3e8, 2e7  # cubed orders, for all the steps of a run and for those of one frame
_OUTERMOST, _BETWEEN = 12, 16  # lines, where a matrix has more eigenvalues
_DECADES = 16  # the digits of a double
_NEGLIGIBLE = 1e-4  # of the largest eigenvalue; smaller ones don't count towards the rank
_OVERHEAD = 10.0  # rows that are added to each order, since small matrices cost more than their cubes say


class EigenvaluePictures:
    """A picture is of one run."""

    def __init__(self, cache: PartCache) -> None:
        self._cache = cache
        self._shown: list[tuple[Run | None, Indices, Vector, Array]] = []

    def forget(self) -> None:
        """Let go of the last pictures' runs."""
        self._shown = []

    def pictures(self, state: PlotState, groups: Sequence[Sequence[Run]]) -> list[Picture]:
        across = horizontal([run.record for run in state.runs], state.view)
        runs = [state.focus([run for run in group if run.record.problem.matrix_blocks]) for group in groups]
        self._shown = [(run, *self._spectra(state, run, across)) for run in runs]
        up = _scale([spectra for *_, spectra in self._shown])
        return [_picture(state, run, places, spectra, across, up) for run, _, places, spectra in self._shown]

    def entry_near(self, column: int, picture: Picture, at: Vector) -> str:
        run, rows, places, spectra = self._shown[column]
        if not run or not len(rows):
            return ""
        step = int(np.abs(picture.across.position(places) - at[0]).argmin())
        nearest = nearest_height(picture.up.position(spectra[step]), at[1], picture.up)
        if nearest is None:
            return ""
        which, index = divmod(nearest, spectra.shape[2])
        value, iteration = spectra[step, which, index], run.record.trace.step(rows[step]).iteration
        what = f"eigenvalue {index + 1} of the {'multiplier' if which else 'matrix'}"
        return f"{run.name}, iteration {iteration}\n{what}: {written(value, 4)}"

    def _spectra(self, state: PlotState, run: Run | None, across: Scale) -> tuple[Indices, Vector, Array]:
        """Rows of the trace, their places, and at each the eigenvalues of the slack and then of the multiplier."""
        if not run or not (kept := series(run.record, component(0), state.view)):
            return np.zeros(0, np.intp), np.zeros(0), np.zeros((0, 2, 0))
        record, blocks = run.record, chosen_blocks(run.record.problem, state.view)
        work = float(((blocks.orders + _OVERHEAD) ** 3).sum())
        first, end = kept.places.searchsorted([across.value(across.low), across.value(across.high)])
        indices = np.arange(max(first - 1, 0), min(end + 1, len(kept)))
        most = int(np.clip(_MOST_WORK / work, _FEWEST_STEPS, _MOST_STEPS))
        indices = indices[0] + np.unique(steady_sample(indices - indices[0], len(indices) - 1, most))
        if (current := kept.index_at(state.cursor)) >= 0:
            indices = np.union1d(indices, [current])
        rows = kept.rows[indices].tolist()
        known: dict[int, Array] = self._cache.get(("spectra", run), (record, blocks), dict)
        if missing := [row for row in rows if row not in known]:
            compute = partial(_eigenvalues, blocks, {row: record.trace.step(row).point for row in missing})
            slow = work * len(missing) > _QUICK_WORK
            found = self._cache.get_deferred(("new", run), (record, blocks), missing, compute, slow=slow, in_turn=True)
            known |= found or {}
        if len(known) > 4 * _MOST_STEPS:
            for row in set(known) - set(rows):
                del known[row]
        indices = indices[[row in known for row in rows]]
        spectra = np.array([known[row] for row in rows if row in known]).reshape(-1, 2, blocks.orders.sum())
        return kept.rows[indices], kept.places[indices], spectra


def _eigenvalues(blocks: Blocks, points: dict[int, Point]) -> dict[int, Array]:
    return {row: np.array([blocks.eigenvalues(p.s), blocks.eigenvalues(p.lam)]) for row, p in points.items()}


def _scale(spectra: Sequence[Array]) -> Scale:
    """Whole even decades, so that it seldom moves; and a band below them for zeros."""
    values = np.concatenate([each.ravel() for each in spectra])
    positive = values[(values > 0) & (values < 1e100)]
    if not len(positive):
        return EMPTY_LOG_SCALE
    top = 2 * math.ceil(math.log10(positive.max()) / 2)
    bottom = int(np.clip(2 * math.floor(math.log10(positive.min()) / 2), top - _DECADES, top - 2))
    margin = 0.03 * (top - bottom)
    if (values < 10.0**bottom).any():
        low, zero = bottom - 3 * margin, bottom - 2 * margin
        return Scale(low, top + margin, log=True, zero=zero, floor=bottom, round_off=10.0**bottom)
    return Scale(bottom - margin, top + margin, log=True)


def rank(history: Array) -> int:
    """How many of the last row's eigenvalues count.

    They are measured against its largest, or a hundredth of the first that the matrix had, since all may vanish.
    """
    largest = np.nan_to_num(history[:, 0])
    first = largest[largest > 0][:1].sum()
    return int((history[-1] > _NEGLIGIBLE * max(largest[-1], first / 100)).sum())


def _picture(state: PlotState, run: Run | None, places: Vector, spectra: Array, across: Scale, up: Scale) -> Picture:
    axes = AXES[state.view.axis], "eigenvalue"
    if not run:
        return Picture("eigenvalues", across, up, *axes, {}, caption=NO_RUN_YET, timed=True)
    heading, blocks = f"eigenvalues: {run.name}", chosen_blocks(run.record.problem, state.view)
    if not len(places):
        return Picture(heading, across, up, *axes, {}, timed=True)
    order, positions, opacity = spectra.shape[2], across.position(places), state.opacity(run)
    lines = np.arange(order)
    if order > 2 * _OUTERMOST + _BETWEEN:
        between = np.linspace(_OUTERMOST, order - _OUTERMOST - 1, _BETWEEN).round().astype(np.intp)
        lines = np.concatenate([lines[:_OUTERMOST], between, lines[-_OUTERMOST:]])
    slack, multiplier = (component_curve(positions, spectra[:, which, lines], up) for which in (0, 1))
    shapes: dict[str, Shape] = {
        "multiplier": Lines(multiplier.line, "text", 1.1, 0.75 * opacity, dashed=True),
        run_curve_name(run): RunCurve(slack, np.zeros((0, 2)), run.style, 1.8, opacity),
    }
    so_far = spectra if state.cursor is None else spectra[: max(int(places.searchsorted(state.cursor, "right")), 1)]
    key = [
        KeyEntry("━", run.style, f"{blocks.name}: rank {rank(so_far[:, 0]):,}"),
        KeyEntry("┅", "text", f"multiplier: rank {rank(so_far[:, 1]):,}"),
    ]
    caption = f"At the optimum the two ranks add up to at most {order:,}."
    if len(lines) < order:
        caption += f" Only {len(lines)} of each are drawn."
    return Picture(heading, across, up, *axes, shapes, key, caption, timed=True)
