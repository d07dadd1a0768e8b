"""Finds each burst of slope in the wave, and describes its shape free of gain and polarity.

Places and lengths are in samples of the wave, which are 8 ms apart.
"""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.feature_names import Layout
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.dsp.small import TINY, limited

SLOPE_TAPS = np.array([1.0, 2.0, 0.0, -2.0, -1.0])  # strongest at 18 Hz
SMOOTHING_TAPS = np.hanning(13)[1:-1]  # merges the strokes of one QRS complex
REACH = 10  # a candidate is the strongest point this far to either side
SHAPE_OFFSETS = np.r_[-44:-12:3, -12:13, 14:45:3]  # from the P wave to the T wave
QRS = np.abs(SHAPE_OFFSETS) <= REACH
# Offsets at which a candidate is compared with the strongest bursts nearby.
SURROUND_OFFSETS = np.r_[-300:0:20, 20:41:20]
PAST = 320  # samples needed before a candidate: the earliest offset, the reach and the taps
AHEAD = 58  # samples needed after a candidate, counted in the same way
LOG_RATIO_LIMIT = 4.0  # beyond it, how much larger or smaller no longer matters
FEATURES = Layout({'shape at': SHAPE_OFFSETS, 'strongest at': SURROUND_OFFSETS}).names


@dataclass(frozen=True)
class Candidates:
    """Possible beats, one to a row."""

    places: IntArray
    log_sizes: FloatArray
    directions: FloatArray  # the QRS complex, centred and of unit length
    features: FloatArray


class CandidateFinder:
    """Scans each sample of the wave once, as soon as `AHEAD` more have arrived."""

    def __init__(self) -> None:
        self._wave = np.zeros(PAST)
        self.scanned = 0  # every candidate before this place has been returned

    def push(self, wave: FloatArray) -> Candidates:
        """The candidates that these samples complete."""
        wave = np.concatenate([self._wave, wave])
        count = max(0, len(wave) - PAST - AHEAD)
        slope = np.convolve(wave, SLOPE_TAPS, 'same')
        energy = np.convolve(slope * slope, SMOOTHING_TAPS, 'same') + TINY
        strongest = _strongest_nearby(energy)
        is_peak = (energy[1:] == strongest[1:]) & (energy[1:] > energy[:-1])
        peaks = is_peak[PAST - 1:PAST - 1 + count].nonzero()[0] + PAST

        shapes = wave[peaks[:, None] + SHAPE_OFFSETS]
        qrs = shapes[:, QRS]
        level = qrs.sum(axis=1, keepdims=True) / qrs.shape[1]
        qrs -= level
        length = np.sqrt((qrs * qrs).sum(axis=1, keepdims=True)) + TINY
        log_sizes = 0.5 * np.log(energy[peaks])
        surround = 0.5 * np.log(strongest[peaks[:, None] + SURROUND_OFFSETS]) - log_sizes[:, None]
        features = np.concatenate([np.arcsinh(4 * (shapes - level) / length),
                                   limited(surround, LOG_RATIO_LIMIT)], axis=1)

        places = peaks + (self.scanned - PAST)
        self._wave = wave[count:].copy()
        self.scanned += count
        return Candidates(places, log_sizes, qrs / length, features)


def _strongest_nearby(energy: FloatArray) -> FloatArray:
    """The maximum within reach of each sample, by doubling spans: quicker than SciPy's filter."""
    strongest = energy
    for shift in (1, 2, 4, 8, 2 * REACH - 15):
        strongest = np.maximum(strongest[shift:], strongest[:-shift])
    return np.concatenate([energy[:REACH], strongest, energy[-REACH:]])
