"""Reads an MCAP file from its start, without the index, which a killed recorder never writes.

`rosbags` refuses such a file, and a robot must be able to replay its own bags without that
library. The format is specified at https://mcap.dev/spec.
"""
from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from edr_ros.errors import InputError
from edr_ros.recordings.bags import zstd
from edr_ros.recordings.bags.stored import CutShortError, StoredMessage, Topic
from edr_ros.support.optional import require

MAGIC = b'\x89MCAP0\r\n'
MAX_RECORD_BYTES = 2**28  # far beyond any chunk or message, so a longer one is damage
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 0x02, 0x03, 0x04, 0x05, 0x06, 0x0F
_RECORD = struct.Struct('<BQ')  # the opcode and the length
_MESSAGE_HEAD = struct.Struct('<H4xQ8x')  # the channel and the time of arrival
_CHUNK_HEAD = struct.Struct('<16xQI')  # the unpacked size and its checksum


def read(path: Path) -> Iterator[StoredMessage]:
    """The messages in the order in which they were written. Raises CutShortError after them."""
    schemas: dict[int, tuple[str, str]] = {}
    topics: dict[int, Topic] = {}
    with path.open('rb') as file:
        if not MAGIC.startswith(file.read(len(MAGIC))):
            raise InputError(f'{path.name} is damaged, or is no MCAP file')
        try:
            for opcode, body in _records(file):
                if opcode == _MESSAGE:
                    channel, arrival_ns = _MESSAGE_HEAD.unpack_from(body)
                    yield StoredMessage(topics[channel], arrival_ns, body[_MESSAGE_HEAD.size:])
                elif opcode == _SCHEMA:
                    name, encoding, text = _texts(body, 2, 3)
                    schemas[_number(body, 0)] = name, text if encoding == 'ros2msg' else ''
                elif opcode == _CHANNEL:
                    schema = schemas.get(_number(body, 2), ('', ''))
                    topics[_number(body, 0)] = Topic(_texts(body, 4, 1)[0], *schema)
                elif opcode in (_DATA_END, _FOOTER):
                    return
        except (KeyError, struct.error):
            raise CutShortError('it is damaged') from None
    raise CutShortError('it was never closed')


def _records(file: IO[bytes], in_chunk: bool = False) -> Iterator[tuple[int, bytes]]:
    """Each complete record, with chunks expanded. It stops at zeros left by a power cut."""
    while len(head := file.read(_RECORD.size)) == _RECORD.size and head[0]:
        opcode, size = _RECORD.unpack(head)
        if size > MAX_RECORD_BYTES:
            raise CutShortError('it is damaged')
        body = file.read(size)
        if opcode == _CHUNK and not in_chunk:
            yield from _records(io.BytesIO(_unpacked(body, len(body) == size)), in_chunk=True)
        elif len(body) == size:
            yield opcode, body


def _unpacked(chunk: bytes, is_whole: bool) -> bytes:
    size, checksum = _CHUNK_HEAD.unpack_from(chunk)
    (compression,) = _texts(chunk, _CHUNK_HEAD.size, 1)
    data = chunk[_CHUNK_HEAD.size + 4 + len(compression) + 8:]
    if not is_whole:
        return b'' if compression else data
    try:
        if compression == 'zstd':
            data = zstd.unpack(data, MAX_RECORD_BYTES)
        elif compression == 'lz4':
            frame = require('lz4.frame', 'lz4', 'reading a compressed bag')
            data = frame.LZ4FrameDecompressor().decompress(data, MAX_RECORD_BYTES)
    except InputError:
        raise
    except Exception:  # each library has errors of its own
        raise CutShortError('it is damaged') from None
    if len(data) != size or checksum not in (0, zlib.crc32(data)):
        raise CutShortError('it is damaged')
    return data


def _number(body: bytes, start: int) -> int:
    return int.from_bytes(body[start:start + 2], 'little')


def _texts(body: bytes, start: int, count: int) -> list[str]:
    """Strings that follow one another, each after its length."""
    found = []
    for _ in range(count):
        (size,) = struct.unpack_from('<I', body, start)
        found.append(body[start + 4:start + 4 + size].decode(errors='replace'))
        start += 4 + size
    return found
