"""What lies under the pointer in the solution plot."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gui.drawing.solution.layers import ReadLayer, Solution
from gui.drawing.solution.panel import Panel
from gui.drawing.text import written
from solvers.numerics.arrays import Vector

_REACH = 10  # pixels


def value_near(panel: Panel, layers: Sequence[ReadLayer], solutions: Sequence[Solution], at: Vector) -> str:
    """An image's cell, or the nearest point within reach. Of several in one place it is the first solution's."""
    found, least = "", float(_REACH)
    for solution, layer in product(solutions, layers):
        if layer.style == "image":
            return _cell_text(panel, layer, solution, at)
        if layer.style == "boundary" or layer.level:
            continue
        away = np.hypot(*(panel.place_all(*solution.points[layer]) - at).T).round()
        if np.nan_to_num(away, nan=np.inf).min() < least:
            index = int(np.nanargmin(away))
            found, least = _point_text(layer, solution, index), away[index]
    return found


def _cell_text(panel: Panel, layer: ReadLayer, solution: Solution, at: Vector) -> str:
    _, values = solution.points[layer]
    across, up = (at - panel.low) / panel.stretch + (panel.across.low, panel.up.low)
    i, j = (int(index) for index in np.clip(np.round([-up, across]), 1, values.shape))
    return f"{solution.name}\n{layer.label}[{i},{j}] = {written(values[i - 1, j - 1], 6)}"


def _point_text(layer: ReadLayer, solution: Solution, index: int) -> str:
    across, values = solution.points[layer]
    row = index // values.shape[1]
    names = layer.values.names if len(layer.shape) == 1 else ()
    entry = names[row] if names else f"{layer.label}, entry {row + 1:,}"
    lines = [] if layer.constant else [solution.name]
    lines.append(f"{entry}: {written(values.flat[index], 6)}")
    if layer.against:
        lines.append(f"{layer.against_label}: {written(across[row], 6)}")
    return "\n".join(lines)
