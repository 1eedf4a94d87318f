"""One solver on one problem, timed in a process of its own so that a crash or a hang ends only that trial."""

import dataclasses
import multiprocessing
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.judging import LOW_ACCURACY
from benchmarks.peers import PEERS, Answer, Call
from solvers import QuadraticProgram, load, solve
from solvers.methods import METHODS
from solvers.problems.base import Problem

_REPEAT_FOR, _REPEATS = 0.5, 5  # a trial is repeated while it has taken less than this many seconds in all


def ours(method: str, problem: Problem, limit: float) -> Call | None:
    if METHODS[method].refusal(problem.program):
        return None
    settings = {"time_limit": limit} | ({"tol": 1e-5, "max_iter": 10**9} if method in LOW_ACCURACY else {})
    fresh = dataclasses.replace(problem)  # not yet lowered, so that lowering is timed too

    def call() -> Answer:
        result = solve(fresh, method, **settings)
        return Answer(result.status, result.x, result.iterations, result.message)

    return call


def best_time(prepare: Callable[[], Call | None]) -> tuple[Answer, float] | None:
    times: list[float] = []
    while sum(times) < _REPEAT_FOR and len(times) < _REPEATS:
        if (call := prepare()) is None:
            return None
        began = perf_counter()
        answer = call()
        times.append(perf_counter() - began)
    return answer, min(times)


def _serve(connection: Connection) -> None:
    warm_up = QuadraticProgram(np.eye(300), np.ones(300), lb=0)
    solvers = PEERS | {name: partial(ours, name) for name in METHODS}
    warm: set[str] = set()
    while True:
        try:
            name, path, limit = connection.recv()
        except EOFError:
            return
        if name not in warm and (call := solvers[name](warm_up, 1.0)):  # imports are not timed
            call()
        warm.add(name)
        problem = load(path)
        connection.send("loaded")
        connection.send(best_time(partial(solvers[name], problem, limit)))


class Runner:
    """Hands trials to a worker process, and replaces the worker when it dies or takes twice the time limit."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._worker = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._worker.start()
        theirs.close()

    def run(self, name: str, path: Path, limit: float) -> tuple[Answer, float] | None:
        """The answer and its seconds, or None if the solver does not take the problem."""
        self._connection.send((name, path, limit))
        try:
            self._connection.recv()
            if self._connection.poll(2 * limit + 5):
                return self._connection.recv()
            status = "hung"
        except EOFError:
            status = "crashed"
        self._worker.kill()
        self._start()
        return Answer(status, np.zeros(0), 0), np.inf
