"""The iterates are those that a reader would work out from the update rules."""

from itertools import islice, pairwise

import numpy as np
import pytest

from solvers import Formula, NormRegression, QuadraticProgram, iterate, load, solve
from solvers.methods import METHODS
from solvers.runs.driver import complete
from solvers.runs.point import Mark
from solvers.runs.record import Record
from tests.expected import CASES

P, q = np.array([[2.0, 0.5], [0.5, 1.0]]), np.array([-4.0, -3.0])
G, h = np.array([[1.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]), np.array([2.0, 0.0, 0.0])
START = np.array([0.2, 0.3])
QP = QuadraticProgram(P, q, G=G, h=h, x0=START)


def first(count, problem, method, **settings):
    return list(islice(iterate(problem, method, **settings), 1, count + 1))


def record(problem, name, **values):
    return complete(Record(problem, METHODS[name], METHODS[name].configure(problem, values)))


@pytest.mark.parametrize(
    ("method", "settings", "steps", "x", "f"),
    [
        ("gradient", {"alpha": "4/121", "beta": "81/121"}, 1148, (5.273082108e-9, 7.602272041e-11), 1.419167016e-17),
        (
            "heavy-ball",
            {"step": "4/121", "momentum": "81/121"},
            143,
            (9.308691474e-10, -8.998401758e-11),
            8.381148558e-19,
        ),
        ("heavy-ball", {}, 143, (9.308691474e-10, -8.998401758e-11), 8.381148558e-19),
        ("gradient", {"line_search": "fixed", "step": "1/121"}, 2775, (9.966786471e-9, 0), 4.966841628e-17),
    ],
)
def test_known_iterates_in_the_narrow_valley(method, settings, steps, x, f):
    result = solve(load(CASES / "classic/narrow-valley.txt"), method, **settings)
    assert (result.status, result.iterations) == ("optimal", steps)
    assert result.x == pytest.approx(x, rel=1e-7, abs=1e-100)
    assert result.objective == pytest.approx(f, rel=1e-7, abs=0)


def test_exact_line_search_turns_at_right_angles():
    points = list(islice(iterate(QuadraticProgram(P, q), "gradient", line_search="exact"), 5))
    steps = [after.x - before.x for before, after in pairwise(points)]
    assert [a @ b for a, b in pairwise(steps)] == pytest.approx([0, 0, 0], abs=1e-12)


@pytest.mark.parametrize("smooth", [False, True])
def test_nesterov_takes_its_gradient_ahead(smooth):
    problem = Formula("min exp(x + y) + x^2 + 3y^2\nstart x = 1, y = 1") if smooth else QuadraticProgram(P, q, x0=START)
    low, high = np.sqrt(np.linalg.eigvalsh(P))
    x = previous = problem.start
    for k, point in enumerate(first(8, problem, "nesterov", step=0.04)):
        y = x + (k / (k + 3) if smooth else (high - low) / (high + low)) * (x - previous)
        x, previous = y - 0.04 * problem.program.f.gradient(y), x
        assert point.x == pytest.approx(x, abs=1e-14)


@pytest.mark.parametrize("restarts", ["off", "on"])
def test_nesterov_finds_its_step_and_stays_in_the_domain(restarts):
    result = solve(Formula("min 20x - log(x) + y^2\nstart x = 3, y = 1"), "nesterov", restarts=restarts)
    assert result.status == "optimal"
    assert result.x == pytest.approx([0.05, 0], abs=1e-8)


def test_pdhg_steps_down_in_x_and_up_in_the_multipliers():
    tau, sigma = np.array([1 / 2, 2]) * 0.9 / np.linalg.norm(G, 2)
    x, lam = START, np.zeros(3)
    for point in first(30, QP, "pdhg", weight=2, restarts="off"):
        x, previous = np.linalg.solve(np.eye(2) + tau * P, x - tau * (q + G.T @ lam)), x
        lam = np.maximum(lam + sigma * (G @ (2 * x - previous) - h), 0)
        assert [*point.x, *point.lam] == pytest.approx([*x, *lam], abs=1e-9)


def test_barrier_takes_damped_newton_steps():
    x = START
    for point in first(3, QP, "barrier"):

        def value(z):
            return z @ P @ z / 2 + q @ z - np.log(h - G @ z).sum() if (G @ z < h).all() else np.inf

        gradient = P @ x + q + G.T @ (1 / (h - G @ x))
        dx, step = -np.linalg.solve(P + G.T @ np.diag((h - G @ x) ** -2) @ G, gradient), 1.0
        while value(x + step * dx) > value(x) + 0.4 * step * gradient @ dx:
            step /= 2
        x = x + step * dx
        assert point.x == pytest.approx(x, abs=1e-9)


def test_barrier_gap_is_a_staircase_and_phase_one_comes_first():
    trace = record(QuadraticProgram(P, q, G=G, h=h, x0=[5, 5]), "barrier", mu=20).trace
    searching, centres = trace.marked(Mark.PHASE_ONE), trace.marked(Mark.CENTRE)
    assert searching[0]
    assert (np.diff(searching.astype(int)) <= 0).all()
    assert trace.column("sigma")[0] == 9
    t = trace.column("t")[centres & ~searching]
    assert t == pytest.approx(20.0 ** np.arange(len(t)))
    assert trace.column("gap")[centres & ~searching] == pytest.approx(3 / t, rel=1e-2)


def test_ipm_takes_the_primal_dual_step():
    x, lam = START, 1 / (h - G @ START)
    for point in first(6, QP, "ipm"):
        g = G @ x - h
        t = 10 * 3 / (-g @ lam)

        def residual(x, lam, t=t):
            return np.concatenate([P @ x + q + G.T @ lam, -lam * (G @ x - h) - 1 / t])

        d = np.linalg.solve(np.block([[P, G.T], [-lam[:, None] * G, -np.diag(g)]]), -residual(x, lam))
        dx, dlam = d[:2], d[2:]
        step = 0.99 * min([1, *(-lam / dlam)[dlam < 0]])
        size = np.linalg.norm(residual(x, lam))
        while (G @ (x + step * dx) >= h).any() or np.linalg.norm(residual(x + step * dx, lam + step * dlam)) > (
            1 - 0.01 * step
        ) * size:
            step /= 2
        x, lam = x + step * dx, lam + step * dlam
        assert np.r_[point.x, point.lam] == pytest.approx(np.r_[x, lam], abs=1e-9)


def test_ipm_starts_a_unit_inside_when_the_start_is_not():
    start = next(iterate(load(CASES / "classic/line-and-halfplane.txt"), "ipm"))
    assert start.x == pytest.approx([-1, 1], abs=1e-5)


@pytest.mark.parametrize(
    ("p", "q_norm", "gamma", "shape"), [(1, 1, 1.0, (5, 8)), (2, 1, 1.5, (8, 5)), (1, 2, 1.0, (6, 6))]
)
def test_admm_on_norm_regression(p, q_norm, gamma, shape):
    rng = np.random.default_rng(0)
    A, b, mu, rho = rng.standard_normal(shape), rng.standard_normal(shape[0]), 0.4, 2.0

    def prox(v, tau, order):
        return np.sign(v) * np.maximum(abs(v) - tau, 0) if order == 1 else max(1 - tau / np.linalg.norm(v), 0) * v

    z, y, u_z, u_y = np.zeros(shape[1]), -b, 0, 0
    for point in first(12, NormRegression(A, b, mu, p, q_norm), "admm", rho=rho, rho_rule="fixed", gamma=gamma)[1:]:
        if np.isscalar(u_z):  # the first x is the start, where the 2-norm's prox is taken at 0
            y = prox(-b, 1 / rho, q_norm)
            u_z, u_y = 0 * z, gamma * (-y - b)
        x = np.linalg.solve(np.eye(shape[1]) + A.T @ A, z - u_z + A.T @ (y + b - u_y))
        y, z = prox(A @ x - b + u_y, 1 / rho, q_norm), prox(x + u_z, mu / rho, p)
        u_z, u_y = u_z + gamma * (x - z), u_y + gamma * (A @ x - y - b)
        assert point.x == pytest.approx(x, abs=1e-10)
        assert point.info["c"] == pytest.approx(np.linalg.norm(np.r_[x - z, A @ x - y - b]))


@pytest.mark.parametrize(
    ("method", "settings"), [("admm", {"rho_rule": "fixed", "relaxation": 1}), ("alm", {"slack": "alternating"})]
)
def test_alternating_between_x_and_the_slacks(method, settings):
    assert solve(QP, method, **settings).objective == pytest.approx(solve(QP).objective, abs=1e-5)
    rho, s, lam = 3.0, h - G @ START, np.zeros(3)
    for point in first(8, QP, method, rho=rho, **settings):
        x = np.linalg.solve(P + rho * G.T @ G, -q - G.T @ (lam + rho * (s - h)))
        s = np.maximum(h - G @ x - lam / rho, 0)
        lam = lam + rho * (G @ x + s - h)
        assert np.r_[point.x, point.lam] == pytest.approx(np.r_[x, lam], abs=1e-6)


@pytest.mark.parametrize("name", ["p1-q1", "p1-q2"])
def test_a_growing_rho_meets_the_classical_rule_far_from_the_optimum(name):
    problem = load(CASES / f"classic/regression-{name}.json")
    run = record(problem, "admm", rho_rule="growing", max_iter=1500)
    (row,) = np.flatnonzero(run.trace.marked(Mark.CLASSICAL))
    assert run.trace.column("objective")[row] - solve(problem).objective > 1e-4
    assert row < len(run.trace) - 1
    assert run.outcome.status == "iteration_limit"


def test_ppa_solves_each_proximal_problem():
    x, rho = np.array([5.0, -5.0]), 1.0
    for point in first(3, QuadraticProgram(P, q, x0=x), "ppa"):
        x, rho = np.linalg.solve(P + np.eye(2) / rho, x / rho - q), 10 * rho
        assert point.x == pytest.approx(x, abs=1e-9)
        assert point.objective == pytest.approx(x @ P @ x / 2 + q @ x)
    assert "mehrotra" in " ".join(solve(QP, "ppa").details)


@pytest.mark.parametrize(("method", "memory"), [("alm", 1), ("penalty", 0)])
def test_multiplier_rounds(method, memory):
    A, b, nu, rho = np.array([[1.0, 2.0]]), np.array([1.0]), np.zeros(1), 1.0
    for point in first(4, QuadraticProgram(P, q, A=A, b=b), method, gamma=1):
        x = np.linalg.solve(P + rho * A.T @ A, -q - A.T @ (memory * nu - rho * b))
        nu, rho = memory * nu + rho * (A @ x - b), 2 * rho
        assert np.r_[point.x, point.nu] == pytest.approx(np.r_[x, nu], abs=1e-6)


def test_semi_smooth_newton_needs_fewer_inner_steps_than_lbfgs():
    problem = load(CASES / "classic/seven-variable-cone.txt")
    newton, lbfgs = (solve(problem, "alm", inner=inner) for inner in ("newton", "lbfgs"))
    assert newton.status == lbfgs.status == "optimal"
    assert newton.inner_steps < lbfgs.inner_steps


def test_dual_ascent_climbs_to_the_optimum_from_below():
    result = solve(QP, "dual-ascent")
    bound = result.history["dual_bound"][1:]
    assert (np.diff(bound) >= -1e-12).all()
    assert bound.max() <= solve(QP).objective + 1e-8
    assert bound[-1] == pytest.approx(solve(QP).objective, abs=1e-5)


def test_the_dual_bound_of_a_maximum_lies_above_it():
    result = solve(Formula("maximize 3 - x^2 subject to x >= 1"), "dual-ascent")
    assert result.history["dual_bound"][1] == pytest.approx(3)
    assert result.objective == pytest.approx(2, abs=1e-5)


def test_newton_from_an_infeasible_start():
    result = solve(
        Formula("min a log(a) + b log(b) + c log(c) s.t. a + b + c = 1\nstart a = 5, b = 0.1, c = 2"), "newton"
    )
    assert result.status == "optimal"
    assert result.x == pytest.approx([1 / 3] * 3)


def test_newton_claims_only_a_stationary_point_of_rosenbrock():
    result = solve(Formula("min 100(y - x^2)^2 + (1 - x)^2\nstart x = -1.2, y = 1"))
    assert (result.method, result.status) == ("newton", "optimal")
    assert result.x == pytest.approx([1, 1])
    assert "stationary" in result.message


def test_a_logarithm_that_cuts_a_step_short_gets_no_barrier():
    steps = list(iterate(Formula("min x - log(x)\nstart x = 200"), "newton"))
    assert min(step.info["step"] for step in steps[1:]) < 1e-2
    for before, after in pairwise(steps):
        assert after.x == pytest.approx(before.x + after.info["step"] * (before.x - before.x**2))
