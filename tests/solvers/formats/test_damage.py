"""Truncated, mangled and oversized files give a problem or a refusal, and nothing else."""

import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from solvers import InputError
from solvers.formats import load, save
from solvers.formats.projects.project_file import Project, SavedRun, save_project
from tests.expected import CASES, cases
from tests.solvers.formats.support import random_problem, run, workbook, written

WORDS = [b"", b"\n", b" ", b"-", b"0", b"1e999", b"nan", b"99999999999", b"-1", b"[", b"]", b",", b'"', b"\xff", b"\0"]
TEXTS = [case.name for case in cases("files") + cases("awkward/infinite") if case.path.is_file()]
TEXTS += [case.name for case in cases("classic") if "keywords" in case.name]
TEXTS += [f"tools/{name}.mat" for name in ("octave-quadprog", "octave-sedumi", "scipy-v4")]
TEXTS += ["tools/quadratic-constraint.lp", "tools/lp-solve-dialect.lp", "tools/glpk-dollar-comment.mps"]
MADE = ["a.json", "a.json.gz", "a.npz", "a.mat", "plain.mat", "a.cvxs", "a.xlsx", "P.mtx", "P.csv", "P.npy"]
UNDER_A_CAP = """
import json, resource, sys
from solvers import InputError
from solvers.formats import load
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 2**20, -1))
for path in sys.argv[1:]:
    try:
        load(path)
    except InputError as error:
        print(json.dumps(error.cause))
"""


def sample(folder, name):
    problem, path = random_problem("cones", 3), folder / name
    if name in TEXTS:
        return (CASES / name).read_bytes()
    if name == "P.mtx":
        return b"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n"
    if name == "P.csv":
        return (CASES / "files/spreadsheet-folder/P.csv").read_bytes()
    if name == "P.npy":
        np.save(path, np.eye(2))
    elif name == "plain.mat":
        savemat(path, {"Problem": {"A": random_problem("linear", 2).G, "c": [1.0, 2], "name": "a"}, "x0": [1, 2]})
    elif name == "a.xlsx":
        workbook(folder, P=[[2, 1], [1, 2]], q=[[1, 1]])
    elif name == "a.cvxs":
        save_project(Project(problem, [SavedRun(run(problem))]), path)
    else:
        save(problem, path)
    return path.read_bytes()


def mangled(data, rng):
    at = rng.integers(len(data) + 1)
    match rng.integers(3):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + bytes([rng.integers(256)]) + data[at + 1 :]
    return data[:at] + WORDS[rng.integers(len(WORDS))] + data[at + rng.integers(4) :]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def mangled_inside(data, rng):
    """An archive's checksums would catch plain damage before the reader of its members saw any."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([*members, *[key for key in members if key.endswith(".json")] * 10])
    return zipped(members | {name: mangled(members[name], rng)})


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", TEXTS + MADE)
def test_mangled_files(tmp_path, name):
    original = sample(tmp_path, name)
    archive = original.startswith(b"PK")

    @given(st.integers(0, 2**32))
    def check(seed):
        rng = np.random.default_rng(seed)
        for change in (mangled, mangled_inside) if archive else [mangled] * 4:
            path = written(tmp_path, Path(name).name, change(original, rng))
            try:
                assert load(tmp_path if name.startswith("P.") else path, relax=True).n > 0
            except InputError as error:
                assert error.source
                assert error.cause

    check()


def test_a_decoders_exception_is_logged_and_not_named(tmp_path, caplog):
    flags_alone = struct.pack("<IIII", 6, 8, 6, 0)
    mat = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 14, len(flags_alone)) + flags_alone
    with caplog.at_level("INFO"), pytest.raises(InputError, match=r"the MATLAB file is damaged or incomplete$"):
        load(written(tmp_path, "a.mat", mat))
    assert "StopIteration" in caplog.text


def deflated_zeros(mebibytes):
    """A raw deflate stream, made without packing all of it."""
    packer = zlib.compressobj(wbits=-15)
    return (packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)) * mebibytes + packer.flush()


def zip_of_zeros(declared):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("q.npy", deflated_zeros(2000))
        member = archive.getinfo("q.npy")
        member.compress_type, member.file_size = zipfile.ZIP_DEFLATED, declared
    return file.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_limits_are_checked_before_memory_is_taken(tmp_path):
    billion, header = 10**9, io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (billion,)})
    stream = b"\x78\x9c" + deflated_zeros(1100)
    mat = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(stream)) + stream
    files = {
        "a.cbf": (f"VER\n1\nVAR\n{billion} 1\nF {billion}\n", "2 million"),
        "b.cbf": (f"VER\n1\nVAR\n1 1\nF 1\nOBJACOORD\n{billion}\n", "50 million"),
        "a.txt": (f"{billion} 0 0 KEY_END", "2 million"),
        "b.txt": ("1000000 0 0 KEY_END", "1 GiB"),
        "a.json": (json.dumps({"P": {"shape": [billion] * 2, "row": [], "col": [], "data": []}}), "2 million"),
        "b.json": ('{"q": ' + "[" * 200 + "1" + "]" * 200 + "}", "100 levels"),
        "c.json": ('{"q": ' + "[" * 10**6, "100 levels"),
        "a.npz": (zipped({"q.npy": header.getvalue()}), "1 GiB"),
        "b.npz": (zip_of_zeros(2000 * 2**20), "1 GiB"),
        "c.npz": (zip_of_zeros(100), "damaged"),
        "a.mps.gz": (gzip.compress(bytes(2**20)) * 1100, "1 GiB"),
        "a.mat": (mat, "1 GiB"),
    }
    paths = [written(tmp_path, name, content) for name, (content, _) in files.items()]
    (folder := tmp_path / "folder").mkdir()
    written(folder, "P.mtx", f"%%MatrixMarket matrix coordinate real general\n{billion} {billion} 0\n")
    command = [sys.executable, "-c", UNDER_A_CAP, *paths, folder]
    causes = subprocess.run(command, cwd=CASES.parents[1], capture_output=True, text=True, check=True).stdout
    for cause, limit in zip(causes.splitlines(), [*(limit for _, limit in files.values()), "2 million"], strict=True):
        assert limit in cause
