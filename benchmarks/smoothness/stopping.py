"""Stop, pressed in the middle of a long factorization."""

from collections.abc import Generator
from pathlib import Path
from time import perf_counter

from benchmarks.smoothness.meters import Frames, milliseconds
from benchmarks.smoothness.scripted_user import Script, helpers_ready, press, report, until
from gui.panels.runs_model import status_text
from gui.state.method_list import make_entry
from gui.window import Window
from solvers import load

_DELAYS = (0.31, 0.57, 0.83)  # seconds from Run to Stop


def measure(window: Window, file: Path) -> Script:
    window.workspace.open(load(file), [make_entry("mehrotra")])
    delays = []
    for after in _DELAYS:
        window.workspace.helpers.prepare(1)
        yield from helpers_ready(window)
        delays.append((yield from _stop(window, after)))
    shown, free = (milliseconds(max(each)) for each in zip(*delays, strict=True))
    figure = f"shown; the core free (slowest of {len(delays)})"
    report(f"Stop on {file.stem}", figure, f"{shown}; {free}", "≤ 100 ms")


def _stop(window: Window, after: float) -> Generator[float, None, tuple[float, float]]:
    """From the moment at which the click is due, however busy the window is then."""
    workspace = window.workspace
    press(window, "run")
    (run,), due = workspace.runs, perf_counter() + after
    table = Frames([window.runs.viewport()], lambda: status_text(workspace, run) == "stopped")
    yield after
    helper = workspace.runner.helper_of(run.record)
    assert helper and helper.busy, "the run is not being computed"
    press(window, "stop")
    while helper.busy:  # until it has replied, or its process has gone
        yield 0.001
    free = perf_counter() - due
    yield from until(lambda: table.times)
    table.stop()
    return table.times[0] - due, free
