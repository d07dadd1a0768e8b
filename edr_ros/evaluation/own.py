"""A user's own recording, with its reference in a channel or in files of times."""
from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.evaluation.labelled_record import Record
from edr_ros.recordings import labels, open_recording
from edr_ros.recordings.opening import check_file, naming
from edr_ros.recordings.text.cells import bare
from edr_ros.recordings.text.layout import is_filler, split
from edr_ros.recordings.text.lines import read_lines

OWN_DATASET = 'own recording'


@dataclass(frozen=True)
class OwnRecording:
    """Where the ECG and its references are."""

    path: Path
    sample_rate_hz: float | None = None
    channel: str | None = None
    respiration_channel: str | None = None
    breaths_path: Path | None = None
    beats_path: Path | None = None

    def read(self) -> Record:
        """Load it whole."""
        recording = open_recording(self.path, sample_rate_hz=self.sample_rate_hz,
                                   channel=self.channel)
        blocks = list(recording.blocks())
        ecg = np.concatenate([np.empty(0), *(block.millivolts for block in blocks)])
        ppg = [block.ppg for block in blocks if block.ppg is not None]
        rate_hz = recording.sample_rate_hz
        duration_s = len(ecg) / rate_hz
        return Record(
            recording.name, rate_hz, ecg, np.concatenate(ppg) if ppg else None,
            self._respiration(rate_hz, len(ecg)),
            breaths_s=(read_times_s(self.breaths_path, duration_s),) if self.breaths_path else (),
            beats_s=read_times_s(self.beats_path, duration_s) if self.beats_path else None)

    def _respiration(self, sample_rate_hz: float, count: int) -> FloatArray | None:
        """The respiration channel, resampled to the ECG's rate.

        Its own rate may be too low to be accepted for an ECG.
        """
        if self.respiration_channel is None:
            return None
        try:
            recording = open_recording(self.path, sample_rate_hz=sample_rate_hz,
                                       channel=self.respiration_channel)
        except InputError as error:
            raise InputError(str(error).replace('--channel', '--respiration')) from None
        values = np.concatenate([block.millivolts for block in recording.blocks()])
        return np.interp(np.arange(count) * len(values) / count, np.arange(len(values)), values)


def read_times_s(path: Path, duration_s: float) -> FloatArray:
    """A file with one time a line, in seconds. It may have headings, and further columns."""
    times_s: list[float] = []
    column, heading = 0, ''
    with naming(path):
        check_file(path)
        for number, line in enumerate(read_lines(path), start=1):
            if is_filler(line):
                continue
            cells = _cells(line, heading)
            cell = cells[column] if column < len(cells) else ''
            try:
                times_s.append(_finite(cell))
            except ValueError:
                if times_s or re.match(r'-?\d', cell) or (
                        labels.is_time(heading) and cell not in labels.SECONDS_PER_UNIT):
                    raise InputError(f'line {number} is not one time in seconds: '
                                     f'{line.strip()[:40]!r}') from None
                named = [place for place, name in enumerate(cells) if labels.is_time(name)]
                column, heading = (named or [0])[0], line
            if len(times_s) > 1 and not times_s[-1] > times_s[-2]:
                raise InputError(f'each time must be later than the one before, and that of line '
                                 f'{number} is not')
        if len(times_s) < 2:
            raise InputError('it must hold at least two times in seconds, one a line')
        if not -1 <= times_s[0] <= times_s[-1] <= duration_s + 1:
            raise InputError(f'the times run from {times_s[0]:g} to {times_s[-1]:g}, but the '
                             f'recording lasts {duration_s:g} s. Give seconds from its start')
    return np.array(times_s)


def _finite(cell: str) -> float:
    if not math.isfinite(number := float(cell.replace(',', '.'))):
        raise ValueError(cell)
    return number


def _cells(line: str, heading: str) -> list[str]:
    """Split a line into cells. `1,5` is one number, unless the heading has a comma too."""
    if ',' not in heading.strip(' ,') and re.fullmatch(r'\d+,\d+', bare(line).strip(',;')):
        return [bare(line).strip(',;')]
    found = [each for each in '\t;|,' if each in line]
    delimiter = next((each for each in found if each in heading), found[0] if found else ' ')
    return [bare(cell) for cell in split([line], delimiter)[0]]
