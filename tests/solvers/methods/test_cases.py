import numpy as np
import pytest

from solvers import InputError, load, solve
from solvers.methods import applicable, default_method
from tests.expected import CASES, cases
from tests.solvers.support import MAIN

MAY_REACH_A_LIMIT = {"penalty", "dual-ascent", "gradient", "heavy-ball"}
HARD = cases("units/", "optimal") + cases("stalls/")
ORDINARY = cases("ordinary/")


@pytest.mark.parametrize("case", HARD, ids=lambda case: case.name)
def test_odd_units_and_distant_optima(case):
    """The other methods may run out of iterations, but are never wrong."""
    problem = load(case.path)
    for method in applicable(problem):
        must_finish = method.name in (*MAIN, "mehrotra", "newton", "simplex")
        result = solve(problem, method.name, **{} if must_finish else {"max_iter": 300})
        if must_finish or result.status != "iteration_limit":
            assert result.status == "optimal", (method.name, result.message)
            assert result.objective == pytest.approx(case.objective, rel=1e-5, abs=0 if case.objective else 1e-5), (
                method.name
            )


@pytest.mark.parametrize("case", ORDINARY, ids=lambda case: case.name)
def test_ordinary_problems(case):
    """The main methods must finish the small ones. Any other run may stop short, but is never wrong."""
    problem = load(case.path)
    for method in applicable(problem):
        must_finish = method is default_method(problem) or method.name in (MAIN if problem.n <= 2000 else ("ipm",))
        result = solve(problem, method.name, **{} if must_finish else {"max_iter": 3})
        if must_finish or result.status not in ("iteration_limit", "failed"):
            assert result.status == "optimal", (method.name, result.message)
            assert result.objective == pytest.approx(case.objective, abs=1e-5 * (1 + abs(case.objective))), method.name


@pytest.mark.parametrize(
    "case", [c for c in cases(status="optimal") if c not in HARD + ORDINARY], ids=lambda case: case.name
)
def test_every_method_that_takes_a_case_gets_it_right(case):
    problem = load(case.path)
    own_tolerance = max((values.get("tol", 0) for values in problem.settings.values()), default=0)
    for method in applicable(problem):
        result = solve(problem, method.name)
        if method.name in MAY_REACH_A_LIMIT and result.status == "iteration_limit":
            continue
        if (method.name, case.name) == ("barrier", "awkward/no-interior.json"):
            assert result.status == "failed"
            assert "no strictly feasible point" in result.message
            assert "ipm" in result.message
            continue
        assert result.status == "optimal", (method.name, result.message)
        allowed = max(1e-5 * (1 + abs(case.objective)), 10 * own_tolerance)
        assert result.objective == pytest.approx(case.objective, abs=allowed), method.name


@pytest.mark.parametrize("case", cases("classic/"), ids=lambda case: case.name)
def test_the_main_methods_take_every_classic_case(case):
    assert set(MAIN) <= {method.name for method in applicable(load(case.path))}


@pytest.mark.parametrize("case", cases(status="infeasible") + cases(status="unbounded"), ids=lambda case: case.name)
def test_cases_with_no_optimum(case):
    problem = load(case.path)
    statuses = {method.name: solve(problem, method.name).status for method in applicable(problem)}
    assert statuses["mehrotra"] == statuses["admm"] == case.status
    assert set(statuses.values()) <= {case.status, "failed", "iteration_limit"}


@pytest.mark.parametrize("case", cases(status="refused"), ids=lambda case: case.name)
def test_refused_cases(case):
    with pytest.raises(InputError, match=case.path.name):
        load(case.path)


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("classic/line-and-halfplane.txt", [-2, -1]),
        ("classic/semidefinite-qp.json", np.array([-103, -93, 95]) / 97),
        (
            "classic/seven-variable-cone.txt",
            [-0.127286, -0.506097, -1.01317, -1.777437, -3.06097, -5.66462, -13.768228],
        ),
        ("awkward/badly-scaled.json", [5e-5, 500]),
        ("awkward/infinite-bounds.json", [1, -2]),
    ],
)
@pytest.mark.parametrize("method", MAIN)
def test_known_solutions(name, x, method):
    assert solve(load(CASES / name), method).x == pytest.approx(x, rel=1e-3)
