"""The solution plot's layers as shapes in their panels, with their key."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gui.drawing.picture import KeyEntry, Label, Labels, Shape
from gui.drawing.shades import NEGATIVE, POSITIVE
from gui.drawing.solution import marks
from gui.drawing.solution.layers import ReadLayer, Solution
from gui.drawing.solution.marks import Look
from gui.drawing.solution.panel import LINE, TICK_SIZE, TITLE_SIZE, Panel
from gui.drawing.text import shortened, text_width, written

_DATA_COLOURS = ("muted", "text", "feasible")
_GLYPHS = {"stems": "│", "line": "━", "steps": "━", "bars": "■", "points": "●", "rings": "○", "boundary": "━"}
_LINES = ("line", "steps")
_DASHABLE = (*_LINES, "boundary")
_KEY_LETTERS = 40

Panels = Sequence[tuple[Panel, Sequence[ReadLayer]]]
Styles = Mapping[ReadLayer, str]


class Drawn(NamedTuple):
    """A solution with its look. Its shapes' names begin with ``name``."""

    name: str
    solution: Solution
    look: Look


def data_shapes(
    panels: Panels, styles: Styles, start: Solution
) -> tuple[dict[str, Shape], dict[str, Shape], list[KeyEntry]]:
    """The axes and the given data: what lies behind the runs, what lies before them, and its key.

    Bars of data that are listed after a layer of the solution lie before it, so that the two can be stacked.
    """
    behind: dict[str, Shape] = {}
    before: dict[str, Shape] = {}
    colours: dict[str, str] = {}
    key = []
    for number, (panel, layers) in enumerate(panels):
        behind |= {f"{name} {number}": shape for name, shape in panel.axes().items()}
        for at, layer in enumerate(layers):
            if not layer.constant:
                continue
            style, colour = styles[layer], "muted"
            if not layer.level:
                taken = len(set(colours) & {each.label for each in layers})
                colour = colours.setdefault(layer.label, _DATA_COLOURS[taken % len(_DATA_COLOURS)])
            look = Look(colour, 0.6 if style in _LINES else 1.0, dashed=layer.level)
            shapes = _layer_shapes(panel, layer, style, start, look, start)
            named = {f"data {number}.{at} {name}": shape for name, shape in shapes.items()}
            if style == "bars" and _varying(layers[:at]):
                before |= named
            else:
                behind |= named
            key += _data_key(layer, style, colour)
    return behind, before, list(dict.fromkeys(key))


def solution_shapes(panels: Panels, styles: Styles, drawn: Drawn, typical: Solution) -> dict[str, Shape]:
    """Where one panel has several lines of a solution, those after the first are dashed.

    Images, and further marks other than lines, are drawn only for the solution in front.
    """
    shapes: dict[str, Shape] = {}
    is_optimum = drawn.name == "optimum"
    in_front = not (is_optimum or drawn.look.slight)
    for number, (panel, layers) in enumerate(panels):
        for at, layer in enumerate(_varying(layers)):
            style, look = styles[layer], drawn.look
            only_in_front = style == "image" or (at > 0 and style not in _LINES)
            if only_in_front and not in_front:
                continue
            if at > 0 and style in _DASHABLE:
                look = look._replace(dashed=True, weight=0.7)
            if is_optimum and style == "bars":  # which the runs' bars would hide
                style = "steps"
            made = _layer_shapes(panel, layer, style, drawn.solution, look, typical)
            shapes |= {f"{drawn.name} {number}.{at} {name}": shape for name, shape in made.items()}
    return shapes


def solution_key(panels: Panels, styles: Styles, typical: Solution) -> list[KeyEntry]:
    """A panel's title names its first layer of the solution. This names the others, and the images' shades."""
    later, shaded = [], []
    for _, layers in panels:
        for layer in _varying(layers)[1:]:
            glyph = "╍" if styles[layer] in _DASHABLE else _GLYPHS[styles[layer]]
            later.append(KeyEntry(glyph, "text", shortened(layer.label, _KEY_LETTERS)))
        if layers[0].style == "image":  # which has a panel to itself
            shaded += _image_key(layers[0], typical)
    return [*dict.fromkeys(later), *shaded]


def owner_label(panels: Panels, front: Drawn) -> Labels:
    """Whose solution is in front, beside the first title that is not of given data."""
    panel = next((panel for panel, layers in panels if _varying(layers)), panels[0][0])
    room = panel.area[1] - panel.area[0] - text_width(panel.title, TITLE_SIZE) - 10
    name = front.solution.name
    texts = [text for text in (name, name.rpartition(", ")[0]) if text_width(text, TICK_SIZE) <= room]
    corner = panel.area[1], panel.area[3] + LINE / 2 + 1
    return Labels([Label(text, corner, align=1) for text in texts[:1]], front.look.colour, TICK_SIZE)


def _varying(layers: Sequence[ReadLayer]) -> list[ReadLayer]:
    return [layer for layer in layers if not layer.constant]


def _data_key(layer: ReadLayer, style: str, colour: str) -> list[KeyEntry]:
    if style == "image":
        return []
    if layer.signs and style == "points":
        return [KeyEntry("●", colour, f"{layer.by_label} > 0"), KeyEntry("○", colour, f"{layer.by_label} ≤ 0")]
    return [KeyEntry("┅" if layer.level else _GLYPHS[style], colour, shortened(layer.label, _KEY_LETTERS))]


def _largest(layer: ReadLayer, typical: Solution) -> float:
    return float(np.abs(np.nan_to_num(typical.points[layer][1], posinf=0, neginf=0)).max()) or 1.0


def _image_key(layer: ReadLayer, typical: Solution) -> list[KeyEntry]:
    largest, values = _largest(layer, typical), typical.points[layer][1]
    key = [KeyEntry("■", POSITIVE, written(largest, 3)), KeyEntry("□", "muted", "0")]
    if (values < -1e-3 * largest).any():
        key.append(KeyEntry("■", NEGATIVE, f"−{written(largest, 3)}"))
    return key


def _layer_shapes(
    panel: Panel, layer: ReadLayer, style: str, solution: Solution, look: Look, typical: Solution
) -> dict[str, Shape]:
    across, values = solution.points[layer]
    if layer.level:
        return marks.level(panel, values[0, 0], look)
    if style == "image":
        return marks.image(panel, values, _largest(layer, typical))
    if style == "boundary":
        return marks.boundary(panel, values, look)
    if style in ("points", "rings"):
        signs = layer.signs.at(solution.x) if layer.signs else None
        return {"points": marks.points, "rings": marks.rings}[style](panel, across, values, look, signs)
    draw = {"stems": marks.stems, "bars": marks.bars, "line": marks.line, "steps": marks.steps}[style]
    return draw(panel, across, values, look)
