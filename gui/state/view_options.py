"""The view options: plain data that can be saved as JSON."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from gui.state.layers import Layer, layers_from
from solvers.errors import InputError

Span: TypeAlias = tuple[float, float]
Box: TypeAlias = tuple[float, float, float, float]  # left, right, bottom, top
Angles: TypeAlias = tuple[float, float]  # of the eye in degrees: around the third axis, and above the first two

TRAJECTORY = -1  # as the number of a plot; the convergence plots are 0, 1 and 2
AXES = {"iteration": "iteration", "work": "inner steps", "seconds": "time (s)"}
# "auto", and the modes that gui/drawing/trajectory/modes.py describes
TRAJECTORIES = (
    "auto",
    "graph",
    "pair",
    "principal",
    "space",
    "principal-space",
    "surface",
    "step-surface",
    "solution",
    "pattern",
    "components",
    "heat",
    "slacks",
    "matrices",
    "eigenvalues",
)
ASPECTS = {"auto": "Automatic", "equal": "Equal", "fill": "Stretched to fill the plot"}
_FRAMING = ("trajectory", "layers", "pair", "triple", "aspect")  # a change of these ends a zoom


@dataclass(frozen=True)
class View:
    """How the runs are shown.

    ``axis`` is the trace's column along the horizontal axis. ``inner`` opens up the inner steps, which have no place
    on the iteration axis. ``quantities`` are those of the three convergence plots. ``span`` and ``box`` are the
    user's zoom of the horizontal axis (in powers of ten when it is logarithmic) and of the trajectory's plane.
    ``labels``, ``central_path``, ``inside`` and ``traces`` add to that plane the contours' values and the constraints'
    names, the central path, what a method sees in the step under the cursor, and earlier paths. ``aspect`` says
    whether a unit is as long on each of its axes.

    With ``auto_log``, the lengths of the runs decide ``log_axis``. ``large`` is the number of the plot in the large
    place, and ``filled`` that of a plot that fills the window. ``layers`` are what the solution plot shows, if not
    just the variables; there, ``box`` is the share of its ranges that is in view.

    In three dimensions, ``triple`` has the variables that are shown of more, ``angles`` and ``zoom`` are the user's
    point of view and part of the page, and ``level`` adds a level surface of the objective.

    ``block`` is the one matrix inequality whose images or eigenvalues are shown, if not all together.
    """

    axis: str = "iteration"
    log_axis: bool = False
    inner: bool = False
    layout: str = "overlay"
    trajectory: str = "auto"
    pair: tuple[int, int] = (0, 1)
    quantities: tuple[str, str, str] = ("auto", "auto", "auto")
    span: Span | None = None
    box: Box | None = None
    labels: bool = True
    central_path: bool = True
    inside: bool = True
    traces: bool = False
    auto_log: bool = True
    large: int = TRAJECTORY
    filled: int | None = None
    layers: tuple[Layer, ...] = ()
    aspect: str = "auto"
    triple: tuple[int, int, int] = (0, 1, 2)
    angles: Angles | None = None
    zoom: Box | None = None
    level: bool = True
    block: int | None = None

    def to_json(self) -> dict[str, Any]:
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()}
        return plain | {"layers": [dataclasses.asdict(layer) for layer in self.layers]}

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with these options, checked; ``View().changed`` undoes ``to_json``. Unknown names are skipped."""
        known: dict[str, Any] = {
            name: tuple(v) if isinstance(v, list) else v for name, v in values.items() if name in _VALID
        }
        for name, value in known.items():
            if not _VALID[name](value):
                raise InputError(f"the view option {name} can't be {value!r}")
        if "layers" in known:
            known["layers"] = layers_from(known["layers"])
        if "log_axis" in known:
            known.setdefault("auto_log", False)
        view = dataclasses.replace(self, **known)
        if view.inner and view.axis == "iteration":  # the two can't go together, and the one just asked for wins
            if "inner" in known:
                view = dataclasses.replace(view, axis="work")
            else:
                view = dataclasses.replace(view, inner=False)
        elif self.inner and known == {"inner": False} and view.axis == "work":
            view = dataclasses.replace(view, axis="iteration")
        if "span" not in known and (view.axis, view.log_axis) != (self.axis, self.log_axis):
            view = dataclasses.replace(view, span=None)
        if any(getattr(view, name) != getattr(self, name) for name in _FRAMING):
            view = dataclasses.replace(view, box=known.get("box"), zoom=known.get("zoom"))
        return view


def _tuple_of(value: Any, length: int, kind: Any) -> bool:
    return isinstance(value, tuple) and len(value) == length and all(isinstance(entry, kind) for entry in value)


def _is_plot(value: Any) -> bool:
    return type(value) is int and TRAJECTORY <= value < 3


def _intervals(value: Any, count: int) -> bool:
    if value is None:
        return True
    return _tuple_of(value, 2 * count, int | float) and all(
        0 < high - low < math.inf for low, high in zip(value[::2], value[1::2], strict=True)
    )


def _are_angles(value: Any) -> bool:
    if value is None:
        return True
    return _tuple_of(value, 2, int | float) and abs(value[0]) <= 360 and abs(value[1]) <= 90


_VALID: dict[str, Callable[[Any], bool]] = {
    "axis": lambda value: value in tuple(AXES),
    **dict.fromkeys(
        ("log_axis", "auto_log", "inner", "labels", "central_path", "inside", "traces", "level"),
        lambda value: isinstance(value, bool),
    ),
    "large": _is_plot,
    "block": lambda value: value is None or (type(value) is int and value >= 0),
    "layers": lambda value: layers_from(value) is not None,
    "filled": lambda value: value is None or _is_plot(value),
    "layout": lambda value: value in ("overlay", "columns"),
    "trajectory": lambda value: value in TRAJECTORIES,
    "aspect": lambda value: value in tuple(ASPECTS),
    "pair": lambda value: _tuple_of(value, 2, int) and min(value) >= 0,
    "quantities": lambda value: _tuple_of(value, 3, str),
    "span": lambda value: _intervals(value, 1),
    "box": lambda value: _intervals(value, 2),
    "zoom": lambda value: _intervals(value, 2),
    "triple": lambda value: _tuple_of(value, 3, int) and min(value) >= 0 and len(set(value)) == 3,
    "angles": _are_angles,
}
