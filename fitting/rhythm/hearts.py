"""Composes hearts: recorded or simulated beats, set to rhythms that recordings rarely hold."""
from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.waves import bell, laid_out
from fitting import heart
from fitting.example import log_uniform, wander
from fitting.rhythm.labelled import (
    BEATING,
    RATE_HZ,
    VENTRICULAR,
    Labelled,
    flags_of,
    span,
)
from fitting.rhythm.material import Material
from fitting.rhythm.plain_beats import BEAT, PEAK, QRS

MARGIN_S = 5.0  # of beats on either side, so that the gaps at the ends are known
USUAL, ECTOPIC, ESCAPE = range(3)  # the families of beats

_T = TypeVar('_T')


@dataclass
class _BeatSchedule:
    """When each beat comes, and whether it is usual, ectopic or an escape beat."""

    times_s: list[float] = field(default_factory=lambda: [-MARGIN_S])
    families: list[int] = field(default_factory=lambda: [USUAL])

    def add(self, gap_s: float, family: int = USUAL) -> None:
        self.times_s.append(self.times_s[-1] + max(gap_s, 0.19))
        self.families.append(family)


def pick(random: np.random.Generator, items: list[_T]) -> _T:
    """Any one of them."""
    return items[random.integers(len(items))]


def composed(random: np.random.Generator, material: Material, duration_s: float,
             plain: bool = False) -> Labelled:
    """A clean ECG of height 1 with exact labels. A plain one has an ordinary rhythm."""
    schedule = _schedule(random, duration_s, plain)
    times_s, families = np.array(schedule.times_s), np.array(schedule.families)
    times_s = np.rint((times_s + random.random()) * RATE_HZ) / RATE_HZ
    gaps_s = np.diff(times_s, append=times_s[-1] + 1)
    gaps_s = np.minimum(gaps_s, np.roll(gaps_s, 1) * 1.3)
    count = round(duration_s * RATE_HZ)
    beats = np.zeros((len(times_s), len(BEAT)))
    wide = random.random() < 0.12  # bundle branch block
    for family in np.unique(families):
        rows = families == family
        if family == USUAL or (family == ESCAPE and random.random() < 0.5):
            shapes = _usual(random, material, rows.sum(), wide)
            if random.random() < (0.25 if np.median(gaps_s) > 1.1 else 0.04):
                shapes = _with_j_waves(random, shapes)
            shapes *= 1 if family == USUAL else log_uniform(random, 0.15, 1.5)
            beats[rows] = _hurried(shapes, gaps_s[rows], random.uniform(0.45, 0.8), 12)
        else:
            shapes = _ectopic(random, material, rows.sum())
            beats[rows] = _hurried(shapes, gaps_s[rows], random.uniform(0.35, 0.65),
                                   random.choice([0, 8]))
    beats *= 1 + log_uniform(random, 0.01, 0.2) * wander(random, times_s, 0.6)[:, None]
    ecg = _laid_out(beats, times_s, count) + atria(random, np.diff(times_s).max() > 1.4, count)
    paced = random.random() < 0.16 and np.median(gaps_s) > 0.45
    if paced:
        ecg += _spikes(random, times_s, families, count)
    ventricular = (families == ECTOPIC).astype(float)
    ventricular[families == ESCAPE] = np.nan
    flags = flags_of(times_s, ventricular, count)
    for time_s, gap_s, family in zip(times_s, gaps_s, families, strict=True):
        part = span(time_s, time_s + gap_s)
        if wide and family == USUAL and gap_s < 0.38:  # one lead cannot tell these apart
            flags[part] |= VENTRICULAR
        elif family == ECTOPIC and gap_s > 0.56:
            flags[part] |= BEATING * (flags[part] & VENTRICULAR > 0).astype(np.uint8)
    kept = (times_s >= 0) & (times_s < duration_s)
    return Labelled(ecg, flags, times_s[kept], ventricular[kept], 1.0)


