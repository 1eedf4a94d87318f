"""Writing a file so that a full disk or a kill leaves the old one whole."""

import hashlib
import logging
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from solvers.errors import InputError
from solvers.formats.common.partial_files import partial_file, remove_abandoned
from solvers.formats.common.text import readable

PathLike: TypeAlias = str | os.PathLike[str]

_log = logging.getLogger(__name__)

_DIGESTED_BYTES = 2**22


def check_suffix(path: PathLike, suffixes: Sequence[str]) -> str:
    """The path's suffix in lower case, which must be one of those given."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"the name must end in one of {', '.join(suffixes)}", source=str(path))
    return suffix


def check_writable(path: PathLike) -> None:
    """Refuse a place that can't be written, before any work is done for it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        cause = "it is a folder"
    elif not os.access(target.parent, os.F_OK):
        cause = f"there is no folder {Path(path).parent}"
    elif not os.access(target.parent, os.W_OK):
        cause = "its folder is read-only"
    elif os.access(target, os.F_OK) and not (target.is_file() and os.access(target, os.W_OK)):
        cause = "it is read-only, or not a regular file"
    else:
        return
    raise InputError(f"can't be written: {cause}", source=str(path))


@contextmanager
def atomic(path: PathLike) -> Iterator[IO[bytes]]:
    """A file beside the target, which takes its place once it is complete and on the disk."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    remove_abandoned(target)
    try:
        with partial_file(target) as (partial, file):
            with file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # the target is new, or its file system has no permissions
                shutil.copymode(target, partial)
            partial.replace(target)
    except OSError as error:
        raise InputError(f"can't be written: {(error.strerror or str(error)).lower()}", source=str(path)) from None


def file_digest(path: PathLike) -> str | None:
    """Changes with a zip archive's content, but not with its date. None if there is no such file to read.

    Only the end is read, where an archive lists a checksum for each member.
    """
    try:
        if not Path(path).is_file():
            return None
        with Path(path).open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - _DIGESTED_BYTES, 0))
            return f"{size}-{hashlib.sha256(file.read()).hexdigest()}"
    except OSError as error:
        _log.info("%s has no digest: %s", path, error)
        return None


def write_bytes(path: PathLike, data: bytes) -> None:
    with atomic(path) as file:
        file.write(data)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, readable(text).encode())
