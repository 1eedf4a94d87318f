"""The heavy-ball method. Polyak (1964)."""

from collections.abc import Iterator

from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import Settings


def heavy_ball(program: Program, start: Point, settings: Settings) -> Iterator[Point]:
    x = previous = start.x
    while True:
        yield Point(x)
        x, previous = x - 0.01 * program.f.gradient(x) + 0.5 * (x - previous), x


METHOD = Method("heavy-ball", "Heavy ball", heavy_ball, Settings)
