"""The slice that shows a problem with more variables than the picture has axes: where it lies, and its caption."""

from gui.drawing.plot_state import PlotState
from solvers.numerics.arrays import Vector


def slice_point(state: PlotState) -> Vector:
    return state.optimum.x if state.optimum else state.problem.start


def variables_slice_words(state: PlotState, preposition: str) -> tuple[str, str]:
    """The heading and the caption. Paths are projected "onto" a plane, and "into" a space."""
    return "slice", f"A slice: the other variables are held at {_where(state)}. Paths are projected {preposition} it."


def principal_slice_words(state: PlotState, share: float, preposition: str) -> tuple[str, str]:
    caption = f"A slice through {_where(state)}"
    if state.comparable_runs:
        caption += f", which holds {share:.0%} of the paths' spread"
    return "slice: principal directions", f"{caption}. Paths are projected {preposition} it."


def _where(state: PlotState) -> str:
    return "the optimum" if state.optimum else "the start"
