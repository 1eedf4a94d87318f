"""A convergence plot, apart from its curves: the axes, the tolerance, the round-off floor and the labels."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.axis_scales import horizontal, vertical
from gui.drawing.curves import convergence
from gui.drawing.label_placement import LabelPlacer
from gui.drawing.picture import Fill, Label, Labels, Lines, Shape
from gui.drawing.quantities import Quantity
from gui.drawing.series import series
from gui.drawing.text import scientific, shortened, text_width
from gui.state.run import Run
from gui.state.run_ranges import setting_range, trouble
from gui.state.view_options import View
from solvers.analysis.accuracy import ROUND_OFF, Sizes, allowed, term_sizes
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem
from solvers.runs.outcome import Status
from solvers.runs.record import Record

_NAME_SIZE, _NOTE_SIZE = 11, 10
_MOST_TOLERANCES = 3


class Tolerance(NamedTuple):
    """``level`` is where the plotted quantity has to get to, which for a relative test is not ``tol`` itself."""

    tol: float
    level: float


class _Levels(NamedTuple):
    stage: tuple[int, bool]
    sizes: dict[str, float]
    allowed: Sizes


_levels: WeakKeyDictionary[Record, _Levels] = WeakKeyDictionary()


def _stage(record: Record) -> tuple[int, bool]:
    """Changes with each of a run's first steps, then whenever it doubles in length, and when it ends."""
    length = len(record.trace)
    return length if length < 16 else 1 << length.bit_length(), record.outcome is None


def _levels_of(record: Record) -> _Levels:
    """At the newest step; but iterates that run away say nothing of the problem's scale, so for those at the first."""
    if record not in _levels or _levels[record].stage != _stage(record):
        away = trouble(record) or (record.outcome and record.outcome.status in (Status.INFEASIBLE, Status.UNBOUNDED))
        step = record.trace.step(0 if away else len(record.trace) - 1)
        sizes = term_sizes(record, step)._asdict() | {"suboptimality": abs(step.objective), "error": 0.01}
        sizes["distance"] = float(np.linalg.norm(step.point.x[: record.problem.n]))
        _levels[record] = _Levels(_stage(record), sizes, allowed(record, step))
    return _levels[record]


def _typical(records: Sequence[Record]) -> Record:
    """The run that is likeliest to be near the optimum."""
    return next((r for r in records if r.outcome and r.outcome.status is Status.OPTIMAL), records[0])


def _round_off(key: str, records: Sequence[Record]) -> float:
    """A power of ten, or 0 for a quantity that is not a difference of larger numbers."""
    size = _levels_of(_typical(records)).sizes.get(key, 0.0) if records else 0.0
    return 10.0 ** math.ceil(math.log10(ROUND_OFF * size)) if 1e-200 < size < 1e200 else 0.0


def _tolerances(key: str, records: Sequence[Record]) -> list[Tolerance]:
    if key not in ("error", *Sizes._fields):
        return []
    groups: dict[tuple[float, bool], list[Record]] = {}
    for record in records:
        program = record.problem.program
        if {"gap": program.m, "r_pri": program.m + program.p}.get(key, True):
            groups.setdefault((record.settings.tol, record.method.absolute), []).append(record)
    found = {
        tol: Tolerance(tol, tol if key == "error" else tol * getattr(_levels_of(_typical(group)).allowed, key))
        for (tol, _), group in groups.items()
    }
    return [each for each in found.values() if 0 < each.level < math.inf][:_MOST_TOLERANCES]