def cold(random: np.random.Generator, duration_s: float) -> Labelled:
    """A heart in hypothermia: slow, with a J wave, a late T wave, and often no P wave."""
    gap_s = 60 / log_uniform(random, 16, 70)
    jitter = log_uniform(random, 0.005, 0.2)
    times_s = np.cumsum(gap_s * np.exp(jitter * random.normal(size=40))) - MARGIN_S - gap_s
    since_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ - times_s[:, None]
    width = random.uniform(0.8, 1.8)
    # The time, the width and the height of each wave: P, Q, R, S, J and T.
    waves = [(-random.uniform(0.15, 0.3), 0.028, random.choice([0, 0.2]) * random.random()),
             (-0.028 * width, 0.008 * width, -random.uniform(0, 0.15)), (0, 0.01 * width, 1),
             (0.028 * width, 0.009 * width, -random.choice([0, 0.5]) * random.random()),
             (random.uniform(0.045, 0.14), random.uniform(0.01, 0.04), random.uniform(0.2, 1.2)),
             (min(0.6 * gap_s, random.uniform(0.3, 0.65)), random.uniform(0.04, 0.09),
              random.uniform(-0.45, 0.35))]
    near = np.abs(times_s - duration_s / 2) < duration_s / 2 + 1
    beats = sum(height * bell((since_s[near] - at_s) / width_s) for at_s, width_s, height in waves)
    ecg = (1 + random.uniform(0, 0.12) * random.normal(size=near.sum())) @ beats
    kept = times_s[(times_s >= 0) & (times_s < duration_s)]
    return Labelled(ecg / np.ptp(ecg), flags_of(times_s, np.zeros(len(times_s)), len(ecg)), kept,
                    np.zeros(len(kept)), 1.0)


def _schedule(random: np.random.Generator, duration_s: float, plain: bool) -> _BeatSchedule:
    schedule, end_s = _BeatSchedule(), duration_s + MARGIN_S
    if plain:
        _steady(random, schedule, log_uniform(random, 50, 150), end_s)
        return schedule
    rate = log_uniform(random, 45, 160) if random.random() < 0.6 else log_uniform(random, 13, 310)
    if random.random() < 0.06:  # a dying or a very cold heart
        rate = log_uniform(random, 6, 40)
    kind = random.random()
    if kind < 0.08:  # ventricular throughout
        _run(random, schedule, log_uniform(random, 25, 300) if kind < 0.04
             else random.uniform(110, 290), 1000, end_s)
    while schedule.times_s[-1] < end_s:
        _steady(random, schedule, rate, end_s if kind < 0.4 else
                max(schedule.times_s[-1], -2) + random.uniform(1, 11))
        change = random.random()
        if change < 0.42:
            _run(random, schedule, random.uniform(100, 180) if random.random() < 0.6
                 else random.uniform(70, 290), random.choice([3, 5, 5, 6, 7, 9, 12, 40]), end_s)
            schedule.add(60 / max(rate, 50) * random.uniform(0.9, 1.8))
        elif change < 0.68:
            schedule.add(log_uniform(random, 1.6, 25), random.choice([USUAL, USUAL, ESCAPE]))
        elif change < 0.8:
            gap_s = random.uniform(1.2, 3.5)
            for _ in range(random.integers(2, 8)):
                schedule.add(gap_s * random.uniform(0.9, 1.1), ESCAPE)
        else:
            rate = log_uniform(random, 20, 260)
    return schedule


