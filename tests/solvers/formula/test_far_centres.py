"""A square around a distant centre keeps its digits: it is never multiplied out and then evaluated."""

import numpy as np
import pytest

from solvers import Formula


@pytest.mark.parametrize("centre", [1e4, 1e8, 1e12])
def test_the_objective_keeps_its_digits(centre):
    program = Formula(f"min 0.3(x - {centre!r})^2 + 0.1(x - y)^2 + 2").program
    value, gradient = program.f.value_and_gradient(np.array([centre + 1, centre - 1]))
    assert [value, *gradient] == pytest.approx([2.7, 1.0, -0.4], rel=1e-12)


@pytest.mark.parametrize("centre", [1e4, 1e8])
@pytest.mark.parametrize(
    "constraint", ["(x - C)^2 + (y - C)^2 <= 2", "0.3(x - C)^2 <= y - C - 0.7", "(x-C)^2 + (x-C)(y-C) + (y-C)^2 <= 3"]
)
def test_a_constraint_keeps_its_boundary(constraint, centre):
    program = Formula(f"min x + y s.t. {constraint}".replace("C", repr(centre))).program
    inside, outside = (program.cone.margin(-program.g(np.array([centre + 1 + by, centre + 1]))) for by in (-1e-4, 1e-4))
    assert inside > 0 > outside


def test_the_domain_of_an_objective_has_a_barrier():
    assert Formula("min exp(x) + y^4").program.domain_barrier is None
    barrier = Formula("min x log(x) + 1/(y - 1) + x^4").program.domain_barrier
    assert barrier.value(np.array([2.0, 4.0])) == pytest.approx(-np.log(6))
    assert barrier.gradient(np.array([2.0, 4.0])) == pytest.approx([-1 / 2, -1 / 3])
