"""The one stage that decides what a step of signal is.

In order of precedence: off the skin, lost, fibrillation, chest compressions, a still heart, beats,
or noise. The evidence is that of the last 25 s. Nothing older can rule an arrest out: the past
only gives the scale for "quiet", and keeps an alarm raised until a heartbeat is found.
"""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import median
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.heart.heart_tracker import USABLE_QUALITY, HeartState
from edr_ros.monitor.heart.memory import HeartMemory
from edr_ros.monitor.heart.rhythm import Rhythm
from edr_ros.monitor.motion.motion_tracker import Movement
from edr_ros.monitor.open_input import is_open_input
from edr_ros.monitor.reading import STEP_S
from edr_ros.monitor.status import Status
from edr_ros.monitor.steps import Step

MAX_LOST_SHARE = 0.5  # of a step; with more, the rest is too little to judge
CONSTANT_S = 3.0  # a live amplifier does not hold one value for this long
RAIL_HEIGHTS = 3.0  # a constant this many QRS heights from the baseline is a saturated amplifier
STILL_USABLE_QUALITY = 0.3  # after a usable step, so that short noise does not restart breathing

STOPPED_S = 8.0  # a pause this long, seen from the last beat on, is a heart that has stopped
# However it began, so is a trace that was still for this long within the last few steps.
STILL_S, STILL_STEPS = 12.0, 5
# Noise without beats is urgent after this long: sooner where no heartbeat was ever found.
UNREADABLE_S, UNREADABLE_AT_FIRST_S = 60.0, 25.0
MAY_BE_STILL_S = 20.0  # and where loose electrodes or footsteps look as a still heart may
# After this long without a heartbeat, it takes two usable steps or a convincing one to prove one.
SUSPECT_S, CONVINCING_QUALITY = 15.0, 0.8

# The mean probability of fibrillation in a step that makes it the status: after a ventricular run,
# after the event, and after the status.
FIBRILLATION_SURE, FIBRILLATION_LIKELY, FIBRILLATION_LASTS = 0.85, 0.5, 0.25
FLUTTER_PER_MINUTE = 200.0  # fibrillation that turns into a ventricular rhythm this fast goes on

COMPRESSIONS_LIKELY = 0.6  # their mean probability over two steps
COMPRESSIONS_HELD_S = 15.0  # rescuers stop for up to 10 s, to give breaths or check the rhythm

_STILL = (Status.NO_BEATS, Status.NO_HEARTBEAT)
_ALARMS = (*_STILL, Status.UNREADABLE, Status.FIBRILLATION, Status.COMPRESSIONS)
_VENTRICULAR = (HeartEvent.VENTRICULAR_RUN, HeartEvent.FIBRILLATION)


@dataclass(frozen=True)
class Classification:
    """The status is OK when the step's beats can be used for breathing."""

    status: Status
    beats_per_minute: float = math.nan
    heart_events: tuple[HeartEvent, ...] = ()


