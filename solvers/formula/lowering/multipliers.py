"""The way back from the Program's rows to the stated inequalities."""

from typing import Any, NamedTuple

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.lowering.blocks import Layout
from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.cones.svec import svec_place, svec_size


class Shares(NamedTuple):
    """The multiplier of each stated inequality in ``owners`` gains its weight times that of a row of g."""

    owners: Indices
    rows: Indices
    weights: Vector


def shares_of(layout: Layout) -> Shares:
    found: list[tuple[Any, Any, Any]] = [(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))]
    first = 0
    for block in layout.curved + layout.flat + layout.cones:
        if block.owner is not None:
            each, weight = np.arange(block.size), weights.full(block.weight, block.size)
            heads = first + each * (block.height // block.size)
            found += [(block.owner + each // block.run, heads + i, weight) for i in range(block.counted)]
        first += block.height
    for bound in layout.matrices:  # the multiplier is the trace
        order = bound.order
        each = np.arange(order)
        for i in range(bound.form.size):
            if bound.owner is not None:
                found.append((np.full(order, bound.owner + i), first + svec_place(each, each), np.ones(order)))
            first += svec_size(order)
    return Shares(*(np.concatenate(part) for part in zip(*found, strict=True)))
