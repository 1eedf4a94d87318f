"""The phases of a whole run: its search for a feasible point, any crawl, and its classical stop."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from solvers.numerics.arrays import Vector
from solvers.runs.point import Mark
from solvers.runs.stopping import ERROR
from solvers.runs.trace import Trace

_FEWEST = 25  # iterations that count as a phase worth naming
_CRAWL_LENGTH, _CRAWL_GAIN = 0.6, 0.15  # a crawl's least share of the iterations, and its greatest of the digits
_FEWEST_DIGITS = 3  # a run that gained less has no faster part to set a crawl against
_MOST_LAST_DIGITS = 3  # counted for the last step, which may land on round-off
_EARLY_FACTOR, _EARLY_ERROR = 1e3, 1e-4  # a classical stop is early with an error so far above tol, and so large


class Crawl(NamedTuple):
    """From iteration ``first`` to ``last`` the error fell by ``digits``. ``step`` is the median step length, or NaN."""

    first: int
    last: int
    digits: float
    step: float


@dataclass(frozen=True)
class Phases:
    """``classical`` is the iteration where the method's own stopping rule first held, and the error there."""

    iterations: int
    searching: int
    crawl: Crawl | None
    classical: tuple[int, float] | None

    @classmethod
    def of(cls, trace: Trace, iterations: Vector, errors: Vector) -> Self:
        """``errors`` are the trace's, at these ``iterations``."""
        iteration, outer = trace.column("iteration"), ~trace.marked(Mark.INNER)
        stars = np.flatnonzero(trace.marked(Mark.CLASSICAL))
        classical = (int(iteration[stars[0]]), float(trace.column(ERROR)[stars[0]])) if len(stars) else None
        searching = int(np.count_nonzero(trace.marked(Mark.PHASE_ONE) & outer))
        return cls(int(iteration[-1] - iteration[0]), searching, _crawl(trace, iterations, errors), classical)

    def slow_parts(self) -> list[str]:
        """A sentence for each phase that took much of the run."""
        sentences = []
        if self.searching >= max(_FEWEST, self.iterations / 2):
            sentences.append(f"Phase I took {self.searching:,} of the {self.iterations:,} iterations to find a start.")
        elif crawl := self.crawl:
            gain = "less than a digit" if crawl.digits < 1 else f"only {crawl.digits:.1f} digits"
            sentences.append(
                f"The run crawled for {crawl.last - crawl.first:,} of its {self.iterations:,} iterations: "
                f"from {crawl.first:,} to {crawl.last:,} it gained {gain}."
            )
        return sentences

    def early_stop(self, tol: float) -> list[str]:
        if not (self.classical and self.classical[1] > max(_EARLY_FACTOR * tol, _EARLY_ERROR)):
            return []
        return [
            f"The classical rule (☆) would have stopped at iteration {self.classical[0]:,}, where the error was still "
            f"{self.classical[1]:.1g}. It looks only at the method's own quantities, "
            "which can be small far from the optimum."
        ]


def _crawl(trace: Trace, k: Vector, errors: Vector) -> Crawl | None:
    """The longest stretch with little gain, if that is most of a run that did gain. An even pace is no crawl."""
    if len(k) < _FEWEST:
        return None
    logs = np.log10(np.maximum(errors, 1e-300))
    peak = int(logs[: len(logs) // 2].argmax())
    gained = logs[peak] - np.minimum.accumulate(np.concatenate([np.full(peak, logs[peak]), logs[peak:]]))
    gained = np.minimum(gained, gained[-2] + _MOST_LAST_DIGITS)
    ends = np.searchsorted(gained, gained + _CRAWL_GAIN * gained[-1], side="right") - 1
    best = int((k[ends] - k).argmax())
    first, last = k[best], k[ends[best]]
    if gained[-1] < _FEWEST_DIGITS or last - first < max(_FEWEST, _CRAWL_LENGTH * (k[-1] - k[0])):
        return None
    iteration = trace.column("iteration")
    steps = trace.column("step")[(iteration > first) & (iteration <= last)]
    step = float(np.median(steps[np.isfinite(steps)])) if np.isfinite(steps).any() else np.nan
    return Crawl(int(first), int(last), float(gained[ends[best]] - gained[best]), step)
