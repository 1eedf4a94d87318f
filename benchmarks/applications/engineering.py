"""Families from engineering: a robot's grasp, which is conic, and a gas's equilibrium and water mains, both smooth."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.applications.data import count, pick, spread
from benchmarks.applications.model import Model


def grasp(rng: Generator) -> Model:
    """Fingers hold an ellipsoid, pressing with forces p and rubbing with u and v, in newtons. It may be too heavy."""
    n, axes = count(rng, 3, 16), pick(rng, 0.03, 0.2) * spread(rng, 3, 0.5)
    around, up = 2 * np.pi * (np.arange(n) + rng.uniform(-0.15, 0.15, n)) / n, rng.uniform(-0.6, 0.3, n)
    directions = np.column_stack([np.cos(around) * np.cos(up), np.sin(around) * np.cos(up), np.sin(up)])
    inward = -directions / axes
    inward /= np.linalg.norm(inward, axis=1, keepdims=True)
    level = np.column_stack([-inward[:, 1], inward[:, 0], np.zeros(n)])
    level /= np.linalg.norm(level, axis=1, keepdims=True)
    P, U, V = (np.hstack([d, np.cross(directions * axes, d)]).T for d in (inward, level, np.cross(inward, level)))
    weight = 9.81 * pick(rng, 0.1, 2.0, 30.0) * rng.uniform(0.5, 2)
    force = weight * np.r_[0.2 * rng.standard_normal(2), 1.0]
    w = np.r_[force, np.cross(axes * rng.uniform(-0.3, 0.3, 3), force)]
    mu, most = pick(rng, 0.4, 0.6, 1.0), float(np.ceil(pick(rng, 2.0, 10.0, 100.0) * weight / n))
    p, u, v = (cp.Variable(n, name=name) for name in "puv")
    effort_text, effort = pick(
        rng,
        ("sum(p)", cp.sum(p)),
        ("max(p)", cp.max(p)),
        ("||p||^2 + ||u||^2 + ||v||^2", cp.sum_squares(cp.hstack([p, u, v]))),
    )
    friction = f"norm(u_i, v_i) <= mu p_i for i = 1..{n}"
    text = f"minimize {effort_text}\nsubject to\nP p + U u + V v = w\np <= most\n{friction}"
    constraints = [P @ p + U @ u + V @ v == w, p <= most, cp.norm(cp.vstack([u, v]), axis=0) <= mu * p]
    return Model(text, cp.Minimize(effort), constraints, {"P": P, "U": U, "V": V, "w": w, "mu": mu, "most": most})


def chemical_equilibrium(rng: Generator) -> Model:
    """The moles x of ideal gases with the least free energy that the atoms allow. Some gases are left as traces."""
    elements = count(rng, 2, 5)
    compounds = rng.choice([0, 1, 2, 3, 4], (elements, count(rng, 2, 40)), p=[0.4, 0.3, 0.2, 0.05, 0.05])
    compounds[rng.integers(elements), ~compounds.any(axis=0)] = 1
    A = np.hstack([2.0 * np.eye(elements), compounds])
    n, kelvins, bars = A.shape[1], pick(rng, 800.0, 1500.0, 3000.0), pick(rng, 0.1, 1.0, 50.0)
    formation = np.r_[np.zeros(elements), compounds.sum(axis=0) * rng.normal(-10, 20, n - elements)].round(1)  # kJ/mol
    g = formation / (8.314e-3 * kelvins) + np.log(bars)
    b, x = pick(rng, 0.1, 1.0, 100.0) * spread(rng, elements, 2), cp.Variable(n, name="x")
    filling = b.sum() / 2  # the moles that would fill the vessel at that pressure
    mixing_text, mixing = pick(
        rng,
        ("sum(x .* log(x / sum(x)))", cp.sum(cp.rel_entr(x, cp.sum(x)))),  # the pressure is fixed
        ("sum(x .* log(x / filling) - x)", cp.sum(cp.rel_entr(x, filling) - x)),  # the volume is fixed
    )
    text = f"x in R^{n}\nminimize g'x + {mixing_text}\nsubject to\nA x = b\nx >= 0"
    return Model(text, cp.Minimize(g @ x + mixing), [A @ x == b, x >= 0], {"A": A, "b": b, "g": g, "filling": filling})


def water_mains(rng: Generator) -> Model:
    """The cheapest tree of pipes, by the metres of head h that each loses, and the lift z of a pump at its root."""
    n = count(rng, 3, 50)
    R = np.eye(n)  # which pipes lead to each junction
    for i in range(1, n):
        R[i] += R[rng.integers(max(0, i - 5), i)]
    lengths, flows = (400 * spread(rng, n, 1.2)).round(), R.T @ (pick(rng, 1e-3, 1e-2) * spread(rng, n, 1.5))
    # By Hazen and Williams, a pipe of diameter D loses k / D^4.87. A metre of it costs 900 D^1.2175, so h^-0.25.
    k = 10.67 * lengths * (flows / rng.choice([110.0, 130.0, 150.0], n)) ** 1.852
    c, fastest = 900 * lengths * k**0.25, pick(rng, 1.5, 3.0)
    most = k / (4 * flows / (np.pi * fastest)) ** (4.87 / 2)
    heights = (R @ (lengths * rng.normal(-0.003, 0.01, n))).round(1)
    spare = pick(rng, 25.0, 60.0) - 20 - heights  # the tower's level, less the head that a tap needs
    price, lift = pick(rng, 4e4, 2e5) * flows[0], pick(rng, 20.0, 80.0, 200.0)
    h, z = cp.Variable(n, name="h"), cp.Variable(name="z")
    limits = "R h <= spare + z\nh <= most\n0 <= z <= lift"
    text = f"h in R^{n}\nminimize c'(h.^(-0.25)) + price z\nsubject to\n{limits}"
    constraints = [R @ h <= spare + z, h <= most, z >= 0, z <= lift]
    data = {"R": R, "c": c, "spare": spare, "most": most, "price": price, "lift": lift}
    return Model(text, cp.Minimize(c @ cp.power(h, -0.25) + price * z), constraints, data)


FAMILIES = (grasp, chemical_equilibrium, water_mains)
