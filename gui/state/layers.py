"""What the solution plot shows, as plain data that examples and projects keep."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

STYLES = {
    "auto": "automatic",
    "stems": "stems",
    "line": "a line",
    "steps": "steps",
    "bars": "bars",
    "points": "points",
    "rings": "rings",
    "image": "an image",
    "boundary": "a boundary",
}
MOST_LAYERS = 12


@dataclass(frozen=True)
class Layer:
    """The expression ``values``, against its index or the expression ``against``. Each may follow a name and a colon.

    A layer begins a panel of its own, unless it is drawn ``over`` the one before. Where the expression ``by`` is not
    positive, a point is hollow and a ring is left out.
    A boundary has three values a, b and c, and is the line a·across + b·up + c = 0.
    """

    values: str
    against: str = ""
    style: str = "auto"
    over: bool = False
    by: str = ""


def layers_from(items: Any) -> tuple[Layer, ...] | None:
    """From Layers, or their JSON. None if they are neither."""
    if not isinstance(items, list | tuple) or len(items) > MOST_LAYERS:
        return None
    kinds = {name: type(value) for name, value in asdict(Layer("")).items()}
    layers = []
    for item in items:
        given = asdict(item) if isinstance(item, Layer) else item
        if not (isinstance(given, Mapping) and "values" in given):
            return None
        known = {name: value for name, value in given.items() if name in kinds}
        if any(type(value) is not kinds[name] for name, value in known.items()):
            return None
        layers.append(Layer(**known))
    return tuple(layers) if all(layer.style in STYLES for layer in layers) else None
