"""Joins the steps of the default detector."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from edr_ros.beats.adaptive import candidates, context
from edr_ros.beats.adaptive.wave import DELAY_S, WAVE_RATE_HZ, WaveMaker
from edr_ros.beats.peaks import REACH_S, PeakPlacer
from edr_ros.dsp.network import load_network
from edr_ros.dsp.samples import FloatArray, IntArray

WEIGHTS = Path(__file__).parent
OUTPUTS = ('beat',)
# How long after a beat the detector reports it.
WAIT_S = (candidates.AHEAD + context.AHEAD + 2) / WAVE_RATE_HZ
PIECE_S = 30.0  # a longer push is taken in pieces, to bound the memory


class AdaptiveDetector:
    """A streaming detector for any gain and polarity, which reports a beat 1.4 s after it."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz = sample_rate_hz
        self._shape_network = load_network(WEIGHTS / 'shape.npz', candidates.FEATURES, OUTPUTS)
        self._context_network = load_network(WEIGHTS / 'context.npz', context.FEATURES, OUTPUTS)
        self._wave_maker = WaveMaker(sample_rate_hz)
        self._finder = candidates.CandidateFinder()
        self._context = context.Context()
        self._placer = PeakPlacer(sample_rate_hz)
        self._recent = np.empty(0)
        self._taken = 0

    def push(self, millivolts: FloatArray) -> IntArray:
        """Take finite samples, and return the peaks that are now final."""
        size = round(PIECE_S * self._rate_hz)
        peaks = [self._scan(millivolts[start:start + size])
                 for start in range(0, len(millivolts), size)]
        return np.concatenate([np.empty(0, np.int64), *peaks])

    def finish(self) -> IntArray:
        """End the stream, and return the peaks that were waiting for later samples."""
        end = self._taken
        peaks = self.push(np.repeat(self._recent[-1:], round(WAIT_S * self._rate_hz) + 1))
        return peaks[peaks < end]

    def _scan(self, millivolts: FloatArray) -> IntArray:
        kept = round((WAIT_S + 3 * REACH_S) * self._rate_hz)
        self._recent = np.concatenate([self._recent[-kept:], millivolts])
        self._taken += len(millivolts)
        wave = self._wave_maker.push(millivolts)
        found = self._finder.push(wave)
        shape_logits = self._shape_network.logits(found.features)[:, 0]
        places, features = self._context.push(found, shape_logits, self._finder.scanned)
        logits = self._context_network.logits(features)[:, 0]
        return self._placer.place(places[logits > 0] / WAVE_RATE_HZ - DELAY_S, self._recent,
                                  self._taken - len(self._recent))
