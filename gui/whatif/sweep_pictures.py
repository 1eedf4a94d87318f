"""A sweep as two Pictures: its family of curves, and its cost against one setting or as a heat map over two."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.drawing.axis_scales import Scale, linear_scale
from gui.drawing.picture import Dots, Fill, KeyEntry, Label, Labels, Lines, Picture, Shape
from solvers.analysis.sweep import COSTS, Axis, Cell, Sweep, Trial
from solvers.numerics.arrays import Array, Vector

# Colour maps: one tells the curves apart on light and dark backgrounds; the other goes from pale (low cost) to dark.
_FAMILY = np.array([(122, 82, 204), (44, 127, 214), (22, 163, 136), (224, 160, 16), (214, 62, 48)])
_HEAT = np.array([(253, 236, 120), (110, 206, 110), (33, 145, 140), (59, 82, 139), (60, 20, 84)])
_MOST_LABELLED = 10  # cells across that have room for their costs; twice as many fit upwards
_ON_PALE, _ON_DARK = "#10141a", "#ffffff"  # the ink of a cell's cost
_DARK_FROM = 0.45  # of the heat map's range
_LEAST_HEAT_RANGE = 0.1  # in the costs' logarithm, so that nearly equal costs look alike
_LOG_ITERATIONS, _LOG_COSTS = 20, 10  # the ratio of the largest to the smallest at which an axis turns logarithmic
_SHORT_RUN = 5  # iterations that the shortest run is taken to have at least, in that ratio
_MOST_GROWTH = 1e6  # of a run's first error; a diverging run would otherwise flatten the others
_ROUND_OFF = 1e-16


class Chart(NamedTuple):
    """``spots`` says where each cell lies in the picture of the costs."""

    curves: Picture
    costs: Picture
    spots: dict[Cell, tuple[float, float]]


def _shade(ramp: Array, share: float) -> str:
    stops = np.linspace(0, 1, len(ramp))
    return "#" + "".join(f"{round(np.interp(share, stops, channel)):02x}" for channel in ramp.T)


def family_colour(share: float) -> str:
    """Of the value that lies this share of the way along a range."""
    return _shade(_FAMILY, share)


def _colour(axis: Axis, index: int) -> str:
    return family_colour(index / max(1, len(axis.values) - 1))


def _places(axis: Axis) -> Vector:
    if axis.setting.choices:
        return np.arange(len(axis.values), dtype=float)
    values = np.array(axis.values, dtype=float)
    return np.log10(values) if axis.log else values


def _edges(axis: Axis) -> Vector:
    """Where each value's cell begins and ends."""
    places = _places(axis)
    middles = (places[1:] + places[:-1]) / 2
    return np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])


def _scale(axis: Axis) -> Scale:
    edges = _edges(axis)
    return Scale(float(edges[0]), float(edges[-1]), log=axis.log)


def _logarithmic(values: Sequence[float]) -> Scale:
    logs = [math.log10(value) for value in values if 0 < value < math.inf] or [0.0]
    margin = 0.08 * max(max(logs) - min(logs), 1.0)
    return Scale(min(logs) - margin, max(logs) + margin, log=True, floor=min(logs), zero=None)


def cost_text(value: float, cost: str) -> str:
    if cost == "seconds":
        return f"{value:.2g}" if value < 10 else f"{value:.0f}"
    return f"{value:.0f}" if value < 1e4 else f"{value / 1e3:.0f}k"


def chart(sweep: Sweep, cost: str, chosen: Cell | None) -> Chart:
    """Of a grid, the curves are those of the chosen cell's row."""
    rest = chosen[1:] if chosen else (0,) * (len(sweep.axes) - 1)
    family = {cell[0]: trial for cell, trial in sorted(sweep.trials.items()) if cell[1:] == rest}
    curves = _curves(sweep, family, chosen)
    if len(sweep.axes) == 1:
        return Chart(curves, *_cost_line(sweep, cost, chosen))
    return Chart(curves, *_heat_map(sweep, cost, chosen))


