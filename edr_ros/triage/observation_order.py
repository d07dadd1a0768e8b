"""Puts a casualty's observations in the order in which they were made.

A late report must not undo newer news. But a stamp may be old only because a clock is wrong, so
bad news that arrives late is never buried: it counts as new.
"""
from __future__ import annotations

import bisect
import functools
import math
from dataclasses import dataclass, replace

from edr_ros.triage.notes import Notes, after_deterioration, brings_bad_news, with_observation
from edr_ros.triage.observation import Colour, Observation, Position

REORDERABLE_EVENTS = 256  # good news from before all of these is too late to count


@dataclass(frozen=True)
class _Event:
    time_s: float
    observation: Observation | None  # None: the sensor raised an alarm


class Timeline:
    """One casualty's observations and alarms, folded into `notes`."""

    def __init__(self) -> None:
        self.notes = Notes()
        self.position: Position | None = None
        self._position_s = -math.inf
        self._events: list[_Event] = []
        self._settled = Notes()  # from the events that are too old to reorder
        self._settled_s = -math.inf
        self._latest_s = -math.inf

    def add_deterioration(self, now_s: float) -> None:
        """Note that the sensor raised an alarm, which outdates earlier good news."""
        self._insert(_Event(self._now(now_s), None))

    def add_missed_deterioration(self, time_s: float) -> None:
        """The same for an alarm that was heard late: it outdates only what came before it."""
        if time_s >= self._settled_s:
            self._insert(_Event(time_s, None))

    def add(self, observation: Observation, now_s: float) -> float:
        """Take in an observation, and return its time. Zero, or the future, counts as now."""
        time_s = observation.time_s if 0 < observation.time_s < now_s else self._now(now_s)
        if observation.position and (time_s >= self._position_s or self._position_s > now_s):
            self.position, self._position_s = observation.position, time_s
        if not observation.changes_state:
            return time_s  # a robot may send positions many times a second
        late = time_s < self._latest_s
        if time_s >= self._settled_s:
            self._insert(_Event(time_s, observation))
        if (late and brings_bad_news(self.notes, observation)
                and self.notes.verdict().colour not in (Colour.RED, Colour.BLACK)):
            self._insert(_Event(self._now(now_s), _as_red(observation)))
        return time_s

    def _now(self, now_s: float) -> float:
        """A time after every event so far, even if the clock has been set back."""
        return max(now_s, self._latest_s)

    def _insert(self, event: _Event) -> None:
        bisect.insort(self._events, event, key=lambda each: each.time_s)
        self._latest_s = self._events[-1].time_s
        if self._events[-1] is event:
            self.notes = _apply(self.notes, event)
        else:
            self.notes = functools.reduce(_apply, self._events, self._settled)
        if len(self._events) > REORDERABLE_EVENTS:
            oldest = self._events.pop(0)
            self._settled, self._settled_s = _apply(self._settled, oldest), oldest.time_s


def _apply(notes: Notes, event: _Event) -> Notes:
    if event.observation is not None:
        return with_observation(notes, event.observation)
    # Someone who gets worse within reach of the radio is back on the board.
    return replace(after_deterioration(notes), discharged=False)


def _as_red(observation: Observation) -> Observation:
    """Only the part of a late report that calls for red: it may be too old to give black."""
    findings = replace(observation.findings, walking=None, child=None)
    if findings.breathing is False:
        findings = replace(findings, airway_opened=None, rescue_breaths=None)
    red = observation.override_colour is Colour.RED
    return Observation(observation.casualty_id, findings=findings,
                       override_colour=Colour.RED if red else None)
