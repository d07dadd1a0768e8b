"""Zstandard, with which a recorder may compress a file, its chunks or each message."""
from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from edr_ros.recordings.opening import check_size
from edr_ros.support.optional import require

_MAGIC = b'\x28\xb5\x2f\xfd'  # no serialized message starts so
_MAX_MESSAGE_BYTES = 2**24  # eight times the largest Ecg that a monitor takes
_COPY_BYTES = 2**20


def unpack(data: bytes, max_bytes: int) -> bytes:
    """Decompress the data, up to `max_bytes` of output."""
    return bytes(_library().ZstdDecompressor().decompress(data, max_bytes))


def unpack_message(data: bytes) -> bytes:
    """A serialized message, whether or not the recorder compressed each by itself."""
    return unpack(data, _MAX_MESSAGE_BYTES) if data.startswith(_MAGIC) else data


def unpack_file(packed: Path, target: Path) -> None:
    """Write what a compressed file holds."""
    with _library().open(packed) as source, target.open('wb') as copy:
        while data := source.read(_COPY_BYTES):
            copy.write(data)
            check_size(copy.tell())


def _library() -> Any:
    module = 'compression.zstd' if sys.version_info >= (3, 14) else 'backports.zstd'
    return require(module, 'backports.zstd', 'reading a compressed bag')
