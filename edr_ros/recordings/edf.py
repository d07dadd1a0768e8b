"""EDF, EDF+ and BDF (Kemp et al. 1992; Kemp and Olivan 2003).

The format is read here because its libraries either refuse a discontinuous EDF+ file or close up
its gaps, which would squeeze time.
"""
from __future__ import annotations

import io
import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings.contents import Channel, Contents
from edr_ros.recordings.limits import MAX_CHANNELS, MAX_GAP_S
from edr_ros.recordings.opening import check_size, open_binary
from edr_ros.recordings.row_placement import lost_blocks

EDF_MAGIC = b'0       '
BDF_MAGIC = b'\xffBIOSEMI'

# The header's fields in order, with their widths in bytes.
_FILE_FIELDS = {'version': 8, 'patient': 80, 'recording': 80, 'date': 8, 'time': 8,
                'header size': 8, 'variant': 44, 'record count': 8, 'record duration': 8,
                'signal count': 4}
_SIGNAL_FIELDS = {'label': 16, 'transducer': 80, 'unit': 8, 'physical minimum': 8,
                  'physical maximum': 8, 'digital minimum': 8, 'digital maximum': 8,
                  'filter': 80, 'sample count': 8, 'reserved': 32}
_ANNOTATION_LABELS = ('EDF Annotations', 'BDF Annotations')
_STILL_RECORDING = -1  # the record count of a file that was never closed
_BYTES_PER_READ = 2**19
_MAX_RECORD_BYTES = 2**28  # the standard advises 61,440; some tools write one record for all

_Fields = dict[str, str]
_Bytes = npt.NDArray[np.uint8]


def read_edf(path: Path) -> Contents:
    """The signals of an EDF or BDF file."""
    file = _EdfFile(path)
    return Contents(file.channels(), file.read)


class _EdfFile:
    """A header, then records that each hold a fixed stretch of every signal in turn."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with open_binary(path) as file:
            self._sample_bytes = 3 if file.read(len(BDF_MAGIC)) == BDF_MAGIC else 2
            file.seek(0)
            (header,) = _read_fields(file, _FILE_FIELDS, 1)
            signal_count = int(_number(header, 'signal count'))
            if not 0 < signal_count <= MAX_CHANNELS:
                raise InputError(f'the EDF header gives {signal_count} signals, and there must '
                                 f'be from 1 to {MAX_CHANNELS}')
            self._signals = _read_fields(file, _SIGNAL_FIELDS, signal_count)
            self._data_start = file.tell()
            data_bytes = file.seek(0, io.SEEK_END) - self._data_start
        check_size(data_bytes)

        self._counts = [int(_number(signal, 'sample count')) for signal in self._signals]
        self._offsets = [0, *itertools.accumulate(n * self._sample_bytes for n in self._counts)]
        self._record_bytes = self._offsets[-1]
        if min(self._counts) < 0 or not 0 < self._record_bytes <= _MAX_RECORD_BYTES:
            raise InputError('the EDF header is damaged: its sample counts are impossible')
        self._record_s = _number(header, 'record duration')
        self._discontinuous = header['variant'].startswith(('EDF+D', 'BDF+D'))

        present = data_bytes // self._record_bytes
        promised = int(_number(header, 'record count'))
        if promised > present:
            raise InputError(f'the file is cut short: it holds {present} of the {promised} '
                             'records that its header gives')
        self._record_count = present if promised <= _STILL_RECORDING else promised

    def channels(self) -> list[Channel]:
        return [Channel(number, signal['label'], signal['unit'],
                        count / self._record_s if self._record_s > 0 else None,
                        None if self._discontinuous else count * self._record_count)
                for number, (signal, count) in enumerate(zip(self._signals, self._counts,
                                                             strict=True))
                if signal['label'] not in _ANNOTATION_LABELS]

    def read(self, channels: Sequence[Channel]) -> Iterator[list[FloatArray]]:
        if self._discontinuous:
            yield from self._read_with_gaps(channels)
            return
        for records in self._records(max(1, _BYTES_PER_READ // self._record_bytes)):
            yield [self._samples(records, channel.number) for channel in channels]

    def _read_with_gaps(self, channels: Sequence[Channel]) -> Iterator[list[FloatArray]]:
        rate_hz = channels[0].sample_rate_hz
        if rate_hz is None:
            raise InputError('the EDF header is damaged: its records have no duration')
        first_onset_s = None
        position = 0
        for record in self._records(1):
            onset_s = self._onset_s(record)
            if first_onset_s is None:
                first_onset_s = onset_s
            gap_s = onset_s - first_onset_s - position / rate_hz
            if not -self._record_s / 2 < gap_s <= MAX_GAP_S:
                raise InputError(f'the EDF+ record at {onset_s:g} s jumps by {gap_s:g} s')
            lost = max(0, round(gap_s * rate_hz))
            yield from lost_blocks(lost, len(channels))
            yield [self._samples(record, channel.number) for channel in channels]
            position += lost + self._counts[channels[0].number]

    def _records(self, step: int) -> Iterator[_Bytes]:
        """The bytes of `step` records at a time, a row for each."""
        with open_binary(self._path) as file:
            file.seek(self._data_start)
            for start in range(0, self._record_count, step):
                count = min(step, self._record_count - start)
                data = _read_exactly(file, count * self._record_bytes)
                yield np.frombuffer(data, dtype=np.uint8).reshape(count, -1)

    def _bytes_of(self, records: _Bytes, number: int) -> _Bytes:
        return records[:, self._offsets[number]:self._offsets[number + 1]]

    def _samples(self, records: _Bytes, number: int) -> FloatArray:
        stored = self._bytes_of(records, number).reshape(-1, self._sample_bytes)
        # Fill the top of a little-endian int32, so that shifting down extends the sign.
        spare = 4 - self._sample_bytes
        padded = np.zeros((len(stored), 4), dtype=np.uint8)
        padded[:, spare:] = stored
        digital = padded.view('<i4').ravel() >> 8 * spare

        signal = self._signals[number]
        low, high = _number(signal, 'physical minimum'), _number(signal, 'physical maximum')
        bottom, top = _number(signal, 'digital minimum'), _number(signal, 'digital maximum')
        if top == bottom or high == low:
            raise InputError(f'the EDF header is damaged: {signal["label"]!r} has no range')
        return low + (digital.astype(np.float64) - bottom) * (high - low) / (top - bottom)

    def _onset_s(self, record: _Bytes) -> float:
        """The start of a record, which is the first entry of its first annotation signal."""
        for number, signal in enumerate(self._signals):
            if signal['label'] in _ANNOTATION_LABELS:
                entry = self._bytes_of(record, number).tobytes().split(b'\x14')[0]
                return _number({'onset': entry.decode('latin-1')}, 'onset')
        raise InputError('the file is a discontinuous EDF+, but does not time its records')


def _read_fields(file: IO[bytes], widths: dict[str, int], count: int) -> list[_Fields]:
    """The fields of `count` items. The file holds one field of every item, then the next."""
    items: list[_Fields] = [{} for _ in range(count)]
    for name, width in widths.items():
        for item in items:
            data = _read_exactly(file, width).replace('µ'.encode(), b'u')
            item[name] = data.decode('latin-1').strip(' \0')
    return items


def _read_exactly(file: IO[bytes], count: int) -> bytes:
    data = file.read(count)
    if len(data) < count:
        raise InputError('the EDF file is cut short')
    return data


def _number(fields: _Fields, name: str) -> float:
    try:
        value = float(fields[name].replace(',', '.'))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f'the EDF file is damaged: its {name} is {fields[name][:20]!r}')
    return value
