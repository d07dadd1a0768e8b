"""Statistics that `edr analyze` prints about its input, so that a misread file is noticed."""
from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from edr_ros.monitor.breathing.papers.qrs import around
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Trace
from edr_ros.monitor.status import Status
from edr_ros.pipeline import Row
from edr_ros.recordings.bags.typestore import Event
from edr_ros.recordings.contents import LeftOut

# A wrong sample rate scales both the heart rate and the R wave's width. Nearly all people lie
# within these ranges, sick ones too.
PLAUSIBLE_PER_MINUTE = (42.0, 180.0)
PLAUSIBLE_WIDTH_MS = (11.0, 75.0)  # of the R wave, at half its height
# A fast heart with narrow R waves suggests that the sample rate is twice too high.
QUICK_PER_MINUTE, NARROW_MS = 115.0, 17.0
_BEAT_S = 0.15  # on either side of a peak
_MAX_MEASURED_ROWS = 24
_UNREAD = (Status.NOISY, Status.FIBRILLATION, Status.NO_BEATS)


class InputStatistics:
    """Counts the samples as they pass, and measures the rate and width of the first beats."""

    def __init__(self) -> None:
        self._samples = self._lost = self._off = self._rows = self._unread = 0
        self._ends: dict[tuple[str, str], int] = {}
        self._rates: list[float] = []
        self._widths_ms: list[float] = []

    def counted(self, events: Iterable[Event]) -> Iterator[Event]:
        """Yield the events unchanged, while counting their samples."""
        for event in events:
            if isinstance(event, EcgChunk):
                key, count = (event.casualty_id, event.patch_id), len(event.millivolts)
                skipped = max(0, event.first_sample - self._ends.get(key, event.first_sample))
                self._ends[key] = event.first_sample + count
                self._samples += skipped + count
                self._off += count * event.lead_off
                self._lost += skipped + (not event.lead_off) * int(
                    count - np.count_nonzero(np.isfinite(event.millivolts)))
            yield event

    def add(self, row: Row) -> None:
        """Count a row, and measure its beats if it is one of the first."""
        self._rows += 1
        self._unread += row.reading.status in _UNREAD
        if len(self._rates) < _MAX_MEASURED_ROWS and row.reading.beats_per_minute > 0:
            self._rates.append(row.reading.beats_per_minute)
            if (found := row.trace()) and (width_ms := _width_ms(found[1])):
                self._widths_ms.append(width_ms)

    def summary(self, left_out: LeftOut) -> str:
        """What was read, lost and left out."""
        causes = [f'{count} {cause}' for count, cause in (
            (left_out.repeats, 'whose time had passed'), (left_out.footer, 'at the end')) if count]
        return (f'{self._samples} samples, {self._lost} of them lost'
                + f' and {self._off} off the skin' * bool(self._off)
                + f'; rows left out: {" and ".join(causes) or 0}')

    def doubt(self) -> str:
        """Why the sample rate may be wrong, or ''."""
        for values, (low, high), words in (
                (self._rates, PLAUSIBLE_PER_MINUTE, 'the heart beats {:.0f} times a minute'),
                (self._widths_ms, PLAUSIBLE_WIDTH_MS, 'the R waves are {:.0f} ms wide')):
            if values and not low <= np.median(values) <= high:
                return words.format(np.median(values))
        if (self._widths_ms and np.median(self._rates) > QUICK_PER_MINUTE
                and np.median(self._widths_ms) < NARROW_MS):
            return 'the heart is fast and its R waves are narrow'
        return 'few beats can be told' if self._unread > self._rows / 2 else ''


def _width_ms(trace: Trace) -> float | None:
    """The width of the median beat's peak, at half its height."""
    half = round(_BEAT_S * trace.sample_rate_hz)
    peaks = np.rint((trace.beats_s - trace.start_s) * trace.sample_rate_hz).astype(int)
    beats = around(trace.millivolts, peaks, -half, half)
    beats = beats[np.isfinite(beats).all(axis=1)]
    if not len(beats):
        return None
    beat = np.median(beats - np.median(beats, axis=1, keepdims=True), axis=0)
    fine = np.interp(np.arange(0, 2 * half, 0.1), np.arange(len(beat)), beat * np.sign(beat[half]))
    low = np.flatnonzero(fine < fine[10 * half] / 2) - 10 * half
    samples = (low[low > 0].min(initial=10 * half) - low[low < 0].max(initial=-10 * half)) / 10
    return float(1000 * samples / trace.sample_rate_hz)
