"""The smallest and the largest problems: python -m benchmarks.growth

Times a two-variable QP, and shows how time per iteration and peak memory grow from 10,000 to 100,000 variables on a
banded problem, model predictive control.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import multiprocessing
import re
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.scores import markdown
from benchmarks.trials import ours
from solvers import Result, solve
from solvers.examples import OPENER
from solvers.examples.generators import GENERATORS
from solvers.methods import MAIN_METHODS

_MASSES = 5  # each brings a force, a position and a velocity to every step
_SIZES = (10_000, 100_000)


def _two_variable_seconds() -> float:
    call = ours("mehrotra", OPENER.problem(), 1.0)
    assert call
    began = perf_counter()
    assert call().status == "optimal"
    return perf_counter() - began


def _megabytes(name: str) -> float:
    """A line of Linux's account of this process, which counts compiled libraries' memory too."""
    return int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _measure(method: str, variables: int) -> tuple[float, float, int]:
    """Seconds per innermost step with set-up included, the rise in peak memory, and the steps."""
    control = partial(GENERATORS["mpc"].problem, masses=_MASSES)
    solve(control(horizon=50), method)
    problem = control(horizon=-(-variables // (3 * _MASSES)))
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from here
    before = _megabytes("VmRSS")
    result: Result = solve(problem, method)
    peak = _megabytes("VmHWM") - before
    assert result.status == "optimal", result.message
    seconds = min(result.seconds, *(solve(problem, method).seconds for _ in range(2)))
    return seconds / result.inner_steps, peak, result.inner_steps


def main() -> None:
    print(f"Two-variable QP with mehrotra: {1e3 * median(_two_variable_seconds() for _ in range(101)):.1f} ms\n")
    rows = []
    for method in ("mehrotra", *MAIN_METHODS):
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            small, large = (pool.apply(_measure, (method, size)) for size in _SIZES)
        time = f"{1e3 * small[0]:.2f} → {1e3 * large[0]:.1f}", f"{large[0] / small[0]:.1f}"
        memory = f"{small[1]:.0f} → {large[1]:.0f}", f"{large[1] / small[1]:.1f}"
        rows.append([method, f"{small[2]} → {large[2]}", *time, *memory])
    print(markdown(["method", "steps", "ms per step", "growth", "peak MB", "growth"], rows))


if __name__ == "__main__":
    main()
