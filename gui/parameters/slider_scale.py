"""Which numbers lie along a slider."""

import math
from dataclasses import dataclass, replace

from solvers.runs.settings import Setting

_LEAST_STEPS = 99  # that a linear slider has; not 100, so that a width just under 1 still moves by 0.01
_SMALLEST, _LARGEST = 1e-90, 1e90  # sizes to centre on, so that a slider's ends are far from overflow
_TOLERANCE_SHARE = 1e-3  # a setting whose usual value is this near its lower end is a tolerance


def _step_exponent(width: float) -> int:
    """The power of ten by which a linear slider of this width moves."""
    return math.floor(math.log10(width / _LEAST_STEPS))


@dataclass(frozen=True)
class SliderScale:
    """From ``low`` to ``high``, in equal differences or with ``log`` in equal factors."""

    low: float
    high: float
    log: bool = False
    whole: bool = False

    def share(self, value: float) -> float:
        """How far along the slider a value lies, from 0 to 1."""
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, share: float) -> float:
        """The value there, with no more digits than a hand can set."""
        if self.log:
            value = float(f"{self.low * (self.high / self.low) ** share:.2g}")
        else:
            width = self.high - self.low
            value = round(self.low + share * width, -_step_exponent(width)) + 0.0  # which turns −0 into 0
        if self.whole:
            value = float(round(value))
        return min(max(value, self.low), self.high)

    def widened(self, value: float) -> "SliderScale":
        """With the value within it, if it can be."""
        if not math.isfinite(value) or (self.log and value <= 0):
            return self
        return replace(self, low=min(self.low, value), high=max(self.high, value))


def number_scale(value: float, *, whole: bool = False, linear: bool = False) -> SliderScale:
    """Around a formula's named number: a hundredfold each way if it is positive, and else across zero.

    Across zero it reaches about three times the number's size each way. A whole number goes up to four times its
    value, and at least to 10.
    """
    size = min(max(abs(value), _SMALLEST), _LARGEST) if value else 1.0
    if whole:
        return SliderScale(min(value, 1), max(4 * value, 10), whole=True)
    if value > 0 and not linear:
        decade = round(math.log10(size))
        return SliderScale(float(f"1e{decade - 2}"), float(f"1e{decade + 2}"), log=True).widened(value)
    reach = float(f"{3 * size:.1g}")
    return SliderScale(-reach, reach).widened(value)


def setting_scale(setting: Setting, usual: float | None) -> SliderScale:
    """Across a setting's interval if it has two ends, or else some powers of ten to each side of its usual value."""
    if setting.span:
        return SliderScale(*setting.span)
    centre = usual if usual and math.isfinite(usual) else 1.0
    low, high, width = setting.low, setting.high, setting.high - setting.low
    if setting.integer:
        return SliderScale(max(low, 1), min(high, max(10 * centre, 10)), log=True, whole=True)
    if math.isfinite(high):
        if 0 < centre - low < _TOLERANCE_SHARE * width:
            return SliderScale(float(f"{centre / 1e4:.1g}"), high / 10, log=True)
        margin = 10.0 ** _step_exponent(width)  # one step inside an end that is not allowed
        return SliderScale(
            low if setting.closed[0] else round(low + margin, 12),
            high if setting.closed[1] else round(high - margin, 12),
        )
    if low > 0:  # a factor, which does nothing at its lower end
        return SliderScale(low if setting.closed[0] else 1.1 * low, max(20 * centre, 10 * low), log=True)
    reach = 1e2 if setting.default is None else 1e3  # a step that is chosen for the problem has less room
    return SliderScale(float(f"{centre / reach:.1g}"), float(f"{centre * reach:.1g}"), log=True)
