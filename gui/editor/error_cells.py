"""Where in the tables an error lies, and the changes that would fix it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gui.editor.table_edits import CONES, PAGES, Page
from gui.state.draft import ROLES, MatrixDraft
from gui.state.editable_array import Cell, Grid
from solvers.errors import InputError
from solvers.numerics.deferred import sparse
from solvers.problems.convexity import nearest_semidefinite, symmetric


class ErrorLocation(NamedTuple):
    """An array at fault, and the entry if it is just one."""

    key: str
    cell: Cell | None
    cause: str

    def page(self, draft: MatrixDraft) -> Page | None:
        return next((page for page in PAGES[draft.kind] if self.key in page.keys), None)

    def cone(self, draft: MatrixDraft) -> int | None:
        if self.key not in CONES.keys or self.cell is None:
            return None
        return int(np.cumsum(draft.cone_sizes).searchsorted(self.cell[0], side="right"))


def locate_error(draft: MatrixDraft, error: InputError | None) -> ErrorLocation | None:
    if error is None or (key := draft.key_of(error.array)) is None:
        return None
    index = error.index
    if not index:
        return ErrorLocation(key, None, error.cause)
    if len(index) > 1:
        return ErrorLocation(key, (index[0], index[1]), error.cause)
    if key == "M":  # the cones' matrix and constants go by one name
        key = "v"
    return ErrorLocation(key, (index[0], 0), error.cause)


def fixes(draft: MatrixDraft, error: InputError) -> dict[str, Callable[[], MatrixDraft]]:
    """The changes that would fix the error, by the words that offer it."""
    if not draft.sizes_agree and draft.imported and ROLES[draft.imported].rows:
        return {f"Resize the rest to fit {draft.symbol(draft.imported)}": draft.fitted}
    P = draft.grids["P"].values
    offers: dict[str, Callable[[], MatrixDraft]] = {}
    if error.code == "triangular":
        offers["Mirror the triangle"] = lambda: draft.with_grids(P=Grid.of(P + P.T - sparse.diags_array(P.diagonal())))
    if error.code == "triangular" or error.cause.startswith("P is not symmetric"):
        offers["Use (P + Pᵀ)/2"] = lambda: draft.with_grids(P=Grid.of((P + P.T) / 2))
    if error.code == "indefinite":
        sign = -1.0 if draft.maximize else 1.0
        nearest = partial(nearest_semidefinite, symmetric(P), sign)
        offers["Use the nearest semidefinite P"] = lambda: draft.with_grids(P=Grid.of(nearest()))
    return offers
