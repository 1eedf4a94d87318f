"""The hidden file that is written beside a target, and removing those that a killed program left.

A writer holds a lock on its file, which the system lifts when the writer dies. Windows needs none, since it doesn't
delete a file that is open.
"""

import logging
import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

if sys.platform != "win32":
    import fcntl

_log = logging.getLogger(__name__)

_ENDING = ".convexscope.part"
_NAME_LENGTH = 40  # characters of the target's name, so that the longer name stays within the system's limit
_CLOSED_SECONDS = 60  # on Windows a writer must close its file just before renaming it
_UNLOCKED_SECONDS = 24 * 3600  # where the file system has no locks, only age tells


@contextmanager
def partial_file(target: Path) -> Iterator[tuple[Path, IO[bytes]]]:
    """A new, open file. It stays locked after it is closed, and is removed at the end unless it was renamed."""
    while True:
        path = target.with_name(f".{target.name[:_NAME_LENGTH]}.{secrets.token_hex(4)}{_ENDING}")
        try:
            with path.open("x+b") as file, _locked(file):
                if path.exists():  # or else it was taken for abandoned in the moment before it was locked
                    yield path, file
                    return
        finally:
            with _tidying(path):
                path.unlink()


@contextmanager
def _tidying(path: object) -> Iterator[None]:
    """A leftover that can't be removed must not make the saving fail."""
    try:
        with suppress(FileNotFoundError):  # it was renamed, or another program removed it first
            yield
    except OSError as error:
        _log.info("%s was not tidied up: %s", path, error)


@contextmanager
def _locked(file: IO[bytes]) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    descriptor = os.dup(file.fileno())
    try:
        with suppress(OSError):  # the file system has no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def remove_abandoned(target: Path) -> None:
    """From the target's folder. The first release's files end in a plain .part; only the target's are surely ours."""
    plain = re.compile(rf"\.{re.escape(target.name[:_NAME_LENGTH])}\.[0-9a-f]{{8}}\.part")
    with _tidying(target.parent), os.scandir(target.parent) as entries:
        for entry in entries:
            if entry.name.startswith(".") and (entry.name.endswith(_ENDING) or plain.fullmatch(entry.name)):
                with _tidying(entry.path):
                    if entry.is_file(follow_symlinks=False):
                        _remove_if_abandoned(Path(entry.path))


def _remove_if_abandoned(path: Path) -> None:
    age = time.time() - path.stat().st_mtime
    if sys.platform == "win32":
        if age > _CLOSED_SECONDS:
            path.unlink()
        return
    with path.open("r+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:  # its writer is alive
            return
        except OSError:  # the file system has no locks
            if age < _UNLOCKED_SECONDS:
                return
        path.unlink()
