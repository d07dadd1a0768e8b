"""Opening a user's file, and turning whatever goes wrong into an InputError that names it."""
from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from edr_ros.errors import InputError
from edr_ros.recordings.limits import MAX_FILE_BYTES, MAX_LOADED_BYTES

AnyPath = str | os.PathLike[str]

_GZIP_MAGIC = b'\x1f\x8b\x08'


def check_file(path: Path) -> None:
    """Refuse a path that is not an ordinary file of a usable size."""
    if not path.exists():
        raise InputError('no such file')
    if path.is_dir():
        raise InputError('this is a folder, and not a bag. Name a file in it')
    if not path.is_file():
        raise InputError('this is a pipe or a device. Save its data to a file first')
    if path.stat().st_size == 0:
        raise InputError('the file is empty')
    check_size(path.stat().st_size)


def check_size(byte_count: int) -> None:
    """Refuse more bytes than the limit."""
    if byte_count > MAX_FILE_BYTES:
        raise InputError(f'the file holds more than the limit of {MAX_FILE_BYTES // 2**30} GiB')


def check_loaded_size(byte_count: int) -> None:
    """Refuse more bytes than the limit for a format that cannot be streamed."""
    if byte_count > MAX_LOADED_BYTES:
        raise InputError('a file of this kind is loaded whole, and this one holds more than the '
                         f'limit of {MAX_LOADED_BYTES // 2**30} GiB. Save it as EDF, text, .npy '
                         'or MATLAB 7.3, which are streamed')


def is_gzipped(path: Path) -> bool:
    """Whether the file is gzipped, whatever its name."""
    with path.open('rb') as file:
        return file.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC


def open_binary(path: Path) -> IO[bytes]:
    """The file's bytes, decompressed if it is gzipped."""
    return cast('IO[bytes]', gzip.open(path)) if is_gzipped(path) else path.open('rb')


def unpacked(path: Path) -> Callable[[], IO[bytes]]:
    """A way to open the file for a reader that seeks. A gzipped one is unpacked into memory."""
    if not is_gzipped(path):
        return lambda: path.open('rb')
    with open_binary(path) as file:
        data = file.read(MAX_LOADED_BYTES + 1)
    check_loaded_size(len(data))
    return lambda: io.BytesIO(data)


def without_gz(path: Path) -> Path:
    """The path that the file had before it was gzipped."""
    return path.with_suffix('') if path.suffix.lower() == '.gz' else path


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Prefix each InputError with the path, and turn read and write failures into InputErrors."""
    try:
        yield
    except InputError as error:
        raise InputError(f'{path}: {error}') from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f'{path}: the file is cut short or damaged ({error})') from None
    except OSError as error:
        raise InputError(f'{path}: {error.strerror or error}') from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn any error of a format's library into an InputError: damaged files raise every type."""
    try:
        yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        detail = ' '.join(str(error).split())[:200] or type(error).__name__
        raise InputError(f'the {kind} is cut short or damaged ({detail})') from None
