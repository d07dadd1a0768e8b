"""Decides whether a step shows a beating heart, and if not, what it shows instead."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.contact import ContactWatch
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.heart.heart_tracker import PLAIN, HeartState
from edr_ros.monitor.heart.rhythm import Rhythm
from edr_ros.monitor.reading import STEP_S
from edr_ros.monitor.status import Status
from edr_ros.monitor.steps import Step

MAX_LOST_SHARE = 0.5  # of a step
FLAT_S = 3.0
# The least quality with which a step is used: to begin with, and after a used one.
USABLE_AT_FIRST, STILL_USABLE = 0.6, 0.3
STOPPED_S = 8.0  # twice the pause of the slowest heart that is counted
# The mean chance of fibrillation in a step that makes it the status: after a ventricular run,
# after the event, and after the status.
FIBRILLATION_SURE, FIBRILLATION_LIKELY, FIBRILLATION_LASTS = 0.85, 0.5, 0.25
FLUTTER_PER_MINUTE = 200.0  # fibrillation that turns into a ventricular rhythm this fast goes on


@dataclass(frozen=True)
class Screening:
    """The status is OK when the step's beats can be used for breathing."""

    status: Status
    beats_per_minute: float = math.nan
    heart_events: tuple[HeartEvent, ...] = ()


class Screen:
    """Watches the steps of one stream, whatever the method."""

    def __init__(self) -> None:
        self._started = False
        self._contact = ContactWatch()
        self._last = Screening(Status.WARMING_UP)

    def judge(self, step: Step, ecg: FloatArray, heart: HeartState) -> Screening:
        """What the step shows. `ecg` is the step's, bridged."""
        status = self._absence(step, ecg, heart)
        if status is not Status.OK:
            self._contact.interrupt(still_on=status is Status.SIGNAL_LOST)
        else:
            self._contact.follow(ecg, heart.quality > PLAIN)
        events = heart.events
        if HeartEvent.PAUSE in events and not self._contact.holds(ecg):
            events = tuple(each for each in events if each is not HeartEvent.PAUSE)
        if status is Status.OK:
            status = self._status(heart, events)
        if status in (Status.LEAD_OFF, Status.FLAT_LINE) and not heart.quiet_s:
            events = ()  # an electrode that comes off can look like anything on its way
        rate = heart.beats_per_minute if status in (Status.OK, Status.NOISY) else math.nan
        self._last = Screening(status, rate, events)
        return self._last

    def _absence(self, step: Step, ecg: FloatArray, heart: HeartState) -> Status:
        """Why there is no signal to judge, or OK."""
        lost = np.isnan(step.ecg)
        started, self._started = self._started, self._started or not lost.all()
        if step.lead_off[-1] or np.count_nonzero(step.lead_off) > MAX_LOST_SHARE * len(ecg):
            return Status.LEAD_OFF
        if np.count_nonzero(lost) > MAX_LOST_SHARE * len(ecg):
            return Status.WARMING_UP if self._started and not started else Status.SIGNAL_LOST
        changes = np.concatenate([[0], (ecg[1:] != ecg[:-1]).nonzero()[0], [len(ecg)]])
        flat_s = (changes[1:] - changes[:-1]).max() * STEP_S / len(ecg)
        # A coarse converter can hold one value all the way between the beats of a slow heart.
        if flat_s > FLAT_S and not flat_s < 60 / heart.beats_per_minute:
            return Status.FLAT_LINE
        return Status.OK

    def _status(self, heart: HeartState, events: tuple[HeartEvent, ...]) -> Status:
        if self._fibrillates(heart):
            return Status.FIBRILLATION
        if HeartEvent.PAUSE in events and heart.quiet_s >= STEP_S:
            return Status.NO_BEATS if heart.quiet_s >= STOPPED_S else Status.FLAT_LINE
        needed = STILL_USABLE if self._last.status is Status.OK else USABLE_AT_FIRST
        return Status.OK if heart.quality >= needed else Status.NOISY

    def _fibrillates(self, heart: HeartState) -> bool:
        """The status is an emergency, so it asks for more than the event does."""
        chance = heart.rhythms[Rhythm.FIBRILLATING]
        # A tachycardia so fast and changeable that its beats cannot be told apart is no better.
        blurred = heart.quality < USABLE_AT_FIRST and math.isnan(heart.beats_per_minute)
        lasts = self._last.status is Status.FIBRILLATION
        if blurred or (lasts and heart.beats_per_minute >= FLUTTER_PER_MINUTE):
            chance += heart.rhythms[Rhythm.VENTRICULAR]
        if lasts:
            return bool(chance >= FIBRILLATION_LASTS)
        before = {HeartEvent.FIBRILLATION, HeartEvent.VENTRICULAR_RUN} & {*self._last.heart_events}
        if HeartEvent.FIBRILLATION in before and HeartEvent.FIBRILLATION in heart.events:
            return bool(chance >= FIBRILLATION_LIKELY)
        return bool(before and chance >= FIBRILLATION_SURE)
