"""The start, the optimum, the central path and the runs' marks, as the plane and the space both show them."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.cache import PartCache
from gui.drawing.picture import Dots, KeyEntry, Label, Labels, Lines, Shape
from gui.drawing.series import MARKS, steps
from gui.state.run import Run
from gui.state.view_options import View
from solvers.analysis.central_path import central_path, quickly_found
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem
from solvers.runs.point import Mark

START_KEY = KeyEntry("⚑", "text", "start")
CENTRAL_PATH_KEY = KeyEntry("┅", "muted", "central path")
LANDMARK_RADIUS = 12  # pixels around the start and the optimum that labels keep clear of
_MARK_GLYPHS = {Mark.PHASE_ONE: "✕", Mark.CENTRE: "○", Mark.CLASSICAL: "☆"}


def start_and_optimum(problem: Problem, optimum: Optimum | None) -> list[Vector]:
    return [problem.start, optimum.x] if optimum else [problem.start]


def landmark_shapes(start: Array, optimum: Array, *, named: bool, together: bool) -> dict[str, Shape]:
    """Each has no row or one. They are ``named`` while no paths would cover the names; ``together``, only the start."""
    names = {"start": start} if named else {}
    if named and not together:
        names["optimum"] = optimum
    labels = [Label(name, (u, v), (0, 18)) for name, at in names.items() for u, v in at.tolist()]
    return {
        "start": Dots(start, "flag", 17, "text"),
        "optimum": Dots(optimum, "crosshair", 11, None, "text"),
        "names": Labels(labels, "muted", 12),
    }


def marks_key(runs: Sequence[Run], view: View) -> list[KeyEntry]:
    """For the marks that any of the runs has."""
    shown = [steps(run.record, view) for run in runs]
    present = (mark for mark in MARKS if any(len(each.marked(mark)) for each in shown))
    return [KeyEntry(_MARK_GLYPHS[mark], "muted", MARKS[mark]) for mark in present]


def centres_of(problem: Problem, cache: PartCache) -> Array:
    """Points of the central path, which are none until it has been found."""
    find = partial(central_path, problem)
    centres = cache.get_deferred("centres", problem, None, find, slow=not quickly_found(problem))
    if centres is None or centres.shape[1] != problem.n:
        return np.zeros((0, problem.n))
    return centres


def central_path_shape(line: Array) -> Lines:
    return Lines(line, "muted", 1.2, dashed=True)
