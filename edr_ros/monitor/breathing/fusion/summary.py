"""Sums a posterior up as a rate, two rates or a range. No triage limit plays any part in it."""
from __future__ import annotations

import math

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE, Estimate, Range, Stillness
from edr_ros.monitor.breathing.fusion import safeguards
from edr_ros.monitor.breathing.fusion.analysis import Analysis
from edr_ros.monitor.breathing.fusion.posterior import Posterior, State
from edr_ros.monitor.status import Status

MIN_CONFIDENCE = 0.65  # a rate that is less likely to be right is withheld
# Likewise where only half of the beats count, and where steps or alternans may mimic breathing.
HALVED_CONFIDENCE, MIMIC_CONFIDENCE = 0.85, 0.95
# The probability of a rate below the range, and above it. Missing fast breathing is the worse.
BELOW_RANGE, ABOVE_RANGE = 0.04, 0.025
MIMIC_TAILS = 0.2  # scales both where something may mimic breathing
MARGIN_PER_MINUTE = 0.5  # at each end: two people who count the same breaths differ by this much
WIDEST_PER_MINUTE = 30.0  # a wider range says nothing
PLAINLY_BREATHING = 0.9  # with a lower probability of any breathing, there is no range
# The examples lack breathing far more often than casualties do, so those odds are scaled.
NO_BREATHS_ODDS = 0.5
# The probability at which the other of a rate and its alias must be reported. It is less for the
# faster of the two, because missing that one is the worse fault.
PLAUSIBLE_SLOWER, PLAUSIBLE_FASTER = 0.15, 0.05
RECENT_PROBABILITY = 0.4  # the recent rate only helps to confirm a mean, so it may be less sure


def summarised(posterior: Posterior, analysis: Analysis) -> Estimate:
    """The estimate. Its status is OK, AMBIGUOUS or NO_RHYTHM."""
    states = posterior.states.tolist()
    stillness = Stillness(1 - states[State.BREATHING],
                          states[State.PAUSED] + states[State.STOPPED], states[State.STOPPED])
    breathing = states[State.BREATHING] / (1 - (1 - NO_BREATHS_ODDS) * stillness.no_breaths)
    rate = posterior.likeliest()
    probability = posterior.probability_near(rate)
    needed, tails = MIN_CONFIDENCE, 1.0
    if safeguards.is_shaken(analysis) or safeguards.may_be_alternans(analysis, rate):
        needed, tails = MIMIC_CONFIDENCE, MIMIC_TAILS
    elif safeguards.is_halved(analysis):
        needed = HALVED_CONFIDENCE
    bounds = _range(posterior, tails) if breathing >= PLAINLY_BREATHING else None

    alias = analysis.per_minute + analysis.alias_per_minute - rate
    for_alias = posterior.probability_near(alias)
    has_rival = abs(alias - rate) >= 2 * TOLERANCE_PER_MINUTE and (
        for_alias >= PLAUSIBLE_SLOWER if alias < rate
        else for_alias >= PLAUSIBLE_FASTER or safeguards.swings_at_faster(analysis))
    if has_rival:
        slower, faster = sorted((rate, alias))
        bounds = bounds and (min(bounds[0], slower), max(bounds[1], faster))
        if slower > 0 and breathing * (probability + for_alias) >= MIN_CONFIDENCE:
            return Estimate(Status.AMBIGUOUS, candidates_per_minute=(slower, faster),
                            range_per_minute=bounds, stillness=stillness)
    elif breathing * probability >= needed:
        return Estimate(Status.OK, rate, breathing * probability, (), _recent(analysis, rate),
                        bounds, stillness)
    return Estimate(Status.NO_RHYTHM, recent_breaths_per_minute=_recent(analysis, rate),
                    range_per_minute=bounds, stillness=stillness)


def _range(posterior: Posterior, tails: float) -> Range | None:
    low, high = posterior.quantiles(tails * BELOW_RANGE, 1 - tails * ABOVE_RANGE)
    low, high = low - MARGIN_PER_MINUTE, high + MARGIN_PER_MINUTE
    return (low, high) if low > 0 and high - low <= WIDEST_PER_MINUTE else None


def _recent(analysis: Analysis, rate: float) -> float:
    """The rate of the last few breaths, when they are clear by themselves."""
    if analysis.recent_probability < RECENT_PROBABILITY:
        return math.nan
    if abs(rate - analysis.alias_per_minute) < min(abs(rate - analysis.per_minute),
                                                   TOLERANCE_PER_MINUTE):
        return analysis.per_minute + analysis.alias_per_minute - analysis.recent_per_minute
    return analysis.recent_per_minute
