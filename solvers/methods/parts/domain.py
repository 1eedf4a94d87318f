"""A safeguard for functions such as √x and x log x, which unlike −log x let Newton's method jam at their domain's edge.

Once the domain has held a run back, the method adds the domain's barrier to f, with a weight that fades.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, compact
from solvers.problems.program import Program, Sum
from solvers.runs.point import Point
from solvers.runs.scaled import DOMAIN_WEIGHT

_VERY_SHORT = 1e-2  # a step; the textbook's examples take none as short
_NEAREST = 1e-4  # of x: an edge that x has jammed against counts as this far, or the weight would be too small to act
_MOST_CUTS = 12  # steps that the domain may cut short before that counts as jamming; those examples need fewer


class DomainBarrier:
    """``program`` is the stated one for as long as ``weight`` is 0."""

    def __init__(self, program: Program, start: Point | None = None) -> None:
        self.program = self._stated = program
        self.weight, self._cuts, self._last_cut = 0.0, 0, 0.0
        self.first_weight = start.info.get(DOMAIN_WEIGHT, 0.0) if start else 0.0
        self.set_weight(self.first_weight)

    @property
    def info(self) -> dict[str, float]:
        return {DOMAIN_WEIGHT: self.weight} if self.weight else {}

    def begin_if_jammed(self, x: Vector, dx: Vector, step: float) -> bool:
        """After a step along dx. The first weight makes the barrier's slopes at x about those of f."""
        barrier = self._stated.domain_barrier
        if self.weight or not barrier or step > 0.5:
            return False
        if self._stated.defined_at(x + min(1.0, 4 * step) * dx):  # then it was not the domain that cut the step short
            return False
        self._cuts += 1
        shrinking, self._last_cut = step <= self._last_cut, step  # under a −log the steps grow again by themselves
        if not (step < _VERY_SHORT and shrinking) and self._cuts <= _MOST_CUTS:
            return False
        distances = np.clip(1 / np.abs(barrier.gradient(x)), _NEAREST * (1 + np.abs(x)), 1 + np.abs(x))
        worth = np.abs(self._stated.f.gradient(x)) * distances
        self.first_weight = float(worth.mean()) or 1.0
        self.set_weight(self.first_weight)
        return True

    def set_weight(self, weight: float, lagging: bool = False) -> None:
        """After a fall in the weight, Newton's step overshoots the edge, unless its Hessian is ``lagging`` behind."""
        stated, barrier = self._stated, self._stated.domain_barrier
        if not (weight and barrier):
            self.weight, self.program = 0.0, stated
            return
        hessian_weight = max(weight, self.weight) if lagging else weight
        self.weight, self.program = weight, replace(stated, f=_Barred(stated.f, barrier, weight, hessian_weight))

    def follow(self, x: Vector, dx: Vector, step: float) -> None:
        """For a method with no schedule of its own: after each full step, the weight falls tenfold."""
        if self.weight:
            self.set_weight(self.weight / 10 if step > 0.9 else self.weight, lagging=True)
        else:
            self.begin_if_jammed(x, dx, step)


@dataclass(frozen=True, eq=False)
class _Barred(Sum):
    hessian_weight: float = 1.0

    def hessian(self, x: Vector) -> Matrix:
        return compact(self.first.hessian(x) + self.hessian_weight * self.second.hessian(x))
