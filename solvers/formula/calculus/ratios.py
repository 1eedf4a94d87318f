"""Whether one Form is a multiple of another, to within round-off."""

import math
from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Form

_ONE_PRODUCT = 1e-15  # the relative round-off of a product of two numbers
_ONE_ROW = 1e-14  # and that of a sum of products along a row


def ratio_of(u: Form, v: Form) -> Any:
    """The k with u = k·v, a number or one for each entry, or None if there is none. No entry of it is zero."""
    if u.terms.keys() != v.terms.keys():
        return None
    pairs = [(u.terms[term], weight, u.size, term.size) for term, weight in v.terms.items()]
    if u.size == 1 and all(k == 1 for *_, k in pairs):
        k = pairs[0][0] / pairs[0][1]
        close = (math.isclose(a, k * b, rel_tol=_ONE_PRODUCT) for a, b, *_ in [(u.constant, v.constant), *pairs])
        return k if k and all(close) else None
    with np.errstate(all="ignore"):
        length = sum(weights.row_products(b, b, m, n) for _, b, m, n in pairs)
        k = sum(weights.row_products(a, b, m, n) for a, b, m, n in pairs) / np.asarray(length)
    if not (np.isfinite(k).all() and k.all() and np.allclose(u.constant, k * v.constant, rtol=_ONE_ROW, atol=0)):
        return None
    k = float(k.flat[0]) if np.ptp(k) == 0 else k
    if not all(a is b for a, b, *_ in pairs):
        rests = [(weights.added(a, weights.scaled(-k, b), m, n), m, n) for a, b, m, n in pairs]
        if np.any(sum(weights.row_products(rest, rest, m, n) for rest, m, n in rests) > _ONE_ROW**2 * k**2 * length):
            return None
    return k
