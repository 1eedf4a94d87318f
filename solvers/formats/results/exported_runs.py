"""Reading back the histories and iterates that ``run_data.py`` writes."""

import csv
import io
import re
from typing import NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import NamedArrays
from solvers.formats.common.decompression import refusing_damage
from solvers.formats.common.json_syntax import parse_json
from solvers.formats.common.limits import check_shape
from solvers.numerics.arrays import Array, dense
from solvers.user_methods.table_run import MEASURED

_CSV_STARTS = ("run,method,iteration,", f"method,iteration,{','.join(MEASURED)},")  # of iterates, and of a history
_JSON_START = '{"runs": ['


class ExportedRun(NamedTuple):
    """``values`` has a row for each iteration: x, or if it is ``measured`` the objective, the gap and the residuals."""

    name: str
    method: str
    iterations: Array
    values: Array
    measured: bool = False


def is_export(text: str) -> bool:
    return text.startswith((*_CSV_STARTS, _JSON_START))


def runs_in_text(text: str) -> list[ExportedRun]:
    """There are none unless it is an export."""
    if not is_export(text):
        return []
    with refusing_damage("export"):
        return _runs_in_json(text) if text.startswith(_JSON_START) else _runs_in_csv(text)


def _runs_in_json(text: str) -> list[ExportedRun]:
    runs = parse_json(text)["runs"]
    if not all("iteration" in run for run in runs):
        raise InputError("it holds only each run's last point; export the iterates instead")
    return [
        ExportedRun(str(run["name"]), str(run["method"]), np.array(run["iteration"], float), np.array(run["x"], float))
        for run in runs
    ]


def _runs_in_csv(text: str) -> list[ExportedRun]:
    heading, *rows = filter(None, csv.reader(io.StringIO(text)))
    check_shape("the table", (len(rows), len(heading)))
    measured = heading[0] == "method"
    if measured:
        wanted = [at for at, title in enumerate(heading) if title in MEASURED]
    else:
        wanted = [at for at, title in enumerate(heading) if title.startswith("x[")]
    method, iteration = heading.index("method"), heading.index("iteration")
    name = heading.index("run") if "run" in heading else method
    groups: dict[tuple[str, str], list[list[float]]] = {}
    for row in rows:
        numbers = [float(row[at] or "nan") for at in (iteration, *wanted)]
        groups.setdefault((row[name], row[method]), []).append(numbers)
    runs = []
    for key, group in groups.items():
        table = np.array(group)
        table = table[:, ~np.isnan(table).all(axis=0)]  # without the variables that only other runs have
        runs.append(ExportedRun(*key, table[:, 0], table[:, 1:], measured))
    return runs


def runs_in_arrays(found: NamedArrays) -> list[ExportedRun]:
    def text(name: str) -> str:
        value = found.texts.get(name, "")
        return "".join(map(str, value)) if isinstance(value, list) else str(value)

    prefixes = [name.removesuffix("iteration") for name in found.arrays if re.fullmatch(r"(run\d+_)?iteration", name)]
    return [
        ExportedRun(
            text(f"{prefix}name"),
            text(f"{prefix}method"),
            dense(found.arrays[f"{prefix}iteration"]).ravel(),
            dense(found.arrays[f"{prefix}x"]),
        )
        for prefix in prefixes
        if f"{prefix}x" in found.arrays and f"{prefix}method" in found.texts
    ]
