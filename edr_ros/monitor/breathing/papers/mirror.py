"""Looks for the mirror image of fast breathing in a rate that is within START's limit.

Beats cannot show breathing faster than half their rate: 36 breaths at 60 beats look like 24. The
second opinion may be misled in the same way, so this check does not rest on it.
"""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.bands import Band, butterworth, resampled
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.guard_limits import (
    MAX_BREATHS_PER_MINUTE,
    START_LIMIT_PER_MINUTE,
)

SAME_PEAK_PER_MINUTE = np.arange(-1.5, 2, 0.5)
OUTLIER_SPREADS = 4.5  # median absolute deviations: about three standard deviations
BASELINE_BAND = Band(0.1, 1.2)
BASELINE_RATE_HZ = 5.0
CLEAR_SHARE = 0.2  # of the baseline's power, for it to count as evidence
CLEAR_RATIO = 2.0
CALM_BEATS_PER_BREATH = 3.0  # calm people have more; at this, the mirror is twice the rate


def fast_mirror(window: Window, rate: float, beats_per_minute: float) -> float | None:
    """The mirror, if the baseline shows it. If that cannot say, what is usual decides."""
    mirror = beats_per_minute - rate
    if not rate <= START_LIMIT_PER_MINUTE < mirror <= MAX_BREATHS_PER_MINUTE:
        return None
    baseline = butterworth(resampled(window.ecg, window.sample_rate_hz, BASELINE_RATE_HZ),
                           BASELINE_RATE_HZ, BASELINE_BAND)
    for_rate, for_mirror = _share(baseline, rate), _share(baseline, mirror)
    if for_mirror > max(CLEAR_SHARE, CLEAR_RATIO * for_rate):
        return mirror
    if for_rate > max(CLEAR_SHARE, CLEAR_RATIO * for_mirror):
        return None
    return mirror if beats_per_minute / rate < CALM_BEATS_PER_BREATH else None


def _share(baseline: FloatArray, rate: float) -> float:
    """The share of the variance that a sinusoid near the rate explains."""
    values = baseline - np.median(baseline)
    bound = OUTLIER_SPREADS * np.median(np.abs(values))
    values = np.clip(values, -bound, bound)
    size = np.linalg.norm(values)
    if not size:
        return 0.0
    times_s = np.arange(len(values)) / BASELINE_RATE_HZ
    waves = np.exp(-2j * np.pi * np.outer((rate + SAME_PEAK_PER_MINUTE) / 60, times_s))
    return float(2 * np.max(np.abs(waves @ (values / size))) ** 2 / len(values))
