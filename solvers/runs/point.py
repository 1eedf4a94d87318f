"""What a method yields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntFlag

import numpy as np

from solvers.numerics.arrays import Vector

_NONE = np.zeros(0)


class Mark(IntFlag):
    """What is special about a point."""

    NONE = 0
    INNER = 1  # a step of an inner loop, on the way to the next iteration
    PHASE_ONE = 2  # still looking for a feasible point
    CENTRE = 4  # on the central path
    CLASSICAL = 8  # the method's own textbook stopping rule holds


def classical_if(rule_holds: bool) -> int:
    """The marks of a point at which a method has checked its textbook stopping rule."""
    return _CLASSICAL if rule_holds else 0


_CLASSICAL = int(Mark.CLASSICAL)


@dataclass(slots=True, eq=False)
class Point:
    """The variables x, slacks s and multipliers λ and ν of a Program. A method never changes them once yielded.

    ``info`` holds the method's own quantities, such as ρ or the step length, and ``marks`` a sum of Marks.

    A fresh start has only x. A start that continues an earlier run (``warm``) has everything that run had, and in
    ``before`` the x of the iteration before.
    """

    x: Vector
    s: Vector = field(default_factory=lambda: _NONE)
    lam: Vector = field(default_factory=lambda: _NONE)
    nu: Vector = field(default_factory=lambda: _NONE)
    info: Mapping[str, float] = field(default_factory=dict)
    marks: int = 0
    before: Vector | None = None

    @property
    def warm(self) -> bool:
        return self.before is not None

    @property
    def y(self) -> Vector:
        """(ν, λ), in the order of ``Program.constraints``."""
        return np.concatenate((self.nu, self.lam)) if self.nu.size else self.lam
