"""The shapes that show a problem on a plane: its objective and its constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Fill, KeyEntry, Labels, Lines, Shape
from gui.drawing.plane.constraint_labels import MOST_LABELS, NamedLine, hatching
from gui.drawing.plane.contour_geometry import (
    GRID,
    active_parts,
    boundaries,
    contradictory,
    each_allowed,
    feasible_set,
    in_view,
    sample,
    segments,
    widened,
)
from gui.drawing.plane.contour_labels import labelled
from gui.drawing.plane.projection import Graph, Plane, clamped
from gui.drawing.polylines import joined
from gui.drawing.text import constraint_text
from gui.state.view_options import Box
from solvers.numerics.arrays import Array
from solvers.problems.base import Section
from solvers.problems.fields import affine

_GRAPH_POINTS = 600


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


def contour_shapes(levels: Sequence[tuple[float, list[Array]]], space: LabelSpace | None) -> dict[str, Shape]:
    """With their values, if there is a ``space`` for those."""
    lines, values = labelled(levels, space) if space else ([line for _, parts in levels for line in parts], [])
    return {"contours": Lines(joined(lines), "contour"), "contour values": Labels(values, "muted", 10)}


@np.errstate(all="ignore")
def constraint_shapes(plane: Plane, box: Box, size: tuple[float, float], optimum: Optimum | None) -> DrawnConstraints:
    box = widened(box, 0.02)  # so that the view's own edges are not drawn as constraints
    section, whole = in_view(plane.section, box)
    polygons = feasible_set(section, box)
    if polygons is None and plane.problem.constraint_counts[0]:
        polygons = [np.array(box)[[[0, 2], [1, 2], [1, 3], [0, 3]]]]
    lines, equalities = boundaries(section, box), joined(segments(section.lines, box))
    outline = joined(np.vstack([polygon, polygon[:1]]) for polygon in polygons or ())
    active = joined(active_parts(section, polygons or (), lines, plane.project(optimum.x)) if optimum else ())
    named = _named(plane, section, lines, box)
    allowed = _allowed_sides(plane, section, box) if polygons == [] and not optimum else {}
    if allowed:
        allowed["hatching"] = Lines(hatching(named, LabelSpace(box, size)), "feasible")
    shapes: dict[str, Shape] = {
        **allowed,
        "boundaries": Lines(joined(lines.values()), "feasible", opacity=0.35 if polygons else 1.0),
        "feasible set": Fill(outline, "feasible", 0.14),
        "outline": Lines(outline, "feasible", 1.4),
        "active": Lines(active, "feasible", 3.6),
        "equalities": Lines(equalities, "feasible", 2, dashed=True),
    }
    entries = (
        (active, KeyEntry("━", "feasible", "active at the optimum")),
        (equalities, KeyEntry("╍", "feasible", "equality")),
    )
    remarks = [
        *(["No point in view satisfies the inequalities."] if polygons == [] else []),
        *([] if whole else ["Only some of the many constraints are drawn."]),
    ]
    key = [entry for points, entry in entries if len(points)]
    if allowed:
        remarks[0] = "Each inequality shades the side that it allows. No point in view satisfies them all."
    return DrawnConstraints(shapes, key, remarks, polygons or [], lines, named)


def _allowed_sides(plane: Plane, section: Section, box: Box) -> dict[str, Shape]:
    """For a few inequalities that contradict one another, and not for a feasible set that is merely out of view."""
    count = len(section.halfplanes) + len(section.curves)
    if plane.problem.n > 2 or count > MOST_LABELS or not contradictory(plane.section, box):
        return {}
    shapes: dict[str, Shape] = {}
    for at, polygons in enumerate(each_allowed(section, box)):
        outline = joined(np.vstack([polygon, polygon[:1]]) for polygon in polygons)
        shapes[f"allowed {at}"] = Fill(outline, "feasible", min(0.12, 0.4 / count))
    return shapes


def _named(plane: Plane, section: Section, lines: Mapping[int, Array], box: Box) -> list[NamedLine]:
    problem, equalities = plane.problem, plane.section.lines
    if len(lines) + len(equalities) > MOST_LABELS:
        return []
    excess = dict(zip(section.curve_indices, section.curves, strict=True))
    excess |= {
        i: affine(row * [1, 1, -1]) for i, row in zip(section.halfplane_indices, section.halfplanes, strict=True)
    }
    named = [NamedLine(constraint_text(problem.inequality_labels[i]), lines[i], excess[i]) for i in sorted(lines)]
    for i, row in enumerate(equalities):
        if (section.lines == row).all(axis=1).any():
            named.append(NamedLine(constraint_text(problem.equality_labels[i]), joined(segments(row[None], box)), None))
    return named
