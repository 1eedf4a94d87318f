"""The directions in which the trajectories move most."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.downsampling import geometric_sample
from gui.drawing.plane.projection import Plane
from gui.drawing.quantities import Quantity, kept_iterates
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems.base import Problem
from solvers.runs.record import Record

_SAMPLED = 1_500_000  # numbers, for all runs together
_MOST_SAMPLES = 40  # a run
_READ_WHOLE = 2_000_000  # numbers; of more new iterates than that, a frame projects only a sample
_DIVERGED = 1e4  # times the size of a run's first iterates
_serial = count()


def samples(problem: Problem, records: Sequence[Record]) -> Array:
    """The start and some iterates of each run, the early ones more densely. Diverged iterates are left out."""
    each = int(np.clip(_SAMPLED // (problem.n * max(len(records), 1)), 3, _MOST_SAMPLES))
    found = [problem.start[None]]
    for record in records:
        if len(block := kept_iterates(record, 0)[1]):
            block = block[geometric_sample(len(block), each)]
            sizes = np.abs(block).max(axis=1)
            found.append(block[sizes <= min(_DIVERGED * (1 + sizes[:2].max()), 1e100)])
    return np.vstack(found)


def principal_directions(points: Array, through: Vector, wanted: int) -> tuple[Array, tuple[Quantity, ...], float]:
    """Orthonormal directions from a point whose span lies nearest to the points, a row each.

    With them come the coordinates along them, and their share of the points' squared distances from that point.
    """
    offsets = points - through
    squares, mixtures = np.linalg.eigh(offsets @ offsets.T)
    squares, mixtures = squares[::-1], mixtures[:, ::-1]
    found = mixtures[:, :wanted][:, squares[:wanted] > 1e-14 * squares[0]].T @ offsets
    # Where the points span too little, the first variables fill it out.
    directions: list[Vector] = []
    for candidate in (*found, *np.eye(wanted + 1, len(through))):
        rest = candidate - sum((candidate @ direction) * direction for direction in directions)
        if len(directions) < wanted and np.linalg.norm(rest) > 1e-6 * np.linalg.norm(candidate):
            directions.append(rest / np.linalg.norm(rest) * (-1 if rest @ offsets[0] > 0 else 1))
    names = (f"{ordinal} principal direction" for ordinal in ("first", "second", "third"))
    coordinates = tuple(_along(through, direction, name) for direction, name in zip(directions, names, strict=False))
    share = float(squares[:wanted].sum() / squares.sum()) if squares[0] > 0 else 1.0
    return np.array(directions), coordinates, share


def principal_plane(problem: Problem, points: Array, through: Vector) -> tuple[Plane, float]:
    (first, second), (across, up), share = principal_directions(points, through, 2)
    return Plane(problem, through, first, second, (across, up)), share


def _along(origin: Vector, direction: Vector, label: str) -> Quantity:
    def read(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
        rows, block = kept_iterates(record, first)
        if block.size > _READ_WHOLE:
            some = geometric_sample(len(rows), max(_READ_WHOLE // len(origin), 8))
            rows, block = rows[some], block[some]
        if not len(rows):
            return rows, np.zeros(0)
        return rows, block @ direction - origin @ direction

    return Quantity(f"direction {next(_serial)}", label, read, "linear")
