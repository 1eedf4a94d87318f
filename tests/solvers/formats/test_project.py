import json
import zipfile
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from solvers import Formula, InputError, solve
from solvers.formats import load
from solvers.formats.common import limits
from solvers.formats.projects.project_file import Draft, Project, SavedRun, open_project, save_project
from solvers.formats.results.python_script import python_script
from solvers.formats.save_problem import save
from solvers.runs.driver import Driver, complete
from solvers.runs.measures import Measures
from solvers.runs.record import Record
from solvers.runs.trace import Trace
from tests.expected import CASES
from tests.solvers.formats.support import amended, contents, random_problem, refusal, run, written

# It stands for the files that users have, so it is never saved again. It has every kind of problem, and a run of each
# method that version 1 began with.
SAMPLE = Path(__file__).parent / "samples" / "version-1.cvxs"


def lecture():
    formula = replace(load(CASES / "classic/line-and-halfplane.txt"), settings={"ipm": {"tol": 1e-7}})
    first = run(formula, "ipm", "=1+1", gamma=4)
    start = replace(first.trace.step(2).point, before=first.trace.step(1).point.x)
    branch = complete(Record(formula, first.method, first.settings, "branch", Trace(), None, start, 2, 3, 0.5))
    live = Record(random_problem("cones", 1), first.method, first.settings)
    live.trace.extend(islice(Driver(live), 3))
    others = [run(load(CASES / "awkward/infeasible.json")), run(random_problem("regression", 1), "admm", max_iter=5)]
    runs = [SavedRun(record, {"style": at}) for at, record in enumerate([first, branch, live, *others])]
    draft = Draft({"text": "minimize x +"}, {"q": np.array([1, np.nan]), "G": sparse.csr_array([[0.0, 2]])})
    return Project(formula, runs, {"ipm": {"ticked": True}}, {"cursor": 2}, draft)


def test_a_project_comes_back_whole(tmp_path):
    project = lecture()
    save_project(project, tmp_path / "a.cvxs")
    again = open_project(tmp_path / "a.cvxs")
    assert (again.methods, again.view, again.draft.data) == (project.methods, project.view, project.draft.data)
    for name in ("text", "name", "settings", "notes"):
        assert getattr(again.problem, name) == getattr(project.problem, name)
    np.testing.assert_array_equal(again.draft.arrays["q"], [1, np.nan])
    assert again.draft.arrays["G"][0, 1] == 2
    for before, after in zip(project.runs, again.runs, strict=True):
        old, new = before.record, after.record
        assert (after.window, new.name, new.method, new.settings) == (before.window, old.name, old.method, old.settings)
        np.testing.assert_equal(new.trace.to_arrays(), old.trace.to_arrays())
        np.testing.assert_equal(new.result().certificate, old.result().certificate)
        assert new.result().status == old.result().status
    first, branch, live, *_ = (saved.record for saved in again.runs)
    assert (branch.first_iteration, branch.first_work, branch.first_seconds) == (2, 3, 0.5)
    assert first.problem is branch.problem is again.problem
    assert (live.outcome.status, contents(live.problem)) == ("stopped", contents(project.runs[2].record.problem))
    rerun = complete(Record(branch.problem, branch.method, branch.settings, start=branch.start, first_iteration=2))
    assert rerun.history()["objective"].tolist() == branch.history()["objective"].tolist()


def test_the_sample_of_version_1_opens():
    project = open_project(SAMPLE)
    results = [saved.record.result() for saved in project.runs]
    statuses = [result.status for result in results[:5]]
    assert (statuses, project.lost) == (["optimal", "optimal", "stopped", "infeasible", "iteration_limit"], [])
    assert (results[0].objective, results[0].settings["gamma"]) == (pytest.approx(2.5, abs=1e-5), 4)
    assert (project.runs[1].record.first_iteration, project.draft.data) == (2, {"text": "minimize x +", "reading": 1})
    assert (len({result.method for result in results}), results[-1].status) == (13, "unbounded")


def test_the_samples_points_still_mean_what_they_did():
    """They are points of the lowered Program, so its variables and rows must keep their order."""
    for saved in open_project(SAMPLE).runs:
        last = saved.record.trace.last
        now = Measures(saved.record.problem.program, last.point)
        stored = pytest.approx((last.gap, last.r_pri, last.r_dual), rel=1e-6, abs=1e-6)
        assert (now.gap, now.r_pri, now.r_dual) == stored