def _steady(random: np.random.Generator, schedule: _BeatSchedule, rate: float,
            end_s: float) -> None:
    """Sinus rhythm or atrial fibrillation, with or without early beats."""
    gap_s, kind = 60 / rate, random.random()
    jitter = log_uniform(random, 0.002, 0.07) * min(1, gap_s)
    every = random.choice([2, 2, 3, 4]) if random.random() < 0.2 and rate < 165 else 0
    share = random.choice([0, 0, 0, 0.05, 0.2])
    family, early = random.choice([ECTOPIC, ECTOPIC, USUAL]), random.uniform(0.5, 0.85)
    while schedule.times_s[-1] < end_s:
        now_s = gap_s * np.exp(jitter * random.normal())
        if kind < 0.16 and rate < 200:
            now_s = max(0.26, gap_s * (0.5 + random.gamma(3, 0.167)))
        if (every and len(schedule.times_s) % every == 0) or random.random() < share:
            first_s = min(max(early * now_s, min(0.27, now_s)), 0.75)
            schedule.add(first_s, family)
            now_s = max(2 * now_s - first_s, now_s) if kind < 0.9 else max(now_s - first_s, 0.4)
        schedule.add(now_s)


def _run(random: np.random.Generator, schedule: _BeatSchedule, rate: float, beats: int,
         end_s: float) -> None:
    jitter = log_uniform(random, 0.005, 0.12)
    for _ in range(beats):
        if schedule.times_s[-1] < end_s:
            schedule.add(60 / rate * np.exp(jitter * random.normal()), ECTOPIC)


def _usual(random: np.random.Generator, material: Material, count: int,
           wide: bool) -> FloatArray:
    if random.random() < 0.25:
        waves = heart.random_waves(random, 70)
        if random.random() < 0.2:
            waves[0] = 0
        shapes = np.tile(waves.sum(axis=0)[::2], (count, 1))
        wide &= random.random() < 0.5
    else:
        beats = pick(random, material.usual_beats)
        shapes = beats[(random.integers(len(beats)) + np.arange(count)) % len(beats)]
        if random.random() < 0.3:  # as another lead might show it
            other = pick(random, material.usual_beats)[0]
            shapes = shapes + random.normal(0, 0.5) * other
    shapes = shapes / (np.ptp(shapes[:, QRS], axis=1).mean() + 1e-6)
    width = random.uniform(1.3, 1.9) if wide else log_uniform(random, 0.75, 1.2)
    places = BEAT - np.clip(BEAT, -18, 18) * (1 - 1 / width)
    shapes = _warped(shapes, np.tile(places, (count, 1)))
    if random.random() < 0.15:  # tall T waves
        middle, spread = random.uniform(45, 85), random.uniform(8, 16)
        shapes += random.uniform(-0.7, 1.1) * bell((BEAT - middle) / spread)
    return shapes


def _with_j_waves(random: np.random.Generator, shapes: FloatArray) -> FloatArray:
    """Hypothermia: a hump just after the QRS, which may be as tall as it, and a late T wave."""
    peak = shapes[0, QRS][np.abs(shapes[0, QRS]).argmax()]
    middle, spread = random.uniform(10, 32), random.uniform(3, 9)
    height = peak * random.uniform(0.2, 1.15) * random.choice([1, 1, 1, 1, -1])
    late = random.uniform(-0.35, 0.2) * bell((BEAT - random.uniform(80, 130)) / 16)
    return shapes + height * bell((BEAT - middle) / spread) + peak * late


def _ectopic(random: np.random.Generator, material: Material, count: int) -> FloatArray:
    def one() -> FloatArray:
        kind = random.random()
        if kind < 0.25:
            return heart.random_waves(random, 70, wide=True).sum(axis=0)[::2]
        if kind < 0.45:  # one broad swing, and a T wave against it
            first, second = random.uniform(6, 14), random.uniform(11, 22)
            return (bell(BEAT / first) - random.uniform(0.2, 1)
                    * bell((BEAT - random.uniform(35, 70)) / second))
        shape = pick(random, pick(random, material.ectopic_beats))
        return _warped(shape[None], BEAT[None] * random.uniform(0.75, 1.15))[0]

    first, second = (shape / (np.ptp(shape) + 1e-6) for shape in (one(), one()))
    turns = log_uniform(random, 0.03, 1) * wander(random, np.arange(count + 1.0), 1.5)[1:, None]
    size = log_uniform(random, 0.5, 3) * random.choice([-1, 1])
    return size * (np.cos(turns) * first + np.sin(turns) * second)


