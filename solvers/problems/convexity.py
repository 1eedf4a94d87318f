"""Checking that a quadratic is convex."""

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array, Indices, Matrix, dense, entries, largest, rescaled
from solvers.numerics.deferred import qdldl, sparse

ROUNDED_DATA = 5e-6  # a negative eigenvalue this small beside the largest is put down to rounded data
SYMMETRY_TOLERANCE = 1e-9  # of the largest entry; mirrored entries that were printed to ten digits stay within it
_ROUND_OFF = 1e-11  # relative; times the number of rows, it is what an eigenvalue may be off by
_DENSE_UP_TO = 400  # rows; up to here a dense factorization takes only milliseconds
_DECOMPOSED_UP_TO = 3000  # rows; all the eigenvectors of a larger matrix would take too long
_LANCZOS_STEPS = 300  # the ends of the spectrum converge first, long before the rest


def is_triangular(M: Matrix) -> bool:
    rows, columns, _ = entries(M)
    return bool((rows <= columns).all() or (rows >= columns).all())


def symmetric(P: Matrix) -> Matrix:
    """P made exactly symmetric; refused unless it nearly is."""
    rows, columns, differences = entries(P - P.T)
    if not differences.size:
        return P
    if largest(differences) <= SYMMETRY_TOLERANCE * abs(P).max():
        return (P + P.T) / 2
    worst = int(np.abs(differences).argmax())
    i, j = int(rows[worst]), int(columns[worst])
    if is_triangular(P):
        raise InputError(
            "P is triangular: it may be half of a symmetric matrix, or the whole matrix. Give both triangles",
            array="P",
            index=(i, j),
            code="triangular",
        )
    raise InputError(
        f"P is not symmetric: P[{i + 1}, {j + 1}] is {P[i, j]:g} but P[{j + 1}, {i + 1}] is {P[j, i]:g}",
        array="P",
        index=(i, j),
    )


def definite(P: Matrix, shift: float = 0.0) -> bool:
    """Whether P + shift·I is positive definite."""
    try:
        if isinstance(P, np.ndarray) or P.shape[0] <= _DENSE_UP_TO:
            np.linalg.cholesky(dense(P) + shift * np.eye(P.shape[0]))
            return True
        pivots = qdldl.Solver(sparse.csc_matrix(P + shift * sparse.eye_array(P.shape[0]))).factors()[1]
    except (np.linalg.LinAlgError, RuntimeError, ValueError):  # how each library reports a pivot that it can't take
        return False
    return bool((pivots > 0).all())


def extreme_eigenvalues(P: Matrix) -> tuple[float, float]:
    """The smallest and largest eigenvalue; for a large sparse P, estimates from inside the spectrum."""
    if isinstance(P, np.ndarray) or P.shape[0] <= _DENSE_UP_TO:
        values = np.linalg.eigvalsh(dense(P))
        return float(values[0]), float(values[-1])
    from scipy.linalg import eigvalsh_tridiagonal

    v = np.random.default_rng(0).standard_normal(P.shape[0])
    v, previous, alphas, betas = v / np.linalg.norm(v), 0 * v, [], [0.0]
    for _ in range(_LANCZOS_STEPS):
        w = P @ v - betas[-1] * previous
        alphas.append(float(w @ v))
        w -= alphas[-1] * v
        betas.append(float(np.linalg.norm(w)))
        if betas[-1] <= 1e-12 * max(map(abs, alphas)):
            break
        v, previous = w / betas[-1], v
    values = eigvalsh_tridiagonal(np.array(alphas), np.array(betas[1:-1]))
    return float(values[0]), float(values[-1])


def nearest_semidefinite(P: Matrix, sign: float = 1.0) -> Matrix:
    """The matrix nearest to a symmetric P in the Frobenius norm: the eigenvalues of the wrong sign become 0."""
    used, block = _nonzero_block(P)
    if block is None:
        raise InputError(f"the nearest semidefinite matrix is found for at most {_DECOMPOSED_UP_TO:,} rows", array="P")
    values, vectors = np.linalg.eigh(sign * block)
    root = vectors * np.sqrt(np.maximum(values, 0.0))
    nearest = sign * (root @ root.T)
    if len(used) == P.shape[0]:
        return nearest
    rows, columns = np.meshgrid(used, used, indexing="ij")
    return sparse.csr_array((nearest.ravel(), (rows.ravel(), columns.ravel())), shape=P.shape)


def distance_to_semidefinite(P: Matrix, sign: float = 1.0) -> tuple[float, float] | None:
    """How far ``nearest_semidefinite`` is from P, also as a share of P's norm. None if P is too large to tell."""
    if (block := _nonzero_block(P)[1]) is None:
        return None
    values = np.linalg.eigvalsh(sign * block)
    size = np.abs(values).max()
    distance = np.linalg.norm(np.minimum(values / size, 0.0))
    return float(size * distance), float(distance / np.linalg.norm(values / size))


def _nonzero_block(P: Matrix) -> tuple[Indices, Array | None]:
    used = np.flatnonzero(abs(P).sum(axis=1))
    return used, dense(P[used][:, used]) if len(used) <= _DECOMPOSED_UP_TO else None


def check_convex(P: Matrix, sign: float = 1.0) -> tuple[str, ...]:
    """Refuse a symmetric P unless sign·P is positive semidefinite. Returns a note if it only nearly is.

    The test is made on P scaled to a unit diagonal, so that one huge entry can't hide a negative eigenvalue.
    """
    P = sign * P
    d = P.diagonal()
    row_sums = np.asarray(abs(P).sum(axis=1)).ravel()
    if (2 * d >= row_sums).all():  # Gershgorin's discs
        return ()
    scale = 1 / np.sqrt(np.maximum(np.abs(d), _ROUND_OFF * row_sums.max()))
    unit = rescaled(P, scale, scale)
    if definite(unit, _ROUND_OFF * len(d)):
        return ()
    eigenvalue = sign * min(extreme_eigenvalues(P)[0], d.min())
    if definite(unit, ROUNDED_DATA * max(extreme_eigenvalues(unit)[1], 0.0)):
        return (f"P has the eigenvalue {eigenvalue:.3g}, small enough to come from rounded data; it is used as it is.",)
    required = "positive semidefinite" if sign > 0 else "negative semidefinite, as maximizing needs"
    worst = int(d.argmin())
    raise InputError(
        f"P is not {required}: it has the eigenvalue {eigenvalue:.6g}, so the problem is not convex",
        array="P",
        index=(worst, worst) if d[worst] < 0 else None,
    )
