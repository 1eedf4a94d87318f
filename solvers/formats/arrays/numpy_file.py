"""NumPy's .npy and .npz, without pickle. A sparse M is the members M.shape, M.row, M.col and M.data."""

import io
import json
import math
import re
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.sparse_storage import SPARSE_PARTS, from_columns, sparse_parts
from solvers.formats.common.decompression import refusing_damage
from solvers.formats.common.limits import check_bytes, check_shape
from solvers.numerics.arrays import Array, Matrix
from solvers.numerics.deferred import is_sparse, sparse

NPY_MAGIC = b"\x93NUMPY"
# How NumPy's pickle of an array ends when None is all that it holds: a list, None, and the array's assembly.
_ONLY_NONE = re.compile(rb"\](\x94|q.)Nat(\x94|q.)b\.\Z", re.DOTALL)
_LONGEST_NONE = 200  # bytes


def read_npy(name: str, data: bytes) -> Array | InputError:
    """A view of the data; for an array of Python objects, the reason why it is not read.

    qpsolvers saves a missing array as None, and a sparse one as an object with the same header. So None is told by
    comparing bytes, with no unpickling, and is read as an empty array.
    """
    with refusing_damage(f"array {name}"):
        file = io.BytesIO(data)
        if np.lib.format.read_magic(file) == (1, 0):
            shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, fortran, dtype = np.lib.format.read_array_header_2_0(file)
        if dtype.hasobject:
            if not shape and len(data) - file.tell() <= _LONGEST_NONE and _ONLY_NONE.search(data, file.tell()):
                return np.zeros((0, 0))
            how = "np.inf in place of None" if shape else ".toarray() for a sparse matrix"
            cause = f"{name} is stored with pickle, which is never read; save it as a plain array of numbers ({how})"
            return InputError(cause, array=name)
        check_bytes(math.prod(shape) * dtype.itemsize)
        array = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        return array.reshape(shape, order="F" if fortran else "C")


def read_npz(members: Mapping[str, bytes]) -> dict[str, Any]:
    values: dict[str, Any] = {
        name.removesuffix(".npy"): read_npy(name.removesuffix(".npy"), data)
        for name, data in members.items()
        if name.endswith(".npy")
    }
    with refusing_damage("sparse matrix"):
        for name in [key.removesuffix(".col") for key in values if key.endswith(".col")]:
            shape, rows, columns, data = (values.pop(f"{name}.{part}") for part in SPARSE_PARTS)
            check_shape(name, shape.tolist(), data.size)
            values[name] = sparse.csr_array((data, (rows, columns)), shape=tuple(shape.tolist()))
        if {"format", "shape", "data"} <= values.keys():
            return {"matrix": _saved_by_scipy(values)}
    return values


def _saved_by_scipy(values: dict[str, Any]) -> Matrix:
    layout, shape = values["format"].astype(str).item(), tuple(values["shape"].tolist())
    check_shape("the matrix", shape, values["data"].size)
    if layout == "coo":
        places = tuple(values["coords"]) if "coords" in values else (values["row"], values["col"])
        return sparse.csr_array((values["data"], places), shape=shape)
    if layout not in ("csr", "csc"):
        raise InputError(f"a sparse matrix must be saved as CSR, CSC or COO, not {layout.upper()}")
    parts = values["data"], values["indices"], values["indptr"]
    return from_columns(*parts, shape) if layout == "csc" else from_columns(*parts, shape[::-1]).T.tocsr()


def write_members(archive: zipfile.ZipFile, values: Mapping[str, Any], prefix: str = "") -> None:
    for name, value in values.items():
        if is_sparse(value):
            write_members(archive, sparse_parts(value), f"{prefix}{name}.")
        else:
            array = np.asarray(json.dumps(value) if isinstance(value, Mapping) else value)
            with archive.open(f"{prefix}{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def write_npz(values: Mapping[str, Any], file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        write_members(archive, values)
