"""A convergence plot, apart from its curves: the axes, the tolerance, the round-off floor and the labels."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.axis_scales import horizontal, vertical
from gui.drawing.curve_labels import CurveLabels
from gui.drawing.curves import convergence
from gui.drawing.picture import Fill, Labels, Lines, Shape
from gui.drawing.polylines import level_rules
from gui.drawing.quantities import Quantity
from gui.drawing.series import series
from gui.drawing.text import scientific, shortened
from gui.state.run import Run
from gui.state.run_ranges import setting_range, trouble
from gui.state.view_options import View
from solvers.analysis.accuracy import ROUND_OFF, Sizes, accuracy_at
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem
from solvers.runs.outcome import Status
from solvers.runs.record import Record

_NAME_SIZE, _NOTE_SIZE = 11, 10
_MOST_TOLERANCES = 3  # lines; more would crowd the curves
_NAME_LETTERS, _SHORT_NAME_LETTERS = 28, 14  # the second is tried where the first finds no room
_BESIDE_RULE, _BESIDE_BAND = 6.5, 11  # pixels to the middle of a note
_NARROW = 160  # pixels, up to which a plot's bands go unnamed
_EARLY_STEPS = 16  # in which a run's scale still changes from one to the next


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
    if length >= _EARLY_STEPS:
        length = 1 << length.bit_length()
    return length, record.outcome is None


def _runs_away(record: Record) -> bool:
    if record.outcome and record.outcome.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return True
    return bool(trouble(record))


def _levels_of(record: Record) -> _Levels:
    """At the newest step; but iterates that run away say nothing of the problem's scale, so for those at the first."""
    if record not in _levels or _levels[record].stage != _stage(record):
        step = record.trace.step(0 if _runs_away(record) else len(record.trace) - 1)
        terms, allowed = accuracy_at(record, step)
        sizes = terms._asdict() | {"suboptimality": abs(step.objective), "error": 0.01}
        sizes["distance"] = float(np.linalg.norm(step.point.x[: record.problem.n]))
        _levels[record] = _Levels(_stage(record), sizes, allowed)
    return _levels[record]


def _typical(records: Sequence[Record]) -> Record:
    """The run that is likeliest to be near the optimum."""
    return next((r for r in records if r.outcome and r.outcome.status is Status.OPTIMAL), records[0])


def _round_off(key: str, records: Sequence[Record]) -> float:
    """A power of ten, or 0 for a quantity that is not a difference of larger numbers."""
    size = _levels_of(_typical(records)).sizes.get(key, 0.0) if records else 0.0
    return 10.0 ** math.ceil(math.log10(ROUND_OFF * size)) if 1e-200 < size < 1e200 else 0.0


def _always_zero(key: str, problem: Problem) -> bool:
    """There is no gap without inequalities, and no primal residual without constraints."""
    program = problem.program
    if key == "gap":
        return program.m == 0
    return key == "r_pri" and program.m + program.p == 0


def _tolerances(key: str, records: Sequence[Record]) -> list[Tolerance]:
    if key not in ("error", *Sizes._fields):
        return []
    groups: dict[tuple[float, bool], list[Record]] = {}
    for record in records:
        if not _always_zero(key, record.problem):
            groups.setdefault((record.settings.tol, record.method.absolute), []).append(record)
    found = {}
    for (tol, _), group in groups.items():
        scale = 1.0 if key == "error" else getattr(_levels_of(_typical(group)).allowed, key)
        found[tol] = Tolerance(tol, tol * scale)
    return [each for each in found.values() if 0 < each.level < math.inf][:_MOST_TOLERANCES]


class _Note(NamedTuple):
    """The first of the ``texts`` that has room is written at one of the ``offsets``, in pixels above a height."""

    texts: list[str]
    height: float
    offsets: tuple[float, ...]


def _tolerance_notes(heights: dict[Tolerance, float], *, in_full: bool) -> list[_Note]:
    """Of several tolerances, the highest is named above its line and the others below theirs."""
    notes = []
    for each, height in heights.items():
        kind = "tol" if each.level == each.tol else "rel. tol"
        texts = [f"{kind} {scientific(each.tol)}", "tol"] if in_full else ["tol"]
        offset = _BESIDE_RULE if height == max(heights.values()) else -_BESIDE_RULE
        notes.append(_Note(texts, height, (offset, -offset) if len(heights) == 1 else (offset,)))
    return notes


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
            shapes["tolerance"] = Lines(level_rules(left, right, heights), "muted", 1.0, 0.8, dashed=True)
        return shapes

    def labels(self, runs: Sequence[Run], size: tuple[float, float], *, names: bool) -> dict[str, Labels]:
        """The runs' ``names`` beside their curves, and notes for the guides. Those that find no room are left out."""
        across, up, tolerances = self.across, self.up, self._tolerance_heights(runs)
        lines: dict[Hashable, Array] = {}
        for run in runs:
            curve = convergence(self.sources[run], across, up, int(size[0]))
            lines[run] = curve.line if np.isfinite(curve.line).any() else curve.dots
        room = CurveLabels((across.low, across.high, up.low, up.high), size, lines, list(tolerances.values()))
        shapes = self._names(runs, room) if names else {}
        notes = _tolerance_notes(tolerances, in_full=names)
        if size[0] > _NARROW:
            notes += self._band_notes()
        placed = []
        for texts, height, offsets in notes:
            for text in texts:
                if label := room.level(height, offsets, text, _NOTE_SIZE):
                    placed.append(label)
                    break
        return shapes | {"notes": Labels(placed, "muted", _NOTE_SIZE)}

    def _names(self, runs: Sequence[Run], room: CurveLabels) -> dict[str, Labels]:
        """Short curves have the fewest places to choose from, so they choose first."""
        shapes = {}
        for at, run in sorted(enumerate(runs), key=lambda pair: len(self.sources[pair[1]])):
            full = shortened(run.name, _NAME_LETTERS)
            if word := trouble(run.record):
                full += f" ({word})"
            for text in dict.fromkeys((full, shortened(run.name, _SHORT_NAME_LETTERS))):
                if label := room.beside(run, text, _NAME_SIZE):
                    shapes[f"name {at}"] = Labels([label], run.style, _NAME_SIZE)
                    break
        return shapes

    def _band_notes(self) -> list[_Note]:
        """In the band, or else on the side of it that the curves are on."""
        notes = []
        for name, (low, high) in self._bands().items():
            if name == "undefined":
                notes.append(_Note(["no multipliers yet", "λ = 0"], (low + high) / 2, (0, -_BESIDE_BAND)))
            else:
                notes.append(_Note(["round-off"], (low + high) / 2, (0, _BESIDE_BAND)))
        return notes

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
