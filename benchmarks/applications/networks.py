"""Families from networks and markets. The edges of their domains are slanted: they bound Ax + b, not x."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, design, pick, spread, with_idle_rows
from benchmarks.applications.model import Model
from solvers.numerics.arrays import Array


def _routes(rng: Generator, links: int, routes: int) -> Array:
    """Which links each route uses. No link and no route is left out."""
    R = (rng.random((links, routes)) < 0.3).astype(float)
    R[rng.integers(links, size=routes), np.arange(routes)] = 1.0
    R[np.arange(links), rng.integers(routes, size=links)] = 1.0
    return R


def network_flow(rng: Generator) -> Model:
    """Some arcs are closed, and some have a huge number for no limit. The supplies may be too much to carry."""
    nodes = count(rng, 3, 20)
    ring, extra = np.arange(nodes), rng.integers(nodes, size=(2, 2 * nodes))
    tails, heads = np.r_[ring, extra[0]], np.r_[(ring + 1) % nodes, extra[1]]
    N = np.eye(nodes)[:, tails] - np.eye(nodes)[:, heads]
    s = rng.integers(-20, 21, nodes).astype(float)
    s[0] -= s.sum()
    u = rng.choice(
        [pick(rng, 0.0, 5.0, 5.0, 5.0), 10.0, 40.0, pick(rng, 100.0, 1e4, 1e6)], len(tails), p=[0.1, 0.2, 0.3, 0.4]
    )
    c, x = 10 * spread(rng, len(tails), 2), cp.Variable(len(tails), name="x")
    cost_text, cost = pick(
        rng,
        ("c'x", c @ x),
        ("sum(c .* x.^2)", c @ cp.square(x)),
        ("c'x + 50 max(x)", c @ x + 50 * cp.max(x)),
        ("c'x + 20 ||x||", c @ x + 20 * cp.norm2(x)),
    )
    text = f"minimize {cost_text}\nsubject to\nN x = s\nx >= 0\nx <= u"
    return Model(text, cp.Minimize(cost), [N @ x == s, x >= 0, x <= u], {"N": N, "s": s, "u": u, "c": c})


def congestion(rng: Generator) -> Model:
    """A demand is split among routes, and a link's delay grows with its load. Often a link carries nothing."""
    m, n = count(rng, 3, 20), count(rng, 2, 15)
    R, c, t = _routes(rng, m, n), 10 * spread(rng, m, 1), spread(rng, m, 1.5)
    x, demand = cp.Variable(n, name="x"), pick(rng, 0.1, 0.9, 1.3) * c.min()
    load = R @ x
    delay_text, delay = pick(
        rng,
        ("sum(c ./ (c - R x))", c @ cp.inv_pos(c - load)),
        ("t'(R x) - sum(log(c - R x))", t @ load - cp.sum(cp.log(c - load))),
        ("t'(R x) + sum(t .* (R x ./ c).^4)", t @ load + t @ cp.power(load / c, 4)),
        ("t'(R x) + sum(t .* (R x).^1.5)", t @ load + t @ cp.power(cp.pos(load), 1.5)),
        ("10 t'(R x) + sum((R x) .* log(R x))", 10 * t @ load - cp.sum(cp.entr(load))),
    )
    text = f"minimize {delay_text}\nsubject to\nsum(x) = d\nx >= 0"
    return Model(text, cp.Minimize(delay), [cp.sum(x) == demand, x >= 0], {"R": R, "c": c, "t": t, "d": demand})


def fair_rates(rng: Generator) -> Model:
    """Rates for routes that share links, some of which are listed twice or carry nothing."""
    m, n = count(rng, 2, 20), count(rng, 2, 25)
    R, c = with_idle_rows(rng, _routes(rng, m, n), pick(rng, 1.0, 100.0, 1e4) * spread(rng, m, 2))
    w, x = spread(rng, n, pick(rng, 1, 3)), cp.Variable(n, name="x")
    utility_text, utility = pick(
        rng,
        ("w'log(x)", w @ cp.log(x)),
        ("w'sqrt(x)", w @ cp.sqrt(x)),
        ("-sum(w ./ x)", -w @ cp.inv_pos(x)),
        ("w'log(1 + x)", w @ cp.log(1 + x)),
        ("min(w .* sqrt(x))", cp.min(cp.multiply(w, cp.sqrt(x)))),
    )
    text = f"maximize {utility_text}\nsubject to\nR x <= c\nx >= 0"
    return Model(text, cp.Maximize(utility), [R @ x <= c, x >= 0], {"R": R, "c": c, "w": w})