def test_formulas_of_version_1_keep_their_reading_and_their_runs(tmp_path):
    """Each formula in this sample is read otherwise, or refused, when it is typed today; but for the sixth."""
    first = open_project(SAMPLE.with_name("version-1-slips.cvxs"))
    save_project(first, tmp_path / "again.cvxs")
    for project in (first, open_project(tmp_path / "again.cvxs"), open_project(SAMPLE.with_name("version-2.cvxs"))):
        assert (project.problem.variables, project.draft.data["reading"]) == (["x", "x1", "x2"], 1)
        assert "keeps the reading" in project.problem.notes[0]
        results = [saved.record.result() for saved in project.runs]
        expected = [0, 20, 0, 0, 1.9375, 1.5804576, 2]
        assert [result.objective for result in results[:7]] == pytest.approx(expected, abs=1e-6)
        for saved, result in zip(project.runs, results, strict=True):
            problem, last = saved.record.problem, saved.record.trace.last
            now = Measures(problem.program, last.point)
            assert (now.r_pri, now.r_dual) == pytest.approx((last.r_pri, last.r_dual), abs=1e-9)
            assert problem.objective(result.x) == pytest.approx(result.objective, abs=1e-6)


def test_an_old_reading_goes_into_text_files_and_scripts(tmp_path):
    record = open_project(SAMPLE.with_name("version-1-slips.cvxs")).runs[1].record
    save(record.problem, tmp_path / "a.txt")
    assert solve(load(tmp_path / "a.txt")).objective == pytest.approx(20)
    assert "reading=1" in python_script([record])


def test_a_setting_that_was_added_since_has_its_default(tmp_path):
    path = amended(SAMPLE, tmp_path / "a.cvxs", lambda manifest: manifest["runs"][0]["settings"].pop("beta"))
    settings = open_project(path).runs[0].record.settings
    assert (settings.beta, settings.gamma) == (type(settings)().beta, 4)


def test_what_a_later_version_added_costs_only_the_runs_that_use_it(tmp_path):
    def later(manifest):
        manifest["sweeps"] = manifest["runs"][2]["remark"] = manifest["problems"][0]["remark"] = "new"
        manifest["runs"][0]["settings"]["new"] = 1
        manifest["runs"][3]["method"] = "ellipsoid"

    project = open_project(amended(SAMPLE, tmp_path / "a.cvxs", later))
    assert project.lost == ["the run '=1+1'", "the run 'ellipsoid'"]
    assert len(project.runs) == len(open_project(SAMPLE).runs) - 2


def test_a_newer_or_damaged_project_says_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.cvxs", "w") as archive:
        archive.writestr("project.json", json.dumps({"version": 3}))
    assert "newer Convexscope" in refusal(tmp_path / "a.cvxs").cause
    assert "damaged" in refusal(written(tmp_path, "a.cvxs", SAMPLE.read_bytes()[:-100])).cause


def test_vectors_are_thinned_so_that_a_project_can_be_opened_again(tmp_path, monkeypatch):
    record = run(load(CASES / "classic/regression-p1-q1.json"), "admm", max_iter=100)
    project = Project(record.problem, [SavedRun(record)])
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 150_000)
    save_project(project, tmp_path / "a.cvxs")
    trace = open_project(tmp_path / "a.cvxs").runs[0].record.trace
    assert (len(trace), record.trace.stride) == (len(record.trace), 1)
    assert trace.stride > 1
    assert trace.step(trace.stride).point.x.tolist() == record.trace.step(trace.stride).point.x.tolist()
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        save_project(project, tmp_path / "a.cvxs")


def test_a_run_that_kept_only_its_last_point(tmp_path):
    record = complete(replace(run(random_problem("linear", 0)), trace=Trace(budget=0)))
    save_project(Project(record.problem, [SavedRun(record)]), tmp_path / "a.cvxs")
    assert open_project(tmp_path / "a.cvxs").runs[0].record.result().x.tolist() == record.result().x.tolist()


def test_formulas_of_the_second_reading_keep_their_cones_and_their_meaning(tmp_path):
    r"""Typed today, the first gets other cones, and in the second \log_2 8 is 3 and not 0."""
    runs = [saved.record for saved in open_project(SAMPLE.with_name("version-2-second-reading.cvxs")).runs]
    for record in runs:
        last = record.trace.last
        now = Measures(record.problem.program, last.point)
        assert (now.r_pri, now.r_dual) == pytest.approx((last.r_pri, last.r_dual), rel=1e-9, abs=1e-9)
    balanced, misread = (record.problem for record in runs)
    assert balanced.program.h.max() > 1000 * Formula(balanced.text).program.h.max()
    assert not any("keeps the reading" in note for note in balanced.notes)
    assert "keeps the reading" in misread.notes[0]
    save(misread, tmp_path / "a.txt")
    assert solve(load(tmp_path / "a.txt")).objective == pytest.approx(9)
    assert solve(Formula(misread.text)).objective == pytest.approx(0, abs=1e-6)
