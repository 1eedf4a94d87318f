"""Whether a solver's answer is right, worked out again from its x."""

import csv
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.peers import Answer
from solvers.numerics.arrays import largest
from solvers.problems.base import Problem

LOW_ACCURACY = ("admm", "alm", "ppa", "pdhg", "osqp", "qpalm")
_FAR_OFF = 1e-2


class Truth(NamedTuple):
    status: str
    objective: float = np.nan


class Verdict(Enum):
    RIGHT = "right"
    MISSED = "missed"
    FALSE = "false"


def known_truths(folder: Path) -> dict[Path, Truth]:
    """From an index.tsv in the folder or its parent, with the columns file, status and objective."""
    truths = {}
    for index in (folder.parent / "index.tsv", folder / "index.tsv"):
        if index.exists():
            for row in csv.DictReader(index.read_text(encoding="utf-8").splitlines(), delimiter="\t"):
                objective = float(row["objective"]) if row["status"] == "optimal" else np.nan
                truths[index.parent / row["file"]] = Truth(row["status"], objective)
    return truths


def consensus(problem: Problem, answers: list[Answer]) -> Truth:
    """For a problem with no known answer: the median of the feasible optima, or else the most frequent verdict."""
    optima = [problem.objective(a.x) for a in answers if a.status == "optimal" and violation(problem, a) < 1e-6]
    if optima:
        return Truth("optimal", float(np.median(optima)))
    verdicts = [answer.status for answer in answers if answer.status in ("infeasible", "unbounded")]
    return Truth(max(verdicts, key=verdicts.count, default="unknown"))


def violation(problem: Problem, answer: Answer) -> float:
    """The largest constraint violation, relative to 1 + the largest constraint value."""
    inequalities, equalities = problem.slacks(answer.x)
    worst = max(largest(np.minimum(inequalities, 0.0)), largest(equalities))
    return worst / (1 + largest(problem.program.C @ problem.lift(answer.x)))


def graded(status: str, truth: Truth, error: Callable[[], float], epsilon: float) -> Verdict:
    """Right within ε; false if it claims what is not so, or an optimum that is far off; else missed."""
    if status not in ("optimal", "infeasible", "unbounded") or truth.status == "unknown":
        return Verdict.MISSED
    if status != truth.status:
        return Verdict.FALSE
    if status != "optimal" or (off := error()) <= epsilon:
        return Verdict.RIGHT
    return Verdict.MISSED if off <= _FAR_OFF else Verdict.FALSE


def judge(problem: Problem, answer: Answer, truth: Truth, epsilon: float) -> Verdict:
    def error() -> float:
        off = abs(problem.objective(answer.x) - truth.objective) / (1 + abs(truth.objective))
        return float(np.max([off, violation(problem, answer)]))

    return graded(answer.status, truth, error, epsilon)


def accuracy(solver: str, problem: Problem) -> float:
    """The ε that a solver is held to."""
    if solver in LOW_ACCURACY:
        return 1e-3
    return 1e-5 if problem.program.cone.polyhedral else 1e-4
