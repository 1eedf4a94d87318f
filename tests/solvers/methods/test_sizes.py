"""A size that a method can't take is its refusal, and the default is one that can."""

import numpy as np
import pytest

from solvers import Formula, InputError, solve
from solvers.analysis.branch import branch
from solvers.methods import METHODS, applicable
from solvers.methods.parts import residual_form
from solvers.runs.driver import complete
from solvers.runs.method import Method
from solvers.runs.record import Record
from solvers.runs.settings import Settings

WIDE = "A = randn(4, 8000)\nb = [1 -1 1 1]\n"
LOGISTIC = WIDE + "minimize sum(log(1 + exp(-b .* (A x))))"


@pytest.mark.parametrize(
    ("text", "default"),
    [
        (WIDE + "minimize 1/2 ||A x - b||^2 + ||x||_1", "mehrotra"),
        (LOGISTIC + " + ||x||^2", "lbfgs"),
        (LOGISTIC + " + ||x||_1", "proximal-gradient"),
    ],
)
def test_every_method_either_refuses_a_huge_hessian_or_runs(text, default):
    problem = Formula(text)
    result = solve(problem)
    assert (result.method, result.status) == (default, "optimal")
    for method in applicable(problem):
        assert solve(problem, method.name, max_iter=2).status in ("optimal", "iteration_limit"), method.name
    with pytest.raises(InputError, match="needs the Hessian, which is past"):
        solve(problem, "ipm")


def test_a_problem_that_no_method_takes_is_refused_with_the_cause():
    with pytest.raises(InputError, match="past the limit of 50 million"):
        solve(Formula(LOGISTIC + " subject to A x <= 1"))


@pytest.mark.parametrize("rest", ["+ ||x||_1", "+ ||x||^2 + c'x subject to x >= 0, sum(x) = 1, ||x|| <= 0.5"])
def test_the_residual_form_gives_the_optimum_and_its_multipliers(rest):
    problem = Formula(f"A = randn(8, 500)\nb = 9 randn(8)\nc = rand(500)\nminimize ||A x - b||^2 {rest}")
    record = complete(Record(problem, METHODS["mehrotra"], METHODS["mehrotra"].configure(problem)))
    ours, other = record.result(), solve(problem, "ipm")
    assert (ours.status, ours.details) == ("optimal", (residual_form.DETAIL,))
    assert np.r_[ours.x, ours.lam, ours.nu] == pytest.approx(np.r_[other.x, other.lam, other.nu], rel=1e-3, abs=1e-3)
    assert complete(branch(record, 3, {})).result().objective == pytest.approx(ours.objective, rel=1e-7)


@pytest.mark.parametrize(
    ("error", "words"),
    [(MemoryError(), "not enough memory"), (np.linalg.LinAlgError("Singular matrix"), "singular matrix")],
)
def test_a_known_cause_is_given_without_the_exceptions_name(error, words):
    def failing(program, start, settings):
        raise error

    problem = Formula("min x^2")
    message = complete(Record(problem, Method("failing", "", failing, Settings), Settings())).outcome.message
    assert words in message
    assert "Error" not in message
