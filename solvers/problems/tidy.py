"""Numbers that a person would have written."""

import math
from fractions import Fraction

import numpy as np

from solvers.numerics.arrays import Vector

_SMALL_RATIOS = 6  # the largest whole coefficient that a tidy line gets


def rounded(value: float, digits: int) -> float:
    """To so many significant digits."""
    return float(f"{value:.{digits}g}")


def tidy(value: float, tolerance: float) -> float:
    """The roundest number within the tolerance: of the fewest digits, with a last 5 preferred to other digits."""
    value = float(value)
    if abs(value) <= tolerance:
        return 0.0
    if not math.isfinite(value):
        return value
    leading = math.floor(math.log10(abs(value)))
    for digits in range(-leading - 1, 15 - leading):
        for found in (round(value, digits), round(round(2 * value, digits) / 2, digits + 1)):
            if abs(found - value) <= tolerance:
                return found
    return value


def tidy_line(first: Vector, second: Vector, tolerance: Vector) -> Vector:
    """(a, b, c) for the line through two points, with a·u + b·v ≤ c on the left of the way from first to second.

    ``tolerance`` is how far it may miss them, across and up. Small whole numbers are preferred, and else a 1.
    """
    along = second - first
    normal = np.array([along[1], -along[0]])
    large = int(np.abs(normal).argmax())
    normal, small = normal / abs(normal[large]), 1 - large
    leeway = 0.8 * float(np.abs(normal) @ tolerance) / abs(along[small])
    ratio = Fraction(float(normal[small])).limit_denominator(_SMALL_RATIOS)
    if abs(ratio - normal[small]) <= leeway:
        normal[small], normal[large] = ratio.numerator, normal[large] * ratio.denominator
    else:
        normal[small] = tidy(normal[small], leeway)
    return np.append(normal, tidy(normal @ (first + second) / 2, np.abs(normal) @ tolerance / 2))