def hedging(rng: Generator) -> Model:
    """Trades x that cost nothing now change the wealth in each state. Unlikely states are left with almost none."""
    n = count(rng, 2, 8)
    states = count(rng, 2 * n + 1, 30)
    A = design(rng, states, n)
    A = A / np.maximum(np.abs(A).max(axis=0), 1e-3) + 0.1 * rng.standard_normal((states, n))
    A -= A.mean(axis=0)
    p, b = spread(rng, states, pick(rng, 1, 2, 4)), pick(rng, 1.0, 100.0) * spread(rng, states, 1)
    x = cp.Variable(n, name="x")
    wealth = A @ x + b
    utility_text, utility = pick(
        rng,
        ("p'sqrt(A x + b)", p @ cp.sqrt(wealth)),
        ("p'log(A x + b)", p @ cp.log(wealth)),
        ("p'((A x + b).^0.75)", p @ cp.power(wealth, 0.75)),
        ("-sum(p ./ (A x + b))", -p @ cp.inv_pos(wealth)),
    )
    limit_text, limits = pick(
        rng,
        ("", []),
        ("\nsubject to\nsum(x) = 0", [cp.sum(x) == 0]),
        ("\nsubject to\nx >= 0", [x >= 0]),
        ("\nsubject to\n||x||_1 <= 3", [cp.norm1(x) <= 3]),
    )
    return Model(f"maximize {utility_text}{limit_text}", cp.Maximize(utility), limits, {"A": A, "b": b, "p": p})


def emission_caps(rng: Generator) -> Model:
    """Output under several smooth caps. A cap may be below what doing nothing gives."""
    m, n = count(rng, 2, 8), count(rng, 2, 12)
    A, p, x = _routes(rng, m, n) * spread(rng, n, 1), 30 * spread(rng, n, 2), cp.Variable(n, name="x")
    b = pick(rng, 2.0, 5.0, 300.0) * spread(rng, m, 0.7)
    cap_text, emitted = pick(
        rng,
        ("exp(A x)", cp.exp(A @ x)),
        ("A (x.^4) + A x", A @ cp.power(x, 4) + A @ x),
        ("A (x.^1.5)", A @ cp.power(cp.pos(x), 1.5)),
        ("A exp(x)", A @ cp.exp(x)),
        ("10 ./ (10 - A x)", 10 * cp.inv_pos(10 - A @ x)),
    )
    text = f"maximize p'x\nsubject to\n{cap_text} <= b\nx >= 0"
    return Model(text, cp.Maximize(p @ x), [emitted <= b, x >= 0], {"A": A, "b": b, "p": p})


def storage(rng: Generator) -> Model:
    """A battery trades at hourly prices, and leaks. It may be out of use for an hour, and ends as it began."""
    n = count(rng, 6, 72)
    hours = np.arange(n)
    p = (pick(rng, 0.05, 50.0) * (1 + 0.6 * np.cos(np.pi * hours / 12) + 0.3 * rng.standard_normal(n))).round(3)
    L = np.tril(pick(rng, 1.0, 0.99, 0.5) ** np.abs(hours[:, None] - hours))
    size, x = pick(rng, 10.0, 5e3), cp.Variable(n, name="x")
    u, low = np.full(n, pick(rng, size / 4, 1e6)), pick(rng, 0.0, -size / 2, -size / 2)
    if not low:  # these problems have no interior anyway
        u[rng.integers(n)] = 0.0
    wear_text, wear = pick(
        rng,
        ("||x||_1", cp.norm1(x)),
        ("sum(huber(x, 1))", cp.sum(cp.huber(x, 1))),
        ("norm(diff(x), inf)", cp.norm_inf(cp.diff(x))),
        ("norm(x, 1.5)", cp.pnorm(x, 1.5)),
        ("||x||^2", cp.sum_squares(x)),
    )
    text = f"minimize p'x + 0.01 {wear_text}\nsubject to\nL x >= low\nL x <= size\n|x| <= u\nlast'x = 0"
    constraints = [L @ x >= low, L @ x <= size, cp.abs(x) <= u, L[-1] @ x == 0]
    data = {"p": p, "L": L, "u": u, "last": L[-1], "low": low, "size": size}
    return Model(text, cp.Minimize(p @ x + 0.01 * wear), constraints, data)


FAMILIES = (network_flow, congestion, fair_rates, hedging, emission_caps, storage)
