import numpy as np
import pytest
from scipy import sparse

from solvers.numerics.cones import ProductCone
from solvers.numerics.cones.svec import smat, svec, svec_map
from solvers.numerics.schur import complement_size, kkt_system

CONES = {
    "exponential": ProductCone(0, exponential=4),
    "power": ProductCone(0, power_exponents=[0.5, 0.03, 0.3, 0.9]),
    "semidefinite": ProductCone(0, semidefinite_orders=[3, 1, 4, 3]),
    "mixed": ProductCone(2, [3], 2, [0.4], [2, 3]),
}
each_cone = pytest.mark.parametrize("cone", CONES.values(), ids=CONES)


def interior(cone, rng):
    s, lam = (K.project(rng.standard_normal(cone.size)) for K in (cone, cone.dual))
    return s + rng.uniform(0.1, 1) * cone.unit, lam + rng.uniform(0.1, 1) * cone.unit


def full(cone, weights):
    W, rows = np.diag(weights.diagonal), cone.low_rank_rows
    if len(weights.up):
        same = cone.owner[rows, None] == cone.owner[rows]
        W[rows, rows] += same * (np.outer(weights.up, weights.up) - np.outer(weights.down, weights.down))
    if weights.matrices:
        units = np.eye(cone.semidefinite.size)
        W[rows.stop :, rows.stop :] = [cone.semidefinite.weighted(weights.matrices, unit) for unit in units]
    return W


def derivative(function, v, dv, h=1e-6):
    return (function(v + h * dv) - function(v - h * dv)) / (2 * h)


def test_svec_keeps_inner_products():
    A, B = np.random.default_rng(0).standard_normal((2, 4, 4))
    assert svec(A + A.T) @ svec(B + B.T) == pytest.approx(np.trace((A + A.T) @ (B + B.T)))
    assert smat(svec(A + A.T)) == pytest.approx(A + A.T)
    assert svec_map(4) @ A.ravel() == pytest.approx(svec(A + A.T) / 2)
    assert svec(np.array([[1.0, 2], [2, 3]])) == pytest.approx([1, 2 * 2**0.5, 3])


@pytest.mark.parametrize("spread", [0, 2, 12])
@pytest.mark.parametrize("kind", ["exponential", "power", "semidefinite"])
def test_projections_are_moreaus_decomposition(kind, spread):
    rng, count = np.random.default_rng(spread), 3000
    cone = {
        "exponential": ProductCone(0, exponential=count),
        "power": ProductCone(0, power_exponents=rng.uniform(0.01, 0.99, count)),
        "semidefinite": ProductCone(0, semidefinite_orders=rng.integers(1, 5, count)),
    }[kind]
    v = rng.standard_normal(cone.size) * 10 ** rng.uniform(-spread, spread, cone.size) * (rng.random(cone.size) > 0.1)
    s, lam, sizes = cone.project(v), cone.dual.project(-v), cone.max_per_cone(np.abs(v)) + 1e-300
    assert np.abs((s - lam - v) / sizes).max() < 1e-12
    assert np.abs(np.bincount(cone.owner, (s / sizes) * (lam / sizes))).max() < 1e-12
    assert min(cone.margin(s / sizes), cone.dual.margin(lam / sizes)) > -1e-13


@each_cone
def test_margins_and_longest_steps_end_on_the_boundary(cone):
    rng = np.random.default_rng(1)
    for K, inside in zip((cone, cone.dual), interior(cone, rng), strict=True):
        v = rng.standard_normal(cone.size)
        assert K.margins(v - cone.spread(K.margins(v)) * cone.unit) == pytest.approx(0, abs=1e-12)
        step = K.longest_step(inside, v)
        assert K.contains(inside + 0.999 * step * v)
        assert not K.contains(inside + 1.001 * step * v)
        assert K.longest_step(inside, cone.unit) == np.inf


@each_cone
def test_the_projections_jacobian(cone):
    rng = np.random.default_rng(2)
    for v, dv in rng.standard_normal((30, 2, cone.size)):
        weights = cone.dual.inverse_projection_jacobian(v, 2.0)
        capped = tuple(each._replace(omega=np.minimum(each.omega, 1e8)) for each in weights.matrices)
        W = full(cone, weights._replace(matrices=capped))
        assert np.linalg.solve(W, dv) == pytest.approx(2 * derivative(cone.dual.project, v, dv), abs=1e-4)


@each_cone
def test_the_barrier_and_the_scaling_on_the_central_path(cone):
    rng = np.random.default_rng(3)
    (s, _), ds = interior(cone, rng), rng.standard_normal(cone.size)
    lam = cone.barrier_dual(s)
    assert derivative(cone.barrier, s, ds) == pytest.approx(-lam @ ds)
    assert s @ lam == pytest.approx(cone.barrier_degree)
    assert cone.inverse(cone.unit) == pytest.approx(cone.unit, abs=1e-14)
    assert cone.scaling(s, lam / 5).squared_times(-derivative(cone.barrier_dual, s, ds)) == pytest.approx(5 * ds, 1e-5)


@each_cone
def test_the_scaling_takes_lambda_to_s(cone):
    rng = np.random.default_rng(4)
    (s, lam), v = interior(cone, rng), rng.standard_normal(cone.size)
    W = cone.scaling(s, lam)
    assert W.squared_times(lam) == pytest.approx(s)
    assert full(cone, W.squared) @ v == pytest.approx(W.squared_times(v))
    assert W.slack_for(W.product(s, lam)) == pytest.approx(s)
    assert cone.inverse(W.slack_for(W.unit)) == pytest.approx(lam)
    if not cone.symmetric:  # then the product is the linearization's only on the central path
        W = cone.scaling(s, lam := cone.inverse(s))
    assert W.slack_for(W.product(v, lam)) == pytest.approx(v)


@pytest.mark.parametrize("curvature", ["none", "even", "uneven", "full"])
@pytest.mark.parametrize("diagonal", [False, True])
def test_the_schur_complement_solves_the_whole_system(curvature, diagonal):
    """The first block of order 8 is a matrix variable, and the others are inequalities in five more variables."""
    rng, cone = np.random.default_rng(5), ProductCone(3, [3], 1, [], [2, 8, 8, 2, 3])
    C, own = rng.standard_normal((2 + cone.size, 41)) * (rng.random((2 + cone.size, 41)) < 0.5), slice(14, 50)
    C[11:, :36], C[own], C[2] = 0.0, 0.0, np.eye(41)[7]
    C[own, :36] = np.diag(D := rng.uniform(0.5, 2, 36))[:, ::-1]
    B, H = rng.standard_normal((41, 41)), np.zeros((41, 41))
    H[36:, 36:] = B[36:] @ B[36:].T
    H[:36, :36] = np.diag(D[::-1] ** 2 * {"none": 0.0, "uneven": rng.uniform(1, 2, 36)}.get(curvature, 3.0))
    H = B @ B.T if curvature == "full" else H
    assert complement_size(H, C, cone) == (36 if curvature == "full" else 11)
    weights = cone.diagonal_weights(rng.uniform(2, 3)) if diagonal else cone.scaling(*interior(cone, rng)).squared
    kkt, rhs = kkt_system(sparse.csr_array(H), sparse.csr_array(C), cone), rng.standard_normal(41 + len(C))
    kkt.factor(weights, 0.5)
    whole = np.block([[H, C.T], [C, -sparse.block_diag([0.5 * np.eye(2), full(cone, weights)]).toarray()]])
    for error in (None, np.inf):
        assert whole @ np.concatenate(kkt.solve(rhs[:41], rhs[41:], error)) == pytest.approx(rhs, abs=1e-6)
