import json
import sys
import time
import zipfile
from functools import partial
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from solvers import Cone, ConeProgram, Formula, InputError, NormRegression, QuadraticProgram, iterate, solve
from solvers.formats.projects.project_file import Project, SavedRun, open_project, save_project
from solvers.formats.results.python_script import python_script
from solvers.runs.driver import complete
from solvers.runs.record import Record
from solvers.user_methods import watchdog
from solvers.user_methods.loading import load_method
from solvers.user_methods.method import method_of
from solvers.user_methods.stated import stated
from solvers.user_methods.user_problem import UserProblem
from tests.solvers.user_methods.students import BARRIER, DESCENT, POLYGON, VALLEY, function

RANDOM = np.random.default_rng(1)
A, B = RANDOM.normal(size=(6, 3)), RANDOM.normal(size=6)
PROBLEMS = {
    "polygon": Formula(POLYGON),
    "maximize": Formula("maximize 3x + 2y subject to x + y <= 4, x + 3y <= 6, x <= 3, x >= 0, y >= 0"),
    "degenerate": Formula("minimize -x - y subject to x <= 1, y <= 1, x + y <= 2, x + 2y <= 3, 2x - y <= 1, x <= 1"),
    "two discs": Formula("minimize y subject to (x-1)^2 + y^2 <= 2, (x+1)^2 + y^2 <= 2, x <= 5"),
    "parabola": Formula("minimize y - x subject to x^2 <= y, x + y = 0.3"),
    "smooth": Formula("minimize exp(x) + (y-3)^2 subject to exp(y) + x^2 <= 4, x >= -1"),
    "lasso": Formula("minimize ||A x - b||^2 + 2 ||x||_1", {"A": A, "b": B}),
    "kinked rows": Formula("minimize (x-3)^2 + (y-1)^2 subject to |x| + |y| <= 1, |x - y| <= 5"),
    "p-norm": Formula("minimize ||A x - b||_3 + x'x subject to sum(x) >= 1", {"A": A, "b": B}),
    "regression": NormRegression(A, B, 0.3, 1, 2),
    "zero regression": NormRegression(A, B, 30.0, 2, 1),
    "cones": ConeProgram([1, 2, 0], [Cone(A, B, None, 4.0), Cone(np.eye(3), None, [0, 0, 0.2], 1)], lb=-0.8),
    "fixed and free": QuadraticProgram(np.eye(3), [1, -4, 2], G=A[:2], h=[np.inf, 1], lb=[0, 1, -9], ub=[5, 1, 9]),
    "units": Formula("minimize 1e6 (x-3e-4)^2 + 1e6 (y-2e-4)^2 subject to 1e5 x + 1e5 y <= 30, 1e-3 x >= 0"),
}


def replaying(*yields):
    def replay(problem, x):
        yield from yields

    return replay


def from_file(tmp_path, source, function=""):
    (path := tmp_path / "mine.py").write_text(source, encoding="utf-8")
    return load_method(path, function)


def run(method, text=VALLEY, **settings):
    problem = Formula(text)
    return complete(Record(problem, method, method.configure(problem, settings)))


def test_gradient_descent_takes_the_known_number_of_steps():
    result = solve(Formula(VALLEY), function(DESCENT, "mine"), step=1 / 121)
    assert (result.method, result.status, result.iterations) == ("mine", "optimal", 2775)
    assert result.x[0] == pytest.approx(9.966786471e-9, rel=1e-8)
    assert [each.x[0] for each in iterate(Formula(VALLEY), function(DESCENT, "mine"), step=0.01, max_iter=1)] == [
        100,
        99,
    ]


def test_a_barrier_method_is_optimal_with_estimated_multipliers_and_says_so():
    result, ours = solve(Formula(POLYGON), function(BARRIER, "barrier")), solve(Formula(POLYGON))
    assert (result.method, result.status) == ("my-barrier", "optimal")
    assert result.lam == pytest.approx(ours.lam, abs=1e-6)
    assert "estimated" in result.details[0]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_optimum_passes_from_x_alone_and_a_point_beside_it_does_not(name):
    problem = PROBLEMS[name]
    best = solve(problem, tol=1e-11)
    result = solve(problem, replaying(problem.start, best.x), tol=1e-5)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best.objective, abs=1e-7)
    if name not in ("degenerate", "maximize"):
        assert result.lam == pytest.approx(best.lam, abs=1e-4)
    beside = best.x + 0.01 * (np.abs(best.x).max() + 1e-5) * np.cos(np.arange(problem.n)) + 0.01 * ("zero" in name)
    assert solve(problem, replaying(beside), tol=1e-5).status == "stopped"


