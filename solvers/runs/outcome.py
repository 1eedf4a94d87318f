"""What the driver reports: a Step for each point, and an Outcome at the end."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from solvers.numerics.arrays import Vector
from solvers.runs.point import Point


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    FAILED = "failed"

    @property
    def conclusive(self) -> bool:
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Step(NamedTuple):
    """A measured point, in the user's units.

    A step marked INNER carries the number of the iteration that it leads to. ``work`` counts the inner steps so far,
    and an iteration that has none as one. ``seconds`` is solving time, without pauses.
    """

    iteration: int
    work: int
    seconds: float
    objective: float
    gap: float
    r_pri: float
    r_dual: float
    point: Point


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a run ended, and why.

    The ``certificate`` of an unbounded problem is a direction in the user's variables along which the objective
    improves for ever; that of an infeasible one, the weights on its inequalities and then its equalities that add
    up to a contradiction. ``details`` are sentences on how the run was made, such as that it was scaled.
    """

    status: Status
    message: str
    certificate: Vector | None = None
    details: tuple[str, ...] = ()
