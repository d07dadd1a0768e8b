"""A paper's method in a monitor: guarded for triage, or exactly as published.

The papers always give a number, and most cannot give one above 24 or 30 a minute, so a casualty
who breathes at 36 would get a normal one. The guard asks the default method for a second opinion.
It only ever withholds a rate or changes the band: a rate that is given is the method's own.
"""
from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.bands import Band
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Estimate, Waveform, Window
from edr_ros.monitor.breathing.fusion import FusionEstimator
from edr_ros.monitor.breathing.papers.guard_limits import (
    LIMITS_PER_MINUTE,
    MAX_BREATHS_PER_MINUTE,
    MIN_BREATHS_PER_MINUTE,
    START_LIMIT_PER_MINUTE,
)
from edr_ros.monitor.breathing.papers.mirror import fast_mirror
from edr_ros.monitor.breathing.papers.qrs import MIN_BEATS, newest
from edr_ros.monitor.breathing.papers.rates import power_spectrum
from edr_ros.monitor.status import Status

WIDE_BAND = Band(MIN_BREATHS_PER_MINUTE / 60, MAX_BREATHS_PER_MINUTE / 60)
FIRST_WINDOW_S = 20.0
ROUNDING_S = 0.1  # a window has whole samples
MAX_PAUSE_S = 7.5  # readings are 5 s apart, so a longer pause means that one was skipped
NEAR_PER_MINUTE = 3.0
CLARITY_PADDING = 4
OVERLAP = 1.25  # a moved band reaches this far into the published one, so no rate is at an edge


@dataclass(frozen=True)
class Measurement:
    """A method's own answer, which is NaN when it has none, and the waveform behind it."""

    breaths_per_minute: float
    waveform: FloatArray
    sample_rate_hz: float

    def clarity(self) -> float:
        """The share of the waveform's power that lies within 3 breaths a minute of the rate."""
        frequencies_hz, power = power_spectrum(self.waveform, self.sample_rate_hz, CLARITY_PADDING)
        near = np.abs(60 * frequencies_hz - self.breaths_per_minute) <= NEAR_PER_MINUTE
        return float(np.sum(power[near]) / np.sum(power)) if np.any(power) else 0.0


@dataclass(frozen=True)
class Paper:
    """A paper's method, with the window and the band that it was published with."""

    window_s: float
    band: Band
    # From a window, the band to search, and the last rate or NaN.
    measure: Callable[[Window, Band, float], Measurement | None]
    load: Callable[[], object] = object  # raises an InputError if a package is missing


class AsPublished:
    """The paper's answer for each whole window, whatever it is. Its confidence is the clarity."""

    def __init__(self, paper: Paper, sample_rate_hz: float) -> None:
        paper.load()
        self.window_s = paper.window_s
        self._paper = paper
        self._waveform: Waveform | None = None
        self._last_rate = math.nan

    def update(self, window: Window) -> Estimate:
        """Estimate the rate."""
        self._waveform = None
        estimate = self._estimate(window)
        self._last_rate = estimate.breaths_per_minute
        return estimate

    def waveform(self) -> Waveform | None:
        """The breathing signal of the last window."""
        return self._waveform

    def _estimate(self, window: Window) -> Estimate:
        if not _lasts(window, self.window_s):
            return Estimate(Status.WARMING_UP)
        found = self._measure(window, self._paper.band)
        if found is None:
            return Estimate(Status.NO_RHYTHM)
        return Estimate(Status.OK, found.breaths_per_minute, found.clarity())

    def _measure(self, window: Window, band: Band) -> Measurement | None:
        found = self._paper.measure(window, band, self._last_rate)
        if found is None or not 0 < found.breaths_per_minute < math.inf:
            return None
        self._waveform = Waveform(window.first_sample / window.sample_rate_hz,
                                  found.sample_rate_hz, found.waveform)
        return found


