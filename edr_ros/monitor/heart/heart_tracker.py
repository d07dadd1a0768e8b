"""Follows one casualty's heart from step to step, and gathers the evidence on it."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.monitor.heart import episodes, knocks, rate, stillness, strip, views
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.heart.memory import HeartMemory
from edr_ros.monitor.heart.rhythm import (
    BEAT_PROBABILITY,
    Prediction,
    Rhythm,
    predict,
    unreadability,
)
from edr_ros.monitor.heart.rhythm_history import PROBABILITY, TIME, RhythmHistory

LATE_S = 1.5  # an event at the very end of one step may be seen only in the next
USABLE_QUALITY = 0.6  # of a step whose beats are real
CLEAR_QUALITY = 0.9  # of a step whose beats are clean enough to measure
VENTRICULAR_PROBABILITY = 0.3  # with this much in a step, its beats are not the ordinary ones


@dataclass(frozen=True)
class HeartState:
    """What one step showed. Times are in seconds since the stream began."""

    beats_s: FloatArray  # of the last `rhythm_history.KEPT_S`
    beats_per_minute: float
    events: tuple[HeartEvent, ...]
    pause_s: float  # how long the pause has lasted that goes on at the step's end
    still_s: float  # for how much of the step a beat would have been seen, and none was
    small: bool  # the trace is smaller than this heart's beats
    quality: float  # from 0 to 1: how far the step's beats can be trusted
    rhythms: FloatArray  # the mean probability of each `Rhythm` in the step
    knocks: bool = False  # what looks like beats may be footsteps, so it has no rate or quality


class HeartTracker:
    """Runs the rhythm network on the last 10 s after each step, with bounded memory."""

    def __init__(self, sample_rate_hz: float, memory: HeartMemory) -> None:
        self._memory = memory
        self._maker = strip.StripMaker(sample_rate_hz)
        self._strip = np.zeros((3, views.LENGTH))
        self._strip[strip.LOST] = 1
        self._history = RhythmHistory()
        self._events: tuple[HeartEvent, ...] = ()

    def update(self, millivolts: FloatArray, lost: BoolArray) -> HeartState:
        """Take a step of finite samples, and which of them were bridged."""
        start_s = self._maker.made / strip.RATE_HZ
        columns = self._maker.push(millivolts, lost)
        self._strip = np.concatenate([self._strip, columns], axis=1)[:, -views.LENGTH:].copy()
        missing = self._strip[strip.LOST] > 0
        prediction = predict(_levelled(self._strip), self._usual_height())
        prediction = stillness.without_specks(prediction, missing, self._memory.qrs_height)
        self._history = history = self._history.with_prediction(
            prediction, (self._maker.made - views.LENGTH) / strip.RATE_HZ)

        gaps = history.gaps()
        valid = rate.valid(gaps)
        # Until a heart rate is found, the beat that a pause starts from may be noise.
        pause_start_s, pause_end_s = (episodes.last_pause_s(history) if self._memory.has_seen_beats
                                      else (episodes.NEVER, episodes.NEVER))
        seen_s = {HeartEvent.PAUSE: pause_end_s, HeartEvent.SLOW: episodes.slow_s(gaps, valid),
                  HeartEvent.FAST: episodes.fast_s(gaps, valid),
                  HeartEvent.VENTRICULAR_RUN: episodes.ventricular_s(
                      history, HeartEvent.VENTRICULAR_RUN in self._events),
                  HeartEvent.FIBRILLATION: episodes.fibrillation_s(history)}
        self._events = tuple(event for event, time_s in seen_s.items()
                             if time_s > start_s - LATE_S * (event not in self._events))
        rhythms, height = history.mean(start_s, np.inf), self._memory.expected_height
        state = HeartState(
            history.beats_s, rate.beats_per_minute(gaps, valid, history.end_s), self._events,
            pause_end_s - pause_start_s if pause_end_s >= history.end_s else 0.0,
            stillness.still_s(prediction, missing, columns.shape[1], height),
            stillness.is_smaller_than_beats(prediction, height),
            _quality(history, start_s, rhythms), rhythms)
        waves = prediction.beat_waves()
        ordinary = len(waves) > 0 and rhythms[Rhythm.VENTRICULAR] < VENTRICULAR_PROBABILITY
        shape = knocks.median_shape(waves) if ordinary else None
        if shape is not None and self._may_be_knocks(waves, shape, state):
            return replace(state, beats_per_minute=math.nan, quality=0.0, knocks=True)
        self._remember_height(prediction, state)
        if (shape is not None and state.quality > CLEAR_QUALITY
                and math.isfinite(state.beats_per_minute)):
            self._memory.note_shape(shape)
        return state

    def _may_be_knocks(self, waves: FloatArray, shape: FloatArray, state: HeartState) -> bool:
        usual = self._memory.usual_shape
        pass_for_beats = state.quality >= USABLE_QUALITY or math.isfinite(state.beats_per_minute)
        return (pass_for_beats and usual is not None
                and knocks.may_be_knocks(waves, shape, usual, state.beats_per_minute))

    def _usual_height(self) -> float:
        """Zero means unknown. The gain is only assumed once no beats were found without it."""
        memory = self._memory
        return memory.expected_height if memory.beatless_s else memory.qrs_height

    def _remember_height(self, prediction: Prediction, state: HeartState) -> None:
        memory = self._memory
        needed = CLEAR_QUALITY if memory.has_seen_beats else USABLE_QUALITY
        if state.quality > needed and math.isfinite(state.beats_per_minute):
            memory.note_height(prediction.qrs_height())


def _levelled(columns: FloatArray) -> FloatArray:
    """The strip, with a loss at its start held at the level of the first true sample."""
    first = int(columns[strip.LOST].argmin())
    if not first:
        return columns
    levelled = columns.copy()
    levelled[strip.SMOOTH, :first] = columns[strip.SMOOTH, first]
    return levelled


def _quality(history: RhythmHistory, start_s: float, rhythms: FloatArray) -> float:
    """The expected F1 of the step's beats, times the share of it that is readable."""
    first = history.candidates[:, TIME].searchsorted(start_s)
    candidates = history.candidates[first:, PROBABILITY]
    found = candidates[candidates >= BEAT_PROBABILITY]
    if not len(found):
        return 0.0
    return float(2 * found.sum() / (len(found) + candidates.sum()) * (1 - unreadability(rhythms)))
