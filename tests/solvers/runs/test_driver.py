import pickle
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import solvers
from solvers import Formula, InputError, QuadraticProgram, iterate, solve
from solvers.methods import METHODS
from solvers.numerics import deadline
from solvers.numerics.factorization import DenseLU
from solvers.runs import driver
from solvers.runs.driver import Driver, complete
from solvers.runs.outcome import Step
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record
from solvers.runs.settings import Settings
from solvers.runs.trace import Trace
from tests.solvers.support import qp_arrays, random_qp

BOWL = QuadraticProgram([[1, 0], [0, 100]], [0, 0], x0=[100, 1])


def run_of(generator):
    return Record(BOWL, replace(METHODS["gradient"], iterate=generator), Settings())


def test_the_public_names():
    assert solvers.__all__ == [
        *("Cone", "ConeProgram", "ExponentialCone", "Formula", "InputError", "Iterate", "NormRegression"),
        *("PowerCone", "QuadraticProgram", "Result", "SemidefiniteCone", "iterate", "load", "solve"),
    ]


def test_an_exception_ends_the_run_as_failed_and_keeps_its_points():
    def broken(program, start, settings):
        yield start
        raise ZeroDivisionError("by nothing")

    result = complete(run_of(broken)).result()
    assert (result.status, list(result.x)) == ("failed", [100, 1])
    assert "ZeroDivisionError: by nothing" in result.message


def test_a_step_computes_one_iteration_and_stop_closes_the_method():
    events = []

    def counted(program, start, settings):
        try:
            for k in count():
                events.append(k)
                yield Point(start.x)
        finally:
            events.append("closed")

    steps = Driver(run_of(counted))
    assert [next(steps).iteration, next(steps).iteration, events] == [0, 1, [0, 1]]
    steps.stop()
    assert (steps.outcome.status, events[-1], list(steps)) == ("stopped", "closed", [])


def test_divergence_is_a_failure_with_finite_measures():
    result = solve(BOWL, "gradient", line_search="fixed", step=1)
    assert result.status == "failed"
    assert "diverged" in result.message
    assert np.isfinite(result.history["r_dual"]).all()


def test_limits(monkeypatch):
    assert (solve(BOWL, "gradient", max_iter=7).iterations, solve(BOWL, "gradient", max_iter=0).status) == (
        7,
        "iteration_limit",
    )
    ticks = count()
    monkeypatch.setattr(driver, "perf_counter", lambda: next(ticks))
    assert solve(BOWL, "gradient", time_limit=20).status == "time_limit"


@pytest.mark.parametrize("method", ["admm", "barrier", "ipm", "ppa", "alm", "mehrotra"])
@pytest.mark.parametrize("limit", [0.5, 1.5, 4.5])
def test_no_factorization_begins_after_the_time_limit(method, limit, monkeypatch):
    """On a clock that only factorizations move."""
    done, factor = [], DenseLU.factor
    monkeypatch.setattr(DenseLU, "factor", lambda *arguments: done.append(factor(*arguments)))
    for module in (driver, deadline):
        monkeypatch.setattr(module, "perf_counter", lambda: len(done))
    assert solve(random_qp(2), method, time_limit=limit, tol=1e-12).status == "time_limit"
    assert len(done) == limit + 0.5


def test_recording_counts_against_the_time_limit_of_a_run_with_no_pauses(monkeypatch):
    """On a clock that only recording moves."""
    recorded, extend = [], Trace.extend
    monkeypatch.setattr(Trace, "extend", lambda *arguments: recorded.append(extend(*arguments)))
    monkeypatch.setattr(driver, "perf_counter", lambda: len(recorded))
    result = solve(BOWL, "gradient", line_search="fixed", step=1e-9, time_limit=2.5)
    assert (result.status, result.seconds, len(recorded)) == ("time_limit", 0, 4)