class Guarded(AsPublished):
    """The paper's answer, where the second opinion shows that it is safe."""

    def __init__(self, paper: Paper, sample_rate_hz: float) -> None:
        super().__init__(paper, sample_rate_hz)
        self._second = FusionEstimator(sample_rate_hz)
        self._last_end_s = FIRST_WINDOW_S  # until then, no window is due
        self._resumed_s = -math.inf

    def _estimate(self, window: Window) -> Estimate:
        # Windows are skipped for bad signal, which a long window would go on holding for a minute.
        if window.end_s - self._last_end_s > MAX_PAUSE_S:
            self._resumed_s, self._last_rate = window.end_s, math.nan
        self._last_end_s = window.end_s
        recent = newest(window, self._second.window_s)
        opinion = self._second.update(recent)
        window = newest(window, max(FIRST_WINDOW_S, window.end_s - self._resumed_s))
        if not _lasts(window, FIRST_WINDOW_S):
            return Estimate(Status.WARMING_UP)
        if opinion.status is not Status.OK:
            # A range from the second opinion would pass for the method's own.
            return Estimate(opinion.status, candidates_per_minute=opinion.candidates_per_minute,
                            stillness=opinion.stillness)
        return replace(self._checked(window, recent, opinion), stillness=opinion.stillness)

    def _checked(self, window: Window, recent: Window, opinion: Estimate) -> Estimate:
        """The method's answer, given a second opinion that has a rate."""
        second, band = opinion.breaths_per_minute, self._paper.band
        if len(recent.beats) < MIN_BEATS:
            return Estimate(Status.NO_RHYTHM)
        heart_hz = float(recent.sample_rate_hz / np.median(np.diff(recent.beats)))
        if mirror := fast_mirror(recent, second, 60 * heart_hz):
            return Estimate(Status.AMBIGUOUS, candidates_per_minute=(second, mirror))
        if math.isnan(self._last_rate):  # so an adaptive band cannot stay locked on a wrong one
            self._last_rate = second
        rate = own = self._rate(window, band)
        inside = band.low_hz <= second / 60 <= band.high_hz
        if not inside and not _agree(own, second):
            moved = _moved(band, second / 60, heart_hz)
            rate = self._rate(window, moved) if moved else math.nan
        if _agree(rate, second):
            return Estimate(Status.OK, rate, opinion.confidence, opinion.candidates_per_minute)
        rates = tuple(sorted(each for each in (own, second) if not math.isnan(each)))
        if inside and not math.isnan(own) and not _straddle(own, second, *LIMITS_PER_MINUTE):
            return Estimate(Status.OK, own, 1 - opinion.confidence, rates)
        if rates[-1] > START_LIMIT_PER_MINUTE:
            return Estimate(Status.AMBIGUOUS, candidates_per_minute=rates)
        if inside and not math.isnan(own):  # often a harmonic, on the wrong side of a limit
            rate = self._rate(window, _narrowed(band, second, own))
            if _agree(rate, second):
                return Estimate(Status.OK, rate, opinion.confidence, opinion.candidates_per_minute)
        return Estimate(Status.NO_RHYTHM)

    def _rate(self, window: Window, band: Band) -> float:
        found = self._measure(window, band)
        rate = found.breaths_per_minute if found else math.nan
        return rate if MIN_BREATHS_PER_MINUTE <= rate <= MAX_BREATHS_PER_MINUTE else math.nan


def _lasts(window: Window, duration_s: float) -> bool:
    return len(window.ecg) / window.sample_rate_hz >= duration_s - ROUNDING_S


def _straddle(one: float, other: float, *limits: float) -> bool:
    return any((one > limit) != (other > limit) for limit in limits)


def _agree(rate: float, second: float) -> bool:
    return (abs(rate - second) < NEAR_PER_MINUTE
            and not _straddle(rate, second, START_LIMIT_PER_MINUTE))


def _narrowed(band: Band, kept: float, other: float) -> Band:
    """The part of the band on one rate's side of every limit between it and the other rate."""
    limits_hz = [limit / 60 for limit in LIMITS_PER_MINUTE if _straddle(kept, other, limit)]
    if kept < other:
        return band.below(min(limits_hz))
    return Band(max(band.low_hz, *limits_hz), band.high_hz)


def _moved(band: Band, toward_hz: float, heart_hz: float) -> Band | None:
    """The rates on that side of the band, if the beats are frequent enough to show them."""
    if toward_hz < band.low_hz:
        return Band(WIDE_BAND.low_hz, band.low_hz * OVERLAP)
    # Above half the heart rate lie only mirror images of slower rates, and the heart itself.
    if heart_hz / 2 < toward_hz:
        return None
    return Band(band.high_hz / OVERLAP, WIDE_BAND.high_hz).below(heart_hz / 2)
