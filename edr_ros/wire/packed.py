"""Reads an `Ecg` straight from its bytes, for a fraction of what building the message costs."""
from __future__ import annotations

import struct

import numpy as np

from edr_ros.monitor.chunk import EcgChunk, Samples

LITTLE_ENDIAN_CDR = b'\x00\x01'
HEADER_BYTES = 4  # each field is aligned to its size, counted from the end of these
_STAMP, _LENGTH, _PLACE = struct.Struct('<iI'), struct.Struct('<I'), struct.Struct('<Qf')


def chunk_in(data: bytes) -> EcgChunk | None:
    """The chunk in a serialised `Ecg`, or None if it has another encoding or is cut short."""
    if not data.startswith(LITTLE_ENDIAN_CDR):
        return None
    try:
        seconds, nanoseconds = _STAMP.unpack_from(data, HEADER_BYTES)
        _frame_id, at = _text(data, HEADER_BYTES + _STAMP.size)
        casualty_id, at = _text(data, at)
        patch_id, at = _text(data, at)
        at += (HEADER_BYTES - at) % 8
        first_sample, sample_rate_hz = _PLACE.unpack_from(data, at)
        millivolts, at = _samples(data, at + _PLACE.size)
        ppg, at = _samples(data, at)
        return EcgChunk(casualty_id, seconds + nanoseconds / 1e9, first_sample, sample_rate_hz,
                        millivolts, ppg if len(ppg) else None, bool(data[at]), patch_id)
    except (struct.error, ValueError, IndexError):
        return None


def _text(data: bytes, at: int) -> tuple[str, int]:
    """The string at `at`, and the aligned offset after it. Its length counts the final NUL."""
    start = at + _LENGTH.size
    end = start + _LENGTH.unpack_from(data, at)[0]
    return data[start:end].partition(b'\0')[0].decode(errors='replace'), end + -end % _LENGTH.size


def _samples(data: bytes, at: int) -> tuple[Samples, int]:
    samples = np.frombuffer(data, '<f4', _LENGTH.unpack_from(data, at)[0], at + _LENGTH.size)
    return samples, at + _LENGTH.size + samples.nbytes
