"""What a board remembers of casualties' signals, ready to draw."""
from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Waveform
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.triage.casualty_state import CasualtyState

SWEEP_S = 12.0  # R peaks come with each reading, up to about 8 s after their samples
ERASED_S = 0.3  # the blank ahead of the newest sample
QUIET_S = 3.0  # without ECG for this long, the sweep is no longer live
MIN_SPAN_MV = 0.5  # so that the noise on a flat line is not blown up to look like beats
# An ECG whose slopes have a higher kurtosis than this holds beats. Noise has a kurtosis of 3,
# unless it takes only a few distinct values, so more than BEATS_LEVELS are required too.
BEATS_KURTOSIS, BEATS_LEVELS = 8.0, 30
TREND_POINTS = 360  # half an hour of readings
TREND_GAP_S = 12.0  # readings further apart are not joined by a line


@dataclass(frozen=True)
class DerivedSignals:
    """What a monitor found in the ECG. Times are in seconds since the patch started."""

    beats_s: FloatArray
    breathing: Waveform | None
    heard_wall_s: float


class Sweep:
    """One casualty's newest ECG, written left to right over the old, as on a bedside monitor."""

    def __init__(self) -> None:
        self.heard_wall_s = -math.inf
        # When the patch was first heard since its sample count last restarted.
        self._started_wall_s = -math.inf
        self._restarted = False
        self.lead_off = False
        self._other_patch_wall_s = -math.inf
        self._patch_id = ''
        self._rate_hz = 0.0
        self._least_span_mv = MIN_SPAN_MV
        self._end = 0  # the patch's count just after the newest sample
        self._millivolts: FloatArray = np.empty(0)

    def add(self, chunk: EcgChunk, wall_s: float) -> None:
        """Put a chunk with a valid rate in its place, whether it is early, late or repeated."""
        if not (len(chunk.millivolts) or chunk.lead_off):
            return
        other_patch = chunk.patch_id != self._patch_id
        if other_patch and wall_s - self.heard_wall_s < QUIET_S:
            self._other_patch_wall_s = wall_s
            return
        end = chunk.first_sample + len(chunk.millivolts)
        went_back = len(chunk.millivolts) and end <= self._end - len(self._millivolts)
        if other_patch or went_back or chunk.sample_rate_hz != self._rate_hz:
            self._start(chunk, wall_s)
        self.heard_wall_s, self.lead_off = wall_s, chunk.lead_off

        size = len(self._millivolts)
        if end > self._end:
            self._millivolts[self._places(max(self._end, end - size), end)] = np.nan
            self._end = end
        first = min(end, max(chunk.first_sample, self._end - size))
        samples = chunk.millivolts[first - chunk.first_sample:]
        finite = np.isfinite(samples)
        self._millivolts[self._places(first, end)] = np.where(finite, samples, np.nan)

    @property
    def shared_id(self) -> bool:
        """Whether another patch, which is not shown, is sending under this id too."""
        return self.heard_wall_s - self._other_patch_wall_s < QUIET_S

    @property
    def cursor_s(self) -> float:
        """Where in the sweep the next sample goes."""
        return self._end % len(self._millivolts) / self._rate_hz if self._rate_hz else 0.0

    def samples(self) -> tuple[FloatArray, FloatArray]:
        """Each sample's place in the sweep in seconds, and its millivolts: NaN where lost."""
        millivolts = self._millivolts.copy()
        if not self._rate_hz:
            return millivolts, millivolts
        millivolts[self._places(self._end, self._end + round(ERASED_S * self._rate_hz))] = np.nan
        return np.arange(len(millivolts)) / self._rate_hz, millivolts

    def newest(self, duration_s: float) -> tuple[float, FloatArray]:
        """The sample rate, and the millivolts of the last seconds in their order."""
        ordered = np.roll(self._millivolts, -(self._end % max(1, len(self._millivolts))))
        return self._rate_hz, ordered[-round(duration_s * self._rate_hz):]

    def beats(self, derived: DerivedSignals | None) -> FloatArray:
        """The places in the sweep of those R peaks that are known to belong to its samples."""
        if (derived is None or not self._rate_hz or self.shared_id
                or (self._restarted and derived.heard_wall_s < self._started_wall_s)):
            return np.empty(0)
        end_s, beats_s = self._end / self._rate_hz, derived.beats_s
        beats_s = beats_s[(beats_s > end_s - SWEEP_S + ERASED_S) & (beats_s < end_s)]
        places = np.floor(beats_s * self._rate_hz + 0.5) % len(self._millivolts)
        return places[np.isfinite(self._millivolts[places.astype(int)])] / self._rate_hz

    def least_span_mv(self, has_beats: bool) -> float:
        """The plot's least height. Small beats lower it, and it stays low if they then stop."""
        known = self._millivolts[np.isfinite(self._millivolts)]
        if len(known) and np.ptp(known) and (has_beats or _is_peaked(known)):
            self._least_span_mv = min(MIN_SPAN_MV, float(np.ptp(known)))
        return self._least_span_mv

    def _start(self, chunk: EcgChunk, wall_s: float) -> None:
        self._restarted, self._started_wall_s = bool(self._rate_hz), wall_s
        self._patch_id, self._rate_hz = chunk.patch_id, chunk.sample_rate_hz
        self._end = chunk.first_sample
        self._millivolts = np.full(round(SWEEP_S * self._rate_hz), np.nan)

    def _places(self, first: int, end: int) -> np.ndarray:
        size = len(self._millivolts)
        return (first % size + np.arange(end - first)) % size


def _is_peaked(millivolts: FloatArray) -> bool:
    squares = np.diff(millivolts / np.ptp(millivolts)) ** 2
    return bool(np.mean(squares ** 2) > BEATS_KURTOSIS * np.mean(squares) ** 2
                and len(np.unique(millivolts)) > BEATS_LEVELS)


class Trend:
    """One casualty's rates since the board was opened, on the clock of triage_node."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, float, float]] = deque(maxlen=TREND_POINTS)

    def add(self, state: CasualtyState) -> None:
        """Note the state's reading, unless it is a repeat."""
        reading, time_s = state.reading, state.reading_arrived_s
        if reading is None or state.stale:
            return
        last_s = self._points[-1][0] if self._points else time_s
        if time_s == last_s and self._points:
            return
        if time_s < last_s - TREND_GAP_S:  # a replay has gone back
            self._points.clear()
        elif time_s - last_s > TREND_GAP_S:
            self._points.append((time_s, math.nan, math.nan))
        self._points.append((time_s, reading.breaths_per_minute, reading.beats_per_minute))

    def series(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The times, the breathing rates and the heart rates, with NaN at gaps."""
        times_s, breaths, beats = np.array(self._points, dtype=float).reshape(-1, 3).T
        return times_s, breaths, beats
