"""A seeded part of the benchmark of problems as applications make them."""

import pytest

from benchmarks.applications.families import FAMILIES, generated
from benchmarks.judging import Truth, Verdict, accuracy
from benchmarks.peers import Answer
from solvers import solve
from solvers.methods import MAIN_METHODS, default_method


def verdict(model, truth, method):
    result = solve(model.formula, method)
    return model.judge(Answer(result.status, result.x, 0), truth, accuracy(method, model.formula)), result.message


@pytest.mark.parametrize("family", FAMILIES)
def test_the_default_gets_what_clarabel_gets(family):
    for seed in range(6):
        model = generated(family, seed)
        if (truth := model.truth()).status != "unknown":
            found, message = verdict(model, truth, default_method(model.formula).name)
            assert found is Verdict.RIGHT, (seed, message)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_main_methods_get_a_small_problem_of_each_family(family):
    model = min((generated(family, seed) for seed in range(6)), key=lambda model: model.formula.program.C.shape)
    truth = model.truth()
    for method in MAIN_METHODS:
        found, message = verdict(model, truth, method)
        assert found is Verdict.RIGHT, (method, message)


def test_the_judge_goes_by_the_model():
    model = generated("least_cost", 0)
    truth, x = model.truth(), solve(model.formula).x
    assert model.judge(Answer("optimal", x, 0), truth, 1e-5) is Verdict.RIGHT
    assert model.judge(Answer("optimal", x / 2, 0), truth, 1e-5) is Verdict.FALSE  # cheaper, but not feasible
    assert model.judge(Answer("optimal", 2 * x + 1, 0), truth, 1e-5) is Verdict.FALSE
    assert model.judge(Answer("infeasible", x, 0), truth, 1e-5) is Verdict.FALSE
    assert model.judge(Answer("optimal", x, 0), Truth("unknown"), 1e-5) is Verdict.MISSED


def test_phase_one_goes_as_far_as_a_steep_constraint_needs():
    model = generated("survey", 2002)
    assert verdict(model, model.truth(), "barrier")[0] is Verdict.RIGHT


@pytest.mark.parametrize(
    ("family", "seed", "method"), [("water_mains", 3012, "ipm"), ("chemical_equilibrium", 3052, "barrier")]
)
def test_flat_constraints_beside_a_domains_edge(family, seed, method):
    model = generated(family, seed)
    assert verdict(model, model.truth(), method)[0] is Verdict.RIGHT
