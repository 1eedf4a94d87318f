"""Families from control, accounting and statistics. Two are conic, and two smooth."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, design, observed, pick, spread
from benchmarks.applications.model import Model


def landing(rng: Generator) -> Model:
    """Thrusts u and v bring a craft to rest on the ground. The engine may be too weak for it."""
    n, duration = count(rng, 4, 25), pick(rng, 10.0, 60.0)
    step, distance = duration / n, duration**2 * rng.uniform(0.2, 1.5)
    A = np.vstack([np.full(n, step), step**2 * (n - np.arange(n) - 0.5)])
    a = np.array([-distance / duration, distance]) * rng.uniform(-1, 1, 2)
    b = np.array([9.81 * duration + distance / duration / 2, 9.81 * duration**2 / 2 - distance / 2])
    most, u, v = pick(rng, 11.0, 20.0, 40.0, 1e4), cp.Variable(n, name="u"), cp.Variable(n, name="v")
    thrusts, texts = cp.norm(cp.vstack([u, v]), axis=0), [f"norm(u{i}, v{i})" for i in range(1, n + 1)]
    fuel_text, fuel = pick(
        rng,
        (" + ".join(texts), cp.sum(thrusts)),
        (f"max({', '.join(texts)})", cp.max(thrusts)),
        ("||u||_1 + ||v||_1 + ||diff(v)||^2", cp.norm1(u) + cp.norm1(v) + cp.sum_squares(cp.diff(v))),
    )
    limits = ", ".join(f"{each} <= {most}" for each in texts)
    text = f"minimize {fuel_text}\nsubject to A u = a, A v = b, |u| <= 0.7 v, {limits}"
    constraints = [A @ u == a, A @ v == b, cp.abs(u) <= 0.7 * v, thrusts <= most]
    return Model(text, cp.Minimize(fuel), constraints, {"A": A, "a": a, "b": b})


def table_balancing(rng: Generator) -> Model:
    """A table of trade is adjusted to new totals. One total follows from the others."""
    m, n = count(rng, 2, 10), count(rng, 2, 10)
    T = pick(rng, 1.0, 1e3) * np.outer(spread(rng, m, 2), spread(rng, n, 2)) * rng.uniform(0.5, 2, (m, n))
    true = T * rng.uniform(0.7, 1.4, (m, n))
    a, b, X = true.sum(axis=1), true.sum(axis=0), cp.Variable((m, n), name="X")
    W = T ** -pick(rng, 0.0, 0.5, 1.0)
    change = cp.multiply(W, X - T)
    loss_text, loss = pick(
        rng,
        ("sum_squares(W .* (X - T))", cp.sum_squares(change)),
        ("sum(abs(W .* (X - T)))", cp.sum(cp.abs(change))),
        ("max(abs(W .* (X - T)))", cp.max(cp.abs(change))),
        ("||W .* (X - T)||_F", cp.norm(change, "fro")),
    )
    text = f"X in R^({m}x{n})\nminimize {loss_text} subject to X ones({n}) = a, X' ones({m}) = b, X >= 0.5 T"
    constraints = [cp.sum(X, axis=1) == a, cp.sum(X, axis=0) == b, X >= 0.5 * T]
    return Model(text, cp.Minimize(loss), constraints, {"T": T, "W": W, "a": a, "b": b})


def survey(rng: Generator) -> Model:
    """The cheapest sample sizes for strata that keep the variance of each estimate within its limit."""
    n, estimates = count(rng, 2, 25), count(rng, 2, 6)
    N = (200 * spread(rng, n, 1.5)).round()
    V = (N / N.sum() * spread(rng, estimates, 3)[:, None] * rng.uniform(0.3, 3, (estimates, n))) ** 2
    limits = V @ (1 / (pick(rng, 0.05, 0.2, 0.9) * N)) * rng.uniform(1, 2, estimates)
    c, x = 10 * spread(rng, n, 1.5), cp.Variable(n, name="x")
    V = V / limits[:, None]
    shares = cp.multiply(1 / N, x)  # in these, Clarabel's cones are well scaled
    cost_text, cost = pick(rng, ("c'x", c @ x), ("c'x + 0.1 sum(x.^1.5)", c @ x + 0.1 * N**1.5 @ cp.power(shares, 1.5)))
    text = f"x in R^{n}\nminimize {cost_text} subject to V (1 ./ x) <= 1, x >= 2, x <= N"
    constraints = [(V / N) @ cp.inv_pos(shares) <= 1, x >= 2, x <= N]
    return Model(text, cp.Minimize(cost), constraints, {"V": V, "c": c, "N": N})


def calibration(rng: Generator) -> Model:
    """Sampling weights are changed as little as will make the sample's totals match a census, or nearly match it."""
    n = count(rng, 10, 120)
    A = np.vstack([np.ones(n), design(rng, n, count(rng, 2, 6)).T])
    d, tilt = pick(rng, 1.0, 200.0) * spread(rng, n, 1), observed(rng, A.T)
    b, x = A @ (d * np.exp(pick(rng, 0.3, 2.0) * tilt / np.abs(tilt).max())), cp.Variable(n, name="x")
    distance_text, distance = pick(
        rng,
        ("sum(x .* log(x ./ d) - x + d)", cp.sum(cp.kl_div(x, d))),
        ("sum(x) - d'log(x)", cp.sum(x) - d @ cp.log(x)),
        ("sum(x + d - 2 sqrt(d) .* sqrt(x))", cp.sum(x + d) - 2 * np.sqrt(d) @ cp.sqrt(x)),
        ("sum(d.^2 ./ x + x)", d**2 @ cp.inv_pos(x) + cp.sum(x)),
    )
    room = 0.01 * np.abs(A) @ d
    match_text, constraints = pick(
        rng,
        ("A x = b", [A @ x == b]),
        ("A x = b, x <= 8 d", [A @ x == b, x <= 8 * d]),
        ("|A x - b| <= room", [cp.abs(A @ x - b) <= room]),
    )
    text = f"x in R^{n}\nminimize {distance_text} subject to {match_text}"
    return Model(text, cp.Minimize(distance), constraints, {"A": A, "b": b, "d": d, "room": room})


FAMILIES = (landing, table_balancing, survey, calibration)
