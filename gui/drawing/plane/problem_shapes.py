"""The shapes that show a problem on a plane: its objective and its constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.boxes import box_corners, clamped, widened
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Fill, KeyEntry, Labels, Lines, Shape
from gui.drawing.plane.constraint_geometry import (
    active_parts,
    boundaries,
    contradictory,
    each_allowed,
    feasible_set,
    in_view,
    inequality_excesses,
    segments,
)
from gui.drawing.plane.constraint_labels import MOST_LABELS, NamedLine, hatching
from gui.drawing.plane.contour_geometry import GRID, domain_edge, sample
from gui.drawing.plane.contour_labels import labelled
from gui.drawing.plane.projection import Graph, Plane
from gui.drawing.polylines import joined, outlines
from gui.drawing.text import constraint_text
from gui.state.view_options import Box
from solvers.numerics.arrays import Array
from solvers.problems.base import Section

EQUALITY_KEY = KeyEntry("╍", "feasible", "equality")
TOO_MANY_CONSTRAINTS = "Only some of the many constraints are drawn."
_GRAPH_POINTS = 600  # about one for each pixel
_BEYOND = 0.02  # the share by which the box is widened, so that its own edges are not drawn as the problem's


@dataclass(frozen=True, eq=False)
class DrawnConstraints:
    """``polygons`` cover the feasible set, and ``boundaries`` has the line of each inequality that is in view.

    ``named`` has the lines to label, which are none if there are many.
    """

    shapes: dict[str, Shape] = field(default_factory=dict)
    key: list[KeyEntry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    polygons: list[Array] = field(default_factory=list)
    boundaries: dict[int, Array] = field(default_factory=dict)
    named: list[NamedLine] = field(default_factory=list)


def fingerprint(plane: Plane, box: Box) -> object:
    """Equal for planes whose contours in the box are the same."""
    problem = plane.problem
    quadratic = problem.program.conic and problem.program.n == problem.n  # so a few samples determine it
    return problem.sign, sample(plane.section.objective, box, 4 if quadratic else GRID)[2].tobytes()


def graph_shapes(graph: Graph, box: Box) -> dict[str, Shape]:
    places = np.linspace(box[0], box[1], _GRAPH_POINTS)
    return {"graph": Lines(clamped(np.column_stack([places, graph.heights(places)]), box), "muted", 1.8)}


def domain_shape(plane: Plane, box: Box) -> Lines:
    return Lines(domain_edge(plane.section.objective, widened(box, _BEYOND)), "muted", 1.6)


def contour_shapes(levels: Sequence[tuple[float, list[Array]]], space: LabelSpace | None) -> dict[str, Shape]:
    """With their values, if there is a ``space`` for those."""
    if space:
        lines, values = labelled(levels, space)
    else:
        lines, values = [line for _, parts in levels for line in parts], []
    return {"contours": Lines(joined(lines), "contour"), "contour values": Labels(values, "muted", 10)}


@np.errstate(all="ignore")
def constraint_shapes(plane: Plane, box: Box, size: tuple[float, float], optimum: Optimum | None) -> DrawnConstraints:
    box = widened(box, _BEYOND)
    section, whole = in_view(plane.section, box)
    polygons = feasible_set(section, box)
    empty = polygons == []
    if polygons is None:  # no inequality cuts into the box
        polygons = [box_corners(box)] if plane.problem.constraint_counts[0] else []
    lines, equalities = boundaries(section, box), joined(segments(section.lines, box))
    active = joined(active_parts(section, polygons, lines, plane.project(optimum.x)) if optimum else ())
    named, outline = _named(plane, section, lines, box), outlines(polygons)
    allowed = _allowed_sides(plane, section, box) if empty and not optimum else {}
    key, remarks = [], []
    if allowed:
        allowed["hatching"] = Lines(hatching(named, LabelSpace(box, size)), "feasible")
        remarks.append("Each inequality shades the side that it allows. No point in view satisfies them all.")
    elif empty:
        remarks.append("No point in view satisfies the inequalities.")
    if not whole:
        remarks.append(TOO_MANY_CONSTRAINTS)
    if len(active):
        key.append(KeyEntry("━", "feasible", "active at the optimum"))
    if len(equalities):
        key.append(EQUALITY_KEY)
    shapes: dict[str, Shape] = {
        **allowed,
        "boundaries": Lines(joined(lines.values()), "feasible", opacity=0.35 if polygons else 1.0),
        "feasible set": Fill(outline, "feasible", 0.14),
        "outline": Lines(outline, "feasible", 1.4),
        "active": Lines(active, "feasible", 3.6),
        "equalities": Lines(equalities, "feasible", 2, dashed=True),
    }
    return DrawnConstraints(shapes, key, remarks, polygons, lines, named)


def _allowed_sides(plane: Plane, section: Section, box: Box) -> dict[str, Shape]:
    """For a few inequalities that contradict one another, and not for a feasible set that is merely out of view."""
    count = len(section.halfplanes) + len(section.curves)
    if plane.problem.n > 2 or count > MOST_LABELS or not contradictory(plane.section, box):
        return {}
    shapes: dict[str, Shape] = {}
    for at, polygons in enumerate(each_allowed(section, box)):
        shapes[f"allowed {at}"] = Fill(outlines(polygons), "feasible", min(0.12, 0.4 / count))
    return shapes


def _named(plane: Plane, section: Section, lines: Mapping[int, Array], box: Box) -> list[NamedLine]:
    problem, equalities = plane.problem, plane.section.lines
    if len(lines) + len(equalities) > MOST_LABELS:
        return []
    excess = inequality_excesses(section)
    named = [NamedLine(constraint_text(problem.inequality_labels[i]), lines[i], excess[i]) for i in sorted(lines)]
    for i, row in enumerate(equalities):
        if (section.lines == row).all(axis=1).any():
            named.append(NamedLine(constraint_text(problem.equality_labels[i]), joined(segments(row[None], box)), None))
    return named
