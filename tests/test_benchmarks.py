import numpy as np
import pytest

from benchmarks.judging import Truth, Verdict, consensus, judge, known_truths
from benchmarks.peers import Answer
from benchmarks.scores import Score, counts, ratios
from benchmarks.trials import Runner
from solvers import QuadraticProgram
from tests.expected import CASES

PROBLEM = QuadraticProgram(np.zeros((2, 2)), [1.0, 0.0], lb=0)


@pytest.mark.parametrize(
    ("status", "x", "verdict"),
    [
        ("optimal", [1e-6, 0], Verdict.RIGHT),
        ("optimal", [1e-4, 0], Verdict.MISSED),
        ("optimal", [0, -1e-4], Verdict.MISSED),
        ("optimal", [0.1, 0], Verdict.FALSE),
        ("optimal", [0, -0.1], Verdict.FALSE),
        ("optimal", [np.nan, 0], Verdict.FALSE),
        ("time_limit", [0, 0], Verdict.MISSED),
        ("infeasible", [0, 0], Verdict.FALSE),
    ],
)
def test_answers_are_judged_from_x(status, x, verdict):
    assert judge(PROBLEM, Answer(status, np.array(x), 1), Truth("optimal", 0.0), 1e-5) is verdict


def test_the_truth_comes_from_an_index_or_from_agreement(tmp_path):
    (tmp_path / "index.tsv").write_text("file\tstatus\tobjective\nqp/a.mat\toptimal\t2.5\n")
    assert known_truths(tmp_path / "qp") == {tmp_path / "qp/a.mat": ("optimal", 2.5)}
    answers = [Answer("optimal", np.array([x, 0.0]), 1) for x in (0, 0, 5, -9, -9)]
    assert consensus(PROBLEM, answers) == ("optimal", 0)


def test_ratios_count_only_what_both_got_right():
    runs = [("a", "admm", 2.0), ("a", "osqp", 1.0), ("b", "admm", 0.08), ("b", "osqp", 0.01), ("c", "osqp", 1.0)]
    scores = [Score("qp", name, solver, Verdict.RIGHT, "optimal", seconds, 1, "") for name, solver, seconds in runs]
    scores.append(Score("qp", "c", "admm", Verdict.FALSE, "optimal", 0.1, 1, ""))
    assert "| admm / osqp | qp | 2.00 (1) | 4.00 (2) |" in ratios(scores)
    assert "| admm | 2 | 1 | 2.0 |" in counts(scores)


def test_a_trial_runs_in_another_process_and_survives_its_death():
    runner, path = Runner(), CASES / "classic/semidefinite-qp.json"
    assert runner.run("no such solver", path, 5.0)[0].status == "crashed"
    assert runner.run("mehrotra", path, 5.0)[0].x == pytest.approx(np.array([-103, -93, 95]) / 97)
    assert runner.run("gradient", path, 5.0) is None
