"""Axis ranges that grow in jumps, and their ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gui.drawing.quantities import UNDEFINED
from gui.drawing.series import Series, last_place, steps
from gui.drawing.text import power_of_ten
from gui.state.run_ranges import setting_range
from gui.state.view_options import View
from solvers.numerics.arrays import Vector
from solvers.runs.record import Record

_JUMPS, _LONG_JUMPS = (1, 1.5, 2, 3, 4, 6, 8, 10), (1, 3, 10)  # the mantissas at which an axis may end
_BAND = 14.0  # pixels, for the values that a logarithmic axis has no place for
_MARGIN = 0.03  # of a logarithmic axis, at each end
_FARTHEST = 100  # times an axis's length, beyond its ends
_LOG_FROM = 100  # the ratio of its values from which an "auto" quantity gets a logarithmic axis
_MOST_GROWTH = 1e6  # times its first values, by which a diverging run may stretch a linear axis
_DECADES = 24  # how far above its start a diverging run may stretch an axis, and how far below 1 any run may


@dataclass(frozen=True)
class Scale:
    """An axis from ``low`` to ``high`` in plot coordinates, which with ``log`` are powers of ten.

    A logarithmic axis has no place for zero, so exact zeros are drawn at ``zero``, under a tick of their own, and
    other values no lower than ``floor``. Values below ``round_off`` count as zero. Those that are not defined yet are
    drawn at ``undefined``, above the rest. ``whole`` allows ticks at whole numbers only.
    """

    low: float
    high: float
    log: bool = False
    zero: float | None = None
    floor: float = -math.inf
    whole: bool = False
    round_off: float = 0.0
    undefined: float | None = None

    def position(self, values: Vector) -> Vector:
        """Plot coordinates. Those far off the plot, infinities included, are clamped so that Qt can paint them."""
        if self.log:
            with np.errstate(all="ignore"):
                zero = -math.inf if self.zero is None else self.zero
                lowest = zero if self.undefined is None else np.where(values == UNDEFINED, self.undefined, zero)
                counted = values >= self.round_off if self.round_off else values > 0
                values = np.where(counted, np.maximum(np.log10(values), self.floor), lowest)
        reach = _FARTHEST * (self.high - self.low)
        return np.minimum(np.maximum(values, self.low - reach), self.high + reach)

    def position_of(self, value: float) -> float:
        return float(self.position(np.array([value]))[0])

    def value(self, position: float) -> float:
        if not self.log:
            return position
        return 0.0 if self.zero is not None and position <= self.zero else 10.0 ** min(position, 300)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Up to about ``most`` positions with their labels."""
        most = max(most, 2)
        return self._log_ticks(most) if self.log else self._linear_ticks(most)

    def _linear_ticks(self, most: int) -> list[tuple[float, str]]:
        step = round_up((self.high - self.low) / most)
        if self.whole:
            step = max(step, 1)
        places = _multiples(step, self.low, self.high)
        if len(places) < 2 and most < 6:  # one tick is no scale
            return self._linear_ticks(most + 1)
        return [(place, _decimal(place, step, max(-self.low, self.high))) for place in places]

    def _log_ticks(self, most: int) -> list[tuple[float, str]]:
        step = max(1, round_up((self.high - self.low) / most, (1, 2, 3, 4, 5, 8, 10)))
        # The powers of ten keep over half a step clear of the ticks for zero and for undefined values.
        low, high = self.low, self.high
        if self.zero is not None:
            low = max(low, self.zero + (0.5 if self.whole else 0.7) * step)
        if self.round_off:
            low = max(low, self.floor)
        if self.undefined is not None:
            high = min(self.undefined - 0.6 * step, 2 * self.undefined - high)
        ticks = [(place, power_of_ten(round(place))) for place in _multiples(step, low, high)]
        if self.undefined is not None:
            ticks.append((self.undefined, "n/a"))
        elif len(ticks) < 2 and self.zero is None:  # within a decade or so, round numbers serve better
            linear = Scale(self.value(self.low), self.value(self.high), whole=self.whole)
            return [(math.log10(value), label) for value, label in linear.ticks(most) if value > 0]
        if self.zero is None or self.zero < self.low:
            return ticks
        return [(self.zero, "≈ 0" if self.round_off else "0"), *ticks]


EMPTY_LOG_SCALE = Scale(-8.5, 2.5, log=True)  # before there are values: where a residual usually runs


