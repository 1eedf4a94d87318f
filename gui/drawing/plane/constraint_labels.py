"""Writing each constraint beside its line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.drawing.label_space import LabelSpace, upright_angle
from gui.drawing.picture import Label
from gui.drawing.polylines import chained, points_along
from solvers.numerics.arrays import Array
from solvers.problems.base import Field

MOST_LABELS = 12  # with more constraints in view, none is named
_HATCH = 6  # pixels, the length of a stroke
_BESIDE = 10  # pixels from the line to the middle of its label
_SPACING = 10  # pixels between two strokes, and between two places that are tried for a label
_MOST_PLACES = 40  # that are tried on each side of a line
_INSIDE_COST, _OFF_BORDER_COST = 120, 200  # in pixels of distance from the best place


class NamedLine(NamedTuple):
    """``excess`` is positive on the side that an inequality forbids. An equality has none."""

    text: str
    line: Array
    excess: Field | None


@np.errstate(all="ignore")
def hatching(lines: Sequence[NamedLine], space: LabelSpace) -> Array:
    """Short strokes along each inequality's line, on the side that it allows."""
    strokes = [np.zeros((0, 2, 2))]
    for _, line, excess in lines:
        if excess:
            segments = space.segments(line)
            places, owners = points_along(segments, _SPACING)
            _, spaced = np.unique(np.hypot(*np.diff(places, axis=0).T).cumsum() // _SPACING, return_index=True)
            places, beside = places[spaced], _HATCH * _left_of((segments[:, 1] - segments[:, 0])[owners[spaced]])
            allowed = excess(*space.from_pixels(places + beside).T) <= 0
            strokes.append(np.stack([places, places + np.where(allowed[:, None], beside, -beside)], axis=1))
    return space.from_pixels(chained(np.concatenate(strokes)))


def _left_of(along: Array) -> Array:
    return along[:, ::-1] * [-1, 1] / np.hypot(*along.T)[:, None]


@np.errstate(all="ignore")
def constraint_labels(lines: Sequence[NamedLine], space: LabelSpace) -> list[Label]:
    """Where there is room, a label is outside the feasible set, at the middle of the constraint's own side."""
    labels = []
    for text, line, excess in lines:
        segments = space.segments(line)
        places, owners = points_along(segments, _SPACING)
        if not len(places):
            continue
        some = slice(None, None, len(places) // _MOST_PLACES + 1)
        places, along = places[some], (segments[:, 1] - segments[:, 0])[owners[some]]
        on_border = np.ones(len(places), bool)
        for other in (each.excess for each in lines if each.excess and each.excess is not excess):
            on_border &= other(*space.from_pixels(places).T) <= 0
        middle = places[on_border].mean(axis=0) if on_border.any() else space.size / 2
        cost = np.tile(np.hypot(*(places - middle).T) + np.where(on_border, 0, _OFF_BORDER_COST), 2)
        beside = _BESIDE * _left_of(along)
        places, along = np.vstack([places + beside, places - beside]), np.vstack([along, along])
        if excess:
            cost[excess(*space.from_pixels(places).T) <= 0] += _INSIDE_COST
        if (free := space.free(places, along, text)).any():
            at = int(np.where(free, cost, np.inf).argmin())
            space.take_label(places[at], along[at], text)
            labels.append(Label(text, space.point_at(places[at]), angle=upright_angle(along[at])))
    return labels
