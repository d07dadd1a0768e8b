"""PhysioNet's WFDB records, through the `wfdb` library."""
from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings.contents import Channel, Contents
from edr_ros.recordings.limits import BLOCK_SAMPLES
from edr_ros.recordings.opening import check_file, check_loaded_size, parsing
from edr_ros.support.optional import require

_KIND = 'WFDB record'
_DIFFERENCE_FORMAT = '8'  # each sample builds on the last, so reading cannot start midway
_NO_FILE = '~'  # a segment or a signal that was not recorded
_FRAMES_PER_READ = 4 * BLOCK_SAMPLES  # the library parses the header again for each read


def find_header(path: Path) -> Path | None:
    """The header of the record that is given as its `.hea`, a signal file or a bare name."""
    if path.suffix == '.hea':
        return path
    if not path.name:
        return None
    if not path.is_file():
        header = path.with_name(f'{path.name}.hea')
        return header if header.is_file() else None
    header = path.with_suffix('.hea')
    return header if path.suffix.lower() in ('.dat', '.mat') and header.is_file() else None


def read_wfdb(header_path: Path) -> Contents:
    """The channels of a record, each at its own rate."""
    check_file(header_path)
    with header_path.open('rb') as file:
        if file.read(len(codecs.BOM_UTF16)) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            raise InputError('the header is saved as UTF-16, and WFDB needs ASCII or UTF-8')
    record = _WfdbRecord(header_path)
    return Contents(record.channels, record.read, 'the header does not give the sample rate')


class _WfdbRecord:
    """A record of one segment or of many."""

    def __init__(self, header_path: Path) -> None:
        self._wfdb = require('wfdb', 'wfdb', 'reading a WFDB record')
        # An absolute path, because the library would take some relative ones for URLs.
        self._stem = str(header_path.absolute().with_suffix(''))
        with parsing('WFDB header'):
            header = self._wfdb.rdheader(self._stem, rd_segments=True)
            segments = [each for each in getattr(header, 'segments', [header]) if each]
            layout = segments[0]
            if not layout.n_sig:
                raise InputError('the header lists no signal')
            self._samples_per_frame = [count or 1 for count in layout.samps_per_frame]
            self._frame_count: int | None = header.sig_len or None
            self._streams = self._frame_count is not None and not any(
                _DIFFERENCE_FORMAT in segment.fmt for segment in segments)
            frame_rate_hz = float(header.fs) if _states_rate(header_path) else None
            self.channels = [self._channel(layout, number, frame_rate_hz)
                             for number in range(layout.n_sig)]
        self._check_signal_files(header_path.parent, segments)

    def read(self, channels: Sequence[Channel]) -> Iterator[list[FloatArray]]:
        if not self._streams or self._frame_count is None:
            yield self._frames(channels, 0, None)
            return
        step = max(1, _FRAMES_PER_READ // max(self._samples_per_frame))
        for start in range(0, self._frame_count, step):
            yield self._frames(channels, start, min(start + step, self._frame_count))

    def _channel(self, layout: Any, number: int, frame_rate_hz: float | None) -> Channel:
        per_frame = self._samples_per_frame[number]
        name = (layout.sig_name[number] or f'signal {number}').strip(' ,')
        return Channel(number, name, layout.units[number] or '',
                       frame_rate_hz and frame_rate_hz * per_frame,
                       self._frame_count and self._frame_count * per_frame)

    def _check_signal_files(self, folder: Path, segments: Sequence[Any]) -> None:
        """Find a missing or short file now, and not after hours of readings."""
        names = sorted({name for each in segments for name in each.file_name} - {_NO_FILE})
        for name in names:
            if not (folder / name).is_file():
                raise InputError(f'the signal file {name!r} is not beside its header')
        if self._streams and self._frame_count:
            try:
                self._frames(self.channels, max(0, self._frame_count - 16), self._frame_count)
            except InputError:
                raise InputError(f'{names[-1]!r} is cut short or damaged: it does not hold the '
                                 f'{self._frame_count} samples that the header gives') from None
        else:
            stored_bytes = sum((folder / name).stat().st_size for name in names)
            check_loaded_size(stored_bytes * np.dtype(np.float64).itemsize)

    def _frames(self, channels: Sequence[Channel], start: int,
                stop: int | None) -> list[FloatArray]:
        with parsing(_KIND):
            part = self._wfdb.rdrecord(self._stem, sampfrom=start, sampto=stop,
                                       channels=[channel.number for channel in channels],
                                       smooth_frames=False)
            return [np.asarray(signal, dtype=np.float64) for signal in part.e_p_signal]


def _states_rate(header_path: Path) -> bool:
    """Whether the record line has a rate. The library silently takes 250 Hz when it has none."""
    with header_path.open(encoding='ascii', errors='ignore') as file:
        lines = (line.split() for line in file)
        fields = next((each for each in lines if each and not each[0].startswith('#')), [])
    return len(fields) > 2
