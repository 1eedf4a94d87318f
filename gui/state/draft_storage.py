"""A draft as JSON and named arrays, for projects and autosave."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gui.state.draft import KINDS, PER_CONE, ROLES, Draft, FormulaDraft, MatrixDraft
from gui.state.editable_array import Grid
from solvers.errors import InputError
from solvers.formats.projects.serialization import Parts, pack_formula_data, unpack_formula_data
from solvers.numerics.arrays import Array
from solvers.numerics.deferred import is_sparse, sparse
from solvers.problems.cone import ConeKind

_CSR_PARTS = ("data", "indices", "indptr")


def export_draft(draft: Draft) -> tuple[dict[str, Any], dict[str, Array]]:
    data: dict[str, Any] = {"name": draft.name, "settings": {key: dict(v) for key, v in draft.settings.items()}}
    if isinstance(draft, FormulaDraft):
        names, stored = pack_formula_data(draft.data, draft.files)
        return data | names | {"text": draft.text, "reading": draft.reading}, stored
    arrays = {name: getattr(draft, name) for name in PER_CONE}
    for key, grid in draft.grids.items():
        if is_sparse(grid.values):
            arrays |= {f"{key}_{part}": getattr(grid.values, part) for part in _CSR_PARTS}
        else:
            arrays[key] = grid.values
    data |= {
        "kind": draft.kind,
        "maximize": draft.maximize,
        "norms": list(draft.norms),
        "imported": draft.imported,
        "names": {axis: list(names) for axis, names in draft.names.items()},
        "shapes": {key: list(map(int, grid.shape)) for key, grid in draft.grids.items()},
        "typed": [[key, i, j, text] for key, grid in draft.grids.items() for (i, j), text in grid.typed.items()],
    }
    return data, arrays


def restore_draft(data: Mapping[str, Any], arrays: Mapping[str, Array]) -> Draft:
    try:
        shared: dict[str, Any] = {"name": str(data["name"])}
        shared["settings"] = {key: dict(values) for key, values in data["settings"].items()}
        if "text" in data:
            shared["data"], shared["files"] = unpack_formula_data(Parts(dict(data), dict(arrays)))
            return FormulaDraft(folder=None, text=str(data["text"]), reading=int(data["reading"]), **shared)
        p, q = data["norms"]
        sizes = np.array(arrays["cone_sizes"], dtype=np.intp).ravel()
        zeros = np.zeros_like(sizes)  # older projects have second-order cones only, and store no kinds
        draft = MatrixDraft(
            kind=data["kind"],
            grids={key: _grid(key, data, arrays) for key in ROLES},
            cone_sizes=sizes,
            cone_kinds=np.array(arrays.get("cone_kinds", zeros), dtype=np.intp).reshape(sizes.shape),
            cone_exponents=np.array(arrays.get("cone_exponents", zeros), dtype=float).reshape(sizes.shape),
            names={axis: tuple(map(str, names)) for axis, names in data["names"].items()},
            maximize=bool(data["maximize"]),
            norms=(int(p), int(q)),
            imported=data["imported"],
            **shared,
        )
        if draft.kind not in KINDS or draft.imported not in (None, *ROLES) or set(draft.cone_kinds) - set(ConeKind):
            raise ValueError("it names an unknown kind or array")
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the saved draft of the problem is damaged ({error})") from error
    return draft


def _grid(key: str, data: Mapping[str, Any], arrays: Mapping[str, Array]) -> Grid:
    rows, columns = data["shapes"][key]
    if key in arrays:
        values = np.asarray(arrays[key], dtype=float).reshape(rows, columns)
    else:
        values = sparse.csr_array(tuple(arrays[f"{key}_{part}"] for part in _CSR_PARTS), shape=(rows, columns))
        values.check_format()
    typed = {(int(i), int(j)): str(text) for name, i, j, text in data["typed"] if name == key}
    if not all(0 <= i < rows and 0 <= j < columns for i, j in typed):
        raise ValueError(f"a cell lies outside {key}")
    return Grid(values, ROLES[key].blank, typed)
