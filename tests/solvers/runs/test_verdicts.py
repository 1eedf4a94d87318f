import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from convexscope.models.matrices import as_matrices
from convexscope.models.names import Names
from solvers import Cone, ConeProgram, Formula, QuadraticProgram, solve
from tests.convexscope.models import generated
from tests.solvers.support import CONIC, qp_arrays

certifying = pytest.mark.parametrize("method", ["mehrotra", "admm"])


@certifying
@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_weights_of_a_conflict_add_up_to_a_contradiction(method, seed):
    P, q, G, h, A, b, lb, ub = qp_arrays(seed).values()
    G, h = np.vstack([G, -G.sum(axis=0)]), np.append(h, -h.sum() - 1)
    result = solve(QuadraticProgram(P, q, G=G, h=h, A=A, b=b, lb=lb, ub=ub), method)
    assert result.status == "infeasible"
    rows, limits = np.vstack([G, -np.eye(len(q)), np.eye(len(q)), A]), np.concatenate([h, -lb, ub, b])
    weights = result.certificate
    assert weights[: len(limits) - len(b)].min() >= 0
    assert abs(weights @ rows).max() < 1e-6 * -(weights @ limits)
    assert np.count_nonzero(weights > 1e-9) <= len(q) + 1


@certifying
def test_a_conflict_names_only_the_constraints_that_it_needs(method):
    result = solve(Formula("min x^2 + y^2 s.t. x + y <= 1; z <= 5; z >= -5; x >= 1; y >= 1; x >= -2"), method)
    assert result.message == "No point satisfies these constraints together: x + y <= 1; x >= 1; y >= 1."


@certifying
def test_cones_that_do_not_meet(method):
    discs = [Cone(np.eye(2), [-centre, 0], None, 1) for centre in (0, 3)]
    result = solve(ConeProgram([1, 1], discs), method)
    assert (result.status, result.message.split(": ")[1]) == ("infeasible", "cone 1; cone 2.")


def test_smooth_constraints_that_do_not_meet():
    assert solve(Formula("min x s.t. exp(x) + exp(-x) <= y; y <= 1"), "barrier").status == "infeasible"


@certifying
def test_an_unbounded_problem_gives_its_direction(method):
    result = solve(Formula("max 2u + v - (u - v)^2 s.t. u >= 1; w = 3"), method)
    assert result.status == "unbounded"
    assert result.certificate == pytest.approx([1, 1, 0], abs=1e-6)
    assert "rises without end" in result.message
    assert "u: +1; v: +1" in result.message


@certifying
def test_a_ray_without_a_feasible_point_is_infeasible(method):
    assert solve(QuadraticProgram(q=[-1000, 0], G=[[0, 1], [0, -1]], h=[-0.01, 0]), method).status == "infeasible"


@pytest.mark.parametrize("method", CONIC)
@pytest.mark.parametrize(
    "text",
    [
        "min x s.t. x >= 1000000000",
        "min 0.000000001 x^2 - x",
        "max x s.t. 0.000000001 x <= 1",
        "min x + y s.t. x + y >= 1; x + y <= 1.000001",
        "min d s.t. a >= 1; b >= 100a; c >= 100b; d >= 100c",
    ],
)
def test_a_distant_or_narrow_optimum_is_never_denied(method, text):
    assert solve(Formula(text), method, max_iter=2000).status not in ("infeasible", "unbounded")


@pytest.mark.parametrize("seed", [10033, 10195, 10207, 10349, 10451])
def test_the_cones_of_the_objective_do_not_hide_a_conflict(seed):
    kinds = list(generated.VARIABLES | generated.NEWER_VARIABLES)
    model = generated.model(seed, kinds[seed % len(kinds)])
    assert solve(as_matrices(model, Names(model, {}), "")).status == "infeasible"


def test_a_conflict_names_its_constraints_whatever_their_units():
    result = solve(Formula("min x^2 s.t. 1e9 x <= -1e9; 1e-3 x >= 0"))
    assert result.message.startswith("No point satisfies these constraints together")


@pytest.mark.parametrize("size", [1e6, 1e8, 1e10])
def test_a_conflict_may_not_ignore_a_tiny_entry_that_undoes_it_nearby(size):
    problem = Formula(f"min x s.t. {size} x + {1e-16 * size} y <= {-1e-15 * size}; x >= 0; {size} y <= 5")
    result = solve(problem)
    assert result.status == "optimal"
    assert result.x[1] <= -10 + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_an_unstable_system_has_no_lyapunov_matrix(seed):
    """With stable modes beside the unstable one, every proof has singular matrices."""
    rng = np.random.default_rng(seed)
    V = rng.normal(size=(3, 3)) + 2 * np.eye(3)
    A = V @ np.diag([1.0, -0.5, -2.0]) @ np.linalg.inv(V)
    problem = Formula("X in S^3\nmin trace(X) s.t. A'X + X A + eye(3) << 0, X >> 0", {"A": A})
    assert solve(problem).status == "infeasible"


@pytest.mark.parametrize("gap", [3e-7, 1e-8])
def test_a_feasible_set_that_is_thin_and_far_is_no_conflict(gap):
    assert solve(Formula(f"min x s.t. ||[y, 1]|| <= x, x - y <= {gap}")).status != "infeasible"


@pytest.mark.parametrize("method", ["ipm", "barrier", "admm", "alm", "ppa"])
def test_a_demand_above_all_capacities_is_infeasible(method):
    text = "c = [1 2 3]\nmin -sum(log(c - x)) s.t. sum(x) = {}, x >= 0"
    result = solve(Formula(text.format(7)), method)
    assert result.status == "infeasible"
    assert "at which the functions are defined" in result.message and "sum(x) = 7" in result.message
    assert solve(Formula(text.format(5.9)), method).status == "optimal"


def test_a_conflict_with_one_branch_of_a_function_names_it():
    result = solve(Formula("min x^-2 + x^2 s.t. x = -1"), "ipm")
    assert result.status == "infeasible"
    assert "x^-2 is taken only where" in result.message
