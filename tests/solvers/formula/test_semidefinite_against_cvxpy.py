"""Seeded random problems with symmetric matrices, each also stated in CVXPY."""

import numpy as np
import pytest

from solvers import Formula, solve

cp = pytest.importorskip("cvxpy")

# X is symmetric and y a vector. B is any square matrix, C is symmetric and D positive definite.
TERMS = {
    "trace(C X) + c'y": lambda X, y, B, C, D, c: cp.trace(C @ X) + c @ y,
    "||X - C||_F": lambda X, y, B, C, D, c: cp.norm(X - C, "fro"),
    "sum(abs(X - B))/4": lambda X, y, B, C, D, c: cp.sum(cp.abs(X - B)) / 4,
    "||X c - y||^2": lambda X, y, B, C, D, c: cp.sum_squares(X @ c - y),
    "lambda_max(C + diag(y) - X)": lambda X, y, B, C, D, c: cp.lambda_max(C + cp.diag(y) - X),
    "pos(1 - lambda_min(B X + X B'))": lambda X, y, B, C, D, c: cp.pos(1 - cp.lambda_min(B @ X + X @ B.T)),
    "-logdet(X)": lambda X, y, B, C, D, c: -cp.log_det(X),
    "-2 log det(D + B' X B + diag(y))": lambda X, y, B, C, D, c: -2 * cp.log_det(D + B.T @ X @ B + cp.diag(y)),
    "logsumexp(diag(X) + y)": lambda X, y, B, C, D, c: cp.log_sum_exp(cp.diag(X) + y),
}
# Each holds at X = I and y = 0, and the inequalities strictly.
CONSTRAINTS = {
    "X ⪰ 0": lambda X, y, B, C, D, c: X >> 0,
    "X << eye(k) + D": lambda X, y, B, C, D, c: np.eye(len(c)) + D - X >> 0,
    "[X y; y' 0.1] >> 0": lambda X, y, B, C, D, c: cp.bmat([[X, y[:, None]], [y[None, :], np.array([[0.1]])]]) >> 0,
    "B X + X B' ⪯ B + B' + D": lambda X, y, B, C, D, c: B + B.T + D - B @ X - X @ B.T >> 0,
    "D + y1 C - y2 D ⪰ 0": lambda X, y, B, C, D, c: D + y[0] * C - y[1] * D >> 0,
    "diag(X) = 1": lambda X, y, B, C, D, c: cp.diag(X) == 1,
    "X >= -0.1": lambda X, y, B, C, D, c: X >= -0.1,
    "||X - eye(k)||_F <= 0.7": lambda X, y, B, C, D, c: cp.norm(X - np.eye(len(c)), "fro") <= 0.7,
    "lambda_max(X) + |y1| <= 1.5": lambda X, y, B, C, D, c: cp.lambda_max(X) + cp.abs(y[0]) <= 1.5,
    "logdet(X) >= -0.5": lambda X, y, B, C, D, c: cp.log_det(X) >= -0.5,
}


def random_problem(seed):
    random, k = np.random.default_rng(seed), 2 + seed % 4
    B, C, D = random.standard_normal((3, k, k))
    data = {"B": B, "C": C + C.T, "D": D @ D.T / k + 0.2 * np.eye(k), "c": random.standard_normal(k)}
    terms, rows = (random.choice(list(table), random.integers(1, 4), replace=False) for table in (TERMS, CONSTRAINTS))
    objective = " + ".join([*terms, "||X||_F^2/4 + ||y - c||^2/4"])
    text = f"X in S^k\ny in R^k\nminimize {objective}\nsubject to\n" + "\n".join(rows)
    X, y = cp.Variable((k, k), symmetric=True), cp.Variable(k)
    total = sum(TERMS[term](X, y, **data) for term in terms) + (cp.sum_squares(X) + cp.sum_squares(y - data["c"])) / 4
    constraints = {str(row): CONSTRAINTS[row](X, y, **data) for row in rows}
    return Formula(text, data | {"k": k}), cp.Problem(cp.Minimize(total), [*constraints.values()]), X, constraints


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("seed", range(24))
def test_the_solution_and_the_multipliers_agree(seed):
    problem, theirs, X, constraints = random_problem(seed)
    theirs.solve(solver="CLARABEL")
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(theirs.value, rel=1e-6, abs=1e-6))
    assert result.values["X"] == pytest.approx(X.value, abs=2e-3)
    for block in problem.matrix_blocks:
        if block.inequality is not None:
            assert result.multipliers[block.name] == pytest.approx(constraints[block.name].dual_value, abs=5e-3)
