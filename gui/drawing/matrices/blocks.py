"""Which of a problem's matrix inequalities a view shows, and their matrices at a point."""

from typing import NamedTuple

import numpy as np

from gui.drawing.text import shortened
from gui.state.view_options import View
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.numerics.cones.svec import smat
from solvers.problems.base import Problem

_ROUND_OFF = 1e-13  # of the largest eigenvalue


class Blocks(NamedTuple):
    """Some of the semidefinite cones, taken together as one block-diagonal matrix."""

    problem: Problem
    chosen: range

    @property
    def name(self) -> str:
        if len(self.chosen) > 1:
            return f"all {len(self.chosen):,} matrices"
        return shortened(self.problem.matrix_blocks[self.chosen[0]].name.replace(">>", "⪰").replace("<<", "⪯"), 40)

    @property
    def orders(self) -> Indices:
        return np.asarray(self.problem.program.cone.semidefinite_orders)[self.chosen.start : self.chosen.stop]

    def _stacks(self, v: Vector) -> list[tuple[Indices, Array]]:
        """For each order, the places of the blocks that have it, and their matrices in s or λ."""
        orders, first = self.orders, self.problem.program.cone.semidefinite_rows[self.chosen.start].start
        sizes = orders * (orders + 1) // 2
        starts = first + np.cumsum(sizes) - sizes
        places = (np.flatnonzero(orders == order) for order in np.unique(orders))
        return [(at, smat(v[starts[at, None] + np.arange(sizes[at[0]])])) for at in places]

    def matrix(self, v: Vector) -> Array:
        corners = np.cumsum(self.orders) - self.orders
        whole = np.zeros((self.orders.sum(),) * 2)
        for at, stack in self._stacks(v):
            rows = corners[at, None] + np.arange(stack.shape[1])
            whole[rows[:, :, None], rows[:, None, :]] = stack
        return whole

    def eigenvalues(self, v: Vector) -> Vector:
        """The largest first. Those that are only round-off are 0."""
        stacks = [stack for _, stack in self._stacks(v)]
        if not all(np.isfinite(stack).all() for stack in stacks):
            return np.full(self.orders.sum(), np.nan)
        values = -np.sort(-np.concatenate([np.linalg.eigvalsh(stack).ravel() for stack in stacks]))
        return np.where(np.abs(values) > _ROUND_OFF * np.abs(values).max(), values, 0.0)


def chosen_blocks(problem: Problem, view: View, most_rows: float = np.inf) -> Blocks:
    """The view's one; or all, unless together they have more than ``most_rows``, and then the largest."""
    orders = np.asarray(problem.program.cone.semidefinite_orders)
    if view.block is not None and view.block < len(orders):
        return Blocks(problem, range(view.block, view.block + 1))
    largest = int(orders.argmax())
    return Blocks(problem, range(len(orders)) if orders.sum() <= most_rows else range(largest, largest + 1))
