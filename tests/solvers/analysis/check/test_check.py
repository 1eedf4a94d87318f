import numpy as np
import pytest

from solvers import Formula
from solvers.analysis.check.verdict import check
from solvers.formats.load_iterates import read_iterates
from solvers.formats.results.run_data import save_history, save_iterates
from solvers.methods import applicable, find_method
from solvers.runs.driver import complete
from solvers.runs.record import Record
from tests.solvers.user_methods.students import BARRIER, POLYGON, VALLEY, barrier_rows, descent_rows

FORMATS = ["%.18e", "%.4f", "%g"]
TWICE = BARRIER.replace("        t *= mu", "        t *= mu\n        yield x")
CENTRES = BARRIER.replace("            yield x  # a Newton step", "        yield x")


@pytest.fixture
def checked(tmp_path, monkeypatch):
    monkeypatch.setattr("solvers.analysis.check.setting_search._SECONDS", np.inf)  # a slow machine tries as much

    def run(rows, text, name, form="%.18e", **settings):
        np.savetxt(path := tmp_path / "iterates.txt", rows, form)
        problem, method = Formula(text), find_method(name)
        return check(problem, read_iterates(path, problem), method, method.configure(problem, settings))

    return run


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("source", [BARRIER, TWICE, CENTRES], ids=["steps", "twice", "centres"])
def test_a_correct_barrier_method_agrees_to_its_end(checked, source, form):
    assert checked(barrier_rows(source), POLYGON, "barrier", form).first_difference is None


@pytest.mark.parametrize("form", FORMATS)
def test_a_small_slip_is_found_where_it_is(checked, form):
    rows = descent_rows(0.01, 60, 0.5)
    assert checked(rows, VALLEY, "heavy-ball", form, step=0.01, momentum=0.5).first_difference is None
    rows[37, 0] += 1e-7 if form == "%.18e" else 2e-4
    found = checked(rows, VALLEY, "heavy-ball", form, step=0.01, momentum=0.5)
    assert (found.first_difference, found.explanation) == (37, None)


def test_a_rounded_start_is_allowed_for(checked):
    rows = descent_rows(0.0199, 80, 0.3, start=(10 / 3, 2 / 7))
    assert checked(rows, VALLEY, "heavy-ball", "%.4f", step=0.0199, momentum=0.3).first_difference is None


@pytest.mark.parametrize("form", ["%.18e", "%.4f"])
def test_one_changed_setting_is_named(checked, form):
    found = checked(descent_rows(4 / 121, 60, 0.7), VALLEY, "heavy-ball", form, momentum=0.7, step=0.01)
    assert (found.first_difference, found.explanation) == (1, {"step": 4 / 121})
    found = checked(descent_rows(0.0123, 60), VALLEY, "gradient", form)
    assert found.explanation == {"line_search": "fixed", "step": 0.0123}


@pytest.mark.parametrize(
    ("source", "own", "ours"),
    [(BARRIER, {"mu": 17}, {"mu": 17}), (TWICE, {"beta": 0.8}, {"beta": 0.8}), (CENTRES, {"t": 5}, {"t0": 5})],
    ids=["mu", "beta", "t0"],
)
def test_a_barriers_setting_is_named_from_four_decimals(checked, source, own, ours):
    assert checked(barrier_rows(source, **own), POLYGON, "barrier", "%.4f").explanation == ours


@pytest.mark.parametrize(
    ("right", "wrong", "iteration", "words"),
    [
        ("d**2", "d", 1, "Look at the Hessian"),
        ("+ alpha * s", "- alpha * s", 2, "look at the line search"),
        ("<= 0:", "<= -1e9:", 5, "breaks x + y <= 3"),
        ("return t * problem", "return problem", 5, "may accept no step"),
    ],
)
def test_a_mistake_is_no_setting_and_is_pointed_at(checked, right, wrong, iteration, words):
    found = checked(barrier_rows(BARRIER.replace(right, wrong))[:300], POLYGON, "barrier", "%.4f")
    assert (found.first_difference, found.changes) == (iteration, [])
    assert words in " ".join(found.remarks)


def test_a_repeated_centre_is_not_the_difference(checked):
    found = checked(barrier_rows(TWICE, mu=15), POLYGON, "barrier", "%.4f")
    assert (found.first_difference, found.explanation) == (6, {"mu": 15})


def test_a_missing_start_and_a_nan_are_named(checked):
    rows = descent_rows(0.01, 9, 0.5)
    assert "lack the start" in checked(rows[1:], VALLEY, "heavy-ball", step=0.01, momentum=0.5).remarks[-1]
    rows[6:] = np.nan
    assert checked(rows, VALLEY, "heavy-ball", step=0.01, momentum=0.5).first_difference == 6


@pytest.mark.parametrize(
    "text",
    [VALLEY, "maximize x + 2y subject to x + y <= 4, x >= 1, y >= 1, y <= 2", "minimize |x - 1| + 1e5 (x - y)^2 + y^2"],
)
def test_each_method_agrees_with_its_own_exports(tmp_path, text):
    problem = Formula(text)
    records = [complete(Record(problem, m, m.configure(problem, {"max_iter": 12}))) for m in applicable(problem)]
    paths = [tmp_path / name for name in ("history.csv", "x.csv", "x.json", "x.npz", "x.mat")]
    for path in paths:
        (save_history if path.stem == "history" else save_iterates)(records, path)
        for record in records:
            table = read_iterates(path, problem, record.method.name)
            assert len(table.values) == len(record.history()["iteration"])
            assert check(problem, table, record.method, record.settings).first_difference is None, (
                path,
                record.method.name,
            )