def round_up(value: float, mantissas: Sequence[float] = (1, 2, 5, 10)) -> float:
    """The least round number that is at least a positive value."""
    unit = 10.0 ** math.floor(math.log10(value))
    return next((m * unit for m in mantissas if m * unit >= value * (1 - 1e-12)), 10 * unit)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [float(count * step) for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _decimal(value: float, step: float, largest: float) -> str:
    if value == 0:
        return "0"
    exponent = math.floor(math.log10(abs(value)) + 1e-12)
    if 1e-3 <= largest < 1e5:
        text = f"{value:.{max(0, -math.floor(math.log10(step) + 1e-12))}f}"
    else:
        text = f"{value / 10.0**exponent:.8g}×{power_of_ten(exponent)}".removeprefix("1×")
    return text.replace("-", "−")


def horizontal(records: Sequence[Record], view: View) -> Scale:
    """The axis that all convergence plots share."""
    timed, records = view.axis == "seconds", setting_range(records)
    live = any(record.outcome is None for record in records)  # each jump redraws everything, so they are longer then
    shortest = 1e-3 if timed else 10
    end = round_up(max(last_place(records, view), shortest), _LONG_JUMPS if live else _JUMPS)
    if not view.log_axis:
        return Scale(*(view.span or (-0.02 * end, 1.02 * end)), whole=not timed)
    if not timed:  # the start, at 0, stands half a decade before the first step
        return Scale(*(view.span or (-0.6, math.log10(end) + 0.05)), log=True, zero=-0.5, whole=True)
    first = min((shown.places[0] for record in records if (shown := steps(record, view))), default=0.0)
    low, high = view.span or (math.floor(math.log10(max(first, 1e-6))), math.log10(end) + 0.05)
    return Scale(low, high, log=True)


def vertical(
    curves: Sequence[Series],
    kind: str,
    *,
    beside: Sequence[Series] = (),
    levels: Sequence[float] = (),
    round_off: float = 0.0,
    height: float = 120.0,
) -> Scale:
    """An axis that holds the ``curves``, the ``levels``, and the first values of the series ``beside`` them.

    ``kind`` is their Quantity's scale, ``round_off`` a power of ten or 0, and ``height`` the plot's in pixels.
    """
    undefined = any(curve.last_undefined >= 0 for curve in (*curves, *beside))
    firsts = [curve.first for curve in (*curves, *beside) if math.isfinite(curve.first)]
    extremes = [value for curve in curves if curve.low <= curve.high for value in (curve.low, curve.high)]
    values = [*firsts, *extremes, *levels]
    if not values and not undefined:
        return EMPTY_LOG_SCALE if kind == "log" else linear_scale(0, 1)
    low, high, start = min(values, default=1.0), max(values, default=1.0), max([1.0, *map(abs, firsts)])
    decades = {math.floor(math.log10(value)) for value in values if value > 0}.union(*(c.decades for c in curves))
    least = min((curve.least_positive for curve in curves), default=math.inf)
    if kind == "auto" and (low < 0 or high < _LOG_FROM * least):
        kind = "linear"
    if kind == "linear":
        limit = growth_limit(start)
        return linear_scale(max(low, -limit), min(high, limit))
    if high <= 0 and not undefined:
        return Scale(-2.3, 0.3, log=True, zero=-2)
    above = decades
    if round_off:
        above = {decade for decade in decades if decade >= round(math.log10(round_off))}
    floored = above != decades
    top = 2 * math.ceil(min(math.log10(high) if above else 0, math.log10(start) + _DECADES) / 2)
    if kind == "log":  # a residual that is small from the start should look small
        top = max(top, 0)
    bottom = min(top - 2, max(min(above, default=top), min(top, 0) - _DECADES) // 2 * 2)
    scale = _with_bands(bottom, top, height, zeros=floored or low <= 0, undefined=undefined)
    return replace(scale, round_off=round_off) if floored else scale


def _with_bands(bottom: int, top: int, height: float, *, zeros: bool, undefined: bool) -> Scale:
    """These decades, with a band below them for ``zeros`` and one above them for ``undefined`` values."""
    share, bands = min(_BAND / max(height, 1), 0.2), [zeros, undefined].count(True)
    whole = (top - bottom) / (1 - 2 * _MARGIN - share * bands)
    margin, band = _MARGIN * whole, share * whole
    scale = Scale(bottom - margin, top + margin, log=True)
    if zeros:
        scale = replace(scale, low=scale.low - band, zero=scale.low - band / 2, floor=bottom)
    if undefined:
        scale = replace(scale, high=scale.high + band, undefined=scale.high + band / 2)
    return scale


def growth_limit(start: float) -> float:
    """How far from 0 a linear axis follows values that began with this size."""
    return min(_MOST_GROWTH * start, 1e300)


def linear_scale(low: float, high: float) -> Scale:
    """A quarter of a step beyond round numbers, so that it holds still while the values change a little."""
    if high - low <= 1e-9 * abs(high) + 1e-200:
        half = max(abs(high) / 2, 0.5)
        low, high = high - half, high + half
    step = round_up((high - low) / 10)
    return Scale((math.floor(low / step) - 0.25) * step, (math.ceil(high / step) + 0.25) * step)
