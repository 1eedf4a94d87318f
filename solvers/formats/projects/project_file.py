"""Projects (.cvxs): a zip of project.json and .npy members, with the problem, the runs and the view.

Every project that was ever saved must go on opening. So methods, settings, columns and view options are stored by name,
a name that is missing takes its default, and one that is unknown costs only the part that uses it. Adding any of them
leaves FORMAT_VERSION alone; it rises only when what is already stored changes its meaning.
"""

import json
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.json_file import plain
from solvers.formats.arrays.numpy_file import read_npz, write_members
from solvers.formats.common import limits
from solvers.formats.common.atomic_write import PathLike, atomic
from solvers.formats.common.decompression import errors_naming, read_bytes, refusing_damage, unzip
from solvers.formats.common.json_syntax import parse_json
from solvers.formats.common.progress import report
from solvers.formats.common.text import quoted
from solvers.formats.projects.serialization import Parts, pack_problem, pack_record, unpack_problem, unpack_record
from solvers.formula import Formula
from solvers.numerics.arrays import Matrix
from solvers.numerics.deferred import is_sparse
from solvers.problems.base import Problem
from solvers.runs.record import Record
from solvers.version import VERSION

MANIFEST = "project.json"
FORMAT_VERSION = 2
_MEMBER_OVERHEAD = 1024  # bytes, at most, of an array's headers in the archive
_BYTES_A_NONZERO = 24  # its row, its column and its value


@dataclass(eq=False)
class SavedRun:
    """``window`` is JSON of the window's own, such as the run's colour."""

    record: Record
    window: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Draft:
    """An editor's state that is not a valid problem yet."""

    data: dict[str, Any]
    arrays: Mapping[str, Matrix] = field(default_factory=dict)


@dataclass(eq=False)
class Project:
    """``methods`` (the method panel's state) and ``view`` are JSON of the window's own.

    ``lost`` names the runs of an opened file that this version has no method or setting for. ``digest`` is the
    ``file_digest`` of that file, where the reader has taken it.
    """

    problem: Problem
    runs: Sequence[SavedRun] = ()
    methods: dict[str, Any] = field(default_factory=dict)
    view: dict[str, Any] = field(default_factory=dict)
    draft: Draft | None = None
    lost: Sequence[str] = ()
    digest: str | None = None

    def look_for_files_beside(self, path: PathLike) -> None:
        """Where a load(…) that is typed from now on looks. Opening read no file."""
        if isinstance(self.problem, Formula):
            object.__setattr__(self.problem, "folder", Path(path).absolute().parent)


def save_project(project: Project, path: PathLike, last_check: Callable[[], None] = lambda: None) -> None:
    """A run that is still going on is stored as stopped. No thread may extend its trace meanwhile.

    ``last_check`` is called once all is written, and may raise to keep the old file.
    """
    problems = list(dict.fromkeys([project.problem, *(run.record.problem for run in project.runs)]))
    parts = {f"problems/{at}/": pack_problem(problem) for at, problem in enumerate(problems)}
    for at, run in enumerate(project.runs):
        data, arrays = pack_record(run.record)
        data |= {"problem": problems.index(run.record.problem), "window": run.window}
        parts[f"runs/{at}/"] = Parts(data, arrays)
    if project.draft:
        parts["draft/"] = Parts(project.draft.data, dict(project.draft.arrays))
    manifest = {
        "format": "convexscope",
        "version": FORMAT_VERSION,
        "written_by": VERSION,
        **{key: [part.data for name, part in parts.items() if name.startswith(key)] for key in ("problems", "runs")},
        "draft": project.draft and project.draft.data,
        "methods": project.methods,
        "view": project.view,
    }
    text = json.dumps(plain(manifest, spell_infinity=True), allow_nan=False, indent=1)
    with errors_naming(path):
        _fit(parts, limits.UNPACKED_BYTES - len(text))
    with atomic(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, text)
        for folder, part in parts.items():
            # Iterates hardly shrink, and packing hundreds of megabytes of them would take many seconds.
            archive.compression = zipfile.ZIP_STORED if folder.startswith("runs/") else zipfile.ZIP_DEFLATED
            write_members(archive, part.arrays, folder)
        last_check()


def _fit(parts: dict[str, Parts], room: int) -> None:
    """Thin the runs' vectors until the project is one that may be opened again."""

    def size(array: Matrix) -> int:
        return (_BYTES_A_NONZERO * array.nnz if is_sparse(array) else np.asarray(array).nbytes) + _MEMBER_OVERHEAD

    room -= room // 1000  # stored without any gain, an archive is a little larger than its members
    traces = [part.arrays for folder, part in parts.items() if folder.startswith("runs/")]
    while (total := sum(size(array) for part in parts.values() for array in part.arrays.values())) > room:
        reducible = [trace for trace in traces if len(trace["trace/vectors"]) > 1]
        if not reducible:
            raise InputError(f"the project's {total / 2**30:.1f} GiB are past the limit of 1 GiB; remove some runs")
        trace = max(reducible, key=lambda trace: trace["trace/vectors"].nbytes)
        trace["trace/vectors"] = trace["trace/vectors"][::2]
        trace["trace/layout"][0] *= 2


def open_project(path: PathLike) -> Project:
    with errors_naming(path):
        members = unzip(read_bytes(Path(path), limits.Budget()), limits.Budget())
        if MANIFEST not in members:
            raise InputError("this is not a Convexscope project")
        project = read_project(members)
    project.look_for_files_beside(path)
    return project


def _record_first_reading(manifest: dict[str, Any]) -> None:
    """Since version 2 a formula says by which edition of the language's rules it is read."""
    for data in (*manifest["problems"], manifest["draft"]):
        if data and "text" in data:
            data["reading"] = 1


def read_project(members: Mapping[str, bytes]) -> Project:
    with refusing_damage("project"):
        try:
            manifest = parse_json(members[MANIFEST].decode())
        except InputError as error:
            raise ValueError(error.cause) from None
        if manifest["version"] > FORMAT_VERSION:
            raise InputError(
                f"the project is from a newer Convexscope (format {manifest['version']}; this one reads up to "
                f"{FORMAT_VERSION}). Update Convexscope to open it"
            )
        if manifest["version"] < 2:
            _record_first_reading(manifest)
        arrays = read_npz(members)
        if reasons := [value for value in arrays.values() if isinstance(value, InputError)]:
            raise reasons[0]

        def part(data: dict[str, Any], folder: str) -> Parts:
            report(0.5)
            return Parts(data, {key.removeprefix(folder): v for key, v in arrays.items() if key.startswith(folder)})

        problems = [unpack_problem(part(data, f"problems/{at}/")) for at, data in enumerate(manifest["problems"])]
        runs, lost = [], []
        for at, data in enumerate(manifest["runs"]):
            try:
                record = unpack_record(part(data, f"runs/{at}/"), problems[data["problem"]])
            except InputError:  # this version lacks its method or one of its settings
                lost.append(f"the run {quoted(str(data['name'] or data['method']))}")
            else:
                runs.append(SavedRun(record, dict(data["window"])))
        draft = None
        if manifest["draft"] is not None:
            data, kept = part(dict(manifest["draft"]), "draft/")
            draft = Draft(data, {name: array.copy() for name, array in kept.items()})
        return Project(problems[0], runs, dict(manifest["methods"]), dict(manifest["view"]), draft, lost)
