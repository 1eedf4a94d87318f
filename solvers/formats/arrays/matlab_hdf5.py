"""MATLAB's format 7.3, which is HDF5.

A damaged file can crash or hang the HDF5 library, so a process of its own turns the file into an .npz.
"""

import io
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.matlab_values import characters, text_of_rows, unreadable
from solvers.formats.arrays.numpy_file import read_npz, write_members
from solvers.formats.arrays.sparse_storage import from_columns
from solvers.formats.common.decompression import refusing_damage, unzip
from solvers.formats.common.limits import Budget, check_nesting, check_shape
from solvers.formats.common.progress import report

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_REFUSED = 2  # the child's exit status when its output is a refusal
_TIMEOUT_SECONDS, _BYTES_A_SECOND = 30.0, 1e6  # a child that is slower than this is taken to hang

_log = logging.getLogger(__name__)


def read_hdf5(data: bytes) -> dict[str, Any]:
    deadline = time.monotonic() + _TIMEOUT_SECONDS + len(data) / _BYTES_A_SECOND
    script = "import sys; sys.path[:] = sys.argv[1:]; import solvers.formats.arrays.matlab_hdf5 as m; m.convert()"
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as target, tempfile.TemporaryFile() as errors:
        source.write(data)
        source.seek(0)
        child = subprocess.Popen(
            [sys.executable, "-c", script, str(Path(__file__).parents[3]), *sys.path],
            stdin=source,
            stdout=target,
            stderr=errors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        try:
            while child.poll() is None and time.monotonic() < deadline:
                report(0.5)
                time.sleep(0.02)
        finally:
            child.kill()
            child.wait()
        target.seek(0)
        errors.seek(0)
        answer, complaint = target.read(), errors.read().decode(errors="replace")
    if child.returncode == _REFUSED:
        raise InputError(answer.decode(errors="replace"))
    if child.returncode:
        _log.info("The process that reads HDF5 ended with status %d\n%s", child.returncode, complaint)
        raise InputError("the MATLAB 7.3 file is damaged: the HDF5 library could not read it")
    members = unzip(answer, Budget())
    reasons = json.loads(members["unreadable.json"])
    return read_npz(members) | {name: InputError(cause, array=name) for name, cause in reasons.items()}


def convert() -> None:
    """The child process: HDF5 on standard input, and an .npz or a refusal on standard output."""
    import h5py

    try:
        with refusing_damage("MATLAB 7.3 file"), h5py.File(io.BytesIO(sys.stdin.buffer.read()), "r") as file:
            values = _group(file, "", Budget())
    except InputError as error:
        sys.stdout.buffer.write(error.cause.encode(errors="replace"))
        sys.exit(_REFUSED)
    reasons = {name: value.cause for name, value in values.items() if isinstance(value, InputError)}
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        write_members(archive, {name: value for name, value in values.items() if name not in reasons})
        archive.writestr("unreadable.json", json.dumps(reasons))


def _group(group: Any, prefix: str, budget: Budget) -> dict[str, Any]:
    import h5py

    check_nesting(prefix.count("."))
    values: dict[str, Any] = {}
    for key in (key for key in group if not key.startswith("#")):
        name, item = prefix + key, _member(group, key)
        if not isinstance(item, h5py.Group):
            values |= _dataset(item, name, budget)
        elif "OCTAVE_NEW_FORMAT" in item.attrs:
            raise InputError("Octave's own HDF5 layout is not read; save with -v7, or with no option")
        elif "MATLAB_sparse" in item.attrs:
            values |= _sparse(item, name, budget)
        else:
            values |= _group(item, name + ".", budget)
    return values


def _sparse(group: Any, name: str, budget: Budget) -> dict[str, Any]:
    """Compressed columns. A matrix of zeros has only their starts."""
    shape = int(group.attrs["MATLAB_sparse"]), len(_member(group, "jc")) - 1
    check_shape(name, shape, len(_member(group, "ir")) if "ir" in group else 0)
    data, rows, starts = (
        _content(_member(group, part), budget) if part in group else np.zeros(0) for part in ("data", "ir", "jc")
    )
    if data.dtype.names:
        return unreadable(name, "complex")
    return {name: from_columns(data, rows, starts, shape)}


def _member(group: Any, key: str) -> Any:
    import h5py

    if not isinstance(group.get(key, getlink=True), h5py.HardLink):
        raise InputError(f"{key} is a link, which is not followed")
    return group[key]


def _content(item: Any, budget: Budget) -> Any:
    if item.external or item.is_virtual:
        raise InputError(f"{item.name} keeps its data in another file, which is not opened")
    budget.spend(item.size * max(item.dtype.itemsize, 8))
    return np.asarray(item[()])


def _dataset(item: Any, name: str, budget: Budget) -> dict[str, Any]:
    kind = item.attrs.get("MATLAB_class", b"")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if item.attrs.get("MATLAB_empty"):
        return {name: "" if kind == "char" else np.zeros((0, 0))}
    check_shape(name, item.shape)
    if "MATLAB_object_decode" in item.attrs:
        return unreadable(name, "a MATLAB object")
    content = _content(item, budget)
    if kind == "cell":
        cells = [item.file[reference] for reference in content.ravel()]
        if all(cell.attrs.get("MATLAB_class") == b"char" for cell in cells):
            return {name: [_dataset(cell, name, budget)[name] for cell in cells]}
    if content.dtype.kind not in "biuf":
        return unreadable(name, "complex" if content.dtype.names else "a cell array or text")
    if kind == "char":
        return {name: text_of_rows([characters(row) for row in np.atleast_2d(content.T)])}
    return {name: content.T if kind else content}  # MATLAB stores by columns, other writers of HDF5 by rows
