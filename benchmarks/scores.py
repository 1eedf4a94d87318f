"""The tables and the performance profile of a comparison."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from benchmarks.judging import Verdict

_CLOSEST_PEERS = (("mehrotra", "clarabel"), ("mehrotra", "piqp"), ("admm", "osqp"), ("alm", "qpalm"))
_SLOW = 0.05


class Score(NamedTuple):
    collection: str
    problem: str
    solver: str
    verdict: Verdict
    status: str
    seconds: float
    iterations: int
    message: str


def markdown(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (titles, ["---"] * len(titles), *rows))


def _times(scores: Sequence[Score], solver: str) -> dict[tuple[str, str], float]:
    """The seconds on each problem that the solver got right."""
    return {s[:2]: s.seconds for s in scores if s.solver == solver and s.verdict is Verdict.RIGHT}


def counts(scores: Sequence[Score]) -> str:
    sizes = Counter(collection for collection, _ in dict.fromkeys(s[:2] for s in scores))
    rows = []
    for solver in dict.fromkeys(s.solver for s in scores):
        own = [s for s in scores if s.solver == solver]
        tried, right = {s.collection for s in own}, Counter(collection for collection, _ in _times(own, solver))
        false = sum(s.verdict is Verdict.FALSE for s in own)
        cells = [right[collection] if collection in tried else "" for collection in sizes]
        rows.append([solver, *cells, false, f"{max(s.seconds for s in own):.1f}"])
    titles = [f"{collection} ({size})" for collection, size in sizes.items()]
    return markdown(["right", *titles, "false verdicts", "longest run (s)"], rows)


def ratios(scores: Sequence[Score]) -> str:
    """Geometric means of our time over the peer's, on the problems that both got right."""

    def mean(pairs: list[tuple[float, float]]) -> str:
        return f"{geometric_mean(a / b for a, b in pairs):.2f} ({len(pairs)})" if pairs else ""

    rows = []
    for method, peer in _CLOSEST_PEERS:
        ours, theirs = _times(scores, method), _times(scores, peer)
        both = [key for key in ours if key in theirs]
        collections = list(dict.fromkeys(collection for collection, _ in both))
        if len(collections) > 1:
            collections.append("all")
        for chosen in collections:
            pairs = [(ours[key], theirs[key]) for key in both if chosen in (key[0], "all")]
            rows.append([f"{method} / {peer}", chosen, mean([p for p in pairs if p[1] > _SLOW]), mean(pairs)])
    return markdown(["time ratio (problems)", "collection", "peer over 50 ms", "all sizes"], rows)


def draw_profile(scores: Sequence[Score], path: Path) -> None:
    """Dolan and Moré (2002): the share of problems that each solver gets right within τ times the best time."""
    from matplotlib.figure import Figure

    collections = list(dict.fromkeys(s.collection for s in scores))
    solvers = list(dict.fromkeys(s.solver for s in scores))
    columns = min(len(collections), 3)
    rows = -(-len(collections) // columns)
    figure, legend = Figure((4.2 * columns + 1.4, 3.4 * rows), layout="constrained"), {}
    for place, collection in enumerate(collections, 1):
        own = [s for s in scores if s.collection == collection]
        times = {solver: _times(own, solver) for solver in dict.fromkeys(s.solver for s in own)}
        best = {s[:2]: min(each.get(s[:2], np.inf) for each in times.values()) for s in own}
        axes = figure.add_subplot(rows, columns, place, title=collection, xscale="log", xlim=(1, 1e3), ylim=(0, 1.02))
        axes.set(xlabel="time, as a multiple of the best", ylabel="share of problems right")
        axes.grid(alpha=0.3)
        for solver, seconds in times.items():
            taus = np.array([1.0, *sorted(seconds[key] / best[key] for key in seconds), np.finfo(np.float32).max])
            shares = np.minimum(np.arange(len(taus)), len(seconds)) / len(best)
            style = f"C{solvers.index(solver)}{'--' if any(solver == peer for _, peer in _CLOSEST_PEERS) else '-'}"
            legend[solver] = axes.step(taus, shares, style, where="post")[0]
    figure.legend(list(legend.values()), list(legend), loc="outside right upper")
    figure.savefig(path, dpi=100)
