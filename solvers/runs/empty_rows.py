"""Inequalities that say 0 ≤ 0, as xᵢ − xⱼ ≤ 0 does for i = j. They hold everywhere, yet leave no interior."""

from dataclasses import replace

import numpy as np

from solvers.problems.program import Program
from solvers.runs.point import Point


class EmptyRows:
    """A method's ``program`` has 0 ≤ 1 in their place. The user's points have no slack and no multiplier there."""

    def __init__(self, program: Program) -> None:
        curved = len(program.curved)
        linear = np.flatnonzero(program.h[: program.cone.orthant - curved] == 0)
        if linear.size:
            linear = linear[(program.abs_C @ np.ones(program.n))[program.p + linear] == 0]
        self.program, self._rows = program, curved + linear
        if linear.size:
            h = program.h.copy()
            h[linear] = 1.0
            self.program = replace(program, h=h)

    def to_user(self, point: Point) -> Point:
        return self._with(point, 0.0, 0.0) if self._rows.size else point

    def from_user(self, start: Point) -> Point:
        """A warm start gets the mean product of slack and multiplier there, which keeps it central."""
        if not (self._rows.size and start.warm):
            return start
        return self._with(start, 1.0, start.s.dot(start.lam) / len(start.s))

    def _with(self, point: Point, slack: float, multiplier: float) -> Point:
        s, lam = point.s.copy(), point.lam.copy()
        s[self._rows], lam[self._rows] = slack, multiplier
        return replace(point, s=s, lam=lam)
