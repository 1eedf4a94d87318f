"""The three-dimensional geometry, against Qhull, known volumes and the problems' own slacks."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from scipy.spatial import ConvexHull, HalfspaceIntersection

from gui.drawing.space.camera import Camera, cuboid_of
from gui.drawing.space.feasible_body import feasible_body
from gui.drawing.space.height_surface import height_surface
from gui.drawing.space.level_surface import Objective
from gui.drawing.space.polyhedron import box_rows, polyhedron
from gui.drawing.space.rays import FINE
from gui.drawing.space.sheet import shaded_side
from gui.drawing.space.subspace import subspace_of
from solvers.formula import Formula
from solvers.problems.base import Problem, Section

HALF = np.full(3, 3**-0.5)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Elliptope(Problem):
    """A matrix inequality, known only by its sections and slacks."""

    n, variables, inequality_labels = 3, ("x", "y", "z"), ("X ⪰ 0",)

    def objective(self, x):
        return x.sum()

    def slacks(self, x):
        matrices = np.concatenate([np.ones_like(x[..., :1]), x], axis=-1)[..., [[0, 1, 2], [1, 0, 3], [2, 3, 0]]]
        return np.linalg.eigvalsh(matrices)[..., :1], np.zeros(0)

    def section(self, origin, first, second):
        def at(u, v):
            return origin + u[..., None] * first + v[..., None] * second

        curves = [lambda u, v: -self.slacks(at(u, v))[0][..., 0]]
        return Section(lambda u, v: at(u, v).sum(axis=-1), curves=curves, curve_indices=[0])

    def _lower(self):
        raise NotImplementedError


def within(problem, radius=2.0):
    cuboid = cuboid_of(np.full(3, -radius), np.full(3, radius), np.ones(3))
    return subspace_of(problem, (0, 1, 2), np.zeros(3)).in_scene(cuboid), cuboid


def body_of(problem):
    space, cuboid = within(problem)
    return feasible_body(space, cuboid.half, FINE), cuboid


def constrained(text):
    return Formula(f"minimize x + y + z subject to {text}")


def volume(faces):
    """By the divergence theorem, so a face that is missing, doubled or turned the wrong way shows."""
    return sum(np.cross(face, np.roll(face, -1, axis=0)).sum(axis=0) @ face[0] for face in faces) / 6


def area(outlines):
    return np.nansum(outlines[:-1, 0] * outlines[1:, 1] - outlines[:-1, 1] * outlines[1:, 0]) / 2


@pytest.mark.parametrize("seed", range(12))
def test_a_polyhedron_has_qhulls_volume(seed):
    """Whole-numbered rows give corners where many faces meet, parallel faces and repeated ones."""
    random = np.random.default_rng(seed)
    normals = random.integers(-2, 3, (5 + 10 * seed, 3)) if seed % 2 else random.normal(size=(2 + 15 * seed, 3))
    rows = np.column_stack([normals, np.full(len(normals), 0.5)])[normals.any(axis=1)]
    rows /= np.linalg.norm(rows[:, :3], axis=1, keepdims=True)
    corners = HalfspaceIntersection(np.vstack([rows, box_rows(HALF)]) * [1, 1, 1, -1], np.zeros(3)).intersections
    solid = polyhedron(HALF, rows)
    assert solid.complete
    assert volume(solid.faces.values()) == pytest.approx(ConvexHull(corners).volume, rel=1e-5)


def test_an_octahedron_has_twelve_edges_and_its_faces_their_constraints():
    signs = list(product("+-", repeat=3))
    problem = constrained("; ".join(f"{a}x {b} y {c} z <= 1" for a, b, c in signs) + "; x <= 7")
    body, cuboid = body_of(problem)
    assert sorted(face.name for face in body.faces) == sorted(problem.inequality_labels[:8])
    lengths = np.linalg.norm(np.diff(cuboid.from_scene(body.edges.ends), axis=1), axis=2)
    assert lengths[lengths > 1e-5] == pytest.approx([2**0.5] * 12)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (constrained("x^2 + y^2 + z^2 <= 1"), 4 * np.pi / 3),
        (constrained("(x + y)^2 + 400(x - y)^2 + 25(z - 1)^2 <= 1"), 4 * np.pi / 3 / 200),
        (constrained("(x - 1.1)^2 + (y + 0.7)^2 + (z - 0.2)^2 <= 0.0001"), 4e-6 * np.pi / 3),
        (constrained("norm(x, y) <= z; z <= 1"), np.pi / 3),
        (constrained("x^2 + y^2 <= 1; y^2 + z^2 <= 1"), 16 / 3),
        (Elliptope(), np.pi**2 / 2),
    ],
    ids=["ball", "needle", "speck", "cone", "two cylinders", "elliptope"],
)
def test_a_curved_body_lies_on_its_boundary_and_has_its_volume(problem, expected):
    body, cuboid = body_of(problem)
    points = cuboid.from_scene(body.points())
    assert ConvexHull(points).volume == pytest.approx(expected, rel=0.02)
    assert np.abs([problem.slacks(x)[0].min() for x in points[::17]]).max() < 5e-3
    outward = (body.sheet.normals * (body.sheet.points - body.points().mean(axis=0))).sum(axis=-1)
    assert (outward[body.sheet.margin > 0] > 0).all()


def test_the_elliptope_keeps_its_four_tips():
    body, cuboid = body_of(Elliptope())
    tips = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    assert np.linalg.norm(cuboid.from_scene(body.points()) - tips[:, None], axis=2).min(axis=1).max() < 0.03


@pytest.mark.parametrize("angles", [(-55, 24), (0, 90), (170, -40)])
def test_the_bands_of_shade_tile_a_balls_disc(angles):
    body, cuboid = body_of(constrained("x^2 + y^2 + z^2 <= 1"))
    radius = 1 / cuboid.units[0]
    fills = shaded_side(body.sheet, Camera(angles), 1, "feasible", 0.1, 0.3)
    areas = np.abs([area(fill.points) for fill in fills])
    assert areas.sum() == pytest.approx(np.pi * radius**2, rel=0.02)
    assert (areas > 0.01 * areas.sum()).sum() > 6


def test_equalities_leave_a_polygon_or_a_segment():
    body, cuboid = body_of(constrained("x + y + z = 1; x, y, z >= 0"))
    assert np.sort(cuboid.from_scene(body.cut), axis=0) == pytest.approx(np.outer([0, 0, 1], [1, 1, 1]), abs=1e-6)
    body, cuboid = body_of(constrained("x = y; z = 0; 2x = 2y; x^2 + y^2 + z^2 <= 2"))
    assert np.sort(cuboid.from_scene(body.cut), axis=0) == pytest.approx(np.array([[-1, -1, 0], [1, 1, 0]]), abs=0.01)


def test_an_equalitys_plane_ends_with_the_objectives_domain():
    body, cuboid = body_of(Formula("maximize log(x) + log(y) + log(z) subject to x + y + z = 1"))
    corners = cuboid.from_scene(body.cut)
    assert corners.min() > -0.02
    assert corners.max(axis=0) == pytest.approx([1, 1, 1], abs=0.03)


@pytest.mark.parametrize("text", ["x >= 1; x <= 0; y >= 0", "x^2 + y^2 + z^2 <= 1; x >= 1.5"])
def test_contradicting_inequalities_are_shown_as_planes(text):
    body, _ = body_of(constrained(text))
    assert body.empty and body.contradicting and not body.faces


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("minimize x + 2y - z", 1),
        ("minimize x^2 + 9y^2 + (z - x)^2", 2),
        ("minimize |x| + |y| + |z|", 3),
        ("maximize sqrt(x) + sqrt(y) - z^2", 1),
    ],
)
def test_a_level_surface_has_its_value(text, value):
    problem = Formula(text)
    space, cuboid = within(problem)
    level = Objective(space, cuboid.half).surface(value, FINE)
    points = level.sheet.points[level.sheet.margin > 0][::13] if level.sheet else level.border[:-1]
    assert len(points) > 3
    assert [problem.objective(x) for x in cuboid.from_scene(points)] == pytest.approx([value] * len(points), abs=0.04)


def test_a_barriers_surface_reaches_the_corners_of_its_domain():
    def barrier(u, v):
        return -np.log(u) - np.log(v) - np.log(1 - u - v)

    corners = np.array([[0, 0], [1, 0], [0, 1]])
    surface = height_surface(barrier, 1.0, (-1, 2, -1, 2), np.ones(2), np.array([[0.2, 0.2]]), 37, "muted", corners)
    u, v, heights = surface.cuboid.from_scene(surface.sheet.points).reshape(-1, 3).T
    assert heights == pytest.approx(barrier(u, v))
    assert np.hypot(u - corners[:, :1], v - corners[:, 1:]).min(axis=1).max() < 0.02
