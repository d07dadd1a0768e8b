"""Sums a posterior up as a rate, two rates or a range. No triage limit plays any part in it."""
from __future__ import annotations

import math

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE, Estimate, Range, Stillness
from edr_ros.monitor.breathing.fusion.analysis import Analysis
from edr_ros.monitor.breathing.fusion.posterior import Posterior, State
from edr_ros.monitor.status import Status

MIN_CONFIDENCE = 0.65  # a rate that is less likely to be right is withheld
# The probability of a rate below the range, and above it. Missing fast breathing is the worse.
BELOW_RANGE, ABOVE_RANGE = 0.04, 0.025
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
    bounds = _range(posterior) if breathing >= PLAINLY_BREATHING else None

    alias = analysis.per_minute + analysis.alias_per_minute - rate
    for_alias = posterior.probability_near(alias)
    if (abs(alias - rate) >= 2 * TOLERANCE_PER_MINUTE
            and for_alias >= (PLAUSIBLE_FASTER if alias > rate else PLAUSIBLE_SLOWER)):
        if breathing * (probability + for_alias) >= MIN_CONFIDENCE:
            return Estimate(Status.AMBIGUOUS, range_per_minute=bounds, stillness=stillness,
                            candidates_per_minute=(min(rate, alias), max(rate, alias)))
    elif breathing * probability >= MIN_CONFIDENCE:
        return Estimate(Status.OK, rate, breathing * probability, (), _recent(analysis, rate),
                        bounds, stillness)
    return Estimate(Status.NO_RHYTHM, recent_breaths_per_minute=_recent(analysis, rate),
                    range_per_minute=bounds, stillness=stillness)


def _range(posterior: Posterior) -> Range | None:
    low, high = posterior.quantiles(BELOW_RANGE, 1 - ABOVE_RANGE)
    return (low, high) if low > 0 and high - low <= WIDEST_PER_MINUTE else None


def _recent(analysis: Analysis, rate: float) -> float:
    """The rate of the last few breaths, when they are clear by themselves."""
    if analysis.recent_probability < RECENT_PROBABILITY:
        return math.nan
    if abs(rate - analysis.alias_per_minute) < min(abs(rate - analysis.per_minute),
                                                   TOLERANCE_PER_MINUTE):
        return analysis.per_minute + analysis.alias_per_minute - analysis.recent_per_minute
    return analysis.recent_per_minute
