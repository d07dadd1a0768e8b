"""The one stage that turns the heart, the breathing estimate and the chest into a reading.

In order of precedence: a signal without a beating heart, a rate that the chest gives, breathing
that has stopped, a disagreement between the two sensors, and the ECG's own estimate.
"""
from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE, Estimate
from edr_ros.monitor.classifier import Classification
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.chest import ChestRhythm
from edr_ros.monitor.motion.chest_comparison import (
    PRESSURE_WAVE_PER_MINUTE,
    ChestComparison,
    agrees,
)
from edr_ros.monitor.motion.motion_tracker import Movement
from edr_ros.monitor.motion.state import NO_MOTION, Chest, Motion
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status

# A pause this probable is too little for an alarm, and enough for someone to look. It then takes
# less to keep that up.
FADING_PROBABILITY, FADING_LASTS = 0.4, 0.15
# A weak rhythm comes and goes by itself, so its going counts only after some rates that were this
# sure, within the readings that are kept. The alarm asks for more than the first sign does.
CLEAR_CONFIDENCE, PLAIN_CONFIDENCE, SURE_READINGS, KEPT_READINGS = 0.8, 0.96, 4, 18
# Apnoea needs a mean probability of a pause over so many readings, and one of a stop in the last.
APNOEA_RULES = ((3, 0.9, 0.7), (8, 0.6, 0.4))  # plain at once, or likely for longer
# It goes on while one of the last few readings has this probability of no breaths.
LASTS_READINGS, APNOEA_LASTS = 3, 0.4
RESUMED_CONFIDENCE = 0.73  # it takes a rate this sure to end it
QUIET_CHEST_S = 20.0  # the usual definition of apnoea, and longer than the slowest breaths' pauses
STEP_BEAT_PER_MINUTE = 2.0
# Of a rate from the chest. These are judgements: too few people were recorded to calibrate them.
CHEST_CONFIDENCES = {Chest.AGREES: 0.95, Chest.CARRIES_ON: 0.9, Chest.ALONE: 0.7}

# The chest is heard only beside these. With the others the sensor may be off the body.
_BEATING = (Status.OK, Status.WARMING_UP, Status.NOISY, Status.NO_RHYTHM, Status.AMBIGUOUS,
            Status.APNOEA)
_ARRESTING = {HeartEvent.PAUSE, HeartEvent.FIBRILLATION}


class ReadingMaker:
    """Follows one casualty from step to step, whatever the breathing method."""

    def __init__(self) -> None:
        self._comparison = ChestComparison()
        self._estimates: deque[Estimate] = deque(maxlen=KEPT_READINGS)
        self._fading = self._in_apnoea = False

    def reading(self, time_s: float, heart: Classification, estimate: Estimate,
                movement: Movement | None) -> Reading:
        """The step's reading. Where no method could run, the estimate's status says why."""
        estimate, fading = self._unless_stopped(estimate)
        motion = NO_MOTION
        if movement:
            chest = Chest.NOTHING
            if estimate.status in _BEATING and _ARRESTING.isdisjoint(heart.heart_events):
                chest = self._comparison.update(movement, estimate, heart.beats_per_minute,
                                                fading or self._in_apnoea)
                estimate, fading, chest = _with_chest(estimate, fading, chest, movement)
                if _is_beat_of_steps(estimate, heart.beats_per_minute, movement.steps_per_minute):
                    estimate = Estimate(Status.NOISY)
            motion = Motion(movement.activity, movement.posture, chest, movement.steps_per_minute)
        return Reading(time_s, estimate.status, estimate.breaths_per_minute,
                       heart.beats_per_minute, estimate.confidence, estimate.candidates_per_minute,
                       estimate.recent_breaths_per_minute, heart.heart_events, fading, motion,
                       range_per_minute=estimate.range_per_minute)

    def _unless_stopped(self, estimate: Estimate) -> tuple[Estimate, bool]:
        """The estimate, or none if the ECG shows no more breaths; and whether they are fading."""
        now = estimate.stillness
        if not now.no_breaths:  # no method could run, which changes nothing
            return estimate, False
        self._estimates.append(estimate)
        lately = [each.stillness for each in self._estimates]
        self._fading = (now.paused >= FADING_LASTS if self._fading
                        else now.paused >= FADING_PROBABILITY and self._was_sure(CLEAR_CONFIDENCE))
        if estimate.confidence >= RESUMED_CONFIDENCE:
            self._in_apnoea = False
        elif any(now.stopped >= stopped
                 and sum(each.paused for each in lately[-count:]) >= count * paused
                 for count, paused, stopped in APNOEA_RULES) and self._was_sure(PLAIN_CONFIDENCE):
            self._in_apnoea = True
        if self._in_apnoea:
            lasts = max(each.no_breaths for each in lately[-LASTS_READINGS:]) >= APNOEA_LASTS
            return Estimate(Status.APNOEA if lasts else Status.NO_RHYTHM), False
        return (Estimate(Status.NO_RHYTHM), True) if self._fading else (estimate, False)

    def _was_sure(self, confidence: float) -> bool:
        return sum(each.confidence >= confidence for each in self._estimates) >= SURE_READINGS


def _with_chest(estimate: Estimate, fading: bool, chest: Chest,
                movement: Movement) -> tuple[Estimate, bool, Chest]:
    """The estimate, whether breathing fades, and the chest's part, once that is weighed."""
    rate, rhythm = estimate.breaths_per_minute, movement.rhythm
    if chest is Chest.STOPPED and not rate >= PRESSURE_WAVE_PER_MINUTE:
        if movement.quiet_s >= QUIET_CHEST_S:
            return Estimate(Status.APNOEA), False, chest
        if estimate.status in (Status.OK, Status.APNOEA):  # too soon to tell from a slow breath
            return estimate, fading, Chest.NOTHING
        return Estimate(Status.NO_RHYTHM), True, chest
    if rhythm is None or chest is Chest.NOTHING:
        return estimate, fading, chest
    if chest is Chest.DISAGREES:
        rates = sorted((*(estimate.candidates_per_minute or [rate]), rhythm.per_minute))
        return Estimate(Status.AMBIGUOUS, candidates_per_minute=tuple(rates)), False, chest
    if agrees(rate, rhythm):
        return replace(estimate, candidates_per_minute=()), False, chest
    return _of_chest(rhythm, chest), False, chest


def _of_chest(rhythm: ChestRhythm, chest: Chest) -> Estimate:
    rate = rhythm.per_minute
    return Estimate(Status.OK, rate, CHEST_CONFIDENCES[chest], (), rhythm.recent_per_minute,
                    (rate - TOLERANCE_PER_MINUTE, rate + TOLERANCE_PER_MINUTE))


def _is_beat_of_steps(estimate: Estimate, beats_per_minute: float,
                      steps_per_minute: float) -> bool:
    """Steps and strides shake the beats, and show in them at their distance from the heart."""
    if math.isnan(steps_per_minute):
        return False
    rate = estimate.breaths_per_minute
    low, high = (rate, rate) if rate > 0 else estimate.range_per_minute or (rate, rate)
    return any(low - STEP_BEAT_PER_MINUTE < abs(rhythm - multiple * beats_per_minute)
               < high + STEP_BEAT_PER_MINUTE
               for rhythm in (steps_per_minute, steps_per_minute / 2) for multiple in (0, 1, 2))
