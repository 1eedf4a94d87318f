"""Run our methods and their peers on folders of problems, and write the tables and a performance profile.

python -m benchmarks.compare FOLDER[:SOLVER,SOLVER...] ... [--out FOLDER]
"""

import os

os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"), "1"))

import argparse
import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from benchmarks.judging import Truth, Verdict, accuracy, consensus, judge, known_truths
from benchmarks.peers import PEERS
from benchmarks.scores import Score, counts, draw_profile, ratios
from benchmarks.trials import Runner
from solvers import InputError, load
from solvers.methods import MAIN_METHODS, METHODS

_ALL_SOLVERS = ("mehrotra", *MAIN_METHODS, *PEERS)


def _collection(argument: str) -> tuple[Path, Sequence[str]]:
    found = re.fullmatch(r"(.+):([a-z,-]+)", argument)
    folder, names = (Path(found[1]), found[2].split(",")) if found else (Path(argument), _ALL_SOLVERS)
    if not folder.is_dir():
        raise argparse.ArgumentTypeError(f"{folder} is not a folder")
    if unknown := set(names) - {*METHODS, *PEERS}:
        raise argparse.ArgumentTypeError(f"there is no solver {', '.join(sorted(unknown))}")
    return folder.resolve(), names


def _scores(runner: Runner, path: Path, names: Sequence[str], truth: Truth | None, limit: float) -> Iterator[Score]:
    problem = load(path)
    trials = {name: trial for name in names if (trial := runner.run(name, path, limit))}
    truth = truth or consensus(problem, [answer for answer, _ in trials.values()])
    for name, (answer, seconds) in trials.items():
        verdict = judge(problem, answer, truth, accuracy(name, problem))
        if verdict is Verdict.RIGHT and seconds > limit:
            verdict = Verdict.MISSED
        yield Score(
            path.parent.name, path.name, name, verdict, answer.status, seconds, answer.iterations, answer.message
        )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=_collection, help=f"by default with {','.join(_ALL_SOLVERS)}")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each run (default: 20)")
    parser.add_argument("--out", type=Path, default=Path("build/benchmark"), help="default: %(default)s")
    options = parser.parse_args(arguments)
    truths = {path: truth for folder, _ in options.folders for path, truth in known_truths(folder).items()}
    work = [(p, names) for folder, names in options.folders for p in sorted(folder.iterdir()) if p.name != "index.tsv"]
    options.out.mkdir(parents=True, exist_ok=True)
    runner, scores = Runner(), []
    with (options.out / "runs.csv").open("w", newline="", encoding="utf-8", buffering=1) as file:
        writer = csv.writer(file)
        writer.writerow(Score._fields)
        for path, names in (bar := tqdm(work, unit="problem")):
            bar.set_postfix_str(path.name)
            try:
                for score in _scores(runner, path, names, truths.get(path), options.limit):
                    scores.append(score)
                    writer.writerow([*score[:3], score.verdict.value, *score[4:]])
            except InputError as error:
                bar.write(f"skipped: {error}")
    if not scores:
        parser.error("these folders hold no problem that the solvers take")
    tables = f"{counts(scores)}\n\n{ratios(scores)}\n"
    (options.out / "table.md").write_text(tables, encoding="utf-8")
    draw_profile(scores, options.out / "profile.png")
    print(f"{tables}\nEvery run, the tables and the profile are in {options.out}")


if __name__ == "__main__":
    main()
