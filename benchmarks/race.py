"""Time the five main methods on the opening example, which sets the pace of a drag, beside earlier releases.

python -m benchmarks.race [COMMIT ...]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from collections.abc import Sequence
from statistics import median

from benchmarks.releases import Release
from benchmarks.scores import markdown
from solvers.examples import DEFAULT_EXAMPLE
from solvers.methods import MAIN_METHODS

_ROUNDS = 301


def main(commits: Sequence[str]) -> None:
    """A shared machine's speed drifts, so the releases take turns, and each round gives a ratio."""
    releases = {"this checkout": Release(), **{commit: Release(commit) for commit in commits}}
    problem, times = DEFAULT_EXAMPLE.problem(), {name: list[float]() for name in releases}
    for _ in range(_ROUNDS):
        for name, release in releases.items():
            runs = release.solve(problem, MAIN_METHODS, 1.0)
            assert [answer.status for answer, _ in runs] == ["optimal"] * len(MAIN_METHODS)
            times[name].append(sum(seconds for _, seconds in runs))
    rows = []
    for name, release in releases.items():
        release.close()
        ratio = median(ours / theirs for ours, theirs in zip(times["this checkout"], times[name], strict=True))
        rows.append([name, f"{1e3 * median(times[name]):.1f}", f"{ratio:.2f}"])
    print(markdown(["release", "ms", "this checkout's time over its"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
