"""Weighs what the accelerometer shows against the ECG's reading."""
from __future__ import annotations

import math
from dataclasses import replace

from edr_ros.monitor.breathing.estimator import PRESSURE_WAVE_PER_MINUTE, START_LIMIT_PER_MINUTE
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.chest import ChestRhythm
from edr_ros.monitor.motion.motion_tracker import Movement, degrees_between
from edr_ros.monitor.motion.state import Chest, Motion
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status

# The chest is heard only beside these. With the others the sensor may be off the body.
_BEATING = (Status.OK, Status.WARMING_UP, Status.NOISY, Status.NO_RHYTHM, Status.AMBIGUOUS,
            Status.APNOEA)
_ARRESTING = {HeartEvent.PAUSE, HeartEvent.FIBRILLATION}
SAME_PER_MINUTE, SAME_SHARE = 3.0, 0.15  # rates nearer than either agree
AGREEMENTS = 2  # in a row, which show that a movement is breathing
SAME_AXIS_DEGREES, SAME_SWING = 40.0, 3.0  # a movement within these is still that one
APNOEA_S = 20.0  # the usual definition, and longer than the pauses of the slowest breathing
OVERRULED_S = 60.0  # a chest that is quiet for this long beside the ECG's rate has slipped
STEP_BEAT_PER_MINUTE = 2.0
# These are judgements: too few people were recorded to calibrate them.
CONFIDENCES = {Chest.AGREES: 0.95, Chest.CARRIES_ON: 0.9, Chest.ALONE: 0.7}


class Witness:
    """Remembers which of the chest's movements the ECG has shown to be breathing."""

    def __init__(self) -> None:
        self._breathing: ChestRhythm | None = None
        self._agreements = 0
        self._believed = False  # the newest rhythm was taken for breathing

    def weigh(self, reading: Reading, movement: Movement) -> Reading:
        """The reading, with all that the movement adds to it or takes from it."""
        chest = Chest.NOTHING
        if reading.status in _BEATING and _ARRESTING.isdisjoint(reading.heart_events):
            if movement.rhythm:
                reading, chest = self._with_rhythm(reading, movement.rhythm)
                self._believed = chest not in (Chest.NOTHING, Chest.DISAGREES)
            elif movement.quiet_s and self._believed:
                reading, chest = self._with_quiet(reading, movement.quiet_s)
            elif math.isfinite(movement.steps_per_minute):
                reading = _without_steps(reading, movement.steps_per_minute)
        return replace(reading, motion=Motion(movement.activity, movement.posture, chest,
                                              movement.steps_per_minute))

    def _with_rhythm(self, reading: Reading, rhythm: ChestRhythm) -> tuple[Reading, Chest]:
        measured, rate = reading.status is Status.OK, reading.breaths_per_minute
        if measured and _agree(reading, rhythm):
            self._note_agreement(rhythm)
            return replace(reading, candidates_per_minute=()), Chest.AGREES
        # A series with one value a beat cannot tell a rate from the heart rate less that rate.
        if any(abs(each - rhythm.per_minute) < SAME_PER_MINUTE
               for each in (*reading.candidates_per_minute, reading.beats_per_minute - rate)):
            self._note_agreement(rhythm)
            return _with_rate(reading, rhythm, Chest.AGREES)
        self._agreements = 0
        known = self._is_known(rhythm)
        if not known and _may_be_no_breathing(reading, rhythm):
            return reading, Chest.NOTHING
        if measured or reading.status is Status.AMBIGUOUS:
            self._breathing = None
            return _in_doubt(reading, rhythm), Chest.DISAGREES
        if known:
            return _with_rate(reading, rhythm, Chest.CARRIES_ON)
        if reading.status in (Status.APNOEA, Status.WARMING_UP) or reading.rhythm_fading:
            return reading, Chest.NOTHING  # a vehicle may rock a body that does not breathe
        return _with_rate(reading, rhythm, Chest.ALONE)

    def _with_quiet(self, reading: Reading, quiet_s: float) -> tuple[Reading, Chest]:
        if math.isnan(reading.beats_per_minute):  # nothing shows that the sensor is on a body
            return reading, Chest.NOTHING
        if reading.breaths_per_minute >= PRESSURE_WAVE_PER_MINUTE:
            self._believed = quiet_s < OVERRULED_S
            return reading, Chest.STOPPED
        if quiet_s >= APNOEA_S:
            return _withheld(reading, Status.APNOEA), Chest.STOPPED
        if reading.status in (Status.OK, Status.APNOEA):
            return reading, Chest.NOTHING
        return replace(_withheld(reading, Status.NO_RHYTHM), rhythm_fading=True), Chest.STOPPED

    def _note_agreement(self, rhythm: ChestRhythm) -> None:
        self._agreements += 1
        if self._agreements >= AGREEMENTS:
            self._breathing = rhythm

    def _is_known(self, rhythm: ChestRhythm) -> bool:
        known = self._breathing
        return (known is not None and known.heaves >= rhythm.heaves
                and degrees_between(known.axis, rhythm.axis) < SAME_AXIS_DEGREES
                and 1 / SAME_SWING < rhythm.swing_g / known.swing_g < SAME_SWING)


def _agree(reading: Reading, rhythm: ChestRhythm) -> bool:
    """While the rate changes, the two means need not move in step."""
    rate = reading.breaths_per_minute
    low, high = sorted((rhythm.per_minute, rhythm.recent_per_minute))
    slack = max(SAME_PER_MINUTE, SAME_SHARE * rate)
    return low - slack < rate < high + slack


def _may_be_no_breathing(reading: Reading, rhythm: ChestRhythm) -> bool:
    """A vehicle heaves, and each beat of a slow heart nudges the chest."""
    return rhythm.heaves or abs(rhythm.per_minute - reading.beats_per_minute) < SAME_PER_MINUTE


def _with_rate(reading: Reading, rhythm: ChestRhythm, chest: Chest) -> tuple[Reading, Chest]:
    return replace(_withheld(reading, Status.OK), breaths_per_minute=rhythm.per_minute,
                   recent_breaths_per_minute=rhythm.recent_per_minute,
                   confidence=CONFIDENCES[chest]), chest


def _in_doubt(reading: Reading, rhythm: ChestRhythm) -> Reading:
    """Every rate that either shows. When all are fast, withholding one would lose a red."""
    rates = tuple(sorted((*(reading.candidates_per_minute or [reading.breaths_per_minute]),
                          rhythm.per_minute)))
    if reading.status is not Status.OK or rates[0] <= START_LIMIT_PER_MINUTE:
        reading = _withheld(reading, Status.AMBIGUOUS)
    return replace(reading, candidates_per_minute=rates)


def _without_steps(reading: Reading, steps_per_minute: float) -> Reading:
    """Steps and strides shake the beats, and show in them at their distance from the heart."""
    beats = reading.beats_per_minute
    shaken = [abs(rhythm - multiple * beats)
              for rhythm in (steps_per_minute, steps_per_minute / 2) for multiple in (0, 1, 2)]
    if any(abs(reading.breaths_per_minute - each) < STEP_BEAT_PER_MINUTE for each in shaken):
        return _withheld(reading, Status.NOISY)
    return reading


def _withheld(reading: Reading, status: Status) -> Reading:
    return Reading(reading.time_s, status, beats_per_minute=reading.beats_per_minute,
                   heart_events=reading.heart_events)
