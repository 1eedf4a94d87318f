"""An earlier release, unpacked from git and run in a process of its own."""

import io
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.peers import Answer
from solvers import Formula, InputError
from solvers.formats.save_problem import save
from solvers.problems.base import Problem

_ROOT = Path(__file__).resolve().parents[1]


class Release:
    """With no commit, it is the checkout as it stands."""

    def __init__(self, commit: str | None = None) -> None:
        self._scratch = TemporaryDirectory()
        folder = Path(self._scratch.name) if commit else _ROOT
        if commit:
            archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, check=True, stdout=subprocess.PIPE).stdout
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder, filter="data")
        command = [sys.executable, "-W", "ignore", str(_ROOT / "benchmarks" / "release_worker.py")]
        self._worker = subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def solve(self, problem: Problem, methods: Sequence[str | None], limit: float) -> list[tuple[Answer, float]]:
        """Each method's answer and processor time, or none if the release can't read the problem.

        A formula is also offered as matrices, whose x has the formula's own variables first.
        """
        file = Path(self._scratch.name) / "problem.npz"
        file.unlink(missing_ok=True)
        with suppress(InputError):  # matrices don't hold smooth functions
            save(problem, file)
        text, data = (problem.text, dict(problem.data)) if isinstance(problem, Formula) else (None, {})
        assert self._worker.stdin and self._worker.stdout
        pickle.dump((text, data, str(file) if file.exists() else None, list(methods), limit), self._worker.stdin)
        self._worker.stdin.flush()
        replies = pickle.load(self._worker.stdout)
        return [(Answer(status, x[: problem.n], *rest), seconds) for status, x, *rest, seconds in replies]

    def close(self) -> None:
        self._worker.communicate()
        self._scratch.cleanup()
