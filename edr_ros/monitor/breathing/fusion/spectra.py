"""Each series' spectrum around each frame, taken at the beats' true times."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.fusion.series import Series

# A minute: a little beyond the range of 4 to 90. Fast breathing is never steady to one a minute.
RATES = np.concatenate([np.arange(3.0, 48.0), np.arange(48.0, 64.0, 1.5),
                        np.arange(65.0, 94.0, 2)])
SPREADS_S = np.array([1.5, 3.0, 5.5, 12.0])  # short windows follow change; long ones beat noise
INSTANT, SHORT, MEDIUM, LONG = range(4)
PRIOR_BEATS = 0.3  # without a rhythm, so that one or two beats cannot look like one
PRIOR_VARIANCE = 0.02  # likewise for a series that has all but stopped moving


@dataclass(frozen=True)
class Spectra:
    """Arrays by window and frame, and then as noted."""

    windows: Singles  # by beat
    variances: Singles  # by series
    power: Singles  # by series and rate: the share of the variance that a sine explains


def spectra_of(series: Series, end_s: float, frame_ages_s: FloatArray) -> Spectra:
    """The spectra in Gaussian windows around the middles of the frames."""
    ages_s = (end_s - series.times_s).astype(np.float32)
    distances = (ages_s - frame_ages_s.astype(np.float32)[:, None]) * _PER_SPREAD
    windows = np.exp(-0.5 * np.minimum(distances * distances, 40))  # never a denormal number
    values, weights = series.values.astype(np.float32), series.weights.astype(np.float32)
    flat = windows.reshape(-1, len(ages_s))
    weighted = weights * values
    totals = flat @ weights + PRIOR_BEATS
    variances = flat @ (weighted * values) / totals

    tapered = (flat[:, None, :] * weighted.T.copy()).reshape(-1, len(ages_s))
    angles = ages_s[:, None] * _RADIANS_PER_S
    power, sines = tapered @ np.cos(angles), tapered @ np.sin(angles)
    power *= power
    sines *= sines
    power += sines
    power *= (2 / (totals * totals * (variances + PRIOR_VARIANCE))).reshape(-1, 1)
    shape = (*windows.shape[:2], values.shape[1])
    return Spectra(windows, variances.reshape(shape), power.reshape(*shape, -1))


def nearest(rates: FloatArray) -> IntArray:
    """The index of each in RATES."""
    return _EDGES.searchsorted(rates)


_EDGES = (RATES[1:] + RATES[:-1]) / 2
_PER_SPREAD = (1 / SPREADS_S[:, None, None]).astype(np.float32)
_RADIANS_PER_S = (2 * np.pi / 60 * RATES).astype(np.float32)
