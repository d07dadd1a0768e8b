"""The R-peak detector of the ICA paper, by empirical mode decomposition (EMD).

The ECG is band-passed to 8-20 Hz and rebuilt from its first three intrinsic mode functions. In
each 3 s segment, a peak of the rectified result is a beat if it passes the mean of the last eight
segments' envelope RMS. `EmdDetector` is the paper's online form, which decomposes each segment as
it comes, and `detect_whole_record` is the form that its tables report.

Departures from the paper:

- Sifting stops after `MAX_SIFTS` rounds. The paper's rule, that extrema and zero crossings
  differ by one at most, is almost never met over a long signal, and PyEMD then runs for minutes.
- An artefact is clipped at a hundred times the usual peak, or sifting would take all else for
  rounding error.
- A record longer than ten minutes is decomposed in pieces, to bound the memory.
- The paper gives only the filter's stop frequencies. Ours is 40 dB down there, and has 4 Hz
  transitions.
- The paper says only that peaks with a negative derivative are examined in the refractory check.
  Here a downward peak is a Q or an S wave when an upward one within 60 ms is nearly as large.
- A segment starts at the last R peak, unless that would advance by less than a second.
"""
from __future__ import annotations

from collections import deque

import numpy as np
import numpy.typing as npt
from scipy import interpolate, signal

from edr_ros.beats.segments import SegmentDetector
from edr_ros.dsp.bands import Band, kaiser_band_pass
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray, IntArray, as_samples, checked_sample_rate
from edr_ros.support.optional import require

QRS_BAND = Band(10.0, 18.0)  # mid-transition, which puts the stop bands' edges at 8 and 20 Hz
MODES = 3
MAX_SIFTS = 10
ARTEFACT_RATIO = 100.0  # of the usual second's peak
SEGMENT_S = 3.0
MARGIN_S = 0.5  # half the filter's length, and a refractory period to look ahead
THRESHOLD_SEGMENTS = 8
MIN_ADVANCE_S = 1.0
LONGEST_PIECE_S = 600.0
R_REACH_S = 0.06
# An inverted lead's R wave leaves filter ringing that is smaller than this share.
NEARLY_AS_LARGE = 0.9


def reconstruct(millivolts: FloatArray, sample_rate_hz: float) -> FloatArray:
    """The sum of the first three intrinsic mode functions of the band-passed ECG."""
    filtered = kaiser_band_pass(millivolts, sample_rate_hz, QRS_BAND)
    seconds = np.array_split(np.abs(filtered), max(1, round(len(filtered) / sample_rate_hz)))
    ceiling = ARTEFACT_RATIO * np.median([np.max(second) for second in seconds])
    if ceiling > 0:
        filtered = np.clip(filtered, -ceiling, ceiling)
    scale = np.max(np.abs(filtered))
    if scale == 0:
        return filtered
    sifter = _sifter_class()(FIXE_H=1, MAX_ITERATION=MAX_SIFTS + 1)
    sifter.emd(filtered / scale, max_imf=MODES)  # PyEMD's thresholds assume a unit signal
    modes, _ = sifter.get_imfs_and_residue()
    return scale * np.sum(modes, axis=0)


def detect_whole_record(millivolts: npt.ArrayLike, sample_rate_hz: float) -> IntArray:
    """The sample indices of the R peaks, decomposing the record before it is cut into segments."""
    sample_rate_hz = checked_sample_rate(sample_rate_hz)
    samples = as_samples(millivolts)
    if not len(samples):
        return np.empty(0, np.int64)
    piece_count = int(np.ceil(len(samples) / sample_rate_hz / LONGEST_PIECE_S))
    rebuilt = [reconstruct(piece, sample_rate_hz)
               for piece in np.array_split(bridged(samples), piece_count)]
    stage = DecisionStage(sample_rate_hz)
    peaks = np.concatenate([stage.push(np.concatenate(rebuilt)), stage.finish()])
    return peaks[~np.isnan(samples[peaks])]


class DecisionStage(SegmentDetector):
    """Steps 4 to 11 of the paper: finds the R peaks in a stream of reconstructed ECG."""

    def __init__(self, sample_rate_hz: float) -> None:
        super().__init__(sample_rate_hz, SEGMENT_S, MARGIN_S)
        self._recent_rms: deque[float] = deque(maxlen=THRESHOLD_SEGMENTS)
        self._free_from = 0  # the end of the last beat's refractory period

    def _judge(self, padded: FloatArray) -> list[int]:
        rectified = np.abs(padded)
        maxima, _ = signal.find_peaks(rectified)
        if len(maxima) < 2:
            return []
        inside = np.arange(self._margin, self._margin + self._segment)
        envelope = interpolate.CubicSpline(maxima, rectified[maxima])
        heights = envelope(np.clip(inside, maxima[0], maxima[-1]))
        self._recent_rms.append(float(np.sqrt(np.mean(heights ** 2))))
        tallest, _ = signal.find_peaks(rectified, height=np.mean(self._recent_rms),
                                       distance=self._refractory)
        peaks = []
        for candidate in tallest[tallest <= inside[-1]]:
            place = self._start - self._margin + self._r_wave(padded, int(candidate))
            if place >= self._free_from:
                peaks.append(place)
                self._free_from = place + self._refractory
        return peaks

    def _r_wave(self, padded: FloatArray, peak: int) -> int:
        """The peak itself, or the R wave beside it if it is a large Q or S wave."""
        reach = round(R_REACH_S * self._sample_rate_hz)
        first = max(0, peak - reach)
        nearby = padded[first:peak + reach + 1]
        if padded[peak] < 0 and np.max(nearby) >= NEARLY_AS_LARGE * -padded[peak]:
            return first + int(np.argmax(nearby))
        return peak

    def _advance(self, found: list[int]) -> int:
        if found and found[-1] - self._start >= MIN_ADVANCE_S * self._sample_rate_hz:
            return min(found[-1] - self._start, self._segment)
        return self._segment


class EmdDetector(DecisionStage):
    """The online form. It reports a beat at most 3.5 s after it."""

    def __init__(self, sample_rate_hz: float) -> None:
        _sifter_class()  # so that a missing package is reported now, not mid-stream
        super().__init__(sample_rate_hz)

    def _judge(self, padded: FloatArray) -> list[int]:
        return super()._judge(reconstruct(padded, self._sample_rate_hz))


def _sifter_class() -> type:
    return require('PyEMD.EMD', 'EMD-signal', 'the emd detector').EMD
