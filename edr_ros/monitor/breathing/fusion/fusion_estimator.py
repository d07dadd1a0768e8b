"""Gives the verdict on each window: a rate, two rates, or the reason for none."""
from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from scipy import interpolate

from edr_ros.dsp.network import load_network
from edr_ros.dsp.small import median
from edr_ros.monitor.breathing.estimator import (
    MAX_BREATHS_PER_MINUTE,
    PRESSURE_WAVE_PER_MINUTE,
    START_LIMIT_PER_MINUTE,
    Estimate,
    Waveform,
    Window,
)
from edr_ros.monitor.breathing.fusion import evidence, frames
from edr_ros.monitor.breathing.fusion.analysis import Analyser, Analysis
from edr_ros.monitor.breathing.fusion.apnoea import ApnoeaWatch
from edr_ros.monitor.breathing.fusion.beat_log import BeatLog
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.fusion.series import Series, series_of
from edr_ros.monitor.status import Status

WEIGHTS = Path(__file__).parent
VERDICTS = ('right', 'the alias is right', 'wrong', 'no breath of late')
RIGHT, ALIASED, WRONG, STILL = range(len(VERDICTS))

FIRST_RATE_S = 13.0  # of beats, before a rate is tried
MIN_COVERED_S = 9.0  # of those; a few beats on either side of a fault fit almost any rate
WARM_S = 23.0  # until then, a rate withheld is put down to the short window
MIN_CONFIDENCE = 0.65  # for fast rates too: with less, apnoea can read as fast breathing
# Steps can hide the breathing and mimic it in ways that no example shows, so they ask for more.
SHAKEN_SIZE, SHAKEN_CONFIDENCE = 0.04, 0.95  # the cadence's line, as a share of the beats' size
# So does a rate from only half of the beats, which may be the alias of a fast one.
HALVED_SHARE, HALVED_CONFIDENCE = 0.6, 0.85
# The examples lack breathing far more often than casualties do, so that verdict's odds are scaled.
STILL_ODDS = 0.3
# But not for a rate as slow as the pressure wave, which goes on in apnoea.
PRESSURE_WAVE_CONFIDENCE = 0.75
RECENT_PROBABILITY = 0.4  # the recent rate only helps to confirm a mean, so it may be less sure
# The probability at which the other of a rate and its alias must be reported. It is less for the faster
# of the two, because missing that one is the worse fault.
PLAUSIBLE_SLOWER, PLAUSIBLE_FASTER = 0.1, 0.04
# The networks can take a calm alias for the rate, even where the baseline plainly says otherwise.
# In calm recordings, motion noise gives the faster of the two at most 0.27 of its variance.
MIRROR_SHARE, MIRROR_RATIO = 0.33, 5.0
TOLERANCE_PER_MINUTE = 3.0  # rates nearer than this count as the same
FASTEST_PER_MINUTE = MAX_BREATHS_PER_MINUTE + TOLERANCE_PER_MINUTE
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
        self._network = load_network(WEIGHTS / 'verdict.npz', evidence.LAYOUT.names, VERDICTS)
        self._apnoea = ApnoeaWatch()
        self._newest: tuple[Series, Analysis] | None = None

    def update(self, window: Window) -> Estimate:
        """Estimate the rate. Windows must come 5 s apart, or a multiple of that."""
        self._newest = None
        end_s = window.end_s
        warming_up = len(window.ecg) < WARM_S * window.sample_rate_hz
        series = usable_series(self._log, window)
        if series is None:
            return Estimate(Status.WARMING_UP if warming_up else Status.NOISY)

        analysis = self._analyser.update(series, end_s)
        self._newest = series, analysis
        probabilities = self._network.probabilities(analysis.features)
        lately = series.times_s.searchsorted(end_s - LATELY_S)
        trust = series.trust[lately:].sum() * series.interval_s / LATELY_S
        residual = float(median(series.residuals[lately:]))
        if self._apnoea.update(end_s, probabilities[RIGHT] + probabilities[ALIASED], probabilities[STILL], trust,
                               residual):
            return Estimate(Status.APNOEA)
        if self._apnoea.fading:
            return Estimate(Status.NO_RHYTHM, rhythm_fading=True)
        if estimate := _verdict(analysis, probabilities):
            return _unless_mirrored(estimate, series, analysis)
        if warming_up:
            return Estimate(Status.WARMING_UP)
        return Estimate(Status.NOISY if trust < NOISY_TRUST else Status.NO_RHYTHM,
                        recent_breaths_per_minute=_recent(analysis))

    def waveform(self) -> Waveform | None:
        """The blend of the series that the last window's breaths were counted in."""
        if self._newest is None:
            return None
        series, analysis = self._newest
        blend = analysis.breaths.blend
        in_phase = (blend * np.exp(-1j * np.angle(blend[np.abs(blend).argmax()]))).real
        times_s, first = np.unique(series.times_s, return_index=True)
        values = (series.values * series.weights)[first] @ in_phase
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


