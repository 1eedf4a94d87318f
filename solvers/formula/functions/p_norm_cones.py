"""‖v‖_p ≤ t as second-order cones. Ben-Tal and Nemirovski (2001), section 3.3.

With 1/p = a/b it holds when |v| ≤ w, Σ r ≤ t, and wᵢᵇ ≤ rᵢᵃ·tᵇ⁻ᵃ for each entry. Multiplied by enough further factors
wᵢ, the last says that wᵢ is at most the geometric mean of 2ᵏ numbers, which is a tree of means of two.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from solvers.formula.calculus.atoms import ReductionAtom
from solvers.formula.calculus.forms import Form, Term, Variable, joined, whole
from solvers.formula.calculus.kinks import Bound, Epigraph
from solvers.formula.limits import check_dimension

_LARGEST_DENOMINATOR = 2**20  # of 1/p, which keeps the tree to 20 levels


class PNormEpigraph(Epigraph):
    def __init__(self, atom: ReductionAtom) -> None:
        count = atom.size * atom.width
        share = Fraction(1 / atom.parameter).limit_denominator(_LARGEST_DENOMINATOR)
        a, b = share.numerator, share.denominator
        self._share, self._levels = a / b, max((b - 1).bit_length(), 1)
        self._filled = b / 2**self._levels
        self._r, self._w = Variable(count), Variable(count)
        order = atom.table(np.split(np.arange(count), np.cumsum([u.size for u in atom.arguments])[:-1]))
        self._v = v = joined(atom.arguments).take(order.ravel())
        r, w, t = whole(self._r), whole(self._w), whole(atom).repeated(atom.width)
        bounds = [Bound(v - w), Bound(-v - w), Bound(r.summed(atom.size) - whole(atom))]
        self._means: list[tuple[Variable, Form, Form]] = []  # each m below the root, with its u and v: m² ≤ u·v
        pairs = self._pairs([(r, a), (t, b - a), (w, 2**self._levels - b)], w)
        variables = [self._r, self._w, *(mean for mean, _, _ in self._means)]
        check_dimension(count * len(variables), "added variables")
        bounds += [Bound((left + right) * -0.5, [(left - right) * 0.5, mean]) for mean, left, right in pairs]
        super().__init__(atom, bounds, variables)

    def _pairs(self, powers: Sequence[tuple[Form, int]], root: Form) -> list[tuple[Form, Form, Form]]:
        """The tree of means, from its leaves up. A factor enters at each level where its power has a binary 1."""
        pairs = []
        carried: list[Form] = []
        for level in range(self._levels):
            factors = carried + [u for u, power in powers if power >> level & 1]
            carried = []
            for left, right in zip(factors[::2], factors[1::2], strict=True):
                mean = root
                if level + 1 < self._levels:
                    variable = Variable(root.size)
                    self._means.append((variable, left, right))
                    mean = whole(variable)
                carried.append(mean)
                pairs.append((mean, left, right))
        return pairs

    def lift(self, values: dict[Term, Any], margin: float) -> None:
        """With any margin at all, the variables are strictly inside the constraints."""
        super().lift(values, margin)
        atom = self.atom
        t = np.repeat(values[atom], atom.width)
        size = np.abs(self._v.at(values))
        shares = np.where(t > 0, size / t, 0.0).reshape(atom.size, -1) ** (1 / self._share)
        shares += (1 - shares.sum(axis=1, keepdims=True)) / (2 * atom.width)
        mean = t * shares.ravel() ** self._share
        values[self._r], values[self._w] = t * shares.ravel(), (size + mean) / 2
        shrink = np.where(mean > 0, values[self._w] / mean, 1.0) ** (self._filled / (self._levels + 1))
        for variable, left, right in self._means:
            values[variable] = shrink * np.sqrt(left.at(values) * right.at(values))
