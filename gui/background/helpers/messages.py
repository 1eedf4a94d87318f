"""What passes through a helper's pipes: a line of JSON, followed by the bytes of the arrays that it lists."""

import json
from collections.abc import Mapping
from io import BufferedIOBase
from typing import Any

import numpy as np

from gui.background.computation import Progress, steps_known
from solvers.formats.projects.serialization import Parts
from solvers.methods import METHODS, find_method
from solvers.numerics.deferred import is_sparse, sparse
from solvers.problems.base import Problem
from solvers.runs.method import Method, Recipe
from solvers.runs.outcome import Outcome, Status
from solvers.runs.point import Point
from solvers.runs.record import Record
from solvers.runs.step_batch import StepBatch

GREETING = b"The helper is ready.\n"
_VECTORS = ("x", "s", "lam", "nu", "before")
_SPARSE = ("data", "indices", "indptr")


def encoded(data: Mapping[str, Any], arrays: Mapping[str, Any]) -> list[memoryview]:
    """An array keeps its order in memory, since that decides the order of its sums, and so their last bits."""
    layout, blocks = {}, []
    for name, array in arrays.items():
        if is_sparse(array):
            array = array if array.format == "csc" else array.tocsr()
            form, parts = array.format, [getattr(array, part) for part in _SPARSE]
        else:
            form = "F" if np.isfortran(array) else "C"
            parts = [array.ravel(form)]
        layout[name] = form, array.shape, [(part.dtype.str, part.size) for part in parts]
        blocks += [np.ascontiguousarray(part).data.cast("B") for part in parts if part.size]
    line = json.dumps([data, layout], default=np.generic.item)
    return [memoryview(line.encode() + b"\n"), *blocks]


def receive(pipe: BufferedIOBase) -> Parts | None:
    """None when the other side has gone."""
    if not (line := pipe.readline()).endswith(b"\n"):
        return None
    data, layout = json.loads(line)
    arrays = {}
    for name, (form, shape, sizes) in layout.items():
        parts = [np.empty(size, dtype) for dtype, size in sizes]
        if any(part.size and pipe.readinto(part.data) != part.nbytes for part in parts):
            return None
        if form in ("C", "F"):
            arrays[name] = parts[0].reshape(shape, order=form)
        else:
            arrays[name] = getattr(sparse, f"{form}_array")(tuple(parts), shape=shape)
    return Parts(data, arrays)


def can_travel(method: Method) -> bool:
    """Whether a helper can make the method again."""
    return method.recipe is not None or METHODS.get(method.name) is method


def pack_run(record: Record) -> Parts:
    """All that a Driver reads, but for the problem."""
    start = record.start
    data = {
        "method": record.method.name,
        "recipe": record.method.recipe,
        "settings": record.settings.values(),
        "first": (record.first_iteration, record.first_work, record.first_seconds),
        "start": start and {"info": dict(start.info), "marks": int(start.marks)},
        "known": steps_known(record),
        "every_vector": record.trace.keeps_vectors,
    }
    return Parts(data, {name: vector for name in _VECTORS if (vector := getattr(start, name, None)) is not None})


def unpack_run(parts: Parts, problem: Problem) -> Record:
    data, arrays = parts
    method = Recipe(*data["recipe"]).call() if data["recipe"] else find_method(data["method"])
    start = data["start"] and Point(**arrays, **data["start"])
    record = Record(problem, method, method.settings().changed(data["settings"]), start=start)
    record.first_iteration, record.first_work, record.first_seconds = data["first"]
    return record


def pack_progress(progress: Progress, every_vector: bool) -> Parts:
    data: dict[str, Any] = {"done": progress.done, "seconds": progress.seconds, "early": progress.early}
    arrays: dict[str, Any] = {}
    if progress.steps:
        batch = StepBatch.of(progress.steps, every_vector=every_vector)
        data |= {"names": batch.names, "ends": batch.ends}
        arrays |= {"table": batch.table, "vectors": batch.vectors}
    if outcome := progress.outcome:
        data["outcome"] = outcome.status.value, outcome.message, outcome.details
        if outcome.certificate is not None:
            arrays["certificate"] = outcome.certificate
    return Parts(data, arrays)


def unpack_progress(parts: Parts) -> Progress:
    data, arrays = parts
    outcome = None
    if "outcome" in data:
        status, message, details = data["outcome"]
        outcome = Outcome(Status(status), message, arrays.get("certificate"), tuple(details))
    steps = StepBatch(data["names"], arrays["table"], arrays["vectors"], data["ends"]) if "table" in arrays else ()
    return Progress(steps, data["done"], data["seconds"], outcome, data["early"])
