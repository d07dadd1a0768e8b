"""Compares the chest's movement with the ECG's estimate, and remembers which one is breathing."""
from __future__ import annotations

import math

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE, Estimate
from edr_ros.monitor.motion.chest import ChestRhythm
from edr_ros.monitor.motion.motion_tracker import Movement, degrees_between
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.status import Status

SAME_SHARE = 0.15  # fast rates agree when they are this near, though beyond the tolerance
NARROW_PER_MINUTE = 10.0  # a wider range holds a vehicle's rhythm too easily to bear one out
AGREEMENTS = 2  # in a row, which show that a movement is breathing
SAME_AXIS_DEGREES, SAME_SWING = 40.0, 3.0  # a movement within these is still that one
OVERRULED_S = 60.0  # a chest that is quiet for this long beside the ECG's rate has slipped
PRESSURE_WAVE_PER_MINUTE = 9.0  # so slow a rhythm goes on in the ECG during apnoea


class ChestComparison:
    """Follows one casualty."""

    def __init__(self) -> None:
        self._breathing: ChestRhythm | None = None  # as the ECG has borne it out
        self._agreements = 0
        self._believed = False  # the newest rhythm was taken for breathing

    def update(self, movement: Movement, estimate: Estimate, beats_per_minute: float,
               may_have_stopped: bool) -> Chest:
        """What the chest adds. `may_have_stopped` is the ECG's word on the breathing."""
        if movement.rhythm:
            chest = self._of_rhythm(movement.rhythm, estimate, beats_per_minute, may_have_stopped)
            self._believed = chest not in (Chest.NOTHING, Chest.DISAGREES)
            return chest
        # Without a heart rate, nothing shows that the sensor is on a body.
        if not (movement.quiet_s and self._believed) or math.isnan(beats_per_minute):
            return Chest.NOTHING
        if estimate.breaths_per_minute >= PRESSURE_WAVE_PER_MINUTE:
            self._believed = movement.quiet_s < OVERRULED_S
        return Chest.STOPPED

    def _of_rhythm(self, rhythm: ChestRhythm, estimate: Estimate, beats_per_minute: float,
                   may_have_stopped: bool) -> Chest:
        known, rate = self._is_known(rhythm), estimate.breaths_per_minute
        # A vehicle heaves, and each beat of a slow heart nudges the chest. Such a movement may
        # match a rate by accident, so it never settles a doubt.
        suspect = not known and (
            rhythm.heaves or abs(rhythm.per_minute - beats_per_minute) < TOLERANCE_PER_MINUTE)
        if agrees(rate, rhythm) or (not suspect and _fits(estimate, beats_per_minute, rhythm)):
            self._agreements += 1
            if self._agreements >= AGREEMENTS:
                self._breathing = rhythm
            return Chest.AGREES
        self._agreements = 0
        if suspect:
            return Chest.NOTHING
        # The ECG misses breaths when its rhythm grows faint, and has no recent rate then.
        missed = known and rate < rhythm.per_minute and (
            math.isnan(estimate.recent_breaths_per_minute)
            or agrees(estimate.recent_breaths_per_minute, rhythm))
        if estimate.status in (Status.OK, Status.AMBIGUOUS) and not missed:
            self._breathing = None
            return Chest.DISAGREES
        if known:
            return Chest.CARRIES_ON
        if may_have_stopped or estimate.status is Status.WARMING_UP:
            return Chest.NOTHING  # a vehicle may rock a body that does not breathe
        return Chest.ALONE

    def _is_known(self, rhythm: ChestRhythm) -> bool:
        known = self._breathing
        return (known is not None and known.heaves >= rhythm.heaves
                and degrees_between(known.axis, rhythm.axis) < SAME_AXIS_DEGREES
                and 1 / SAME_SWING < rhythm.swing_g / known.swing_g < SAME_SWING)


def agrees(per_minute: float, rhythm: ChestRhythm) -> bool:
    """Whether the chest has this rate. While that changes, the two means need not move in step."""
    low, high = sorted((rhythm.per_minute, rhythm.recent_per_minute))
    slack = max(TOLERANCE_PER_MINUTE, SAME_SHARE * per_minute)
    return low - slack < per_minute < high + slack


def _fits(estimate: Estimate, beats_per_minute: float, rhythm: ChestRhythm) -> bool:
    """Whether the chest has a rate that the ECG allows, though it did not choose it."""
    # A series with one value a beat cannot tell a rate from the heart rate less that rate.
    others = (*estimate.candidates_per_minute, beats_per_minute - estimate.breaths_per_minute)
    low, high = estimate.range_per_minute or (0.0, math.inf)
    return (any(abs(each - rhythm.per_minute) < TOLERANCE_PER_MINUTE for each in others)
            or (high - low <= NARROW_PER_MINUTE and low <= rhythm.per_minute <= high))
