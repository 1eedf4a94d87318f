"""Problems and runs as a project stores them: JSON, and named arrays beside it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.formats.arrays.naming_conventions import Assignment, NamedArrays
from solvers.formats.arrays.problem_arrays import build, collect, named_values
from solvers.formats.arrays.problem_details import checked_settings
from solvers.formula import Formula
from solvers.formula.readings import noting_old_reading
from solvers.formula.semantics.data import checked
from solvers.methods import find_method
from solvers.numerics.arrays import Matrix
from solvers.numerics.deferred import is_sparse
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression
from solvers.runs.method import Method
from solvers.runs.outcome import Outcome, Status
from solvers.runs.point import Point
from solvers.runs.record import Record
from solvers.runs.trace import Trace
from solvers.user_methods.keyword_settings import defaults_of
from solvers.user_methods.method import RecordedMethod, UserMethod, recorded_method
from solvers.user_methods.user_code import without_code

_KINDS = {QuadraticProgram: "standard", ConeProgram: "cones", NormRegression: "regression"}
_POINT = ("x", "s", "lam", "nu")
_START = (*_POINT, "before")


class Parts(NamedTuple):
    data: dict[str, Any]
    arrays: dict[str, Matrix]


def pack_formula_data(given: Mapping[str, Any], files: Mapping[str, Any]) -> Parts:
    """The arrays are stored by number, since a name or a path need not suit an archive."""
    named = {kind: arrays for kind, arrays in (("data", given), ("files", files)) if arrays}
    values = {f"{kind}{i}": value for kind, arrays in named.items() for i, value in enumerate(arrays.values())}
    arrays = {member: value if is_sparse(value) else np.asarray(value) for member, value in values.items()}
    return Parts({kind: list(arrays) for kind, arrays in named.items()}, arrays)


def unpack_formula_data(parts: Parts) -> tuple[dict[str, Any], dict[str, Any]]:
    given, files = (
        {str(name): checked(str(name), parts.arrays[f"{kind}{i}"]) for i, name in enumerate(parts.data.get(kind, ()))}
        for kind in ("data", "files")
    )
    return given, files


def pack_problem(problem: Problem) -> Parts:
    data: dict[str, Any] = {"name": problem.name, "settings": problem.settings, "notes": problem.notes}
    if isinstance(problem, Formula):
        data |= {"kind": "formula", "text": problem.text, "reading": problem.reading}
        names, arrays = pack_formula_data(problem.data, problem.files)
        if problem.x0 is not None:
            arrays["x0"] = problem.x0
        return Parts(data | names, arrays)
    values = named_values(problem)
    texts = {name: value for name, value in values.items() if isinstance(value, str | list | dict)}
    arrays = {name: v if is_sparse(v) else np.asarray(v) for name, v in values.items() if name not in texts}
    return Parts(data | texts | {"kind": _KINDS[type(problem)]}, arrays)


def unpack_problem(parts: Parts) -> Problem:
    data, arrays = parts
    notes = tuple(map(str, data["notes"]))
    if data["kind"] == "formula":
        settings = checked_settings(data["settings"])
        name, reading = str(data["name"]), int(data["reading"])
        given, files = unpack_formula_data(parts)
        shared: dict[str, Any] = {"name": name, "settings": settings, "x0": arrays.get("x0"), "reading": reading}
        return noting_old_reading(Formula(data["text"], given, files=files, folder=None, **shared))
    roles = {name: name for name in arrays if name != "maximize"}
    return build(NamedArrays(collect(arrays).arrays, data, notes=notes), Assignment(data["kind"], roles))


def pack_record(record: Record) -> Parts:
    outcome = record.outcome or Outcome(Status.STOPPED, "The run was still going on when it was saved.")
    start = record.start
    data = {
        "name": record.name,
        "method": record.method.name,
        "settings": record.settings.values(),
        "status": outcome.status.value,
        "message": without_code(outcome.message),
        "details": list(map(without_code, outcome.details)),
        "first_iteration": record.first_iteration,
        "first_work": record.first_work,
        "first_seconds": record.first_seconds,
        "start": start and {"info": dict(start.info), "marks": int(start.marks)},
    }
    arrays = {f"trace/{name}": array for name, array in record.trace.to_arrays().items()}
    last = record.trace.last
    if last and not len(arrays["trace/vectors"]):  # a trace with no budget has its last point only
        ends = np.cumsum([len(getattr(last.point, name)) for name in _POINT])
        arrays["trace/layout"] = np.array([len(record.trace), *ends])
        arrays["trace/vectors"] = np.full((1, ends[-1]), np.nan)
    optional = {"certificate": outcome.certificate} | {f"start/{name}": getattr(start, name, None) for name in _START}
    if isinstance(method := record.method, UserMethod | RecordedMethod):
        data["user_method"] = _pack_user_method(method)
        optional["places"] = method.places if isinstance(method, RecordedMethod) else None
    return Parts(data, arrays | {name: array for name, array in optional.items() if array is not None})


def _pack_user_method(method: UserMethod | RecordedMethod) -> dict[str, Any]:
    """Neither its code nor its folder, so that opening a project can start nothing."""
    defaults = defaults_of(method.settings)
    infinite = [name for name, default in defaults.items() if default in (np.inf, -np.inf)]  # JSON has them as text
    return {"file": method.file, "defaults": defaults, "infinite": infinite}


def _unpack_method(parts: Parts, rows: int, n: int) -> Method:
    if (own := parts.data.get("user_method")) is None:
        return find_method(parts.data["method"])
    defaults = {name: float(v) if name in own["infinite"] else v for name, v in own["defaults"].items()}
    if (places := parts.arrays.get("places")) is not None and (len(places) < rows or places.shape[1:] != (n,)):
        raise ValueError("a table's digits do not fit its run")
    return recorded_method(str(parts.data["method"]), str(own["file"]), defaults, places)


def unpack_record(parts: Parts, problem: Problem) -> Record:
    """Raises InputError for a method or a setting that this version lacks."""
    data, arrays = parts

    def under(folder: str) -> dict[str, Matrix]:
        return {key.removeprefix(folder): array for key, array in arrays.items() if key.startswith(folder)}

    trace, start = Trace.from_arrays(under("trace/")), None
    method = _unpack_method(parts, len(trace), problem.n)
    if data["start"] is not None:
        info = {name: float("nan" if value is None else value) for name, value in data["start"]["info"].items()}
        vectors: dict[str, Any] = {name: array.astype(float) for name, array in under("start/").items()}
        start = Point(**vectors, info=info, marks=int(data["start"]["marks"]))
    if trace.last and len(trace.last.point.x) < problem.n:
        raise ValueError("a run does not fit its problem")
    details = tuple(map(str, data["details"]))
    outcome = Outcome(Status(data["status"]), str(data["message"]), arrays.get("certificate"), details)
    settings = method.configure(None, data["settings"])
    first = int(data["first_iteration"]), int(data["first_work"]), float(data["first_seconds"])
    return Record(problem, method, settings, str(data["name"]), trace, outcome, start, *first)
