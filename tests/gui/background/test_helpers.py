import io
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from gui.background.computation import Computation, Turn
from gui.background.helpers.messages import encoded, receive
from gui.background.helpers.pool import HelperPool
from gui.background.helpers.process import Helper
from gui.background.runner import FULL_SPEED, Runner
from gui.whatif.number_runner import NumberSweepRunner
from solvers import Formula, InputError, QuadraticProgram
from solvers.analysis.branch import branch
from solvers.analysis.number_sweep import NumberSweep
from solvers.examples import EXAMPLES
from solvers.methods import applicable, find_method
from solvers.runs.driver import complete
from solvers.runs.method import Recipe
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.runs.trace import Trace
from tests.gui.background.unruly import unruly
from tests.gui.mouse import Mouse

ROOT = Path(__file__).parents[3]
VALLEY = QuadraticProgram(P=np.diag([1.0, 100.0]), q=np.zeros(2), x0=[100.0, 1.0])
LARGE = QuadraticProgram(P=sparse.diags_array(np.linspace(1, 9, 600)).tocsr(), q=np.ones(600))
ENDLESS = {"line_search": "fixed", "step": 1e-9, "max_iter": 10**9}


@pytest.fixture(scope="module")
def pool(qapp):
    helpers = HelperPool()
    helpers.cores = 1
    helpers.warm_up()
    yield helpers
    helpers.close()


@pytest.fixture
def runner(qtbot, pool):
    qtbot.waitUntil(lambda: pool.serves(isolated=False) and pool.shared() is not None)
    made = Runner(pool, pool)
    made.speed = FULL_SPEED
    yield made
    made.close()


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()))


def record_of(problem, method="gradient", **settings):
    method = find_method(method) if isinstance(method, str) else method
    return Record(problem, method, method.configure(problem, settings))


def assert_as_if_computed_here(record):
    settings = record.settings
    if record.outcome.status is Status.STOPPED:
        settings = settings.changed({"max_iter": record.trace.last.iteration})
    here = complete(replace(record, settings=settings, trace=Trace(), outcome=None))
    ours, theirs = here.trace.to_arrays(), record.trace.to_arrays()
    assert list(ours) == list(theirs)
    for name in ours.keys() - {"column.seconds"}:
        assert np.array_equal(ours[name], theirs[name], equal_nan=True), (record.problem.name, record.method.name, name)
    assert (np.diff(theirs["column.seconds"]) >= 0).all()
    if record.outcome.status is not Status.STOPPED:
        assert (here.outcome.message, here.outcome.details) == (record.outcome.message, record.outcome.details)
        assert np.array_equal(here.outcome.certificate, record.outcome.certificate)


def test_arrays_arrive_as_they_were_sent():
    square = np.arange(6.0).reshape(2, 3)
    arrays = {"c": square, "f": square.T, "cut": square[:, 1], "one": np.array(True), "none": np.zeros((0, 3))}
    arrays |= {"csc": sparse.csc_array(square), "empty": sparse.csr_array((2, 2))}
    message = b"".join(encoded({"quota": np.inf, "n": np.int64(3), "name": "ρ\n\udcff"}, arrays))
    data, arrived = receive(io.BytesIO(message))
    assert data == {"quota": np.inf, "n": 3, "name": "ρ\n\udcff"}
    assert np.isfortran(arrived["f"]) and arrived["csc"].format == "csc"
    for name, array in arrays.items():
        assert array.shape == arrived[name].shape and (array != arrived[name]).sum() == 0
    assert receive(io.BytesIO(message[:-1])) is None


def test_every_example_has_the_same_iterates_in_a_helper(runner, wait):
    records, hosts = [], set()
    runner.advanced.connect(lambda record: hosts.add(runner.helper_of(record)))
    for index, example in enumerate(EXAMPLES.values()):
        methods = applicable(problem := example.problem())
        records += [record_of(problem, method, max_iter=12) for method in methods[index % 4 :: 4]]
    for record in records:
        runner.start(record)
    wait(lambda: runner.idle)
    assert None not in hosts
    for record in records:
        assert_as_if_computed_here(record)


