"""The rate of convergence that a run shows."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from solvers.numerics.arrays import Vector

_FEWEST = 4  # points that a rate can be read from
# Rises and falls of the error are in digits.
_RISE, _LATE_RISE = 2, 0.5  # since the start, and in the later half; a run that has only overshot has not both
_STALLED_FALL = 0.02  # in the later half: under 5%
_SUPERLINEAR_FALL = 2  # in the last iteration
_SPEEDING_UP = 1.4  # a gain beside the one before; about midway between the same and twice as much
_SUBLINEAR_AFTER, _SUBLINEAR_FALL = 40, 0.7  # iterations, and the later half's fall, which is 0.6 at the rate 1/k²


class Kind(Enum):
    UNKNOWN = auto()
    SUPERLINEAR = auto()
    LINEAR = auto()
    SUBLINEAR = auto()
    STALLED = auto()
    DIVERGING = auto()


@dataclass(frozen=True)
class Rate:
    """``per_decade`` is the number of iterations that a tenfold fall in the error has lately taken."""

    kind: Kind
    sentence: str
    per_decade: float = np.inf


def observed_rate(iterations: Vector, errors: Vector) -> Rate:
    """Judged on the later half of the run, by the least error so far, since few methods lower it at every step."""
    if len(errors) < _FEWEST:
        return Rate(Kind.UNKNOWN, "There are too few iterations to show a rate.")
    k, logs = iterations - iterations[0], np.log10(np.maximum(errors, 1e-16 * min(1.0, errors.max()) + 1e-300))
    half, end = (len(k) - 1) // 2, len(k) - 1
    if logs[-1] > logs[: _FEWEST - 1].max() + _RISE and logs[-1] > logs[half] + _LATE_RISE:
        return Rate(Kind.DIVERGING, f"The error is growing: from {errors[0]:.2g} at the start to {errors[-1]:.2g}.")
    # A start that happens to have a small error would hide all the progress after it.
    peak = int(logs[: half + 1].argmax())
    best = np.concatenate([logs[:peak], np.minimum.accumulate(logs[peak:])])
    fall, span = best[half] - best[end], k[end] - k[half]
    if fall < _STALLED_FALL:
        return Rate(
            Kind.STALLED, f"The error has stayed near {10 ** best[end]:.2g} for the last {span:,.0f} iterations."
        )
    per_decade, last, earlier = span / fall, best[-2] - best[-1], -np.diff(best[-8:-1]).min()
    every_iteration = k[end] == end
    if every_iteration and last > _SUPERLINEAR_FALL and last > _SPEEDING_UP * earlier:
        sentence = f"Convergence is superlinear at the end: the last iteration gained {last:.0f} digits."
        return Rate(Kind.SUPERLINEAR, sentence, per_decade)
    # Each doubling of k gains the same on a power law, and twice as much as the one before at a linear rate.
    if k[end] >= _SUBLINEAR_AFTER and fall < _SUBLINEAR_FALL and fall < _SPEEDING_UP * (best[half // 2] - best[half]):
        power = fall / np.log10(k[end] / k[half])
        sentence = f"Convergence is sublinear so far: the error falls like 1/k to the power {power:.2g}."
        return Rate(Kind.SUBLINEAR, sentence, per_decade)
    if per_decade < 1.5:
        pace = f"about {10 ** (1 / per_decade):,.0f}-fold in each iteration"
    else:
        digits = 2 + max(0, int(np.log10(per_decade / 2)))
        pace = f"tenfold every {per_decade:,.0f} iterations (a factor of {10 ** (-1 / per_decade):.{digits}f} each)"
    return Rate(Kind.LINEAR, f"Convergence is linear: the error falls {pace}.", per_decade)
