"""Families with smooth functions. Weights that span decades put many optima near the edge of a domain."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, design, observed, pick, spread
from benchmarks.applications.model import Model, written_out


def allocation(rng: Generator) -> Model:
    """A budget is shared among uses with diminishing returns."""
    n = count(rng, 2, 20)
    a, p, x = spread(rng, n, pick(rng, 1, 3)), spread(rng, n, 1), cp.Variable(n, name="x")
    term, utilities, needs_bounds = pick(
        rng,
        ("{} sqrt(x{i})", cp.sqrt(x), False),
        ("{} log(x{i})", cp.log(x), False),
        ("{} x{i}^0.25", cp.power(x, 0.25), False),
        ("{} x{i}^0.75", cp.power(x, 0.75), False),
        ("(-{}/x{i})", -cp.inv_pos(x), False),
        ("{} log2(1 + x{i})", cp.log(1 + x) / np.log(2), True),
        ("{} log10(0.01 + x{i})", cp.log(0.01 + x) / np.log(10), True),
        ("{} (1 - exp(-x{i}))", 1 - cp.exp(-x), True),
    )
    budget, exact, bounded = pick(rng, 0.1, 1.0, 2.0, 30.0), rng.random() < 0.5, needs_bounds or rng.random() < 0.4
    text = f"maximize {written_out(term, a)}\nsubject to {written_out('{} x{i}', p)} {'=' if exact else '<='} {budget}"
    constraints = [p @ x == budget if exact else p @ x <= budget]
    if bounded:
        text += "".join(f", x{i + 1} >= 0" for i in range(n))
        constraints.append(x >= 0)
    return Model(text, cp.Maximize(a @ utilities), constraints)


def least_cost(rng: Generator) -> Model:
    """The cheapest inputs that give an output with diminishing returns."""
    n = count(rng, 2, 10)
    a, c, x = spread(rng, n, 1.5), spread(rng, n, 1.5), cp.Variable(n, name="x")
    names = ", ".join(f"x{i + 1}" for i in range(n))
    output_text, output = pick(
        rng,
        (written_out("{} sqrt(x{i})", a), a @ cp.sqrt(x)),
        (written_out("{} x{i}^0.25", a), a @ cp.power(x, 0.25)),
        (written_out("{} log(x{i})", a / a.sum()), a / a.sum() @ cp.log(x)),
        (f"geomean({names})", cp.geo_mean(x)),
        (f"8 + {written_out('(-{}/x{i})', a)}", 8 - a @ cp.inv_pos(x)),
    )
    needed = pick(rng, 0.1, 1.0, 5.0)
    text = f"minimize {written_out('{} x{i}', c)}\nsubject to {output_text} >= {needed}"
    return Model(text, cp.Minimize(c @ x), [output >= needed])


def maximum_entropy(rng: Generator) -> Model:
    n = count(rng, 3, 3000)
    t, x = np.linspace(0, 1, n), cp.Variable(n, name="x")
    A = t ** np.arange(min(n - 1, int(rng.integers(1, 5))))[:, None]
    source = np.exp(-pick(rng, 1, 5, 20) * (t - rng.random()) ** 2)
    b, c = A @ source / source.sum(), pick(rng, 0, 0, 1, 10) * np.cos(5 * t)
    text, constraints = "minimize sum(x .* log(x)) + c'x subject to A x = b", [A @ x == b]
    if len(b) == 1:
        text = text.replace("A x", "sum(x)")
    if n <= 300 and rng.random() < 0.4:
        text, constraints = f"{text}, x >= 0", [*constraints, x >= 0]
    return Model(text, cp.Minimize(c @ x - cp.sum(cp.entr(x))), constraints, {"A": A, "b": b, "c": c})


def entropic_transport(rng: Generator) -> Model:
    m, n, weight = count(rng, 3, 25), count(rng, 3, 25), pick(rng, 0.01, 0.03, 0.1, 1.0)
    C = (np.linspace(0, 1, m)[:, None] - np.linspace(0, 1, n)) ** 2
    a, b = (share / share.sum() for share in (spread(rng, m, 1), spread(rng, n, 1)))
    P = cp.Variable((m, n), name="P")
    text = f"P in R^({m}x{n})\nminimize dot(C, P) + {weight} sum(P .* log(P))\n"
    text += f"subject to P ones({n}) = a, P' ones({m}) = b"
    objective = cp.Minimize(cp.sum(cp.multiply(C, P)) - weight * cp.sum(cp.entr(P)))
    return Model(text, objective, [cp.sum(P, axis=1) == a, cp.sum(P, axis=0) == b], {"C": C, "a": a, "b": b})


def bandwidth(rng: Generator) -> Model:
    """Power and bandwidth for each channel. Often a channel gets neither."""
    n = count(rng, 2, 8)
    a, b, p, w = spread(rng, n, 0.7), spread(rng, n, 1), cp.Variable(n, name="p"), cp.Variable(n, name="w")
    text = "minimize sum(a .* w .* log(w ./ (w + b .* p))) subject to sum(p) = 1, sum(w) = 1, p >= 0, w >= 0"
    objective = cp.Minimize(a @ cp.rel_entr(w, w + cp.multiply(b, p)))
    return Model(text, objective, [cp.sum(p) == 1, cp.sum(w) == 1, p >= 0, w >= 0], {"a": a, "b": b})


def sizing(rng: Generator) -> Model:
    """Loads x over members of sizes w."""
    n = count(rng, 2, 12)
    a, c, x, w = spread(rng, n, 1.5), spread(rng, n, 1), cp.Variable(n, name="x"), cp.Variable(n, name="w")
    load, energy = pick(rng, 1.0, 10.0), sum(a[i] * cp.quad_over_lin(x[i], w[i]) for i in range(n))
    energy_text, total = written_out("{} x{i}^2/w{i}", a), written_out("x{i}", a)
    cost_text, floors = written_out("{} w{i}", c), "".join(f", w{i + 1} >= 0.01" for i in range(n))
    if rng.random() < 0.5:
        text = f"minimize {energy_text} + {cost_text}\nsubject to {total} = {load}{floors}"
        return Model(text, cp.Minimize(energy + c @ w), [cp.sum(x) == load, w >= 0.01])
    text = f"minimize {energy_text}\nsubject to {total} = {load}, {cost_text} <= 2{floors}"
    return Model(text, cp.Minimize(energy), [cp.sum(x) == load, c @ w <= 2, w >= 0.01])


def likelihood(rng: Generator) -> Model:
    """Logistic and Poisson regression."""
    n = count(rng, 2, 20)
    X = design(rng, count(rng, 20, 150), n)
    score, w = observed(rng, X), cp.Variable(n, name="w")
    penalty_text, penalty = pick(
        rng, ("0.1 ||w||^2", 0.1 * cp.sum_squares(w)), ("0.3 ||w||_1", 0.3 * cp.norm1(w)), ("||w||", cp.norm2(w))
    )
    if rng.random() < 0.6:
        y = np.where(score > np.median(score), 1.0, -1.0)
        loss_text, loss = "sum(log(1 + exp(-y .* (X w))))", cp.sum(cp.logistic(-cp.multiply(y, X @ w)))
    else:
        y = rng.poisson(np.exp(2 * score / np.abs(score).max())).astype(float)
        loss_text, loss = "sum(exp(X w)) - y'(X w)", cp.sum(cp.exp(X @ w)) - y @ (X @ w)
    return Model(f"minimize {loss_text} + {penalty_text}", cp.Minimize(loss + penalty), data={"X": X, "y": y})


def photon_counts(rng: Generator) -> Model:
    """Deblurring counts, with a background."""
    n = count(rng, 4, 40)
    K = np.abs(design(rng, count(rng, n, 60), n))
    y, x = rng.poisson(20 * np.abs(observed(rng, K)) / K.mean() / n + 1).astype(float), cp.Variable(n, name="x")
    text = "minimize sum(K x) - y'log(K x + 0.5) subject to x >= 0"
    return Model(text, cp.Minimize(cp.sum(K @ x) - y @ cp.log(K @ x + 0.5)), [x >= 0], {"K": K, "y": y})


def geometric(rng: Generator) -> Model:
    """A geometric program in its convex form."""
    n = count(rng, 2, 10)
    x = cp.Variable(n, name="x")
    A, B = (rng.integers(-4, 5, (count(rng, 2, 20), n)) / 2 for _ in range(2))
    a, b = np.log(spread(rng, len(A), 4)), np.log(spread(rng, len(B), 2))
    b -= np.log(np.exp(b).sum()) + rng.uniform(0.1, 2)
    text = "minimize logsumexp(A x + a) subject to log(sum(exp(B x + b))) <= 0, -5 <= x <= 5"
    constraints = [cp.log_sum_exp(B @ x + b) <= 0, x >= -5, x <= 5]
    return Model(text, cp.Minimize(cp.log_sum_exp(A @ x + a)), constraints, {"A": A, "a": a, "B": B, "b": b})


def dispatch(rng: Generator) -> Model:
    """A demand is shared among sources whose costs rise ever faster. The dear ones get little or nothing."""
    n = count(rng, 2, 15)
    a, c, x = spread(rng, n, 2), spread(rng, n, 1), cp.Variable(n, name="x")
    term, costs = pick(
        rng,
        ("{} x{i}^1.5", cp.power(cp.pos(x), 1.5)),
        ("{} x{i}^3", cp.power(cp.pos(x), 3)),
        ("{} x{i}^4", cp.power(x, 4)),
        ("{} * 2^x{i}", cp.exp(np.log(2) * x)),
        ("{}/(6 - x{i})", cp.inv_pos(6 - x)),
    )
    demand, bounds = pick(rng, 0.5, 3.0, 10.0), "".join(f", x{i + 1} >= 0" for i in range(n))
    text = f"minimize {written_out(term, a)} + {written_out('{} x{i}', c)}\n"
    text += f"subject to {written_out('x{i}', a)} = {demand}{bounds}"
    return Model(text, cp.Minimize(a @ costs + c @ x), [cp.sum(x) == demand, x >= 0])


def log_optimal(rng: Generator) -> Model:
    """Kelly's bets, and the analytic centre of a polytope."""
    n = count(rng, 2, 15)
    x, rows = cp.Variable(n, name="x"), count(rng, 2 * n, 80)
    if rng.random() < 0.5:
        R = rng.uniform(0, 2.2, (rows, n)).round(2) * (rng.random((rows, n)) < 0.9)
        R[:, 0] = 1.0
        text = "maximize mean(log(R x)) subject to sum(x) = 1, x >= 0"
        return Model(text, cp.Maximize(cp.sum(cp.log(R @ x)) / rows), [cp.sum(x) == 1, x >= 0], {"R": R})
    A = np.vstack([design(rng, rows, n), np.eye(n), -np.eye(n)])
    b = spread(rng, len(A), 2)
    return Model("minimize -sum(log(b - A x))", cp.Minimize(-cp.sum(cp.log(b - A @ x))), data={"A": A, "b": b})