@pytest.mark.parametrize("name", ["polygon", "two discs", "parabola", "smooth", "kinked rows", "cones"])
def test_yielded_multipliers_are_the_ones_measured(name):
    problem = PROBLEMS[name]
    best = solve(problem, tol=1e-11)
    assert solve(problem, replaying((best.x, best.lam, best.nu)), tol=1e-5).status == "optimal"
    wrong = solve(problem, replaying((best.x, 2 * best.lam, best.nu)), tol=1e-5)
    assert wrong.status == "stopped"
    assert wrong.lam == pytest.approx(2 * best.lam)


def test_negative_multipliers_prove_nothing():
    result = solve(Formula("minimize -x subject to x >= 0"), replaying(([0.0], [-1.0], [])))
    assert result.status != "optimal"
    assert "negative" in result.details[0]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_problem_is_the_stated_one_with_exact_derivatives(name):
    problem = PROBLEMS[name]
    seen, x = UserProblem(stated(problem)), 0.3 + 0.1 * np.arange(problem.n)
    lam = 1.0 + np.arange(seen.m)

    def differences(function):
        return np.array([(function(x + e) - function(x - e)) / 2e-6 for e in 1e-6 * np.eye(problem.n)]).T

    assert seen.value(x) == pytest.approx(problem.sign * problem.objective(x))
    if name != "fixed and free":
        assert seen.inequalities(x) == pytest.approx(-problem.slacks(x)[0])
    for exact, function_of_x in (
        (seen.gradient(x), seen.value),
        (seen.hessian(x), seen.gradient),
        (seen.inequality_jacobian(x), seen.inequalities),
        (seen.inequality_hessian(x, lam), lambda x: lam @ seen.inequality_jacobian(x)),
        (seen.equality_jacobian(x), seen.equalities),
    ):
        assert exact == pytest.approx(differences(function_of_x), rel=1e-5, abs=1e-5)


def test_arrays_are_there_where_they_exist():
    linear, discs, lasso = (UserProblem(stated(PROBLEMS[name])) for name in ("maximize", "two discs", "lasso"))
    assert (linear.q.tolist(), linear.h.tolist(), linear.A.shape) == ([-3, -2], [4, 6, 3, 0, 0], (0, 2))
    assert (hasattr(discs, "P"), hasattr(lasso, "P"), lasso.G.shape) == (True, False, (0, 3))
    assert (lasso.data["A"] == A).all()
    with pytest.raises(AttributeError, match="not all linear"):
        _ = discs.G


def test_changing_arrays_in_place_does_no_harm():
    def vandal(problem, x):
        while True:
            yield x
            for array in (problem.P, problem.q, problem.G, problem.h, problem.gradient(x), problem.hessian(x)):
                array *= 0
            x += 0.1

    problem = Formula(POLYGON)
    before = solve(problem).x
    assert [each.x[0] for each in list(iterate(problem, vandal, max_iter=2))] == pytest.approx([0.5, 0.6, 0.7])
    assert (solve(problem).x == before).all()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x = x - stp * x", "line 4: NameError: name 'stp' is not defined. The line is: x = x - stp * x"),
        ("x = problem.gradient(x[:1])", "line 4: ValueError: x has the shape (1,)"),
        ("x = problem.grad(x)", "line 4: AttributeError: problem has no grad: it has value, gradient"),
        ("raise SystemExit", "line 4: The code called exit()"),
        ("x = x[:, None] - x", "line 3: At iteration 1, x has the shape (2, 2), but needs (2,)"),
        ("x = (x - x) / 0", "At iteration 1, x holds NaN"),
        ("x = None", "x is None"),
        ("x = x * 1j", "complex"),
        ("x = x, [1], []", "lam has the shape (1,), but needs (0,)"),
        ("x = x, x, x, x", "4 things"),
    ],
)
def test_a_fault_fails_the_run_with_the_users_line(tmp_path, line, words):
    result = run(from_file(tmp_path, DESCENT.replace("x = x - step * problem.gradient(x)", line))).result()
    assert (result.status, result.x.tolist()) == ("failed", [100, 1])
    assert result.message.startswith("mine.py, line ")
    assert words in result.message


ENDLESS = """def mine(problem, x):
    yield x
    open(__file__ + ".looping", "w").close()
    while True:
        try: x = x + 0
        except Exception: pass
"""


def test_a_loop_that_never_yields_ends_at_the_time_limit(tmp_path, monkeypatch):
    def clock():
        """A day passes once the loop has begun."""
        return time.perf_counter() + (86_400 if (tmp_path / "mine.py.looping").exists() else 0)

    monkeypatch.setattr(watchdog, "time", SimpleNamespace(sleep=time.sleep, perf_counter=clock))
    result = run(from_file(tmp_path, ENDLESS), time_limit=3600).result()
    assert result.status == "time_limit"
    assert "stopped here" in result.details[0]


