"""SeDuMi's form: minimize cᵀx subject to Ax = b, where the struct K says which cone each block of x lies in."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.limits import check_dimension
from solvers.formats.common.symmetric_blocks import SymmetricBlocks
from solvers.numerics.arrays import Indices, Matrix, Vector
from solvers.numerics.deferred import sparse
from solvers.problems import checks
from solvers.problems.stacked_cones import ConeKind, check_order


def from_sedumi(given: Mapping[str, Matrix]) -> dict[str, Any]:
    """The same problem in the roles of a cone program, or of a linear one if K has only K.f and K.l.

    The blocks come in the order: K.f free variables, K.l nonnegative ones, the cones K.q, the rotated cones K.r, and
    all the cells of each semidefinite matrix in K.s. Of those only a triangle is kept, with ``variable_names``.
    """
    free, nonnegative, round_, rotated, semidefinite = (_sizes(f"K.{field}", given) for field in "flqrs")
    check_order(int(semidefinite.max(initial=0)), array="K.s")
    check_dimension(int(semidefinite.dot(semidefinite)), "variables in K.s")
    if (rotated < 2).any():
        raise InputError("a rotated cone in K.r needs at least 2 variables", array="K.r")
    if "A" in given and "At" in given:
        raise InputError("there are both A and At; keep one", array="At")
    if "c" not in given:
        raise InputError("SeDuMi's form needs the cost c")
    first, sizes = int(free.sum() + nonnegative.sum()), np.concatenate([round_, rotated])
    scalars = first + int(sizes.sum())
    n, c = scalars + int(semidefinite.dot(semidefinite)), checks.vector("c", given["c"])
    A = checks.matrix("At", given["At"]).T if "At" in given else checks.matrix("A", given.get("A", np.zeros((0, n))))
    if A.shape[0] == n and A.shape[1] != n:  # SeDuMi takes either under either name
        A = A.T
    if A.shape[1] != n or len(c := _widened(c, n)) != n:
        stated = f"{checks.size_of('c', c)} and {checks.size_of('A', A)}"
        raise InputError(f"K accounts for {checks.count(n, 'variable')}, but {stated}", array="c")
    lb = np.full(n, -np.inf)
    lb[free.sum() : first] = 0.0
    roles = {"A": A, "b": _widened(checks.vector("b", given.get("b", ())), A.shape[0]), "lb": lb}
    if "x0" in given:
        roles["x0"] = given["x0"]
    if first == n:
        return roles | {"q": c}
    heads = first + round_.sum() + np.cumsum(rotated) - rotated
    M = _rotation(n, heads)[first:]
    roles |= {"f": c, "cone_matrix": M, "cone_offset": np.zeros(n - first), "cone_sizes": sizes}
    return _with_triangles(roles, scalars, SymmetricBlocks(semidefinite)) if len(semidefinite) else roles


def _with_triangles(roles: dict[str, Any], scalars: int, blocks: SymmetricBlocks) -> dict[str, Any]:
    """With one variable for each pair of mirrored cells, which come after that many ``scalars``."""
    n, kept, squares = len(roles["f"]), scalars + blocks.size, blocks.orders**2
    block = np.repeat(np.arange(len(squares)), squares)
    i, j = np.divmod(np.arange(n - scalars) - (np.cumsum(squares) - squares)[block], blocks.orders[block])
    variable = np.concatenate([np.arange(scalars), scalars + blocks.places(block, i, j)])
    cells = sparse.csr_array((np.ones(n), (np.arange(n), variable)), shape=(n, kept))
    if "x0" in roles and len(x0 := checks.vector("x0", roles["x0"])) == n:
        roles["x0"] = np.bincount(variable, x0) / np.bincount(variable)
    vectors = roles["cone_matrix"][: roles["cone_sizes"].sum()] @ cells
    M = sparse.vstack([vectors, blocks.as_svec(sparse.eye_array(blocks.size, kept, k=scalars))], format="csr")
    return roles | {
        "f": cells.T @ roles["f"],
        "A": roles["A"] @ cells,
        "lb": roles["lb"][:kept],
        "cone_matrix": M,
        "cone_offset": np.zeros(M.shape[0]),
        "cone_sizes": np.concatenate([roles["cone_sizes"], blocks.sizes]),
        "cone_kinds": np.repeat(
            [ConeKind.SECOND_ORDER, ConeKind.SEMIDEFINITE], [len(roles["cone_sizes"]), len(squares)]
        ),
        "variable_names": [*checks.numbered("x", scalars), *blocks.names()],
    }


def _sizes(role: str, given: Mapping[str, Matrix]) -> Indices:
    """A size of 0 stands for no cone."""
    sizes = checks.vector(role, given.get(role, ()))
    if ((sizes < 0) | (sizes != sizes.astype(np.int32))).any():
        raise InputError(f"{role} must hold whole numbers from 0 up", array=role)
    check_dimension(int(sizes.sum()), f"variables in {role}")
    return sizes[sizes > 0].astype(np.intp)


def _widened(v: Vector, size: int) -> Vector:
    """A single 0 stands for a vector of zeros."""
    return np.zeros(size) if len(v) == 1 and not v[0] else v


def _rotation(n: int, heads: Indices) -> Matrix:
    """The identity, but with (u + v)/√2 and (u − v)/√2 for the first two variables of each rotated cone.

    That turns 2uv ≥ ‖w‖² with u, v ≥ 0 into a second-order cone.
    """
    diagonal, beside = np.ones(n), np.zeros(n - 1)
    diagonal[heads], diagonal[heads + 1], beside[heads] = 0.5**0.5, -(0.5**0.5), 0.5**0.5
    return sparse.diags_array([beside, diagonal, beside], offsets=[-1, 0, 1], shape=(n, n), format="csr")
