"""The rules that move ρ."""

import numpy as np

from solvers.methods.admm.settings import AdmmSettings
from solvers.numerics.arrays import Array, Vector, norm
from solvers.runs.point import Point

EQUALITY_FACTOR = 1e3  # equalities are always active, so their ρ is this much larger
PLAIN_ITERATIONS = 30  # for this long, all inequalities share one ρ, as in the textbook
NO_MOVE = 1e-30  # added to both sides of a ratio, so that 0/0 is 1
_LOPSIDED = 100.0  # a ratio of the two moves so far from 1 outweighs any other sign
_EPOCH, _LARGEST_MOVE = 10, 10.0  # the fewest iterations in an epoch, and the most that its ratio may count for
_DROP = 1e3  # of the ceiling
# How far one row's share may stray from 1. Much further, and the rows' sizes in the KKT system lose their digits.
_ROW_RANGE, _CONE_RANGE = 1e4, 1e3
_ROUND_OFF = 1e-10  # a primal residual below this, and below this share of the split variables, is noise
_RANGE = {"balanced": (1e-6, 1e6), "growing": (0.0, 1e12)}


class RhoRule:
    """ρ after each iteration.

    The balanced rule works in epochs. They get ever longer, so that ρ settles, which ADMM needs to converge. Over an
    epoch the multipliers move by the sum of the primal residuals, and the split variables by that of the dual ones.
    ρ goes halfway, on a log scale, to where the two would be equal.
    """

    def __init__(self, settings: AdmmSettings, start: Point, epoch_growth: float) -> None:
        self._settings, self._epoch_growth = settings, epoch_growth
        self.rho = start.info.get("rho", settings.rho)
        self._low, self._high = _RANGE.get(settings.rho_rule, (0.0, np.inf))
        self.count = 0
        self.epoch_ended = False
        self._c, self._epoch_end = start.info.get("c", np.inf), _EPOCH
        self._epoch_start: tuple[Vector, Vector] | None = None

    def update(self, c: float, split: Vector, scaled_multipliers: Vector, wanted: float | None = None) -> float:
        """Move ρ, and return the factor that it moved by.

        ``wanted`` takes the place of the ratio of the two moves, unless one of them is far the longer.
        """
        settings, old = self._settings, self.rho
        self.count += 1
        self.epoch_ended = settings.rho_rule == "balanced" and self.count >= self._epoch_end
        if settings.rho_rule == "growing" and c >= settings.beta * self._c:
            self._move(settings.alpha)
        self._c = c
        if self._epoch_start and self.epoch_ended:
            primal, dual = norm(scaled_multipliers - self._epoch_start[1] / old), norm(split - self._epoch_start[0])
            ratio = (primal + NO_MOVE) / (dual + NO_MOVE)
            if wanted and 1 / _LOPSIDED < ratio < _LOPSIDED:
                ratio = wanted
            self._move(min(max(ratio, 1 / _LARGEST_MOVE), _LARGEST_MOVE) ** 0.5)
            if self.rho >= self._high and c <= _ROUND_OFF * min(norm(split), 1.0):
                self._lower_ceiling()
            self._epoch_end = self.count + _EPOCH + int(self._epoch_growth * self.count)
        if self.epoch_ended or not self._epoch_start:
            self._epoch_start = split, old * scaled_multipliers
        return self.rho / old

    @property
    def epoch_ends_next(self) -> bool:
        return self.count + 1 >= self._epoch_end

    def begin_again(self) -> None:
        """For when the units of ρ have changed, so that what it has learned no longer holds."""
        self.rho, self._epoch_start = self._settings.rho, None
        self._high = _RANGE["balanced"][1]

    def _move(self, factor: float) -> None:
        self.rho = min(max(self.rho * factor, min(self._low, self.rho)), max(self._high, self.rho))

    def _lower_ceiling(self) -> None:
        """At a vertex the split variables stand still, so round-off in the multipliers drives ρ to its ceiling.

        There ρ magnifies the round-off, and the dual residual never falls.
        """
        self.rho = self._high = max(self._high / _DROP, 1.0)


def reweighted(weights: Vector, before: Array, now: Array) -> Vector:
    """Each constraint's share of ρ for the next epoch, from its state at both ends of this one.

    A constraint that stays active (1) is in effect an equality, and gains from a large ρ. One that stays
    inactive (−1) only slows x down. One that changes, or is part active as a cone can be (0), goes back towards ρ.
    """
    steady = (before == now) & (now != 0)
    return np.clip(np.where(steady, weights * 3.0**now, np.sqrt(weights)), 1 / _ROW_RANGE, _ROW_RANGE)


def balanced_by_size(weights: Vector, slacks: Vector, multipliers: Vector) -> Vector:
    """Each cone's share of ρ, halfway on a log scale to where its slack and scaled multiplier are of one size.

    Both get a hundredth of their mean added, so that a cone where both vanish keeps its share.
    """
    slacks, multipliers = (sizes + 1e-2 * sizes.mean() + NO_MOVE for sizes in (slacks, multipliers))
    return np.sqrt(weights * np.clip(multipliers / slacks, 1 / _CONE_RANGE, _CONE_RANGE))
