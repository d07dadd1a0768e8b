"""One casualty's ECG, a second at a time."""
from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.artefacts import Artefacts
from edr_ros.sensors.simulation.heart import AFTER_S, BEFORE_S, Heart
from edr_ros.sensors.simulation.scenario import Body, Subject
from edr_ros.sensors.simulation.waves import BandNoise

BLOCK_S = 1.0  # the body is held steady for this long

BREATH_JITTER = 0.05  # spread of the length of one breath, and twice that of its depth
BREATH_HARMONIC = 0.2  # breathing out takes longer than breathing in
BEAT_JITTER = 0.006  # spread of the beat interval that breathing does not explain
PRESSURE_WAVE_HZ, PRESSURE_WAVE_DEPTH = 0.1, 0.012  # the Mayer wave, which goes on in apnoea
PREMATURITY = 0.35  # share of the interval by which an ectopic beat comes early
IRREGULAR_SHARES = (0.62, 1.38)  # of the mean interval, in atrial fibrillation
ATRIAL_WAVE_MV = 0.03
MUSCLE_MODULATION = 0.25  # the breathing muscles' share of the noise
DRIFT_MV = 0.02
SLOWEST_BEATS_PER_MINUTE = 4.0  # a slower heart has stopped
FIBRILLATION_MV = 0.3
STEP_MODULATION, STEP_MV = 0.1, 0.03  # each step's swing of the beats and of the baseline
MAINS_HZ, MAINS_MV = 50.0, 0.02  # all that a loose patch picks up


@dataclass(frozen=True)
class _Beat:
    time_s: float
    interval_s: float
    swing: float
    ectopic: bool
    body: Body


class _ChestMovement:
    """The chest's movement, with each breath a little different from the last."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._breaths = random.random()
        self._pace = self._depth = 1.0

    def move(self, breaths_per_minute: float, count: int, rate_hz: float) -> FloatArray:
        """The next `count` samples, from about -1 to 1. In apnoea the chest stays where it is."""
        steps = np.arange(1, count + 1) / rate_hz
        breaths = self._breaths + steps * self._pace * breaths_per_minute / 60
        depth = np.full(count, self._depth)
        if math.floor(breaths[-1]) > math.floor(self._breaths):
            self._pace, self._depth = np.exp(
                np.array([1, 2]) * BREATH_JITTER * self._random.standard_normal(2))
            depth[np.floor(breaths) > math.floor(self._breaths)] = self._depth
        self._breaths = breaths[-1]
        angle = 2 * np.pi * breaths
        return depth * (np.sin(angle) + BREATH_HARMONIC * np.sin(2 * angle))


class _BeatTimer:
    """When the heart beats."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._due_s = BEFORE_S + random.random()
        self._pressure_phase = 2 * np.pi * random.random()
        self._next_is_ectopic = False

    def beats(self, body: Body, times_s: FloatArray, chest: FloatArray) -> Iterator[_Beat]:
        """The beats up to the last of these times."""
        if body.fibrillation or body.beats_per_minute < SLOWEST_BEATS_PER_MINUTE:
            self._due_s = times_s[-1] + BEFORE_S
            return
        while True:
            mean_s = 60 / body.beats_per_minute
            ectopic = self._next_is_ectopic
            # The beat after an ectopic one keeps its place, which makes the compensatory pause.
            time_s = self._due_s - PREMATURITY * mean_s * ectopic
            if time_s > times_s[-1]:
                return
            breath = float(np.interp(time_s, times_s, chest))
            yield _Beat(time_s, mean_s, body.amplitude_modulation * breath, ectopic, body)
            pressure = math.sin(2 * np.pi * PRESSURE_WAVE_HZ * time_s + self._pressure_phase)
            stretch = (1 - body.interval_modulation * breath + PRESSURE_WAVE_DEPTH * pressure
                       + BEAT_JITTER * self._random.standard_normal())
            if body.atrial_fibrillation:
                stretch = self._random.uniform(*IRREGULAR_SHARES)
            self._due_s += mean_s * (1 if body.paced else stretch)
            self._next_is_ectopic = not ectopic and (
                self._random.random() < body.ectopic_share or body.bigeminy)


@dataclass(frozen=True)
class SimulatedBlock:
    """A second of one casualty. The arrays have a value for each sample of the ECG."""

    body: Body
    millivolts: FloatArray
    chest: FloatArray  # from about -1 to 1
    steps: FloatArray  # how many have been taken


def simulate(subject: Subject, random: np.random.Generator) -> Iterator[SimulatedBlock]:
    """Endless blocks from when the patch goes on."""
    rate_hz = subject.sample_rate_hz
    count, lead = round(BLOCK_S * rate_hz), math.ceil(BEFORE_S * rate_hz)
    heart, lungs, rhythm = Heart(random), _ChestMovement(random), _BeatTimer(random)
    drift, motion, fibrillation = (BandNoise(low_hz, high_hz, rate_hz, random)
                                   for low_hz, high_hz in ((0.01, 0.05), (0.5, 8.0), (4.0, 6.0)))
    # The chest and the beats run `lead` samples ahead, because a P wave precedes its R peak.
    chest = lungs.move(subject.body.breaths_per_minute, lead, rate_hz)
    beats: list[_Beat] = []
    steps, artefacts = np.zeros(count), Artefacts(rate_hz)
    for first in itertools.count(0, count):
        body = subject.body_at(subject.start_s + first / rate_hz)
        ahead_s = np.arange(first, first + count + lead) / rate_hz
        times_s = ahead_s[:count]
        chest = np.append(chest[-lead:], lungs.move(body.breaths_per_minute, count, rate_hz))
        beats = [beat for beat in beats if beat.time_s + AFTER_S > times_s[0]]
        beats += rhythm.beats(body, ahead_s, chest)

        effort = 1 + MUSCLE_MODULATION * chest[:count]
        millivolts = (body.baseline_mv * chest[:count] + DRIFT_MV * drift.take(count)
                      + body.noise_mv * effort * random.standard_normal(count))
        for beat in beats:
            millivolts += heart.beat(times_s - beat.time_s, beat.interval_s, beat.swing,
                                     beat.ectopic, beat.body)
        steps = steps[-1] + np.arange(1, count + 1) * body.steps_per_minute / 60 / rate_hz
        if body.steps_per_minute:
            millivolts += (STEP_MODULATION * millivolts + STEP_MV) * np.sin(2 * np.pi * steps)
        if body.motion_mv:
            millivolts += body.motion_mv * motion.take(count)
        if body.fibrillation:
            millivolts += FIBRILLATION_MV * fibrillation.take(count)
        elif body.atrial_fibrillation:
            millivolts += ATRIAL_WAVE_MV * fibrillation.take(count)
        millivolts = artefacts.added_to(millivolts, body, times_s)
        if body.lead_off:
            millivolts = MAINS_MV * np.sin(2 * np.pi * MAINS_HZ * times_s)
        yield SimulatedBlock(body, body.gain * millivolts, chest[:count], steps)
