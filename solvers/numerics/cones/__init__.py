"""The cone K. Each kind of cone is a file behind ``interface.Cones``, and methods see only their ``ProductCone``."""

from solvers.numerics.cones.interface import Weights
from solvers.numerics.cones.product import ProductCone

__all__ = ["ProductCone", "Weights"]