def _hurried(shapes: FloatArray, gaps_s: FloatArray, unhurried_s: float, kept: int) -> FloatArray:
    """The waves beyond `kept` samples from the peak close in on it as the heart speeds up."""
    pace = np.maximum(1, unhurried_s / gaps_s)[:, None] ** 0.75
    return _warped(shapes, BEAT * pace - np.clip(BEAT, -kept, kept) * (pace - 1))


def _warped(shapes: FloatArray, places: FloatArray) -> FloatArray:
    """Each row, sampled at its own places from the peak."""
    shapes = shapes * np.minimum(1, np.minimum(BEAT - BEAT[0], BEAT[-1] - BEAT) / 8)
    flat = np.clip(places + PEAK, 0, len(BEAT) - 1) + len(BEAT) * np.arange(len(shapes))[:, None]
    return np.interp(flat, np.arange(shapes.size), shapes.ravel())


def _laid_out(beats: FloatArray, times_s: FloatArray, count: int) -> FloatArray:
    return laid_out(beats, np.rint(times_s * RATE_HZ).astype(int)[:, None] + BEAT, count)


def atria(random: np.random.Generator, blocked: bool, count: int) -> FloatArray:
    """Atrial waves apart from the beats: P waves in heart block, or flutter or fibrillation."""
    kind, seconds = random.random(), np.arange(count) / RATE_HZ
    if kind < 0.14:
        turns = np.cumsum(random.uniform(3.8, 7) * (
            1 + random.choice([0.01, 0.15]) * wander(random, seconds, 0.3))) * 2 * np.pi / RATE_HZ
        return log_uniform(random, 0.01, 0.13) * (np.sin(turns) + 0.3 * np.sin(2 * turns + kind))
    if kind < 0.5 and blocked:
        p_s = np.arange(random.random(), seconds[-1], 60 / random.uniform(45, 130))
        spread = random.uniform(3.2, 7)
        p_wave = bell(BEAT / spread)
        p_wave *= 1 - random.choice([0, 0.8]) * BEAT / spread
        return log_uniform(random, 0.04, 0.3) * _laid_out(np.tile(p_wave, (len(p_s), 1)), p_s,
                                                           count)
    return np.zeros(count)


def _spikes(random: np.random.Generator, times_s: FloatArray, families: np.ndarray,
            count: int) -> FloatArray:
    """Pacemaker spikes before the atria, the ventricles or both. Some monitors make them ring."""
    usual_s = times_s[families == USUAL]
    if len(usual_s) < 3:
        return np.zeros(count)
    spikes_s = np.concatenate([usual_s - random.uniform(*lead_s) for lead_s in pick(
        random, [[(0.12, 0.42)], [(0.02, 0.07)], [(0.14, 0.3), (0.02, 0.07)]])])
    if random.random() < 0.4:
        # Failure to capture: the pacemaker keeps firing, and no beat follows.
        gap_s = min(1.0, np.median(np.diff(usual_s)))
        spikes_s = np.concatenate([spikes_s, *(
            np.arange(start_s + gap_s, end_s - 0.4, gap_s)
            for start_s, end_s in itertools.pairwise(times_s))])
    distances = BEAT - random.uniform(-0.5, 0.5, (len(spikes_s), 1))
    if random.random() < 0.5:
        ring = np.cos(distances * random.uniform(1.3, 2.8) + random.choice([0, 0, 1.5]))
        shapes = (bell(distances / random.uniform(0.6, 1.6))
                  + random.uniform(0.1, 0.5) * ring * np.exp(-np.abs(distances) / 7))
    else:
        shapes = bell(distances / random.uniform(0.4, 1))
        shapes -= random.uniform(0, 0.2) * (BEAT > 0) * np.exp(-np.abs(BEAT) / 12)
    size = random.choice([-1, 1]) * log_uniform(random, 0.4, 6)
    return size * _laid_out(shapes, spikes_s, count)