class Convergence:
    """One quantity of the shown runs, on the axes that suit a plot ``height`` pixels high."""

    def __init__(
        self,
        quantity: Quantity,
        runs: Sequence[Run],
        view: View,
        optimum_of: Callable[[Problem], Optimum | None],
        height: float,
    ) -> None:
        self.quantity, self.sources = quantity, {}
        for run in runs:
            optimum = optimum_of(run.record.problem) if quantity.needs_optimum else None
            self.sources[run] = series(run.record, quantity, view, optimum)
        records = [run.record for run in runs]
        sound = [record for record in setting_range(records) if record.trace.last]
        round_off = _round_off(quantity.key, sound)
        self.tolerances = [each for each in _tolerances(quantity.key, sound) if each.level > round_off]
        self.across = horizontal(records, view)
        self.up = vertical(
            [source for run, source in self.sources.items() if run.record in sound],
            quantity.scale,
            beside=[source for run, source in self.sources.items() if run.record not in sound],
            levels=[each.level for each in self.tolerances],
            round_off=round_off,
            height=height,
        )

    def fingerprint(self, runs: Sequence[Run]) -> object:
        """Equal for as long as the guides and labels of these runs need not be made again."""
        stages = [(run.name, run.style, self.sources[run], bool(self.sources[run]), _stage(run.record)) for run in runs]
        return self.across, self.up, self.tolerances, stages

    def guides(self, runs: Sequence[Run]) -> dict[str, Shape]:
        """What lies behind the curves: the bands for values that the axis has no place for, and the tolerances."""
        left, right = self.across.low, self.across.high
        shapes: dict[str, Shape] = {
            name: Fill(np.array([(left, low), (right, low), (right, high), (left, high)]), "muted", 0.13)
            for name, (low, high) in self._bands().items()
        }
        if heights := list(self._tolerance_heights(runs).values()):
            points = np.array([[(left, height), (right, height), (np.nan, np.nan)] for height in heights])
            shapes["tolerance"] = Lines(points.reshape(-1, 2), "muted", 1.0, 0.8, dashed=True)
        return shapes

    def labels(self, runs: Sequence[Run], size: tuple[float, float], *, names: bool = True) -> dict[str, Labels]:
        """The runs' names beside their curves, and words for the guides. Those that find no room are left out."""
        across, up = self.across, self.up
        corner = np.array([across.low, up.low])
        stretch = np.maximum(size, 1) / (across.high - across.low, up.high - up.low)
        lines: dict[Hashable, Array] = {}
        for run in runs:
            curve = convergence(self.sources[run], across, up, int(size[0]))
            lines[run] = ((curve.line if np.isfinite(curve.line).any() else curve.dots) - corner) * stretch
        tolerances, shapes = self._tolerance_heights(runs), {}
        placer = LabelPlacer(size, lines, [(height - up.low) * stretch[1] for height in tolerances.values()])
        # Short curves have the fewest places to choose from, so they choose first.
        for at, run in sorted(enumerate(runs if names else ()), key=lambda pair: len(self.sources[pair[1]])):
            remark = f" ({word})" if (word := trouble(run.record)) else ""
            for text in dict.fromkeys((shortened(run.name, 28) + remark, shortened(run.name, 14))):
                if spot := placer.beside(run, text_width(text, _NAME_SIZE), _NAME_SIZE):
                    (u, v), (right, above) = (corner + spot[0] / stretch).tolist(), (spot[1] - spot[0]).tolist()
                    shapes[f"name {at}"] = Labels([Label(text, (u, v), (right, -above))], run.style, _NAME_SIZE)
                    break
        # Of several tolerances, the highest is named above its line and the others below theirs.
        wanted: list[tuple[list[str], float, tuple[float, ...]]] = []
        for each, height in tolerances.items():
            texts = [f"{'' if each.level == each.tol else 'rel. '}tol {scientific(each.tol)}"] * names + ["tol"]
            sides = (6.5, -6.5) if len(tolerances) == 1 else (6.5,) if height == max(tolerances.values()) else (-6.5,)
            wanted.append((texts, height, sides))
        for name, (low, high) in self._bands().items() if size[0] > 160 else ():
            texts = ["no multipliers yet", "λ = 0"] if name == "undefined" else ["round-off"]
            wanted.append((texts, (low + high) / 2, (0, -11) if name == "undefined" else (0, 11)))
        notes = []
        for texts, height, offsets in wanted:
            heights = (height - up.low) * stretch[1] + np.array(offsets)
            for text in texts:
                if (middle := placer.level(heights, text_width(text, _NOTE_SIZE), _NOTE_SIZE)) is not None:
                    notes.append(Label(text, tuple((corner + middle / stretch).tolist())))
                    break
        return shapes | {"notes": Labels(notes, "muted", _NOTE_SIZE)}

    def _bands(self) -> dict[str, tuple[float, float]]:
        up, bands = self.up, {}
        if up.round_off and up.zero is not None:
            bands["round-off"] = up.low, 2 * up.zero - up.low
        if up.undefined is not None:
            bands["undefined"] = 2 * up.undefined - up.high, up.high
        return bands

    def _tolerance_heights(self, runs: Sequence[Run]) -> dict[Tolerance, float]:
        tols = {run.record.settings.tol for run in runs}
        return {each: math.log10(each.level) for each in self.tolerances if each.tol in tols}
