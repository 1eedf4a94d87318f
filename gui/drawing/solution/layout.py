"""The ranges of the solution plot's panels, and where each of them lies."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gui.drawing.axis_scales import Scale, linear_scale
from gui.drawing.solution.layers import Points, ReadLayer
from gui.drawing.solution.panel import LINE, TICK_SIZE, Panel, up_ticks
from gui.drawing.text import text_width
from gui.state.view_options import Box
from solvers.numerics.arrays import Array

WHOLE: Box = (0.0, 1.0, 0.0, 1.0)
LEAST_HEIGHT = 56.0  # of a panel with its title
_MOST_NAMED = 16  # entries, whose names stand under them
_RIGHT = 8.0  # pixels
_MOST_WIDENED = 4  # times, that an axis of a plane is made longer so that a unit is the same on both


class Ranges(NamedTuple):
    """What a panel has to hold. In a ``plane`` a unit is as long on both axes, and both are zoomed."""

    across: Scale
    up: Scale
    title: str
    across_label: str
    names: tuple[str, ...]
    plane: bool
    image: bool


def _extent(arrays: Sequence[Array]) -> tuple[float, float] | None:
    finite = [kept for array in arrays if len(kept := array[np.abs(array) < 1e100])]
    return (min(float(a.min()) for a in finite), max(float(a.max()) for a in finite)) if finite else None


def _holding(steady: Sequence[Array], passing: Sequence[Array]) -> Scale:
    """A range for the steady values. It doubles as often as the passing ones need, so it seldom moves in a run."""
    low, high = _extent(steady) or _extent(passing) or (0.0, 1.0)
    low, high = (end if abs(end) > 1e-3 * (high - low) else 0.0 for end in (low, high))  # −1e-11 takes no room
    scale, (least, most) = linear_scale(low, high), _extent(passing) or (low, high)
    size = scale.high - scale.low
    return Scale(scale.low - _room_for(scale.low - least, size), scale.high + _room_for(most - scale.high, size))


def _room_for(excess: float, size: float) -> float:
    """A quarter of the size, doubled until it holds the excess."""
    if excess <= 0:
        return 0.0
    return size / 4 * 2 ** math.ceil(math.log2(max(4 * excess / size, 1)))


def ranges_of(
    layers: Sequence[ReadLayer], styles: Sequence[str], steady: Sequence[list[Points]], passing: Sequence[list[Points]]
) -> Ranges:
    """For each layer, ``steady`` has its points at the ends of the runs, and ``passing`` at the cursor."""
    varying = [layer for layer in layers if not layer.constant and layer.style != "boundary" and not layer.level]
    first = (varying or layers)[0]
    if styles[0] == "image":
        rows, columns = steady[0][0][1].shape
        across, up = Scale(0.5, columns + 0.5, whole=True), Scale(-rows - 0.5, -0.5, whole=True)
        return Ranges(across, up, first.label, "", (), plane=True, image=True)
    sized = [at for at, style in enumerate(styles) if style != "boundary"]
    placed = [at for at in sized if not layers[at].level]
    zero = [np.zeros(1)] if "stems" in styles or "bars" in styles else []
    up = _holding(zero + [v for at in sized for _, v in steady[at]], [v for at in sized for _, v in passing[at]])
    if placed and ("boundary" in styles or not varying):
        first = layers[placed[0]]
    if first.against or not placed:
        across = _holding([u for at in placed for u, _ in steady[at]], [u for at in placed for u, _ in passing[at]])
        plane = "boundary" in styles or any(layer.against and not layer.against.constant for layer in layers)
        return Ranges(across, up, first.label, first.against_label, (), plane, image=False)
    count = max(len(steady[at][0][0]) for at in placed if not layers[at].against)
    spare = max(0.6, count / 80)
    names = tuple(first.values.names) if first.shape == (count,) and count <= _MOST_NAMED else ()
    title = "variables" if len(names) > 1 and first.label == ", ".join(names) else first.label
    return Ranges(Scale(1 - spare, count + spare, whole=True), up, title, "", names, plane=False, image=False)


def _part(scale: Scale, first: float, last: float, cells: bool) -> Scale:
    size = scale.high - scale.low
    if cells:
        start = min(math.floor(first * size), size - 1)
        return replace(scale, low=scale.low + start, high=scale.low + max(math.ceil(last * size), start + 1))
    return replace(scale, low=scale.low + first * size, high=scale.low + last * size)


def _widened(scale: Scale, size: float) -> Scale:
    middle = (scale.low + scale.high) / 2
    return replace(scale, low=middle - size / 2, high=middle + size / 2)


def _share_an_axis(own: Ranges, below: Ranges) -> bool:
    same = (own.across, own.across_label, own.names) == (below.across, below.across_label, below.names)
    return same and not own.plane


def _room_beneath(own: Ranges, shared: bool) -> float:
    """In pixels: for its ticks and its axis's label, unless the panel below has those."""
    if shared:
        return 6.0
    return 2 * LINE + 3 if own.across_label else LINE + 3


def stacked(wanted: Sequence[Ranges], size: tuple[float, float], window: Box) -> list[Panel]:
    """Panels above one another. ``window`` is the share of their ranges that is in view."""
    shared = [*(_share_an_axis(own, below) for own, below in pairwise(wanted)), False]
    beneath = [_room_beneath(own, same) for own, same in zip(wanted, shared, strict=True)]
    height = max((size[1] - sum(beneath)) / len(wanted) - LINE - 1, 8.0)
    ticks = (text for own in wanted for _, text in up_ticks(own.up, height, own.image))
    left = 12 + 6 * math.ceil(max((text_width(text, TICK_SIZE) for text in ticks), default=0) / 6)
    if window[2:] != WHOLE[2:]:  # zoomed ticks have more digits
        left += 12
    width, top, panels = max(size[0] - left - _RIGHT, 8.0), size[1], []
    for own, same, below in zip(wanted, shared, beneath, strict=True):
        across, up, area = own.across, own.up, (left, left + width, top - LINE - 1 - height, top - LINE - 1)
        units = (across.high - across.low) / width, (up.high - up.low) / height
        if own.plane and not own.image and max(units) < _MOST_WIDENED * min(units):
            across, up = _widened(across, max(units) * width), _widened(up, max(units) * height)
        across = _part(across, *window[:2], own.image)
        up = _part(up, *window[2:], own.image) if own.plane else up
        panels.append(Panel(area, across, up, own.title, own.across_label, own.names, not same, own.image))
        top = area[2] - below
    return panels


def zoomed(window: Box, area: Box, size: tuple[float, float], box: Box) -> Box | None:
    """The window after the mouse has asked to see a ``box`` of a picture in place of all of it."""
    sides = []
    for axis, at in enumerate((0, 2)):
        (first, last), (low, high), (start, end) = window[at : at + 2], area[at : at + 2], box[at : at + 2]
        factor = (end - start) / size[axis]
        length = min(max((last - first) * factor, 1e-6), 1.0)
        first += (start + low * factor - low) / (high - low) * (last - first)
        first = min(max(first, 0.0), 1 - length)
        sides += [first, first + length]
    return None if tuple(sides) == WHOLE else (sides[0], sides[1], sides[2], sides[3])
