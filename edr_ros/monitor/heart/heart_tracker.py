"""Follows one casualty's heart from step to step."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.monitor.heart import episodes, rate, strip, views
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.heart.rhythm import Rhythm, look_at
from edr_ros.monitor.heart.rhythm_history import BEAT_CHANCE, CHANCE, TIME, RhythmHistory

LATE_S = 1.5  # an event at the very end of one step may be seen only in the next
PLAIN = 0.9  # the quality of a step whose beats' height is remembered
QUIET_SHARE = 0.25  # of that height
HEIGHT_GROWTH = 1.5  # at most from step to step, so that noise cannot make later beats look small


@dataclass(frozen=True)
class HeartState:
    """What one step showed. Times are in seconds since the stream began."""

    beats_s: FloatArray  # of the last 25 s
    beats_per_minute: float
    events: tuple[HeartEvent, ...]
    quiet_s: float  # how long the pause has lasted that goes on at the step's end
    quality: float  # from 0 to 1: how far the step's beats can be trusted
    rhythms: FloatArray  # the mean chance of each `Rhythm` in the step


class HeartFollower:
    """Looks at the last 10 s after each step, with bounded memory."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._maker = strip.StripMaker(sample_rate_hz)
        self._strip = np.zeros((3, views.LENGTH))
        self._strip[strip.LOST] = 1
        self._timeline = RhythmHistory()
        self._height = self._quiet_s = 0.0
        self._events: tuple[HeartEvent, ...] = ()

    def update(self, millivolts: FloatArray, lost: BoolArray) -> HeartState:
        """Take a step of finite samples, and which of them were bridged."""
        start_s = self._maker.made / strip.RATE_HZ
        columns = self._maker.push(millivolts, lost)
        self._strip = np.concatenate([self._strip, columns], axis=1)[:, -views.LENGTH:].copy()
        look = look_at(_levelled(self._strip), self._height)
        self._timeline = timeline = self._timeline.with_look(
            look, (self._maker.made - views.LENGTH) / strip.RATE_HZ)

        gaps = timeline.gaps()
        sound = rate.sound(gaps)
        pauses = episodes.quiet_spans(
            timeline, self._quiet_s > 0 or look.height < QUIET_SHARE * self._height)
        quiet_start_s, quiet_end_s = pauses[-1] if pauses else (episodes.NEVER,) * 2
        seen_s = {HeartEvent.PAUSE: quiet_end_s, HeartEvent.SLOW: episodes.slow_s(gaps, sound),
                  HeartEvent.FAST: episodes.fast_s(gaps, sound),
                  HeartEvent.VENTRICULAR_RUN: episodes.ventricular_s(
                      timeline, HeartEvent.VENTRICULAR_RUN in self._events),
                  HeartEvent.FIBRILLATION: episodes.fibrillation_s(timeline)}
        self._events = tuple(event for event, time_s in seen_s.items()
                             if time_s > start_s - LATE_S * (event not in self._events))
        rhythms = timeline.mean(start_s, np.inf)
        quality = _quality(timeline, start_s, rhythms)
        if quality > PLAIN:
            self._height = min(look.height, HEIGHT_GROWTH * self._height or np.inf)
        self._quiet_s = quiet_end_s - quiet_start_s if quiet_end_s >= timeline.end_s else 0.0
        return HeartState(timeline.beats_s, rate.beats_per_minute(gaps, sound, timeline.end_s),
                          self._events, self._quiet_s, quality, rhythms)


def _levelled(columns: FloatArray) -> FloatArray:
    """The strip, with a loss at its start held at the level of the first true sample."""
    first = int(columns[strip.LOST].argmin())
    if not first:
        return columns
    levelled = columns.copy()
    levelled[strip.SMOOTH, :first] = columns[strip.SMOOTH, first]
    return levelled


def _quality(timeline: RhythmHistory, start_s: float, rhythms: FloatArray) -> float:
    """The expected F1 of the step's beats, times the share of it that is readable."""
    chances = timeline.candidates[timeline.candidates[:, TIME].searchsorted(start_s):, CHANCE]
    found = chances[chances >= BEAT_CHANCE]
    if not len(found):
        return 0.0
    readable = 1 - rhythms[Rhythm.UNREADABLE] - rhythms[Rhythm.FIBRILLATING]
    return float(2 * found.sum() / (len(found) + chances.sum()) * readable)