def test_a_branch_goes_on_from_its_point_in_a_helper(runner, wait):
    parent = complete(record_of(EXAMPLES["polygon"].problem(), "admm"))
    record = branch(parent, 5, {"rho": 3})
    runner.start(record)
    wait(lambda: runner.idle)
    assert record.trace.column("iteration")[0] == 5
    assert_as_if_computed_here(record)


def test_a_stepped_run_is_on_the_thread_and_moves_when_it_goes_flat_out(runner, wait):
    record, delivered = record_of(VALLEY, **ENDLESS), []
    runner.advanced.connect(lambda _, steps: delivered.extend(step.iteration for step in steps))
    runner.start(record, paused=True)
    for _ in range(3):
        runner.step()
    wait(lambda: runner.idle)
    assert (len(record.trace), runner.helper_of(record)) == (4, None)
    runner.resume()
    wait(lambda: len(record.trace) > 200)
    assert runner.helper_of(record)
    runner.pause()
    wait(lambda: runner.idle)
    held = len(record.trace)
    runner.step()
    wait(lambda: runner.idle)
    runner.stop()
    assert delivered == list(range(held + 1))
    assert_as_if_computed_here(record)


@pytest.mark.skipif(sys.platform == "win32", reason="its processor clock is too coarse")
def test_time_without_a_core_is_not_counted(monkeypatch):
    monkeypatch.setattr("gui.background.computation.process_time", lambda: 0.0)
    computation = Computation(record_of(VALLEY, **ENDLESS), known=3, known_seconds=7.0)
    steps = [step for _ in range(3) for step in computation.work(Turn(4, False, 60), bool).steps]
    assert [(step.iteration, step.seconds) for step in steps] == [(iteration, 7.0) for iteration in range(3, 15)]


def test_a_helper_that_dies_fails_its_own_run_alone(runner, wait, caplog):
    large, small = record_of(LARGE, **ENDLESS), record_of(VALLEY, **ENDLESS)
    runner.start(large)
    runner.start(small)
    wait(lambda: len(large.trace) > 5)
    runner.helper_of(large)._process.terminate()
    wait(lambda: large.outcome)
    assert "A helper ended with" in caplog.text
    assert large.outcome.status is Status.FAILED and "helper process" in large.outcome.message
    seen = len(small.trace)
    wait(lambda: len(small.trace) > seen)
    assert small.outcome is None and len(large.trace) > 5


def test_a_run_that_only_shared_a_dead_helper_goes_on(runner, wait):
    working, resting = record_of(VALLEY, **ENDLESS), record_of(VALLEY, **ENDLESS)
    runner.start(resting)
    wait(lambda: len(resting.trace))
    runner.pause()
    runner.start(working)
    wait(lambda: len(working.trace))
    helper = runner.helper_of(resting)
    helper._process.terminate()
    wait(lambda: helper.ended)
    seen = len(resting.trace)
    runner.resume()
    wait(lambda: len(resting.trace) > seen)
    runner.stop()
    assert_as_if_computed_here(resting)


def test_a_method_may_print_crash_or_hang(runner, wait, tmp_path):
    talking, crashing = (record_of(VALLEY, unruly(how), max_iter=3) for how in ("print", "exit"))
    hanging = record_of(VALLEY, unruly("hang", str(tmp_path / "hanging")))
    for record in (talking, crashing):
        runner.start(record, paused=True)
        runner.resume()
        wait(lambda: runner.idle)
    assert (talking.outcome.status, len(talking.trace)) == (Status.ITERATION_LIMIT, 4)
    assert crashing.outcome.status is Status.FAILED and "exit status 7" in crashing.outcome.message
    runner.start(hanging, paused=True)
    wait(lambda: runner.idle)
    helper = runner.helper_of(hanging)
    runner.step()
    wait((tmp_path / "hanging").exists)
    runner.start(other := record_of(VALLEY, "newton"))
    wait(lambda: other.outcome)
    runner.stop()
    wait(lambda: helper.ended)
    assert (hanging.outcome.status, len(hanging.trace)) == (Status.STOPPED, 1)


