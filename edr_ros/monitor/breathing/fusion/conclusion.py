"""Sums a posterior up as a rate, two rates or a range. No triage limit plays any part in it."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE, Estimate, Range, Stillness
from edr_ros.monitor.breathing.fusion import safeguards
from edr_ros.monitor.breathing.fusion.analysis import Analysis
from edr_ros.monitor.breathing.fusion.posterior import Posterior, State
from edr_ros.monitor.breathing.fusion.spectra import RATES
from edr_ros.monitor.status import Status

CALIBRATION = 1.38  # an exponent: on recordings, the networks' middling probabilities are too high
# A rate that is less likely to be right is withheld. A slow one needs more, since it is often
# quicker breathing with some shallow breaths missed. Between the two rates, the need slides.
MIN_CONFIDENCE, SLOW_CONFIDENCE = 0.5, 0.76
SLOW_PER_MINUTE, QUICK_PER_MINUTE = 14.0, 18.0
MIMIC_CONFIDENCE = 0.89  # is needed where steps or alternans may mimic breathing
PAIR_CONFIDENCE = 0.55  # that one of a rate and its alias is right, for both to be named
# The probability of a rate below the range, and above it. Missing fast breathing is the worse.
BELOW_RANGE, ABOVE_RANGE = 0.04, 0.025
MIMIC_TAILS = 0.2  # scales both where something may mimic breathing
MARGIN_PER_MINUTE = 0.5  # at each end: two people who count the same breaths differ by this much
LOWEST_PER_MINUTE = 1.0
WIDEST_PER_MINUTE = 30.0  # a wider range says too little to stand in for a rate
PLAINLY_BREATHING = 0.9  # with a lower probability of any breathing, no range stands in
# The examples lack breathing far more often than casualties do, so those odds are scaled.
NO_BREATHS_ODDS = 0.5
# The probability at which the other of a rate and its alias must be reported. It is less for the
# faster of the two, because missing that one is the worse fault.
PLAUSIBLE_SLOWER, PLAUSIBLE_FASTER = 0.15, 0.05
RECENT_PROBABILITY = 0.4  # the recent rate only helps to confirm a mean, so it may be less sure


def summarised(posterior: Posterior, analysis: Analysis, is_early: bool) -> Estimate:
    """The estimate. Its status is OK, AMBIGUOUS or NO_RHYTHM. `is_early` marks a short window."""
    states = posterior.states.tolist()
    stillness = Stillness(1 - states[State.BREATHING],
                          states[State.PAUSED] + states[State.STOPPED], states[State.STOPPED])
    breathing = states[State.BREATHING] / (1 - (1 - NO_BREATHS_ODDS) * stillness.no_breaths)
    rate = posterior.likeliest()
    if safeguards.is_mimicked(analysis, rate, rate):
        return Estimate(Status.NO_RHYTHM, stillness=stillness)
    may_be_mimic = safeguards.is_shaken(analysis) or safeguards.may_be_alternans(analysis, rate)
    low, high = _range(posterior, MIMIC_TAILS if may_be_mimic else 1.0)

    probability = breathing * posterior.probability_near(rate)
    confidence = probability ** CALIBRATION
    if alias := _rival(posterior, analysis, rate):
        slower, faster = sorted((rate, alias))
        low, high = min(low, slower), max(high, faster)
        if (probability + breathing * posterior.probability_near(alias)) ** CALIBRATION >= (
                MIMIC_CONFIDENCE if may_be_mimic else PAIR_CONFIDENCE):
            return Estimate(Status.AMBIGUOUS, candidates_per_minute=(slower, faster),
                            range_per_minute=(low, high), stillness=stillness)
    elif confidence >= (MIMIC_CONFIDENCE if may_be_mimic else _needed_confidence(rate, is_early)):
        return Estimate(Status.OK, rate, confidence, (), _recent(analysis, rate), (low, high),
                        stillness)
    if may_be_mimic or safeguards.is_mimicked(analysis, low, high):
        return Estimate(Status.NO_RHYTHM, stillness=stillness)
    is_telling = breathing >= PLAINLY_BREATHING and high - low <= WIDEST_PER_MINUTE
    return Estimate(Status.NO_RHYTHM, recent_breaths_per_minute=_recent(analysis, rate),
                    range_per_minute=(low, high) if is_telling else None, stillness=stillness)


def _needed_confidence(rate: float, is_early: bool) -> float:
    if is_early:  # a few seconds of noise can fit any rate
        return SLOW_CONFIDENCE
    return float(np.interp(rate, (SLOW_PER_MINUTE, QUICK_PER_MINUTE),
                           (SLOW_CONFIDENCE, MIN_CONFIDENCE)))


def _rival(posterior: Posterior, analysis: Analysis, rate: float) -> float | None:
    """The rate's alias, if that is far from it and cannot be ruled out."""
    alias = analysis.per_minute + analysis.alias_per_minute - rate
    if not (abs(alias - rate) >= 2 * TOLERANCE_PER_MINUTE and 0 < alias < RATES[-1]):
        return None
    probability = posterior.probability_near(alias)
    plausible = (probability >= PLAUSIBLE_SLOWER if alias < rate else
                 probability >= PLAUSIBLE_FASTER or safeguards.may_be_faster_alias(analysis))
    return alias if plausible else None


def _range(posterior: Posterior, tails: float) -> Range:
    low, high = posterior.quantiles(tails * BELOW_RANGE, 1 - tails * ABOVE_RANGE)
    return max(LOWEST_PER_MINUTE, low - MARGIN_PER_MINUTE), high + MARGIN_PER_MINUTE


def _recent(analysis: Analysis, rate: float) -> float:
    """The rate of the last few breaths, when they are clear by themselves."""
    if analysis.recent_probability < RECENT_PROBABILITY:
        return math.nan
    if abs(rate - analysis.alias_per_minute) < min(abs(rate - analysis.per_minute),
                                                   TOLERANCE_PER_MINUTE):
        return analysis.per_minute + analysis.alias_per_minute - analysis.recent_per_minute
    return analysis.recent_per_minute
