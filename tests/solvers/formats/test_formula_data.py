"""A formula's data: loaded from files, and carried by projects, scripts and conversions."""

import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

from solvers import Formula, InputError, load, solve
from solvers.formats import formula_files, save
from solvers.formats.projects.project_file import open_project
from solvers.formats.results.python_script import python_script
from solvers.runs.measures import Measures
from tests.solvers.formats.support import run

A = np.array([[1.0, 2, 0], [0, 1, 3], [2, 0, 1], [1, 1, 1 / 3]])
b = np.array([1.0, 2, 3, 5])
TEXT = 'A = load("data/A.csv")\nminimize ||A x - b||^2 + mu ||D x||_1\n'


@pytest.fixture
def formula(tmp_path):
    (tmp_path / "data").mkdir()
    np.savetxt(tmp_path / "data/A.csv", A, delimiter=",", header="age,height,weight", comments="")
    return Formula(TEXT, {"b": b, "mu": 0.5, "D": sparse.eye_array(3, format="csr")}, folder=tmp_path)


def same(one, other):
    x = np.linspace(1, 2, one.n)
    return other.objective(x) == pytest.approx(one.objective(x), rel=1e-14)


@pytest.mark.parametrize("name", ["A.npy", "A.mtx", 'all.mat", "A', 'all.npz", "A', "A.txt"])
def test_paths_are_relative_to_the_formulas_file(tmp_path, name):
    np.save(tmp_path / "A.npy", A)
    np.savetxt(tmp_path / "A.txt", A)
    io.mmwrite(tmp_path / "A.mtx", sparse.coo_array(A), precision=17)
    io.savemat(tmp_path / "all.mat", {"A": A, "b": b})
    np.savez(tmp_path / "all.npz", A=A, b=b)
    (tmp_path / "fit.txt").write_text(f'A = load("{name}")\nb = load("all.mat", "b")\nmin ||A x - b||^2')
    problem = load(tmp_path / "fit.txt")
    assert solve(problem).x == pytest.approx(np.linalg.lstsq(A, b)[0], abs=1e-6)
    assert problem.legend()[0] == "A: 4 × 3, from " + name.partition('"')[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ('load("all.npz")', "holds A, b"),
        ('load("all.npz", "C")', "no array C"),
        ('load("gap.csv")', "gap.csv"),
        ('load("gap.csv", "A")', "no names"),
        ("load(1)", "in quotes"),
    ],
)
def test_a_file_that_will_not_do_is_refused_at_its_place(tmp_path, call, words):
    np.savez(tmp_path / "all.npz", A=A, b=b)
    (tmp_path / "gap.csv").write_text("1,2\n3,nan\n4,5")
    with pytest.raises(InputError) as caught:
        Formula(f"\nA = {call}\nmin ||A x||", folder=tmp_path)
    assert words in caught.value.cause and (caught.value.line, caught.value.column) == (2, 5)


def test_a_folder_is_refused_at_its_place_in_the_systems_words(tmp_path):
    with pytest.raises(OSError) as system:
        tmp_path.read_bytes()
    with pytest.raises(InputError) as caught:
        Formula('\nA = load(".")\nmin ||A x||', folder=tmp_path)
    assert system.value.strerror.lower() in caught.value.cause and (caught.value.line, caught.value.column) == (2, 5)


def test_a_file_is_read_once_until_it_changes(formula, monkeypatch):
    reads, read = [], formula_files.read_matrix
    monkeypatch.setattr(formula_files, "read_matrix", lambda path, member: reads.append(path) or read(path))
    with pytest.raises(InputError, match="missing after"):
        Formula(TEXT + "+", formula.data, folder=formula.folder)
    assert Formula(TEXT, formula.data, folder=formula.folder).named["A"].value is formula.named["A"].value
    np.savetxt(formula.folder / "data/A.csv", 2 * A[:, :3], delimiter=",")
    assert (same(formula, replace(formula, text=TEXT + " ")), reads) == (True, [])
    assert not same(formula, Formula(TEXT, formula.data, folder=formula.folder))


@pytest.mark.parametrize("suffix", [".cvxs", ".txt", ".npz"])
def test_a_saved_formula_needs_no_other_file(formula, tmp_path, suffix):
    save(formula, tmp_path / f"out{suffix}")
    shutil.rmtree(tmp_path / "data")
    assert solve(load(tmp_path / f"out{suffix}")).objective == pytest.approx(solve(formula).objective, rel=1e-7)


def test_data_too_long_for_text_goes_into_a_file_beside_it(tmp_path):
    formula = Formula("min ||D x - 1||^2 + mu ||x||^2", {"D": 2 * sparse.eye_array(2000), "mu": 1 / 3})
    assert "out.data.npz" in save(formula, tmp_path / "out.txt")[0]
    assert same(formula, load(tmp_path / "out.txt"))


def test_a_project_reads_no_file(formula, tmp_path):
    save(replace(formula, text=TEXT), tmp_path / "out.cvxs")
    (tmp_path / "data/A.csv").write_text("1,2,3")
    assert same(formula, open_project(tmp_path / "out.cvxs").problem)
    with pytest.raises(InputError, match="does not hold"):
        Formula(TEXT, formula.data, folder=None)


def test_a_script_carries_the_data(formula, tmp_path):
    record = run(formula, "ipm")
    (tmp_path / "again.py").write_text(python_script([record]), encoding="utf-8")
    shutil.rmtree(tmp_path / "data")
    assert runpy.run_path(str(tmp_path / "again.py"))["results"][0].objective == record.result().objective


def test_the_sample_with_data_opens():
    project = open_project(Path(__file__).parent / "samples" / "version-2-data.cvxs")
    assert project.problem.legend()[:2] == ["b: 4 entries", "D: 3 × 3"]
    for saved in project.runs:
        result = saved.record.result()
        assert saved.record.problem.objective(result.x) == pytest.approx(result.objective, rel=1e-12)
        assert solve(saved.record.problem, "ipm").x == pytest.approx(result.x, abs=1e-6)
        last = saved.record.trace.last
        assert Measures(saved.record.problem.program, last.point).r_dual == pytest.approx(last.r_dual, abs=1e-8)
