import json

import numpy as np
import pytest

from main import main
from tests.solvers.user_methods.students import BARRIER, DESCENT, POLYGON, VALLEY, descent_rows


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("solvers.analysis.check.setting_search._SECONDS", np.inf)  # a slow machine tries as much
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "valley.txt": VALLEY,
        "polygon.txt": POLYGON,
        "mine.py": "print('loaded')\n" + DESCENT.replace("step", "Step") + "        print(x)\n",
        "barrier.py": BARRIER.replace("mu=10", "mu=20"),
        "wrong.py": BARRIER.replace("+ G.T @ d\n", "- G.T @ d\n").replace("range(60)", "range(1)"),
    }.items():
        (tmp_path / name).write_text(text)
    np.savetxt("x.csv", descent_rows(0.005, 20), "%.6f", ",")

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def test_a_file_races_beside_ours_and_its_prints_spoil_no_json(command):
    status, out, err = command(
        "solve valley.txt --method mine.py:mine,newton --set mine.Step=0.01 --set tol=0.01 --json"
    )
    mine, newton = json.loads(out)["runs"]
    assert (status, mine["method"], mine["settings"]["Step"], newton["status"]) == (0, "mine", 0.01, "optimal")
    assert err.startswith("loaded")


def test_a_namesake_of_ours_has_its_own_settings(command):
    _, out, _ = command("solve polygon.txt --method barrier.py,barrier --set barrier.mu=5 --json")
    assert [(run["method"], run["settings"]["mu"]) for run in json.loads(out)["runs"]] == [
        ("my-barrier", 20),
        ("barrier", 5),
    ]


def test_check_gives_its_verdict_in_json_and_in_its_status(command, tmp_path):
    status, out, _ = command("check valley.txt x.csv --method gradient --set line_search=fixed --set step=0.005 --json")
    assert (status, json.loads(out)["first_difference"]) == (0, None)
    status, out, _ = command("check valley.txt x.csv --method gradient --set line_search=fixed --json --plot both.svg")
    found = json.loads(out)
    assert (status, found["first_difference"], found["explanation"]) == (1, 1, {"step": 0.005})
    assert (found["yours"], found["ours"], found["rule"]) == ([99.5, 0.5], [99, 0], ["x ← x - 0.01 ∇f(x)"])
    assert (tmp_path / "both.svg").stat().st_size


def test_check_runs_a_method_file_with_its_own_settings(command):
    status, out, _ = command("check polygon.txt barrier.py --method barrier")
    assert (status, "agrees with barrier (mu = 20)" in out) == (0, True)
    status, out, _ = command("check polygon.txt wrong.py --method barrier --set max_iter=3")
    assert (status, "at iteration 1." in out, "∇φ = [-0.776224 -3.64802]" in out) == (1, True, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve valley.txt --method absent.py", "absent.py: there is no such file"),
        ("solve valley.txt --method barrier.py:other", "no function other; it has barrier"),
        ("solve valley.txt --method barrier.py --set rho=1", "no setting 'rho'"),
        ("solve valley.txt --method barrier.py --trace barrier.py", "would replace your method"),
        ("check valley.txt x.csv", "--method"),
        ("check valley.txt x.csv --method mine.py", "one of our methods"),
        ("check valley.txt absent.csv --method gradient", "absent.csv"),
        ("check polygon.txt x.csv --method gradient", "can't take this problem"),
    ],
)
def test_refusals(command, line, words):
    status, out, err = command(line)
    assert (status, out, words in err) == (2, "", True), err
