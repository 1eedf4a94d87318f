"""A sweep over a named number as two Pictures: the solution's path, and one measured quantity against another."""

from collections.abc import Mapping

import numpy as np

from gui.drawing.axis_scales import Scale, linear_scale
from gui.drawing.picture import Dots, KeyEntry, Label, Labels, Lines, Picture, Shape
from gui.whatif.sweep_pictures import Chart, family_colour
from solvers.analysis.named_numbers import symbol_of
from solvers.analysis.number_sweep import NumberSweep
from solvers.numerics.arrays import Vector

_MOST_DRAWN = 200  # paths; more would only thicken the bundle
_MOST_NAMED = 8  # each has one of the runs' colours
_ALWAYS_LABELLED = 4  # with more names than this, those of paths near zero would overlap
# As shares of the plot's width or height:
_MARGIN = 0.03  # beside the first and the last value
_NEAR_ZERO = 0.06
_LETTER, _LINE = 0.03, 0.05  # the room between two labels: for each letter, and above one another
_EDGE, _EDGE_PER_LETTER = 0.04, 0.01  # that a label keeps from the sides
_NEAR_TOP = 0.93  # above this, a label goes under its line


def number_chart(sweep: NumberSweep, paths: Mapping[str, Vector], log: bool, chosen: int) -> Chart:
    """``paths`` are those of the sweep's variables that are to be drawn."""
    values = np.array(sweep.values)
    places = np.log10(values) if log else values
    margin = _MARGIN * (places[-1] - places[0]) or 0.5
    across = Scale(places[0] - margin, places[-1] + margin, log=log)
    return Chart(_solution(sweep, paths, across, places, chosen), *_trade_off(sweep, across, places, chosen))


def _holding(values: Vector) -> Scale:
    finite = values[np.isfinite(values)]
    return linear_scale(float(finite.min()), float(finite.max())) if finite.size else linear_scale(0, 1)


def _solution(sweep: NumberSweep, paths: Mapping[str, Vector], across: Scale, places: Vector, chosen: int) -> Picture:
    largest = sorted(paths, key=lambda name: -np.nanmax(np.abs(paths[name])))[:_MOST_DRAWN]
    named = [name for name in paths if name in largest[:_MOST_NAMED]]
    up = _holding(np.ravel([paths[name] for name in largest]))
    shapes: dict[str, Shape] = {}
    if others := largest[_MOST_NAMED:]:
        lines = [np.column_stack([[*places, np.nan], [*paths[name], np.nan]]) for name in others]
        shapes["others"] = Lines(np.vstack(lines), "muted", 1.0, 0.5)
    taken: list[tuple[float, float]] = []
    for style, name in enumerate(named):
        points = np.column_stack([places, paths[name]])
        shapes[f"path {style}"] = Lines(points, style, 1.8)
        crowded = len(named) > _ALWAYS_LABELLED and np.nanmax(np.abs(paths[name])) < _NEAR_ZERO * (up.high - up.low)
        if not crowded and (label := _label(name, points, across, up, taken)):
            shapes[f"name {style}"] = Labels([label], style, 12)
    shapes["chosen"] = Lines(np.array([(places[chosen], up.low), (places[chosen], up.high)]), "text", dashed=True)
    symbol = symbol_of(sweep.name)
    heading = f"The solution against {symbol}"
    if len(paths) > _MOST_DRAWN:
        heading += f" (the largest {_MOST_DRAWN} of {len(paths):,} entries)"
    key = [KeyEntry("━", style, name) for style, name in enumerate(named)]
    return Picture(heading, across, up, symbol, "entries of the solution", shapes, key)


def _label(name: str, points: Vector, across: Scale, up: Scale, taken: list[tuple[float, float]]) -> Label | None:
    """A line's name, where the line is furthest from zero among the places that no other name is near."""
    shares = (points - (across.low, up.low)) / (across.high - across.low, up.high - up.low)
    reach = 0.5 - _EDGE - _EDGE_PER_LETTER * len(name)
    inside = np.flatnonzero(np.isfinite(points[:, 1]) & (np.abs(shares[:, 0] - 0.5) < reach)).tolist()
    for at in sorted(inside, key=lambda at: -round(abs(points[at, 1]) / (up.high - up.low), 2)):
        u, v = shares[at].tolist()
        if all(abs(u - other[0]) > _LETTER * len(name) + _LETTER or abs(v - other[1]) > _LINE for other in taken):
            taken.append((u, v))
            return Label(name, (float(points[at, 0]), float(points[at, 1])), (0, 9 if v > _NEAR_TOP else -9))
    return None


def _trade_off(
    sweep: NumberSweep, numbers: Scale, places: Vector, chosen: int
) -> tuple[Picture, dict[tuple[int, ...], tuple[float, float]]]:
    first, second = sweep.expressions
    points = np.full((len(places), 2), np.nan)
    for index, sample in sweep.samples.items():
        points[index] = sample.measures
    points[~np.isfinite(points).all(axis=1)] = np.nan
    if not first:
        points[:, 0] = places
    spots: dict[tuple[int, ...], tuple[float, float]] = {
        (index,): (u, v) for index, (u, v) in enumerate(points.tolist()) if np.isfinite(v)
    }
    shapes: dict[str, Shape] = {"line": Lines(points, "muted")}
    for (index,) in spots:
        colour = family_colour(index / max(1, len(places) - 1))
        shapes[f"dot {index}"] = Dots(points[index][None], "o", 8, colour)
    if (chosen,) in spots:
        shapes["chosen"] = Dots(points[chosen][None], "o", 16, None, "text")
    symbol = symbol_of(sweep.name)
    if first:
        heading = f"Trade-off curve ({symbol} rises from violet to red)"
    else:
        heading = f"{second or 'The optimal value'} against {symbol}"
    across = _holding(points[:, 0]) if first else numbers
    return Picture(heading, across, _holding(points[:, 1]), first or symbol, second or "optimal value", shapes), spots
