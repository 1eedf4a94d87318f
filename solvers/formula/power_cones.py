"""‖v‖_p ≤ t as second-order cones. Ben-Tal and Nemirovski (2001), section 3.3.

With 1/p = a/b it holds when |v| ≤ w, Σ r ≤ t, and wᵢᵇ ≤ rᵢᵃ·tᵇ⁻ᵃ for each entry. Multiplied by enough further factors
wᵢ, the last says that wᵢ is at most the geometric mean of 2ᵏ numbers, which is a tree of means of two.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from solvers.formula.calculus import atom_functions
from solvers.formula.calculus.forms import Atom, Form, Term, Variable, joined, whole
from solvers.formula.limits import check_dimension

_LARGEST_DENOMINATOR = 2**20


class PNorm:
    """``variables`` are the added ones. Each of ``flat`` is ≤ 0, and each (u, v, m) of ``means`` has m² ≤ u·v."""

    def __init__(self, atom: Atom) -> None:
        self._atom, count = atom, atom.size * atom.width
        share = Fraction(1 / atom.power).limit_denominator(_LARGEST_DENOMINATOR)
        a, b = share.numerator, share.denominator
        self._share, self._levels = a / b, max((b - 1).bit_length(), 1)
        self._filled = b / 2**self._levels
        self._r, self._w = Variable(count), Variable(count)
        self.variables = [self._r, self._w]
        order = atom_functions.table(atom, np.split(np.arange(count), np.cumsum([u.size for u in atom.arguments])[:-1]))
        self._v = v = joined(atom.arguments).take(order.ravel())
        r, w, t = whole(self._r), whole(self._w), whole(atom).repeated(atom.width)
        self.flat = [v - w, -v - w, r.summed(atom.size) - whole(atom)]
        self.means: list[tuple[Form, Form, Form]] = []
        carried: list[Form] = []
        for level in range(self._levels):
            factors = carried + [u for u, times in ((r, a), (t, b - a), (w, 2**self._levels - b)) if times >> level & 1]
            carried = []
            for left, right in zip(factors[::2], factors[1::2], strict=True):
                if level + 1 < self._levels:
                    self.variables.append(Variable(count))
                carried.append(whole(self.variables[-1]) if level + 1 < self._levels else w)
                self.means.append((left, right, carried[-1]))
        check_dimension(count * len(self.variables), "added variables")

    def lift(self, values: dict[Term, Any]) -> None:
        """Add values for the variables, strictly inside the constraints if the atom's value is above the norm."""
        atom = self._atom
        t = np.repeat(values[atom], atom.width)
        size = np.abs(self._v.at(values))
        shares = np.where(t > 0, size / t, 0.0).reshape(atom.size, -1) ** (1 / self._share)
        shares += (1 - shares.sum(axis=1, keepdims=True)) / (2 * atom.width)
        mean = t * shares.ravel() ** self._share
        values[self._r], values[self._w] = t * shares.ravel(), (size + mean) / 2
        shrink = np.where(mean > 0, values[self._w] / mean, 1.0) ** (self._filled / (self._levels + 1))
        for variable, (left, right, _) in zip(self.variables[2:], self.means, strict=False):
            values[variable] = shrink * np.sqrt(left.at(values) * right.at(values))
