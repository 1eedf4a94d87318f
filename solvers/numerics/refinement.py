"""Iterative refinement."""

from collections.abc import Callable

from solvers.numerics.arrays import Vector, norm

NEARLY_EXACT = 1e-12  # a residual, beside its right side, that one correction nearly always reaches
_MOST_CORRECTIONS = 10

Linear = Callable[[Vector], Vector]


def refine(times: Linear, solve: Linear, x: Vector, residual: Vector, error: float, patience: int = 0) -> Vector:
    """Improve x until its residual's norm is below ``error``, or more than ``patience`` steps failed to halve it.

    ``solve`` inverts a matrix near the one that ``times`` applies. Each correction is made orthogonal to those before
    it (the method of generalized conjugate residuals), so the residual never grows.
    """
    size = norm(residual)
    earlier: list[tuple[Vector, Vector]] = []
    while size > error and len(earlier) < _MOST_CORRECTIONS:
        correction = solve(residual)
        image = times(correction)
        for old_correction, old_image in earlier:
            overlap = image.dot(old_image)
            correction -= overlap * old_correction
            image -= overlap * old_image
        length = norm(image)
        if not length > 0:
            break
        correction /= length
        image /= length
        share = image.dot(residual)
        residual = residual - share * image
        previous, size = size, norm(residual)
        if not size < previous / 2:
            patience -= 1
        if patience < 0 or not size < previous:
            break
        x = x + share * correction
        earlier.append((correction, image))
    return x
