"""Families of linear, quadratic and cone programs."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, design, observed, pick, spread, with_idle_rows
from benchmarks.applications.model import Model


def penalized_fit(rng: Generator) -> Model:
    n = count(rng, 3, 60)
    A = design(rng, count(rng, max(5, n // 2), 120), n)
    b, mu, x = observed(rng, A), pick(rng, 0.01, 0.1, 1.0), cp.Variable(n, name="x")
    r = A @ x - b
    loss_text, loss = pick(
        rng,
        ("||A x - b||_1", cp.norm1(r)),
        ("||A x - b||_2", cp.norm2(r)),
        ("1/2 ||A x - b||^2", cp.sum_squares(r) / 2),
        ("norm(A x - b, inf)", cp.norm_inf(r)),
        ("norm(A x - b, 3)", cp.pnorm(r, 3)),
        ("sum(huber(A x - b, 0.5))", cp.sum(cp.huber(r, 0.5))),
        ("sum(0.9 pos(A x - b) + 0.1 pos(b - A x))", cp.sum(0.9 * cp.pos(r) + 0.1 * cp.pos(-r))),
    )
    penalty_text, penalty = pick(
        rng,
        ("||x||_1", cp.norm1(x)),
        ("||x||_1", cp.norm1(x)),
        ("||x||_2", cp.norm2(x)),
        ("sum_squares(x)", cp.sum_squares(x)),
        ("(||diff(x)||_1 + mean(abs(x)))", cp.norm1(cp.diff(x)) + cp.norm1(x) / n),
    )
    text = f"minimize {loss_text} + mu {penalty_text}"
    return Model(text, cp.Minimize(loss + mu * penalty), data={"A": A, "b": b, "mu": mu})


def constrained_fit(rng: Generator) -> Model:
    n = count(rng, 3, 40)
    A = design(rng, count(rng, n + 2, 120), n)
    b, x = observed(rng, A), cp.Variable(n, name="x")
    loss_text, loss = pick(
        rng,
        ("||A x - b||_1", cp.norm1(A @ x - b)),
        ("||A x - b||", cp.norm2(A @ x - b)),
        ("||A x - b||^2", cp.sum_squares(A @ x - b)),
        ("max(abs(A x - b))", cp.norm_inf(A @ x - b)),
    )
    set_text, constraints = pick(
        rng,
        ("x >= 0", [x >= 0]),
        ("0 <= x <= 1.5", [x >= 0, x <= 1.5]),
        ("0 <= x <= 1e6", [x >= 0, x <= 1e6]),
        ("x >= 0, sum(x) = 1", [x >= 0, cp.sum(x) == 1]),
        ("diff(x) >= 0, -5 <= x <= 5", [cp.diff(x) >= 0, x >= -5, x <= 5]),
        ("||x|| <= 2", [cp.norm2(x) <= 2]),
        ("||x||_1 <= 3", [cp.norm1(x) <= 3]),
    )
    return Model(f"minimize {loss_text} subject to {set_text}", cp.Minimize(loss), constraints, {"A": A, "b": b})


def envelope(rng: Generator) -> Model:
    """The least combination of basis functions that lies above a curve."""
    n, rows = count(rng, 3, 14), count(rng, 30, 600)
    V = np.column_stack([np.ones(rows), design(rng, rows, n)[:, 1:]])
    t = np.linspace(0, 1, rows)
    y = pick(rng, np.tan(t), np.sqrt(t), np.exp(t), np.abs(t - 0.3))
    V, y = (-side for side in with_idle_rows(rng, -V, -y))
    c, w, x = V.mean(axis=0), 1 / np.arange(1, n + 1), cp.Variable(n, name="x")
    text = "minimize c'x + sum(w .* x.^2)/2 subject to V x >= y"
    objective = cp.Minimize(c @ x + w @ cp.square(x) / 2)
    return Model(text, objective, [V @ x >= y], {"V": V, "y": y, "c": c, "w": w})


def filter_design(rng: Generator) -> Model:
    n = count(rng, 4, 24)
    w = np.linspace(0, np.pi, count(rng, 5 * n, 200))
    C, S, h = np.cos(np.outer(w, np.arange(n))), np.sin(np.outer(w, np.arange(n))), cp.Variable(n, name="h")
    if rng.random() < 0.35:  # low-pass
        P, Q = C[w <= 0.3 * np.pi], C[w >= rng.uniform(0.36, 0.45) * np.pi]
        text = "minimize max(abs(Q h)) subject to 0.9 <= P h <= 1.1"
        return Model(text, cp.Minimize(cp.norm_inf(Q @ h)), [P @ h >= 0.9, P @ h <= 1.1], {"P": P, "Q": Q})
    delay = n / 2 - pick(rng, 0.125, 0.25, 0.875)
    u, v = np.cos(delay * w), np.sin(delay * w)
    objective = cp.Minimize(cp.max(cp.square(C @ h - u) + cp.square(S @ h - v)))
    return Model("minimize max((C h - u).^2 + (S h - v).^2)", objective, data={"C": C, "S": S, "u": u, "v": v})


def portfolio(rng: Generator) -> Model:
    """In numbers of shares, from raw prices."""
    n = count(rng, 3, 50)
    p = (50 * spread(rng, n, 2.5)).round(2)
    returns = 0.01 * rng.standard_normal((2 * n + 5, n)) + 0.01 * rng.standard_normal((2 * n + 5, 1))
    F, m = returns * p / len(returns) ** 0.5, p * rng.uniform(0, 2e-3, n)
    budget, x = pick(rng, 1e3, 1e4, 1e6), cp.Variable(n, name="x")
    data, held = {"F": F, "m": m, "p": p, "B": budget}, [x >= 0]
    return pick(
        rng,
        Model(
            "maximize m'x subject to ||F x|| <= 0.008 B, p'x <= B, x >= 0",
            cp.Maximize(m @ x),
            [cp.norm2(F @ x) <= 0.008 * budget, p @ x <= budget, *held],
            data,
        ),
        Model(
            "maximize m'x - 5/B * sum_squares(F x) subject to p'x = B, x >= 0",
            cp.Maximize(m @ x - 5 / budget * cp.sum_squares(F @ x)),
            [p @ x == budget, *held],
            data,
        ),
        Model(
            "maximize min(F x) subject to p'x = B, x >= 0",
            cp.Maximize(cp.min(F @ x)),
            [p @ x == budget, *held],
            data,
        ),
    )


def support_vectors(rng: Generator) -> Model:
    n = count(rng, 2, 20)
    X = design(rng, count(rng, 20, 120), n)
    score = observed(rng, X)
    y, w, b = np.where(score > np.median(score), 1.0, -1.0), cp.Variable(n, name="w"), cp.Variable(name="b")
    penalty_text, penalty = pick(rng, ("||w||^2", cp.sum_squares(w)), ("||w||_1", cp.norm1(w)))
    objective = cp.Minimize(cp.sum(cp.pos(1 - cp.multiply(y, X @ w + b))) + 0.1 * penalty)
    return Model(f"minimize sum(pos(1 - y .* (X w + b))) + 0.1 {penalty_text}", objective, data={"X": X, "y": y})


def all_pairs(rng: Generator) -> Model:
    """A constraint for each i and j, which for i = j says 0 ≤ 0."""
    n = count(rng, 3, 14)
    t = np.sort(rng.uniform(0, 3, n)).round(3) + np.arange(n) / 100
    y, x = np.sin(3 * t) + 0.2 * rng.standard_normal(n), cp.Variable(n, name="x")
    D = np.abs(t[:, None] - t) * rng.uniform(0.3, 2)
    loss_text, loss = pick(rng, ("||x - y||^2", cp.sum_squares(x - y)), ("||x - y||_1", cp.norm1(x - y)))
    text = f"x in R^{n}\nminimize {loss_text} subject to x_i - x_j <= D[i, j] for i = 1..{n}, j = 1..{n}"
    return Model(text, cp.Minimize(loss), [x[i] - x <= D[i] for i in range(n)], {"y": y, "D": D})


def production(rng: Generator) -> Model:
    """A linear program that is sometimes asked for too much, or lacks a limit."""
    n, m = count(rng, 2, 40), count(rng, 2, 30)
    A = spread(rng, m, 4)[:, None] * rng.integers(0, 9, (m, n)) * (rng.random((m, n)) < 0.6)
    A[0] += rng.random() < 0.9
    A, b = with_idle_rows(rng, A, (A.sum(axis=1) + 1) * rng.uniform(10, 100, m))
    c, least, x = 20 * spread(rng, n, 2), pick(rng, 0.0, 0.0, 0.0, 1.0, 5.0, 200.0), cp.Variable(n, name="x")
    text = "maximize c'x subject to A x <= b, x >= least"
    return Model(text, cp.Maximize(c @ x), [A @ x <= b, x >= least], {"A": A, "b": b, "c": c, "least": least})


def transport(rng: Generator) -> Model:
    """One of its equations follows from the others."""
    m, n = count(rng, 2, 12), count(rng, 2, 12)
    flows = rng.integers(1, 50, (m, n)) * pick(rng, 1.0, 100.0)
    C = np.linalg.norm(rng.uniform(0, 500, (m, 1, 2)) - rng.uniform(0, 500, (n, 2)), axis=2).round()
    C[rng.random((m, n)) < pick(rng, 0, 0.1)] = 1e6  # a route that is closed
    a, b, X = flows.sum(axis=1), flows.sum(axis=0), cp.Variable((m, n), name="X")
    text = f"X in R^({m}x{n})\nminimize dot(C, X) subject to X ones({n}) = a, X' ones({m}) = b, X >= 0"
    constraints = [cp.sum(X, axis=1) == a, cp.sum(X, axis=0) == b, X >= 0]
    return Model(text, cp.Minimize(cp.sum(cp.multiply(C, X))), constraints, {"C": C, "a": a, "b": b})


def tracking(rng: Generator) -> Model:
    """Control of a system whose response dies away."""
    n = count(rng, 8, 80)
    lag = np.arange(n)[:, None] - np.arange(n)
    H = np.tril(rng.uniform(0.1, 0.9) ** np.abs(lag) * np.cos(pick(rng, 0, np.pi / 2, 0.4) * lag))
    y, u = np.sign(np.sin(np.linspace(0.1, 9, n))) * rng.uniform(0.5, 3), cp.Variable(n, name="u")
    objective = cp.Minimize(cp.sum_squares(H @ u - y) + 0.05 * cp.sum_squares(cp.diff(u)))
    text = "minimize ||H u - y||^2 + 0.05 ||diff(u)||^2 subject to |u| <= 1, |cumsum(u)| <= 6"
    return Model(text, objective, [cp.abs(u) <= 1, cp.abs(cp.cumsum(u)) <= 6], {"H": H, "y": y})


def location(rng: Generator) -> Model:
    """Sites with map coordinates."""
    k = count(rng, 3, 15)
    sites = (pick(rng, 0.0, 0.0, 5e5) + pick(rng, 10.0, 3e3) * rng.random((k, 2))).round(1)
    x = cp.Variable(2, name="x")
    texts = [f"norm(x1 - {a}, x2 - {b})" for a, b in sites.tolist()]
    distances = cp.hstack([cp.norm2(x - site) for site in sites])
    if rng.random() < 0.5:
        return Model(f"minimize max({', '.join(texts)})", cp.Minimize(cp.max(distances)))
    w = rng.integers(1, 20, k)
    text = " + ".join(f"{weight} {each}" for weight, each in zip(w, texts, strict=True))
    return Model(f"minimize {text}", cp.Minimize(w @ distances))


def eigenvalues(rng: Generator) -> Model:
    n = count(rng, 3, 8)
    K = np.exp(-((np.arange(n)[:, None] - np.arange(n)) ** 2) / rng.uniform(0.5, 4))
    noise = rng.standard_normal((n, n))
    C = pick(rng, K + 0.3 * (noise + noise.T), 2 * K - np.eye(n), noise + noise.T)
    X, x = cp.Variable((n, n), symmetric=True, name="X"), cp.Variable(n, name="x")
    unit_diagonal, text = [cp.diag(X) == 1, X >> 0], f"subject to diag(X) = 1, X ⪰ 0, X in S^{n}"
    data = {"C": C}
    return pick(
        rng,
        Model(f"minimize ||X - C||_F^2 {text}", cp.Minimize(cp.sum_squares(X - C)), unit_diagonal, data),
        Model(f"maximize trace(C X) {text}", cp.Maximize(cp.trace(C @ X)), unit_diagonal, data),
        Model(
            "minimize lambda_max(C + diag(x)) subject to sum(x) = 0",
            cp.Minimize(cp.lambda_max(C + cp.diag(x))),
            [cp.sum(x) == 0],
            data,
        ),
        Model(
            "maximize lambda_min(C + diag(x)) subject to sum(x) <= 2, x >= 0",
            cp.Maximize(cp.lambda_min(C + cp.diag(x))),
            [cp.sum(x) <= 2, x >= 0],
            data,
        ),
    )


FAMILIES = (
    penalized_fit,
    constrained_fit,
    envelope,
    filter_design,
    portfolio,
    support_vectors,
    all_pairs,
    production,
    transport,
    tracking,
    location,
    eigenvalues,
)