def test_a_loop_that_never_yields_ends_when_interrupted(tmp_path):
    method = from_file(tmp_path, ENDLESS)
    record = complete(Record(Formula(VALLEY), method, method.settings()), (tmp_path / "mine.py.looping").exists)
    assert (record.outcome.status, "mine.py, line" in record.outcome.message) == ("stopped", True)


def test_an_error_in_cleaning_up_keeps_the_verdict_and_is_logged(caplog):
    def mine(problem, x):
        try:
            yield 0 * x
        finally:
            raise RuntimeError("the plot is closed")

    with caplog.at_level("INFO"):
        assert solve(Formula(VALLEY), mine).status == "optimal"
    assert "the plot is closed" in caplog.text


def test_keyword_defaults_become_settings_of_their_kind():
    def mine(problem, x, L=2.0, memory=5, restart=False, rule="a", guess=None, matrix=A, *, max_iter=7):
        seen.append((L, memory, restart, rule, guess, matrix is A, max_iter))
        yield x * (rule in ("a", "b"))

    seen = []
    result = solve(Formula(VALLEY), mine, L="-1/2", memory="3", restart=True, rule="Other")
    assert seen == [(-0.5, 3, True, "Other", None, True, 7)]
    assert isinstance(seen[0][1], int)
    assert list(result.settings) == ["L", "memory", "restart", "rule", "guess", "tol", "max_iter", "time_limit"]
    assert method_of(mine).settings.declared()["rule"].choices == ("a", "b")
    assert solve(Formula(VALLEY), partial(mine, L=4.0)).settings["L"] == 4
    for wrong in ({"step": 1}, {"L": "big"}):
        with pytest.raises(InputError):
            solve(Formula(VALLEY), mine, **wrong)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def mine(problem, x)\n    yield x", "mine.py, line 1: SyntaxError"),
        ("import nothing_of_the_kind", "line 1: ModuleNotFoundError"),
        ("def mine(problem, x):\n    return x", "no generator"),
        ("def mine(problem, x, step):\n    yield x", "a default for each other parameter"),
        (DESCENT.replace("mine", "gradient") + DESCENT.replace("mine", "other"), "mine.py:gradient or :other"),
    ],
)
def test_a_file_with_no_one_method_is_refused(tmp_path, source, words):
    with pytest.raises(InputError, match=words):
        from_file(tmp_path, source)


def test_the_method_is_found_among_its_parts_and_the_script_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    (tmp_path / "my_steps.py").write_text("STEP = 0.005")
    source = DESCENT.replace("mine", "part") + (
        "from my_steps import STEP\n"
        "def whole(problem, x, step=STEP):\n    yield from part(problem, x, step)\n"
        "if __name__ == '__main__':\n    raise SystemExit"
    )
    assert from_file(tmp_path, source).settings().step == 0.005
    assert from_file(tmp_path, source, "part").name == "part"


@pytest.mark.parametrize(
    ("sample", "text"), [("subgradient", POLYGON), ("frank_wolfe", POLYGON), ("adam", VALLEY), ("template", POLYGON)]
)
def test_the_samples_approach_the_optimum(sample, text):
    method = load_method(Path(str(files("resources") / "methods" / f"{sample}.py")))
    result = run(method, text, tol=1e-3, **({"step": 2.0} if sample == "adam" else {})).result()
    assert result.status == "optimal"
    assert result.x == pytest.approx(solve(Formula(text)).x, abs=0.02)


def test_a_project_keeps_the_run_and_none_of_the_code(tmp_path):
    source = (
        DESCENT.replace("step=0.001", "step=0.001, cap=float('inf'), on=True")
        + "        secret = 1 / int(x[0] > 99.7)\n"
    )
    record = run(from_file(tmp_path, source), step=0.002)
    assert "secret" in record.outcome.message
    assert "run_path" in python_script([record])
    save_project(Project(record.problem, [SavedRun(record)]), path := tmp_path / "kept.cvxs")
    (tmp_path / "mine.py").write_text("raise SystemExit")
    manifest = zipfile.ZipFile(path).read("project.json").decode()
    assert "secret" not in manifest
    assert json.dumps(str(tmp_path))[1:-1] not in manifest
    (kept,) = (saved.record for saved in open_project(path).runs)
    assert (kept.settings.values(), kept.result().x.tolist()) == (record.settings.values(), record.result().x.tolist())
    assert "no code" in kept.method.refusal(kept.problem.program)
    assert "left out" in python_script([kept])
