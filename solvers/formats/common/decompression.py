"""Getting at the bytes of files, gzip streams and zip archives, within the limits."""

import gzip
import io
import logging
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from solvers.errors import InputError
from solvers.formats.common.limits import Budget, check_bytes
from solvers.formats.common.progress import Cancelled, report

_log = logging.getLogger(__name__)

_CHUNK = 2**20
_PACKED_CHUNK = 2**14  # deflate unpacks to at most about 1,000 times as much
_UNCOUNTED = 2**26  # a stream that unpacks to more is measured before any more of it is kept


@contextmanager
def errors_naming(source: object) -> Iterator[None]:
    """Make whatever goes wrong with a file an InputError that names it."""
    try:
        yield
    except InputError as error:
        error.source = error.source or str(source)
        raise
    except OSError as error:
        raise InputError((error.strerror or str(error)).lower(), source=str(source)) from None
    except MemoryError:
        raise InputError("there is not enough memory for it", source=str(source)) from None


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    """For decoders of binary formats, which meet broken input with exceptions of every type."""
    try:
        yield
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:
        _log.info("The %s could not be decoded", what, exc_info=True)
        detail = f" ({str(error)[:120]})" if str(error) else ""
        raise InputError(f"the {what} is damaged or incomplete{detail}") from None


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_bytes(path: Path, budget: Budget) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    check_bytes(size := path.stat().st_size)
    with path.open("rb") as file:  # a pipe has no size, so it is all in the chunks
        data = b"".join(_counted(chain([file.read(size)], _chunks(file)), Budget()))
    if not data.startswith(b"\x1f\x8b"):
        budget.spend(len(data))
        return data
    with refusing_damage("gzip file"):
        return _unpacked(lambda: _chunks(gzip.GzipFile(fileobj=io.BytesIO(data))), budget)


def inflate(data: memoryview, budget: Budget) -> bytes:
    """A zlib stream's content."""

    def chunks() -> Iterator[bytes]:
        stream = zlib.decompressobj()
        for at in range(0, len(data), _PACKED_CHUNK):
            yield stream.decompress(data[at : at + _PACKED_CHUNK])
        if not stream.eof:
            raise EOFError("a compressed part ends early")

    return _unpacked(chunks, budget)


def unzip(data: bytes, budget: Budget) -> dict[str, bytes]:
    """An archive's members. One that holds more than it declares is cut there, and then fails its checksum."""
    with refusing_damage("archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        budget.spend(sum(member.file_size for member in archive.infolist()))
        members = {}
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{member.filename} is packed by a method other than deflate")
            with archive.open(member) as file:
                members[member.filename] = b"".join(_counted(_chunks(file), Budget()))
        return members


def _chunks(file: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    return iter(partial(file.read, _CHUNK), b"")


def _counted(chunks: Iterator[bytes], budget: Budget) -> Iterator[bytes]:
    for chunk in chunks:
        budget.spend(len(chunk))
        report(0.0)
        yield chunk


def _unpacked(chunks: Callable[[], Iterator[bytes]], budget: Budget) -> bytes:
    kept, size = [], 0
    for chunk in _counted(chunks(), budget):
        size += len(chunk)
        if size <= _UNCOUNTED:
            kept.append(chunk)
    return b"".join(kept if size <= _UNCOUNTED else _counted(chunks(), Budget()))
