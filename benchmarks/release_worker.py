"""Runs in a release's folder, and solves what it is sent. It uses only the names that the first release had."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import Any

sys.path[0] = str(Path.cwd())

from solvers import Formula, InputError, load, solve


def _problem(text: str | None, data: dict[str, Any], file: str | None) -> Any:
    """The formula, or else the file; None if the release reads neither."""
    readers: list[Callable[[], Any]] = []
    if text:
        readers.append(lambda: Formula(text, data=data) if data else Formula(text))
    if file:
        readers.append(lambda: load(file))
    for read in readers:
        try:
            return read()
        except (InputError, TypeError):  # the first release had no data
            continue
    return None


def main() -> None:
    while True:
        try:
            text, data, file, methods, limit = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        problem, answers = _problem(text, data, file), []
        for method in methods if problem else ():
            began = process_time()
            result = solve(problem, method, time_limit=limit)
            answers.append((result.status, result.x, result.iterations, result.message, process_time() - began))
        pickle.dump(answers, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
