import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from solvers.numerics.cones import ProductCone
from solvers.numerics.dense_tail import DenseTail
from solvers.numerics.factorization import SparseLDL
from solvers.numerics.kkt import KKT, EqualityKKT
from solvers.numerics.line_search import exact_piecewise

CONE = ProductCone(3, [1, 2, 3, 6])
generators = st.integers(0, 10**6).map(np.random.default_rng)


def inside(rng, cone=CONE):
    return cone.project(rng.standard_normal(cone.size)) + rng.uniform(0.1, 1) * cone.unit


def full(weights, cone=CONE):
    W, k, owner = np.diag(weights.diagonal), cone.orthant, cone.owner[cone.curved_rows]
    W[k:, k:] += (owner[:, None] == owner) * (np.outer(weights.up, weights.up) - np.outer(weights.down, weights.down))
    return W


@given(generators)
def test_projection_splits_a_vector_into_orthogonal_parts(rng):
    v = rng.standard_normal(CONE.size)
    part = CONE.project(v)
    assert min(CONE.margin(part), CONE.margin(part - v)) >= -1e-12
    assert part @ (part - v) == pytest.approx(0, abs=1e-12)


@given(generators)
def test_the_longest_step_ends_on_the_boundary(rng):
    v, dv = inside(rng), rng.standard_normal(CONE.size) - CONE.unit
    assert CONE.margin(v + CONE.longest_step(v, dv) * dv) == pytest.approx(0, abs=1e-9)


@given(generators)
def test_the_scaling_maps_multipliers_to_slacks(rng):
    s, lam, change = inside(rng), inside(rng), rng.standard_normal(CONE.size)
    W = CONE.scaling(s, lam)
    assert full(W.squared) @ lam == pytest.approx(s)
    assert W.squared_times(change) == pytest.approx(full(W.squared) @ change)
    assert W.product(W.slack_for(change), lam) == pytest.approx(change)


@given(generators)
def test_the_projections_jacobian_agrees_with_finite_differences(rng):
    v, dv = rng.standard_normal((2, CONE.size))
    difference = (CONE.project(v + 1e-7 * dv) - CONE.project(v - 1e-7 * dv)) / 2e-7
    assert np.linalg.solve(full(CONE.dual.inverse_projection_jacobian(v, 2.0)), dv) == pytest.approx(
        2 * difference, abs=1e-4
    )


@pytest.mark.parametrize("n", [6, 150])
def test_the_kkt_system_with_bounds_and_cones(n):
    rng, cone = np.random.default_rng(n), ProductCone(n + 3, [3, 5])
    rows = sparse.random_array((13, n), density=min(1, 6 / n), rng=rng)
    C = sparse.vstack([rows.tocsr()[:2], -2 * sparse.eye_array(n), rows.tocsr()[2:]], format="csr")
    kkt, rhs = KKT(sparse.csr_array((n, n)), C, cone), rng.standard_normal(n + C.shape[0])
    for _ in range(2):
        weights = cone.scaling(inside(rng, cone), inside(rng, cone)).squared
        kkt.factor(weights)
        W = sparse.block_diag([np.zeros((2, 2)), full(weights, cone)])
        assert sparse.block_array([[None, C.T], [C, -W]]) @ np.concatenate(
            kkt.solve(rhs[:n], rhs[n:])
        ) == pytest.approx(rhs, abs=1e-9)


def test_dependent_rows_and_a_singular_hessian():
    H, A = np.array([[1.0, 1, 0], [1, 1, 0], [0, 0, 0]]), np.array([[0.0, 0, 1], [0, 0, 2]])
    x, y = EqualityKKT(H, A).solve(np.array([2.0, 2, 5]), np.array([1.0, 2]))
    assert np.r_[H @ x + A.T @ y, A @ x] == pytest.approx([2, 2, 5, 1, 2])


def test_a_factor_that_fills_in_goes_over_to_a_dense_tail():
    rng, size = np.random.default_rng(0), 3000
    upper = sparse.triu(sparse.random_array((size, size), density=12 / size, rng=rng), 1)
    upper = (upper + sparse.diags_array(rng.choice([-20.0, 20.0], size))).tocoo()
    factors, rhs = SparseLDL(upper.row, upper.col, size), rng.standard_normal(size)
    for _ in range(2):
        factors.factor(upper.data)
        assert factors.times(factors.solve(rhs)) == pytest.approx(rhs, abs=1e-10)
    assert isinstance(factors._solver, DenseTail)


@given(generators)
def test_the_exact_step_is_where_the_slope_vanishes(rng):
    v, dv = rng.standard_normal((2, 20))
    step = exact_piecewise(-2.0, 1.0, v, dv)
    assert -2 + step + (np.maximum(v + step * dv, 0) - np.maximum(v, 0)) @ dv == pytest.approx(0, abs=1e-10)


def test_a_solution_that_dies_away_ends_in_zeros_and_not_in_subnormal_numbers():
    size = 12_000
    every = np.arange(size)
    factors = SparseLDL(np.r_[every, every[:-1]], np.r_[every, every[1:]], size)
    factors.factor(np.r_[np.full(size, 2.5), np.full(size - 1, -1.0)])
    solution = factors.solve((every == 0) * 1.0)
    assert solution[:150] == pytest.approx(0.5 ** (every[:150] + 1.0), rel=1e-12, abs=0)
    assert not solution[250:].any()


@pytest.mark.parametrize("at", [0, 50, 198])
def test_a_zero_pivot_in_a_later_factorization_is_reported(at):
    size = 200
    every = np.arange(size)
    factors = SparseLDL(np.r_[every, every[:-1:2]], np.r_[every, every[1::2]], size)
    good = np.r_[np.full(size, 2.0), np.ones(size // 2)]
    singular = good.copy()
    singular[at : at + 2] = 1.0
    factors.factor(good)
    for scale in (1.0, 3.0):
        with pytest.raises(np.linalg.LinAlgError):
            factors.factor(scale * singular)
        factors.factor(scale * good)
        assert factors.solve(np.ones(size)) == pytest.approx(np.full(size, 1 / 3 / scale))