def test_pauses_are_not_solving_time(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(driver, "perf_counter", lambda: now[0])
    for point in iterate(BOWL, "heavy-ball", max_iter=5):
        now[0] += 100
        assert point.seconds == 0


@pytest.mark.parametrize("method", ["admm", "ipm", "alm", "mehrotra"])
def test_measures_are_in_the_users_units_when_scaled(method):
    P, q, G, h, A, b, _, _ = qp_arrays(5).values()
    P, q, G, h = 1e5 * P, 1e5 * q, 1e-4 * G, 1e-4 * h
    problem = QuadraticProgram(P, q, G=G, h=h, A=A, b=b)
    record = complete(Record(problem, METHODS[method], METHODS[method].configure(problem, {"max_iter": 2})))
    step = record.trace.last
    x, s, lam, nu = step.point.x, step.point.s, step.point.lam, step.point.nu
    assert "scaled" in " ".join(record.outcome.details)
    assert step.r_pri == pytest.approx(np.linalg.norm(np.r_[A @ x - b, G @ x - h + s]), abs=1e-12)
    assert step.r_dual == pytest.approx(np.linalg.norm(P @ x + q + G.T @ lam + A.T @ nu), abs=1e-6)
    assert step.gap == pytest.approx(s @ lam + abs(lam @ (G @ x - h + s)))


def test_a_constant_does_not_loosen_the_test():
    shifted, plain = (solve(QuadraticProgram(**qp_arrays(1), r=r), "ipm") for r in (1e5, 0))
    assert shifted.iterations == plain.iterations


def test_inner_steps_carry_the_number_of_the_iteration_they_lead_to():
    problem = random_qp(3)
    trace = complete(Record(problem, METHODS["alm"], METHODS["alm"].configure())).trace
    inner, iteration = trace.marked(Mark.INNER), trace.column("iteration")
    assert list(iteration[~inner]) == list(range(np.count_nonzero(~inner)))
    assert (iteration[:-1][inner[:-1]] == iteration[1:][inner[:-1]]).all()
    assert trace.last.work == np.count_nonzero(inner)


def test_iterate_returns_the_result():
    points = iterate(BOWL, "newton")
    assert [next(points).iteration, next(points).iteration] == [0, 1]
    with pytest.raises(StopIteration) as end:
        next(points)
    assert end.value.value.status == "optimal"


@pytest.mark.parametrize(
    ("method", "values", "words"),
    [
        ("ellipsoid", {}, "no method 'ellipsoid'"),
        ("ipm", {"rho": 1}, "no setting 'rho'"),
        ("ipm", {"gamma": 1}, "gamma must be a number > 1"),
        ("ipm", {"tol": "1/0"}, "tol must be"),
        ("ipm", {"max_iter": 2.5}, "whole number"),
        ("alm", {"inner": "cg"}, "newton or lbfgs"),
        ("gradient", {}, "gradient can't take this problem: it takes no constraints"),
        ("dual-ascent", {}, "strictly convex"),
    ],
)
def test_refusals_name_their_cause(method, values, words):
    with pytest.raises(InputError, match=words):
        solve(Formula("min x s.t. x >= 1"), method, **values)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_settings_survive_their_text(method):
    for declared in method.settings.declared().values():
        assert declared.parse(declared.format(declared.default)) == declared.default
        assert declared.help.endswith(".")


def test_a_trace_over_its_budget_keeps_every_measure_and_thins_the_vectors():
    trace = Trace(budget=100 * 3 * 8)
    for first in range(0, 1000, 37):
        trace.extend(
            Step(k, k, 0, k, 0, 0, 0, Point(np.full(3, float(k)), info={"k": k}))
            for k in range(first, min(first + 37, 1000))
        )
    for kept in (trace, Trace.from_arrays(trace.to_arrays())):
        rows, x = kept.vectors("x")
        assert list(kept.column("objective")) == list(kept.column("k")) == list(range(1000))
        assert (kept.stride, len(rows)) == (16, 63)
        assert list(x[:, 0]) == list(rows)
        assert [kept.step(row).point.x[0] for row in (0, 17, 999)] == [0, 16, 999]


def test_a_problem_that_has_been_solved_can_still_be_pickled():
    for problem in (QuadraticProgram(np.eye(2), np.ones(2)), Formula("min x - log(x)")):
        best = solve(problem).objective
        assert solve(pickle.loads(pickle.dumps(problem))).objective == best
