"""Random convex formulas, each with a plain Python function that computes it, for use as an oracle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st


class Expression(NamedTuple):
    text: str
    at: Callable


weights = st.sampled_from([0.5, 1, 2, 3])
points = st.tuples(*[st.integers(-90, 90).map(lambda i: i / 100 + 0.0037)] * 2).map(np.array)


@st.composite
def affine(draw):
    a, b, c = draw(st.tuples(*[st.integers(-2, 2)] * 3).filter(lambda row: row[0] or row[1]))
    return Expression(f"({a}x + {b}y + {c})", lambda p: a * p[0] + b * p[1] + c)


def applied(template, function, *arguments):
    return st.tuples(*arguments).map(
        lambda parts: Expression(
            template.format(*(part.text for part in parts)), lambda p: function(*(part.at(p) for part in parts))
        )
    )


def scaled(inner):
    return st.tuples(weights, inner).map(lambda w: Expression(f"{w[0]}*({w[1].text})", lambda p: w[0] * w[1].at(p)))


u = affine()
# Within the box |x|, |y| ≤ 1 every affine expression lies between −6 and 6.
smooth_leaves = st.one_of(
    applied("{}^2", lambda a: a**2, u),
    applied("({}/4)^4", lambda a: (a / 4) ** 4, u),
    applied("exp({}/4)", lambda a: np.exp(a / 4), u),
    applied("-log({} + 7)", lambda a: -np.log(a + 7), u),
    applied("({0} + 7)*ln({0} + 7)/9", lambda a: (a + 7) * np.log(a + 7) / 9, u),
    applied("({0}+7)*log(({0}+7)/({1}+8))/9", lambda a, b: (a + 7) * np.log((a + 7) / (b + 8)) / 9, u, u),
    applied("1/({} + 7)", lambda a: 1 / (a + 7), u),
    applied("({} + 7)^1.5/20", lambda a: (a + 7) ** 1.5 / 20, u),
    applied("-sqrt({} + 7)", lambda a: -np.sqrt(a + 7), u),
    st.just(Expression("-sqrt((x + 2)*(y + 3))", lambda p: -np.sqrt((p[0] + 2) * (p[1] + 3)))),
    applied("{}^2/({} + 8)", lambda a, b: a**2 / (b + 8), u, u),
    applied("sqrt(1 + {}^2 + {}^2)", lambda a, b: np.sqrt(1 + a**2 + b**2), u, u),
    applied("log(exp({}) + 2exp({}) + 1)", lambda a, b: np.log(np.exp(a) + 2 * np.exp(b) + 1), u, u),
)
conic_leaves = st.one_of(
    u,
    applied("{}^2", lambda a: a**2, u),
    applied("({0}^2 + {0}*{1} + {1}^2)", lambda a, b: a**2 + a * b + b**2, u, u),
    applied("|{}|", abs, u),
    applied("norm({}, {})", np.hypot, u, u),
    applied("norm(|{}| + 1, {}^2)", lambda a, b: np.hypot(abs(a) + 1, b**2), u, u),
    applied("norm1({}, {})", lambda a, b: abs(a) + abs(b), u, u),
    applied("norminf({}, {})", lambda a, b: np.maximum(abs(a), abs(b)), u, u),
    applied("-min({}, {})", lambda a, b: -np.minimum(a, b), u, u),
)


def _smooth_rules(inner):
    return st.one_of(
        scaled(inner),
        applied("({} + {})", np.add, inner, inner),
        applied("logsumexp({}, {})", np.logaddexp, inner, inner),
        applied("exp(({})/200)", lambda a: np.exp(a / 200), inner),
    )


def _conic_rules(inner):
    return st.one_of(
        scaled(inner),
        applied("({} + {})", np.add, inner, inner),
        applied("max({}, {})", np.maximum, inner, inner),
        applied("(max({}, 0)/8)^2", lambda a: (np.maximum(a, 0) / 8) ** 2, inner),
    )


smooth = st.recursive(smooth_leaves, _smooth_rules, max_leaves=4)
conic = st.recursive(conic_leaves, _conic_rules, max_leaves=4)
mixed = applied("{} + {}", np.add, smooth, conic)