def _recent(analysis: Analysis) -> float:
    """The rate of the last few breaths, when they are clear by themselves."""
    return analysis.recent_per_minute if analysis.recent_probability >= RECENT_PROBABILITY else math.nan


def _needed_confidence(analysis: Analysis, slow: bool) -> float:
    if analysis.features[_CADENCE] > math.log(SHAKEN_SIZE):
        return SHAKEN_CONFIDENCE
    if (analysis.features[_SHARE_ALIKE] < HALVED_SHARE
            and analysis.per_minute <= START_LIMIT_PER_MINUTE < analysis.alias_per_minute):
        return HALVED_CONFIDENCE
    return PRESSURE_WAVE_CONFIDENCE if slow else MIN_CONFIDENCE


def _verdict(analysis: Analysis, probabilities: list[float]) -> Estimate | None:
    """The rate or its alias, both when they straddle START's limit, or None when unsure."""
    rate, other = analysis.per_minute, analysis.alias_per_minute
    slow = rate < PRESSURE_WAVE_PER_MINUTE
    total = 1 if slow else 1 - (1 - STILL_ODDS) * probabilities[STILL]
    probability, other_probability = probabilities[RIGHT] / total, probabilities[ALIASED] / total
    recent = _recent(analysis)
    if other_probability > probability:
        rate, other, probability, other_probability = other, rate, other_probability, probability
        recent = rate + other - recent
    needed = _needed_confidence(analysis, slow)
    low, high = sorted((rate, other))
    if high - low < TOLERANCE_PER_MINUTE:  # near half the heart rate, either will do
        probability += other_probability
    plausible = PLAUSIBLE_FASTER if other > rate else PLAUSIBLE_SLOWER
    has_rival = (other_probability >= plausible and high - low >= TOLERANCE_PER_MINUTE
                 and other < FASTEST_PER_MINUTE)
    if not has_rival:
        return Estimate(Status.OK, rate, probability, (), recent) if probability >= needed else None
    if probability + other_probability < needed:
        return None
    # When both are above the limit, withholding the likelier would lose an adult's red.
    both_fast, both_calm = low > START_LIMIT_PER_MINUTE, high <= START_LIMIT_PER_MINUTE
    if both_fast or (both_calm and probability >= needed):
        return Estimate(Status.OK, rate, probability, (low, high), recent)
    return Estimate(Status.AMBIGUOUS, candidates_per_minute=(low, high))


def _unless_mirrored(estimate: Estimate, series: Series, analysis: Analysis) -> Estimate:
    """The estimate, or both rates if it is calm and the baseline swings at its fast alias."""
    rate = estimate.breaths_per_minute
    mirror = analysis.per_minute + analysis.alias_per_minute - rate
    if rate <= START_LIMIT_PER_MINUTE < mirror < FASTEST_PER_MINUTE:
        for_rate, for_mirror = series.between.shares(rate, mirror)
        if for_mirror > max(MIRROR_SHARE, MIRROR_RATIO * for_rate):
            return Estimate(Status.AMBIGUOUS, candidates_per_minute=(rate, mirror))
    return estimate
