"""Estimates the breathing of each window: a rate, two rates or a range, and whether it stopped."""
from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import interpolate

from edr_ros.dsp.network import load_network
from edr_ros.monitor.breathing.estimator import Estimate, Waveform, Window
from edr_ros.monitor.breathing.fusion import frames
from edr_ros.monitor.breathing.fusion.analysis import Analyser, Analysis
from edr_ros.monitor.breathing.fusion.beat_log import BeatLog
from edr_ros.monitor.breathing.fusion.conclusion import summarised
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.fusion.sequence_model import SequenceModel
from edr_ros.monitor.breathing.fusion.series import Series, series_of
from edr_ros.monitor.status import Status

WEIGHTS = Path(__file__).parent

FIRST_RATE_S = 13.0  # of beats, before a rate is tried
MIN_COVERED_S = 9.0  # of those; a few beats on either side of a fault fit almost any rate
WARM_S = 23.0  # until then, a rate withheld is put down to the short window
LATELY_S = 15.0  # without a trusted beat in this span, older ones give no rate
NOISY_TRUST = 0.35  # below this mean over the beats that were due lately, noise is the cause
WAVEFORM_RATE_HZ = 8.0


class FusionEstimator:
    """Estimates the mean breathing rate of the last 30 s."""

    window_s = SPAN_S

    def __init__(self, sample_rate_hz: float) -> None:
        self._log = BeatLog()
        self._analyser = Analyser(
            load_network(WEIGHTS / 'frames.npz', frames.LAYOUT.names, frames.OUTPUTS))
        self._model = SequenceModel(WEIGHTS)
        self._newest: tuple[Series, Analysis] | None = None

    def update(self, window: Window) -> Estimate:
        """Estimate the rate. Windows must come 5 s apart, or a multiple of that."""
        self._newest = None
        warming_up = len(window.ecg) < WARM_S * window.sample_rate_hz
        series = usable_series(self._log, window)
        if series is None:
            return Estimate(Status.WARMING_UP if warming_up else Status.NOISY)
        analysis = self._analyser.update(series, window.end_s)
        self._newest = series, analysis
        estimate = summarised(self._model.update(analysis), analysis, warming_up)
        if estimate.status is not Status.NO_RHYTHM:
            return estimate
        if warming_up:
            return replace(estimate, status=Status.WARMING_UP, recent_breaths_per_minute=math.nan)
        lately = series.times_s.searchsorted(window.end_s - LATELY_S)
        trust = series.trust[lately:].sum() * series.interval_s / LATELY_S
        return replace(estimate, status=Status.NOISY) if trust < NOISY_TRUST else estimate

    def waveform(self) -> Waveform | None:
        """The blend of the series that the last window's breaths were counted in."""
        if self._newest is None:
            return None
        series, analysis = self._newest
        times_s, first = np.unique(series.times_s, return_index=True)
        values = (series.values * series.weights)[first] @ analysis.breaths.in_phase()
        start_s = max(times_s[0], times_s[-1] - SPAN_S)
        even_s = np.arange(start_s, times_s[-1], 1 / WAVEFORM_RATE_HZ)
        return Waveform(float(start_s), WAVEFORM_RATE_HZ,
                        interpolate.pchip_interpolate(times_s, values, even_s))


def usable_series(log: BeatLog, window: Window) -> Series | None:
    """The series once the log has taken the window, if they are enough to try for a rate."""
    beats, end_s = log.update(window), window.end_s
    series = None if beats is None else series_of(beats, window)
    if (series is None or end_s - series.times_s[0] < FIRST_RATE_S
            or end_s - series.times_s[-1] >= LATELY_S
            or len(series.times_s) * series.interval_s < MIN_COVERED_S):
        return None
    return series
