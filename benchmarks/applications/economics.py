"""Families from economics: a market's equilibrium and a firm's prices, both smooth, and a conic sale of shares."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, pick, spread
from benchmarks.applications.model import Model


def market_equilibrium(rng: Generator) -> Model:
    """Eisenberg and Gale's amounts x of goods for buyers with budgets. Most buyers end with few of those they like."""
    buyers, goods = count(rng, 2, 7), count(rng, 2, 7)
    likes = rng.random((buyers, goods)) < pick(rng, 0.5, 1.0)
    likes[np.arange(buyers), rng.integers(goods, size=buyers)] = True
    likes[rng.integers(buyers, size=goods), np.arange(goods)] = True
    likes[:2, :2] = True  # so that some buyers compete
    who, what = np.nonzero(likes)
    worth = (20 * spread(rng, goods, 2)[what] * spread(rng, len(who), 0.6)).round(2)
    U, S = np.eye(buyers)[:, who] * worth, np.eye(goods)[:, what]
    budgets = (pick(rng, 100.0, 5e3, 1e5) * spread(rng, buyers, 1.5)).round()
    stocks = np.ceil(pick(rng, 10.0, 1e3) * spread(rng, goods, 2))
    x = cp.Variable(len(who), name="x")
    text = "maximize budgets'log(U x)\nsubject to\nS x <= stocks\nx >= 0"
    data = {"U": U, "S": S, "budgets": budgets, "stocks": stocks}
    return Model(text, cp.Maximize(budgets @ cp.log(U @ x)), [S @ x <= stocks, x >= 0], data)


def pricing(rng: Generator) -> Model:
    """The sales q that earn most, where prices fall as more is sold. Contracts may ask for more than the plant has."""
    n, machines = count(rng, 3, 50), count(rng, 2, 6)
    prices = (pick(rng, 8.0, 300.0) * spread(rng, n, 1.5)).round(2)
    sales = np.ceil(pick(rng, 100.0, 1e4) * spread(rng, n, 2))  # at those prices
    costs = (prices * rng.uniform(0.3, 0.9, n)).round(2)
    H = (rng.uniform(0.05, 2, (machines, n)) * (rng.random((machines, n)) < 0.6)).round(2)
    H[rng.integers(machines, size=n), np.arange(n)] += 0.25
    hours = np.ceil(H @ sales * rng.uniform(0.4, 1.5, machines))
    promised = np.floor(sales * pick(rng, 0.0, 0.3, 0.9) * (rng.random(n) < 0.5))
    q = cp.Variable(n, name="q")
    if rng.random() < 0.5:  # demand has a constant elasticity, of 1 / (1 - power)
        power = pick(rng, 0.25, 0.5, 0.75)
        a = prices * sales ** (1 - power)
        revenue_text, revenue, data = f"a'(q.^{power})", a @ cp.power(q, power), {"a": a}
    else:  # demand falls by a factor of e when the price rises by b
        b = (prices / rng.uniform(1.2, 4, n)).round(2)
        market = (sales * np.exp(prices / b)).round()
        revenue_text, revenue = "-b'(q .* log(q ./ market))", -b @ cp.rel_entr(q, market)
        data = {"b": b, "market": market}
    text = f"q in R^{n}\nmaximize {revenue_text} - costs'q\nsubject to\nH q <= hours\nq >= promised"
    data |= {"H": H, "hours": hours, "costs": costs, "promised": promised}
    return Model(text, cp.Maximize(revenue - costs @ q), [H @ q <= hours, q >= promised], data)


def liquidation(rng: Generator) -> Model:
    """Lots u of 100 shares are sold in each period, for the least value at risk in dollars. The market may be thin."""
    n, price, daily = count(rng, 3, 50), round(60 * 10 ** rng.uniform(-1, 1), 2), pick(rng, 2e3, 5e4)
    profile = (1 + 2 * np.linspace(-1, 1, n) ** 2) * spread(rng, n, 0.3)  # trade is busiest at the open and the close
    volumes = np.ceil(daily * profile / profile.sum())
    held, share = round(daily * pick(rng, 0.005, 0.03, 0.12)), pick(rng, 0.1, 0.25, 0.25)
    swing = 100 * price * pick(rng, 0.01, 0.04)  # the standard deviation of a lot's value over a day
    impact, fees = swing / volumes, (100 * price * 3e-4 * spread(rng, n, 0.6)).round(2)
    risks = pick(rng, 0.5, 1.645, 2.326) * swing * np.sqrt(volumes / daily)
    u = cp.Variable(n, name="u")
    cost_text = "fees'u + impact'(u.^2) + norm(risks .* (held - cumsum(u)))"
    cost = fees @ u + impact @ cp.square(u) + cp.norm(cp.multiply(risks, held - np.tri(n) @ u))
    text = f"u in R^{n}\nminimize {cost_text}\nsubject to\nsum(u) = held\n0 <= u <= share volumes"
    data = {"fees": fees, "impact": impact, "risks": risks, "held": held, "share": share, "volumes": volumes}
    return Model(text, cp.Minimize(cost), [cp.sum(u) == held, u >= 0, u <= share * volumes], data)


FAMILIES = (market_equilibrium, pricing, liquidation)
