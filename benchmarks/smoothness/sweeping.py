"""A sweep of 25 runs that all take equally long, beside the same runs on one core."""

from time import perf_counter

from benchmarks.smoothness.scripted_user import Script, report, until
from gui.actions.whatif import WhatIfActions
from gui.state.method_list import make_entry
from gui.window import Window
from solvers.analysis.sweep import Sweep
from solvers.examples import DEFAULT_EXAMPLE
from solvers.runs.driver import complete

_RUNS = 25
_REPEATED = 2  # of the runs, with no window, before the sweep and again after it
_TRIAL = 2000  # iterations, whose time says how many a run needs


def measure(window: Window, seconds: float) -> Script:
    workspace, problem = window.workspace, DEFAULT_EXAMPLE.problem()
    endless = {"rho": 1e-7, "rho_rule": "fixed"}
    complete(make_entry("admm").record(problem))
    trial = complete(make_entry("admm", endless | {"max_iter": _TRIAL}).record(problem)).result()
    entry = make_entry("admm", endless | {"max_iter": round(_TRIAL * seconds / trial.seconds)})
    workspace.open(problem, [entry])
    window.commands["sweep"].trigger()
    (actions,) = window.findChildren(WhatIfActions)
    assert actions.sweeps
    page = actions.sweeps.settings
    first = page.ranges[0]
    for control, text in ((first.low, "1e-7"), (first.high, "1e-6")):
        control.setText(text)
    first.count.setValue(_RUNS)

    def one_run(sweep: Sweep | None = None) -> float:
        began = perf_counter()
        for cell in range(_REPEATED):
            complete(sweep.record((cell,)) if sweep else entry.record(problem))
        return (perf_counter() - began) / _REPEATED

    before = one_run()
    yield 0.3
    began = perf_counter()
    page.go.click()
    yield from until(lambda: not page.runner.busy)
    elapsed, sweep = perf_counter() - began, page.runner.sweep
    assert sweep and [trial.status for trial in sweep.trials.values()] == ["iteration_limit"] * _RUNS
    each = (before + one_run(sweep)) / 2
    case = f"A sweep of {_RUNS} runs of {each:.1f} s"
    figure = f"speed on {workspace.helpers.cores} cores, over that on one with no window"
    report(case, figure, f"{_RUNS * each / elapsed:.2f}", "≥ 1.6 on two")