class SignalClassifier:
    """Classifies the steps of one stream, whatever the breathing method."""

    def __init__(self, memory: HeartMemory) -> None:
        self._memory = memory
        self._has_samples = False
        self._last = Classification(Status.WARMING_UP)
        self._last_heart: HeartState | None = None
        self._since_compressions_s = math.inf

    def classify(self, step: Step, heart: HeartState, movement: Movement | None) -> Classification:
        """What the step shows."""
        in_ecg = self._shows_compressions(heart)
        self._since_compressions_s = (0.0 if in_ecg or (movement and movement.compressions)
                                      else self._since_compressions_s + STEP_S)
        self._last = self._without_signal(step, heart) or self._with_signal(
            step.ecg, heart, in_ecg, bool(movement and movement.walking))
        self._last_heart = heart
        self._memory.alarm = self._last.status if self._last.status in _ALARMS else None
        return self._last

    def _without_signal(self, step: Step, heart: HeartState) -> Classification | None:
        """Why there is no signal to judge, if there is none."""
        lost = np.isnan(step.ecg)
        is_first = not self._has_samples and not lost.all()
        self._has_samples |= is_first
        if step.lead_off[-1] or step.lead_off.mean() > MAX_LOST_SHARE:
            self._memory.note_lead_off(STEP_S)
            return Classification(Status.LEAD_OFF)
        if lost.mean() <= MAX_LOST_SHARE:
            return None
        if alarm := self._memory.alarm:  # missing data never ends an alarm
            return Classification(alarm if alarm in _STILL else Status.UNREADABLE)
        return Classification(Status.WARMING_UP if is_first else Status.SIGNAL_LOST,
                              heart_events=heart.events)

    def _with_signal(self, ecg: FloatArray, heart: HeartState, compressed: bool,
                     walking: bool) -> Classification:
        memory, constant = self._memory, _is_constant(ecg, heart)
        resuscitating = self._since_compressions_s <= COMPRESSIONS_HELD_S
        fibrillates = not constant and self._fibrillates(heart)
        beating = not (constant or fibrillates or resuscitating) and self._is_beating(heart)
        detached = not beating and self._is_detached(ecg, constant)
        if beating:
            memory.note_heartbeat(float(median(ecg[np.isfinite(ecg)])))
        else:
            memory.beatless_s += STEP_S
            explained = detached or walking or compressed or heart.quality >= USABLE_QUALITY
            still_s = 0.0 if explained else heart.still_s
            memory.still_s = (*memory.still_s, still_s)[-STILL_STEPS:]
        # An electrode that comes off can look like anything on its way.
        events = () if constant or detached else heart.events
        pause_s = 0.0 if constant or detached or walking else heart.pause_s
        ventricular = tuple(event for event in events if event in _VENTRICULAR)

        if fibrillates:
            return Classification(Status.FIBRILLATION, heart_events=events)
        beats_return = heart.quality >= USABLE_QUALITY and math.isfinite(heart.beats_per_minute)
        still = sum(memory.still_s) >= STILL_S and not beats_return
        if not compressed and (still or pause_s >= STOPPED_S):
            if memory.has_seen_beats:
                return Classification(Status.NO_BEATS,
                                      heart_events=ventricular or (HeartEvent.PAUSE,))
            return Classification(Status.NO_HEARTBEAT, heart_events=ventricular)
        if resuscitating:
            return Classification(Status.COMPRESSIONS, heart_events=ventricular)
        patience_s = UNREADABLE_S if memory.has_seen_beats else UNREADABLE_AT_FIRST_S
        if detached or heart.knocks:
            patience_s = MAY_BE_STILL_S
        if memory.alarm or memory.beatless_s >= patience_s:
            return Classification(Status.UNREADABLE, heart_events=events)
        if constant or (pause_s >= STEP_S and not beating):
            return Classification(Status.FLAT_LINE, heart_events=events)
        return Classification(self._usability(heart, beating),
                              heart.beats_per_minute if beating else math.nan, events)

    def _shows_compressions(self, heart: HeartState) -> bool:
        """A small sway with no beats in it may be a stretcher's, so it counts as a still heart."""
        if self._last_heart is None or (heart.small and heart.still_s > STEP_S / 2):
            return False
        both = heart.rhythms + self._last_heart.rhythms
        return bool(both[Rhythm.COMPRESSIONS] / 2 >= COMPRESSIONS_LIKELY)

    def _is_beating(self, heart: HeartState) -> bool:
        """Noise now and then passes for a few beats, which must not clear a suspected arrest."""
        memory = self._memory
        suspect = memory.alarm or memory.beatless_s >= SUSPECT_S or not memory.has_seen_beats
        was_usable = self._last_heart is not None and self._last_heart.quality >= USABLE_QUALITY
        needed = USABLE_QUALITY if was_usable else CONVINCING_QUALITY
        return math.isfinite(heart.beats_per_minute) and (heart.quality >= needed or not suspect)

    def _is_detached(self, ecg: FloatArray, constant: bool) -> bool:
        """Whether the trace is quiet for want of contact: at a rail, or with an open input."""
        memory = self._memory
        if constant and memory.has_seen_beats:
            offset = abs(float(np.nanmedian(ecg)) - memory.baseline)
            return offset > RAIL_HEIGHTS * memory.qrs_height
        return is_open_input(ecg, memory.expected_height)

    def _usability(self, heart: HeartState, beating: bool) -> Status:
        """Whether breathing can be read from the step's beats. Never long without a heartbeat."""
        was_ok = self._last.status is Status.OK
        if was_ok and self._memory.beatless_s >= SUSPECT_S:  # one step is too short for any rate
            return Status.NOISY
        needed = STILL_USABLE_QUALITY if was_ok else USABLE_QUALITY
        if heart.quality >= needed:
            return Status.OK
        between_slow_beats = beating and heart.still_s > STEP_S / 2
        return Status.NO_RHYTHM if between_slow_beats else Status.NOISY

    def _fibrillates(self, heart: HeartState) -> bool:
        """The status is an emergency, so it asks for more than the event does."""
        probability = heart.rhythms[Rhythm.FIBRILLATING]
        # A tachycardia so fast and changeable that its beats cannot be told apart is no better.
        unclear, no_rate = heart.quality < CONVINCING_QUALITY, math.isnan(heart.beats_per_minute)
        lasts = self._last.status is Status.FIBRILLATION
        # A ventricular rhythm ends fibrillation only with clear beats, slower than flutter.
        organised = not (unclear or no_rate or heart.beats_per_minute >= FLUTTER_PER_MINUTE)
        if (unclear and no_rate) or (lasts and not organised):
            probability += heart.rhythms[Rhythm.VENTRICULAR]
        if lasts:
            return bool(probability >= FIBRILLATION_LASTS)
        before = {*_VENTRICULAR} & {*(self._last_heart.events if self._last_heart else ())}
        if HeartEvent.FIBRILLATION in before and HeartEvent.FIBRILLATION in heart.events:
            return bool(probability >= FIBRILLATION_LIKELY)
        return bool(before and probability >= FIBRILLATION_SURE)


def _is_constant(ecg: FloatArray, heart: HeartState) -> bool:
    changes = np.concatenate([[0], (ecg[1:] != ecg[:-1]).nonzero()[0], [len(ecg)]])
    constant_s = (changes[1:] - changes[:-1]).max() * STEP_S / len(ecg)
    # A coarse converter can hold one value all the way between the beats of a slow heart.
    return bool(constant_s > CONSTANT_S and not constant_s < 60 / heart.beats_per_minute)
