"""The list of families. A family is a function from a random generator to a Model."""

import zlib
from collections.abc import Callable

import numpy as np

from benchmarks.applications import conic, economics, engineering, further, networks, smooth
from benchmarks.applications.model import Model

FAMILIES: dict[str, Callable[[np.random.Generator], Model]] = {
    family.__name__: family
    for module in (conic, smooth, networks, further, engineering, economics)
    for family in module.FAMILIES
}


def generated(family: str, seed: int) -> Model:
    """A problem stays the same when other families are added."""
    return FAMILIES[family](np.random.default_rng([zlib.crc32(family.encode()), seed]))
