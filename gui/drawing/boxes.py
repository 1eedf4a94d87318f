"""Boxes (left, right, bottom, top) in a plot's coordinates."""

import numpy as np

from gui.state.view_options import Box
from solvers.numerics.arrays import Array

_FARTHEST = 1000  # times a box's size: the farthest that a point is handed to Qt


def box_corners(box: Box) -> Array:
    """Anticlockwise from the lower left."""
    return np.array(box, dtype=float)[[[0, 2], [1, 2], [1, 3], [0, 3]]]


def widened(box: Box, share: float) -> Box:
    left, right, bottom, top = box
    wider, taller = share * (right - left), share * (top - bottom)
    return left - wider, right + wider, bottom - taller, top + taller


def stretch_of(box: Box, aspect: float) -> float:
    """How many times longer a unit is across than up, when the box fills a plot with that width over height."""
    return aspect * (box[3] - box[2]) / (box[1] - box[0])


def fitted(box: Box, aspect: float) -> Box:
    """The box widened to a plot's width over height, so that circles are round."""
    left, right, bottom, top = box
    stretch = stretch_of(box, aspect)
    wider, taller = (right - left) * max(stretch - 1, 0) / 2, (top - bottom) * max(1 / stretch - 1, 0) / 2
    return left - wider, right + wider, bottom - taller, top + taller


def clamped(points: Array, box: Box) -> Array:
    """Points with those far outside the box moved towards it along their direction, to where they can be painted."""
    if np.abs(points - box[::2]).max(initial=0) < (_FARTHEST - 1) * min(box[1] - box[0], box[3] - box[2]):
        return points
    centre, size = np.array([box[0] + box[1], box[2] + box[3]]) / 2, np.array([box[1] - box[0], box[3] - box[2]])
    with np.errstate(all="ignore"):
        excess = np.abs((points - centre) / (_FARTHEST * size)).max(axis=1, keepdims=True)
        return np.where(excess <= 1, points, centre + (points - centre) / excess)