def _curves(sweep: Sweep, family: dict[int, Trial], chosen: Cell | None) -> Picture:
    axis = sweep.axes[0]
    family = {index: trial for index, trial in family.items() if len(trial.errors)}
    ends = [float(trial.iterations[-1]) for trial in family.values()] or [10.0]
    if max(ends) > _LOG_ITERATIONS * max(min(ends), _SHORT_RUN):
        across = Scale(-0.6, math.log10(max(ends)) + 0.1, log=True, zero=-0.5, whole=True)
    else:
        across = Scale(0, 1.04 * max(*ends, 1), whole=True)
    errors = np.concatenate([np.ones(0), *(trial.errors for trial in family.values())])
    ceiling = _MOST_GROWTH * max((trial.errors[0] for trial in family.values()), default=1.0) + 1
    up = _logarithmic([max(errors.min(initial=1.0), _ROUND_OFF), min(errors.max(initial=1.0), ceiling)])
    shapes: dict[str, Shape] = {}
    picked = chosen[0] if chosen else None
    for index in sorted(family, key=lambda index: index == picked):  # the picked curve lies on top
        trial = family[index]
        points = np.column_stack([across.position(trial.iterations), up.position(np.maximum(trial.errors, 1e-300))])
        width, opacity = (2.6, 1.0) if index == picked else (1.2, 0.8)
        shapes[f"curve {index}"] = Lines(points, _colour(axis, index), width, opacity)
    heading = f"A curve for each {axis.setting.symbol}"
    if chosen and len(chosen) > 1:
        heading += f", at {sweep.axes[1].label(chosen[1])}"
    key = [KeyEntry("━", _colour(axis, index), axis.label(index)) for index in family]
    caption = f"{heading}." if len(sweep.axes) > 1 else ""
    return Picture(heading, across, up, "iteration", "largest of gap and residuals", shapes, key, caption)


def _cost_line(sweep: Sweep, cost: str, chosen: Cell | None) -> tuple[Picture, dict[Cell, tuple[float, float]]]:
    (axis,), trials = sweep.axes, dict(sorted(sweep.trials.items()))
    costs = [trial.costs[cost] for trial in trials.values()] or [1.0]
    up = _logarithmic(costs) if max(costs) > _LOG_COSTS * min(costs) > 0 else linear_scale(0, 1.1 * max(costs))
    heights, places = up.position(np.array(costs)), _places(axis)
    spots = {cell: (float(places[cell[0]]), float(height)) for cell, height in zip(trials, heights, strict=False)}
    joined = [spots[cell] if trial.solved else (math.nan, math.nan) for cell, trial in trials.items()]
    shapes: dict[str, Shape] = {"line": Lines(np.reshape(joined, (-1, 2)), "muted")}
    for cell, trial in trials.items():
        colour = _colour(axis, cell[0])
        shapes[f"dot {cell}"] = Dots(
            np.array([spots[cell]]), "o", 9, colour if trial.solved else "surface", colour, 1.6
        )
    if chosen in spots:
        shapes["chosen"] = Dots(np.array([spots[chosen]]), "o", 17, None, "text")
    key = [] if all(trial.solved for trial in trials.values()) else [KeyEntry("○", "muted", "not solved by then")]
    heading = "Cost (hollow: not solved by then)" if key else "Cost"
    return Picture(heading, _scale(axis), up, axis.setting.symbol, COSTS[cost], shapes, key), spots


def _heat_map(sweep: Sweep, cost: str, chosen: Cell | None) -> tuple[Picture, dict[Cell, tuple[float, float]]]:
    first, second = sweep.axes
    across, up = _edges(first), _edges(second)
    solved = [trial.costs[cost] for trial in sweep.trials.values() if trial.solved] or [1.0]
    least, most = max(min(solved), 1e-9), max(*solved, 1e-9)

    def outline(cell: Cell) -> Array:
        return np.array([(across[cell[0] + i], up[cell[1] + j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))])

    shapes: dict[str, Shape] = {}
    labels: dict[str, list[Label]] = {_ON_PALE: [], _ON_DARK: [], "muted": []}
    spots = {
        cell: (float(across[cell[0] : cell[0] + 2].mean()), float(up[cell[1] : cell[1] + 2].mean()))
        for cell in sweep.trials
    }
    for cell, trial in sweep.trials.items():
        share = math.log(max(trial.costs[cost], least) / least) / max(math.log(most / least), _LEAST_HEAT_RANGE)
        shapes[f"cell {cell}"] = Fill(outline(cell), _shade(_HEAT, share) if trial.solved else "grid")
        if not trial.solved:
            labels["muted"].append(Label("×", spots[cell]))
        elif max(len(first.values), len(second.values) / 2) <= _MOST_LABELLED or cell == chosen:
            ink = _ON_PALE if share < _DARK_FROM else _ON_DARK
            labels[ink].append(Label(cost_text(trial.costs[cost], cost), spots[cell]))
    shapes |= {f"labels {colour_key}": Labels(texts, colour_key) for colour_key, texts in labels.items()}
    if chosen in spots:
        shapes["chosen"] = Lines(outline(chosen), "error", 2.4)
    rows = list(zip(_places(second).tolist(), map(second.setting.format, second.values), strict=True))
    heading = f"{COSTS[cost].capitalize()} (paler is less; × is not solved)"
    symbols = first.setting.symbol, second.setting.symbol
    return Picture(heading, _scale(first), _scale(second), *symbols, shapes, caption=f"{heading}.", rows=rows), spots
