"""Blends the series into one breathing signal along the track, and counts its breaths."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import TINY
from edr_ros.monitor.breathing.fusion.frames import AGES_S, FRAME_S
from edr_ros.monitor.breathing.fusion.series import NAMES, Series
from edr_ros.monitor.breathing.fusion.spectra import PRIOR_VARIANCE

ComplexArray = npt.NDArray[np.complex128]

SPAN_S = 30.0  # that a reading covers
SLIP_WEIGHT = 0.7  # noise also slips the phase, so the track keeps a say
GRID_STEP_S = 1.5
GRID_AGES_S = np.arange(SPAN_S, -0.1, -GRID_STEP_S)  # where the phase is measured, oldest first
SPREAD_BREATHS, SPREAD_BEATS = 0.55, 2.6  # the least width of the window that measures the phase
PRIOR_BEATS = 0.5  # without a rhythm, so that a gap in the beats has no strength
MAX_COHERENCE = 0.9  # so that no one series takes all the weight


@dataclass(frozen=True)
class Breaths:
    """The breathing that the series show near one track."""

    counts: FloatArray  # breaths by the track at each age of the grid
    slips: FloatArray  # how many breaths the signal is ahead of the track there
    strengths: FloatArray  # how much of the signal the rhythm explains there, from 0 to 1
    products: ComplexArray  # of each two series' phasors, over the whole span
    blend: ComplexArray  # each series' weight and phase

    def in_phase(self) -> FloatArray:
        """Real weights that blend the series, in the phase of the strongest."""
        strongest = self.blend[np.abs(self.blend).argmax()]
        return (self.blend * (strongest.conjugate() / (abs(strongest) + TINY))).real

    def per_minute(self, span_s: float) -> tuple[float, float]:
        """The rate over the newest span, and how much of it the slips added to the track's."""
        first = round((SPAN_S - span_s) / GRID_STEP_S)
        per_minute = 60 / (SPAN_S - first * GRID_STEP_S)
        slips = float(self.slips[-1] - self.slips[first]) * per_minute
        tracked = float(self.counts[-1] - self.counts[first]) * per_minute
        return tracked + SLIP_WEIGHT * slips, slips


def counted(series: Series, rates: FloatArray, end_s: float) -> Breaths:
    """Demodulate each series along the track, and follow the phase of their blend."""
    edge_counts = _COUNTING @ rates
    beat_counts = np.interp(series.times_s - end_s, -_EDGE_AGES_S, edge_counts)
    counts = _GRID_COUNTING @ rates
    breaths_per_beat = series.interval_s * rates.sum() / len(rates) / 60
    spread = max(SPREAD_BREATHS, SPREAD_BEATS * breaths_per_beat)
    phasors = _phasors(series, beat_counts, (beat_counts - counts[:, None]) / spread)

    products = phasors.conj().T @ phasors / len(phasors)
    blend = _blend(products)
    signal = phasors @ blend
    changes = signal[1:] * signal[:-1].conj()
    turns = np.arctan2(changes.imag, changes.real) / (2 * np.pi)
    return Breaths(counts, np.concatenate([[0.0], turns.cumsum()]), np.abs(signal), products,
                   blend)


def _phasors(series: Series, beat_counts: FloatArray, distances: FloatArray) -> ComplexArray:
    """Each series' phase against the track, and its fit, by age of the grid and series."""
    windows = np.exp(-0.5 * np.minimum(distances * distances, 60))
    weighted = series.weights * series.values
    totals = windows @ series.weights + PRIOR_BEATS
    variances = windows @ (weighted * series.values) / totals + PRIOR_VARIANCE
    angles = 2 * np.pi * beat_counts
    cosines, sines = (windows * np.cos(angles)) @ weighted, (windows * np.sin(angles)) @ weighted
    return (cosines - 1j * sines) * (np.sqrt(2 / variances) / totals)


def _blend(products: ComplexArray) -> ComplexArray:
    """Weights that bring the series into phase with the best, and favour those that fit."""
    coherences = products.diagonal().real
    capped = np.minimum(coherences, MAX_COHERENCE)
    merits = (capped * capped / (1 - capped) + 1e-9) * _BREATHES
    blend = products @ (products[:, (coherences * _BREATHES).argmax()] * merits) * merits
    return blend / (np.abs(blend).sum() + TINY)


def _counting(ages_s: FloatArray) -> FloatArray:
    """Times the frames' rates, this gives the breaths counted by each age."""
    starts_s = np.concatenate([_EDGE_AGES_S[:1], AGES_S[1:] + FRAME_S / 2])
    return np.clip(starts_s - ages_s[:, None], 0, starts_s - (AGES_S - FRAME_S / 2)) / 60


_BREATHES = np.array([name not in ('spike', 'pause') for name in NAMES])
# The oldest frame's rate also stands for the beats before it.
_EDGE_AGES_S = np.concatenate([[2 * SPAN_S], AGES_S - FRAME_S / 2])
_COUNTING, _GRID_COUNTING = _counting(_EDGE_AGES_S), _counting(GRID_AGES_S)