def test_the_steps_before_a_hang_arrive_from_the_same_turn(pool, wait):
    runner = Runner(pool, pool, turn_seconds=60)
    runner.start(record := record_of(VALLEY, unruly("spin")), paced=False)
    wait(lambda: len(record.trace))
    helper = runner.helper_of(record)
    runner.close()
    wait(lambda: helper.ended)
    assert len(record.trace) == 1


def test_drags_and_sweeps_give_the_same_results_with_helpers(user, wait):
    workspace, mouse, used = user.workspace, Mouse(user), set()
    workspace.helpers.cores = 2
    workspace.helpers.warm_up()
    wait(lambda: all(helper.ready for helper in workspace.helpers.helpers))
    runs = mouse.open(Formula("c = 2\nmin (x - c)^2 + y^2 s.t. x + y <= 1\nstart x = -2, y = -1"), "admm", "ipm")
    workspace.drag_runner.advanced.connect(lambda record: used.add(workspace.drag_runner.helper_of(record)))
    mouse.drag((-2, -1), (-1, 0), release=False)
    wait(lambda: all(run.record.outcome for run in runs))
    assert used == set(workspace.helpers.helpers) and len(used) == 2
    for run in runs:
        assert run.record.problem is workspace.problem
        assert_as_if_computed_here(run.record)
    mouse.release((-1, 0))
    record, sweeper = runs[1].record, NumberSweepRunner(workspace, workspace.helpers)
    sweeper.start(sweep := NumberSweep(record.problem, record.method, record.settings, "c", range(2, 22)))
    wait(lambda: not sweeper.busy)
    sweeper.close()
    assert sweep.paths()["x"] == pytest.approx((np.arange(2, 22) + 1) / 2, abs=1e-5)


def called(pool, wait, function, **arguments):
    results = []
    pool.call(Recipe(function, arguments), results.append)
    wait(lambda: results)
    return results[0]


def test_a_call_gives_its_result_or_its_error_and_only_a_bug_is_logged(pool, wait, caplog):
    assert called(pool, wait, "json:loads", s="4.5") == 4.5
    assert str(called(pool, wait, "tests.gui.background.unruly:refuse")) == "not that"
    assert not caplog.records
    error = called(pool, wait, "json:loads", s="many")
    assert isinstance(error, InputError) and "Expecting value" in str(error)
    assert all(words in caplog.text for words in ("In a helper process", "Traceback", "JSONDecodeError"))


def test_a_bug_that_ends_a_helper_is_logged(pool, wait, caplog):
    error = called(pool, wait, "builtins:object")  # which JSON can't hold
    assert "exit status 1" in str(error)
    assert all(words in caplog.text for words in ("A helper could not go on", "Traceback", "in encoded"))


def test_what_the_solvers_log_in_a_helper_reaches_the_file(runner, wait, error_log):
    runner.start(record := record_of(VALLEY, unruly("complain"), max_iter=3))
    wait(lambda: record.outcome)
    assert (record.outcome.status, len(record.trace)) == (Status.ITERATION_LIMIT, 4)
    text = error_log.file.read_text("utf-8")
    assert text.count("WARNING in solvers.somewhere\nIn a helper process: a complaint") == 1


def test_a_problem_that_arrives_damaged_is_logged_and_solved_on_the_thread(runner, wait, monkeypatch, caplog):
    monkeypatch.setattr("gui.background.helpers.process.pack_problem", lambda problem: ({}, {}))
    runner.start(record := record_of(QuadraticProgram(P=np.eye(2), q=np.ones(2)), "newton"))
    wait(lambda: record.outcome)
    assert record.outcome.status is Status.OPTIMAL
    assert all(words in caplog.text for words in ("could not make the problem", "in unpack_problem", "KeyError"))


