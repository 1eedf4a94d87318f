"""Reading a Matrix Market file."""

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.coordinate_lists import next_row, read_entries, rows_of
from solvers.formats.common.limits import check_shape
from solvers.formats.common.text import whole_number
from solvers.numerics.arrays import Matrix
from solvers.numerics.deferred import sparse

_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def is_matrix_market(text: str) -> bool:
    return "%matrixmarket" in text[:200].lower()


def read_matrix_market(text: str) -> Matrix:
    header = text[:400].lstrip().partition("\n")[0].lower().split()
    if len(header) != 5 or header[2] not in ("coordinate", "array") or header[4] not in _MIRROR:
        raise InputError("expected a header such as %%MatrixMarket matrix coordinate real general", line=1)
    listed, field, mirror = header[2] == "coordinate", header[3], _MIRROR[header[4]]
    if field not in ("real", "double", "integer", "pattern"):
        raise InputError(f"the entries are {field}, not real", line=1)
    rows = rows_of(text, "%")
    if listed:
        line, words = next_row(rows, 3, "the numbers of rows, columns and entries")
    else:
        line, words = next_row(rows, 2, "the numbers of rows and columns")
    m, n, *stored = (whole_number(word, line) for word in words)
    check_shape("the matrix", (m, n), *stored)
    if mirror and m != n:
        raise InputError(f"a {header[4]} matrix must be square", line=line)
    if listed:
        i, j, *values = read_entries(rows, stored[0], (m, n), base=1, valued=field != "pattern")
        if mirror and (i < j).any() and (i > j).any():
            raise InputError(f"a {header[4]} matrix lists one triangle, but this has entries in both")
        M = sparse.csr_array((values[0] if values else np.ones(len(i)), (i, j)), shape=(m, n))
    elif mirror:
        (entries,) = read_entries(rows, n * (n + mirror) // 2, ())
        M = np.zeros((n, n))
        M.T[np.triu_indices(n, 1 if mirror < 0 else 0)] = entries  # a skew-symmetric matrix lists no diagonal
    else:
        M = read_entries(rows, m * n, ())[0].reshape(n, m).T
    if extra := next(rows, None):
        raise InputError("there are more entries than the header says", line=extra[0])
    return M + mirror * (M.T - sparse.diags_array(M.diagonal())) if mirror and n else M
