"""Writing the contours' values into gaps in their lines."""

from collections.abc import Sequence

import numpy as np

from gui.drawing.label_space import LabelSpace, half_width, upright_angle
from gui.drawing.picture import Label
from gui.drawing.text import written
from solvers.numerics.arrays import Array

_INSET = 30  # pixels from the border, where labels are least in the way of the paths
_APART = 44  # pixels between two values, at the least
_LEAN = 0.04  # the pull to the upper right, which lines the labels of nested contours up with one another
_STRIDE = 4  # a label is tried at every so many points of a line


def labelled(levels: Sequence[tuple[float, list[Array]]], space: LabelSpace) -> tuple[list[Array], list[Label]]:
    """The lines with their gaps, and a label for each level that has room for one."""
    lines: list[Array] = []
    labels: list[Label] = []
    taken = np.full((1, 2), -1e9)
    for level, parts in levels:
        if not parts:
            continue
        text, line = written(level), max(parts, key=len)
        page, half = space.to_pixels(line), half_width(text)
        some = page[::_STRIDE]
        inset = np.minimum(some, space.size - some).min(axis=1)
        apart = (inset > half + 2) & (np.abs(some[:, None] - taken).max(axis=2).min(axis=1) > max(_APART, 2 * half))
        tried = _STRIDE * np.flatnonzero(apart)
        along = page[np.minimum(tried + 2, len(page) - 1)] - page[np.maximum(tried - 2, 0)]
        free = space.free(page[tried], along, text)
        if free.any() and np.ptp(page, axis=0).max() > 4 * half:
            best = np.where(free, np.abs(inset[apart] - _INSET) - _LEAN * page[tried].sum(axis=1), np.inf).argmin()
            at = tried[best]
            labels.append(Label(text, (float(line[at, 0]), float(line[at, 1])), angle=upright_angle(along[best])))
            taken = np.vstack([taken, page[at]])
            gapped = np.where(np.hypot(*(page - page[at]).T)[:, None] < half, np.nan, line)
            parts = [gapped if part is line else part for part in parts]
        lines += parts
    return lines, labels