def test_a_run_that_a_helper_cannot_make_fails_and_is_logged(runner, wait, caplog):
    runner.start(record := record_of(VALLEY, replace(unruly("nothing"), recipe=Recipe("json:absent", {}))))
    wait(lambda: record.outcome)
    assert record.outcome.status is Status.FAILED
    assert all(words in caplog.text for words in ("A turn failed", "in unpack_run", "AttributeError"))


def test_a_bug_on_the_solver_thread_fails_one_run_and_is_logged(runner, wait, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr("gui.background.solver_thread.unpack_progress", lambda parts: 1 / 0)
        runner.start(first := record_of(VALLEY, "newton"))
        wait(lambda: first.outcome)
    runner.start(second := record_of(VALLEY, "newton"))
    wait(lambda: second.outcome)
    assert (first.outcome.status, second.outcome.status) == (Status.FAILED, Status.OPTIMAL)
    assert "ZeroDivisionError" in caplog.text


def test_a_helper_that_cannot_import_says_why(wait, monkeypatch, tmp_path, caplog):
    (tmp_path / "numpy.py").write_text("raise ImportError('a broken installation')")
    monkeypatch.syspath_prepend(tmp_path)
    helper = Helper()
    wait(lambda: helper.ended)
    assert not helper.ready
    assert all(words in caplog.text for words in ("Traceback", "ImportError: a broken installation"))


def test_a_problem_that_cannot_be_sent_is_logged_and_solved_on_the_thread(runner, wait, caplog):
    class Special(QuadraticProgram):
        pass

    runner.start(record := record_of(Special(P=np.eye(2), q=np.ones(2)), "newton"))
    wait(lambda: runner.idle)
    assert record.outcome.status is Status.OPTIMAL
    assert all(words in caplog.text for words in ("could not be sent", "Traceback", "in pack_problem"))


@pytest.mark.parametrize("python", ["no such python", "false"])
def test_where_no_helper_can_start_the_thread_does_it_all(qapp, wait, monkeypatch, python, caplog):
    monkeypatch.setattr(sys, "executable", python)
    helpers = HelperPool()
    helpers.warm_up()
    runner = Runner(helpers, helpers)
    records = [record_of(LARGE), record_of(VALLEY, "newton"), record_of(VALLEY, unruly("nothing"), max_iter=3)]
    for record in records:
        runner.start(record, paced=False)
    wait(lambda: runner.idle)
    assert [record.outcome.status for record in records] == ["optimal", "optimal", "iteration_limit"]
    assert "A helper" in caplog.text
    runner.close()
    helpers.close()


def test_closing_leaves_no_process_no_thread_and_no_complaint(monkeypatch, caplog):
    monkeypatch.setattr("gui.background.helpers.process._EXIT_SECONDS", 60)
    before, helpers = set(threading.enumerate()), HelperPool()
    helpers.warm_up()
    started = list(helpers.helpers)
    helpers.close()
    assert started and all(helper._process.poll() is not None for helper in started)
    assert set(threading.enumerate()) <= before
    assert not caplog.records


def holds_memory(status):
    try:
        return "VmRSS" in status.read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_helper_outlives_a_killed_window_or_runs_its_script_again(tmp_path, wait):
    for name in ("gui.py", "solvers.py", "main.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    (tmp_path / "script.py").write_text(f"""
import sys, time
open("ran", "a").write("once")
sys.path.insert(0, {str(ROOT)!r})
from gui.background.helpers.process import Helper
sys.path.insert(0, {str(tmp_path)!r})
helper = Helper()
helper.ask({{"request": "call", "recipe": ["tests.gui.background.unruly:hang", {{"say": "hanging"}}]}}, print)
while not helper._process:
    time.sleep(0.01)
print(helper._process.pid, flush=True)
time.sleep(100)
""")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, text=True, **pipes) as window:
        status, said = Path(f"/proc/{int(window.stdout.readline())}/status"), window.stderr.readline()
        window.kill()
        assert said == "hanging\n"
        assert window.stderr.read() == ""  # which returns once the helper's end of the pipe has closed too
    wait(lambda: not holds_memory(status))
    assert (tmp_path / "ran").read_text() == "once"
