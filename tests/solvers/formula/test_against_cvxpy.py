"""Seeded random problems in matrix notation, each also stated in CVXPY."""

import numpy as np
import pytest
from scipy import sparse

from solvers import Formula, solve
from solvers.numerics.arrays import dense

cp = pytest.importorskip("cvxpy")

# Each term is convex in the vector u, of m entries, which is affine in x. The domains hold where |u| < 9.
TERMS = {
    "d'{u}": lambda u, d: d @ u,
    "||{u}||^2": lambda u, d: cp.sum_squares(u),
    "{u}'diag(d){u}": lambda u, d: d @ cp.square(u),
    "{u}'(d d' + eye(m)){u}": lambda u, d: cp.quad_form(u, np.outer(d, d) + np.eye(len(d))),
    "||{u}||": lambda u, d: cp.norm(u),
    "||d .* {u}||_1": lambda u, d: cp.norm1(cp.multiply(d, u)),
    "norm({u}, inf)": lambda u, d: cp.norm_inf(u),
    "||{u}||_3": lambda u, d: cp.pnorm(u, 3),
    "norm({u}, 1.4)": lambda u, d: cp.pnorm(u, 1.4),
    "max({u}) - min({u}[1:2])": lambda u, d: cp.max(u) - cp.min(u[:2]),
    "sum(pos(1 - d .* {u}))": lambda u, d: cp.sum(cp.pos(1 - cp.multiply(d, u))),
    "||pos({u})||^2": lambda u, d: cp.sum_squares(cp.pos(u)),
    "sum(huber({u}, 0.4))": lambda u, d: cp.sum(cp.huber(u, 0.4)),
    "||diff({u})||_1": lambda u, d: cp.norm1(cp.diff(u)),
    "sum_{{i=2}}^{{m}} norm({u}[i], {u}[i-1] - d_i)": lambda u, d: cp.sum(
        cp.norm(cp.vstack([u[1:], u[:-1] - d[1:]]), axis=0)
    ),
    "sum(log(1 + exp({u})))": lambda u, d: cp.sum(cp.logistic(u)),
    "logsumexp({u})": lambda u, d: cp.log_sum_exp(u),
    "d'exp({u}/2)": lambda u, d: d @ cp.exp(u / 2),
    "-sum_i d_i log({u}_i + 9)": lambda u, d: -d @ cp.log(u + 9),
    "({u} + 9)'log(({u} + 9)./d)": lambda u, d: cp.sum(cp.rel_entr(u + 9, d)),
    "sum(d./({u} + 9))": lambda u, d: d @ cp.inv_pos(u + 9),
    "||{u}||^2/({u}[1] + 9)": lambda u, d: cp.quad_over_lin(u, u[0] + 9),
    "-geomean({u} + 9)": lambda u, d: -cp.geo_mean(u + 9),
    "-({u}[1] + 9)^0.25 ({u}[2] + 9)^0.75": lambda u, d: -cp.geo_mean(u[:2] + 9, [1, 3]),
    "sum({u}.^4)/4": lambda u, d: cp.sum(cp.power(u, 4)) / 4,
}
# Each is convex entry by entry.
ROWS = {
    "{u}": lambda u, d: u,
    "|{u}|": lambda u, d: cp.abs(u),
    "d .* {u}.^2": lambda u, d: cp.multiply(d, cp.square(u)),
    "{u}.^2 + {u}": lambda u, d: cp.square(u) + u,
    "max({u}, -2{u}) + |{u}|": lambda u, d: cp.maximum(u, -2 * u) + cp.abs(u),
    "sqrt({u}.^2 + d)": lambda u, d: cp.norm(cp.vstack([u, np.sqrt(d)]), axis=0),
    "huber({u}, 0.2)": lambda u, d: cp.huber(u, 0.2),
    "exp({u})": lambda u, d: cp.exp(u),
}


def random_problem(seed):
    rng = np.random.default_rng(seed)
    m, n = int(rng.choice([3, 5])), 4
    matrix = seed % 3 == 0
    x = cp.Variable((2, 2) if matrix else n)
    flat, written = (
        (cp.hstack([x[0], x[1] @ np.array([[1, 2], [0, 1]])]), "[x[1, :]; K'x[2, :]]") if matrix else (x, "x")
    )
    d = rng.uniform(0.5, 2, m)
    data = {"d": d, "m": m, "K": [[1, 2], [0, 1]]}

    def applied(table, at):
        template = list(table)[at % len(table)]
        M, v, k = rng.uniform(-1, 1, (m, n)), rng.uniform(-1, 1, m), len(data)
        data.update({f"M{k}": sparse.csr_array(M) if seed % 2 else M, f"v{k}": v})
        return template.format(u=f"(M{k} {written} - v{k})"), table[template](M @ flat - v, d)

    (first, f), (second, g), (third, h) = (applied(TERMS, at) for at in (seed, *rng.integers(99, size=2)))
    rows, r = applied(ROWS, seed)
    x.value = np.zeros(x.shape)
    data |= {"level": h.value + 0.2, "levels": r.value + 0.3}
    declared = "x in R^(2x2)\n" * matrix
    text = f"{declared}min {first} + 0.5*({second})\ns.t. {rows} <= levels\n{third} <= level\n-1 <= x <= 1\nsum(x) = 0"
    constraints = [r <= data["levels"], h <= data["level"], cp.abs(x) <= 1, cp.sum(x) == 0]
    return Formula(text, data), cp.Problem(cp.Minimize(f + 0.5 * g), constraints), x


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(2 * len(TERMS)))
def test_the_optimum_and_the_multipliers_agree(seed):
    formula, theirs, x = random_problem(seed)
    theirs.solve(solver="CLARABEL")
    assert formula.objective(x.value.ravel()) == pytest.approx(theirs.objective.value, rel=1e-9, abs=1e-9)
    result = solve(formula)
    assert (result.status, result.objective) == ("optimal", pytest.approx(theirs.value, rel=1e-5, abs=1e-5))
    duals = np.hstack([constraint.dual_value for constraint in theirs.constraints[:2]])
    assert result.lam[: len(duals)] == pytest.approx(duals, rel=1e-2, abs=2e-3)


@pytest.mark.parametrize("seed", range(len(TERMS)))
def test_the_lift_is_interior_and_derivatives_agree_with_differences(seed):
    formula = random_problem(seed)[0]
    program, z = formula.program, formula.lift(np.full(4, 1e-3))
    assert program.cone.margin(-program.g(z)) > 0
    for f in (program.f, *program.curved):
        steps = 1e-5 * np.eye(len(z))
        for function, derivative in ((f.value, f.gradient), (f.gradient, f.hessian)):
            expected = np.array([(function(z + step) - function(z - step)) / 2e-5 for step in steps])
            np.testing.assert_allclose(dense(derivative(z)), expected, atol=1e-6)
    field = formula.section(np.zeros(4), *np.eye(4)[:2]).objective
    assert field(np.array([0.1]), np.array([0.2])) == pytest.approx(formula.objective(np.array([0.1, 0.2, 0, 0])))
