"""Solve problems as applications make them, and list what Clarabel or an earlier release gets right and we don't.

python -m benchmarks.applications [--count 3000] [--first SEED] [--families NAME,NAME...] [--methods NAME,NAME...]
                                  [--public FOLDER ...] [--releases COMMIT ...]
"""

import os

os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"), "1"))

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from benchmarks.applications.disturbed import disturbed
from benchmarks.applications.families import FAMILIES, generated
from benchmarks.judging import Truth, Verdict, accuracy, judge, known_truths
from benchmarks.peers import Answer
from benchmarks.releases import Release
from benchmarks.scores import markdown
from solvers import QuadraticProgram, load, solve
from solvers.methods import MAIN_METHODS, METHODS, default_method
from solvers.problems.base import Problem


class Case(NamedTuple):
    name: str
    problem: Problem
    truth: Truth
    judge: Callable[[Answer, Truth, float], Verdict]


def _generated(families: Sequence[str], first: int) -> Iterator[Case]:
    """Those on which Clarabel reaches a verdict. The families take turns."""
    for seed in count(first):
        for family in families:
            model = generated(family, seed)
            if (truth := model.truth()).status != "unknown":
                yield Case(f"{family} {seed}", model.formula, truth, model.judge)


def _public(folders: Sequence[Path], seed: int) -> Iterator[Case]:
    """Each problem as it is, and each linear or quadratic program disturbed too."""
    for folder in folders:
        for path, truth in known_truths(folder).items():
            if path.parent == folder:
                problem = load(path)
                yield Case(path.name, problem, truth, partial(judge, problem))
                if isinstance(problem, QuadraticProgram):
                    yield Case(f"{path.name} disturbed", disturbed(problem, seed), truth, partial(judge, problem))


def _verdicts(case: Case, names: Sequence[str], releases: dict[str, Release], limit: float) -> dict[str, Verdict]:
    """It prints what is not right. An earlier release runs its own default method."""
    problem, verdicts = case.problem, {}
    for name in names:
        method = default_method(problem) if name == "default" else METHODS[name]
        if method.refusal(problem.program):
            continue
        result = solve(problem, method.name, time_limit=limit)
        answer = Answer(result.status, result.x, result.iterations)
        verdicts[name] = verdict = case.judge(answer, case.truth, accuracy(method.name, problem))
        if verdict is not Verdict.RIGHT:
            print(f"{case.name}, {name}: {verdict.value} at {result.iterations}. {result.message}", flush=True)
    for commit, release in releases.items():
        for answer, _ in release.solve(problem, [None], limit):
            verdicts[commit] = case.judge(answer, case.truth, accuracy("default", problem))
            if verdicts[commit] is Verdict.RIGHT and verdicts.get("default", Verdict.RIGHT) is not Verdict.RIGHT:
                print(f"{case.name}: LOST, since {commit} got it right", flush=True)
    return verdicts


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    def names(text: str) -> list[str]:
        return text.split(",")

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=3000, help="how many problems (default: %(default)s)")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--families", type=names, default=list(FAMILIES), help="default: all")
    parser.add_argument("--methods", type=names, default=["default", *MAIN_METHODS], help="default: %(default)s")
    parser.add_argument("--public", type=Path, nargs="+", help="folders with an index.tsv, in place of the families")
    parser.add_argument("--releases", nargs="+", default=[], help="commits to run beside this checkout")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each run (default: 20)")
    options = parser.parse_args(arguments)
    if unknown := set(options.methods) - {"default", *METHODS}:
        parser.error(f"there is no method {', '.join(sorted(unknown))}")
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"there is no family {', '.join(sorted(unknown))}; the families are {', '.join(FAMILIES)}")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    cases: Iterator[Case] = islice(_generated(options.families, options.first), options.count)
    if options.public:
        cases = _public([folder.resolve() for folder in options.public], options.first)
    releases, counts = {commit: Release(commit) for commit in options.releases}, Counter[tuple[str, Verdict]]()
    for case in cases:
        counts.update(_verdicts(case, options.methods, releases, options.limit).items())
    for release in releases.values():
        release.close()
    rows = [
        [name, sum(counts[name, each] for each in Verdict), counts[name, Verdict.RIGHT], counts[name, Verdict.FALSE]]
        for name in (*options.methods, *releases)
    ]
    print(markdown(["solver", "problems taken", "right", "false verdicts"], rows))
    return int(any(counts[name, Verdict.FALSE] for name in options.methods))


if __name__ == "__main__":
    raise SystemExit(main())