def determinant(rng: Generator) -> Model:
    """Experiment design, and the estimate of an inverse covariance."""
    n = count(rng, 2, 5)
    if rng.random() < 0.5:
        V = np.linspace(-1, 1, count(rng, 2 * n, 25))[:, None] ** np.arange(n)
        x = cp.Variable(len(V), name="x")
        text = f"x in R^{len(V)}\nmaximize logdet(V' diag(x) V) subject to sum(x) = 1, x >= 0"
        return Model(text, cp.Maximize(cp.log_det(V.T @ cp.diag(x) @ V)), [cp.sum(x) == 1, x >= 0], {"V": V})
    samples = rng.standard_normal((4 * n, n)) * spread(rng, n, 1.5)
    S, X = samples.T @ samples / len(samples), cp.Variable((n, n), symmetric=True, name="X")
    text = f"X in S^{n}\nminimize trace(S X) - logdet(X) + 0.1 sum(abs(X))"
    return Model(text, cp.Minimize(cp.trace(S @ X) - cp.log_det(X) + 0.1 * cp.sum(cp.abs(X))), data={"S": S})


FAMILIES = (
    allocation,
    least_cost,
    maximum_entropy,
    entropic_transport,
    bandwidth,
    sizing,
    likelihood,
    photon_counts,
    geometric,
    dispatch,
    log_optimal,
    determinant,
)
